//! Lower bounds on the objective.

use std::collections::BinaryHeap;

use super::problem::{Criterion, Problem, Time};
use crate::control::Control;

/// Updates of the machines' prices. The bound has all but stopped rising by then.
const PRICE_ROUNDS: usize = 1000;
/// The first update's step, and the share of it that is left in the last. Large steps find the
/// scarce machines, and small ones settle their prices.
const PRICE_STEP: (f64, f64) = (0.5, 0.002);
/// Modes that one pricing may look at, so that large shops keep their time for the search.
const PRICE_WORK: usize = 10_000_000;
/// Far above the rounding error of a sum over all operations.
pub(super) const ROUNDING_MARGIN: f64 = 1e-10;

pub(super) struct Bound {
    pub value: f64,
    /// How scarce each machine's time is. The mean is 1.
    pub prices: Vec<f64>,
}

/// Work that only one machine can do, with the least time before and after it in its job.
#[derive(Clone, Copy)]
struct Task {
    job: usize,
    head: Time,
    duration: Time,
    tail: Time,
}

/// A bound that holds however early `control` stops it.
pub(super) fn lower_bound(problem: &Problem, control: &Control) -> Bound {
    let objective = problem.objective;
    let (forced, margins) = survey(problem);
    let no_margins = vec![0; problem.machines];
    let (balanced, shares) = price_machines(problem, &no_margins, 1.0, 0.0, control);
    let forced_loads = (forced.iter()).map(|tasks| tasks.iter().map(|task| task.duration).sum());
    let max_load = forced_loads.fold(round_up(balanced), Time::max);
    let total_load = problem.shortest.iter().sum();

    let time = match objective.criterion {
        Criterion::Makespan => {
            let jobs = (0..problem.jobs()).map(|job| problem.length_of(job));
            let machines = forced.into_iter().map(preemptive_makespan);
            let plain = jobs.chain(machines).fold(max_load, Time::max);
            // A machine may stay unused, so its margin counts only up to a known bound.
            let margins: Vec<Time> = margins.iter().map(|&margin| margin.min(plain)).collect();
            let (padded, _) = price_machines(problem, &margins, 1.0, 0.0, control);
            plain.max(round_up(padded)) as f64
        }
        Criterion::Completion => completion_bound(problem, &forced),
    };
    let mut value = objective.value(time, max_load, total_load);
    if objective.total_load > 0.0 {
        // The least total and the least maximum seldom come from the same assignment.
        let together = |max_weight| {
            price_machines(
                problem,
                &no_margins,
                max_weight,
                objective.total_load,
                control,
            )
            .0
        };
        value = value.max(objective.time * time + together(objective.max_load));
        if objective.criterion == Criterion::Makespan {
            value = value.max(together(objective.time + objective.max_load));
        }
    }
    // Half of a price is flat, because the relaxation finds most machines worth nothing.
    let prices = (shares.iter()).map(|share| (1.0 + share * shares.len() as f64) / 2.0);
    Bound {
        value,
        prices: prices.collect(),
    }
}

fn round_up(bound: f64) -> Time {
    (bound * (1.0 - ROUNDING_MARGIN)).ceil() as Time
}

/// Each machine's forced tasks, and the least time that it idles at both ends if it is used.
fn survey(problem: &Problem) -> (Vec<Vec<Task>>, Vec<Time>) {
    let mut forced = vec![Vec::new(); problem.machines];
    let mut idle = vec![(Time::MAX / 2, Time::MAX / 2); problem.machines];
    for job in 0..problem.jobs() {
        let (mut head, mut tail) = (0, problem.length_of(job));
        for operation in problem.operations_of(job) {
            let duration = problem.shortest[operation];
            tail -= duration;
            let modes = &problem.modes[problem.modes_of(operation)];
            for mode in modes {
                let (before, after) = idle[mode.machine];
                idle[mode.machine] = (before.min(head), after.min(tail));
            }
            if let [only] = modes {
                forced[only.machine].push(Task {
                    job,
                    head,
                    duration,
                    tail,
                });
            }
            head += duration;
        }
    }
    (forced, idle.iter().map(|(a, b)| a + b).collect())
}

