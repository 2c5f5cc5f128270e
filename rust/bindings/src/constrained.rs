//! The sequencer for constraints over many coils.

use cglseq_core::sequencing::Problem;
use cglseq_core::sequencing::constrained::{self as core, Bounds, Gauge, Method};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::control::Control;

type Values<'py> = PyReadonlyArray1<'py, f64>;

/// Pins and constraints, added one by one.
#[pyclass(module = "cglseq._core.constrained")]
struct Model {
    model: core::Model,
    boundary: (Option<usize>, Option<usize>),
}

fn listed(values: &Values) -> Vec<f64> {
    values.as_array().to_vec()
}

#[pymethods]
impl Model {
    #[new]
    fn new(size: usize, start: Option<usize>, end: Option<usize>) -> Self {
        Self {
            model: core::Model::new(size),
            boundary: (start, end),
        }
    }

    fn link(&mut self, pairs: Vec<(usize, usize)>) {
        self.model.links.extend(pairs);
    }

    fn rank(&mut self, ranks: Vec<Option<usize>>) {
        self.model.ranks = ranks;
    }

    #[expect(clippy::too_many_arguments, reason = "mirrors the Python class")]
    fn clock(
        &mut self,
        duration: Values,
        setup: Option<PyReadonlyArray2<'_, f64>>,
        wait: bool,
        release: Values,
        deadline: Values,
        due: Values,
        late_cost: Values,
        stops: Vec<(f64, f64)>,
    ) {
        let setup = setup.map(|setup| setup.as_array().iter().copied().collect());
        self.model.gauges.push(Gauge::clock(core::Clock {
            duration: listed(&duration),
            setup: setup.unwrap_or_default(),
            wait,
            release: listed(&release),
            deadline: listed(&deadline),
            due: listed(&due),
            late_cost: listed(&late_cost),
            stops,
        }));
    }

    fn precedence(&mut self, pairs: Vec<(usize, usize)>) {
        self.model.precedences.extend(pairs);
    }

    fn window(&mut self, least: Values, most: Values, amounts: Values) {
        let window = Gauge::window(&listed(&least), &listed(&most), &listed(&amounts));
        self.model.gauges.push(window);
    }

    fn run_limit(&mut self, coils: Vec<usize>, least: f64, most: f64, amounts: Values) {
        let amounts = listed(&amounts);
        let mut members = vec![false; amounts.len()];
        coils.into_iter().for_each(|coil| members[coil] = true);
        self.model.run_limits.push(core::RunLimit {
            members,
            amounts,
            bounds: Bounds::new(least, most),
        });
    }

    fn selection(&mut self, skip_cost: Values, run_cost: Values) {
        (self.model.skip_cost, self.model.run_cost) = (listed(&skip_cost), listed(&run_cost));
    }

    fn total(&mut self, amounts: Values, least: f64, most: f64) {
        self.model.totals.push(core::Total {
            amounts: listed(&amounts),
            bounds: Bounds::new(least, most),
        });
    }

    fn profile(&mut self, values: Values, tolerance: f64) {
        let profile = core::Profile::new(listed(&values), tolerance);
        self.model.profiles.push(profile);
    }
}

/// A sequence with what has been proved about it.
#[pyclass(frozen, get_all, module = "cglseq._core.constrained")]
struct Outcome {
    sequence: Vec<usize>,
    violations: usize,
    breaches: usize,
    objective: f64,
    min_violations: usize,
    min_breaches: usize,
    infeasible: bool,
    lower_bound: Option<f64>,
    optimal: bool,
    iterations: u64,
    history: Vec<(u64, f64, f64, usize, usize)>,
}

impl From<core::Outcome> for Outcome {
    fn from(outcome: core::Outcome) -> Self {
        let row = |step: &core::Improvement| {
            let (at, value) = ((step.iteration, step.elapsed), step.value);
            (
                at.0,
                at.1,
                value.objective,
                value.violations,
                value.breaches,
            )
        };
        Self {
            history: outcome.history.iter().map(row).collect(),
            sequence: outcome.sequence,
            violations: outcome.value.violations,
            breaches: outcome.value.breaches,
            objective: outcome.value.objective,
            min_violations: outcome.bound.violations,
            min_breaches: outcome.bound.breaches,
            infeasible: outcome.infeasible,
            lower_bound: Some(outcome.bound.objective),
            optimal: outcome.optimal,
            iterations: outcome.iterations,
        }
    }
}

/// Runs the method "auto", "exact", "local" or "decide".
#[pyfunction]
#[expect(clippy::too_many_arguments, reason = "mirrors the Python call")]
fn solve(
    py: Python<'_>,
    costs: PyReadonlyArray2<'_, f64>,
    model: &Model,
    method: &str,
    initial: Option<Vec<usize>>,
    seed: u64,
    iterations: Option<u64>,
    threads: usize,
    control: &Control,
) -> PyResult<Outcome> {
    let costs = costs.as_slice()?;
    let options = core::Options {
        method: match method {
            "exact" => Method::Exact,
            "local" => Method::Local,
            "decide" => Method::Decide,
            _ => Method::Auto,
        },
        seed,
        initial: initial.as_deref(),
        iterations,
        threads,
    };
    control.run(py, |control| {
        let problem = Problem::new(costs, model.boundary.0, model.boundary.1);
        core::solve(&problem, &model.model, &options, control).into()
    })
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_class::<Model>()?;
    module.add_class::<Outcome>()
}
