//! Pins and constraints over many coils, and how a sequence is judged by them.

mod gauge;
mod limits;

pub(super) use gauge::Mark;
pub use gauge::{Clock, Gauge};
pub use limits::{Bounds, Profile, RunLimit, Total};

use crate::sequencing::Problem;

/// A value may pass a bound by this share of it, so that 0.1 + 0.2 keeps a limit of 0.3.
const ALLOWANCE: f64 = 1e-11;

/// The highest value that keeps an upper bound.
fn highest_within(bound: f64) -> f64 {
    bound * (1.0 + ALLOWANCE.copysign(bound))
}

/// The lowest value that keeps a lower bound.
fn lowest_within(bound: f64) -> f64 {
    bound * (1.0 - ALLOWANCE.copysign(bound))
}

/// Quality of a sequence. Smaller is better, field by field.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Value {
    /// Forbidden transitions used.
    pub violations: usize,
    /// Broken constraints.
    pub breaches: usize,
    /// Allowed transitions, lateness, and the prices of skipping and running.
    pub objective: f64,
}

impl Value {
    pub(super) const WORST: Self = Self {
        violations: usize::MAX,
        breaches: 0,
        objective: 0.0,
    };

    pub(super) fn feasible(objective: f64) -> Self {
        Self {
            objective,
            ..Self::default()
        }
    }

    /// Whether there is neither a violation nor a breach.
    pub fn is_feasible(&self) -> bool {
        self.violations == 0 && self.breaches == 0
    }

    pub(super) fn min(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub(super) fn max(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

/// What a sequence must keep beyond its problem's transitions and boundary coils. No amount, time
/// or price is negative, and some sequence keeps the pins.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// Pins: both coils run, the second right after the first.
    pub links: Vec<(usize, usize)>,
    /// Pins: ranks never fall along the sequence. A coil without one may run anywhere.
    pub ranks: Vec<Option<usize>>,
    /// If both run, the first runs before the second.
    pub precedences: Vec<(usize, usize)>,
    /// The clock and the windows.
    pub gauges: Vec<Gauge>,
    /// Limits on unbroken runs.
    pub run_limits: Vec<RunLimit>,
    /// Limits on sums over the coils that run.
    pub totals: Vec<Total>,
    /// Values that fall along the sequence.
    pub profiles: Vec<Profile>,
    /// The price of leaving each coil out; infinite if it must run.
    pub skip_cost: Vec<f64>,
    /// The price of running each coil.
    pub run_cost: Vec<f64>,
}

impl Model {
    /// Every one of `size` coils runs, in any order.
    pub fn new(size: usize) -> Self {
        Self {
            ranks: vec![None; size],
            skip_cost: vec![f64::INFINITY; size],
            run_cost: vec![0.0; size],
            ..Self::default()
        }
    }

    /// Judges a sequence that keeps the pins.
    pub fn value(&self, problem: &Problem, sequence: &[usize]) -> Value {
        let score = problem.score(sequence);
        let mut position = vec![None; problem.size()];
        for (at, &coil) in sequence.iter().enumerate() {
            position[coil] = Some(at);
        }
        let price = |(coil, at): (usize, &Option<usize>)| match at {
            Some(_) => self.run_cost[coil],
            None => self.skip_cost[coil],
        };
        let is_broken = |&&(first, second): &&(usize, usize)| {
            position[second].is_some() && position[first] > position[second]
        };
        let mut value = Value {
            violations: score.violations,
            breaches: self.precedences.iter().filter(is_broken).count(),
            objective: score.cost + position.iter().enumerate().map(price).sum::<f64>(),
        };
        for gauge in &self.gauges {
            let (breaches, lateness) = gauge.judge(sequence);
            value.breaches += breaches;
            value.objective += lateness;
        }
        value.breaches += (self.run_limits.iter().map(|limit| limit.breaches(sequence)))
            .chain(self.totals.iter().map(|total| total.breaches(sequence)))
            .chain(self.profiles.iter().map(|rule| rule.breaches(sequence)))
            .sum::<usize>();
        value
    }
}
