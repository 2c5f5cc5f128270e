//! Finds cuts that a solution of the relaxation breaks.

mod combs;
mod directions;
mod light_cuts;
mod orderings;
mod pool;
mod subtours;
mod support;
mod tightening;

pub(super) use combs::violated_combs;
pub(super) use directions::Directions;
pub(super) use pool::Pool;
pub(super) use subtours::{around_cycles, violated_subtours};
pub(super) use support::{Edge, Support};
pub(super) use tightening::Tightener;

/// Flow is balanced, so a cut that one unit leaves has twice that in both directions together.
const FULL_CUT: f64 = 2.0;
/// A flow this near a whole number counts as whole.
const WHOLE: f64 = 1e-6;
/// Combs that are broken by less barely raise the bound, and their rows are long.
pub(super) const LEAST_COMB_VIOLATION: f64 = 0.01;
