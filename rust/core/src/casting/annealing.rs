//! The state of one run of simulated annealing, which both kinds of move work on.

use super::Cost;
use super::schedule::Solution;
use crate::random::Rng;

pub(super) struct Annealing<'a> {
    pub current: Solution,
    pub best: Solution,
    pub temperature: f64,
    pub rng: &'a mut Rng,
}

impl Annealing<'_> {
    /// The most that the next move may cost. Knowing it beforehand lets a move give up early.
    pub fn threshold(&mut self) -> Cost {
        self.current.cost + (-self.temperature * (1.0 - self.rng.f64()).ln()) as Cost
    }

    pub fn keep_if_best(&mut self) {
        if self.current.cost < self.best.cost {
            self.best.cost = self.current.cost;
            (self.best.schedule.visits).clone_from(&self.current.schedule.visits);
        }
    }
}
