//! A move shifts the readings of each piece by one amount. Prefix sums bound the effect in constant
//! time, and only moves that pass the bound have their marked coils priced one by one.

use std::ops::Range;

use super::super::route::Piece;
use super::{Aim, Move, Route, Ruler, Tally, Tracker};
use crate::sequencing::constrained::model::{Gauge, Mark};

/// The state of the route up to and including one position.
#[derive(Clone, Copy, Default, PartialEq)]
struct Prefix {
    start: f64,
    end: f64,
    tally: Tally,

    /// How many coils so far have bounds, and how many a due date.
    bounded: usize,
    priced: usize,
}

pub(super) struct Readings<'a> {
    gauge: &'a Gauge,
    ruler: Ruler,
    waits: bool,
    prefixes: Vec<Prefix>,
    /// For each coil with bounds, in running order, the shifts that take it to them.
    rooms: Vec<(f64, f64)>,
    /// For each coil with a due date, the shift that makes it late and what a unit more costs.
    /// Side by side, so that the sums use vector instructions.
    slacks: Vec<f64>,
    rates: Vec<f64>,
    /// The positions of those coils.
    priced: Vec<usize>,
}

impl<'a> Readings<'a> {
    pub fn new(gauge: &'a Gauge, aim: Aim) -> Self {
        let size = gauge.marks.len() - 1;
        let step = |coil: usize| gauge.marks[coil].amount + gauge.setup(coil, (coil + 1) % size);
        Self {
            gauge,
            ruler: Ruler::new((0..size).map(step), aim),
            waits: gauge.waits(),
            prefixes: vec![Prefix::default(); size + 2],
            rooms: vec![(0.0, 0.0); size],
            slacks: vec![0.0; size],
            rates: vec![0.0; size],
            priced: vec![0; size],
        }
    }

    #[inline]
    fn penalty(&self, mark: &Mark, start: f64) -> f64 {
        self.ruler.penalty(start - mark.latest) + self.ruler.penalty(mark.earliest - start)
    }

    #[inline]
    fn charge(&self, mark: &Mark, start: f64, weight: f64) -> f64 {
        self.gauge.lateness(mark, start) + weight * self.penalty(mark, start)
    }

    /// The charges of a span today.
    #[inline]
    fn charged(&self, span: Range<usize>, weight: f64) -> f64 {
        self.prefixes[span.end - 1].tally.weighted(weight)
            - self.prefixes[span.start - 1].tally.weighted(weight)
    }

    /// The least that a piece is charged once it is shifted. Lateness is convex in the shift, but
    /// for stops and waiting.
    #[inline]
    fn least_charge(&self, piece: &Piece, shift: f64, weight: f64) -> f64 {
        let (before, last) = (
            &self.prefixes[piece.start - 1],
            &self.prefixes[piece.end - 1],
        );
        if shift == 0.0 {
            self.charged(piece.start..piece.end, weight)
        } else if shift < 0.0 && self.gauge.has_stops() {
            0.0
        } else {
            let rate = last.tally.late_rate - before.tally.late_rate;
            (last.tally.cost - before.tally.cost + shift * rate).max(0.0)
        }
    }

    /// What these of the coils with a due date pay once they are shifted.
    #[inline]
    fn lateness(&self, route: &Route, coils: Range<usize>, shift: f64) -> f64 {
        if self.gauge.has_stops() {
            let lateness = |&at: &usize| {
                self.gauge.lateness(
                    &self.gauge.marks[route.order[at]],
                    self.prefixes[at].start + shift,
                )
            };
            return self.priced[coils].iter().map(lateness).sum();
        }
        let pays =
            |slack: f64, rate: f64| rate * (if shift > slack { shift } else { slack } - slack);
        let (slacks, other_slacks) = self.slacks[coils.clone()].as_chunks::<4>();
        let (rates, other_rates) = self.rates[coils].as_chunks::<4>();
        let mut sums = [0.0; 4];
        for (slacks, rates) in slacks.iter().zip(rates) {
            (0..4).for_each(|lane| sums[lane] += pays(slacks[lane], rates[lane]));
        }
        let others = other_slacks.iter().zip(other_rates);
        others.fold(sums.iter().sum(), |sum, (&slack, &rate)| {
            sum + pays(slack, rate)
        })
    }

