//! An anytime local search for asymmetric paths with forbidden arcs.

mod candidates;
mod crossover;
mod descent;
mod guide;
mod heuristics;
mod pace;
mod path;
mod population;
mod search;
mod symmetric;
mod tour;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub(super) use candidates::Candidates;
pub(super) use guide::Guide;
pub(super) use heuristics::Heuristics;
pub(super) use pace::Pace;
pub(super) use search::Search;

use super::exact::Options;
use super::opening::{self, Opening};
use super::{Outcome, Problem, Score};
use crate::control::Control;

/// Work between two looks at what the other threads have found.
pub(super) const WORK_PER_TURN: u64 = 1_000_000;

/// Searches until it is stopped, has made `options.iterations` kicks on each thread, or meets the
/// assignment bound.
pub fn solve(problem: &Problem, options: &Options, threads: usize, control: &Control) -> Outcome {
    opening::open(problem, options.initial, options.seed, control, |opening| {
        let Opening {
            incumbent,
            stage,
            mut search,
            ..
        } = opening;
        let (breaks, scale, bound) = (stage.breaks, stage.scale, stage.bound);
        drop(stage);
        search.polish(&incumbent.tour(), incumbent, control);
        let bound_for = |best: Score| (best.violations == breaks).then(|| scale.lower_bound(bound));
        let is_optimal = |best: Score| best.violations == breaks && scale.proves(bound, best.cost);
        let max_kicks = options.iterations.unwrap_or(u64::MAX);
        let kicks = AtomicU64::new(0);
        if !is_optimal(incumbent.score()) {
            control.run_workers(threads, |worker| {
                let mut search = search.sibling(options.seed, worker);
                while search.kicks < max_kicks
                    && !is_optimal(incumbent.score())
                    && !control.should_stop()
                {
                    search.run(WORK_PER_TURN, max_kicks, incumbent, control);
                    let most = kicks.fetch_max(search.kicks, Relaxed).max(search.kicks);
                    incumbent.report(most, bound_for(incumbent.score()));
                }
            });
        }
        let best = incumbent.score();
        Outcome {
            min_violations: breaks,
            lower_bound: bound_for(best),
            optimal: is_optimal(best),
            ..incumbent.outcome()
        }
    })
}
