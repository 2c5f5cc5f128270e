//! Bindings of the jobshop topic.

use cglseq_core::jobshop::firefly::{self, Version};
use cglseq_core::jobshop::running::{self, Cause, Hours, Placement, Rules, Setups, Shifts, Shop};
use cglseq_core::jobshop::{self, Criterion, Mode, Objective, Outcome, Time, population};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::control::Control;

/// Machines, starts, ends, objective, lower bound, whether it is optimal, and generations done.
type Answer = (Vec<usize>, Vec<Time>, Vec<Time>, f64, f64, bool, u64);

#[derive(FromPyObject)]
struct FireflyFields {
    population: usize,
    beta0: f64,
    gamma: f64,
    alpha: usize,
    global_minimum: f64,
    most_work: f64,
    most_operations: f64,
    priority: f64,
}

/// A period, the shifts in it, and whether operations pause between them.
type CalendarFields = (Time, Vec<(Time, Time)>, bool);

#[derive(FromPyObject)]
struct RuleFields<'py> {
    release: Vec<Time>,
    due: Vec<Time>,
    late_costs: Vec<f64>,
    calendars: Vec<Option<CalendarFields>>,
    downtime: Vec<Vec<(Time, Time)>>,
    setup_times: PyReadonlyArray1<'py, Time>,
    setup_rows: Vec<usize>,
    setup_columns: Vec<usize>,
    previous: Vec<Option<(usize, Time)>>,
    now: Time,
    restart: bool,
    change_cost: f64,
    slack: Time,
}

impl RuleFields<'_> {
    fn into_rules(self) -> PyResult<Rules> {
        let hours = (self.calendars.into_iter().zip(self.downtime)).map(|(calendar, downtime)| {
            let shifts = calendar.map(|(period, open, pause)| Shifts {
                period,
                open,
                pause,
            });
            Hours { shifts, downtime }
        });
        let placement = |(machine, start)| Placement { machine, start };
        Ok(Rules {
            release: self.release,
            due: self.due,
            late_costs: self.late_costs,
            hours: hours.collect(),
            setups: Setups {
                times: self.setup_times.as_slice()?.to_vec(),
                rows: self.setup_rows,
                columns: self.setup_columns,
            },
            previous: self
                .previous
                .into_iter()
                .map(|p| p.map(placement))
                .collect(),
            now: self.now,
            restart: self.restart,
            change_cost: self.change_cost,
            slack: self.slack,
        })
    }
}

/// The answer, or a started operation and the rule that it breaks.
#[derive(IntoPyObject)]
enum Replanned {
    Answer(Answer),
    Conflict((usize, &'static str)),
}

/// An instance that Python has validated, in whole ticks, with its objective.
#[pyclass(frozen, module = "cglseq._core.jobshop")]
pub struct Problem(jobshop::Problem);

#[pymethods]
impl Problem {
    /// `modes` holds a machine and a duration for each mode in turn.
    #[new]
    fn new(
        machines: usize,
        job_sizes: Vec<usize>,
        mode_counts: Vec<usize>,
        modes: PyReadonlyArray1<'_, Time>,
        priorities: Vec<f64>,
        by_completion: bool,
        weights: (f64, f64, f64),
    ) -> PyResult<Self> {
        let modes = modes.as_slice()?.chunks_exact(2).map(|pair| Mode {
            machine: pair[0] as usize,
            duration: pair[1],
        });
        let objective = Objective {
            criterion: if by_completion {
                Criterion::Completion
            } else {
                Criterion::Makespan
            },
            time: weights.0,
            max_load: weights.1,
            total_load: weights.2,
        };
        Ok(Self(jobshop::Problem::new(
            machines,
            &job_sizes,
            &mode_counts,
            modes.collect(),
            priorities,
            objective,
        )))
    }

    /// Runs the default method.
    fn search(
        &self,
        py: Python<'_>,
        control: &Control,
        iterations: Option<u64>,
        seed: u64,
        threads: usize,
    ) -> PyResult<Answer> {
        let options = population::Options {
            iterations,
            seed,
            threads,
        };
        let outcome = control.run(py, |control| population::solve(&self.0, options, control));
        outcome.map(answer)
    }

    /// Runs the default method under the rules of a running shop.
    fn anneal(
        &self,
        py: Python<'_>,
        control: &Control,
        rules: RuleFields<'_>,
        iterations: Option<u64>,
        seed: u64,
        threads: usize,
    ) -> PyResult<Replanned> {
        let rules = rules.into_rules()?;
        let options = population::Options {
            iterations,
            seed,
            threads,
        };
        control.run(py, |control| match Shop::new(self.0.clone(), rules) {
            Ok(shop) => Replanned::Answer(answer(running::solve(&shop, options, control))),
            Err(conflict) => Replanned::Conflict((conflict.operation, cause_name(conflict.cause))),
        })
    }

    /// Runs a version of the firefly algorithm.
    fn firefly(
        &self,
        py: Python<'_>,
        control: &Control,
        method: &str,
        params: FireflyFields,
        generations: u64,
        seed: u64,
    ) -> PyResult<Answer> {
        let version = match method {
            "firefly" => Version::Plain,
            "firefly-init" => Version::Initialized,
            "firefly-ls" => Version::LocalSearch,
            _ => return Err(PyValueError::new_err(format!("unknown method {method}"))),
        };
        let params = firefly::Params {
            version,
            population: params.population,
            generations,
            beta0: params.beta0,
            gamma: params.gamma,
            alpha: params.alpha,
            global_minimum: params.global_minimum,
            most_work: params.most_work,
            most_operations: params.most_operations,
            priority: params.priority,
        };
        let outcome = control.run(py, |control| firefly::solve(&self.0, params, seed, control));
        outcome.map(answer)
    }
}

fn cause_name(cause: Cause) -> &'static str {
    match cause {
        Cause::Length => "length",
        Cause::Machine => "machine",
        Cause::Hours => "hours",
        Cause::Release => "release",
        Cause::Job => "job",
        Cause::Busy => "busy",
    }
}

fn answer(outcome: Outcome) -> Answer {
    (
        outcome.machines,
        outcome.starts,
        outcome.ends,
        outcome.objective,
        outcome.lower_bound,
        outcome.optimal,
        outcome.iterations,
    )
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Problem>()
}
