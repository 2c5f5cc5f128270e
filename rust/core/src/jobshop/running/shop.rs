//! An instance with its rules, and the state from which it is planned.

use std::ops::Range;

use super::hours::Hours;
use super::started::{Cause, Conflict, keep_started};
use super::timetable::{Front, Timetable};
use crate::jobshop::problem::{Criterion, Problem, Time};
use crate::random::Rng;

/// Where the previous plan had an operation.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    /// Its machine, which may no longer exist.
    pub machine: usize,
    /// Its start.
    pub start: Time,
}

/// Mode `b` starts at least `times[rows[a] + columns[b]]` after mode `a`, if it follows it directly.
#[derive(Clone, Debug)]
pub struct Setups {
    /// The machines' matrices over their families, one after another.
    pub times: Vec<Time>,
    /// Where each mode's row begins.
    pub rows: Vec<usize>,
    /// Each mode's family among those of its machine.
    pub columns: Vec<usize>,
}

/// What a running shop adds to a [`Problem`].
#[derive(Clone, Debug)]
pub struct Rules {
    /// Each job's earliest start.
    pub release: Vec<Time>,
    /// Each job's due date.
    pub due: Vec<Time>,
    /// What each job costs for a tick that it ends after its due date.
    pub late_costs: Vec<f64>,
    /// Each machine's working hours.
    pub hours: Vec<Hours>,
    /// The times between operations on one machine.
    pub setups: Setups,
    /// Each operation's place in the previous plan.
    pub previous: Vec<Option<Placement>>,
    /// What the previous plan started before this time stays, and nothing else starts before it.
    pub now: Time,
    /// Whether an operation under way that runs into downtime is planned anew, or is a conflict.
    pub restart: bool,
    /// The price of each machine and of each start that differs from the previous plan.
    pub change_cost: f64,
    /// Times that differ by no more than this are the same but for rounding.
    pub slack: Time,
}

/// A problem and its rules, of which only the operations that have not started are planned.
#[derive(Debug)]
pub struct Shop {
    pub(super) problem: Problem,
    pub(super) rules: Rules,
    /// The modes and times of the operations that have started.
    pub(super) started: Timetable,
    pub(super) front: Front,
    /// The operations to plan.
    pub(super) free: Vec<usize>,
    /// The modes that each operation to plan can use.
    pub(super) choices: Vec<Vec<usize>>,
    /// Each mode's earliest start as the first operation to plan on its machine.
    pub(super) openings: Vec<Time>,
}

impl Shop {
    /// Fails if the operations that have started break a rule.
    ///
    /// # Panics
    /// If the rules' sizes do not suit the problem.
    pub fn new(problem: Problem, rules: Rules) -> Result<Self, Conflict> {
        assert_eq!(rules.previous.len(), problem.operations());
        assert_eq!(rules.hours.len(), problem.machines);
        let (started, front, openings) = keep_started(&problem, &rules)?;
        let usable = |&mode: &usize| {
            let mode = problem.modes[mode];
            rules.hours[mode.machine].can_hold(mode.duration)
        };
        let choices: Vec<Vec<_>> = (0..problem.operations())
            .map(|operation| problem.modes_of(operation).filter(usable).collect())
            .collect();
        if let Some(operation) = choices.iter().position(Vec::is_empty) {
            let cause = Cause::Length;
            return Err(Conflict { operation, cause });
        }
        let mut shop = Self {
            problem,
            rules,
            started,
            front,
            free: Vec::new(),
            choices,
            openings,
        };
        let free = (0..shop.problem.jobs()).flat_map(|job| shop.left_of(&shop.front, job));
        shop.free = free.collect();
        Ok(shop)
    }

    /// The operations of `job` that lie beyond `front`.
    pub(super) fn left_of(&self, front: &Front, job: usize) -> Range<usize> {
        front.next[job]..self.problem.last_of(job) + 1
    }

    pub(super) fn any_free(&self, rng: &mut Rng) -> usize {
        self.free[rng.usize(..self.free.len())]
    }

    /// The scale of times in this shop. It is never 0.
    pub(super) fn mean_duration(&self) -> f64 {
        let total: Time = self.problem.shortest.iter().sum();
        (total as f64 / self.problem.operations() as f64).max(1.0)
    }

    /// Whether changes cost anything, so that it may pay to hold an operation back.
    pub(super) fn prices_changes(&self) -> bool {
        self.rules.change_cost > 0.0
    }

    /// The start until which `operation` waits if it is held.
    pub(super) fn hold_of(&self, operation: usize) -> Time {
        self.rules.previous[operation].map_or(0, |placement| placement.start)
    }

    pub(super) fn changes_machine(&self, operation: usize, mode: usize) -> bool {
        let machine = self.problem.modes[mode].machine;
        self.rules.previous[operation].is_some_and(|placement| placement.machine != machine)
    }

    #[inline]
    pub(super) fn changes_start(&self, operation: usize, start: Time) -> bool {
        let differs = |placement: Placement| (placement.start - start).abs() > self.rules.slack;
        self.rules.previous[operation].is_some_and(differs)
    }

    pub(super) fn changes(&self, operation: usize, mode: usize, start: Time) -> usize {
        usize::from(self.changes_machine(operation, mode))
            + usize::from(self.changes_start(operation, start))
    }

    pub(super) fn lateness_cost(&self, job_ends: &[Time]) -> f64 {
        let jobs = job_ends.iter().zip(&self.rules.due);
        (jobs.zip(&self.rules.late_costs))
            .map(|((end, due), cost)| (end - due).max(0) as f64 * cost)
            .sum()
    }

    /// The objective of a schedule with these ends of jobs, workloads and number of changes.
    pub(super) fn value(&self, job_ends: &[Time], loads: &[Time], changes: usize) -> f64 {
        self.problem.value(job_ends.iter().copied(), loads)
            + self.lateness_cost(job_ends)
            + self.rules.change_cost * changes as f64
    }

    /// What the objective gains for a tick by which `job` ends before `end`, at most.
    pub(super) fn urgency(&self, job: usize, end: Time, makespan: Time) -> f64 {
        let objective = self.problem.objective;
        let share = match objective.criterion {
            Criterion::Makespan => f64::from(end == makespan),
            Criterion::Completion => self.problem.priorities[job],
        };
        objective.time * share + self.rules.late_costs[job] * f64::from(end > self.rules.due[job])
    }
}

impl Setups {
    /// No setups between any of this many modes.
    pub fn none(modes: usize) -> Self {
        Self {
            times: vec![0],
            rows: vec![0; modes],
            columns: vec![0; modes],
        }
    }

    #[inline]
    pub(super) fn between(&self, first: usize, second: usize) -> Time {
        self.times[self.rows[first] + self.columns[second]]
    }
}
