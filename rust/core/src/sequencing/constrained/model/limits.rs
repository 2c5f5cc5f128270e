//! Run limits, totals and profiles.

use super::{highest_within, lowest_within};

/// The values that an amount may take, rounding allowed for.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub(in super::super) least: f64,
    pub(in super::super) most: f64,
}

impl Bounds {
    /// Both are inclusive, and infinite if absent.
    pub fn new(least: f64, most: f64) -> Self {
        Self {
            least: lowest_within(least),
            most: highest_within(most),
        }
    }

    /// How far `amount` is outside; not positive if it is inside.
    #[inline]
    pub(in super::super) fn excess(&self, amount: f64) -> f64 {
        (amount - self.most).max(self.least - amount)
    }
}

/// Bounds the amount in each unbroken run of some coils.
#[derive(Clone, Debug)]
pub struct RunLimit {
    /// Whether each coil is one of them.
    pub members: Vec<bool>,
    /// Each coil's amount.
    pub amounts: Vec<f64>,
    /// The bounds on a run.
    pub bounds: Bounds,
}

impl RunLimit {
    pub(super) fn breaches(&self, sequence: &[usize]) -> usize {
        (sequence.split(|&coil| !self.members[coil]))
            .filter(|run| !run.is_empty() && self.bounds.excess(sum(&self.amounts, run)) > 0.0)
            .count()
    }
}

/// Bounds the sum over the coils that run.
#[derive(Clone, Debug)]
pub struct Total {
    /// Each coil's amount.
    pub amounts: Vec<f64>,
    /// The bounds on the sum.
    pub bounds: Bounds,
}

impl Total {
    pub(super) fn breaches(&self, sequence: &[usize]) -> usize {
        usize::from(self.bounds.excess(sum(&self.amounts, sequence)) > 0.0)
    }
}

/// No value passes the lowest before it by more than a tolerance.
#[derive(Clone, Debug)]
pub struct Profile {
    /// Each coil's value; NaN if it takes no part, so that every comparison with it is false.
    pub(in super::super) values: Vec<f64>,
    /// The highest value that may come after each coil.
    pub(in super::super) ceilings: Vec<f64>,
}

impl Profile {
    /// A coil whose value is NaN takes no part.
    pub fn new(values: Vec<f64>, tolerance: f64) -> Self {
        let ceiling = |value: &f64| highest_within(value + tolerance).min(f64::INFINITY);
        Self {
            ceilings: values.iter().map(ceiling).collect(),
            values,
        }
    }

    pub(super) fn breaches(&self, sequence: &[usize]) -> usize {
        let (mut ceiling, mut breaches) = (f64::INFINITY, 0);
        for &coil in sequence {
            breaches += usize::from(self.values[coil] > ceiling);
            ceiling = ceiling.min(self.ceilings[coil]);
        }
        breaches
    }
}

fn sum(amounts: &[f64], coils: &[usize]) -> f64 {
    coils.iter().map(|&coil| amounts[coil]).sum()
}
