//! A total changes only by the coils that a move adds and drops.

use std::ops::Range;

use super::{Aim, Move, Route, Ruler, Tally, Tracker};
use crate::sequencing::constrained::model::Total;

pub(super) struct Sum<'a> {
    total: &'a Total,
    ruler: Ruler,
    sum: f64,
}

impl<'a> Sum<'a> {
    pub fn new(total: &'a Total, aim: Aim) -> Self {
        Self {
            total,
            ruler: Ruler::new(total.amounts.iter().copied(), aim),
            sum: 0.0,
        }
    }

    fn penalty(&self, sum: f64) -> f64 {
        self.ruler.penalty(self.total.bounds.excess(sum))
    }
}

impl Tracker for Sum<'_> {
    fn refresh(&mut self, route: &Route, _changed: Range<usize>) -> Tally {
        let amounts = route.sequence().iter();
        self.sum = amounts.map(|&coil| self.total.amounts[coil]).sum();
        let penalty = self.penalty(self.sum);
        Tally {
            breaches: usize::from(penalty > 0.0),
            penalty,
            ..Tally::default()
        }
    }

    /// No coil is to blame more than another.
    fn blame(&self, _route: &Route, _positions: &mut Vec<usize>) {}

    fn delta(&self, route: &Route, change: &Move, weight: f64, _limit: f64) -> f64 {
        let amount = |at: usize| self.total.amounts[route.order[at]];
        let added = change.pieces().iter().filter(|piece| route.adds(piece));
        let gain = added.map(|piece| amount(piece.start)).sum::<f64>()
            - change.dropped.clone().map(amount).sum::<f64>();
        weight * (self.penalty(self.sum + gain) - self.penalty(self.sum))
    }
}
