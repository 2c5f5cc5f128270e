//! Bindings of the casting topic.

use std::time::Duration;

use cglseq_core::casting::{
    self, Cast, Cost, Machine, Outcome, Plant, Schedule, SequenceOperator, Step, Time,
    TwoStageParams, Weights,
};
use cglseq_core::control::{self, Progress};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::control::Control;

/// Times and weights both arrive in millionths.
const COST_UNIT: f64 = 1e12;

/// Machines and their times, whether it needs oxygen, whether it stays on the machine.
type StepFields = (Vec<(usize, Time)>, bool, bool);
/// Charge, step, machine, start, end and waiting.
type Row = (usize, Option<usize>, usize, Time, Time, Time);
/// Operations, lower bound, the cast proved impossible, and iterations done.
type Answer = (Vec<Row>, Cost, Option<usize>, u64);

/// An instance that Python has validated, in whole ticks.
#[pyclass(frozen, module = "cglseq._core.casting")]
pub struct Problem(casting::Problem);

#[pymethods]
impl Problem {
    #[new]
    fn new(
        machines: Vec<(Option<usize>, bool)>,
        cranes: Vec<(usize, Time)>,
        routes: Vec<Vec<StepFields>>,
        casts: Vec<Vec<(usize, Time)>>,
        setup: Time,
        weights: (i64, i64),
    ) -> Self {
        let step = |(times, oxygen, stay)| Step {
            times,
            oxygen,
            stay,
        };
        let plant = Plant {
            machines: (machines.into_iter())
                .map(|(line, tower)| Machine { line, tower })
                .collect(),
            cranes,
            routes: (routes.into_iter())
                .map(|steps| steps.into_iter().map(step).collect())
                .collect(),
        };
        let casts: Vec<Cast> = casts.into_iter().map(|charges| Cast { charges }).collect();
        let (makespan, waiting) = weights;
        let weights = Weights { makespan, waiting };
        Self(casting::Problem::new(&plant, &casts, setup, weights))
    }

    /// The default method. It leaves `reserve` seconds of the time limit to the caller.
    fn anneal(
        &self,
        py: Python<'_>,
        control: &Control,
        reserve: f64,
        seed: u64,
        iterations: Option<u64>,
        threads: usize,
    ) -> PyResult<Answer> {
        self.solve(py, control, reserve, |control| {
            casting::anneal(&self.0, seed, iterations, threads, control)
        })
    }

    /// The published method. `params` are its operator, moves of each stage, and margin.
    fn two_stage(
        &self,
        py: Python<'_>,
        control: &Control,
        reserve: f64,
        seed: u64,
        iterations: Option<u64>,
        params: (String, u64, u64, Time),
    ) -> PyResult<Answer> {
        let (operator, sequence_moves, machine_moves, margin) = params;
        let operator = match operator.as_str() {
            "cast" => SequenceOperator::Cast,
            "swap" => SequenceOperator::Swap,
            "shift" => SequenceOperator::Shift,
            _ => return Err(PyValueError::new_err("unknown operator")),
        };
        let params = TwoStageParams {
            operator,
            sequence_moves,
            machine_moves,
            margin,
        };
        self.solve(py, control, reserve, |control| {
            casting::two_stage(&self.0, params, seed, iterations, control)
        })
    }

    /// The best times for each charge's `(machine, start)` pairs, whose starts give the order on
    /// each resource. No rows if there is no feasible timing.
    fn repair(
        &self,
        py: Python<'_>,
        control: &Control,
        charges: Vec<Vec<(usize, Time)>>,
    ) -> PyResult<Vec<Row>> {
        let draft = Schedule::from_machines(&self.0, &charges)
            .ok_or_else(|| PyValueError::new_err("the machines do not follow the routes"))?;
        control.run(py, |control| {
            self.rows(casting::repair(&self.0, &draft, control))
        })
    }
}

impl Problem {
    fn solve(
        &self,
        py: Python<'_>,
        control: &Control,
        reserve: f64,
        method: impl FnOnce(&control::Control) -> Outcome + Send,
    ) -> PyResult<Answer> {
        control.run(py, |control| {
            let reserve = Duration::from_secs_f64(reserve);
            let allowed = control.remaining().map(|left| left.saturating_sub(reserve));
            let relay = |progress: Option<Progress>| {
                if let Some(progress) = progress {
                    control.report(Progress {
                        best: progress.best.map(|cost| cost / COST_UNIT),
                        lower_bound: progress.lower_bound.map(|cost| cost / COST_UNIT),
                        ..progress
                    });
                }
                false
            };
            let outcome = method(&control.child(allowed).observed_by(&relay));
            (
                self.rows(outcome.schedule),
                outcome.lower_bound,
                outcome.impossible_cast,
                outcome.iterations,
            )
        })
    }

    fn rows(&self, schedule: Option<Schedule>) -> Vec<Row> {
        (schedule.iter().flat_map(|found| found.operations(&self.0)))
            .map(|op| (op.charge, op.step, op.machine, op.start, op.end, op.waiting))
            .collect()
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Problem>()
}
