//! How a population's plans are recombined, and which of them survive.

use super::plan::Plan;
use super::problem::Problem;
use crate::random::Rng;

/// Survivors should differ in more than one operation in this many.
const OPERATIONS_PER_DIFFERENCE: usize = 10;

/// A plan between two others, which keeps every mode on which they agree.
pub(super) fn blend(problem: &Problem, first: &Plan, second: &Plan, rng: &mut Rng) -> Plan {
    let modes = |from_first: &mut dyn FnMut(usize) -> bool| {
        let parent = |o| {
            if from_first(o) {
                first.modes[o]
            } else {
                second.modes[o]
            }
        };
        (0..problem.operations()).map(parent).collect()
    };
    match rng.u8(..4) {
        // The early part of one parent, then the rest as in the other.
        0 => {
            let cut = first.starts[rng.usize(..problem.operations())];
            let early = |o: usize| first.starts[o] < cut;
            let key = |o| {
                if early(o) {
                    first.starts[o]
                } else {
                    cut + second.starts[o]
                }
            };
            Plan::sorted_by(problem, modes(&mut |o| early(o)), key)
        }
        // Each job as in one parent.
        1 => {
            let sides: Vec<bool> = (0..problem.jobs()).map(|_| rng.bool()).collect();
            let side = |o: usize| sides[problem.job_of[o]];
            let key = |o| {
                if side(o) {
                    first.starts[o]
                } else {
                    second.starts[o]
                }
            };
            Plan::sorted_by(problem, modes(&mut |o| side(o)), key)
        }
        // Halfway, which also keeps every order on which they agree.
        _ => {
            let key = |o: usize| first.starts[o] + second.starts[o];
            Plan::sorted_by(problem, modes(&mut |_| rng.bool()), key)
        }
    }
}

/// The best `size` of `ranked`, where plans too like a better one come last.
pub(super) fn survivors(problem: &Problem, ranked: Vec<Plan>, size: usize) -> Vec<Plan> {
    let spacing = problem.operations() / OPERATIONS_PER_DIFFERENCE;
    let (mut kept, mut crowded, mut signatures) = (Vec::new(), Vec::new(), Vec::<Vec<_>>::new());
    for plan in ranked {
        let own = signature(problem, &plan);
        let is_apart = |other: &Vec<_>| {
            let mut differences = own.iter().zip(other).filter(|(a, b)| a != b);
            differences.nth(spacing).is_some()
        };
        if signatures.iter().all(is_apart) {
            signatures.push(own);
            kept.push(plan);
        } else {
            crowded.push(plan);
        }
    }
    kept.extend(crowded);
    kept.truncate(size);
    kept
}

/// Each operation's mode, and its predecessor on the machine.
fn signature(problem: &Problem, plan: &Plan) -> Vec<(usize, usize)> {
    let mut latest = vec![usize::MAX; problem.machines];
    let mut signature = vec![(0, 0); plan.modes.len()];
    for &operation in &plan.order {
        let mode = plan.modes[operation];
        let previous = std::mem::replace(&mut latest[problem.modes[mode].machine], operation);
        signature[operation] = (mode, previous);
    }
    signature
}
