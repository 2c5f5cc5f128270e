//! The exact and local sequencers, and the outcome that all sequencing methods share.

use cglseq_core::sequencing::{self as core, Problem, exact, local, portfolio};
use numpy::{PyReadonlyArray2, PyReadwriteArray2};
use pyo3::prelude::*;

use crate::control::Control;

type HistoryRow = (u64, f64, f64, usize, usize, f64, usize, usize);

/// A sequence with what has been proved about it.
#[pyclass(frozen, get_all, module = "cglseq._core.sequencing")]
pub struct Outcome {
    sequence: Vec<usize>,
    score: Option<(usize, f64)>,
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
            score: outcome.score.map(|score| (score.violations, score.cost)),
            min_violations: outcome.min_violations,
            lower_bound: outcome.lower_bound,
            optimal: outcome.optimal,
            iterations: outcome.iterations,
        }
    }
}

/// Runs the method "exact", "local" or "auto".
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "mirrors the Python call")]
fn solve(
    py: Python<'_>,
    costs: PyReadonlyArray2<'_, f64>,
    boundary: (Option<usize>, Option<usize>),
    method: &str,
    initial: Option<Vec<usize>>,
    seed: u64,
    iterations: Option<u64>,
    threads: usize,
    control: &Control,
) -> PyResult<Outcome> {
    let costs = costs.as_slice()?;
    control.run(py, |control| {
        let problem = Problem::new(costs, boundary.0, boundary.1);
        let options = exact::Options {
            seed,
            initial: initial.as_deref(),
            cutoff: None,
            iterations,
        };
        match method {
            "exact" => exact::solve(&problem, &options, control),
            "local" => local::solve(&problem, &options, threads, control),
            _ => portfolio::solve(&problem, &options, threads, control),
        }
        .into()
    })
}

/// Normalises a matrix in place. Returns the flat index of a cost that is not valid, if any.
#[pyfunction]
fn normalise(mut costs: PyReadwriteArray2<'_, f64>, largest: f64) -> PyResult<Option<usize>> {
    Ok(core::normalise_costs(costs.as_slice_mut()?, largest).err())
}

/// The same for a copy of `source`, which is written to `copy`.
#[pyfunction]
fn copy_normalised(
    source: PyReadonlyArray2<'_, f64>,
    mut copy: PyReadwriteArray2<'_, f64>,
    largest: f64,
) -> PyResult<Option<usize>> {
    Ok(core::copy_normalised(source.as_slice()?, copy.as_slice_mut()?, largest).err())
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(normalise, module)?)?;
    module.add_function(wrap_pyfunction!(copy_normalised, module)?)?;
    module.add_class::<Outcome>()
}
