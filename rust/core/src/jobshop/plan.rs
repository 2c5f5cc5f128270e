//! A schedule, and what a solver returns.

use super::problem::{Problem, Time};
use crate::control::Progress;

/// The best schedule found, operation by operation, and what is proved about it.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// Each operation's machine.
    pub machines: Vec<usize>,
    /// Each operation's start.
    pub starts: Vec<Time>,
    /// Each operation's end.
    pub ends: Vec<Time>,
    /// The value of the objective.
    pub objective: f64,
    /// No schedule has a lower value.
    pub lower_bound: f64,
    /// Whether the bound is reached.
    pub optimal: bool,
    /// Completed generations.
    pub iterations: u64,
}

/// A schedule in which every operation starts as soon as its job and its machine's order allow.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    /// Each operation's mode.
    pub modes: Vec<usize>,
    pub starts: Vec<Time>,
    /// All operations, in an order that agrees with every job and every machine.
    pub order: Vec<usize>,
    pub value: f64,
}

impl Plan {
    /// `order` must keep the operations of each job in their order.
    pub fn new(problem: &Problem, modes: Vec<usize>, order: Vec<usize>) -> Self {
        let mut starts = vec![0; modes.len()];
        let mut clock = Clock::new(problem);
        for &operation in &order {
            starts[operation] = clock.append(problem, problem.job_of[operation], modes[operation]);
        }
        let value = clock.value(problem);
        Self {
            modes,
            starts,
            order,
            value,
        }
    }

    /// Orders the operations by `key`, which must not fall along a job.
    pub fn sorted_by<K: Ord>(
        problem: &Problem,
        modes: Vec<usize>,
        key: impl Fn(usize) -> K,
    ) -> Self {
        let mut order: Vec<usize> = (0..modes.len()).collect();
        order.sort_by_cached_key(|&operation| key(operation));
        Self::new(problem, modes, order)
    }

    pub fn into_outcome(self, problem: &Problem, lower_bound: f64, iterations: u64) -> Outcome {
        let optimal = !problem.objective.improves(lower_bound, self.value);
        let modes = || self.modes.iter().map(|&mode| problem.modes[mode]);
        let ends = modes().zip(&self.starts);
        Outcome {
            machines: modes().map(|mode| mode.machine).collect(),
            ends: ends.map(|(mode, start)| start + mode.duration).collect(),
            starts: self.starts,
            objective: self.value,
            lower_bound: if optimal { self.value } else { lower_bound },
            optimal,
            iterations,
        }
    }
}

/// The state of a schedule that grows by appending operations.
#[derive(Clone)]
pub(super) struct Clock {
    pub job_ends: Vec<Time>,
    pub machine_ends: Vec<Time>,
    pub loads: Vec<Time>,
}

impl Clock {
    pub fn new(problem: &Problem) -> Self {
        Self {
            job_ends: vec![0; problem.jobs()],
            machine_ends: vec![0; problem.machines],
            loads: vec![0; problem.machines],
        }
    }

    pub fn reset(&mut self) {
        self.job_ends.fill(0);
        self.machine_ends.fill(0);
        self.loads.fill(0);
    }

    /// Runs the next operation of `job` in `mode`, and returns its start.
    #[inline]
    pub fn append(&mut self, problem: &Problem, job: usize, mode: usize) -> Time {
        let mode = problem.modes[mode];
        let start = self.job_ends[job].max(self.machine_ends[mode.machine]);
        self.job_ends[job] = start + mode.duration;
        self.machine_ends[mode.machine] = start + mode.duration;
        self.loads[mode.machine] += mode.duration;
        start
    }

    pub fn value(&self, problem: &Problem) -> f64 {
        problem.value(self.job_ends.iter().copied(), &self.loads)
    }
}

pub(super) fn progress(iteration: u64, best: f64, lower_bound: f64) -> Progress {
    Progress {
        iteration,
        best: Some(best),
        violations: 0,
        lower_bound: Some(lower_bound.min(best)),
    }
}
