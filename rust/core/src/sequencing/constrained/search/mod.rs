//! Simulated annealing in runs of growing length, with a penalty for each constraint that adapts
//! until the search spends most of its time on sequences that keep it.

mod mix;
mod moves;
mod neighbours;
mod route;
mod state;
mod trackers;

use std::sync::OnceLock;

use mix::Mix;
use moves::Drawer;
pub(super) use neighbours::Neighbours;
use route::Move;
use state::State;
use trackers::Aim;

use super::day::Day;
use super::model::Value;
use super::record::Record;
use crate::control::Control;
use crate::random::{self, Rng};

/// Temperature and penalties change after a batch of this many moves for each coil.
const MOVES_PER_COIL: usize = 8;
/// Small days get this many all the same, or the bookkeeping would outweigh the moves.
const LEAST_MOVES_PER_BATCH: usize = 400;
/// A penalty rises faster than it falls, so that its constraint holds about 70 % of the time.
const WEIGHT_RISE: f64 = 1.1;
const WEIGHT_FALL: f64 = 0.96;
/// A breach weighs at most this many typical steps, which is as good as a ban.
const HEAVIEST_BREACH: f64 = 1e3;
/// A violation must outweigh the breaches that it could save.
const HEAVIEST_VIOLATION: f64 = 1e6;
/// Moves drawn to find the size of a typical step.
const PROBES: usize = 2000;
/// In the units of the simplex's work, roughly nanoseconds.
const WORK_PER_MOVE: u64 = 60;
const WORK_PER_MOVED_COIL: u64 = 10;
/// Thresholds are drawn from a table of this size, since a logarithm costs as much as a move.
const THRESHOLDS: usize = 1024;

/// The neighbours by cost, and by the relaxation's prices once those are known.
pub(super) struct Guides {
    by_cost: Neighbours,
    pub by_price: OnceLock<Neighbours>,
}

impl Guides {
    /// None if `control` stops the work.
    pub fn new(day: &Day, control: &Control) -> Option<Self> {
        let cost = |from: usize, to: usize| {
            let (tail, head) = day.ends(from, to);
            day.arc(tail, head)
        };
        Some(Self {
            by_cost: Neighbours::new(day, cost, control)?,
            by_price: OnceLock::new(),
        })
    }
}

/// One fall of the temperature.
struct Run {
    temperature: f64,
    cooling: f64,
    batches_left: usize,
    best: Vec<usize>,
    value: Value,
    origin: Value,
    is_reheat: bool,
    is_offered: bool,
}

pub(super) struct Search<'a> {
    day: &'a Day<'a>,
    record: &'a Record<'a>,
    guides: &'a Guides,
    state: State<'a>,
    rng: Rng,
    mix: Mix,
    thresholds: Vec<f64>,
    /// The median worsening of the objective by a move, once it has been measured.
    step: f64,
    record_value: Value,
    heat: f64,
    base: (Vec<usize>, Value),
    run: Run,
    runs: usize,
    run_length: f64,
    /// Whether each batch counts towards the caller's limit on iterations.
    pub counts_iterations: bool,
}

impl<'a> Search<'a> {
    pub fn new(day: &'a Day, record: &'a Record, guides: &'a Guides, seed: (u64, usize)) -> Self {
        let (best, value) = record.best();
        let threshold = |index: usize| -((index as f64 + 0.5) / THRESHOLDS as f64).ln();
        Self {
            day,
            record,
            guides,
            state: State::new(day, &best, Aim::NoBreach),
            rng: random::stream(seed.0, seed.1 as u64),
            mix: Mix::new(day),
            thresholds: (0..THRESHOLDS).map(threshold).collect(),
            step: 1.0,
            run: Run {
                temperature: 0.0,
                cooling: 1.0,
                batches_left: 0,
                best,
                value,
                origin: value,
                is_reheat: false,
                is_offered: true,
            },
            record_value: value,
            heat: tune!("H0", 0.1),
            base: (Vec::new(), Value::WORST),
            runs: 0,
            run_length: tune!("L0", 30.0),
            counts_iterations: false,
        }
    }

    /// Searches for about this much work, or until the run is stopped.
    pub fn advance(&mut self, mut work: u64) {
        while work > 0 && !self.record.control.should_stop() {
            if self.run.batches_left == 0 {
                self.begin_run();
            }
            work = work.saturating_sub(self.batch());
            if self.counts_iterations {
                self.record.count_iteration();
            }
        }
    }