/// Bounds `max_weight * max(margin + load) + total_weight * sum(load)` over all assignments.
///
/// A maximum is at least any weighted mean, and under a mean every operation simply takes its
/// cheapest mode. Multiplicative updates look for the best shares, which are returned too.
fn price_machines(
    problem: &Problem,
    margins: &[Time],
    max_weight: f64,
    total_weight: f64,
    control: &Control,
) -> (f64, Vec<f64>) {
    let mut shares = vec![1.0 / problem.machines as f64; problem.machines];
    let mut best = (0.0, shares.clone());
    let rounds = (PRICE_WORK / problem.modes.len()).clamp(1, PRICE_ROUNDS);
    let (mut step, decay) = (PRICE_STEP.0, PRICE_STEP.1.powf(1.0 / rounds as f64));
    for _ in 0..rounds {
        if control.should_stop() {
            break;
        }
        let mut spans = margins.to_vec();
        let mut value: f64 = (shares.iter().zip(margins))
            .map(|(share, &margin)| max_weight * share * margin as f64)
            .sum();
        for operation in 0..problem.operations() {
            let modes = &problem.modes[problem.modes_of(operation)];
            let mut cheapest = (f64::INFINITY, modes[0]);
            for &mode in modes {
                let cost =
                    (max_weight * shares[mode.machine] + total_weight) * mode.duration as f64;
                if cost < cheapest.0 {
                    cheapest = (cost, mode);
                }
            }
            value += cheapest.0;
            spans[cheapest.1.machine] += cheapest.1.duration;
        }
        if value > best.0 {
            best = (value, shares.clone());
        }
        let longest = spans.iter().copied().fold(1, Time::max) as f64;
        for (share, &span) in shares.iter_mut().zip(&spans) {
            *share *= (step * span as f64 / longest).exp();
        }
        let sum: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= sum);
        step *= decay;
    }
    best
}

/// Jackson's rule: with interruptions allowed, always running the longest tail is optimal.
fn preemptive_makespan(mut tasks: Vec<Task>) -> Time {
    tasks.sort_unstable_by_key(|task| task.head);
    let mut released = BinaryHeap::new();
    let (mut now, mut makespan) = (0, 0);
    for (index, task) in tasks.iter().enumerate() {
        now = now.max(task.head);
        released.push((task.tail, task.duration));
        let next_release = tasks.get(index + 1).map_or(Time::MAX, |next| next.head);
        while let Some((tail, left)) = released.pop() {
            if now + left > next_release {
                released.push((tail, now + left - next_release));
                now = next_release;
                break;
            }
            now += left;
            makespan = makespan.max(now + tail);
        }
    }
    makespan
}

/// The best of three relaxations: no job waits; all machines pooled; one machine alone.
fn completion_bound(problem: &Problem, forced: &[Vec<Task>]) -> f64 {
    let lengths: Vec<Time> = (0..problem.jobs()).map(|j| problem.length_of(j)).collect();
    let unhindered = problem.criterion_value(lengths.iter().copied());
    let priority = |job: usize| problem.priorities[job];

    // Eastman, Even and Isaacs (1964). A job cannot use two machines at once, hence the half.
    let pooled = smith_rule((0..lengths.len()).map(|job| (priority(job), lengths[job])));
    let pooled = (pooled - unhindered / 2.0) / problem.machines as f64 + unhindered / 2.0;

    let alone = forced.iter().map(|tasks| {
        let release = tasks.iter().map(|task| task.head).min().unwrap_or(0);
        let jobs = || tasks.chunk_by(|a, b| a.job == b.job);
        let work = |own: &[Task]| own.iter().map(|task| task.duration).sum();
        let queueing = smith_rule(jobs().map(|own| (priority(own[0].job), work(own))));
        let around = jobs().map(|own| {
            let last = own[own.len() - 1];
            priority(last.job) * (release + last.tail - lengths[last.job]) as f64
        });
        unhindered + queueing + around.sum::<f64>()
    });
    alone.fold(unhindered.max(pooled), f64::max)
}

/// The least weighted sum of completion times of `(weight, duration)` pairs on one machine.
fn smith_rule(jobs: impl Iterator<Item = (f64, Time)>) -> f64 {
    let mut jobs: Vec<_> = jobs.filter(|&(weight, _)| weight > 0.0).collect();
    jobs.sort_unstable_by(|a, b| (a.1 as f64 / a.0).total_cmp(&(b.1 as f64 / b.0)));
    let mut now = 0;
    let costs = jobs.iter().map(|&(weight, duration)| {
        now += duration;
        weight * now as f64
    });
    costs.sum()
}
