//! The published methods.

use cglseq_core::sequencing::Problem;
use cglseq_core::sequencing::published::{self, Limits, Params, Rule, Windows};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::control::Control;
use crate::feasibility::level_named;
use crate::sequencing::Outcome;

/// One run, with every default filled in.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Plan {
    /// `as`, `acs`, `grasp`, or `ir` for Interval Reconstruction alone.
    family: String,
    alpha: f64,
    beta: f64,
    rho: f64,
    q0: f64,
    xi: f64,
    ants: usize,
    n_best: usize,
    checking_ants: usize,
    level: String,
    local_search: bool,
    min_window_len: usize,
    max_window_len: usize,
    max_improvement_tries: usize,
    max_reconstruction_tries: usize,
    penalty: f64,
    cost_floor: f64,
    rcl: f64,
    iterations: Option<u64>,
    seed: u64,
    threads: usize,
}

impl Plan {
    fn params(&self) -> PyResult<Params> {
        Ok(Params {
            rule: match self.family.as_str() {
                "acs" => Rule::AntColonySystem,
                "grasp" => Rule::Grasp,
                _ => Rule::AntSystem,
            },
            alpha: self.alpha,
            beta: self.beta,
            rho: self.rho,
            q0: self.q0,
            xi: self.xi,
            ants: self.ants,
            n_best: self.n_best,
            checking_ants: self.checking_ants,
            level: level_named(&self.level)?,
            local_search: self.local_search,
            windows: Windows {
                min_len: self.min_window_len,
                max_len: self.max_window_len,
                improvement_tries: self.max_improvement_tries,
                reconstruction_tries: self.max_reconstruction_tries,
            },
            penalty: self.penalty,
            cost_floor: self.cost_floor,
            rcl: self.rcl,
        })
    }
}

#[pyfunction]
fn run(
    py: Python<'_>,
    costs: PyReadonlyArray2<f64>,
    start: Option<usize>,
    end: Option<usize>,
    plan: Plan,
    initial: Option<Vec<usize>>,
    control: &Control,
) -> PyResult<Outcome> {
    let (costs, params) = (costs.as_slice()?, plan.params()?);
    let limits = Limits {
        iterations: plan.iterations,
        seed: plan.seed,
        threads: plan.threads,
    };
    let outcome = control.run(py, |control| {
        let problem = Problem::new(costs, start, end);
        match initial {
            Some(sequence) if plan.family == "ir" => {
                published::reconstruct(&problem, &params, limits, sequence, control)
            }
            _ => published::solve(&problem, &params, limits, initial, control),
        }
    })?;
    Ok(outcome.into())
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(run, module)?)
}
