//! Scores that can be added and subtracted, and the unit in which that is exact.

use std::ops::{Add, Sub};

use crate::control::Control;
use crate::sequencing::{Problem, Score};

/// Up to this cost, the solver's proofs about whole numbers are exact.
const LARGEST_EXACT: f64 = 1e12;
/// Otherwise they may be off by half this share.
const SOLVER_TOLERANCE: f64 = 2e-9;
/// A bound that is within this share of a cost proves it.
const TOLERANCE: f64 = 1e-8;
const MAX_SHIFT: f64 = 1e6;

/// Ordered by its fields in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Value {
    pub violations: i32,
    pub cost: f64,
    /// How many of the terms are bounds that no known sequence attains.
    pub doubts: i32,
}

impl Value {
    pub const ZERO: Self = Self::new(0, 0.0);
    /// Above any real value, with room to add a few.
    pub const NEVER: Self = Self::new(1 << 24, 0.0);

    pub const fn new(violations: i32, cost: f64) -> Self {
        Self {
            violations,
            cost,
            doubts: 0,
        }
    }

    pub fn of_transition(cost: f64) -> Self {
        match cost {
            f64::INFINITY => Self::new(1, 0.0),
            _ => Self::new(0, cost),
        }
    }

    pub fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    pub fn with_doubts(self, doubts: i32) -> Self {
        Self { doubts, ..self }
    }
}

impl From<Score> for Value {
    fn from(score: Score) -> Self {
        Self::new(score.violations as i32, score.cost)
    }
}

impl Add for Value {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.violations + other.violations, self.cost + other.cost)
            .with_doubts(self.doubts + other.doubts)
    }
}

impl Sub for Value {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.violations - other.violations, self.cost - other.cost)
    }
}

/// Turns short decimals into whole numbers, whose sums and differences are exact.
#[derive(Clone, Copy)]
pub(super) struct Unit {
    shift: Option<f64>,
    is_blind: bool,
}

impl Unit {
    const AS_GIVEN: Self = Self::shifted(None);
    /// Every allowed transition counts as zero, which leaves only the violations.
    pub const BLIND: Self = Self {
        shift: Some(1.0),
        is_blind: true,
    };

    const fn shifted(shift: Option<f64>) -> Self {
        Self {
            shift,
            is_blind: false,
        }
    }

    /// The unit for the transitions from each of some coils to each of some others.
    pub fn of<'a>(
        problem: &Problem,
        blocks: impl Iterator<Item = (&'a [usize], &'a [usize])>,
        control: &Control,
    ) -> Self {
        let mut shift = 1.0;
        for (sources, targets) in blocks {
            for row in sources.iter().map(|&from| problem.row(from)) {
                for cost in targets.iter().map(|&to| row[to]) {
                    while cost < f64::INFINITY && shift <= MAX_SHIFT && !is_whole(cost * shift) {
                        shift *= 10.0;
                    }
                }
                if shift > MAX_SHIFT || control.should_stop() {
                    return Self::AS_GIVEN;
                }
            }
        }
        Self::shifted(Some(shift))
    }

    #[inline]
    pub fn count(self, cost: f64) -> f64 {
        match self.shift {
            _ if self.is_blind && cost < f64::INFINITY => 0.0,
            Some(shift) if shift > 1.0 => (cost * shift).round(),
            _ => cost,
        }
    }

    pub fn cost_of(self, count: f64) -> f64 {
        count / self.shift.unwrap_or(1.0)
    }

    fn is_exact(self, count: f64) -> bool {
        self.shift.is_some() && count <= LARGEST_EXACT
    }

    /// The solver's bound, lowered by whatever rounding may have added to it.
    pub fn trusted(self, bound: f64) -> f64 {
        match self.is_exact(bound) {
            true => bound,
            false => bound * (1.0 - SOLVER_TOLERANCE),
        }
    }

    /// Whether `bound` shows that nothing beats `value`.
    pub fn proves(self, bound: Value, value: Value) -> bool {
        let share = if self.is_exact(value.cost) {
            1.0
        } else {
            1.0 - TOLERANCE
        };
        (bound.violations, bound.cost) >= (value.violations, value.cost * share)
    }
}

fn is_whole(number: f64) -> bool {
    number < 1e15 && (number - ((number + 0.5) as i64) as f64).abs() <= number * 4.0 * f64::EPSILON
}
