//! An instance and its objective.

use std::ops::Range;

/// Times are whole numbers, so that comparisons between paths are exact.
pub type Time = i64;

/// Weighted sums that differ by less than this share count as equal.
const TOLERANCE: f64 = 1e-9;

/// One way to run an operation.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    /// The machine that it takes.
    pub machine: usize,
    /// For how long.
    pub duration: Time,
}

/// The first term of the objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// The latest completion time.
    Makespan,
    /// The sum of the jobs' completion times, each multiplied by its priority.
    Completion,
}

/// A weighted sum to minimise. No weight is negative.
#[derive(Clone, Copy, Debug)]
pub struct Objective {
    /// What `time` weighs.
    pub criterion: Criterion,
    /// Weight of the criterion.
    pub time: f64,
    /// Weight of the busiest machine's workload.
    pub max_load: f64,
    /// Weight of the sum of all workloads.
    pub total_load: f64,
}

impl Objective {
    pub(super) fn value(&self, time: f64, max_load: Time, total_load: Time) -> f64 {
        self.time * time + self.max_load * max_load as f64 + self.total_load * total_load as f64
    }

    pub(super) fn weighs_loads(&self) -> bool {
        self.max_load > 0.0 || self.total_load > 0.0
    }

    pub(super) fn is_plain_makespan(&self) -> bool {
        self.criterion == Criterion::Makespan && !self.weighs_loads()
    }

    /// Whether `value` is lower than `other` by more than rounding can explain.
    pub(super) fn improves(&self, value: f64, other: f64) -> bool {
        value
            < other
                * if self.is_plain_makespan() {
                    1.0
                } else {
                    1.0 - TOLERANCE
                }
    }
}

/// Operations are numbered job by job, and modes operation by operation.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(super) machines: usize,
    pub(super) modes: Vec<Mode>,
    pub(super) job_of: Vec<usize>,
    pub(super) priorities: Vec<f64>,
    pub(super) objective: Objective,
    /// The duration of each operation's quickest mode.
    pub(super) shortest: Vec<Time>,
    job_starts: Vec<usize>,
    mode_starts: Vec<usize>,
}

impl Problem {
    /// `job_sizes` counts each job's operations, and `mode_counts` each operation's modes.
    ///
    /// # Panics
    /// If a count is zero, the counts do not fit together, or a mode is out of range.
    pub fn new(
        machines: usize,
        job_sizes: &[usize],
        mode_counts: &[usize],
        modes: Vec<Mode>,
        priorities: Vec<f64>,
        objective: Objective,
    ) -> Self {
        let (job_starts, mode_starts) = (starts(job_sizes), starts(mode_counts));
        assert!(!job_sizes.is_empty() && priorities.len() == job_sizes.len());
        assert_eq!(job_starts.last(), Some(&mode_counts.len()));
        assert_eq!(mode_starts.last(), Some(&modes.len()));
        assert!(!job_sizes.contains(&0) && !mode_counts.contains(&0));
        assert!((modes.iter()).all(|mode| mode.machine < machines && mode.duration >= 0));
        let job_of = (job_sizes.iter().enumerate())
            .flat_map(|(job, &size)| std::iter::repeat_n(job, size))
            .collect();
        let shortest = (mode_starts.windows(2))
            .filter_map(|ends| modes[ends[0]..ends[1]].iter().map(|m| m.duration).min())
            .collect();
        Self {
            machines,
            modes,
            job_of,
            priorities,
            objective,
            shortest,
            job_starts,
            mode_starts,
        }
    }

    pub(super) fn jobs(&self) -> usize {
        self.priorities.len()
    }

    pub(super) fn operations(&self) -> usize {
        self.job_of.len()
    }

    pub(super) fn operations_of(&self, job: usize) -> Range<usize> {
        self.job_starts[job]..self.job_starts[job + 1]
    }

    pub(super) fn first_of(&self, job: usize) -> usize {
        self.job_starts[job]
    }

    pub(super) fn last_of(&self, job: usize) -> usize {
        self.job_starts[job + 1] - 1
    }

    pub(super) fn modes_of(&self, operation: usize) -> Range<usize> {
        self.mode_starts[operation]..self.mode_starts[operation + 1]
    }

    /// The least time in which `job` can be done.
    pub(super) fn length_of(&self, job: usize) -> Time {
        self.shortest[self.operations_of(job)].iter().sum()
    }

    /// The objective of a schedule with these completion times of jobs and workloads of machines.
    pub(super) fn value(&self, completions: impl Iterator<Item = Time>, loads: &[Time]) -> f64 {
        let time = self.criterion_value(completions);
        let max_load = loads.iter().copied().max().unwrap_or(0);
        self.objective.value(time, max_load, loads.iter().sum())
    }

    pub(super) fn criterion_value(&self, completions: impl Iterator<Item = Time>) -> f64 {
        match self.objective.criterion {
            Criterion::Makespan => completions.max().unwrap_or(0) as f64,
            Criterion::Completion => (completions.zip(&self.priorities))
                .map(|(end, priority)| end as f64 * priority)
                .sum(),
        }
    }
}

fn starts(sizes: &[usize]) -> Vec<usize> {
    let ends = sizes.iter().scan(0, |end, size| {
        *end += size;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}
