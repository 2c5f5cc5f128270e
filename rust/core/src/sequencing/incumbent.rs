//! The best tour so far, shared by the searches that run side by side.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::local::Guide;
use super::model::Model;
use super::{HistoryEntry, Outcome, Score};
use crate::control::{Control, Progress};

struct State {
    tour: Vec<usize>,
    score: Score,
    history: Vec<HistoryEntry>,
    iterations: u64,
    lower_bound: Option<f64>,
    guide: Option<Arc<Guide>>,
}

pub(super) struct Incumbent<'a> {
    model: &'a Model,
    control: &'a Control<'a>,
    state: Mutex<State>,
}

impl<'a> Incumbent<'a> {
    pub fn new(model: &'a Model, tour: Vec<usize>, control: &'a Control<'a>) -> Self {
        let score = model.score(&tour);
        let state = State {
            tour,
            score,
            history: Vec::new(),
            iterations: 0,
            lower_bound: None,
            guide: None,
        };
        let incumbent = Self {
            model,
            control,
            state: Mutex::new(state),
        };
        incumbent.record(&mut incumbent.state());
        incumbent
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn score(&self) -> Score {
        self.state().score
    }

    pub fn node_count(&self) -> usize {
        self.model.node_count()
    }

    /// The latest advice of the exact solver to the heuristics.
    pub fn guide(&self) -> Option<Arc<Guide>> {
        self.state().guide.clone()
    }

    pub fn set_guide(&self, guide: Guide) {
        self.state().guide = Some(Arc::new(guide));
    }

    pub fn tour(&self) -> Vec<usize> {
        self.state().tour.clone()
    }

    /// Keeps the tour if it is better, and says so.
    pub fn offer(&self, tour: &[usize]) -> bool {
        let score = self.model.score(tour);
        let mut state = self.state();
        let better = score < state.score;
        if better {
            state.tour.copy_from_slice(tour);
            state.score = score;
            self.record(&mut state);
        }
        better
    }

    /// Passes the search's state on to the caller's progress display.
    pub fn report(&self, iterations: u64, lower_bound: Option<f64>) {
        let mut state = self.state();
        (state.iterations, state.lower_bound) = (iterations, lower_bound);
        self.publish(&state);
    }

    fn record(&self, state: &mut State) {
        let elapsed = self.control.elapsed().as_secs_f64();
        state.history.push(HistoryEntry::of_improvement(
            state.iterations,
            elapsed,
            state.score,
        ));
        self.publish(state);
    }

    fn publish(&self, state: &State) {
        self.control.report(Progress {
            iteration: state.iterations,
            best: Some(state.score.cost),
            violations: state.score.violations,
            lower_bound: state.lower_bound,
        });
    }

    /// The best sequence, with no claim about it.
    pub fn outcome(&self) -> Outcome {
        let state = self.state();
        Outcome {
            sequence: self.model.sequence_of(&state.tour),
            score: Some(state.score),
            iterations: state.iterations,
            history: state.history.clone(),
            ..Outcome::default()
        }
    }
}
