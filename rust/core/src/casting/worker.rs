//! One thread's part in one cycle of the default method.
//!
//! How the casts lie against each other is settled early in a run and hardly changes later. So a
//! worker first anneals many fresh schedules briefly, then the best quarter of them for longer,
//! and last the one that won.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::Cost;
use super::annealing::Annealing;
use super::construct;
use super::problem::Problem;
use super::reinsertion::Reinsertion;
use super::rerouting::Rerouting;
use super::schedule::{Schedule, Solution, progress};
use crate::control::Control;
use crate::random::Rng;

/// The effort of one iteration, in network nodes visited: a few milliseconds.
pub(super) const ITERATION_WORK: u64 = 50_000;
/// A label of the router takes as long as this many network nodes.
const LABEL_WORK: u64 = 3;
/// Other moves do this many times the work of a retiming before the next one.
const RETIMING_PAUSE: u64 = 10;
/// Bounds the memory of a long cycle.
const MAX_ENTRANTS: u64 = 256;

/// What the workers of one cycle share.
pub(super) struct Cycle<'a> {
    pub problem: &'a Problem,
    pub control: &'a Control<'a>,
    /// Iterations for each worker.
    pub length: u64,
    /// Whether the last run ignores `length`, to be cold just as time runs out.
    pub ends_at_deadline: bool,
    /// Each cast made alone, if there are no towers to make first schedules easy.
    pub lone_casts: Option<&'a Schedule>,
    pub lower_bound: Cost,
    pub iterations_before: u64,
    /// The first iteration in which a worker met the bound. The others go on until then, so that
    /// the winner does not depend on their speed.
    pub proved_at: AtomicU64,
    /// The latest iteration and the best cost that were reported.
    pub shown: Mutex<(u64, Cost)>,
}

pub(super) struct Worker<'a> {
    cycle: &'a Cycle<'a>,
    rerouting: Rerouting<'a>,
    reinsertion: Reinsertion<'a>,
    rng: Rng,
    done: u64,
    /// Work that reinsertion may still do. A move in a large plan can overdraw it for long.
    credit: i64,
}

impl<'a> Worker<'a> {
    pub fn new(cycle: &'a Cycle<'a>, rng: Rng) -> Self {
        // With towers, a reinsertion is saved up for: it takes about this much, mostly in vain.
        let debt = match cycle.lone_casts {
            Some(_) => 0,
            None => 5 * (cycle.problem.charges.len() as i64).pow(2),
        };
        Self {
            cycle,
            rerouting: Rerouting::new(cycle.problem),
            reinsertion: Reinsertion::new(cycle.problem),
            rng,
            done: 0,
            credit: -debt,
        }
    }

    /// Returns the best solution, which is `known` at worst, and the iterations done.
    pub fn run(mut self, known: Solution) -> (Solution, u64) {
        let stage = self.cycle.length * 3 / 10;
        let charges = self.cycle.problem.charges.len() as u64;
        let entrants = (stage / (1 + charges / 2)).min(MAX_ENTRANTS);
        let mut field = Vec::new();
        for _ in 0..entrants {
            let start = self.fresh_start();
            field.extend(start.map(|start| self.cool(start, Some(stage / entrants))));
        }
        field.sort_by_key(|solution| solution.cost);
        field.truncate(field.len().div_ceil(4));
        let share = stage / field.len().max(1) as u64;
        let finalists: Vec<_> = (field.into_iter().map(|s| self.cool(s, Some(share)))).collect();
        let winner =
            (finalists.into_iter()).fold(known, |a, b| if b.cost < a.cost { b } else { a });
        let rest = (!self.cycle.ends_at_deadline).then(|| self.cycle.length - self.done);
        (self.cool(winner, rest), self.done)
    }

    fn is_over(&self) -> bool {
        self.done >= self.cycle.proved_at.load(Relaxed) || self.cycle.control.should_stop()
    }

    fn fresh_start(&mut self) -> Option<Solution> {
        let (problem, control) = (self.cycle.problem, self.cycle.control);
        let schedule = match self.cycle.lone_casts {
            _ if self.is_over() => None,
            Some(lone) => construct::interlock(problem, lone, &mut self.rng, control),
            None => construct::backwards(problem, &mut self.rng, control),
        };
        Some(Solution::new(problem, schedule?))
    }

    /// Anneals for `iterations`, or else until the deadline, and returns the best that it saw.
    fn cool(&mut self, start: Solution, iterations: Option<u64>) -> Solution {
        let (problem, control) = (self.cycle.problem, self.cycle.control);
        let mut rng = self.rng.fork();
        let mut state = Annealing {
            current: start.clone(),
            best: start,
            temperature: 0.0,
            rng: &mut rng,
        };
        // Temperatures are in casting times of waiting, or tenths of one of makespan if dearer.
        let weights = problem.weights;
        let unit = problem.pace() * (weights.waiting as f64).max(weights.makespan as f64 / 10.0);
        let (hot, cold) = match self.cycle.lone_casts {
            Some(_) => (1.0_f64, 0.05),
            None => (0.3, 0.01),
        };
        let (first, time_left) = (self.done, control.remaining());
        let mut retime_at = first;
        while !self.is_over() {
            let warmth = match (iterations, control.remaining().zip(time_left)) {
                (Some(count), _) if self.done - first >= count => break,
                (Some(count), _) => 1.0 - (self.done - first + 1) as f64 / count as f64,
                (None, left) => left.map_or(0.0, |(now, then)| now.div_duration_f64(then)),
            };
            state.temperature = unit * cold * (hot / cold).powf(warmth);
            self.iterate(&mut state, &mut retime_at);
            self.report(state.best.cost);
        }
        state.best
    }

    fn iterate(&mut self, state: &mut Annealing, retime_at: &mut u64) {
        let (problem, control) = (self.cycle.problem, self.cycle.control);
        // Without towers few charges can move at fixed times. With them, reinsertion gets less
        // of the work as the plan grows, since each of its moves solves the whole network.
        let share = match self.cycle.lone_casts {
            Some(_) => 0.85,
            None => 0.5 * (60.0 / problem.charges.len() as f64).powi(2).min(1.0),
        };
        let thorough = (ITERATION_WORK as f64 * share) as u64;
        (self.rerouting).run(state, (ITERATION_WORK - thorough) / LABEL_WORK, control);
        self.done += 1;
        if self.done > *retime_at {
            let before = self.reinsertion.work();
            self.reinsertion.retime(state, control);
            let work = self.reinsertion.work() - before;
            *retime_at = self.done + work * RETIMING_PAUSE / ITERATION_WORK;
        }
        self.credit += thorough as i64;
        while self.credit > 0 && !control.should_stop() {
            let before = self.reinsertion.work();
            self.reinsertion.step(state, control);
            self.credit -= (self.reinsertion.work() - before) as i64;
        }
    }

    fn report(&self, cost: Cost) {
        let cycle = self.cycle;
        if cost <= cycle.lower_bound {
            cycle.proved_at.fetch_min(self.done, Relaxed);
        }
        let mut shown = cycle.shown.lock().unwrap_or_else(PoisonError::into_inner);
        *shown = (shown.0.max(self.done), shown.1.min(cost));
        let iteration = cycle.iterations_before + shown.0;
        (cycle.control).report(progress(iteration, Some(shown.1), cycle.lower_bound));
    }
}
