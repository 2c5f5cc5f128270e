//! The five local searches, after the neighbourhoods of Yazdani et al.

use super::movement::{reassign, reassign_at_random, swap_at_random};
use super::{Decoder, Firefly};
use crate::jobshop::problem::{Problem, Time};
use crate::random::Rng;

/// The first two searches repeat up to once for this many operations.
const OPERATIONS_PER_REPEAT: usize = 20;

/// `origin` after one search, drawn at random. Its value is out of date.
pub fn neighbour(origin: &Firefly, decoder: &mut Decoder, rng: &mut Rng) -> Firefly {
    let problem = decoder.problem;
    let mut firefly = origin.clone();
    let repeats = rng.usize(1..=problem.operations().div_ceil(OPERATIONS_PER_REPEAT));
    match rng.u8(1..=5) {
        1 => (0..repeats).for_each(|_| swap_at_random(&mut firefly, rng)),
        2 => (0..repeats).for_each(|_| reassign_at_random(problem, &mut firefly, rng)),
        3 => swap_jobs(problem, &mut firefly, rng),
        4 => {
            decoder.evaluate(&mut firefly);
            relieve(problem, &mut firefly, &decoder.clock.loads, rng);
        }
        _ => {
            decoder.evaluate(&mut firefly);
            relieve(problem, &mut firefly, &decoder.clock.machine_ends, rng);
        }
    }
    firefly
}

/// Two jobs trade places. If one is longer, its surplus operations keep theirs.
fn swap_jobs(problem: &Problem, firefly: &mut Firefly, rng: &mut Rng) {
    if problem.jobs() < 2 {
        return;
    }
    let first = rng.usize(..problem.jobs());
    let second = (first + rng.usize(1..problem.jobs())) % problem.jobs();
    let jobs = &mut firefly.jobs;
    let places = |job| -> Vec<_> { (0..jobs.len()).filter(|&p| jobs[p] == job).collect() };
    for (a, b) in places(first).into_iter().zip(places(second)) {
        jobs.swap(a, b);
    }
}

/// Moves an operation from the machine with the highest `level` to the one with the lowest or,
/// if that cannot run it, to any other.
fn relieve(problem: &Problem, firefly: &mut Firefly, levels: &[Time], rng: &mut Rng) {
    let level = |mode: usize| levels[problem.modes[mode].machine];
    let (lowest, highest) = (levels.iter().min().copied(), levels.iter().max().copied());
    let on_highest: Vec<usize> = (0..problem.operations())
        .filter(|&operation| Some(level(firefly.modes[operation])) == highest)
        .collect();
    let Some(operation) = rng.choice(on_highest) else {
        return;
    };
    let mut others = (problem.modes_of(operation)).filter(|&m| m != firefly.modes[operation]);
    match others.find(|&mode| Some(level(mode)) == lowest) {
        Some(mode) => firefly.modes[operation] = mode,
        None => reassign(problem, firefly, operation, rng),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobshop::testing::{MAKESPAN, shop};

    #[test]
    fn jobs_trade_places_and_the_highest_machine_gives_to_the_lowest() {
        let anywhere: &[_] = &[(0, 1), (1, 1), (2, 1)];
        let problem = shop(&[vec![anywhere; 2], vec![anywhere]], &[1.0; 2], MAKESPAN);
        let mut firefly = Firefly {
            modes: vec![1, 3, 7],
            jobs: vec![0, 0, 1],
            value: 0.0,
        };
        let rng = &mut Rng::with_seed(0);
        swap_jobs(&problem, &mut firefly, rng);
        assert_eq!(firefly.jobs, [1, 0, 0]);
        relieve(&problem, &mut firefly, &[9, 5, 2], rng);
        assert_eq!(firefly.modes, [1, 5, 7]);
    }
}
