//! Schedules, and what a solver returns.

use super::calendar::Span;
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

/// The visits of each charge, in order. The last is its casting. Unless the problem is
/// dated, time has no fixed zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    pub(super) visits: Vec<Vec<Visit>>,
}

/// A line of a finished schedule.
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
    /// A cast that was proved impossible to make, alone or with the others that are under way.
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
    /// Nothing but the castings, each as early as its caster allows, on each cast's first caster.
    pub(super) fn castings_only(problem: &Problem) -> Self {
        Self::skeleton(problem, &vec![0; problem.casts.len()])
    }

    /// The settled charges, and of the others the castings alone, by the given way of each cast.
    pub(super) fn skeleton(problem: &Problem, ways: &[usize]) -> Self {
        let mut schedule = Self::default();
        let at_head = |task: usize| Visit {
            task,
            start: problem.task(task).head,
        };
        for (index, charge) in problem.charges.iter().enumerate() {
            let mut visits = vec![at_head(charge.castings[ways[charge.cast]])];
            if problem.is_settled(index) {
                while let Some(&task) = problem.routes.before(visits[0].task).first() {
                    visits.insert(0, at_head(task));
                }
            } else if let Some(previous) = charge.previous {
                let free = schedule.casting_start(previous) + problem.charges[previous].spacing;
                visits[0].start = free;
            }
            schedule.visits.push(visits);
        }
        schedule
    }

    /// A schedule from each charge's `(machine, start)` pairs, transfers included, if they follow
    /// its route. The times need not be feasible.
    pub fn from_machines(problem: &Problem, charges: &[Vec<(usize, Time)>]) -> Option<Self> {
        let visits: Option<Vec<_>> = (charges.iter().zip(&problem.charges))
            .map(|(stops, charge)| follow(problem, charge, stops))
            .collect();
        let visits = visits.filter(|visits| visits.len() == problem.charges.len())?;
        Some(Self { visits })
    }

    pub(super) fn casting(&self, charge: usize) -> Visit {
        let visits = &self.visits[charge];
        visits[visits.len() - 1]
    }

    /// When the casting ends, stretch included.
    pub(super) fn casting_end(&self, problem: &Problem, charge: usize) -> Time {
        if problem.charges[charge].ends_cast {
            self.casting_start(charge) + problem.task(self.casting(charge).task).time
        } else {
            self.casting_start(charge + 1)
        }
    }

    pub(super) fn casting_start(&self, charge: usize) -> Time {
        self.casting(charge).start
    }

    /// The moment from which the makespan counts.
    pub(super) fn origin(&self, problem: &Problem) -> Time {
        let starts = self.visits.iter().map(|visits| visits[0].start);
        if problem.is_dated {
            0
        } else {
            starts.min().unwrap_or(0)
        }
    }

    pub(super) fn end(&self, problem: &Problem) -> Time {
        let ends = (problem.casts.iter()).map(|cast| self.casting_end(problem, cast.end - 1));
        ends.max().unwrap_or(0)
    }

    /// The objective.
    pub fn cost(&self, problem: &Problem) -> Cost {
        let mut cost = (problem.weights).cost(self.end(problem) - self.origin(problem), 0);
        for (index, charge) in problem.charges.iter().enumerate() {
            cost += way_cost(problem, index, &self.visits[index]);
            for target in &charge.order.targets {
                cost += target.cost(self.casting_start(index), self.casting_end(problem, index));
            }
        }
        cost
    }

    /// The operations, charge by charge.
    pub fn operations(&self, problem: &Problem) -> Vec<Operation> {
        let zero = self.origin(problem);
        let mut operations = Vec::new();
        for (charge, visits) in self.visits.iter().enumerate() {
            for (place, visit) in visits.iter().enumerate() {
                let task = problem.task(visit.task);
                let done = visit.start + task.time;
                let (end, waiting) = match visits.get(place + 1) {
                    Some(next) => (next.start, next.start - done),
                    None => (self.casting_end(problem, charge), 0),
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

/// The visits of `(machine, start)` pairs, if they follow one of the charge's routes.
pub(super) fn follow(
    problem: &Problem,
    charge: &Charge,
    stops: &[(usize, Time)],
) -> Option<Vec<Visit>> {
    let mut choices = charge.castings.as_slice();
    let mut visits = Vec::new();
    for &(machine, start) in stops.iter().rev() {
        let task = *(choices.iter()).find(|&&t| problem.task(t).machine == machine)?;
        visits.push(Visit { task, start });
        choices = problem.routes.before(task);
    }
    visits.reverse();
    choices.is_empty().then_some(visits)
}

/// What a charge's waiting and changed machines cost.
pub(super) fn way_cost(problem: &Problem, charge: usize, visits: &[Visit]) -> Cost {
    let order = &problem.charges[charge].order;
    let prices = visits
        .iter()
        .map(|visit| order.price(problem.task(visit.task)));
    problem.weights.cost(0, waiting(problem, visits).into()) + prices.sum::<Cost>()
}

/// The machine and span of each operation, waiting included and stretch left out.
pub(super) fn stays<'a>(
    problem: &'a Problem,
    visits: &'a [Visit],
) -> impl Iterator<Item = (usize, Span)> {
    visits.iter().enumerate().map(|(place, visit)| {
        let task = problem.task(visit.task);
        let end = (visits.get(place + 1)).map_or(visit.start + task.time, |next| next.start);
        (task.machine, (visit.start, end))
    })
}

/// Whether a charge meets no downtime, and keeps the limits on the waiting after each step.
pub(super) fn keeps_limits(problem: &Problem, visits: &[Visit]) -> bool {
    let is_up = |(machine, span)| problem.calendar.outage(machine, span).is_none();
    let is_brief = |place: usize| {
        problem
            .task(visits[place].task)
            .max_waiting
            .is_none_or(|limit| {
                let next_step =
                    place + 1 + usize::from(problem.task(visits[place + 1].task).transfer);
                waiting(problem, &visits[place..=next_step]) <= limit
            })
    };
    stays(problem, visits).all(is_up) && (0..visits.len() - 1).all(is_brief)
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
