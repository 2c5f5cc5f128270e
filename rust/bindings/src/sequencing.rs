//! The exact and local sequencers, and the outcome that all sequencing methods share.

use cglseq_core::sequencing as core;
use pyo3::prelude::*;

type HistoryRow = (u64, f64, f64, usize, usize, f64, usize, usize);

/// A sequence with what has been proved about it.
#[pyclass(frozen, get_all, module = "cglseq._core.sequencing")]
pub struct Outcome {
    sequence: Vec<usize>,
    min_violations: usize,
    lower_bound: Option<f64>,
    optimal: bool,
    iterations: u64,
    history: Vec<HistoryRow>,
}

impl From<core::Outcome> for Outcome {
    fn from(outcome: core::Outcome) -> Self {
        let row = |entry: &core::HistoryEntry| {
            (
                entry.iteration,
                entry.elapsed,
                entry.best.cost,
                entry.best.violations,
                entry.min_violations,
                entry.mean_violations,
                entry.max_violations,
                entry.feasible_ants,
            )
        };
        Self {
            history: outcome.history.iter().map(row).collect(),
            sequence: outcome.sequence,
            min_violations: outcome.min_violations,
            lower_bound: outcome.lower_bound,
            optimal: outcome.optimal,
            iterations: outcome.iterations,
        }
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Outcome>()
}