    /// Sums the charges from the move to the end of the route, until they pass `most`. A piece that
    /// only shifts is priced by `shifted`, which also gets what is left of `most`.
    #[inline]
    fn walk(
        &self,
        (route, change): (&Route, &Move),
        weight: f64,
        most: f64,
        shifted: impl Fn(&Piece, f64, f64) -> f64,
    ) -> f64 {
        let mut last = route.order[change.from - 1];
        let (mut reading, mut sum) = (self.prefixes[change.from - 1].end, 0.0);
        let rest = Piece::new(change.to..route.end);
        for piece in change.pieces().iter().chain([&rest]) {
            for at in piece.positions() {
                let coil = route.order[at];
                let start = self.gauge.start(reading, last, coil);
                let shift = start - self.prefixes[at].start;
                if route.keeps(piece) && (!self.waits || shift == 0.0) {
                    sum += shifted(&Piece::new(at..piece.end), shift, most - sum);
                    last = route.order[piece.end - 1];
                    reading = self.prefixes[piece.end - 1].end + shift;
                    break;
                }
                let mark = &self.gauge.marks[coil];
                sum += self.charge(mark, start, weight);
                (last, reading) = (coil, start + mark.amount);
                if sum > most {
                    return f64::INFINITY;
                }
            }
        }
        sum
    }
}

impl Tracker for Readings<'_> {
    fn refresh(&mut self, route: &Route, changed: Range<usize>) -> Tally {
        let mut prefix = self.prefixes[changed.start - 1];
        for at in changed.start..route.end {
            let (coil, mark) = (route.order[at], &self.gauge.marks[route.order[at]]);
            let start = self.gauge.start(prefix.end, route.order[at - 1], coil);
            (prefix.start, prefix.end) = (start, start + mark.amount);
            if mark.earliest > 0.0 || mark.latest < f64::INFINITY {
                prefix.tally.penalty += self.penalty(mark, start);
                prefix.tally.breaches +=
                    usize::from(start < mark.earliest) + usize::from(start > mark.latest);
                self.rooms[prefix.bounded] = (mark.earliest - start, mark.latest - start);
                prefix.bounded += 1;
            }
            if mark.late_cost > 0.0 {
                let lateness = self.gauge.lateness(mark, start);
                prefix.tally.cost += lateness;
                prefix.tally.late_rate += if lateness > 0.0 { mark.late_cost } else { 0.0 };
                (self.slacks[prefix.priced], self.rates[prefix.priced]) =
                    (mark.due - prefix.end, mark.late_cost);
                self.priced[prefix.priced] = at;
                prefix.priced += 1;
            }
            if at >= changed.end && self.prefixes[at] == prefix {
                break;
            }
            self.prefixes[at] = prefix;
        }
        self.prefixes[route.end - 1].tally
    }

    fn least_delta(&self, route: &Route, change: &Move, weight: f64, _tally: &Tally) -> f64 {
        let today = self.charged(change.from..route.end, weight);
        if self.waits || today == 0.0 {
            return -today;
        }
        let shifted = |piece: &Piece, shift, _| self.least_charge(piece, shift, weight);
        self.walk((route, change), weight, f64::INFINITY, shifted) - today
    }

    fn blame(&self, route: &Route, positions: &mut Vec<usize>) {
        let breaches = |at: usize| self.prefixes[at].tally.breaches;
        positions.extend((1..route.end).filter(|&at| breaches(at) > breaches(at - 1)));
    }

    fn delta(&self, route: &Route, change: &Move, weight: f64, limit: f64) -> f64 {
        let shifted = |piece: &Piece, shift: f64, most: f64| {
            if shift == 0.0 {
                return self.charged(piece.start..piece.end, weight);
            }
            let (before, last) = (
                &self.prefixes[piece.start - 1],
                &self.prefixes[piece.end - 1],
            );
            let mut sum = self.lateness(route, before.priced..last.priced, shift);
            for (down, up) in &self.rooms[before.bounded..last.bounded] {
                if sum > most {
                    return f64::INFINITY;
                }
                sum += weight * (self.ruler.penalty(shift - up) + self.ruler.penalty(down - shift));
            }
            sum
        };
        let today = self.charged(change.from..route.end, weight);
        self.walk((route, change), weight, today + limit, shifted) - today
    }
}
