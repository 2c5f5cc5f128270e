//! The default method: the exact solver. When the proof takes long, further threads run heuristics
//! and then join its tree.

use std::sync::{Mutex, PoisonError};

use super::exact::{Context, Crew, Options, Prover};
use super::local::{Heuristics, Pace, WORK_PER_TURN};
use super::{Outcome, Problem, opening};
use crate::control::Control;

/// Work done on one thread first, so that a quick proof gives the same sequence every time.
const SOLO_WORK: u64 = 30_000_000;

/// Proves the optimum if there is time, and otherwise returns the best found with a bound.
pub fn solve(problem: &Problem, options: &Options, threads: usize, control: &Control) -> Outcome {
    opening::open(problem, options.initial, options.seed, control, |opening| {
        let (model, incumbent, crew) = (opening.model, opening.incumbent, Crew::default());
        let template = (threads > 1).then(|| opening.search.sibling(options.seed, 0));
        let mut prover = Prover::new(opening, options);
        let solo_work = if threads > 1 { SOLO_WORK } else { u64::MAX };
        let Some(template) = prover
            .advance(solo_work, control)
            .then_some(template)
            .flatten()
        else {
            return prover.outcome();
        };
        prover.crew = Some(&crew);
        let prover = Mutex::new(prover);
        let team = control.child(None);
        team.run_workers(threads, |worker| {
            if worker == 0 {
                let mut prover = prover.lock().unwrap_or_else(PoisonError::into_inner);
                prover.advance(u64::MAX, &team);
                return team.stop();
            }
            let search = template.sibling(options.seed, worker);
            let context = Context {
                model,
                incumbent,
                local: Heuristics::new(model, search, options.seed, worker),
            };
            assist(context, &crew, &team);
        });
        prover
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .outcome()
    })
}

fn assist(mut context: Context, crew: &Crew, control: &Control) {
    let (mut hand, mut pace, incumbent) = (crew.hand(), Pace::default(), context.incumbent);
    while !control.should_stop() {
        if pace.is_due() {
            hand.pause();
            pace.pay(WORK_PER_TURN, &mut context.local, incumbent, control);
        } else if let Some(work) = hand.step(&mut context, control) {
            pace.earn(work, incumbent);
        } else {
            context.local.run(WORK_PER_TURN, incumbent, control);
        }
    }
}
