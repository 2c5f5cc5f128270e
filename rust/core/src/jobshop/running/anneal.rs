//! Simulated annealing.
//!
//! Objectives differ too much in scale for fixed temperatures. The temperature is steered instead,
//! so that the share of worsening moves that are accepted falls along a set curve.

use super::moves::{list_critical, make_move};
use super::rebuild::Rebuilder;
use super::schedule::Schedule;
use super::shop::Shop;
use super::timetable::{Timetable, improves};
use crate::random::Rng;

/// The factor by which the accepted share falls over a run. Further down the search is frozen, and
/// time there is wasted but for a short quench: the last share of the run, with its own factor.
const COOLING: f64 = 0.12;
const QUENCH: (f64, f64) = (0.15, 0.1);
/// Moves of single operations and of whole jobs between two adjustments of the temperature, which
/// are also the checks of the clock. The two kinds then take about equally long.
const BATCH: (u64, u64) = (64, 8);
/// The moves of single operations that take as long as one of whole jobs.
const COST_OF_REBUILD: u64 = 10;
/// Time saved anywhere helps the makespan, but helps only those late jobs that come after it.
const LATE_JOBS_HELPED: f64 = 0.3;
/// The logarithm of the largest factor by which one batch changes the temperature.
const STEERING: f64 = 0.1;
/// A rare accepted move can exceed its share many times over, and must not freeze the search.
const MAX_EXCESS: f64 = 2.0;
/// The first temperature, as a share of the cost of delaying by one operation. It is low, since
/// warming up is harmless and too hot a start wrecks the schedule.
const FIRST_TEMPERATURE: f64 = 0.003;
/// Accepted moves after which the order and the critical operations are brought up to date.
const MOVES_BETWEEN_SURVEYS: u32 = 8;

/// The settings of one run.
pub(super) struct Heat {
    /// The share of worsening moves accepted at first.
    pub acceptance: f64,
    /// The weight of machine time saved, which guides the many moves that leave the objective
    /// as it is. At 1 it counts as if it were spread evenly over the machines.
    pub thrift: f64,
}

/// Anneals from `start`, and returns the best timetable. `pace` is given the moves so far and the
/// best value; it returns the share of the run that has passed, and 1 to end it.
pub(super) fn anneal(
    shop: &Shop,
    prices: &[f64],
    start: &Timetable,
    heat: &Heat,
    rng: &mut Rng,
    pace: &dyn Fn(u64, f64) -> f64,
) -> Timetable {
    let schedule = Schedule::new(shop, prices, start);
    let cost_of_delay = cost_of_delay(&schedule);
    let scale = cost_of_delay * shop.mean_duration() + shop.rules.change_cost;
    let by_criterion = shop.problem.objective.time.min(cost_of_delay);
    let worth_of_time = by_criterion + LATE_JOBS_HELPED * (cost_of_delay - by_criterion);
    let mut chain = Chain {
        shop,
        prices,
        rebuilder: Rebuilder::new(shop, prices, start),
        current: start.clone(),
        best: start.clone(),
        energy: (schedule.value(), schedule.priced_time()),
        schedule,
        thrift: heat.thrift * worth_of_time / shop.problem.machines as f64,
        temperature: (FIRST_TEMPERATURE * scale).max(f64::MIN_POSITIVE),
        worsening: 0.0,
        expected: 0.0,
        rng,
    };
    let mut moves = 0;
    loop {
        let passed = pace(moves, chain.best.value);
        if passed >= 1.0 {
            return chain.best.timed(shop);
        }
        chain.shift(BATCH.0);
        chain.rebuild(BATCH.1);
        moves += BATCH.0 + COST_OF_REBUILD * BATCH.1;
        let quenched = (1.0 - (1.0 - passed) / QUENCH.0).max(0.0);
        chain.steer(heat.acceptance * COOLING.powf(passed) * QUENCH.1.powf(quenched));
    }
}

