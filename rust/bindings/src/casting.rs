//! Bindings of the casting topic.

use std::time::Duration;

use cglseq_core::casting::{
    self, Calendar, Cast, Cost, Machine, Order, Outcome, Plant, Schedule, SequenceOperator, Step,
    Target, Time, TwoStageParams, Weights,
};
use cglseq_core::control;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::control::Control;

/// Times and weights both arrive in millionths.
const COST_UNIT: f64 = 1e12;

/// Machines and their times, whether it needs oxygen, whether it stays on the machine, its earliest
/// start, its longest wait, when it started, and the crane and start of a started transfer to it.
type StepFields = (
    Vec<(usize, Time)>,
    bool,
    bool,
    Time,
    Option<Time>,
    Option<Time>,
    Option<(usize, Time)>,
);
/// Whether it concerns the end, the time, and the prices of a tick early and late.
type TargetFields = (bool, Time, i64, i64);
/// The fields of an `Order` in their order, without the price of a change.
type OrderFields = (
    Vec<(usize, Time)>,
    Option<Time>,
    Vec<TargetFields>,
    Vec<(usize, Time)>,
    Vec<Option<usize>>,
);
/// Each machine's downtime, and the time from which swaps are forbidden.
type CalendarFields = (Vec<Vec<(Time, Time)>>, Option<Time>);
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
        calendar: CalendarFields,
        casts: Vec<(Vec<OrderFields>, bool)>,
        setup: Time,
        weights: (i64, i64, Cost),
    ) -> Self {
        let step = |(times, oxygen, stay, earliest, max_waiting, started, lifted)| Step {
            times,
            oxygen,
            stay,
            earliest,
            max_waiting,
            started,
            lifted,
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
        let (makespan, waiting, change_price) = weights;
        let target = |(at_end, time, early, late)| Target {
            at_end,
            time,
            early,
            late,
        };
        let order = |(ways, max_waiting, targets, planned, kept_machines): OrderFields| Order {
            ways,
            max_waiting,
            targets: targets.into_iter().map(target).collect(),
            planned,
            kept_machines,
            change_price,
        };
        let cast = |(charges, is_free): (Vec<OrderFields>, bool)| Cast {
            charges: charges.into_iter().map(order).collect(),
            is_free,
        };
        let casts = casts.into_iter().map(cast).collect();
        let calendar = Calendar::new(&calendar.0, calendar.1);
        let weights = Weights { makespan, waiting };
        Self(casting::Problem::new(
            &plant, calendar, casts, setup, weights,
        ))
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
            let outcome = method(&control.deputy(allowed, COST_UNIT));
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
