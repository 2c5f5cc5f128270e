//! The anytime search: runs in each of which the temperature falls. A run goes on from the last
//! one's outcome for as long as that helps; then the search starts afresh, mostly from two elites.

mod blending;
mod descent;
mod elites;
mod gait;
mod lateness;
mod mix;
mod moves;
mod neighbours;
mod route;
mod state;
mod trackers;
mod walk;
mod weights;

use std::sync::{Mutex, OnceLock, PoisonError};

use blending::Blender;
pub(super) use blending::Merge;
use elites::Elites;
use gait::Gait;
pub(super) use neighbours::Neighbours;
use state::State;
use trackers::Aim;
use walk::Walk;
use weights::HEAVIEST_VIOLATION;

use super::day::Day;
use super::model::Value;
use super::precision::Precision;
use super::record::Record;
use crate::control::Control;
use crate::random;

/// A run cools to this share of its gait's heat, and spends this last share of its batches as much
/// colder again, to settle.
const COOLING: f64 = 0.1;
const SETTLING: f64 = 0.1;
/// A run's outcome is the best that it sees with this share of its batches left. Before that, it
/// would only see its origin again.
const COUNTED_SHARE: f64 = 0.7;
/// A run that goes on from another is this much longer, so that a large day gets a slow cooling.
const CONTINUED_LENGTH: f64 = 1.2;
/// While merging its outcome still gains, a run is shorter instead, down to this share of the first.
const MERGED_LENGTH: f64 = 0.8;
const SHORTEST_LENGTH: f64 = 0.25;
/// One run without a gain is borne for each so many coils, since a fresh start costs more with size.
const COILS_PER_FAILURE: usize = 60;
/// A hint starts cooler, to keep its outline, and a shaken sequence hotter, to forget more.
const HINTED_HEAT: f64 = 0.25;
const SHAKEN_HEAT: f64 = 2.0;
/// The temperature and the least weight, in typical steps, until there is a feasible sequence. A
/// cheap order is smooth and has few places for a coil that must move, so cost must hardly count.
const SEEKING: (f64, f64) = (10.0, 100.0);
pub(super) const MOST_COILS_SELDOM_STUCK: usize = 200;
/// Weights start at this many typical steps, and later runs begin with no more.
const FIRST_WEIGHT: f64 = 20.0;
/// Without a feasible sequence, one run in so many minds the cost and one counts the breaches, in
/// case there is none.
const RUNS_PER_TURN: usize = 4;

/// What the searches on all threads share.
pub(super) struct Guides {
    by_cost: Neighbours,
    /// By the relaxation's prices, once those are known.
    pub by_price: OnceLock<Neighbours>,
    elites: Mutex<Elites>,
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
            elites: Mutex::default(),
        })
    }
}

/// One fall of the temperature.
#[derive(Default)]
struct Run {
    gait: usize,
    length: f64,
    temperature: f64,
    cooling: f64,
    batches_left: usize,
    /// Whether it stays hot, and ends at the first feasible sequence.
    is_seeking: bool,
}

