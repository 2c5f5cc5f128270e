//! Small shops for tests.

use super::problem::{Criterion, Mode, Objective, Problem, Time};
use crate::random::stream;

pub const MAKESPAN: Objective = weighted(Criterion::Makespan, 1.0, 0.0, 0.0);

pub const OBJECTIVES: [Objective; 5] = [
    MAKESPAN,
    weighted(Criterion::Makespan, 0.5, 0.3, 0.2),
    weighted(Criterion::Makespan, 0.0, 1.0, 0.0),
    weighted(Criterion::Completion, 1.0, 0.0, 0.0),
    weighted(Criterion::Completion, 0.7, 0.2, 0.1),
];

const fn weighted(criterion: Criterion, time: f64, max_load: f64, total_load: f64) -> Objective {
    Objective {
        criterion,
        time,
        max_load,
        total_load,
    }
}

/// Jobs of operations of `(machine, duration)` pairs, on three machines.
pub fn shop<Job, Operation>(jobs: &[Job], priorities: &[f64], objective: Objective) -> Problem
where
    Job: AsRef<[Operation]>,
    Operation: AsRef<[(usize, Time)]>,
{
    let operations = || jobs.iter().flat_map(Job::as_ref).map(Operation::as_ref);
    let sizes: Vec<_> = jobs.iter().map(|job| job.as_ref().len()).collect();
    let counts: Vec<_> = operations().map(<[_]>::len).collect();
    let modes = (operations().flatten()).map(|&(machine, duration)| Mode { machine, duration });
    Problem::new(
        3,
        &sizes,
        &counts,
        modes.collect(),
        priorities.to_vec(),
        objective,
    )
}

/// Some durations and priorities are zero, and jobs may return to a machine.
pub fn random_shop(
    seed: u64,
    jobs: usize,
    most_operations: usize,
    objective: Objective,
) -> Problem {
    let mut rng = stream(seed, 0);
    let longest = [2, 9, 40][rng.usize(..3)];
    let priorities: Vec<f64> = (0..jobs).map(|_| f64::from(rng.u8(..5)) / 3.0).collect();
    let mut routes = vec![Vec::new(); jobs];
    for route in &mut routes {
        for _ in 0..rng.usize(1..=most_operations) {
            let first = rng.usize(..3);
            let machines = (first..first + rng.usize(1..=3)).map(|machine| machine % 3);
            route.push(
                machines
                    .map(|m| (m, rng.i64(0..=longest)))
                    .collect::<Vec<_>>(),
            );
        }
    }
    shop(&routes, &priorities, objective)
}
