//! The first population. The rules are those of Kacem et al. (2002) and Pezzella et al. (2008).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Firefly, Params, Version};
use crate::control::Control;
use crate::jobshop::problem::{Problem, Time};
use crate::random::Rng;

pub fn random_firefly(problem: &Problem, rng: &mut Rng) -> Firefly {
    let modes = (0..problem.operations()).map(|operation| rng.usize(problem.modes_of(operation)));
    Firefly {
        modes: modes.collect(),
        jobs: random_sequence(problem, rng),
        value: f64::INFINITY,
    }
}

pub struct Initializer<'a> {
    problem: &'a Problem,
    params: Params,
    /// The global minimum rule has no randomness, so it runs once.
    global_minimum: Vec<usize>,
}

impl<'a> Initializer<'a> {
    /// `None` if `control` stops it.
    pub fn new(problem: &'a Problem, params: Params, control: &Control) -> Option<Self> {
        let global_minimum = match params.version {
            Version::Plain => Vec::new(),
            _ => assign_by_global_minimum(problem, control)?,
        };
        Some(Self {
            problem,
            params,
            global_minimum,
        })
    }

    pub fn firefly(&self, index: usize, rng: &mut Rng) -> Firefly {
        let (problem, params) = (self.problem, &self.params);
        if params.version == Version::Plain {
            return random_firefly(problem, rng);
        }
        let modes = if (index as f64 + 0.5) < params.global_minimum * params.population as f64 {
            self.global_minimum.clone()
        } else {
            assign_in_random_order(problem, rng)
        };
        let draw = rng.f64();
        let jobs = if draw < params.most_work {
            most_remaining(problem, |o| problem.modes[modes[o]].duration, rng)
        } else if draw < params.most_work + params.most_operations {
            most_remaining(problem, |_| 1, rng)
        } else if draw < params.most_work + params.most_operations + params.priority {
            by_priority(problem, rng)
        } else {
            random_sequence(problem, rng)
        };
        Firefly {
            modes,
            jobs,
            value: f64::INFINITY,
        }
    }
}

/// Repeatedly fixes the mode whose duration plus its machine's workload is the least of all.
fn assign_by_global_minimum(problem: &Problem, control: &Control) -> Option<Vec<usize>> {
    let mut queues = vec![BinaryHeap::new(); problem.machines];
    for operation in 0..problem.operations() {
        for index in problem.modes_of(operation) {
            let mode = problem.modes[index];
            queues[mode.machine].push(Reverse((mode.duration, operation, index)));
        }
    }
    // An entry may name an operation that is taken, but it never overstates its machine's best.
    let mut machines: BinaryHeap<_> = (queues.iter().enumerate())
        .filter_map(|(machine, queue)| Some(Reverse((queue.peek()?.0.0, machine))))
        .collect();
    let mut loads = vec![0; problem.machines];
    let mut modes = vec![None; problem.operations()];
    while let Some(Reverse((_, machine))) = machines.pop() {
        if control.should_stop() {
            return None;
        }
        let Reverse((duration, operation, index)) = queues[machine].pop()?;
        if modes[operation].is_none() {
            modes[operation] = Some(index);
            loads[machine] += duration;
        }
        if let Some(Reverse((next, ..))) = queues[machine].peek() {
            machines.push(Reverse((loads[machine] + next, machine)));
        }
    }
    modes.into_iter().collect()
}

/// Takes the operations in random order, each to where its duration plus the workload is least.
fn assign_in_random_order(problem: &Problem, rng: &mut Rng) -> Vec<usize> {
    let mut operations: Vec<usize> = (0..problem.operations()).collect();
    let mut machine_ranks: Vec<usize> = (0..problem.machines).collect();
    rng.shuffle(&mut operations);
    rng.shuffle(&mut machine_ranks);
    let mut loads = vec![0; problem.machines];
    let mut modes = vec![0; problem.operations()];
    for operation in operations {
        let best = problem.modes_of(operation).min_by_key(|&index| {
            let mode = problem.modes[index];
            (
                loads[mode.machine] + mode.duration,
                machine_ranks[mode.machine],
            )
        });
        modes[operation] = best.expect("every operation has a mode");
        let mode = problem.modes[modes[operation]];
        loads[mode.machine] += mode.duration;
    }
    modes
}

fn random_sequence(problem: &Problem, rng: &mut Rng) -> Vec<usize> {
    let mut jobs = problem.job_of.clone();
    rng.shuffle(&mut jobs);
    jobs
}

/// Always continues the job whose remaining operations have the largest sum of `size`.
fn most_remaining(problem: &Problem, size: impl Fn(usize) -> Time, rng: &mut Rng) -> Vec<usize> {
    let mut entries = Vec::with_capacity(problem.operations());
    for job in 0..problem.jobs() {
        let mut remaining = 0;
        for operation in problem.operations_of(job).rev() {
            remaining += size(operation);
            entries.push((Reverse(remaining), rng.u32(..), job));
        }
    }
    entries.sort_unstable();
    entries.into_iter().map(|entry| entry.2).collect()
}

/// Whole jobs, the highest priority first.
fn by_priority(problem: &Problem, rng: &mut Rng) -> Vec<usize> {
    let mut jobs: Vec<usize> = (0..problem.jobs()).collect();
    rng.shuffle(&mut jobs);
    jobs.sort_by(|&a, &b| problem.priorities[b].total_cmp(&problem.priorities[a]));
    let whole = |&job: &usize| problem.operations_of(job).map(move |_| job);
    jobs.iter().flat_map(whole).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobshop::testing::{MAKESPAN, shop};

    #[test]
    fn the_global_minimum_rule_counts_the_workload() {
        let jobs: [&[&[_]]; 2] = [&[&[(0, 3), (1, 4)]], &[&[(0, 2), (1, 9)]]];
        let problem = shop(&jobs, &[1.0, 1.0], MAKESPAN);
        let modes = assign_by_global_minimum(&problem, &Control::unlimited());
        assert_eq!(modes, Some(vec![1, 2]));
    }

    #[test]
    fn dispatching_rules_order_the_jobs() {
        let jobs: [&[&[_]]; 2] = [&[&[(0, 1)], &[(0, 2)], &[(0, 2)]], &[&[(0, 3)]]];
        let problem = shop(&jobs, &[0.2, 0.8], MAKESPAN);
        let rng = &mut Rng::with_seed(0);
        assert_eq!(
            most_remaining(&problem, |o| problem.shortest[o], rng),
            [0, 0, 1, 0]
        );
        assert_eq!(most_remaining(&problem, |_| 1, rng)[..2], [0, 0]);
        assert_eq!(by_priority(&problem, rng), [1, 0, 0, 0]);
    }
}
