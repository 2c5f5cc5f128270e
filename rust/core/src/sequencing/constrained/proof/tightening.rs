//! What every feasible sequence keeps: an order among coils, narrower windows and fewer arcs.

use crate::control::Control;
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Gauge;
use crate::sequencing::constrained::precision::ROUNDING;
use crate::sequencing::graph::Set;

/// Order and windows sharpen each other, but little is left to find after this many rounds.
const ROUNDS: usize = 3;

#[derive(Clone)]
pub(super) struct Tightened<const W: usize> {
    /// The coils that come before each coil, if both run.
    pub before: Vec<Set<W>>,
    pub after: Vec<Set<W>>,
    /// For each gauge, the highest reading at which each coil can start.
    pub latest: Vec<Vec<f64>>,
    /// For each pair of groups, whether a transition between them can be part of it.
    pub usable: Vec<bool>,
}

/// The readings at which each coil can start.
struct Span<'a> {
    gauge: &'a Gauge,
    earliest: Vec<f64>,
    latest: Vec<f64>,
    /// Also bounded by the amounts that must follow.
    last_chance: Vec<f64>,
    /// The least setup from each coil to any other.
    least_setup: Vec<f64>,
    /// The least that a coil in between adds, with the setup after it.
    least_detour: f64,
}

impl<'a> Span<'a> {
    fn new(gauge: &'a Gauge, size: usize) -> Self {
        let marks = &gauge.marks[..size];
        let least_setup = |from: usize| match gauge.setups.is_empty() {
            true => 0.0,
            false => least(
                (0..size)
                    .filter(|&to| to != from)
                    .map(|to| gauge.setup(from, to)),
            ),
        };
        let least_setup: Vec<f64> = (0..size).map(least_setup).collect();
        let latest: Vec<f64> = marks.iter().map(|mark| mark.latest).collect();
        Self {
            gauge,
            earliest: (marks
                .iter()
                .map(|mark| mark.earliest.max(mark.ready).max(0.0)))
            .collect(),
            last_chance: latest.clone(),
            latest,
            least_detour: least((0..size).map(|coil| marks[coil].amount + least_setup[coil])),
            least_setup,
        }
    }

    /// The least distance between the starts of two coils that run in this order.
    fn distance(&self, first: usize, second: usize) -> f64 {
        let by_detour = self.least_setup[first] + self.least_detour;
        self.gauge.marks[first].amount + self.gauge.setup(first, second).min(by_detour)
    }

    fn narrow<const W: usize>(&mut self, order: &Tightened<W>, musts: Set<W>, sorted: &[usize]) {
        let amount = |coil: usize| self.gauge.marks[coil].amount;
        let total: f64 = sorted.iter().map(|&coil| amount(coil)).sum();
        let is_gapless = self.gauge.setups.is_empty() && !self.gauge.waits();
        for &coil in sorted {
            let (mut earliest, mut sum) = (self.earliest[coil], 0.0);
            (order.before[coil] & musts).for_each(|other| {
                earliest = earliest.max(self.earliest[other] + self.distance(other, coil));
                sum += amount(other) + self.least_setup[other];
            });
            self.earliest[coil] = earliest.max(sum) * (1.0 - ROUNDING);
        }
        for &coil in sorted.iter().rev() {
            let (mut latest, mut sum) = (self.latest[coil], amount(coil));
            (order.after[coil] & musts).for_each(|other| {
                let distance = self.distance(coil, other) * (1.0 - ROUNDING);
                latest = latest.min(self.latest[other] - distance);
                sum += amount(other);
            });
            self.latest[coil] = latest;
            self.last_chance[coil] = match is_gapless {
                true => latest.min(total * (1.0 + ROUNDING) - sum),
                false => latest,
            };
        }
    }

    fn allows_order(&self, first: usize, second: usize) -> bool {
        self.earliest[first] + self.distance(first, second) * (1.0 - ROUNDING)
            <= self.last_chance[second]
    }

    fn allows_arc(&self, from: usize, to: usize, waits: bool) -> bool {
        let step = self.gauge.marks[from].amount + self.gauge.setup(from, to);
        self.earliest[from] + step * (1.0 - ROUNDING) <= self.last_chance[to]
            && (waits || self.last_chance[from] + step * (1.0 + ROUNDING) >= self.earliest[to])
    }
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.reduce(f64::min).unwrap_or(0.0)
}

/// Why tightening gave nothing.
pub(super) enum Failure {
    Infeasible,
    Stopped,
}

impl<const W: usize> Tightened<W> {
    /// What holds even where constraints are broken, as long as no transition is forbidden.
    pub fn by_pins(day: &Day) -> Self {
        let (size, count) = (day.depot, day.groups.len());
        let lower = |coil: usize| (0..size).filter(move |&other| day.pins.outranks(coil, other));
        let before: Vec<Set<W>> = (0..size).map(|coil| lower(coil).collect()).collect();
        let is_usable = |pair: usize| {
            let (from, to) = day.ends(pair / count, pair % count);
            day.arc(from, to).is_finite()
        };
        let latest = |gauge: &Gauge| gauge.marks.iter().map(|mark| mark.latest).collect();
        Self {
            after: Set::transposed(&before),
            before,
            latest: day.model.gauges.iter().map(latest).collect(),
            usable: (0..count * count).map(is_usable).collect(),
        }
    }

