//! The exact sequencer: branch and cut on the many-visits model of the twin classes.

mod block;
mod branch_and_cut;
mod branching;
mod prices;
mod pricing;
mod prover;
mod relaxation;
mod rounding;
mod separation;
mod tree;

pub(super) use prover::{LEAST_LOCAL_SHARE, Prover};

use super::{Outcome, Problem, Score, opening};
use crate::control::Control;

/// Settings of the exact and local methods.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// Seed of the heuristics.
    pub seed: u64,
    /// A sequence, boundary coils in place, that the result is no worse than.
    pub initial: Option<&'a [usize]>,
    /// The exact method may stop once it has proved that no sequence beats this. That is the case
    /// when the outcome is not optimal although no limit was reached.
    pub cutoff: Option<Score>,
    /// The most search nodes, or for the local method the most kicks.
    pub iterations: Option<u64>,
}

/// Finds the fewest violations, then the lowest cost, and proves both. Runs on one thread, and
/// gives the same answer every time unless `control` stops it.
pub fn solve(problem: &Problem, options: &Options, control: &Control) -> Outcome {
    opening::open(problem, options.initial, options.seed, control, |opening| {
        let mut prover = Prover::new(opening, options);
        prover.advance(u64::MAX, LEAST_LOCAL_SHARE, control);
        prover.outcome()
    })
}
