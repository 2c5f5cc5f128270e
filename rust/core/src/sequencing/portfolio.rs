//! The default method: the exact solver, with local searches beside it when the proof takes long.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::exact::{Options, Prover};
use super::local::WORK_PER_TURN;
use super::{Outcome, Problem, opening};
use crate::control::Control;
use crate::tune;

/// Work done on one thread first, so that a quick proof gives the same sequence every time.
const SOLO_WORK: u64 = 100_000_000;

/// Proves the optimum if there is time, and otherwise returns the best found with a bound.
pub fn solve(problem: &Problem, options: &Options, threads: usize, control: &Control) -> Outcome {
    opening::open(problem, options.initial, options.seed, control, |opening| {
        let (incumbent, template) = (opening.incumbent, opening.search.sibling(options.seed, 0));
        let mut prover = Prover::new(opening, options);
        if !prover.advance(SOLO_WORK, tune("SHARE", 0.1), control) {
            return prover.outcome();
        }
        let local_share = if threads > 1 { 0.1 } else { 0.3 };
        let (prover, better_candidates) = (Mutex::new(prover), OnceLock::new());
        let team = control.child(None);
        team.run_workers(threads, |worker| {
            if worker == 0 {
                let mut prover = prover.lock().unwrap_or_else(PoisonError::into_inner);
                while prover.advance(WORK_PER_TURN, local_share, &team) {
                    if let Some(candidates) = prover.take_candidates() {
                        better_candidates.get_or_init(|| candidates);
                    }
                }
                return team.stop();
            }
            let (mut search, mut updated) = (template.sibling(options.seed, worker), false);
            while !team.should_stop() {
                search.run(WORK_PER_TURN, u64::MAX, incumbent, &team);
                if !updated && let Some(candidates) = better_candidates.get() {
                    search.set_candidates(candidates.clone());
                    updated = true;
                }
            }
        });
        prover
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .outcome()
    })
}
