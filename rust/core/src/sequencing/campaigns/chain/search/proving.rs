//! Raises the bounds until the best chain is proved: a sweep, then whatever is still in doubt.

use super::{SHARE_OF_A_PASS, Search};
use crate::sequencing::campaigns::chain::bounds::{self, Surroundings, Table};
use crate::sequencing::campaigns::chain::stage::{Query, Side};
use crate::sequencing::campaigns::chain::value::Value;

/// After this many solves that settle nothing, a campaign is solved between two fixed coils.
const PATIENCE: u32 = 3;
/// A sweep bounds about this many exits in the time of one solve.
const SWEEP_OPTIMISM: u32 = 30;
/// Often enough for the progress display, and a fixed number so that the sweep stays linear.
const STOCKTAKES_IN_A_SWEEP: usize = 20;

impl Search<'_> {
    /// A sweep that is cut short improves only the first campaigns, so the time is better spent.
    pub(super) fn has_time_to_sweep(&self) -> bool {
        let exits: usize = self.stages.iter().map(|stage| stage.exits.len()).sum();
        let needed = self
            .control
            .elapsed()
            .mul_f64(exits as f64 / self.solves.max(1) as f64);
        (self.control.remaining()).is_none_or(|time| needed <= time.saturating_mul(SWEEP_OPTIMISM))
    }

    /// Works out, campaign by campaign, the best way to reach each exit that may matter.
    pub(super) fn sweep(&mut self) -> Option<()> {
        let survey = bounds::survey(&self.stages, &self.tables, self.control)?;
        self.bound = survey.total;
        let mut before = vec![Value::ZERO];
        for index in 0..self.stages.len() - 1 {
            if self.is_proved() {
                break;
            }
            let entry = Side::valued(&before, bounds::argmin(before.iter().copied()));
            let free = [(index, Query::new(entry.clone(), Side::Free))];
            let least = self.learn(&free, SHARE_OF_A_PASS).pop()??.bound;
            let stage = &self.stages[index];
            let has_choice = stage.exits.len() > 1 && least.violations == 0;
            let bounds = has_choice
                .then(|| stage.exit_bounds(&entry, self.seed, self.control))
                .flatten();
            for (exit, &bound) in bounds.iter().flatten().enumerate() {
                let query = Query::new(entry.clone(), Side::Fixed(exit));
                self.tables[index].raise(&query, bound, self.control);
            }
            self.tables[index].settle(stage, self.unit);
            // An exit that costs a violation is seldom wanted, so its cost can wait until it is.
            let cutoff = Value::new(least.violations + 1, 0.0);
            let (table, after) = (&self.tables[index], &survey.surroundings[index].after);
            let matters = |&exit: &usize| {
                let entry = table.best_entry(&before, exit);
                let through = table.get((entry, exit));
                bounds.is_none()
                    && through.doubts > 0
                    && !self
                        .unit
                        .proves(before[entry] + through + after[exit], self.best.0)
            };
            let jobs: Vec<_> = ((0..after.len()).filter(matters))
                .map(|exit| {
                    let query = Query::new(entry.clone(), Side::Fixed(exit));
                    (
                        index,
                        Query {
                            cutoff: Some(cutoff),
                            ..query
                        },
                    )
                })
                .collect();
            self.learn(&jobs, 1.0);
            before = bounds::advance(
                &before,
                &self.stages[index..],
                &self.tables[index],
                self.control,
            )?;
            // It takes a pass over all the campaigns, so doing it after each would be quadratic.
            if index % self.stages.len().div_ceil(STOCKTAKES_IN_A_SWEEP) == 0 {
                self.take_stock();
            }
        }
        Some(())
    }

    /// Solves the campaigns that are in doubt on the shortest path, until none is.
    pub(super) fn close_gap(&mut self, swept: bool) {
        let count = self.stages.len();
        let mut stalls = vec![0; count];
        for round in 0.. {
            let Some(survey) = bounds::survey(&self.stages, &self.tables, self.control) else {
                return;
            };
            self.bound = survey.total;
            self.take_stock();
            if self.is_proved() {
                return;
            }
            let on_route = |index: usize| self.tables[index].get(survey.route[index]);
            let is_doubtful = |index: usize| index < count && on_route(index).doubts > 0;
            // Neighbours take turns, so that each sees what the other has learnt.
            let is_due = |&index: &usize| {
                let is_alone = !is_doubtful(index.wrapping_sub(1)) && !is_doubtful(index + 1);
                is_doubtful(index) && (is_alone || (index + round) % 2 == 0)
            };
            let (mut jobs, mut earlier) = (Vec::new(), Vec::new());
            for index in (0..count).filter(is_due) {
                let (entry, exit) = survey.route[index];
                let (table, around) = (&self.tables[index], &survey.surroundings[index]);
                let entering = Side::valued(&around.before, entry);
                let query = match stalls[index] {
                    PATIENCE.. => Query::new(Side::Fixed(entry), Side::Fixed(exit)),
                    _ if swept => Query::new(entering, Side::Fixed(exit)),
                    _ => Query::new(entering, doubtful_exits(around, table, exit)),
                };
                jobs.push((index, query));
                earlier.push((on_route(index), table.settled));
            }
            let answers = self.learn(&jobs, SHARE_OF_A_PASS);
            for ((&(index, _), answer), (value, settled)) in jobs.iter().zip(answers).zip(earlier) {
                let table = &self.tables[index];
                stalls[index] = match answer {
                    Some(answer) if !answer.complete => 0,
                    _ if table.settled > settled => 0,
                    _ if table.get(survey.route[index]) > value => stalls[index] + 1,
                    _ => PATIENCE,
                };
            }
        }
    }
}

/// Prices the exits, and bars those about which a solve could say nothing new.
fn doubtful_exits(around: &Surroundings, table: &Table, wanted: usize) -> Side {
    let mut side = Side::valued(&around.after, wanted);
    if let Side::Priced(prices) = &mut side {
        for (exit, price) in prices.iter_mut().enumerate() {
            if exit != wanted
                && table
                    .get((table.best_entry(&around.before, exit), exit))
                    .doubts
                    == 0
            {
                *price = f64::INFINITY;
            }
        }
    }
    side
}