    fn neighbours(&self) -> &'a Neighbours {
        let by_price = self.guides.by_price.get();
        (by_price.filter(|_| self.state.aim == Aim::NoBreach)).unwrap_or(&self.guides.by_cost)
    }

    fn begin_run(&mut self) {
        let (best, value) = self.record.best();
        let is_hopeless = self.record.is_infeasible() || self.runs % 4 == 3;
        let aim = match !value.is_feasible() && is_hopeless {
            true => Aim::FewBreaches,
            false => Aim::NoBreach,
        };
        let hint = self.record.take_hint();
        let (outcome, origin) = (self.run.value, self.run.origin);
        if self.run.is_reheat && outcome.is_feasible() && origin.is_feasible() {
            let noise = origin.objective * 1e-9;
            if outcome.objective > origin.objective + noise {
                self.heat /= tune!("DOWN", 1.15);
            } else if outcome.objective >= origin.objective - noise {
                self.heat *= tune!("UP", 1.15);
            }
            self.heat = self.heat.clamp(1e-5, 10.0);
        }
        let is_reheat = hint.is_none() && self.rng.f64() >= tune!("PHOT", 0.2);
        let heat = self.heat
            * match hint {
                Some(_) => 0.5,
                None if is_reheat => 1.0,
                None => tune!("HOT", 4.0).powf(self.rng.f64()),
            };
        if outcome <= self.base.1 || self.rng.f64() < tune!("PWALK", 0.3) {
            self.base = (std::mem::take(&mut self.run.best), outcome);
        }
        if self.rng.f64() < tune!("PBEST", 0.1) || !self.base.1.is_feasible() {
            self.base = (best, value);
        }
        let origin = hint.unwrap_or_else(|| self.base.0.clone());
        if aim == self.state.aim {
            self.state.load(&origin);
        } else {
            self.state = State::new(self.day, &origin, aim);
            self.state.set_weights(|_, _| self.step);
        }
        if (self.runs + 1).is_power_of_two() {
            let weights = self.state.weights();
            self.step = self.typical_step().unwrap_or(self.step);
            self.state.restore_weights(&weights);
        }
        let (lightest, heaviest) = (
            self.step * tune!("W0", 1.0),
            self.step * tune!("W1", 1000.0),
        );
        self.state
            .set_weights(|weight, _| weight.clamp(lightest, heaviest));
        self.runs += 1;
        self.run_length *= tune!("GROW", 1.1);
        self.run = Run {
            temperature: heat * self.step,
            cooling: (tune!("TEND", 0.1) * self.heat / heat).powf(1.0 / self.run_length),
            batches_left: self.run_length as usize,
            best: origin,
            value: Value::WORST,
            origin: self.base.1,
            is_reheat,
            is_offered: true,
        };
    }

    /// The median worsening by a move that breaks nothing new.
    fn typical_step(&mut self) -> Option<f64> {
        const BAN: f64 = 1e100;
        (self.state).set_weights(|_, is_broken| if is_broken { f64::MIN_POSITIVE } else { BAN });
        let (mut change, mut steps) = (Move::default(), Vec::new());
        let noise = self.state.value().objective * 1e-9;
        let neighbours = self.neighbours();
        for _ in 0..PROBES {
            let kind = self.mix.draw_evenly(&mut self.rng);
            let drawn = Drawer::new(self.day, neighbours, &self.state.route, &mut self.rng)
                .draw(kind, &mut change);
            let delta = drawn.and_then(|()| self.state.price(&change, BAN / 2.0));
            steps.extend(delta.filter(|&delta| delta > noise.max(1.0 / BAN)));
        }
        let middle = (steps.len() as f64 * tune!("Q", 0.5)) as usize;
        (!steps.is_empty()).then(|| *steps.select_nth_unstable_by(middle, f64::total_cmp).1)
    }

    /// Tries a batch of moves at one temperature, and returns the work done.
    fn batch(&mut self) -> u64 {
        let moves = LEAST_MOVES_PER_BATCH.max(MOVES_PER_COIL * self.day.depot);
        let (neighbours, mut change) = (self.neighbours(), Move::default());
        let mut work = moves as u64 * WORK_PER_MOVE;
        let is_ending = (self.run.batches_left as f64) < self.run_length * tune!("QUENCH", 0.1);
        let temperature = self.run.temperature * if is_ending { 0.1 } else { 1.0 };
        for tried in 1..=moves {
            // A batch on thousands of coils takes too long to go without a look at the clock.
            if tried % 1024 == 0 && self.record.control.should_stop() {
                break;
            }
            let bits = self.rng.u32(..) as usize;
            let kind = self.mix.draw(bits);
            let mut drawer = Drawer::new(self.day, neighbours, &self.state.route, &mut self.rng);
            if drawer.draw(kind, &mut change).is_none() {
                continue;
            }
            let limit = temperature * self.thresholds[(bits >> 16) % THRESHOLDS];
            let Some(delta) = self.state.price(&change, limit) else {
                continue;
            };
            self.mix.reward(kind, delta.abs() / self.run.temperature);
            self.state.apply(&change, delta);
            work += (self.state.route.end - change.from) as u64 * WORK_PER_MOVED_COIL;
            let value = self.state.value();
            if value < self.run.value && (self.run.batches_left as f64) < self.run_length * 0.7
                || value < self.record_value
            {
                self.record_value = self.record_value.min(value);
                (self.run.value, self.run.is_offered) = (value, false);
                self.state.route.sequence().clone_into(&mut self.run.best);
            }
        }
        if !std::mem::replace(&mut self.run.is_offered, true) {
            self.record.offer(&self.run.best);
        }
        self.mix.adapt();
        self.adapt_weights();
        self.run.temperature *= self.run.cooling;
        self.run.batches_left -= 1;
        work
    }

    fn adapt_weights(&mut self) {
        let (step, lightest) = (self.step, self.run.temperature.min(self.step));
        let (rise, fall) = (tune!("RISE", WEIGHT_RISE), tune!("FALL", WEIGHT_FALL));
        let adapted = |weight: f64, is_broken: bool, heaviest: f64| {
            (weight * if is_broken { rise } else { fall }).clamp(lightest, heaviest * step)
        };
        let (weight, is_broken) = (self.state.violation_weight, self.state.violations > 0);
        let mut violation_weight = adapted(weight, is_broken, HEAVIEST_VIOLATION);
        (self.state).set_weights(|weight, is_broken| adapted(weight, is_broken, HEAVIEST_BREACH));
        if self.state.aim == Aim::FewBreaches {
            // Every breach counts the same, and any violation counts for more.
            let weights = self.state.tracked.iter().map(|tracked| tracked.weight);
            let heaviest = weights.fold(0.0, f64::max);
            self.state.set_weights(|_, _| heaviest);
            violation_weight = violation_weight.max(heaviest);
        }
        self.state.violation_weight = violation_weight;
        self.state.recount();
    }
}
