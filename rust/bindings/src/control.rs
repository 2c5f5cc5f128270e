//! Runs a solver without the GIL, under a deadline, Ctrl-C and the caller's callbacks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use cglseq_core::control::{self, Progress};
use pyo3::prelude::*;

pyo3::import_exception!(cglseq._base.errors, InternalError);

#[derive(Default)]
struct State {
    cancelled: bool,
    error: Option<Py<PyAny>>,
}

/// The limits of one call from Python, which may run several solvers in turn.
#[pyclass(frozen, module = "cglseq._core.control")]
pub struct Control {
    deadline: Option<Instant>,
    poll: Option<Py<PyAny>>,
    state: Mutex<State>,
}

#[pymethods]
impl Control {
    #[new]
    fn new(time_limit: f64, poll: Option<Py<PyAny>>) -> Self {
        let limit = Duration::try_from_secs_f64(time_limit.max(0.0)).ok();
        Self {
            deadline: limit.and_then(|limit| Instant::now().checked_add(limit)),
            poll,
            state: Mutex::default(),
        }
    }

    /// Whether Ctrl-C, the poll's answer or its exception has stopped a solver.
    #[getter]
    fn cancelled(&self) -> bool {
        self.state().cancelled
    }

    /// Hands over the exception that stopped a solver, if any.
    fn take_error(&self) -> Option<Py<PyAny>> {
        self.state().error.take()
    }

    /// Runs a solver that panics, so that tests can show that the interpreter survives it.
    fn run_panicking_solver(&self, py: Python<'_>) -> PyResult<()> {
        self.run(py, |control| {
            control.run_workers(2, |worker| assert!(worker == 0, "deliberate panic"));
        })
    }
}

impl Control {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `solver` with the GIL released. After Ctrl-C or a failed callback the solver's best
    /// result is still returned, and the exception waits in `take_error`.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        solver: impl FnOnce(&control::Control) -> T + Send,
    ) -> PyResult<T> {
        let observer =
            |progress| Python::try_attach(|py| self.observe(py, progress)).unwrap_or(true);
        py.detach(|| {
            let now = Instant::now();
            let remaining = self.deadline.map(|end| end.saturating_duration_since(now));
            let control = control::Control::new(remaining).observed_by(&observer);
            if self.cancelled() {
                control.stop();
            }
            catch_unwind(AssertUnwindSafe(|| solver(&control)))
        })
        .map_err(|panic| {
            let message = (panic.downcast_ref::<String>().map(String::as_str))
                .or_else(|| panic.downcast_ref::<&str>().copied())
                .unwrap_or("unknown cause");
            InternalError::new_err(format!("a bug in cglseq stopped the solver: {message}"))
        })
    }

    fn observe(&self, py: Python<'_>, progress: Option<Progress>) -> bool {
        let answer = py.check_signals().and_then(|()| match &self.poll {
            Some(poll) => {
                let fields = progress.map(|p| (p.iteration, p.best, p.violations, p.lower_bound));
                poll.bind(py).call1((fields,))?.is_truthy()
            }
            None => Ok(false),
        });
        let cancelled = !matches!(answer, Ok(false));
        if cancelled {
            let error = answer.err().map(|error| error.into_value(py).into_any());
            *self.state() = State { cancelled, error };
        }
        cancelled
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Control>()
}
