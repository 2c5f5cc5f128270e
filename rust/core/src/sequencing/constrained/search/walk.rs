//! The two ways to wander at a given temperature: by single moves, and from one local optimum to
//! the next. Single moves suit twins and tight constraints, and descents suit distinct coils.

use super::descent::Descent;
use super::gait::Kick;
use super::mix::Mix;
use super::moves::{Drawer, Kind};
use super::neighbours::Neighbours;
use super::route::Move;
use super::state::{Snapshot, State};
use super::trackers::Aim;
use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::Value;

/// A batch has this many moves for each coil, or as much work in kicks.
const MOVES_PER_COIL: usize = 8;
/// Small days get this many all the same, or the bookkeeping would outweigh the moves.
const LEAST_MOVES_PER_BATCH: usize = 400;
/// In the units of the simplex's work.
const WORK_PER_MOVE: u64 = 80;
/// A batch on thousands of coils takes too long to go without a look at the clock.
const MOVES_BETWEEN_CLOCK_READINGS: usize = 512;
const LOOKS_BETWEEN_CLOCK_READINGS: usize = 64;
/// Thresholds are drawn from a table of this size, since a logarithm costs as much as a move.
const THRESHOLDS: usize = 1024;
/// Moves drawn to find the size of a typical step.
const PROBES: usize = 2000;
/// A kick gives up after this many draws.
const DRAWS_PER_KICK: usize = 50;
/// A shake of this many kicks changes most transitions.
const KICKS_PER_COIL: f64 = 0.5;
/// The share of the moves drawn at coils to blame grows with the size, since chance finds them less.
const BLAMED_SHARE_PER_COIL: f64 = 0.004;
const MOST_BLAMED_SHARE: f64 = 0.9;

pub(super) struct Walk<'a> {
    day: &'a Day<'a>,
    control: &'a Control<'a>,
    pub neighbours: &'a Neighbours,
    pub state: State<'a>,
    pub rng: Rng,
    mix: Mix,
    descent: Descent<'a>,
    kick: Kick,
    saved: Snapshot,
    /// Coils that were lately at fault, where moves are drawn more often.
    blamed: Vec<usize>,
    thresholds: Vec<f64>,
    /// The median worsening by a move that breaks nothing new, once it has been measured.
    pub step: f64,
    /// The best sequence since its value was last reset.
    pub best: (Vec<usize>, Value),
}

impl<'a> Walk<'a> {
    pub fn new(
        day: &'a Day,
        control: &'a Control,
        neighbours: &'a Neighbours,
        best: (Vec<usize>, Value),
        rng: Rng,
    ) -> Self {
        let threshold = |index: usize| -((index as f64 + 0.5) / THRESHOLDS as f64).ln();
        Self {
            day,
            control,
            neighbours,
            state: State::new(day, &best.0, Aim::NoBreach),
            rng,
            mix: Mix::new(day),
            descent: Descent::new(day),
            kick: Kick::of(day),
            saved: Snapshot::default(),
            blamed: Vec::new(),
            thresholds: (0..THRESHOLDS).map(threshold).collect(),
            step: 1.0,
            best,
        }
    }

    fn moves_per_batch(&self) -> usize {
        LEAST_MOVES_PER_BATCH.max(MOVES_PER_COIL * self.day.depot)
    }

    #[inline]
    fn draw(&mut self, kind: Kind, at: Option<usize>, change: &mut Move) -> Option<()> {
        Drawer::new(self.day, self.neighbours, &self.state.route, &mut self.rng)
            .draw(kind, at, change)
    }

    /// Now and then, the position of a coil that is to blame.
    #[inline]
    fn trouble_spot(&mut self) -> Option<usize> {
        if self.blamed.is_empty()
            || self.rng.f64()
                > (BLAMED_SHARE_PER_COIL * self.day.depot as f64).min(MOST_BLAMED_SHARE)
        {
            return None;
        }
        let at = self.state.route.position[self.blamed[self.rng.usize(..self.blamed.len())]];
        (at < self.state.route.end).then_some(at)
    }

    #[inline]
    fn note_best(&mut self) {
        let value = self.state.value();
        if value < self.best.1 {
            self.best.1 = value;
            self.state.route.sequence().clone_into(&mut self.best.0);
        }
    }

