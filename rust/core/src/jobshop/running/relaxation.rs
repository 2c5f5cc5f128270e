//! Lower bounds. Setups are left out of them, since a detour over a third family may avoid any.

use super::shop::Shop;
use super::timetable::Front;
use crate::jobshop::bound::{Bound, ROUNDING_MARGIN};
use crate::jobshop::problem::{Criterion, Time};

/// What remains beyond a front, if operations could share machines.
pub(super) struct Relaxed {
    job_ends: Vec<Time>,
    loads: Vec<Time>,
    /// The work that has a choice of machines, in its quickest modes.
    loose_work: Time,
    changes: usize,
}

impl Relaxed {
    /// No operation beyond `front` starts before `earliest`.
    pub fn new(shop: &Shop, front: &Front, earliest: Time) -> Self {
        let mut relaxed = Self {
            job_ends: front.job_ends.clone(),
            loads: front.loads.clone(),
            loose_work: 0,
            changes: front.changes,
        };
        for job in 0..shop.problem.jobs() {
            for operation in shop.left_of(front, job) {
                let (mut end, mut changes) = (Time::MAX, usize::MAX);
                for &index in &shop.choices[operation] {
                    let mode = shop.problem.modes[index];
                    let hours = &shop.rules.hours[mode.machine];
                    let ready = relaxed.job_ends[job].max(front.machine_ends[mode.machine]);
                    let ready = ready.max(earliest);
                    end = end.min(hours.fit(ready, mode.duration).end);
                    if shop.prices_changes() {
                        let hold = shop.hold_of(operation) - shop.rules.slack;
                        let start = hours.fit(ready.max(hold), mode.duration).start;
                        changes = changes.min(shop.changes(operation, index, start));
                    }
                }
                relaxed.job_ends[job] = end;
                relaxed.changes += if shop.prices_changes() { changes } else { 0 };
                if let [only] = shop.choices[operation][..] {
                    let mode = shop.problem.modes[only];
                    relaxed.loads[mode.machine] += mode.duration;
                } else {
                    relaxed.loose_work += shop.problem.shortest[operation];
                }
            }
        }
        relaxed
    }

    pub fn value(&self, shop: &Shop) -> f64 {
        shop.value(&self.job_ends, &self.loads, self.changes)
            + shop.problem.objective.total_load * self.loose_work as f64
    }
}

/// A bound for the whole shop. `plain` is that of its problem without the rules.
pub(super) fn lower_bound(shop: &Shop, plain: &Bound) -> f64 {
    let (problem, relaxed) = (&shop.problem, Relaxed::new(shop, &shop.front, 0));
    let penalties =
        shop.lateness_cost(&relaxed.job_ends) + shop.rules.change_cost * relaxed.changes as f64;
    let mut value = relaxed.value(shop);

    // Some job ends last, and no sooner than the machines can get through the work.
    let drained = drained(shop, plain);
    let open = (0..problem.jobs()).filter(|&job| !shop.left_of(&shop.front, job).is_empty());
    let makespan = relaxed.job_ends.iter().copied().max().unwrap_or(0);
    let extra_if_last = open.map(|job| {
        let (end, due) = (relaxed.job_ends[job], shop.rules.due[job]);
        let later = match problem.objective.criterion {
            Criterion::Makespan => (drained - makespan).max(0) as f64,
            Criterion::Completion => (drained - end).max(0) as f64 * problem.priorities[job],
        };
        let more_late = (drained - end.max(due)).max(0);
        problem.objective.time * later + shop.rules.late_costs[job] * more_late as f64
    });
    value += extra_if_last.reduce(f64::min).unwrap_or(0.0);
    value.max(plain.value + penalties)
}

/// The first time by which the machines can have done the work that is left: each machine what
/// only it can do, and all together everything, with their time valued at several prices.
fn drained(shop: &Shop, plain: &Bound) -> Time {
    let problem = &shop.problem;
    let mut forced = vec![0; problem.machines];
    // The least time before each machine's first operation, and after its last.
    let mut margins = vec![(Time::MAX / 4, Time::MAX / 4); problem.machines];
    for job in 0..problem.jobs() {
        let left = shop.left_of(&shop.front, job);
        let mut head = shop.front.job_ends[job];
        let mut tail: Time = problem.shortest[left.clone()].iter().sum();
        for operation in left {
            tail -= problem.shortest[operation];
            for &index in &shop.choices[operation] {
                let mode = problem.modes[index];
                let (before, after) = &mut margins[mode.machine];
                *before = head.max(shop.openings[index]).min(*before);
                *after = tail.min(*after);
                if shop.choices[operation].len() == 1 {
                    forced[mode.machine] += mode.duration;
                }
            }
            head += problem.shortest[operation];
        }
    }
    let capacity = |machine: usize, end: Time| {
        let (before, after) = margins[machine];
        shop.rules.hours[machine].capacity(before, end - after)
    };
    let alone = (0..problem.machines).map(|m| first_time(|end| capacity(m, end) >= forced[m]));
    // The relaxation's own shares are what the prices have above their flat half.
    let shares = plain.prices.iter().map(|price| (price - 0.5).max(0.0));
    let price_lists = [vec![1.0; problem.machines], shares.collect()];
    let together = price_lists.iter().map(|prices| {
        let priced = |&index: &usize| {
            let mode = problem.modes[index];
            prices[mode.machine] * mode.duration as f64
        };
        let cheapest = |&o: &usize| shop.choices[o].iter().map(priced).fold(f64::MAX, f64::min);
        let work = shop.free.iter().map(cheapest).sum::<f64>() * (1.0 - ROUNDING_MARGIN);
        first_time(|end| {
            let offered = (prices.iter().enumerate()).map(|(m, p)| p * capacity(m, end) as f64);
            offered.sum::<f64>() >= work
        })
    });
    alone.chain(together).max().unwrap_or(0)
}

/// The least time of which `is_enough` holds. It must hold of all later ones.
fn first_time(is_enough: impl Fn(Time) -> bool) -> Time {
    let (mut low, mut high) = (0, 0);
    while !is_enough(high) {
        (low, high) = (high + 1, 2 * high + 1);
    }
    while low < high {
        let middle = low + (high - low) / 2;
        if is_enough(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    high
}