struct Chain<'a> {
    shop: &'a Shop,
    prices: &'a [f64],
    schedule: Schedule<'a>,
    rebuilder: Rebuilder<'a>,
    /// The schedule, as the rebuilder takes it.
    current: Timetable,
    best: Timetable,
    /// The schedule's value and priced time.
    energy: (f64, f64),
    thrift: f64,
    temperature: f64,
    /// The worsening moves since the temperature was last set, and the sum of their chances.
    worsening: f64,
    expected: f64,
    rng: &'a mut Rng,
}

impl Chain<'_> {
    fn accepts(&mut self, value: f64, priced_time: f64) -> bool {
        let rise = value - self.energy.0 + self.thrift * (priced_time - self.energy.1);
        let chance = (-rise / self.temperature).min(0.0).exp();
        if value > self.energy.0 && rise > 0.0 {
            self.worsening += 1.0;
            self.expected += chance;
        }
        let is_accepted = self.rng.f64() < chance;
        if is_accepted {
            self.energy = (value, priced_time);
        }
        is_accepted
    }

    fn steer(&mut self, acceptance: f64) {
        if self.worsening > 0.0 {
            let excess = self.expected / (self.worsening * acceptance) - 1.0;
            self.temperature *= (-STEERING * excess.min(MAX_EXCESS)).exp();
        }
        (self.worsening, self.expected) = (0.0, 0.0);
    }

    /// Tries moves of single operations.
    fn shift(&mut self, moves: u64) {
        let (mut marks, mut critical) = (Vec::new(), Vec::new());
        let mut unsurveyed = MOVES_BETWEEN_SURVEYS;
        for _ in 0..moves {
            if unsurveyed >= MOVES_BETWEEN_SURVEYS {
                self.schedule.sort_by_start();
                list_critical(&self.schedule, &mut marks, &mut critical);
                unsurveyed = 0;
            }
            if !make_move(&mut self.schedule, &critical, self.rng) {
                continue;
            }
            self.schedule.update_times();
            let value = self.schedule.value();
            if !self.accepts(value, self.schedule.priced_time()) {
                self.schedule.undo();
                continue;
            }
            self.schedule.keep();
            unsurveyed += 1;
            if improves(value, self.best.value) {
                self.schedule.copy_into(&mut self.best);
                self.best.value = value;
            }
        }
    }

    /// Tries moves of whole jobs.
    fn rebuild(&mut self, moves: u64) {
        self.schedule.sort_by_start();
        self.schedule.copy_into(&mut self.current);
        let makespan = self.schedule.job_ends.iter().copied().max().unwrap_or(0);
        let mut has_changed = false;
        for _ in 0..moves {
            self.rebuilder.vary(&self.current, makespan, self.rng);
            if self.accepts(self.rebuilder.table.value, self.rebuilder.priced_time) {
                std::mem::swap(&mut self.current, &mut self.rebuilder.table);
                has_changed = true;
                if improves(self.current.value, self.best.value) {
                    self.best.clone_from(&self.current);
                }
            }
        }
        if has_changed {
            self.schedule = Schedule::new(self.shop, self.prices, &self.current);
            debug_assert!(!improves(self.energy.0, self.schedule.value()));
            debug_assert!(!improves(self.schedule.value(), self.energy.0));
        }
    }
}

/// What the objective would lose if the whole shop were a tick late.
fn cost_of_delay(schedule: &Schedule) -> f64 {
    let shop = schedule.shop;
    let makespan = schedule.job_ends.iter().copied().max().unwrap_or(0);
    let last = schedule.job_ends.iter().position(|&end| end == makespan);
    let urgency = |(job, &end): (usize, _)| {
        // The makespan counts once, however many jobs end with it.
        shop.urgency(job, end, if Some(job) == last { makespan } else { -1 })
    };
    let objective = shop.problem.objective;
    let jobs: f64 = schedule.job_ends.iter().enumerate().map(urgency).sum();
    jobs + objective.max_load + objective.total_load
}
