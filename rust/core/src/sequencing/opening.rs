//! What the exact and the local method both do first: the model, an assignment and a first tour.

use super::incumbent::Incumbent;
use super::local::{Candidates, Search};
use super::model::stage::Stage;
use super::model::{Model, patching};
use super::{HistoryEntry, Outcome, Problem};
use crate::control::Control;

/// From this size on, time may run out before the assignment is solved.
const COILS_THAT_NEED_A_STOPGAP: usize = 300;
/// Up to this size, the first programme gives a better tour than a descent, and about as soon.
const MOST_NODES_UNPOLISHED: usize = 150;

pub(super) struct Opening<'a> {
    pub model: &'a Model,
    pub incumbent: &'a Incumbent<'a>,
    /// Its number of breaks is a proved bound on the violations.
    pub stage: Stage,
    pub search: Search<'a>,
}

/// Hands the opening to `method`, unless the problem is trivial or `control` stops the work first.
pub(super) fn open(
    problem: &Problem,
    initial: Option<&[usize]>,
    seed: u64,
    control: &Control,
    method: impl FnOnce(Opening) -> Outcome,
) -> Outcome {
    if problem.inner_coils().nth(1).is_none() {
        return only_sequence(problem);
    }
    let stopgap = stopgap(problem, control);
    let first = match initial {
        Some(initial) if problem.score(initial) <= problem.score(&stopgap) => initial,
        _ => &stopgap,
    };
    let Some(model) = Model::new(problem, control) else {
        return Outcome {
            sequence: first.to_vec(),
            ..Outcome::default()
        };
    };
    let incumbent = Incumbent::new(&model, model.tour_of(first), control);
    let mut min_violations = 0;
    let stage = loop {
        match Stage::new(&model, min_violations, model.penalty(), control) {
            Some(stage) if stage.assignment.shortfall == 0 => break stage,
            // The first shortfall counts violations. A further break may make up for two.
            Some(stage) if stage.breaks == 0 => min_violations = stage.assignment.shortfall,
            Some(_) => min_violations += 1,
            None => {
                return Outcome {
                    min_violations,
                    ..incumbent.outcome()
                };
            }
        }
    };
    let promising = stage
        .promising
        .iter()
        .map(|&index| stage.network.arcs[index].ends());
    let mut search = Search::new(&model, Candidates::new(&model, promising), seed);
    let patched = patching::tour_of_flows(
        &model,
        &stage.assignment.flows,
        Some(search.candidates()),
        control,
    );
    if model.node_count() > MOST_NODES_UNPOLISHED {
        search.polish(&patched, &incumbent, control);
    } else {
        incumbent.offer(&patched);
    }
    if let Some(initial) = initial {
        search.polish(&model.tour_of(initial), &incumbent, control);
    }
    method(Opening {
        model: &model,
        incumbent: &incumbent,
        stage,
        search,
    })
}

fn only_sequence(problem: &Problem) -> Outcome {
    let mut sequence = with_boundaries(problem, problem.inner_coils());
    sequence.dedup();
    let score = problem.score(&sequence);
    Outcome {
        sequence,
        score: Some(score),
        min_violations: score.violations,
        lower_bound: Some(score.cost),
        optimal: true,
        iterations: 0,
        history: vec![HistoryEntry::of_improvement(0, 0.0, score)],
    }
}

/// Some sequence to return if time runs out: nearest neighbours, where that may happen.
fn stopgap(problem: &Problem, control: &Control) -> Vec<usize> {
    let mut coils: Vec<usize> = problem.inner_coils().collect();
    if coils.len() >= COILS_THAT_NEED_A_STOPGAP {
        let mut previous = problem.start.unwrap_or(coils[0]);
        for placed in usize::from(problem.start.is_none())..coils.len() {
            if placed % 64 == 63 && control.should_stop() {
                break;
            }
            let row = problem.row(previous);
            let (mut nearest, mut least) = (placed, f64::INFINITY);
            for (at, &coil) in coils.iter().enumerate().skip(placed) {
                if row[coil] < least {
                    (nearest, least) = (at, row[coil]);
                }
            }
            coils[placed..=nearest].rotate_right(1);
            previous = coils[placed];
        }
    }
    with_boundaries(problem, coils)
}

fn with_boundaries(problem: &Problem, inner: impl IntoIterator<Item = usize>) -> Vec<usize> {
    problem
        .start
        .into_iter()
        .chain(inner)
        .chain(problem.end)
        .collect()
}
