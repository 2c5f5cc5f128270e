//! The best sequence and the proved bounds, shared by every thread.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::model::{Model, Value};
use super::precision::Precision;
use super::{Improvement, Method, Options, Outcome};
use crate::control::{Control, Progress};
use crate::sequencing::Problem;

/// Older hints are dropped, so that the search spends its time on the latest.
const MOST_HINTS: usize = 4;

struct State {
    sequence: Vec<usize>,
    value: Value,
    history: Vec<Improvement>,
    iterations: u64,
    precision: Precision,
    /// No sequence is better than this.
    floor: Value,
    /// No sequence with this many violations has a lower objective, whatever its breaches.
    objective_floors: Vec<(usize, f64)>,
    hints: Vec<Vec<usize>>,
}

impl State {
    /// What is proved of the best sequence, field by field.
    fn bound(&self) -> Value {
        let (value, floor) = (self.value, self.floor);
        let mut bound = Value {
            violations: floor.violations,
            ..Value::default()
        };
        if value.violations == floor.violations {
            bound.breaches = floor.breaches;
            if value.breaches == floor.breaches {
                bound.objective = floor.objective;
            }
        }
        for &(violations, objective) in &self.objective_floors {
            if value.violations <= violations {
                bound.objective = bound.objective.max(objective);
            }
        }
        bound.objective = self.precision.round_up(bound.objective);
        bound
    }

    fn is_optimal(&self) -> bool {
        let objective = Precision::proving(self.value.objective);
        self.bound()
            >= Value {
                objective,
                ..self.value
            }
    }

    fn cutoff_for(&self, value: Value) -> Value {
        Value {
            objective: self.precision.cutoff(value.objective),
            ..value
        }
    }

    fn is_infeasible(&self) -> bool {
        !self.floor.is_feasible()
    }
}

pub(super) struct Record<'a> {
    problem: &'a Problem<'a>,
    model: &'a Model,
    options: &'a Options<'a>,
    caller: &'a Control<'a>,
    /// Stops with the caller's control, and when nothing is left to do.
    pub control: Control<'a>,
    state: Mutex<State>,
}

impl<'a> Record<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        model: &'a Model,
        options: &'a Options<'a>,
        caller: &'a Control<'a>,
    ) -> Self {
        Self {
            problem,
            model,
            options,
            caller,
            control: caller.child(None),
            state: Mutex::new(State {
                sequence: Vec::new(),
                value: Value::WORST,
                history: Vec::new(),
                iterations: 0,
                precision: Precision::default(),
                floor: Value::default(),
                objective_floors: Vec::new(),
                hints: Vec::new(),
            }),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state();
        change(&mut state);
        let (value, bound) = (state.value, state.bound());
        let is_settled = (value.violations, value.breaches) == (bound.violations, bound.breaches);
        self.caller.report(Progress {
            iteration: state.iterations,
            best: Some(value.objective),
            violations: value.violations + value.breaches,
            lower_bound: is_settled.then_some(bound.objective.min(value.objective)),
        });
        let is_decided = value.is_feasible() || state.is_infeasible();
        if state.is_optimal()
            || (self.options.method == Method::Decide && is_decided)
            || (self.options.iterations).is_some_and(|most| state.iterations >= most)
        {
            self.control.stop();
        }
    }

    /// Keeps a sequence that holds the pins if it is the best so far, and returns its value.
    pub fn offer(&self, sequence: &[usize]) -> Value {
        let value = self.model.value(self.problem, sequence);
        self.update(|state| {
            if value < state.value {
                (state.sequence, state.value) = (sequence.to_vec(), value);
                state.history.push(Improvement {
                    iteration: state.iterations,
                    elapsed: self.caller.elapsed().as_secs_f64(),
                    value,
                });
            }
        });
        value
    }

    /// Offers a sequence, and leaves it for a search to start from.
    pub fn hint(&self, sequence: Vec<usize>) -> Value {
        let value = self.offer(&sequence);
        let hints = &mut self.state().hints;
        if hints.len() == MOST_HINTS {
            hints.remove(0);
        }
        hints.push(sequence);
        value
    }

    pub fn take_hint(&self) -> Option<Vec<usize>> {
        self.state().hints.pop()
    }

    pub fn count_iteration(&self) {
        self.update(|state| {
            let most = self.options.iterations.unwrap_or(u64::MAX);
            state.iterations = most.min(state.iterations + 1);
        });
    }

    pub fn set_precision(&self, precision: Precision) {
        self.update(|state| state.precision = precision);
    }

    /// Notes that no sequence is better than `floor`, unless it is as good as the best so far.
    pub fn prove(&self, floor: Value) {
        self.update(|state| state.floor = state.floor.max(floor.min(state.value)));
    }

    /// The same for a bound on feasible sequences alone. It is infinite if there are none.
    pub fn prove_for_feasible(&self, objective: f64) {
        self.prove(match objective < f64::INFINITY {
            true => Value::feasible(objective),
            false => Value {
                breaches: 1,
                ..Value::default()
            },
        });
    }

    /// Notes that no sequence with at most so many violations has a lower objective.
    pub fn prove_objective(&self, violations: usize, objective: f64) {
        self.update(|state| state.objective_floors.push((violations, objective)));
    }

    pub fn best(&self) -> (Vec<usize>, Value) {
        let state = self.state();
        (state.sequence.clone(), state.value)
    }

    pub fn value(&self) -> Value {
        self.state().value
    }

    pub fn bound(&self) -> Value {
        self.state().bound()
    }

    /// Only a sequence below this is an improvement.
    pub fn cutoff(&self) -> Value {
        self.cutoff_below(Value::WORST)
    }

    /// The same if a sequence of this value were known too.
    pub fn cutoff_below(&self, value: Value) -> Value {
        let state = self.state();
        state.cutoff_for(state.value.min(value))
    }

    /// Only a sequence below this improves on one of this value.
    pub fn cutoff_for(&self, value: Value) -> Value {
        self.state().cutoff_for(value)
    }

    /// Only a feasible sequence below this objective improves on the best, and on `objective`.
    pub fn feasible_cutoff_below(&self, objective: f64) -> f64 {
        self.cutoff_below(Value::feasible(objective)).objective
    }

    /// A feasible sequence that exceeds `bound` by this much is no improvement.
    pub fn room_above(&self, bound: f64) -> f64 {
        self.feasible_cutoff_below(f64::INFINITY) - bound
    }

    pub fn is_infeasible(&self) -> bool {
        self.state().is_infeasible()
    }

    pub fn outcome(&self) -> Outcome {
        let state = self.state();
        Outcome {
            sequence: state.sequence.clone(),
            value: state.value,
            bound: state.bound(),
            optimal: state.is_optimal(),
            infeasible: state.is_infeasible(),
            iterations: state.iterations,
            history: state.history.clone(),
        }
    }
}
