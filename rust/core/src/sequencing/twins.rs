//! Finds the coils that are interchangeable.

use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::Problem;

/// The coils other than the boundary coils, grouped so that swapping two of a group changes no cost.
/// None if `control` stops the search.
pub(super) fn classes(problem: &Problem, control: &Control) -> Option<Vec<Vec<usize>>> {
    let all = 0..problem.size();
    classes_among(problem, problem.inner_coils(), (all.clone(), all), control)
}

/// Groups `coils` so that swapping two of a group changes no cost from one of `sources` or to one
/// of `targets`. Both must include `coils`, and list no coil twice.
pub(super) fn classes_among<Coils: Iterator<Item = usize> + Clone>(
    problem: &Problem,
    coils: impl Iterator<Item = usize>,
    (sources, targets): (Coils, Coils),
    control: &Control,
) -> Option<Vec<Vec<usize>>> {
    let size = problem.size();
    let mut rng = Rng::with_seed(size as u64);
    let keys: Vec<(u64, u64)> = (0..size).map(|_| (rng.u64(..), rng.u64(..))).collect();
    // Sums of one term for each other coil, so that the terms of a possible twin can be taken out.
    let mut hashes = vec![0_u64; size];
    for (count, from) in sources.clone().enumerate() {
        let (mut leaving, entering_key) = (0_u64, keys[from].1);
        let row = &problem.row(from)[..size];
        for to in targets.clone() {
            let code = code_of(row[to]);
            leaving = leaving.wrapping_add(code.wrapping_mul(keys[to].0));
            hashes[to] = hashes[to].wrapping_add(code.wrapping_mul(entering_key));
        }
        hashes[from] = hashes[from].wrapping_add(leaving);
        if count % 128 == 127 && control.should_stop() {
            return None;
        }
    }
    let without = |coil: usize, other: usize, code: u64| {
        hashes[coil].wrapping_sub(code.wrapping_mul(keys[other].0.wrapping_add(keys[other].1)))
    };
    let are_twins = |first: usize, second: usize| {
        let is_other = |&coil: &usize| coil != first && coil != second;
        problem.cost(first, second) == problem.cost(second, first)
            && (targets.clone().filter(is_other))
                .all(|to| problem.cost(first, to) == problem.cost(second, to))
            && (sources.clone().filter(is_other))
                .all(|from| problem.cost(from, first) == problem.cost(from, second))
    };
    let mut classes: Vec<Vec<usize>> = Vec::new();
    let mut leaders = Vec::new();
    for (count, coil) in coils.enumerate() {
        let row = problem.row(coil);
        let twin = leaders.iter().position(|&leader| {
            let code = code_of(row[leader]);
            without(coil, leader, code) == without(leader, coil, code) && are_twins(coil, leader)
        });
        match twin {
            Some(class) => classes[class].push(coil),
            None => {
                leaders.push(coil);
                classes.push(vec![coil]);
            }
        }
        if count % 128 == 127 && control.should_stop() {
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