pub(super) struct Search<'a> {
    day: &'a Day<'a>,
    record: &'a Record<'a>,
    guides: &'a Guides,
    walk: Walk<'a>,
    gaits: [Gait; 2],
    run: Run,
    runs: usize,
    /// The best outcome since the last fresh start, and the runs that have failed to beat it.
    base: (Vec<usize>, Value),
    failures: usize,
    blender: Blender<'a>,
    /// Whether each batch counts towards the caller's limit on iterations.
    pub counts_iterations: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        day: &'a Day,
        record: &'a Record,
        guides: &'a Guides,
        merger: Box<dyn Merge + 'a>,
        seed: (u64, usize),
    ) -> Self {
        let rng = random::stream(seed.0, seed.1 as u64);
        Self {
            day,
            record,
            guides,
            walk: Walk::new(day, &record.control, &guides.by_cost, record.best(), rng),
            gaits: Gait::both(day),
            run: Run::default(),
            runs: 0,
            base: (Vec::new(), Value::WORST),
            failures: 0,
            blender: Blender::new(merger),
            counts_iterations: false,
        }
    }

    /// Searches for about this much work, or until the run is stopped.
    pub fn advance(&mut self, mut work: u64) {
        while work > 0 && !self.record.control.should_stop() {
            if self.run.batches_left == 0 {
                self.next_run();
            }
            let done = self.batch();
            self.blender.earn(done);
            work = work.saturating_sub(done);
            if self.counts_iterations {
                self.record.count_iteration();
            }
        }
    }

    fn next_run(&mut self) {
        if self.runs == 0 {
            return self.start_afresh();
        }
        if self.run.is_seeking {
            self.walk.best = self.record.best();
        }
        let outcome = self.walk.best.1;
        let is_clearly_below = |one: Value, other: Value| {
            let objective = Precision::proving(other.objective);
            one < Value { objective, ..other }
        };
        let (has_gained, has_lost) = (
            is_clearly_below(outcome, self.base.1),
            is_clearly_below(self.base.1, outcome),
        );
        if has_gained {
            std::mem::swap(&mut self.base, &mut self.walk.best);
        }
        let merged = self.blender.blend(&self.base, &self.walk.best);
        let merged = merged.map(|sequence| (self.record.offer(&sequence), sequence));
        let merged = merged.filter(|merged| merged.0 < self.base.1);
        let (gait, has_merged) = (&mut self.gaits[self.run.gait], merged.is_some());
        if let Some((value, sequence)) = merged {
            self.base = (sequence, value);
        } else if !has_gained && outcome.is_feasible() {
            gait.note_failure(!has_lost, self.blender.is_ready());
        }
        self.failures = if has_gained || has_merged {
            0
        } else {
            self.failures + 1
        };
        if self.failures < (self.day.depot / COILS_PER_FAILURE).max(1) {
            let factor = if has_merged {
                MERGED_LENGTH
            } else {
                CONTINUED_LENGTH
            };
            self.run.length = (self.run.length * factor)
                .max(SHORTEST_LENGTH * gait.length)
                .max(2.0);
            self.begin_run(&self.base.0.clone(), 1.0);
        } else {
            self.start_afresh();
        }
    }

    /// Files the outcome so far, and starts from a hint, from two elites or from a shaken sequence.
    fn start_afresh(&mut self) {
        self.blender.begin_afresh();
        if let Some(merged) = self.blender.blend(&self.record.best(), &self.base) {
            self.record.hint(merged);
        }
        let mut elites = (self.guides.elites.lock()).unwrap_or_else(PoisonError::into_inner);
        if self.runs > 0 {
            let is_good = elites.offer(self.day, &self.base.0, self.base.1);
            self.gaits[self.run.gait].note_outcome(is_good);
        }
        self.run.gait = usize::from(self.gaits[1].lead() < self.gaits[0].lead());
        self.run.length = self.gaits[self.run.gait].length;
        (self.base.1, self.failures) = (Value::WORST, 0);
        let (best, value) = self.record.best();
        let bred = || (elites.is_full()).then(|| elites.offspring(self.day, &mut self.walk.rng));
        let hint = self.record.take_hint();
        let boost = if hint.is_some() { HINTED_HEAT } else { 1.0 };
        let origin = hint.or_else(bred);
        drop(elites);
        if origin.is_some() || self.runs == 0 || !value.is_feasible() {
            return self.begin_run(&origin.unwrap_or(best), boost);
        }
        self.walk.state.load(&best);
        self.walk.shake();
        let shaken = self.walk.state.route.sequence().to_vec();
        self.begin_run(&shaken, SHAKEN_HEAT);
    }

    fn begin_run(&mut self, origin: &[usize], boost: f64) {
        let (walk, run) = (&mut self.walk, &mut self.run);
        let (is_feasible, turn) = (self.record.value().is_feasible(), self.runs % RUNS_PER_TURN);
        let aim = match !is_feasible && (self.record.is_infeasible() || turn == RUNS_PER_TURN - 1) {
            true => Aim::FewBreaches,
            false => Aim::NoBreach,
        };
        // A small day mostly becomes feasible in passing, so its first run minds the cost.
        let is_due =
            turn < RUNS_PER_TURN - 2 && (self.runs > 0 || self.day.depot > MOST_COILS_SELDOM_STUCK);
        run.is_seeking = !is_feasible && aim == Aim::NoBreach && is_due;
        if aim == walk.state.aim {
            walk.state.load(origin);
        } else {
            walk.state = State::new(self.day, origin, aim);
        }
        let by_price = self.guides.by_price.get().filter(|_| aim == Aim::NoBreach);
        walk.neighbours = by_price.unwrap_or(&self.guides.by_cost);
        // Steps shrink as the first runs improve the sequence.
        if self.runs < RUNS_PER_TURN {
            walk.measure_step();
        }
        let (lightest, heaviest) = match (run.is_seeking, is_feasible) {
            (true, _) => (SEEKING.1, HEAVIEST_VIOLATION),
            (_, false) => (FIRST_WEIGHT, HEAVIEST_VIOLATION),
            (_, true) if self.runs == 0 => (FIRST_WEIGHT, FIRST_WEIGHT),
            (_, true) => (1.0, FIRST_WEIGHT),
        };
        let step = walk.step;
        (walk.state).set_weights(|weight, _| weight.clamp(lightest * step, heaviest * step));
        (run.temperature, run.cooling) = match run.is_seeking {
            true => (SEEKING.0 * step, 1.0),
            false => (
                boost * self.gaits[run.gait].heat * step,
                (COOLING / boost).powf(1.0 / run.length),
            ),
        };
        run.batches_left = run.length as usize;
        self.runs += 1;
        walk.best = (origin.to_vec(), Value::WORST);
        if self.gaits[run.gait].hops && !run.is_seeking {
            self.gaits[run.gait].work += walk.settle() as f64;
            self.record.offer(&walk.best.0);
        }
    }

    fn batch(&mut self) -> u64 {
        let (gait, run, walk) = (
            &mut self.gaits[self.run.gait],
            &mut self.run,
            &mut self.walk,
        );
        if run.batches_left == (run.length * COUNTED_SHARE) as usize {
            walk.best = (walk.state.route.sequence().to_vec(), walk.state.value());
        }
        let is_settling = (run.batches_left as f64) < run.length * SETTLING;
        let temperature = run.temperature * if is_settling { COOLING } else { 1.0 };
        let before = walk.best.1;
        let work = match gait.hops && !run.is_seeking {
            true => walk.hop(temperature),
            false => walk.anneal(temperature),
        };
        if walk.best.1 < before && walk.best.1 < self.record.value() {
            self.record.offer(&walk.best.0);
        }
        gait.work += work as f64;
        run.temperature *= run.cooling;
        run.batches_left -= 1;
        if run.is_seeking && self.record.value().is_feasible() {
            run.batches_left = 0;
        }
        weights::adapt(&mut walk.state, run.temperature, walk.step);
        work
    }
}
