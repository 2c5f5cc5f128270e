//! A profile is walked through the move, and a piece that meets its old ceiling is taken whole.

use std::ops::Range;

use super::super::route::Piece;
use super::{Aim, Move, Route, Ruler, Tally, Tracker};
use crate::sequencing::constrained::model::Profile;

/// The state of the route up to and including one position.
#[derive(Clone, Copy, PartialEq)]
struct Prefix {
    ceiling: f64,
    penalty: f64,
    breaches: usize,
}

/// A profile's range is cut into about this many steps, to judge the size of a breach by.
const STEPS_IN_RANGE: f64 = 10.0;

pub(super) struct Ceilings<'a> {
    profile: &'a Profile,
    ruler: Ruler,
    prefixes: Vec<Prefix>,
}

impl<'a> Ceilings<'a> {
    pub fn new(profile: &'a Profile, aim: Aim) -> Self {
        let extreme = |pick| profile.values.iter().copied().fold(f64::NAN, pick);
        let range = extreme(f64::max as fn(f64, f64) -> f64) - extreme(f64::min);
        let empty = Prefix {
            ceiling: f64::INFINITY,
            penalty: 0.0,
            breaches: 0,
        };
        Self {
            profile,
            ruler: Ruler::new([range / STEPS_IN_RANGE].into_iter(), aim),
            prefixes: vec![empty; profile.values.len() + 2],
        }
    }

    #[inline]
    fn extend(&self, prefix: &mut Prefix, coil: usize) {
        let penalty = (self.ruler).penalty(self.profile.values[coil] - prefix.ceiling);
        prefix.penalty += penalty;
        prefix.breaches += usize::from(penalty > 0.0);
        prefix.ceiling = prefix.ceiling.min(self.profile.ceilings[coil]);
    }
}

impl Tracker for Ceilings<'_> {
    fn refresh(&mut self, route: &Route, changed: Range<usize>) -> Tally {
        let mut prefix = self.prefixes[changed.start - 1];
        for at in changed.start..route.end {
            self.extend(&mut prefix, route.order[at]);
            if std::mem::replace(&mut self.prefixes[at], prefix) == prefix && at >= changed.end {
                break;
            }
        }
        Tally {
            breaches: self.prefixes[route.end - 1].breaches,
            penalty: self.prefixes[route.end - 1].penalty,
            ..Tally::default()
        }
    }

    fn least_delta(&self, route: &Route, change: &Move, weight: f64, _tally: &Tally) -> f64 {
        // The same coils leave the same ceiling behind them.
        let reach = if change.dropped.is_empty() {
            change.to
        } else {
            route.end
        };
        weight * (self.prefixes[change.from - 1].penalty - self.prefixes[reach - 1].penalty)
    }

    fn blame(&self, route: &Route, positions: &mut Vec<usize>) {
        positions.extend(
            (1..route.end)
                .filter(|&at| self.prefixes[at].breaches > self.prefixes[at - 1].breaches),
        );
    }

    fn delta(&self, route: &Route, change: &Move, weight: f64, limit: f64) -> f64 {
        let old = self.prefixes[route.end - 1].penalty;
        let most = old + limit / weight;
        let mut prefix = self.prefixes[change.from - 1];
        let rest = Piece::new(change.to..route.end);
        for piece in change.pieces().iter().chain([&rest]) {
            for at in piece.positions() {
                if route.keeps(piece) && self.prefixes[at - 1].ceiling == prefix.ceiling {
                    let last = &self.prefixes[piece.end - 1];
                    prefix.penalty += last.penalty - self.prefixes[at - 1].penalty;
                    prefix.ceiling = last.ceiling;
                    break;
                }
                self.extend(&mut prefix, route.order[at]);
                if prefix.penalty > most {
                    return f64::INFINITY;
                }
            }
        }
        weight * (prefix.penalty - old)
    }
}
