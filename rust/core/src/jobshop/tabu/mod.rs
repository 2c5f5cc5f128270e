//! Tabu search that moves critical operations within their machine or to another.

mod completion;
mod estimate;
mod graph;
mod loads;
mod makespan;
mod memory;
mod neighbourhood;
mod shortlist;

use completion::Completion;
use estimate::{Candidate, Estimator};
use graph::{Graph, Move};
use loads::Loads;
use makespan::Makespan;
use memory::Memory;
use neighbourhood::Neighbourhood;
use shortlist::Shortlist;

use super::bound::Bound;
use super::plan::Plan;
use super::problem::{Criterion, Problem};
use crate::random::Rng;

/// Candidates scanned in one step. Where there are more, a sample is taken.
const MAX_CANDIDATES: usize = 128;
/// The steps between two calls of `stop` cover about this many modes.
const MODES_BETWEEN_CHECKS: usize = 20_000;

/// Moves evaluated exactly in one step, for the objectives whose estimates are rough.
const TRIALS: usize = 4;
/// The typical weight of a move's priced machine time against its estimate.
const THRIFT: f64 = 0.35;
/// The typical shortest tenure is a constant and a share of the candidates.
const TENURE: (f64, f64) = (2.0, 0.13);
/// The factors within which each search draws its thrift and its tenure, since no one setting
/// suits every shop.
const THRIFT_SPREAD: f64 = 2.5;
const TENURE_SPREAD: f64 = 1.6;
/// Jobs whose delays are estimated apart. A step's time grows with the lanes, so small shops get
/// few, and in large ones jobs share them. Both are multiples of a vector's four floats.
const FEW_LANES: usize = 12;
const MANY_LANES: usize = 32;

/// Searches from `start` until `patience` steps bring no gain, the bound is reached or `stop`,
/// which is given the best value, says so. Returns the best plan and the number of steps.
pub fn improve(
    problem: &Problem,
    start: &Plan,
    bound: &Bound,
    patience: u32,
    rng: &mut Rng,
    stop: &dyn Fn(f64) -> bool,
) -> (Plan, u64) {
    let objective = problem.objective;
    let trials = if objective.is_plain_makespan() {
        1
    } else {
        TRIALS
    };
    let mut within_factor = |factor: f64| factor.powf(2.0 * rng.f64() - 1.0);
    let (thrift, tenure_scale) = (
        THRIFT * within_factor(THRIFT_SPREAD),
        within_factor(TENURE_SPREAD),
    );
    // A delay in mid-schedule holds up about half of the jobs.
    let cost_of_delay = match objective.criterion {
        Criterion::Makespan => objective.time,
        Criterion::Completion => objective.time * problem.priorities.iter().sum::<f64>() / 2.0,
    };
    let search = Search {
        graph: Graph::new(problem, start),
        memory: Memory::new(problem),
        loads: Loads::new(&bound.prices, thrift * cost_of_delay),
        shortlist: Shortlist::new(trials, rng.fork()),
        candidates: Vec::new(),
        lower_bound: bound.value,
        patience,
        tenure_scale,
        trials,
        rng,
    };
    let graph = &search.graph;
    match (objective.criterion, problem.jobs()) {
        (Criterion::Makespan, _) => search.run(Makespan::default(), stop),
        (Criterion::Completion, ..=FEW_LANES) => {
            let estimator = Completion::<FEW_LANES>::new(graph);
            search.run(estimator, stop)
        }
        (Criterion::Completion, _) => {
            let estimator = Completion::<MANY_LANES>::new(graph);
            search.run(estimator, stop)
        }
    }
}

struct Search<'a> {
    graph: Graph<'a>,
    memory: Memory,
    loads: Loads<'a>,
    shortlist: Shortlist,
    candidates: Vec<Candidate>,
    lower_bound: f64,
    patience: u32,
    tenure_scale: f64,
    trials: usize,
    rng: &'a mut Rng,
}

impl Search<'_> {
    fn run(mut self, mut estimator: impl Estimator, stop: &dyn Fn(f64) -> bool) -> (Plan, u64) {
        let problem = self.graph.problem;
        let check_interval = (MODES_BETWEEN_CHECKS / problem.modes.len()).max(1) as u64;
        let mut best = self.graph.value();
        let (mut modes, mut order) = (self.graph.modes.clone(), self.graph.order.clone());
        let (mut steps, mut stalled) = (0_u64, 0);
        while stalled < self.patience && problem.objective.improves(self.lower_bound, best) {
            if steps.is_multiple_of(check_interval) && stop(best) {
                break;
            }
            steps += 1;
            stalled += 1;
            let Some(step) = self.choose(&mut estimator, best) else {
                continue;
            };
            let typical = TENURE.0 + TENURE.1 * self.candidates.len() as f64;
            let shortest = (self.tenure_scale * typical) as u32 + 1;
            let tenure = self.rng.u32(shortest..=2 * shortest);
            self.memory.record(&self.graph, step, tenure);
            self.graph.apply(step);
            self.graph.update_ends();
            self.graph.update_tails();
            debug_assert!(self.graph.is_consistent());
            let value = self.graph.value();
            if value <= best {
                if problem.objective.improves(value, best) {
                    stalled = 0;
                }
                best = value;
                modes.clone_from(&self.graph.modes);
                order.clone_from(&self.graph.order);
            }
        }
        (Plan::new(problem, modes, order), steps)
    }

    fn choose(&mut self, estimator: &mut impl Estimator, best: f64) -> Option<Move> {
        self.list_candidates(estimator);
        // If every move is tabu, the second round admits them all.
        for aspiration in [best, f64::INFINITY] {
            self.shortlist.reset(aspiration);
            let mut neighbourhood = Neighbourhood {
                graph: &self.graph,
                estimator,
                memory: &self.memory,
                loads: &self.loads,
                shortlist: &mut self.shortlist,
            };
            for candidate in &self.candidates {
                neighbourhood.scan(candidate);
            }
            let entries = &self.shortlist.entries;
            if !entries.is_empty() {
                return if self.trials == 1 {
                    Some(entries[0].step)
                } else {
                    self.try_shortlist(best)
                };
            }
        }
        None
    }

    fn list_candidates(&mut self, estimator: &mut impl Estimator) {
        self.candidates.clear();
        estimator.survey(&self.graph, self.rng, &mut self.candidates);
        if self.candidates.len() > MAX_CANDIDATES {
            for index in 0..MAX_CANDIDATES {
                let drawn = self.rng.usize(index..self.candidates.len());
                self.candidates.swap(index, drawn);
            }
            self.candidates.truncate(MAX_CANDIDATES);
        }
        if self.graph.problem.objective.weighs_loads() {
            self.loads.update(&self.graph);
            let count = self.graph.none;
            let first = self.rng.usize(..count);
            let others = (first..count).chain(0..first).take(MAX_CANDIDATES);
            self.candidates.extend(others.map(|operation| Candidate {
                operation,
                ..Candidate::default()
            }));
        }
    }

    /// Makes and undoes each listed move, and returns the one that is truly best.
    fn try_shortlist(&mut self, best: f64) -> Option<Move> {
        let mut chosen = None;
        let mut lowest = (true, f64::INFINITY);
        for entry in &self.shortlist.entries {
            let undo = self.graph.apply(entry.step);
            self.graph.update_ends();
            let value = self.graph.value();
            self.graph.apply(undo);
            let record = self.graph.problem.objective.improves(value, best);
            let key = (entry.tabu && !record, value + entry.bias);
            if key < lowest {
                (chosen, lowest) = (Some(entry.step), key);
            }
        }
        chosen
    }
}
