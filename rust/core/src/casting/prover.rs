//! Raises the lower bound by scheduling more and more of the charges exactly.
//!
//! With the other charges left out but for their casting, the optimum is a lower bound. With none
//! left out it is the optimum of the problem.

use super::Cost;
use super::insertion::{Inserter, Limits};
use super::problem::Problem;
use super::schedule::{Schedule, Solution};
use super::timing::Timing;
use crate::control::Control;
use crate::random::stream;

/// Searches with more charges than this do not finish.
const MAX_CHARGES: usize = 40;
/// With so few charges left, a proof is near and gets half of the work, where else it gets a tenth.
const NEARLY_ALL: usize = 6;
/// A branch visits about this many network nodes, and one more for each charge.
const BRANCH_WORK: u64 = 10;
/// Loading a choice of casters takes about as long as this many branches.
const LOAD_BRANCHES: u64 = 4;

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

    /// Its share of a worker's `work`.
    pub fn allowance(&self, problem: &Problem, work: u64) -> u64 {
        let is_near = problem.by_urgency().len() - self.solved <= NEARLY_ALL;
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
        let mut exhaustive = Exhaustive::new(problem);
        while self.lower_bound < known && self.solved < MAX_CHARGES && exhaustive.work() < work {
            let count = (self.solved + 1 + self.solved / 4).min(order.len());
            let limits = Limits {
                ceiling: known - 1,
                floor: self.lower_bound,
                reach: usize::MAX,
                branches: (work - exhaustive.work()) / (BRANCH_WORK + order.len() as u64),
                noise: 0,
            };
            let (found, exhausted) = exhaustive.search(&order[..count], limits, control);
            if exhausted {
                let optimum = found.as_ref().map_or(known, |found| found.cost);
                self.lower_bound = self.lower_bound.max(optimum);
                self.solved = count;
            }
            if count == order.len() || !exhausted {
                return found.filter(|_| count == order.len());
            }
        }
        None
    }
}

/// A search over every choice of casters, every order of the free casts and every insertion.
pub(super) struct Exhaustive<'a> {
    timing: Timing<'a>,
    inserter: Inserter,
    unsettled: Vec<usize>,
}

impl<'a> Exhaustive<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut timing = Timing::new(problem);
        timing.is_order_open = true;
        Self {
            timing,
            inserter: Inserter::default(),
            unsettled: problem.by_urgency(),
        }
    }

    fn work(&self) -> u64 {
        self.timing.network.work
    }

    /// The cheapest way seen to schedule `charges`, the settled ones and the castings of the rest,
    /// and whether nothing cheaper lies within the limits.
    pub fn search(
        &mut self,
        charges: &[usize],
        mut limits: Limits,
        control: &Control,
    ) -> (Option<Solution>, bool) {
        let problem = self.timing.problem;
        let (mut ways, mut best) = (vec![0; problem.casts.len()], None);
        let rng = &mut stream(0, 0);
        loop {
            let draft = Schedule::skeleton(problem, &ways);
            let loaded = self.timing.load(&draft, &self.unsettled, control);
            let is_open = loaded == Some(0) && self.timing.optimise(limits.ceiling, control);
            if control.should_stop() {
                return (best, false);
            }
            if is_open {
                let verdict =
                    (self.inserter).insert(&mut self.timing, charges, limits, rng, control);
                limits.branches = limits.branches.saturating_sub(self.inserter.tried);
                if verdict.inserted {
                    let (schedule, cost) = (self.timing.schedule(), self.timing.network.cost);
                    best = Some(Solution { schedule, cost });
                    limits.ceiling = cost - 1;
                }
                if !verdict.exhausted || (verdict.inserted && limits.ceiling < limits.floor) {
                    return (best, verdict.exhausted);
                }
            }
            let Some(cast) = (0..ways.len()).find(|&c| ways[c] + 1 < problem.way_count(c)) else {
                return (best, true);
            };
            ways[cast] += 1;
            ways[..cast].fill(0);
            match limits.branches.checked_sub(LOAD_BRANCHES) {
                Some(left) => limits.branches = left,
                None => return (best, false),
            }
        }
    }
}
