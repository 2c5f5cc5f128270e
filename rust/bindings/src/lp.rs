//! The simplex on its own, so that tests can compare it with an independent solver.

use cglseq_core::control::Control;
use cglseq_core::lp::{self, Variable};
use pyo3::prelude::*;

/// See `cglseq_core::lp::Simplex`.
#[pyclass(module = "cglseq._core.lp")]
struct Simplex(lp::Simplex);

#[pymethods]
impl Simplex {
    #[new]
    fn new() -> Self {
        Self(lp::Simplex::new(1e-9))
    }

    fn add_column(
        &mut self,
        cost: f64,
        bounds: (f64, f64),
        entries: Vec<(Variable, f64)>,
    ) -> Variable {
        self.0.add_column(cost, bounds, entries)
    }

    fn add_row(&mut self, bounds: (f64, f64), entries: Vec<(Variable, f64)>) -> Variable {
        self.0.add_row(bounds, entries)
    }

    fn set_bounds(&mut self, variable: Variable, bounds: (f64, f64)) {
        self.0.set_bounds(variable, bounds);
    }

    fn suggest_basis(&mut self, variables: Vec<Variable>) {
        self.0.suggest_basis(variables);
    }

    fn solve(&mut self, max_pivots: usize) -> String {
        format!(
            "{:?}",
            self.0
                .solve(f64::INFINITY, max_pivots, &Control::unlimited())
        )
    }

    fn objective(&self) -> f64 {
        self.0.objective()
    }

    fn value(&self, variable: Variable) -> f64 {
        self.0.value(variable)
    }

    fn reduced_cost(&self, variable: Variable) -> f64 {
        self.0.reduced_cost(variable)
    }

    fn ray(&self, row: Variable) -> f64 {
        self.0.ray(row)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Simplex>()
}
