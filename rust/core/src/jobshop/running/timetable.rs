//! A schedule of a running shop, and how one grows by appending operations.

use super::shop::Shop;
use crate::jobshop::plan::Outcome;
use crate::jobshop::problem::{Problem, Time};

/// Every operation starts as soon as its job, its machine's order and hours, and its hold allow.
///
/// Only the price of changes rewards a later start, and only one: that of the previous plan. So
/// some choice of modes, order and holds gives an optimal schedule.
#[derive(Clone, Debug)]
pub(super) struct Timetable {
    pub modes: Vec<usize>,
    /// Whether each operation waits for the start that the previous plan gave it.
    pub held: Vec<bool>,
    pub starts: Vec<Time>,
    pub ends: Vec<Time>,
    /// The operations to plan, in an order that agrees with every job and every machine.
    pub order: Vec<usize>,
    pub value: f64,
}

impl Timetable {
    pub fn blank(operations: usize) -> Self {
        Self {
            modes: vec![0; operations],
            held: vec![false; operations],
            starts: vec![0; operations],
            ends: vec![0; operations],
            order: Vec::new(),
            value: f64::INFINITY,
        }
    }

    /// Works out the times and the value from the modes, holds and order.
    pub fn timed(mut self, shop: &Shop) -> Self {
        let mut front = shop.front.clone();
        for &operation in &self.order {
            let mode = self.modes[operation];
            let (start, end) = front.place(shop, operation, mode, self.held[operation]);
            front.record(&shop.problem, shop.problem.job_of[operation], mode, end);
            front.changes += shop.changes(operation, mode, start);
            (self.starts[operation], self.ends[operation]) = (start, end);
        }
        self.value = shop.value(&front.job_ends, &front.loads, front.changes);
        self
    }

    pub fn into_outcome(self, shop: &Shop, lower_bound: f64, iterations: u64) -> Outcome {
        let optimal = !improves(lower_bound, self.value);
        let modes = self.modes.iter().map(|&mode| shop.problem.modes[mode]);
        Outcome {
            machines: modes.map(|mode| mode.machine).collect(),
            starts: self.starts,
            ends: self.ends,
            objective: self.value,
            lower_bound: if optimal { self.value } else { lower_bound },
            optimal,
            iterations,
        }
    }
}

/// Whether `value` is lower than `other` by more than rounding can explain.
pub(super) fn improves(value: f64, other: f64) -> bool {
    /// Above the rounding error of a sum over all jobs. It is this small because times may count
    /// from a distant origin, and a tick must still tell.
    const TOLERANCE: f64 = 1e-12;
    value < other * (1.0 - TOLERANCE)
}

/// The state of jobs and machines after some operations.
#[derive(Clone, Debug)]
pub(super) struct Front {
    /// Each job's next operation.
    pub next: Vec<usize>,
    /// When that may start or, if there is none, when the job ended.
    pub job_ends: Vec<Time>,
    pub machine_ends: Vec<Time>,
    pub last_modes: Vec<Option<usize>>,
    pub loads: Vec<Time>,
    pub changes: usize,
}

impl Front {
    pub fn new(problem: &Problem, release: &[Time]) -> Self {
        Self {
            next: (0..problem.jobs()).map(|j| problem.first_of(j)).collect(),
            job_ends: release.to_vec(),
            machine_ends: vec![0; problem.machines],
            last_modes: vec![None; problem.machines],
            loads: vec![0; problem.machines],
            changes: 0,
        }
    }

    /// The start and end of `operation`, which is next in its job, if it is appended in `mode`.
    pub fn place(&self, shop: &Shop, operation: usize, mode: usize, held: bool) -> (Time, Time) {
        let (machine, job) = (
            shop.problem.modes[mode].machine,
            shop.problem.job_of[operation],
        );
        let set_up = self.last_modes[machine].map_or(shop.openings[mode], |last| {
            self.machine_ends[machine] + shop.rules.setups.between(last, mode)
        });
        let hold = if held { shop.hold_of(operation) } else { 0 };
        let ready = self.job_ends[job].max(set_up).max(hold);
        let fit = shop.rules.hours[machine].fit(ready, shop.problem.modes[mode].duration);
        (fit.start, fit.end)
    }

    /// Takes note that the next operation of `job` runs in `mode` until `end`.
    pub fn record(&mut self, problem: &Problem, job: usize, mode: usize, end: Time) {
        let machine = problem.modes[mode].machine;
        self.next[job] += 1;
        self.job_ends[job] = end;
        self.machine_ends[machine] = end;
        self.last_modes[machine] = Some(mode);
        self.loads[machine] += problem.modes[mode].duration;
    }
}
