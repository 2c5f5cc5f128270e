//! Only pairs with a coil outside a move's longest piece can change their order.

use std::ops::Range;

use super::super::route::Piece;
use super::{Aim, Move, Route, Tally, Tracker};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::graph::{Set, with_width};

/// The other coil of a pair, and whether that one runs first.
type Partner = (u32, bool);

pub(super) struct Pairs {
    partners: Vec<Vec<Partner>>,
    /// The position of each coil as last seen, if it ran.
    seen: Vec<Option<usize>>,
    broken: usize,
}

impl Pairs {
    pub fn new(day: &Day, aim: Aim) -> Self {
        let pairs = match aim {
            Aim::NoBreach => with_width!(day.depot, without_implied(day)),
            Aim::FewBreaches => day.model.precedences.clone(),
        };
        let mut partners = vec![Vec::new(); day.depot + 1];
        for (first, second) in pairs {
            partners[first].push((second as u32, false));
            partners[second].push((first as u32, true));
        }
        Self {
            partners,
            seen: vec![None; day.depot + 1],
            broken: 0,
        }
    }
}

/// The pairs that do not follow from two others by way of a coil that must run.
fn without_implied<const W: usize>(day: &Day) -> Vec<(usize, usize)> {
    let mut before = vec![Set::<W>::EMPTY; day.depot];
    let mut after = before.clone();
    for &(first, second) in &day.model.precedences {
        before[second].insert(first);
        if day.must_run(second) {
            after[first].insert(second);
        }
    }
    let pairs = day.model.precedences.iter().copied();
    (pairs.filter(|&(first, second)| !after[first].intersects(&before[second]))).collect()
}

#[inline]
fn is_broken<Place: Ord>(own: Option<Place>, other: Option<Place>, other_leads: bool) -> bool {
    own.is_some() && other.is_some() && (own < other) == other_leads
}

impl Pairs {
    /// The pairs that the coils of a piece would break, less those that they would mend, by changing
    /// order with the rest of the move. None once more than `most` break.
    #[inline]
    fn flipped(
        &self,
        (route, change): (&Route, &Move),
        piece: &Piece,
        longest: &Range<usize>,
        most: f64,
    ) -> Option<i32> {
        let (mut broken, mut mended) = (0, 0);
        let own = if piece.is_reversed {
            0..0
        } else {
            piece.start..piece.end
        };
        for step in 0..piece.len() {
            // Coils next to each other are the likeliest to be paired.
            let at = if piece.start == change.from {
                piece.end - 1 - step
            } else {
                piece.start + step
            };
            for &(other, other_leads) in &self.partners[route.order[at]] {
                let other = route.position[other as usize];
                let flips = (change.from..change.to).contains(&other)
                    & !own.contains(&other)
                    & !change.dropped.contains(&other)
                    & ((other > at) | longest.contains(&other));
                broken += i32::from(flips & (other_leads == (other < at)));
                mended += i32::from(flips & (other_leads != (other < at)));
            }
            if f64::from(broken) > most {
                return None;
            }
        }
        Some(broken - mended)
    }

    /// The same for the pairs of the coils that a move adds and drops. Those between two such
    /// coils are counted from their second one.
    fn exchanged(&self, route: &Route, change: &Move) -> i32 {
        let mut delta = 0;
        for at in change.dropped.clone() {
            for &(other, other_leads) in &self.partners[route.order[at]] {
                let other = self.seen[other as usize];
                let counts = other_leads || other.is_some_and(|at| !change.dropped.contains(&at));
                delta -= i32::from(counts && is_broken(Some(at), other, other_leads));
            }
        }
        for piece in change.pieces().iter().filter(|piece| route.adds(piece)) {
            let own = destination(route, change, piece.start);
            for &(other, other_leads) in &self.partners[route.order[piece.start]] {
                let at = route.position[other as usize];
                let counts = other_leads || at < route.end;
                delta += i32::from(
                    counts && is_broken(own, destination(route, change, at), other_leads),
                );
            }
        }
        delta
    }
}

/// Where a move puts the coil at a position. Only the order of the answers means anything.
fn destination(route: &Route, change: &Move, at: usize) -> Option<(usize, usize)> {
    if at < change.from || (change.to..route.end).contains(&at) {
        return Some((at, usize::MAX));
    }
    let index =
        (change.pieces().iter()).position(|piece| (piece.start..piece.end).contains(&at))?;
    Some((change.from, index))
}

impl Tracker for Pairs {
    fn refresh(&mut self, route: &Route, changed: Range<usize>) -> Tally {
        // The count holds for `seen` after each step, although that is no route until the last.
        for at in changed.chain(route.end + 1..route.order.len()) {
            let (coil, new) = (route.order[at], (at < route.end).then_some(at));
            let old = std::mem::replace(&mut self.seen[coil], new);
            if old == new {
                continue;
            }
            for &(other, other_leads) in &self.partners[coil] {
                let other = self.seen[other as usize];
                self.broken += usize::from(other != new && is_broken(new, other, other_leads));
                self.broken -= usize::from(other != old && is_broken(old, other, other_leads));
            }
        }
        Tally {
            breaches: self.broken,
            penalty: self.broken as f64,
            ..Tally::default()
        }
    }

    fn blame(&self, route: &Route, positions: &mut Vec<usize>) {
        let is_blamed = |&at: &usize| {
            let mut partners = self.partners[route.order[at]].iter();
            partners.any(|&(other, leads)| is_broken(Some(at), self.seen[other as usize], leads))
        };
        positions.extend((1..route.end).filter(is_blamed));
    }

    fn delta(&self, route: &Route, change: &Move, weight: f64, limit: f64) -> f64 {
        let kept = change.pieces().iter().filter(|piece| route.keeps(piece));
        let longest = kept.max_by_key(|piece| piece.len());
        let longest = longest.map_or(0..0, |piece| piece.start..piece.end);
        let most = limit / weight + self.broken as f64;
        let mut delta = self.exchanged(route, change);
        for piece in change.pieces() {
            if !route.adds(piece) && !longest.contains(&piece.start) {
                match self.flipped((route, change), piece, &longest, most) {
                    Some(flipped) => delta += flipped,
                    None => return f64::INFINITY,
                }
            }
        }
        weight * f64::from(delta)
    }
}
