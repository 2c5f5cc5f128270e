//! Coils that are interchangeable among some of the matrix's coils.

use crate::control::Control;
use crate::sequencing::Problem;

/// Groups `coils` so that swapping two of a group changes no cost from one of `sources` or to one
/// of `targets`. Both must include `coils`. None if `control` stops the work.
pub(super) fn classes(
    problem: &Problem,
    coils: &[usize],
    (sources, targets): (&[usize], &[usize]),
    control: &Control,
) -> Option<Vec<Vec<usize>>> {
    let are_twins = |first: usize, second: usize| {
        let is_other = |coil: &&usize| **coil != first && **coil != second;
        problem.cost(first, second) == problem.cost(second, first)
            && (targets.iter().filter(is_other))
                .all(|&to| problem.cost(first, to) == problem.cost(second, to))
            && (sources.iter().filter(is_other))
                .all(|&from| problem.cost(from, first) == problem.cost(from, second))
    };
    let (mut classes, mut hashes) = (Vec::<Vec<usize>>::new(), Vec::new());
    for &coil in coils {
        if control.should_stop() {
            return None;
        }
        // The rows of twins hold the same costs, though not in the same places.
        let row = problem.row(coil);
        let hash = (targets.iter()).fold(0_u64, |sum, &to| sum.wrapping_add(scrambled(row[to])));
        let twin = (hashes.iter().zip(&classes))
            .position(|(&other, class)| other == hash && are_twins(coil, class[0]));
        match twin {
            Some(class) => classes[class].push(coil),
            None => {
                classes.push(vec![coil]);
                hashes.push(hash);
            }
        }
    }
    Some(classes)
}

fn scrambled(cost: f64) -> u64 {
    let bits = (cost + 0.0).to_bits();
    let mixed = (bits ^ (bits >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ (mixed >> 29)
}
