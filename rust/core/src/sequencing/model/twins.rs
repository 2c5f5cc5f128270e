//! Finds the coils that are interchangeable.

use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::Problem;

/// The coils other than the boundary coils, grouped so that swapping two of a group changes no cost.
/// None if `control` stops the search.
pub(super) fn classes(problem: &Problem, control: &Control) -> Option<Vec<Vec<usize>>> {
    let size = problem.size();
    let mut rng = Rng::with_seed(size as u64);
    let keys: Vec<(u64, u64)> = (0..size).map(|_| (rng.u64(..), rng.u64(..))).collect();
    // Sums of one term for each other coil, so that the terms of a possible twin can be taken out.
    let mut hashes = vec![0_u64; size];
    for from in 0..size {
        let (mut leaving, entering_key) = (0_u64, keys[from].1);
        for ((&cost, key), hash) in problem.row(from).iter().zip(&keys).zip(&mut hashes) {
            let code = code_of(cost);
            leaving = leaving.wrapping_add(code.wrapping_mul(key.0));
            *hash = hash.wrapping_add(code.wrapping_mul(entering_key));
        }
        hashes[from] = hashes[from].wrapping_add(leaving);
        if from % 128 == 127 && control.should_stop() {
            return None;
        }
    }
    let without = |coil: usize, other: usize, code: u64| {
        hashes[coil].wrapping_sub(code.wrapping_mul(keys[other].0.wrapping_add(keys[other].1)))
    };
    let mut classes: Vec<Vec<usize>> = Vec::new();
    let mut leaders = Vec::new();
    for coil in problem.inner_coils() {
        let row = problem.row(coil);
        let twin = leaders.iter().position(|&leader| {
            let code = code_of(row[leader]);
            without(coil, leader, code) == without(leader, coil, code)
                && are_twins(problem, coil, leader)
        });
        match twin {
            Some(class) => classes[class].push(coil),
            None => {
                leaders.push(coil);
                classes.push(vec![coil]);
            }
        }
        if coil % 128 == 127 && control.should_stop() {
            return None;
        }
    }
    Some(classes)
}

/// Zero for a forbidden transition, and so for the diagonal; the same for both zeros.
#[inline]
fn code_of(cost: f64) -> u64 {
    let bits = (cost + 0.0).to_bits() ^ f64::INFINITY.to_bits();
    bits ^ (bits >> 32)
}

fn are_twins(problem: &Problem, first: usize, second: usize) -> bool {
    problem.cost(first, second) == problem.cost(second, first)
        && (0..problem.size()).all(|other| {
            other == first
                || other == second
                || (problem.cost(first, other) == problem.cost(second, other)
                    && problem.cost(other, first) == problem.cost(other, second))
        })
}
