//! Costs as fixed-point integers, in which bounds are worked out without rounding.

use multiversion::multiversion;

use super::Model;

/// A sequence is optimal when none is cheaper by more than this share of its cost.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// Up to this many grains in a sequence's cost, there is no tolerance at all.
const MAX_GRAINS: f64 = 1e12;
const MAX_DECIMAL_SHIFT: f64 = 1e6;
/// About the units in the reference cost. It leaves 13 bits for sums.
const FULL_SCALE: f64 = (1_u64 << 50) as f64;

/// The largest short decimal, `divisor / shift`, of which every cost is a multiple.
#[derive(Clone, Copy)]
pub(in crate::sequencing) struct Grain {
    shift: f64,
    divisor: u64,
}

impl Default for Grain {
    fn default() -> Self {
        Self {
            shift: 1.0,
            divisor: 0,
        }
    }
}

impl Grain {
    /// The grain once `cost` is one of the costs.
    #[inline]
    pub fn including(mut self, cost: f64) -> Option<Self> {
        loop {
            let shifted = cost * self.shift;
            if shifted >= FULL_SCALE {
                return None;
            }
            let mut whole = (shifted + 0.5) as i64 as u64;
            if (shifted - whole as f64).abs() <= shifted * 4.0 * f64::EPSILON {
                while self.divisor != 1 && whole != 0 {
                    (self.divisor, whole) = (whole, self.divisor % whole);
                }
                return Some(self);
            }
            if self.shift >= MAX_DECIMAL_SHIFT {
                return None;
            }
            self = Self {
                shift: self.shift * 10.0,
                divisor: self.divisor.checked_mul(10)?,
            };
        }
    }

    /// A quick test for a whole row: true only if [`Grain::including`] would change nothing.
    pub fn divides(self, costs: &[f64], largest: f64) -> bool {
        self.divisor > 0
            && largest * self.shift < FULL_SCALE / 8.0
            && are_multiples(costs, self.shift, self.divisor as f64)
    }

    /// The least multiple of the grain that is not below `cost`.
    pub fn round_up(self, cost: f64) -> f64 {
        (cost / self.size() * (1.0 - 1e-14)).ceil() * self.size()
    }

    pub fn size(self) -> f64 {
        self.divisor.max(1) as f64 / self.shift
    }
}

/// Infinite costs pass.
#[multiversion(targets("x86_64+avx2"))]
fn are_multiples(costs: &[f64], shift: f64, divisor: f64) -> bool {
    /// Adding this rounds to a whole number.
    const WHOLE: f64 = (1_u64 << 52) as f64;
    let inverse = 1.0 / divisor;
    !costs.iter().fold(false, |is_off, cost| {
        let shifted = cost * shift;
        let nearest = (shifted * inverse + WHOLE - WHOLE) * divisor;
        is_off | ((shifted - nearest).abs() > shifted * 4.0 * f64::EPSILON)
    })
}

/// The unit in which costs up to a reference cost are counted.
#[derive(Clone, Copy)]
pub(in crate::sequencing) struct Scale {
    /// No sequence of interest costs more.
    pub reference: f64,
    /// The grain's size and its units, if costs are counted exactly.
    exact: Option<(f64, i64)>,
}

impl Scale {
    pub fn new(reference: f64, grain: Option<Grain>) -> Self {
        let exact = (grain.map(Grain::size))
            .filter(|size| reference / size <= MAX_GRAINS)
            .map(|size| (size, (FULL_SCALE / (reference / size).max(1.0)) as i64));
        Self {
            reference: if reference > 0.0 { reference } else { 1.0 },
            exact,
        }
    }

    /// Whether the units are still fine enough to prove a sequence of this cost optimal.
    pub fn suits(&self, cost: f64, model: &Model) -> bool {
        let fine = cost * 4.0 >= self.reference
            || self.least_gain(cost) >= 1024 * model.node_count() as i64;
        fine && self.exact.is_some() == Self::new(cost, model.grain).exact.is_some()
    }

    /// A cost of at most the reference, rounded down.
    #[inline]
    pub fn units(&self, cost: f64) -> i64 {
        match self.exact {
            Some((size, units)) => (cost / size + 0.5) as i64 * units,
            None => (cost / self.reference * FULL_SCALE) as i64,
        }
    }

    /// The least gain that counts as an improvement on `cost`.
    pub fn least_gain(&self, cost: f64) -> i64 {
        match self.exact {
            Some((_, units)) => units,
            None => ((self.units(cost) as f64 * 0.99 * RELATIVE_TOLERANCE) as i64).max(1),
        }
    }

    /// Whether a bound in units shows that a sequence of this cost is optimal.
    pub fn proves(&self, bound: i64, cost: f64) -> bool {
        let measurable =
            self.exact.is_some() || self.units(cost) as f64 * RELATIVE_TOLERANCE >= 4.0;
        cost == 0.0 || (measurable && bound > self.units(cost) - self.least_gain(cost))
    }

    /// A bound in units, as a bound on costs.
    pub fn lower_bound(&self, bound: i64) -> f64 {
        let bound = bound.max(0);
        match self.exact {
            Some((size, units)) => (bound as u64).div_ceil(units as u64) as f64 * size,
            None => bound as f64 / FULL_SCALE * self.reference * (1.0 - 1e-14),
        }
    }
}
