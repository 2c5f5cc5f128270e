//! The best sequence that keeps whatever order some good ones agree on. A long day's sequences are
//! each best in other stretches, and a beam pass takes every stretch from the right one.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::beam::Beam;
use super::outlook::Outlook;
use super::prices::Prices;
use super::steps::Steps;
use super::tightening::Tightened;
use super::twin_order::Pooling;
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Value;
use crate::sequencing::constrained::record::Record;
use crate::sequencing::constrained::search::Merge;

/// Two sequences seldom leave more beginnings worth keeping.
const WIDTH: usize = 100;
/// A pass with less work is quick.
const QUICK_WORK_PER_COIL: u64 = 5000;
const WORK_PER_PAIR_OF_GROUPS: usize = 10;

/// What the proof learns early on, and the searches can use.
#[derive(Default)]
pub(in crate::sequencing::constrained) struct Findings<const W: usize> {
    pub(super) order: OnceLock<Tightened<W>>,
    /// The latest prices, with their bound, on a day that suits merging.
    prices: Mutex<Option<Arc<(Prices<W>, f64)>>>,
}

impl<const W: usize> Findings<W> {
    pub(super) fn set_prices(&self, prices: &Prices<W>, bound: f64) {
        let new = Some(Arc::new((prices.clone(), bound)));
        *self.prices.lock().unwrap_or_else(PoisonError::into_inner) = new;
    }

    fn prices(&self) -> Option<Arc<(Prices<W>, f64)>> {
        (self.prices.lock().unwrap_or_else(PoisonError::into_inner)).clone()
    }
}

pub(in crate::sequencing::constrained) struct Merger<'a, const W: usize> {
    day: &'a Day<'a>,
    record: &'a Record<'a>,
    findings: &'a Findings<W>,
    steps: Option<Steps<'a, W>>,
    /// How far a coil may stray beyond that order. It grows while passes are quick.
    reach: usize,
}

impl<'a, const W: usize> Merger<'a, W> {
    pub fn new(day: &'a Day, record: &'a Record, findings: &'a Findings<W>) -> Self {
        Self {
            day,
            record,
            findings,
            steps: None,
            reach: 1,
        }
    }
}

impl<const W: usize> Merge for Merger<'_, W> {
    fn is_ready(&self) -> bool {
        self.findings.prices().is_some()
    }

    fn merge(&mut self, sequences: &[&[usize]], rival: Value) -> (Option<Vec<usize>>, u64) {
        let (Some(order), Some(priced)) = (self.findings.order.get(), self.findings.prices())
        else {
            return (None, 0);
        };
        let steps =
            (self.steps).get_or_insert_with(|| Steps::new(self.day, order, Pooling::None, true));
        steps.keep_near(sequences, self.reach);
        let outlook = Outlook::new(steps, &priced.0, rival.objective - priced.1);
        let mut beam = Beam::new(steps, outlook, None, self.record).below(rival);
        beam.pass(WIDTH);
        self.reach = match beam.outlook.work < QUICK_WORK_PER_COIL * self.day.depot as u64 {
            true => (self.reach + 1).min(self.day.depot),
            false => (self.reach * 2 / 3).max(1),
        };
        (
            beam.sequence,
            beam.outlook.work + (WORK_PER_PAIR_OF_GROUPS * self.day.groups.len().pow(2)) as u64,
        )
    }
}
