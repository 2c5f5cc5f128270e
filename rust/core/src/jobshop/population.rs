//! The default method: tabu searches that start from blends of a small population.
//!
//! A population evolves until it stalls, and the next one is larger. So a short run still gets a
//! converged answer, and the course of a run does not depend on its time limit.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use super::blend::{blend, survivors};
use super::bound::{Bound, lower_bound};
use super::construct::greedy_plan;
use super::plan::{Outcome, Plan, progress};
use super::problem::{Criterion, Problem};
use super::{exact, tabu};
use crate::control::Control;
use crate::random::stream;

/// Plans in the first population, and in the largest. More threads raise both.
const SIZES: (usize, usize) = (4, 32);
/// Steps without gain that end a search, in the first population and at most.
const PATIENCE: (u32, u32) = (1_000, 100_000);
/// Patience grows more slowly than the population, which doubles: breadth gains more than depth.
const PATIENCE_GROWTH: f64 = 1.5;
/// For completion times steps are dear, and many short searches beat a few long ones.
const FIRST_COMPLETION_PATIENCE: u32 = 100;
/// Greedy plans of which a fresh search takes the best. In a large shop the start decides much.
const DRAFTS: usize = 12;
/// Generations without gain that end a population.
const MAX_STALLED_GENERATIONS: usize = 6;

/// The limits of a run, besides those of its `Control`.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Generations at most.
    pub iterations: Option<u64>,
    /// Seed of all random choices.
    pub seed: u64,
    /// Searches that run at once.
    pub threads: usize,
}

/// Improves a schedule until it is proved optimal or a limit is reached.
pub fn solve(problem: &Problem, options: Options, control: &Control) -> Outcome {
    let even_prices = vec![1.0; problem.machines];
    let first = greedy_plan(problem, &even_prices, 0.0, &mut stream(options.seed, 0));
    let cores = std::thread::available_parallelism().map_or(usize::MAX, usize::from);
    let mut run = Run {
        problem,
        options,
        control,
        workers: options.threads.min(cores),
        bound: lower_bound(problem, control),
        lowest: AtomicU64::new(first.value.to_bits()),
        best: first,
        generations: 0,
        searches: 0,
        steps: 0,
    };
    let mut size = SIZES.0;
    let mut patience = match problem.objective.criterion {
        Criterion::Makespan => PATIENCE.0,
        Criterion::Completion => FIRST_COMPLETION_PATIENCE,
    };
    while !run.is_over() {
        run.evolve(size.max(options.threads), patience);
        size = (2 * size).min(SIZES.1);
        patience = ((f64::from(patience) * PATIENCE_GROWTH) as u32).min(PATIENCE.1);
    }
    (run.best).into_outcome(problem, run.bound.value, run.generations)
}

struct Run<'a> {
    problem: &'a Problem,
    options: Options,
    control: &'a Control<'a>,
    /// No more than the cores: searches that queue for one would overrun the time limit.
    workers: usize,
    bound: Bound,
    best: Plan,
    /// The best value that any search has seen, as bits, which order as the values do.
    lowest: AtomicU64,
    generations: u64,
    searches: u64,
    steps: u64,
}

impl Run<'_> {
    fn is_optimal(&self, plan: &Plan) -> bool {
        !self
            .problem
            .objective
            .improves(self.bound.value, plan.value)
    }

    fn is_over(&self) -> bool {
        self.is_optimal(&self.best)
            || (self.options.iterations).is_some_and(|limit| self.generations >= limit)
            || self.control.should_stop()
    }

    fn evolve(&mut self, size: usize, patience: u32) {
        let mut plans = Vec::new();
        let (mut stalled, mut record) = (0, f64::INFINITY);
        while stalled < MAX_STALLED_GENERATIONS && !self.is_over() {
            // Children go first, so that among equals the population keeps moving.
            plans.splice(..0, self.breed(&plans, size, patience));
            plans.sort_by(|a, b| a.value.total_cmp(&b.value));
            let Some(leader) = plans.first() else { return };
            if leader.value < self.best.value {
                self.best = leader.clone();
            }
            stalled += 1;
            if self.problem.objective.improves(leader.value, record) {
                (stalled, record) = (0, leader.value);
            }
            if self.generations == 1 || stalled == MAX_STALLED_GENERATIONS {
                self.try_proof();
            }
            if !self.is_over() {
                plans = survivors(self.problem, plans, size);
            }
        }
    }

    /// A node for each tabu step so far keeps the proof to a small share of the time.
    fn try_proof(&mut self) {
        if exact::is_small(self.problem)
            && !self.is_optimal(&self.best)
            && exact::prove(self.problem, &mut self.best, self.steps, self.control)
        {
            self.bound.value = self.best.value;
        }
    }

    /// One generation of `count` searches.
    fn breed(&mut self, parents: &[Plan], count: usize, patience: u32) -> Vec<Plan> {
        let next = AtomicUsize::new(0);
        // An optimum ends only the later searches, so that timing cannot change the winner.
        let needed = AtomicUsize::new(count);
        let by_worker = self.control.run_workers(self.workers, |_| {
            let mut children = Vec::new();
            loop {
                let index = next.fetch_add(1, Relaxed);
                let cancelled = || index >= needed.load(Relaxed) || self.control.should_stop();
                if cancelled() {
                    return children;
                }
                let (plan, steps) = self.search(parents, index, patience, cancelled);
                if self.is_optimal(&plan) {
                    needed.fetch_min(index + 1, Relaxed);
                }
                children.push((index, plan, steps));
            }
        });
        let mut children: Vec<_> = by_worker.into_iter().flatten().collect();
        children.sort_by_key(|child| child.0);
        children.truncate(needed.into_inner());
        self.searches += count as u64;
        self.steps += children.iter().map(|child| child.2).sum::<u64>();
        self.generations += u64::from(!self.control.should_stop());
        children.into_iter().map(|child| child.1).collect()
    }

    /// Searches from a blend of parent `index` and another or, without parents, afresh.
    fn search(
        &self,
        parents: &[Plan],
        index: usize,
        patience: u32,
        cancelled: impl Fn() -> bool,
    ) -> (Plan, u64) {
        let rng = &mut stream(self.options.seed, 1 + self.searches + index as u64);
        let start = if parents.is_empty() {
            let mut draft = || greedy_plan(self.problem, &self.bound.prices, rng.f64(), rng);
            let first = draft();
            let others = (1..DRAFTS).map_while(|_| (!cancelled()).then(&mut draft));
            others.fold(
                first,
                |best, plan| if plan.value < best.value { plan } else { best },
            )
        } else {
            let mate = (index + rng.usize(1..parents.len())) % parents.len();
            blend(self.problem, &parents[index], &parents[mate], rng)
        };
        let stop = |value: f64| {
            let lowest = f64::from_bits(self.lowest.fetch_min(value.to_bits(), Relaxed)).min(value);
            (self.control).report(progress(self.generations, lowest, self.bound.value));
            cancelled()
        };
        tabu::improve(self.problem, &start, &self.bound, patience, rng, &stop)
    }
}