    pub fn measure_step(&mut self) {
        const BAN: f64 = 1e100;
        let control = self.control;
        let weights = self.state.weights();
        (self.state).set_weights(|_, is_broken| if is_broken { f64::MIN_POSITIVE } else { BAN });
        let (mut change, mut steps) = (Move::default(), Vec::new());
        let noise = (self.state.value().objective * 1e-9).max(1.0 / BAN);
        for _ in (0..PROBES)
            .take_while(|probe| probe % MOVES_BETWEEN_CLOCK_READINGS > 0 || !control.should_stop())
        {
            let kind = self.mix.draw_evenly(&mut self.rng);
            let drawn = self.draw(kind, None, &mut change);
            let delta = drawn.and_then(|()| self.state.price(&change, BAN / 2.0));
            steps.extend(delta.filter(|&delta| delta > noise));
        }
        self.state.restore_weights(&weights);
        if let middle @ 1.. = steps.len() / 2 {
            self.step = *steps.select_nth_unstable_by(middle, f64::total_cmp).1;
        }
    }

    /// Tries a batch of single moves, and returns the work done.
    pub fn anneal(&mut self, temperature: f64) -> u64 {
        let (moves, mut change) = (self.moves_per_batch(), Move::default());
        let mut work = moves as u64 * WORK_PER_MOVE;
        for tried in 0..moves {
            if tried % MOVES_BETWEEN_CLOCK_READINGS == 0 {
                if self.control.should_stop() {
                    break;
                }
                self.state.blame(&mut self.blamed);
            }
            let bits = self.rng.u32(..) as usize;
            let at = self.trouble_spot();
            let kind = if at.is_some() {
                self.mix.draw_evenly(&mut self.rng)
            } else {
                self.mix.draw(bits)
            };
            let limit = temperature * self.thresholds[(bits >> 16) % THRESHOLDS];
            let drawn = self.draw(kind, at, &mut change);
            if let Some(delta) = drawn.and_then(|()| self.state.price(&change, limit)) {
                self.mix.reward(kind, delta.abs() / temperature);
                work += self.state.apply(&change, delta);
                self.note_best();
            }
        }
        self.mix.adapt();
        work
    }

    /// Descends from every coil, and returns the work done.
    pub fn settle(&mut self) -> u64 {
        (0..=self.day.depot).for_each(|coil| self.descent.wake(coil));
        self.descend();
        std::mem::take(&mut self.descent.work)
    }

    fn descend(&mut self) {
        for steps in 1_usize.. {
            if !self
                .descent
                .step(&mut self.state, self.neighbours, self.step)
                || (steps % LOOKS_BETWEEN_CLOCK_READINGS == 0 && self.control.should_stop())
            {
                break;
            }
        }
        self.note_best();
    }

    /// Kicks the route and descends, as often as a batch allows, and returns the work done.
    pub fn hop(&mut self, temperature: f64) -> u64 {
        self.state.blame(&mut self.blamed);
        while self.descent.work < self.moves_per_batch() as u64 * WORK_PER_MOVE {
            let threshold = temperature * self.thresholds[self.rng.usize(..THRESHOLDS)];
            let limit = self.state.penalised() + threshold;
            self.state.save(&mut self.saved);
            self.kick();
            self.descend();
            if self.state.penalised() > limit {
                self.descent.work += self.state.restore(&self.saved);
                self.descent.forget();
            }
        }
        std::mem::take(&mut self.descent.work)
    }

    /// Moves far enough to forget most of the sequence, without regard to the objective.
    pub fn shake(&mut self) {
        for _ in 0..(self.day.depot as f64 * KICKS_PER_COIL) as usize {
            self.kick();
            self.descent.forget();
            if self.control.should_stop() {
                break;
            }
        }
    }

    /// Makes a few random moves, each from where the last one ended.
    fn kick(&mut self) {
        let (mut left, mut change) = (self.rng.usize(1..=self.kick.most_moves), Move::default());
        for _ in 0..DRAWS_PER_KICK {
            self.descent.work += WORK_PER_MOVE;
            let kind = match self.rng.f64() < self.kick.bridges {
                true => Kind::Bridge,
                false => self.mix.draw_evenly(&mut self.rng),
            };
            let route = &self.state.route;
            let focus = self.descent.focus().map(|coil| route.position[coil] + 1);
            let at = focus
                .filter(|&at| at <= route.end)
                .or_else(|| self.trouble_spot());
            let drawn = self.draw(kind, at, &mut change);
            if let Some(delta) =
                drawn.and_then(|()| self.state.price(&change, self.step * self.kick.dearest))
            {
                self.descent.apply(&mut self.state, &change, delta);
                left -= 1;
                if left == 0 {
                    break;
                }
            }
        }
    }
}
