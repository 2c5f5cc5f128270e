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
fn is_broken(own: Option<usize>, other: Option<usize>, other_leads: bool) -> bool {
    own.is_some() && other.is_some() && (own < other) == other_leads
}

/// Where a move puts the coil at a position. Only the order of the answers means anything.
#[inline]
fn destination(route: &Route, change: &Move, at: usize) -> Option<usize> {
    let size = route.order.len();
    if at < change.from {
        return Some(at);
    }
    if (change.to..route.end).contains(&at) {
        return Some(at + size);
    }
    let mut offset = change.from;
    for piece in change.pieces() {
        if (piece.start..piece.end).contains(&at) {
            return Some(offset + at.abs_diff(piece.first()));
        }
        offset += piece.len();
    }
    None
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
            cost: 0.0,
        }
    }

    fn delta(&self, route: &Route, change: &Move, weight: f64, limit: f64) -> f64 {
        let kept = change.pieces().iter().filter(|piece| route.keeps(piece));
        let longest = kept.max_by_key(|piece| piece.len());
        let longest = longest.map_or(0..0, |piece| piece.start..piece.end);
        let most = limit / weight + self.broken as f64;
        let (mut broken, mut mended) = (0, 0);
        let dropped = Piece::new(change.dropped.clone());
        for piece in change.pieces().iter().chain([&dropped]) {
            if longest.contains(&piece.start) {
                continue;
            }
            for at in piece.start..piece.end {
                let coil = route.order[at];
                if self.partners[coil].is_empty() {
                    continue;
                }
                let (old, new) = (self.seen[coil], destination(route, change, at));
                for &(other, other_leads) in &self.partners[coil] {
                    let other_at = route.position[other as usize];
                    let other_old = self.seen[other as usize];
                    let other_new = destination(route, change, other_at);
                    let is_walked = match other_old {
                        None => other_new.is_some(),
                        Some(at) => {
                            (change.from..change.to).contains(&at) && !longest.contains(&at)
                        }
                    };
                    if !(is_walked && other_at < at) {
                        let was = is_broken(old, other_old, other_leads);
                        let is = is_broken(new, other_new, other_leads);
                        broken += i32::from(is && !was);
                        mended += i32::from(was && !is);
                    }
                }
                if f64::from(broken) > most {
                    return f64::INFINITY;
                }
            }
        }
        weight * f64::from(broken - mended)
    }
}
