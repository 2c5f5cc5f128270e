//! The exact sequencer: branch and cut on the many-visits model of the twin classes.

mod ascent;
mod branch_and_cut;
mod branching;
mod cut;
mod folding;
mod prices;
mod pricing;
mod prover;
mod relaxation;
mod rounding;
mod rows;
mod separation;
mod tree;
mod vertex_set;

use branch_and_cut::BranchAndCut;
pub(super) use branch_and_cut::{Context, Crew};
pub(super) use prover::Prover;

use super::local::Heuristics;
use super::opening::Opening;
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
        prover.advance(u64::MAX, control);
        prover.outcome()
    })
}

/// For each coil, a bound on the cost of the sequences without violations that end with it. It is
/// worked out no further than `reach` mean transitions above the best sequence at hand. None if no
/// sequence without violations is at hand, or `control` stops the work.
pub(super) fn ending_bounds(
    problem: &Problem,
    options: &Options,
    reach: f64,
    control: &Control,
) -> Option<Vec<f64>> {
    let mut bounds = None;
    opening::open(problem, options.initial, options.seed, control, |opening| {
        let Opening {
            model,
            incumbent,
            stage,
            search,
        } = opening;
        let best = incumbent.score();
        if best.violations == 0 && stage.is_open() {
            let local = Heuristics::new(model, search, options.seed, 0);
            let mut context = Context {
                model,
                incumbent,
                local,
            };
            let enough = best.cost * (1.0 + reach / model.node_count() as f64);
            let search = BranchAndCut::new(stage, None, &context, control);
            bounds = search
                .ending_bounds(enough, &mut context, control)
                .map(|of_class| {
                    let mut of_coil = vec![0.0; problem.size()];
                    for node in 1..model.node_count() {
                        of_coil[model.coil_of(node)] = of_class[model.class_of(node)];
                    }
                    of_coil
                });
        }
        Outcome::default()
    });
    bounds
}
