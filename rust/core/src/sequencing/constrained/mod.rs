//! Sequencing under constraints over many coils: a clock, windows, precedences, run limits, totals,
//! profiles and a choice of coils.
//!
//! `search` finds sequences and `proof` finds bounds. They meet only in the `record`.

mod day;
mod dispatch;
mod model;
mod opening;
mod pins;
mod precision;
mod proof;
mod record;
mod search;
#[cfg(test)]
mod tests;

use day::Day;
pub use model::{Bounds, Clock, Gauge, Model, Profile, RunLimit, Total, Value};
use pins::Pins;
use precision::Precision;
use proof::{Findings, Merger, Prover};
use record::Record;
use search::{Guides, Search};

use super::Problem;
use crate::control::Control;

/// A run without limits that is too large to prove ends after this much search: about a minute.
const WORK_WITHOUT_LIMIT: u64 = 60_000_000_000;

/// With no other thread to search, the search gets this many times its usual share of the work.
const SEARCH_SHARE_ALONE: f64 = 3.0;

/// How to solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// The proof, with searches beside it on the other threads.
    #[default]
    Auto,
    /// The proof on one thread.
    Exact,
    /// The searches alone.
    Local,
    /// Like `Auto`, until there is a feasible sequence or the proof that there is none.
    Decide,
}

/// Settings of a solve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    /// How to solve.
    pub method: Method,
    /// Seed of the searches.
    pub seed: u64,
    /// A sequence that keeps the pins, which the result is no worse than.
    pub initial: Option<&'a [usize]>,
    /// The most search nodes and beam layers, or for the local method the most batches of moves.
    pub iterations: Option<u64>,
    /// The most threads.
    pub threads: usize,
}

/// A better sequence, and when it was found.
#[derive(Clone, Copy, Debug)]
pub struct Improvement {
    /// Iterations so far.
    pub iteration: u64,
    /// Seconds since the solve began.
    pub elapsed: f64,
    /// The sequence's value.
    pub value: Value,
}

/// A sequence with what has been proved about it.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The coils that run, in order. It keeps the pins.
    pub sequence: Vec<usize>,
    /// Its value.
    pub value: Value,
    /// Each field of the best sequence's value is at least this.
    pub bound: Value,
    /// Whether `sequence` is proved best.
    pub optimal: bool,
    /// Whether every sequence is proved to have a violation or a breach.
    pub infeasible: bool,
    /// Iterations completed.
    pub iterations: u64,
    /// How the search went.
    pub history: Vec<Improvement>,
}

/// Finds the fewest violations, then the fewest breaches, then the lowest objective.
///
/// # Panics
/// If no sequence keeps the pins, or `options.initial` does not.
pub fn solve(problem: &Problem, model: &Model, options: &Options, control: &Control) -> Outcome {
    let pins = Pins::new(problem, model);
    let record = Record::new(problem, model, options, control);
    if let Some(initial) = options.initial {
        assert!(pins.hold_in(initial), "the initial sequence breaks a pin");
        record.hint(initial.to_vec());
    }
    record.offer(&pins.enforce(&Vec::from_iter(0..problem.size())));
    if let Some(day) = Day::new(problem, model, &pins, &record.control) {
        match day.depot {
            0..128 => improve::<1>(&day, &record, options),
            128..384 => improve::<3>(&day, &record, options),
            _ => improve::<{ (proof::MOST_COILS + 1) / 128 }>(&day, &record, options),
        };
    }
    record.outcome()
}

/// Sets of coils take `W` words.
fn improve<const W: usize>(day: &Day, record: &Record, options: &Options) -> Option<()> {
    let control = &record.control;
    let guides = Guides::new(day, control)?;
    record.set_precision(Precision::of(day));
    opening::bound_by_entries(day, record);
    opening::offer_first_sequences(day, record);
    let has_proof = options.method != Method::Local && day.depot <= proof::MOST_COILS;
    let threads = if options.method == Method::Exact {
        1
    } else {
        options.threads.max(1)
    };
    let findings = Findings::default();
    control.run_workers(threads, |worker| {
        if worker == 0 {
            opening::solve_plain(day, record, options);
        }
        let merger = Box::new(Merger::<W>::new(day, record, &findings));
        let mut search = Search::new(day, record, &guides, merger, (options.seed, worker));
        if worker == 0 && has_proof {
            let mut prover = Prover {
                day,
                record,
                guides: &guides,
                search: &mut search,
                search_share: if threads > 1 { 1.0 } else { SEARCH_SHARE_ALONE },
            };
            prover.run(&findings);
        }
        search.counts_iterations = worker == 0;
        let has_limit = control.remaining().is_some() || options.iterations.is_some();
        search.advance(if has_limit || worker > 0 {
            u64::MAX
        } else {
            WORK_WITHOUT_LIMIT
        });
        control.stop();
    });
    Some(())
}
