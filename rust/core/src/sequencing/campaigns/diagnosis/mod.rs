//! Why a set of coils cannot be sequenced, and how much room a set that can be has.

mod leeway;
mod obstacles;
mod separators;

pub use leeway::{Leeway, leeway};
pub use obstacles::{Obstacle, Shape, obstacles};

use crate::control::Control;
use crate::sequencing::{Problem, twins};

/// Under a millisecond of work at the largest size. A smaller matrix is always completed.
const ROWS_BETWEEN_CHECKS: usize = 32;

/// A square matrix, zero where `allows` and infinite elsewhere. None if `control` stops the work.
fn pattern(
    size: usize,
    allows: impl Fn(usize, usize) -> bool,
    control: &Control,
) -> Option<Vec<f64>> {
    let mut costs = Vec::with_capacity(size * size);
    for from in 0..size {
        if (from + 1) % ROWS_BETWEEN_CHECKS == 0 && control.should_stop() {
            return None;
        }
        costs.extend((0..size).map(|to| if allows(from, to) { 0.0 } else { f64::INFINITY }));
    }
    Some(costs)
}

/// The coils other than the boundary coils, grouped where they have the same neighbours.
fn alike(problem: &Problem, control: &Control) -> Option<Vec<Vec<usize>>> {
    let costs = pattern(problem.size(), |from, to| problem.allows(from, to), control)?;
    twins::classes(&Problem::new(&costs, problem.start, problem.end), control)
}
