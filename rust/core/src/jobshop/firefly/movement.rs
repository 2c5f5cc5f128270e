//! The β-step towards a brighter firefly, and the random changes of the α-step.

use super::{Firefly, Params};
use crate::jobshop::problem::Problem;
use crate::random::Rng;

/// Positions looked at for a swap that mends two places at once.
const MAX_PARTNERS_TRIED: usize = 8;
/// Draws for two unequal entries. There may be none.
const MAX_DRAWS: usize = 32;

/// Working memory of the β-step.
pub struct Attraction {
    changes: Vec<usize>,
    swaps: Vec<(usize, usize)>,
    is_mended: Vec<bool>,
    /// For each job, the positions that should hold it and do not, the earliest last.
    vacancies: Vec<Vec<usize>>,
}

impl Attraction {
    pub fn new(problem: &Problem) -> Self {
        Self {
            changes: Vec::new(),
            swaps: Vec::new(),
            is_mended: Vec::new(),
            vacancies: vec![Vec::new(); problem.jobs()],
        }
    }

    /// Makes each change that leads to `brighter` with probability β₀ / (1 + γ r²), where r counts
    /// the changes in that vector.
    pub fn pull(
        &mut self,
        mover: &mut Firefly,
        brighter: &Firefly,
        params: &Params,
        rng: &mut Rng,
    ) {
        let beta =
            |distance: usize| params.beta0 / (1.0 + params.gamma * (distance as f64).powi(2));
        self.changes.clear();
        (self.changes)
            .extend((0..mover.modes.len()).filter(|&o| mover.modes[o] != brighter.modes[o]));
        let chance = beta(self.changes.len());
        for &operation in self.changes.iter().filter(|_| rng.f64() < chance) {
            mover.modes[operation] = brighter.modes[operation];
        }
        self.find_swaps(&mover.jobs, &brighter.jobs);
        let chance = beta(self.swaps.len());
        for &(first, second) in self.swaps.iter().filter(|_| rng.f64() < chance) {
            mover.jobs.swap(first, second);
        }
    }

    /// Swaps that turn `from` into `to`. The fewest are NP-hard to find, so the choice is greedy.
    fn find_swaps(&mut self, from: &[usize], to: &[usize]) {
        self.swaps.clear();
        self.is_mended.clear();
        (self.is_mended).extend(from.iter().zip(to).map(|(a, b)| a == b));
        for position in (0..from.len()).rev().filter(|&p| !self.is_mended[p]) {
            self.vacancies[to[position]].push(position);
        }
        for position in 0..from.len() {
            if self.is_mended[position] {
                continue;
            }
            let (mut held, wanted) = (from[position], to[position]);
            self.vacancies[wanted].pop();
            // Sends the job held here to a place that wants it, until the right one comes back.
            while held != wanted {
                let places = &mut self.vacancies[held];
                let mut nearest = places.iter().rev().take(MAX_PARTNERS_TRIED);
                let skipped = nearest.position(|&p| from[p] == wanted).unwrap_or(0);
                let partner = places.remove(places.len() - 1 - skipped);
                self.swaps.push((position, partner));
                self.is_mended[partner] = true;
                held = from[partner];
            }
        }
    }
}

/// Gives a random operation another of its machines, if it has one.
pub fn reassign_at_random(problem: &Problem, firefly: &mut Firefly, rng: &mut Rng) {
    reassign(problem, firefly, rng.usize(..problem.operations()), rng);
}

pub fn reassign(problem: &Problem, firefly: &mut Firefly, operation: usize, rng: &mut Rng) {
    let modes = problem.modes_of(operation);
    if modes.len() > 1 {
        let drawn = rng.usize(modes.start..modes.end - 1);
        firefly.modes[operation] = drawn + usize::from(drawn >= firefly.modes[operation]);
    }
}

/// Swaps two unequal entries of the sequencing vector.
pub fn swap_at_random(firefly: &mut Firefly, rng: &mut Rng) {
    let jobs = &mut firefly.jobs;
    let mut draws = (0..MAX_DRAWS).map(|_| (rng.usize(..jobs.len()), rng.usize(..jobs.len())));
    if let Some((first, second)) = draws.find(|&(a, b)| jobs[a] != jobs[b]) {
        jobs.swap(first, second);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobshop::testing::{MAKESPAN, random_shop};

    fn swaps(from: &[usize], to: &[usize]) -> Vec<(usize, usize)> {
        let mut attraction = Attraction::new(&random_shop(0, 5, 1, MAKESPAN));
        attraction.find_swaps(from, to);
        attraction.swaps
    }

    #[test]
    fn distances_are_those_of_the_published_examples() {
        let first = swaps(
            &[2, 3, 1, 2, 1, 3, 1, 2, 2, 3],
            &[1, 1, 3, 2, 3, 3, 1, 2, 2, 2],
        );
        assert_eq!(first.len(), 3);
        let second = swaps(
            &[1, 2, 2, 3, 1, 2, 1, 3, 3, 2],
            &[1, 3, 2, 2, 1, 2, 1, 2, 3, 3],
        );
        assert_eq!(second, [(1, 3), (7, 9)]);
    }

    #[test]
    fn all_swaps_together_reach_the_brighter_firefly() {
        let mut rng = Rng::with_seed(0);
        for _ in 0..200 {
            let mut from: Vec<usize> = (0..60).map(|_| rng.usize(..5)).collect();
            let mut to = from.clone();
            rng.shuffle(&mut to);
            for (first, second) in swaps(&from, &to) {
                from.swap(first, second);
            }
            assert_eq!(from, to);
        }
    }
}
