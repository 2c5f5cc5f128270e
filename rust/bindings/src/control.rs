//! Runs a solver without the GIL, under a deadline, Ctrl-C and the caller's callbacks.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use cglseq_core::control::{self, Progress};
use cglseq_core::goals::{Goal, Goals, Measure};
use cglseq_core::profile::Profile;
use pyo3::prelude::*;

use crate::callback;

pyo3::import_exception!(cglseq._base.errors, InternalError);

#[derive(Default)]
struct State {
    cancelled: bool,
    error: Option<Py<PyAny>>,
    goals: Goals,
    reached: Option<Goal>,
}

/// The limits of one call from Python, which may run several solvers in turn.
#[pyclass(frozen, module = "cglseq._core.control")]
pub struct Control {
    deadline: Option<Instant>,
    poll: Option<Py<PyAny>>,
    state: Mutex<State>,
    profile: OnceLock<Profile>,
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
            profile: OnceLock::new(),
        }
    }

    /// Whether Ctrl-C, the poll's answer or its exception has stopped a solver.
    #[getter]
    fn cancelled(&self) -> bool {
        self.state().cancelled
    }

    /// Has the solvers that follow stop at a gap, at a target, or after seconds without improvement.
    fn set_goals(&self, gap: Option<f64>, target: Option<f64>, stall: Option<f64>) {
        let goals = &mut self.state().goals;
        (goals.gap, goals.target) = (gap, target);
        goals.stall = stall.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    }

    /// Says how the next solvers' objective and violations become the caller's.
    fn set_measure(&self, scale: f64, offset: f64, violations: usize) {
        self.state().goals.measure = Measure {
            scale,
            offset,
            violations,
        };
    }

    /// The goal that stopped the last solver, if one did.
    #[getter]
    fn goal_reached(&self) -> Option<&'static str> {
        self.state().reached.map(|goal| match goal {
            Goal::Gap => "gap",
            Goal::Target => "target",
            Goal::Stall => "stall",
        })
    }

    /// Each phase's name, calls, seconds and items since the first call, which starts the timers.
    fn profile(&self) -> Vec<(&'static str, u64, f64, u64)> {
        (self.profile.get_or_init(Profile::default).entries())
            .map(|phase| {
                (
                    phase.name,
                    phase.calls,
                    phase.time.as_secs_f64(),
                    phase.items,
                )
            })
            .collect()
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
            let control = control::Control::new(remaining)
                .observed_by(&observer)
                .with_goals(self.state().goals)
                .profiled_by(self.profile.get());
            if self.cancelled() {
                control.stop();
            }
            let outcome = catch_unwind(AssertUnwindSafe(|| solver(&control)));
            self.state().reached = control.goal_reached();
            outcome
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
                callback::call(poll.bind(py), &(fields,).into_pyobject(py)?)?.is_truthy()
            }
            None => Ok(false),
        });
        let cancelled = !matches!(answer, Ok(false));
        if cancelled {
            let error = answer.err().map(|error| error.into_value(py).into_any());
            let mut state = self.state();
            (state.cancelled, state.error) = (cancelled, error);
        }
        cancelled
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Control>()
}
