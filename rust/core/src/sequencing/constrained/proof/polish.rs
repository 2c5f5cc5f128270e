//! Beam passes in which no coil strays far from its place in the best sequence, after Balas and
//! Simonetti. They prove nothing, but make many small changes at once, as tight windows need.

use super::beam::Beam;
use super::outlook::Outlook;
use super::prices::Prices;
use super::steps::Steps;
use super::tightening::Tightened;
use super::twin_order::Pooling;
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Value;
use crate::sequencing::constrained::record::Record;

/// How far a coil may stray at first, and how much further after a pass that found nothing.
const FIRST_REACH: usize = 6;
const REACH_GROWTH: usize = 2;
/// The width of the first pass. It doubles with the reach, though the states grow faster.
const FIRST_WIDTH: usize = 60;

pub(super) struct Polish<'a, const W: usize> {
    steps: Steps<'a, W>,
    growths: usize,
    /// The value that the last pass started from.
    polished: Value,
    /// The work that it may still do.
    credit: i64,
}

impl<'a, const W: usize> Polish<'a, W> {
    pub fn new(day: &'a Day, order: &'a Tightened<W>) -> Self {
        Self {
            steps: Steps::new(day, order, Pooling::None, true),
            growths: 0,
            polished: Value::WORST,
            credit: 0,
        }
    }

    /// Polishes the best sequence for about `work`. `bound` is that of the prices.
    pub fn advance(&mut self, (prices, bound): (&Prices<W>, f64), record: &Record, work: u64) {
        self.credit += work as i64;
        while self.credit > 0 && !record.control.should_stop() {
            let (sequence, value) = record.best();
            self.growths += usize::from(value == self.polished);
            let (reach, width) = (
                FIRST_REACH + REACH_GROWTH * self.growths,
                FIRST_WIDTH << self.growths.min(20),
            );
            if !value.is_feasible() || width > Beam::widest(&self.steps) {
                return;
            }
            self.steps.keep_near(&[&sequence], reach);
            let room = record.room_above(bound);
            let mut beam = Beam::new(
                &self.steps,
                Outlook::new(&self.steps, prices, room),
                None,
                record,
            );
            self.polished = value;
            // A pass that finds something has paid for itself.
            if beam.pass(width).is_none_or(|pass| pass.found >= value) {
                self.credit -= 1 + beam.outlook.work as i64;
            }
        }
    }
}
