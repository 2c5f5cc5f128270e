//! The default method: the exact solver, with local searches beside it when the proof takes long.

use std::sync::{Mutex, PoisonError};

use super::exact::{LEAST_LOCAL_SHARE, Options, Prover};
use super::local::{Heuristics, WORK_PER_TURN};
use super::{Outcome, Problem, opening};
use crate::control::Control;

/// Work done on one thread first, so that a quick proof gives the same sequence every time.
const SOLO_WORK: u64 = 100_000_000;
/// With more classes the proof seldom ends in seconds, so the sequence matters more than the bound.
const MOST_CLASSES_LIKELY_PROVED: usize = 400;

/// Proves the optimum if there is time, and otherwise returns the best found with a bound.
pub fn solve(problem: &Problem, options: &Options, threads: usize, control: &Control) -> Outcome {
    opening::open(problem, options.initial, options.seed, control, |opening| {
        let (incumbent, template) = (opening.incumbent, opening.search.sibling(options.seed, 0));
        let model = opening.model;
        let mut prover = Prover::new(opening, options);
        if !prover.advance(SOLO_WORK, LEAST_LOCAL_SHARE, control) {
            return prover.outcome();
        }
        let is_large = model.class_count() > MOST_CLASSES_LIKELY_PROVED;
        let local_share = LEAST_LOCAL_SHARE
            * if is_large { 8.0 } else { 1.0 }
            * if threads > 1 { 1.0 } else { 2.0 };
        let prover = Mutex::new(prover);
        let team = control.child(None);
        team.run_workers(threads, |worker| {
            if worker == 0 {
                let mut prover = prover.lock().unwrap_or_else(PoisonError::into_inner);
                prover.advance(u64::MAX, local_share, &team);
                return team.stop();
            }
            let search = template.sibling(options.seed, worker);
            let mut heuristics = Heuristics::new(model, search, options.seed, worker);
            while !team.should_stop() {
                heuristics.run(WORK_PER_TURN, incumbent, &team);
            }
        });
        prover
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .outcome()
    })
}
