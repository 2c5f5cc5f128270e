//! Randomised greedy schedules, from which the tabu search starts.

use super::plan::Plan;
use super::problem::{Criterion, Problem, Time};
use crate::random::Rng;

/// Idle periods tried on one machine before an operation goes to its end.
const MAX_GAPS_TRIED: usize = 16;
/// The range of the weight of a mode's priced duration against its end time.
const THRIFT: (f64, f64) = (0.25, 64.0);

/// The idle periods of one machine, in order. The last has no end.
#[derive(Clone)]
struct Gaps(Vec<(Time, Time)>);

impl Gaps {
    /// An early gap that holds `duration` from `ready` on, and the start in it.
    fn find(&self, ready: Time, duration: Time) -> (usize, Time) {
        let first = self.0.partition_point(|gap| gap.1 < ready + duration);
        let fits = |&index: &usize| self.0[index].0.max(ready) + duration <= self.0[index].1;
        let last = self.0.len() - 1;
        let index = (first..last)
            .take(MAX_GAPS_TRIED)
            .find(fits)
            .unwrap_or(last);
        (index, self.0[index].0.max(ready))
    }

    fn fill(&mut self, index: usize, start: Time, end: Time) {
        let (from, to) = self.0[index];
        let rest = [(from, start), (end, to)];
        (self.0).splice(index..=index, rest.into_iter().filter(|gap| gap.0 < gap.1));
    }
}

/// Places the operations, the most urgent first, where they end early and use little scarce time.
/// `noise`, from 0 to 1, blurs the urgency.
pub(super) fn greedy_plan(problem: &Problem, prices: &[f64], noise: f64, rng: &mut Rng) -> Plan {
    let thrift = THRIFT.0 * (THRIFT.1 / THRIFT.0).powf(rng.f64());
    let mut gaps = vec![Gaps(vec![(0, Time::MAX)]); problem.machines];
    let mut job_ends = vec![0; problem.jobs()];
    let mut modes = vec![0; problem.operations()];
    let mut spans = vec![(0, 0); problem.operations()];
    for operation in by_urgency(problem, noise, rng) {
        let job = problem.job_of[operation];
        let mut best = (f64::INFINITY, 0, 0, 0);
        for index in problem.modes_of(operation) {
            let mode = problem.modes[index];
            let (gap, start) = gaps[mode.machine].find(job_ends[job], mode.duration);
            let price = thrift * prices[mode.machine];
            let cost = start as f64 + (1.0 + price) * mode.duration as f64;
            if cost < best.0 {
                best = (cost, index, gap, start);
            }
        }
        let (_, index, gap, start) = best;
        let mode = problem.modes[index];
        job_ends[job] = start + mode.duration;
        gaps[mode.machine].fill(gap, start, job_ends[job]);
        modes[operation] = index;
        spans[operation] = (start, job_ends[job]);
    }
    Plan::sorted_by(problem, modes, |operation| spans[operation])
}

/// Most work remaining first for the makespan; Smith's ratio of whole jobs for completion times.
fn by_urgency(problem: &Problem, noise: f64, rng: &mut Rng) -> Vec<usize> {
    let mut keys = Vec::with_capacity(problem.operations());
    for job in 0..problem.jobs() {
        let blur = 1.0 + noise * (rng.f64() - 0.5);
        let length = problem.length_of(job) as f64;
        let mut remaining = length;
        for operation in problem.operations_of(job) {
            keys.push(match problem.objective.criterion {
                Criterion::Makespan => -blur * remaining,
                Criterion::Completion => -blur * problem.priorities[job] / length.max(1.0),
            });
            remaining -= problem.shortest[operation] as f64;
        }
    }
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    order
}
