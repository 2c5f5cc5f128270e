//! The state of one run of simulated annealing, which both kinds of move work on.

use super::Cost;
use super::problem::Problem;
use super::schedule::Solution;
use crate::random::Rng;

/// A tick of makespan or lateness heats as much as this many ticks of waiting of equal weight. It
/// is the ratio of the default weights, with which the temperatures were tuned.
const WAITING_PER_DELAY: f64 = 0.1;

/// A geometric fall of the temperature.
pub(super) struct Cooling {
    hot: f64,
    cold: f64,
}

impl Cooling {
    /// `hot` and `cold` are in casting times of waiting, or of its equal in delay if that is dearer.
    pub fn new(problem: &Problem, (hot, cold): (f64, f64)) -> Self {
        let targets = problem
            .charges
            .iter()
            .flat_map(|charge| &charge.order.targets);
        let lateness =
            targets.map(|target| target.late as f64).sum::<f64>() / problem.charges.len() as f64;
        let delay = problem.weights.makespan as f64 + lateness;
        let unit = problem.pace() * (problem.weights.waiting as f64).max(delay * WAITING_PER_DELAY);
        Self {
            hot: unit * hot,
            cold: unit * cold,
        }
    }

    /// `warmth` falls from 1 to 0.
    pub fn temperature(&self, warmth: f64) -> f64 {
        if self.cold == 0.0 {
            0.0
        } else {
            self.cold * (self.hot / self.cold).powf(warmth)
        }
    }
}

pub(super) struct Annealing<'a> {
    pub current: Solution,
    pub best: Solution,
    pub temperature: f64,
    pub rng: &'a mut Rng,
}

impl<'a> Annealing<'a> {
    pub fn new(start: Solution, rng: &'a mut Rng) -> Self {
        Self {
            current: start.clone(),
            best: start,
            temperature: 0.0,
            rng,
        }
    }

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
