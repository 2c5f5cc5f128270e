//! Branch and bound, which proves small shops optimal where the lower bound alone falls short.
//!
//! The branching extends Giffler and Thompson's (1960) to a choice of machines. Take the mode that
//! can end first. Either its operation does not use it, or the next operation on its machine is
//! one that can start before that end: otherwise this operation could go first at no cost.

use super::plan::{Clock, Plan};
use super::problem::{Criterion, Problem, Time};
use crate::control::Control;

/// Beyond this many operations a proof is too unlikely to spend time on.
const MAX_OPERATIONS: usize = 48;
/// Nodes take well under a microsecond each, so the clock is read only now and then.
pub(super) const NODES_BETWEEN_CHECKS: u64 = 256;

/// Whether the shop is small enough. An operation's modes must fit the bits of a word.
pub(super) fn is_small(problem: &Problem) -> bool {
    problem.operations() <= MAX_OPERATIONS && problem.machines <= u64::BITS as usize
}

/// Improves `best` if it can within `nodes`. Returns whether `best` is now proved optimal.
pub(super) fn prove(problem: &Problem, best: &mut Plan, nodes: u64, control: &Control) -> bool {
    let every_mode = |operation| u64::MAX >> (64 - problem.modes_of(operation).len());
    let mut search = Search {
        problem,
        control,
        best,
        nodes_left: nodes,
        clock: Clock::new(problem),
        relaxed: Clock::new(problem),
        tails: vec![0; problem.machines],
        next: (0..problem.jobs()).map(|j| problem.first_of(j)).collect(),
        allowed: (0..problem.operations()).map(every_mode).collect(),
        modes: vec![0; problem.operations()],
        order: Vec::new(),
    };
    search.explore().is_some()
}

struct Search<'a> {
    problem: &'a Problem,
    control: &'a Control<'a>,
    best: &'a mut Plan,
    nodes_left: u64,
    clock: Clock,
    relaxed: Clock,
    tails: Vec<Time>,
    /// Each job's first unscheduled operation.
    next: Vec<usize>,
    /// Each operation's modes that are still open, as bits.
    allowed: Vec<u64>,
    modes: Vec<usize>,
    order: Vec<usize>,
}

impl Search<'_> {
    /// `None` if the search was cut short.
    fn explore(&mut self) -> Option<()> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        if self.nodes_left.is_multiple_of(NODES_BETWEEN_CHECKS) && self.control.should_stop() {
            return None;
        }
        let problem = self.problem;
        if !problem.objective.improves(self.bound(), self.best.value) {
            return Some(());
        }
        let Some((end, job, mode)) = self.first_to_end() else {
            *self.best = Plan::new(problem, self.modes.clone(), self.order.clone());
            return Some(());
        };
        let operation = self.next[job];
        let open = self.allowed[operation];
        let bit = 1 << (mode - problem.modes_of(operation).start);
        let machine = problem.modes[mode].machine;

        self.allowed[operation] = bit;
        self.append(job, mode)?;
        for rival in (0..problem.jobs()).filter(|&rival| rival != job) {
            let shared = (self.next_modes(rival)).find(|&m| problem.modes[m].machine == machine);
            let start = self.clock.job_ends[rival].max(self.clock.machine_ends[machine]);
            if let Some(rival_mode) = shared.filter(|_| start < end) {
                self.append(rival, rival_mode)?;
            }
        }
        if open != bit {
            self.allowed[operation] = open & !bit;
            self.explore()?;
        }
        self.allowed[operation] = open;
        Some(())
    }

    fn append(&mut self, job: usize, mode: usize) -> Option<()> {
        let machine = self.problem.modes[mode].machine;
        let ends = (self.clock.job_ends[job], self.clock.machine_ends[machine]);
        self.clock.append(self.problem, job, mode);
        self.modes[self.next[job]] = mode;
        self.order.push(self.next[job]);
        self.next[job] += 1;
        self.explore()?;
        self.next[job] -= 1;
        self.order.pop();
        self.clock.loads[machine] -= self.problem.modes[mode].duration;
        (self.clock.job_ends[job], self.clock.machine_ends[machine]) = ends;
        Some(())
    }

    fn open_modes(&self, operation: usize) -> impl Iterator<Item = usize> + use<> {
        let (modes, bits) = (self.problem.modes_of(operation), self.allowed[operation]);
        let first = modes.start;
        modes.filter(move |mode| bits >> (mode - first) & 1 == 1)
    }

    fn next_modes(&self, job: usize) -> impl Iterator<Item = usize> + use<> {
        let unfinished = self.next[job] <= self.problem.last_of(job);
        let modes = unfinished.then(|| self.open_modes(self.next[job]));
        modes.into_iter().flatten()
    }

    fn end_in(&self, mode: usize, ready: Time) -> Time {
        let mode = self.problem.modes[mode];
        ready.max(self.clock.machine_ends[mode.machine]) + mode.duration
    }

    fn first_to_end(&self) -> Option<(Time, usize, usize)> {
        let ends = (0..self.problem.jobs()).flat_map(|job| {
            let ready = self.clock.job_ends[job];
            (self.next_modes(job)).map(move |mode| (self.end_in(mode, ready), job, mode))
        });
        ends.min()
    }

    /// Lets the remaining operations share machines, but for those that have no other choice.
    fn bound(&mut self) -> f64 {
        let problem = self.problem;
        (self.relaxed.machine_ends).copy_from_slice(&self.clock.machine_ends);
        self.relaxed.loads.copy_from_slice(&self.clock.loads);
        self.tails.fill(Time::MAX);
        let mut remaining = 0;
        for job in 0..problem.jobs() {
            let operations = self.next[job]..problem.last_of(job) + 1;
            let mut tail: Time = problem.shortest[operations.clone()].iter().sum();
            let mut ready = self.clock.job_ends[job];
            for operation in operations {
                tail -= problem.shortest[operation];
                let (mut end, mut duration, mut machine) = (Time::MAX, Time::MAX, 0);
                for mode in self.open_modes(operation) {
                    end = end.min(self.end_in(mode, ready));
                    duration = duration.min(problem.modes[mode].duration);
                    machine = problem.modes[mode].machine;
                }
                if self.allowed[operation].is_power_of_two() {
                    self.relaxed.loads[machine] += duration;
                    self.relaxed.machine_ends[machine] += duration;
                    self.tails[machine] = self.tails[machine].min(tail);
                }
                remaining += duration;
                ready = end;
            }
            self.relaxed.job_ends[job] = ready;
        }
        let spread = |work: Time| (work + problem.machines as Time - 1) / problem.machines as Time;
        let mut time = problem.criterion_value(self.relaxed.job_ends.iter().copied());
        if problem.objective.criterion == Criterion::Makespan {
            let forced = (self.relaxed.machine_ends.iter().zip(&self.tails))
                .filter(|&(_, &tail)| tail < Time::MAX)
                .map(|(end, tail)| end + tail);
            let pooled = spread(self.clock.machine_ends.iter().sum::<Time>() + remaining);
            time = time.max(forced.fold(pooled, Time::max) as f64);
        }
        let total_load = self.clock.loads.iter().sum::<Time>() + remaining;
        let max_load = (self.relaxed.loads.iter().copied()).fold(spread(total_load), Time::max);
        problem.objective.value(time, max_load, total_load)
    }
}
