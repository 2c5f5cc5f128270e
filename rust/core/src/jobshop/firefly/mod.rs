//! The discrete firefly algorithm of Álvarez Gil (2022, chapters 1 and 2).

mod initial;
mod local_search;
mod movement;

use initial::Initializer;
use movement::Attraction;

use super::bound::lower_bound;
use super::plan::{Clock, Outcome, Plan, progress};
use super::problem::Problem;
use crate::control::Control;
use crate::random::{Rng, stream};

/// Operations decoded between two looks at the clock.
const WORK_BETWEEN_CHECKS: usize = 10_000;

/// The three published versions. Each adds to the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    /// A random first population.
    Plain,
    /// A first population from assignment and dispatching rules.
    Initialized,
    /// Five local searches after each generation.
    LocalSearch,
}

/// The parameters of a run.
#[derive(Clone, Copy, Debug)]
pub struct Params {
    /// Which modules are in use.
    pub version: Version,
    /// Fireflies, at least one.
    pub population: usize,
    /// Generations at most.
    pub generations: u64,
    /// Attractiveness at distance zero.
    pub beta0: f64,
    /// Light absorption.
    pub gamma: f64,
    /// Random changes to each vector after a move.
    pub alpha: usize,
    /// Share of the first assignments from the global minimum rule; the rest use the shuffled one.
    pub global_minimum: f64,
    /// Share of the first sequences by most work remaining.
    pub most_work: f64,
    /// Share of them by most operations remaining.
    pub most_operations: f64,
    /// Share of them by priority. The rest are random.
    pub priority: f64,
}

#[derive(Clone)]
struct Firefly {
    /// The assignment vector: each operation's mode.
    modes: Vec<usize>,
    /// The sequencing vector: a job's k-th appearance stands for its k-th operation.
    jobs: Vec<usize>,
    value: f64,
}

impl Firefly {
    fn into_plan(self, problem: &Problem) -> Plan {
        let mut rest: Vec<_> = (0..problem.jobs())
            .map(|j| problem.operations_of(j))
            .collect();
        let order = self.jobs.iter().filter_map(|&job| rest[job].next());
        Plan::new(problem, self.modes, order.collect())
    }
}

struct Decoder<'a> {
    problem: &'a Problem,
    /// The state after the firefly that was decoded last.
    clock: Clock,
    next: Vec<usize>,
}

impl<'a> Decoder<'a> {
    fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            clock: Clock::new(problem),
            next: Vec::new(),
        }
    }

    fn evaluate(&mut self, firefly: &mut Firefly) {
        let problem = self.problem;
        self.clock.reset();
        self.next.clear();
        (self.next).extend((0..problem.jobs()).map(|job| problem.first_of(job)));
        for &job in &firefly.jobs {
            (self.clock).append(problem, job, firefly.modes[self.next[job]]);
            self.next[job] += 1;
        }
        firefly.value = self.clock.value(problem);
    }
}

/// Runs the algorithm on one thread: each move depends on the one before.
pub fn solve(problem: &Problem, params: Params, seed: u64, control: &Control) -> Outcome {
    let mut rng = stream(seed, 0);
    let mut decoder = Decoder::new(problem);
    let mut best = initial::random_firefly(problem, &mut rng);
    decoder.evaluate(&mut best);
    let mut swarm = Swarm {
        problem,
        params,
        control,
        rng,
        decoder,
        attraction: Attraction::new(problem),
        fireflies: Vec::new(),
        best,
        lower_bound: lower_bound(problem, control).value,
        generation: 0,
        work: 0,
    };
    swarm.fly();
    (swarm.best.into_plan(problem)).into_outcome(problem, swarm.lower_bound, swarm.generation)
}

/// Its steps return `None` once the run is stopped or the bound is reached.
struct Swarm<'a> {
    problem: &'a Problem,
    params: Params,
    control: &'a Control<'a>,
    rng: Rng,
    decoder: Decoder<'a>,
    attraction: Attraction,
    fireflies: Vec<Firefly>,
    best: Firefly,
    lower_bound: f64,
    generation: u64,
    work: usize,
}

impl Swarm<'_> {
    fn fly(&mut self) -> Option<()> {
        let initializer = Initializer::new(self.problem, self.params, self.control)?;
        for index in 0..self.params.population {
            self.fireflies
                .push(initializer.firefly(index, &mut self.rng));
            self.evaluate(index)?;
        }
        while self.generation < self.params.generations {
            self.move_all()?;
            if self.params.version == Version::LocalSearch {
                self.search_locally()?;
            }
            self.generation += 1;
        }
        Some(())
    }

    fn move_all(&mut self) -> Option<()> {
        for index in 0..self.fireflies.len() {
            for other in 0..self.fireflies.len() {
                if self.fireflies[other].value < self.fireflies[index].value {
                    let [mover, brighter] = self.fireflies.get_disjoint_mut([index, other]).ok()?;
                    (self.attraction).pull(mover, brighter, &self.params, &mut self.rng);
                    for _ in 0..self.params.alpha {
                        movement::reassign_at_random(self.problem, mover, &mut self.rng);
                        movement::swap_at_random(mover, &mut self.rng);
                    }
                    self.evaluate(index)?;
                }
            }
            self.proceed(self.fireflies.len())?;
        }
        Some(())
    }

    /// The brighter half each try one local search; neighbours of the best replace the rest.
    fn search_locally(&mut self) -> Option<()> {
        self.fireflies.sort_by(|a, b| a.value.total_cmp(&b.value));
        let half = self.fireflies.len().div_ceil(2);
        for index in 0..self.fireflies.len() {
            let bright = index < half;
            let origin = if bright {
                &self.fireflies[index]
            } else {
                &self.best
            }
            .clone();
            self.fireflies[index] =
                local_search::neighbour(&origin, &mut self.decoder, &mut self.rng);
            self.evaluate(index)?;
            if bright && self.fireflies[index].value > origin.value {
                self.fireflies[index] = origin;
            }
        }
        Some(())
    }

    fn evaluate(&mut self, index: usize) -> Option<()> {
        let firefly = &mut self.fireflies[index];
        self.decoder.evaluate(firefly);
        if firefly.value <= self.best.value {
            self.best.clone_from(firefly);
        }
        self.proceed(self.problem.modes.len() + self.problem.machines)
    }

    fn proceed(&mut self, work: usize) -> Option<()> {
        self.work += work;
        if self.work >= WORK_BETWEEN_CHECKS {
            self.work = 0;
            (self.control).report(progress(self.generation, self.best.value, self.lower_bound));
            if self.control.should_stop() {
                return None;
            }
        }
        (self
            .problem
            .objective
            .improves(self.lower_bound, self.best.value))
        .then_some(())
    }
}
