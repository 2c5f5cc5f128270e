//! The fewest coils to postpone or insert so that a feasible sequence exists.
//!
//! For one number of changes after another, branch and cut chooses how many coils of each class
//! run. It never branches on transitions: each choice that its bound leaves open goes to the
//! exact sequencer.

mod cuts;
mod greedy;
mod relaxation;
mod search;

use super::Subset;
use crate::control::Control;
use crate::sequencing::exact::{self, Options};
use crate::sequencing::twins;
use crate::sequencing::{Outcome, Problem, Score};

/// The share of the time that is kept for re-optimising a sequence that the search left unproved.
const RESERVE: f64 = 0.25;

/// What may be done with a coil.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It runs. Boundary coils have this role.
    Required,
    /// It runs unless it is postponed.
    Postponable,
    /// It runs only if it is inserted.
    Stock,
}

/// A feasible sequence of the coils that run after the changes.
pub struct Repair {
    /// The sequence, and what is proved about it among the orders of its own coils.
    pub outcome: Outcome,
    /// Whether no fewer changes will do.
    pub minimal: bool,
    /// Whether also no other choice of as many changes costs less.
    pub cheapest: bool,
    changes: usize,
    cost: f64,
}

/// Twins with one role.
struct Class {
    coils: Vec<usize>,
    role: Role,
}

impl Class {
    fn running(&self, changes: usize) -> &[usize] {
        match self.role {
            Role::Stock => &self.coils[..changes],
            _ => &self.coils[..self.coils.len() - changes],
        }
    }
}

/// The best repair found, if any. `sequence` is a good order of all but the stock, and no repair
/// has fewer than `fewest` changes.
pub fn solve(
    problem: &Problem,
    roles: &[Role],
    sequence: &[usize],
    fewest: usize,
    control: &Control,
) -> Option<Repair> {
    let searching = control.child(control.remaining().map(|time| time.mul_f64(1.0 - RESERVE)));
    let mut best = greedy::repair(problem, roles, sequence, control).map(|sequence| {
        let in_stock = sequence
            .iter()
            .filter(|&&coil| roles[coil] == Role::Stock)
            .count();
        let planned = roles.iter().filter(|&&role| role != Role::Stock).count();
        let changes = 2 * in_stock + planned - sequence.len();
        Repair {
            cost: problem.score(&sequence).cost,
            outcome: Outcome {
                sequence,
                ..Outcome::default()
            },
            minimal: changes <= fewest,
            cheapest: false,
            changes,
        }
    });
    if let Some(classes) = classes(problem, roles, &searching) {
        search::improve(problem, &classes, fewest, &mut best, &searching);
    }
    let mut best = best?;
    if !best.outcome.optimal
        && let Some(outcome) = sequence_of(problem, &best.outcome.sequence, None, control)
    {
        best.outcome = outcome;
    }
    Some(best)
}

fn classes(problem: &Problem, roles: &[Role], control: &Control) -> Option<Vec<Class>> {
    let all = 0..problem.size();
    let mut classes = Vec::new();
    for role in [Role::Required, Role::Postponable, Role::Stock] {
        let coils = problem.inner_coils().filter(|&coil| roles[coil] == role);
        let found = twins::classes_among(problem, coils, (all.clone(), all.clone()), control)?;
        classes.extend(found.into_iter().map(|coils| Class { coils, role }));
    }
    Some(classes)
}

/// Solves for these coils alone, from their given order, which has the boundary coils in place.
fn sequence_of(
    problem: &Problem,
    coils: &[usize],
    cutoff: Option<Score>,
    control: &Control,
) -> Option<Outcome> {
    let subset = Subset::new(problem, coils, control)?;
    let initial: Vec<usize> = (0..coils.len()).collect();
    let options = Options {
        initial: Some(&initial),
        cutoff,
        ..Options::default()
    };
    let mut outcome = exact::solve(&subset.problem(), &options, control);
    (outcome.sequence.iter_mut()).for_each(|at| *at = coils[*at]);
    Some(outcome)
}
