//! The surrogate feasibility check.

use cglseq_core::sequencing::Problem;
use cglseq_core::sequencing::graph::{self, Level, Replay};
use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// Coils times steps that are replayed between two looks at Ctrl-C.
const REPLAY_BATCH: usize = 1_000_000;

pub fn level_named(name: &str) -> PyResult<Level> {
    match name {
        "paper" => Ok(Level::Paper),
        "strong" => Ok(Level::Strong),
        _ => Err(PyValueError::new_err(format!("unknown level {name}"))),
    }
}

/// A sequence under construction, which says what may come next.
#[pyclass(module = "cglseq._core.feasibility")]
struct Check {
    check: Box<dyn graph::SurrogateCheck>,
    size: usize,
}

#[pymethods]
impl Check {
    #[new]
    fn new(
        py: Python<'_>,
        costs: PyReadonlyArray2<f64>,
        start: Option<usize>,
        end: Option<usize>,
        level: &str,
    ) -> PyResult<Self> {
        let (problem, level) = (
            Problem::new(costs.as_slice()?, start, end),
            level_named(level)?,
        );
        Ok(Self {
            check: py.detach(|| graph::surrogate_check(&problem, level)),
            size: problem.size(),
        })
    }

    fn sequence(&self) -> Vec<usize> {
        self.check.sequence().to_vec()
    }

    fn components(&self) -> Vec<Vec<usize>> {
        self.check.components()
    }

    fn candidates(&mut self, py: Python<'_>) -> Vec<usize> {
        py.detach(|| {
            (0..self.size)
                .filter(|&coil| self.check.accepts(coil))
                .collect()
        })
    }

    fn accepts(&mut self, coil: usize) -> bool {
        self.check.accepts(coil)
    }

    /// Whether the coil could be placed.
    fn push(&mut self, coil: usize) -> bool {
        let placeable = self.check.can_place(coil);
        if placeable {
            self.check.push(coil);
        }
        placeable
    }

    fn pop(&mut self) -> Option<usize> {
        self.check.pop()
    }

    /// The verdicts, row after row, and the row and column of a coil that could not be placed.
    #[allow(clippy::type_complexity)]
    fn replay<'py>(
        &mut self,
        py: Python<'py>,
        constructions: PyReadonlyArray2<usize>,
        look_ahead: bool,
        incremental: bool,
    ) -> PyResult<(Bound<'py, PyArray1<bool>>, Option<(usize, usize)>)> {
        let how = Replay {
            look_ahead,
            incremental,
        };
        let (coils, steps) = (constructions.as_slice()?, constructions.shape()[1].max(1));
        let mut verdicts = vec![false; coils.len()];
        let mut rows = (coils.chunks(steps).zip(verdicts.chunks_mut(steps))).enumerate();
        let batch = (REPLAY_BATCH / (steps * self.size)).max(1);
        let mut failure = None;
        while failure.is_none() && rows.len() > 0 {
            py.check_signals()?;
            failure = py.detach(|| {
                (rows.by_ref().take(batch)).find_map(|(row, (coils, verdicts))| {
                    Some((row, self.check.replay(coils, how, verdicts).err()?))
                })
            });
        }
        Ok((PyArray1::from_vec(py, verdicts), failure))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Check>()
}
