//! Ruin and recreate: a few jobs are taken out, and put back where they delay the others least.
//!
//! Letting one job overtake another takes a move on every machine that they share, and all but the
//! last make matters worse. This does it in one step.

mod insertion;

use super::hours::{NO_WINDOW, Span};
use super::shop::Shop;
use super::timetable::Timetable;
use crate::jobshop::problem::{Criterion, Time};
use crate::random::Rng;

/// Jobs taken out at most. More seldom go back as well as they were.
const MAX_JOBS: usize = 5;

/// Works on a timetable whose order may lack the last operations of some jobs.
pub(super) struct Rebuilder<'a> {
    shop: &'a Shop,
    prices: &'a [f64],
    pub table: Timetable,
    /// As in the annealing's schedule.
    pub priced_time: f64,
    /// Each mode's last working time, in which it fits without a search.
    windows: Vec<Span>,
    job_ends: Vec<Time>,
    /// The first operation of each job that is not in the order.
    cuts: Vec<usize>,
    /// Each operation's latest start that costs nothing.
    latest: Vec<Time>,
    /// The ranks of each machine's operations.
    queues: Vec<Vec<usize>>,
    loads: Vec<Time>,
    changes: usize,
    inserted: Vec<(usize, usize)>,
}

impl<'a> Rebuilder<'a> {
    pub fn new(shop: &'a Shop, prices: &'a [f64], table: &Timetable) -> Self {
        let problem = &shop.problem;
        Self {
            shop,
            prices,
            table: table.clone(),
            priced_time: 0.0,
            windows: vec![NO_WINDOW; problem.modes.len()],
            job_ends: shop.front.job_ends.clone(),
            cuts: (0..problem.jobs())
                .map(|j| problem.last_of(j) + 1)
                .collect(),
            latest: vec![0; problem.operations()],
            queues: vec![Vec::new(); problem.machines],
            loads: shop.front.loads.clone(),
            changes: 0,
            inserted: Vec::new(),
        }
    }

    /// Sets `table` to a variant of `from`, whose order must be sorted by start.
    pub fn vary(&mut self, from: &Timetable, makespan: Time, rng: &mut Rng) {
        let problem = &self.shop.problem;
        self.table.modes.clone_from(&from.modes);
        self.table.held.clone_from(&from.held);
        let jobs = self.ruin(from, rng);
        let is_kept = |&&operation: &&usize| operation < self.cuts[problem.job_of[operation]];
        self.table.order.clear();
        self.table.order.extend(from.order.iter().filter(is_kept));
        self.retime();
        for job in jobs {
            self.survey(makespan);
            self.insert(job, rng);
            self.retime();
        }
        self.table.value = self.shop.value(&self.job_ends, &self.loads, self.changes);
    }

    /// Cuts jobs that run at about the same time, and returns them in the order of their return.
    fn ruin(&mut self, from: &Timetable, rng: &mut Rng) -> Vec<usize> {
        let (shop, order) = (self.shop, &from.order);
        let (centre, reach) = (rng.usize(..order.len()), 2 * shop.problem.machines);
        let nearby = centre.saturating_sub(reach)..(centre + reach).min(order.len());
        let mut jobs = Vec::new();
        let takes_whole_jobs = rng.bool();
        for _ in 0..rng.usize(1..=MAX_JOBS) {
            let operation = order[rng.usize(nearby.clone())];
            let job = shop.problem.job_of[operation];
            let first = shop.front.next[job];
            let cut = if takes_whole_jobs {
                first
            } else {
                rng.usize(first..=operation)
            };
            self.cuts[job] = self.cuts[job].min(cut);
            if !jobs.contains(&job) {
                jobs.push(job);
            }
        }
        jobs
    }

    /// Times the order and sorts it by start.
    fn retime(&mut self) {
        let (shop, table) = (self.shop, &mut self.table);
        self.job_ends.copy_from_slice(&shop.front.job_ends);
        self.loads.copy_from_slice(&shop.front.loads);
        (self.changes, self.priced_time) = (0, 0.0);
        // Until the survey, a queue holds only its machine's last operation.
        self.queues.iter_mut().for_each(Vec::clear);
        for rank in 0..table.order.len() {
            let operation = table.order[rank];
            let (job, index) = (shop.problem.job_of[operation], table.modes[operation]);
            let mode = shop.problem.modes[index];
            let last = self.queues[mode.machine].pop();
            self.queues[mode.machine].push(operation);
            let setup = last.map_or(0, |last| {
                shop.rules.setups.between(table.modes[last], index)
            });
            let set_up = last.map_or(shop.openings[index], |last| table.ends[last] + setup);
            let hold = if table.held[operation] {
                shop.hold_of(operation)
            } else {
                0
            };
            let ready = self.job_ends[job].max(set_up).max(hold);
            let hours = &shop.rules.hours[mode.machine];
            let (start, end) = hours.fit_near(&mut self.windows[index], ready, mode.duration);
            (
                table.starts[operation],
                table.ends[operation],
                self.job_ends[job],
            ) = (start, end, end);
            self.loads[mode.machine] += mode.duration;
            self.priced_time += self.prices[mode.machine] * (mode.duration + setup) as f64;
            if shop.prices_changes() {
                self.changes += shop.changes(operation, index, start);
            }
            let mut place = rank;
            while place > 0 && table.starts[table.order[place - 1]] > start {
                table.order[place] = table.order[place - 1];
                place -= 1;
            }
            table.order[place] = operation;
        }
    }

    /// Works out the queues, and how late each operation may start.
    fn survey(&mut self, makespan: Time) {
        let (shop, table) = (self.shop, &self.table);
        self.queues.iter_mut().for_each(Vec::clear);
        for (rank, &operation) in table.order.iter().enumerate().rev() {
            let (job, mode) = (shop.problem.job_of[operation], table.modes[operation]);
            let (start, end) = (table.starts[operation], table.ends[operation]);
            let mut latest_end = if operation + 1 < self.cuts[job] {
                self.latest[operation + 1]
            } else {
                let missing = &shop.problem.shortest[operation + 1..=shop.problem.last_of(job)];
                free_until(shop, job, makespan) - missing.iter().sum::<Time>()
            };
            let queue = &mut self.queues[shop.problem.modes[mode].machine];
            if let Some(next) = queue.last().map(|&rank| table.order[rank]) {
                let setup = shop.rules.setups.between(mode, table.modes[next]);
                latest_end = latest_end.min(self.latest[next] - setup);
            }
            queue.push(rank);
            if end <= self.windows[mode].1 {
                latest_end = latest_end.min(self.windows[mode].1);
            }
            let is_in_place = shop.prices_changes() && start == shop.hold_of(operation);
            let slack = if is_in_place {
                0
            } else {
                (latest_end - end).max(0)
            };
            self.latest[operation] = start + slack;
        }
        self.queues.iter_mut().for_each(|queue| queue.reverse());
    }
}

/// The time until which `job` may end at no cost.
fn free_until(shop: &Shop, job: usize, makespan: Time) -> Time {
    let objective = shop.problem.objective;
    let by_criterion = match objective.criterion {
        _ if objective.time == 0.0 => Time::MAX / 2,
        Criterion::Makespan => makespan,
        Criterion::Completion => 0,
    };
    let is_due = shop.rules.late_costs[job] > 0.0;
    by_criterion.min(if is_due {
        shop.rules.due[job]
    } else {
        Time::MAX
    })
}
