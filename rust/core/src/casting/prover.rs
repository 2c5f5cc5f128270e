//! Raises the lower bound by scheduling more and more of the charges exactly.
//!
//! With the other charges left out but for their casting, the optimum is a lower bound. With none
//! left out it is the optimum of the problem.

use super::insertion::{Inserter, Limits};
use super::problem::Problem;
use super::schedule::{Schedule, Solution};
use super::timing::Timing;
use super::{ANY_COST, Cost};
use crate::control::Control;
use crate::random::stream;

/// Searches with more charges than this do not finish.
const MAX_CHARGES: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Prover {
    pub lower_bound: Cost,
    /// How many of the most urgent charges the bound accounts for.
    solved: usize,
}

impl Prover {
    pub fn new(problem: &Problem) -> Self {
        Self {
            lower_bound: problem.lower_bound,
            solved: 0,
        }
    }

    /// Its share of a worker's `work`: more when so few charges are left that a proof is near.
    pub fn allowance(&self, problem: &Problem, work: u64) -> u64 {
        let is_near = problem.charges.len() - self.solved <= 6;
        work / if is_near { 2 } else { 10 }
    }

    /// Goes on for about `work`. Returns a schedule if it finds one that costs less than `known`.
    pub fn advance(
        &mut self,
        problem: &Problem,
        known: Cost,
        work: u64,
        control: &Control,
    ) -> Option<Solution> {
        let order = problem.by_urgency();
        let draft = Schedule::castings_only(problem);
        let (mut timing, mut inserter) = (Timing::new(problem), Inserter::default());
        while self.lower_bound < known && self.solved < MAX_CHARGES && timing.network.work < work {
            let count = (self.solved + 1 + self.solved / 4).min(order.len());
            timing.load(&draft, &[], control)?;
            timing.optimise(ANY_COST, control).then_some(())?;
            let limits = Limits {
                ceiling: known - 1,
                floor: self.lower_bound,
                reach: usize::MAX,
                branches: work.saturating_sub(timing.network.work) / (10 + order.len() as u64),
                noise: 0,
            };
            let rng = &mut stream(0, 0);
            let verdict = inserter.insert(&mut timing, &order[..count], limits, rng, control);
            if verdict.exhausted {
                let optimum = verdict.inserted.then_some(timing.network.cost);
                self.lower_bound = self.lower_bound.max(optimum.unwrap_or(known));
                self.solved = count;
            }
            if count == order.len() && verdict.inserted {
                return Some(Solution::new(problem, timing.schedule()));
            }
            if !verdict.exhausted {
                break;
            }
        }
        None
    }
}
