//! Bounds, proofs and searches against enumeration.

use super::bound::lower_bound;
use super::construct::greedy_plan;
use super::plan::{Clock, Plan};
use super::testing::{OBJECTIVES, random_shop};
use super::{Problem, exact, tabu};
use crate::control::Control;
use crate::random::Rng;

/// The best of every order of operations in every mode.
fn enumerate(problem: &Problem, next: &mut [usize], clock: &Clock) -> f64 {
    let mut best = None::<f64>;
    for job in 0..problem.jobs() {
        let operation = next[job];
        if operation <= problem.last_of(job) {
            next[job] += 1;
            for mode in problem.modes_of(operation) {
                let mut later = clock.clone();
                later.append(problem, job, mode);
                let value = enumerate(problem, next, &later);
                best = Some(best.map_or(value, |best| best.min(value)));
            }
            next[job] -= 1;
        }
    }
    best.unwrap_or_else(|| clock.value(problem))
}

fn tiny_shops() -> impl Iterator<Item = (Problem, f64)> {
    (0..600).map(|seed| {
        let (jobs, operations) = [(2, 4), (3, 2), (5, 1)][seed % 3];
        let problem = random_shop(seed as u64, jobs, operations, OBJECTIVES[seed % 5]);
        let mut next: Vec<_> = (0..jobs).map(|job| problem.first_of(job)).collect();
        let optimum = enumerate(&problem, &mut next, &Clock::new(&problem));
        (problem, optimum)
    })
}

fn naive_plan(problem: &Problem) -> Plan {
    let modes = (0..problem.operations()).map(|operation| problem.modes_of(operation).start);
    Plan::sorted_by(problem, modes.collect(), |operation| operation)
}

#[test]
fn bounds_hold_and_branch_and_bound_finds_the_optimum() {
    let control = Control::unlimited();
    for (problem, optimum) in tiny_shops() {
        assert!(
            lower_bound(&problem, &control).value <= optimum + 1e-9,
            "{problem:?}"
        );
        let mut plan = naive_plan(&problem);
        assert!(exact::prove(&problem, &mut plan, u64::MAX, &control));
        assert!((plan.value - optimum).abs() < 1e-9, "{problem:?}");
    }
}

#[test]
fn a_proof_that_is_cut_short_claims_nothing() {
    let problem = random_shop(1, 8, 4, OBJECTIVES[4]);
    assert!(!exact::prove(
        &problem,
        &mut naive_plan(&problem),
        50,
        &Control::unlimited()
    ));
}

#[test]
fn one_tabu_search_solves_nearly_every_tiny_shop() {
    let missed = tiny_shops().filter(|(problem, optimum)| {
        let (bound, start) = (
            lower_bound(problem, &Control::unlimited()),
            naive_plan(problem),
        );
        let (plan, _) = tabu::improve(
            problem,
            &start,
            &bound,
            100,
            &mut Rng::with_seed(0),
            &|_| false,
        );
        plan.value > optimum + 1e-9
    });
    assert!(missed.count() <= 12);
}

/// Each step asserts that the graph has no cycle and that its times are up to date.
#[test]
fn tabu_search_keeps_larger_graphs_consistent() {
    for seed in 0..60 {
        let problem = random_shop(
            seed,
            5 + seed as usize * 2 / 3,
            8,
            OBJECTIVES[seed as usize % 5],
        );
        let mut bound = lower_bound(&problem, &Control::unlimited());
        let proved = std::mem::take(&mut bound.value);
        let rng = &mut Rng::with_seed(seed);
        let start = greedy_plan(&problem, &bound.prices, 1.0, rng);
        let (plan, _) = tabu::improve(&problem, &start, &bound, 40, rng, &|_| false);
        assert!((proved - 1e-9..=start.value).contains(&plan.value));
    }
}
