//! Schedules, and what a solver returns.

use super::problem::{Charge, Problem};
use super::routes::Task;
use super::{Cost, Time};
use crate::control::Progress;

/// A task of a charge. It lasts until the charge's next visit starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Visit {
    pub task: usize,
    pub start: Time,
}

/// The visits of each charge, in order. The last is its casting. Time has no fixed zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    pub(super) visits: Vec<Vec<Visit>>,
}

/// A line of a finished schedule, which starts at time 0.
#[derive(Clone, Copy, Debug)]
pub struct Operation {
    /// The charge, counted cast by cast.
    pub charge: usize,
    /// Its place in the route, or nothing for a transfer between lines.
    pub step: Option<usize>,
    /// The machine or crane.
    pub machine: usize,
    /// When it starts.
    pub start: Time,
    /// When it ends, waiting included.
    pub end: Time,
    /// How long the charge waits after the work is done.
    pub waiting: Time,
}

/// How a search ended.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The best schedule found.
    pub schedule: Option<Schedule>,
    /// No schedule costs less.
    pub lower_bound: Cost,
    /// A cast that was proved impossible to make without a break.
    pub impossible_cast: Option<usize>,
    /// Iterations completed.
    pub iterations: u64,
}

/// A schedule with its cost.
#[derive(Clone, Debug)]
pub(super) struct Solution {
    pub schedule: Schedule,
    pub cost: Cost,
}

impl Solution {
    pub fn new(problem: &Problem, schedule: Schedule) -> Self {
        let cost = schedule.cost(problem);
        Self { schedule, cost }
    }
}

impl Schedule {
    /// Nothing but the castings, each as early as its caster allows.
    pub(super) fn castings_only(problem: &Problem) -> Self {
        let mut schedule = Self::default();
        for charge in &problem.charges {
            let start = charge.previous.map_or(charge.head, |previous| {
                schedule.casting_start(previous) + problem.charges[previous].spacing
            });
            let task = charge.casting_task;
            schedule.visits.push(vec![Visit { task, start }]);
        }
        schedule
    }

    /// A schedule from each charge's `(machine, start)` pairs, transfers included, if they follow
    /// its route. The times need not be feasible.
    pub fn from_machines(problem: &Problem, charges: &[Vec<(usize, Time)>]) -> Option<Self> {
        let follow = |(stops, charge): (&Vec<(usize, Time)>, &Charge)| {
            let mut choices = std::slice::from_ref(&charge.casting_task);
            let mut visits = Vec::new();
            for &(machine, start) in stops.iter().rev() {
                let task = *(choices.iter()).find(|&&t| problem.task(t).machine == machine)?;
                visits.push(Visit { task, start });
                choices = problem.routes.before(task);
            }
            visits.reverse();
            choices.is_empty().then_some(visits)
        };
        let visits: Option<Vec<_>> = charges.iter().zip(&problem.charges).map(follow).collect();
        let visits = visits.filter(|visits| visits.len() == problem.charges.len())?;
        Some(Self { visits })
    }

    pub(super) fn casting_start(&self, charge: usize) -> Time {
        let visits = &self.visits[charge];
        visits[visits.len() - 1].start
    }

    pub(super) fn start(&self) -> Time {
        let starts = self.visits.iter().map(|visits| visits[0].start);
        starts.min().unwrap_or(0)
    }

    pub(super) fn end(&self, problem: &Problem) -> Time {
        let ends = (problem.charges.iter().enumerate())
            .map(|(index, charge)| self.casting_start(index) + charge.casting);
        ends.max().unwrap_or(0)
    }

    /// The objective.
    pub fn cost(&self, problem: &Problem) -> Cost {
        let waits = (self.visits.iter()).map(|visits| Cost::from(waiting(problem, visits)));
        (problem.weights).cost(self.end(problem) - self.start(), waits.sum())
    }

    /// The operations, charge by charge.
    pub fn operations(&self, problem: &Problem) -> Vec<Operation> {
        let zero = self.start();
        let mut operations = Vec::new();
        for (charge, visits) in self.visits.iter().enumerate() {
            for (place, visit) in visits.iter().enumerate() {
                let task = problem.task(visit.task);
                let done = visit.start + task.time;
                let (end, waiting) = match visits.get(place + 1) {
                    Some(next) => (next.start, next.start - done),
                    None if problem.charges[charge].unbroken_within.is_none() => (done, 0),
                    None => (self.casting_start(charge + 1), 0),
                };
                operations.push(Operation {
                    charge,
                    step: (!task.transfer).then_some(task.step),
                    machine: task.machine,
                    start: visit.start - zero,
                    end: end - zero,
                    waiting,
                });
            }
        }
        operations
    }
}

/// How long a charge waits in all.
pub(super) fn waiting(problem: &Problem, visits: &[Visit]) -> Time {
    (visits.windows(2))
        .map(|pair| pair[1].start - pair[0].start - problem.task(pair[0].task).time)
        .sum()
}

/// Each task before the casting, with the start and end of its hold on its resources.
pub(super) fn holds<'a>(
    problem: &'a Problem,
    visits: &'a [Visit],
) -> impl Iterator<Item = (&'a Task, Time, Time)> {
    visits.windows(2).map(|pair| {
        let (task, start) = (problem.task(pair[0].task), pair[0].start);
        let done = start + task.time;
        (task, start, if task.tower { done } else { pair[1].start })
    })
}

pub(super) fn progress(iteration: u64, best: Option<Cost>, lower_bound: Cost) -> Progress {
    Progress {
        iteration,
        best: best.map(|cost| cost as f64),
        violations: 0,
        lower_bound: Some(lower_bound as f64),
    }
}