    pub fn new(day: &Day, control: &Control) -> Result<Self, Failure> {
        let (model, size) = (day.model, day.depot);
        let musts: Set<W> = (0..size).filter(|&coil| day.must_run(coil)).collect();
        let mut this = Self::by_pins(day);
        this.add_stated_order(day);
        let mut spans: Vec<Span> = model
            .gauges
            .iter()
            .map(|gauge| Span::new(gauge, size))
            .collect();
        for round in 1..=ROUNDS {
            this.close(musts)?;
            let mut sorted: Vec<usize> = (0..size).collect();
            sorted.sort_by_cached_key(|&coil| (this.before[coil] & musts).len());
            let mut has_grown = false;
            for span in &mut spans {
                span.narrow(&this, musts, &sorted);
                if musts.any(|coil| span.earliest[coil] > span.last_chance[coil]) {
                    return Err(Failure::Infeasible);
                }
                for coil in (0..size).filter(|_| round < ROUNDS) {
                    let unordered = Set::all(size).without(coil) - this.before[coil];
                    let earlier = unordered.filter(|other| !span.allows_order(coil, other));
                    has_grown |= !earlier.is_empty();
                    this.before[coil] |= earlier;
                }
            }
            if control.should_stop() {
                return Err(Failure::Stopped);
            }
            if !has_grown {
                break;
            }
        }
        this.drop_arcs(day, musts, &spans);
        this.latest = spans.into_iter().map(|span| span.latest).collect();
        let can_total = model.totals.iter().all(|total| {
            let required = day.musts_sum(&total.amounts);
            required <= total.bounds.most && total.amounts.iter().sum::<f64>() >= total.bounds.least
        });
        can_total.then_some(this).ok_or(Failure::Infeasible)
    }

    fn add_stated_order(&mut self, day: &Day) {
        let all = Set::all(day.depot);
        for &(first, second) in &day.model.precedences {
            self.before[second].insert(first);
        }
        for (coil, before) in self.before.iter_mut().enumerate() {
            for profile in &day.model.profiles {
                *before |= all.filter(|other| profile.values[other] > profile.ceilings[coil]);
            }
            if day.problem.end == Some(coil) {
                *before |= all.without(coil);
            }
            if let Some(start) = day.problem.start.filter(|&start| start != coil) {
                before.insert(start);
            }
        }
        for &(first, second) in &day.model.links {
            self.before[second].insert(first);
        }
    }

    /// Order carries through a coil only if that one runs.
    fn close(&mut self, musts: Set<W>) -> Result<(), Failure> {
        musts.for_each(|middle| {
            let earlier = self.before[middle];
            for before in self.before.iter_mut().filter(|set| set.contains(middle)) {
                *before |= earlier;
            }
        });
        if musts.any(|coil| self.before[coil].contains(coil)) {
            return Err(Failure::Infeasible);
        }
        for (coil, before) in self.before.iter_mut().enumerate() {
            before.remove(coil);
        }
        self.after = Set::transposed(&self.before);
        Ok(())
    }

    fn drop_arcs(&mut self, day: &Day, musts: Set<W>, spans: &[Span]) {
        let (depot, count) = (day.depot, day.groups.len());
        let waits: Vec<bool> = spans.iter().map(|span| span.gauge.waits()).collect();
        let fits_in_run = |coils: &[usize]| {
            day.model.run_limits.iter().all(|limit| {
                let members = coils.iter().filter(|&&coil| limit.members[coil]);
                members.map(|&coil| limit.amounts[coil]).sum::<f64>() <= limit.bounds.most
            })
        };
        let is_usable = |from: usize, to: usize| {
            if from == depot {
                let is_ready = |span: &Span| span.gauge.marks[to].earliest <= 0.0;
                return !self.before[to].intersects(&musts) && spans.iter().all(is_ready);
            }
            if to == depot {
                return !self.after[from].intersects(&musts) && fits_in_run(&[from]);
            }
            from != to
                && !self.before[from].contains(to)
                && !(self.after[from] & musts).intersects(&self.before[to])
                && (spans.iter().zip(&waits)).all(|(span, &waits)| span.allows_arc(from, to, waits))
                && fits_in_run(&[from, to])
        };
        let still_usable = |pair: usize| {
            let (tails, heads) = (&day.groups[pair / count], &day.groups[pair % count]);
            self.usable[pair]
                && (tails.iter()).any(|&from| heads.iter().any(|&to| is_usable(from, to)))
        };
        self.usable = (0..count * count).map(still_usable).collect();
    }
}
