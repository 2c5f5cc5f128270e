//! Several campaigns in a row, and what to do about a set of coils that cannot be sequenced.

pub mod chain;
pub mod diagnosis;
pub mod repair;

use super::{Problem, Score};
use crate::control::Control;

/// As a cutoff: only feasible sequences are of interest.
const ONE_VIOLATION: Score = Score {
    violations: 1,
    cost: 0.0,
};

/// Some of a matrix's coils as a problem of their own.
pub struct Subset {
    costs: Vec<f64>,
    start: Option<usize>,
    end: Option<usize>,
}

impl Subset {
    /// `coils` must include the problem's boundary coils. None if `control` stops the work.
    pub fn new(problem: &Problem, coils: &[usize], control: &Control) -> Option<Self> {
        let mut costs = Vec::with_capacity(coils.len().pow(2));
        for (position, &from) in coils.iter().enumerate() {
            if position % 64 == 63 && control.should_stop() {
                return None;
            }
            let row = problem.row(from);
            costs.extend(coils.iter().map(|&to| row[to]));
        }
        let position = |coil: usize| coils.iter().position(|&other| other == coil);
        Some(Self {
            costs,
            start: problem.start.and_then(position),
            end: problem.end.and_then(position),
        })
    }

    /// Its coils are numbered by their positions in the list that made it.
    pub fn problem(&self) -> Problem<'_> {
        Problem::new(&self.costs, self.start, self.end)
    }
}
