//! Pheromone, and the weights that ants draw by.
//!
//! Only ratios of pheromone matter. So evaporation does not shrink every trail: it makes later
//! deposits larger, and an iteration touches only the arcs that it reinforces.

use super::{Rule, Setting};
use crate::sequencing::Score;

/// Weights stay in this range, so that their sums neither vanish nor overflow.
const WEIGHT_RANGE: (f64, f64) = (1e-300, 1e300);
/// Pheromone is rescaled before its part in a weight passes this, and never falls below one over it.
const PHEROMONE_RANGE: f64 = 1e100;

pub(super) struct Trails<'a, const W: usize> {
    setting: &'a Setting<'a, W>,
    alpha: f64,
    /// Pheromone on an arc that was never reinforced.
    base: f64,
    /// Each arc's pheromone above `base`. Mostly zeros, whose memory is never touched.
    extra: Vec<f64>,
    /// Stored pheromone over real pheromone.
    inflation: f64,
    weights: Vec<f64>,
}

impl<'a, const W: usize> Trails<'a, W> {
    /// `nearest_neighbour` is the cost of that sequence, penalties left out.
    pub fn new(setting: &'a Setting<'a, W>, nearest_neighbour: f64) -> Option<Self> {
        let (size, params) = (setting.problem.size(), setting.params);
        let (alpha, multiple) = match params.rule {
            Rule::AntColonySystem => (1.0, 1.0 / size as f64),
            _ => (params.alpha, params.ants as f64),
        };
        let mut trails = Self {
            setting,
            alpha,
            base: multiple * setting.inverse(nearest_neighbour),
            extra: vec![0.0; size * size],
            inflation: 1.0,
            weights: Vec::with_capacity(size * size),
        };
        let scent = power(trails.base, alpha);
        let mut pacer = setting.pacer();
        for from in 0..size {
            pacer.step()?;
            let row = setting.problem.row(from).iter();
            (trails.weights).extend(row.map(|&cost| weight(setting, scent, cost)));
        }
        Some(trails)
    }

    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// Evaporates every trail. None if the search stops first.
    pub fn evaporate(&mut self) -> Option<()> {
        let limit = PHEROMONE_RANGE.powf(1.0 / self.alpha.max(1.0));
        self.inflation /= (1.0 - self.setting.params.rho).max(1.0 / limit);
        if self.inflation < limit {
            return Some(());
        }
        let deflation = 1.0 / std::mem::replace(&mut self.inflation, 1.0);
        self.base = (self.base * deflation).max(1.0 / limit);
        let (size, mut pacer) = (self.setting.problem.size(), self.setting.pacer());
        let scent = power(self.base, self.alpha);
        for from in 0..size {
            pacer.step()?;
            for (to, &cost) in self.setting.problem.row(from).iter().enumerate() {
                if self.extra[from * size + to] == 0.0 {
                    self.weights[from * size + to] = weight(self.setting, scent, cost);
                } else {
                    self.update(from, to, |extra| extra * deflation);
                }
            }
        }
        Some(())
    }

    /// The Ant System's deposit, by this many ants.
    pub fn deposit(&mut self, sequence: &[usize], score: Score, ants: usize) {
        let amount = ants as f64 * self.inflation * self.merit(score);
        self.update_along(sequence, |extra| extra + amount);
    }

    /// The Ant Colony System's global update.
    pub fn reinforce(&mut self, sequence: &[usize], score: Score) {
        let (rho, target) = (self.setting.params.rho, self.merit(score) - self.base);
        self.update_along(sequence, |extra| (1.0 - rho) * extra + rho * target);
    }

    /// Its local update. An ant leaves each coil once, so its own updates never affect it.
    pub fn fade(&mut self, sequence: &[usize]) {
        let kept = 1.0 - self.setting.params.xi;
        self.update_along(sequence, |extra| kept * extra);
    }

    fn merit(&self, score: Score) -> f64 {
        let penalties = score.violations as f64 * self.setting.params.penalty;
        self.setting.inverse(score.cost + penalties)
    }

    fn update_along(&mut self, sequence: &[usize], change: impl Fn(f64) -> f64) {
        for pair in sequence.windows(2) {
            self.update(pair[0], pair[1], &change);
        }
    }

    #[inline]
    fn update(&mut self, from: usize, to: usize, change: impl Fn(f64) -> f64) {
        let arc = from * self.setting.problem.size() + to;
        let extra = change(self.extra[arc]);
        // Left to shrink, it would become subnormal, and slow.
        self.extra[arc] = if extra.abs() < self.base * f64::EPSILON {
            0.0
        } else {
            extra
        };
        let scent = power(self.base + extra, self.alpha);
        self.weights[arc] = weight(self.setting, scent, self.setting.problem.cost(from, to));
    }
}

/// A forbidden arc only ever competes with others like it, so its pheromone alone counts.
#[inline]
fn weight<const W: usize>(setting: &Setting<W>, scent: f64, cost: f64) -> f64 {
    let cost = if cost < f64::INFINITY {
        cost
    } else {
        setting.unit
    };
    let weight = scent * power(setting.inverse(cost), setting.params.beta);
    weight.clamp(WEIGHT_RANGE.0, WEIGHT_RANGE.1)
}

#[inline]
fn power(base: f64, exponent: f64) -> f64 {
    match exponent {
        1.0 => base,
        2.0 => base * base,
        _ => base.powf(exponent).min(WEIGHT_RANGE.1),
    }
}
