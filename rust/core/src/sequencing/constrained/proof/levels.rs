//! The beam searches among feasible sequences, one for each way to pool twins.

use std::collections::HashMap;

use super::beam::{self, Beam};
use super::outlook::{Answers, Oracle, Outlook};
use super::prices::Prices;
use super::relaxation::Relaxation;
use super::steps::Steps;
use super::tightening::Tightened;
use super::timed::TimedBound;
use super::twin_order::Pooling;
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Value;
use crate::sequencing::constrained::record::Record;

struct Level<'a, const W: usize> {
    steps: Steps<'a, W>,
    width: usize,
    /// This level can prove no more than this.
    ceiling: Value,
}

/// The exact level first, then ever coarser ones.
pub(super) struct Levels<'a, const W: usize> {
    levels: Vec<Level<'a, W>>,
    answers: Answers<W>,
    timed: Option<TimedBound>,
}

impl<'a, const W: usize> Levels<'a, W> {
    pub fn new(day: &'a Day, order: &'a Tightened<W>) -> Self {
        let level = |pooling| Level {
            steps: Steps::new(day, order, pooling, true),
            width: beam::FIRST_WIDTH,
            ceiling: Value::WORST,
        };
        let mut levels = Vec::from([Pooling::None, Pooling::Narrow, Pooling::Wide].map(level));
        levels.dedup_by(|coarser, finer| coarser.steps.pools == finer.steps.pools);
        Self {
            levels,
            answers: HashMap::new(),
            timed: None,
        }
    }

    /// Goes on with this bound and the exact level alone. With a new kind of guide, narrow passes
    /// are worth another try.
    pub fn guide_by(&mut self, timed: TimedBound) {
        if self.timed.replace(timed).is_none() {
            self.levels.truncate(1);
            self.levels[0].width = beam::FIRST_WIDTH;
        }
    }

    pub fn is_timed(&self) -> bool {
        self.timed.is_some()
    }

    /// Makes the next pass of the coarsest level that may still prove the best sequence, and returns
    /// its work. None if no further pass can help. `bound` is that of the prices.
    pub fn pass(
        &mut self,
        (prices, bound): (&Prices<W>, f64),
        relaxation: Option<&mut Relaxation<W>>,
        record: &Record,
    ) -> Option<u64> {
        let cutoff = record.cutoff();
        let is_promising = |level: &Level<W>| cutoff.is_feasible() && level.ceiling >= cutoff;
        let index = self.levels.iter().rposition(is_promising).unwrap_or(0);
        let (level, answers) = (&mut self.levels[index], &mut self.answers);
        let oracle = relaxation.map(|relaxation| Oracle {
            relaxation,
            answers,
        });
        let outlook = Outlook::new(&level.steps, prices, record.room_above(bound));
        let mut beam =
            Beam::new(&level.steps, outlook, oracle, record).guided_by(self.timed.as_ref());
        let pass = beam.pass(level.width)?;
        record.prove_for_feasible(pass.bound.objective);
        level.ceiling = level.ceiling.min(pass.found);
        match beam.wider(level.width).filter(|_| !pass.is_complete) {
            Some(width) => level.width = width,
            None if index == 0 => return None,
            None => level.ceiling = level.ceiling.min(pass.bound),
        }
        Some(beam.outlook.work)
    }
}
