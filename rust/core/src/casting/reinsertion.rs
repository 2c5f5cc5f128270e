//! The thorough move: take some charges out and insert them again while every time may change.

use super::annealing::Annealing;
use super::insertion::{Inserter, Limits};
use super::problem::Problem;
use super::schedule::Schedule;
use super::timing::Timing;
use super::{ANY_COST, Time};
use crate::control::Control;
use crate::random::Rng;

const MAX_REMOVED: usize = 7;
const CAST_MOVE_SHARE: f64 = 0.2;
const BRANCHES_PER_STEP: u64 = 6;
// These three are in casting times.
const MAX_NOISE: f64 = 0.5;
const MAX_CAST_SHIFT: f64 = 8.0;
const NEIGHBOUR_BLUR: f64 = 2.0;

pub(super) struct Reinsertion<'a> {
    timing: Timing<'a>,
    inserter: Inserter,
    pace: f64,
    removed: Vec<usize>,
}

impl<'a> Reinsertion<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            timing: Timing::new(problem),
            inserter: Inserter::default(),
            pace: problem.pace(),
            removed: Vec::new(),
        }
    }

    /// Effort so far, in a measure that does not depend on the clock.
    pub fn work(&self) -> u64 {
        self.timing.network.work
    }

    /// Gives the current schedule its best times.
    pub fn retime(&mut self, state: &mut Annealing, control: &Control) {
        if self.timing.load(&state.current.schedule, &[], control) == Some(0) {
            // Cut short, it still leaves feasible times, and mostly better ones.
            self.timing.optimise(ANY_COST, control);
            self.accept(state);
        }
    }

    /// Makes one move.
    pub fn step(&mut self, state: &mut Annealing, control: &Control) {
        let ceiling = state.threshold();
        let (rng, schedule) = (&mut state.rng, &mut state.current.schedule);
        let shift = if rng.f64() < CAST_MOVE_SHARE {
            self.choose_cast(rng)
        } else {
            self.choose_neighbours(schedule, rng);
            0
        };
        move_castings(schedule, &self.removed, shift);
        let loaded = self.timing.load(schedule, &self.removed, control);
        move_castings(schedule, &self.removed, -shift);
        if loaded != Some(0) || !self.timing.optimise(ceiling, control) {
            return;
        }
        let noise = (rng.f64() * MAX_NOISE * self.pace) as Time;
        for &charge in &self.removed {
            let limits = Limits {
                ceiling,
                floor: 0,
                reach: 1,
                branches: BRANCHES_PER_STEP * self.timing.problem.stages(charge).len() as u64,
                noise,
            };
            let verdict = (self.inserter).insert(&mut self.timing, &[charge], limits, rng, control);
            if !verdict.inserted {
                return;
            }
            self.timing.network.commit();
        }
        self.accept(state);
        debug_assert_eq!(state.current.cost, self.timing.network.cost);
    }

    fn accept(&self, state: &mut Annealing) {
        self.timing.store(&mut state.current.schedule);
        state.current.cost = state.current.schedule.cost(self.timing.problem);
        state.keep_if_best();
    }

    /// Chooses a whole cast, and returns how far from its present time it should be tried.
    fn choose_cast(&mut self, rng: &mut Rng) -> Time {
        let casts = &self.timing.problem.casts;
        self.removed.clear();
        self.removed.extend(casts[rng.usize(..casts.len())].clone());
        if rng.bool() {
            self.removed.reverse();
        }
        ((2.0 * rng.f64() - 1.0) * rng.f64() * MAX_CAST_SHIFT * self.pace) as Time
    }

    fn choose_neighbours(&mut self, schedule: &Schedule, rng: &mut Rng) {
        let count = schedule.visits.len();
        let size = rng.usize(1..=MAX_REMOVED).min(count);
        let centre = schedule.visits[rng.usize(..count)][0].start;
        self.removed.clear();
        self.removed.extend(0..count);
        let blur = (NEIGHBOUR_BLUR * self.pace) as Time;
        self.removed.sort_by_cached_key(|&charge| {
            (schedule.visits[charge][0].start - centre).abs() + rng.i64(0..=blur)
        });
        self.removed.truncate(size);
        rng.shuffle(&mut self.removed);
    }
}

fn move_castings(schedule: &mut Schedule, charges: &[usize], shift: Time) {
    for &charge in charges {
        if let Some(casting) = schedule.visits[charge].last_mut() {
            casting.start += shift;
        }
    }
}
