//! A quick repair of a given order, to fall back on when the search runs out of time.

use super::Role;
use crate::control::Control;
use crate::sequencing::Problem;

/// A position takes a pass over the coils at most. A short order is always completed.
const POSITIONS_BETWEEN_CHECKS: usize = 64;

/// Bridges each violation with stock where it can, and postpones coils for the rest.
pub(super) fn repair(
    problem: &Problem,
    roles: &[Role],
    sequence: &[usize],
    control: &Control,
) -> Option<Vec<usize>> {
    let mut stock: Vec<usize> = (0..roles.len())
        .filter(|&coil| roles[coil] == Role::Stock)
        .collect();
    let mut bridged = vec![sequence[0]];
    for pair in sequence.windows(2) {
        if !problem.allows(pair[0], pair[1])
            && let Some(bridge) = bridge(problem, pair, &stock, control)
        {
            stock.retain(|coil| !bridge.contains(coil));
            bridged.extend(bridge);
        }
        bridged.push(pair[1]);
    }
    let mut kept = longest_feasible_part(problem, roles, &bridged, control)?;
    for &coil in sequence {
        if !kept.contains(&coil) && !control.should_stop() {
            let fits = |&at: &usize| {
                let before = at.checked_sub(1).map(|at| kept[at]);
                before.map_or(problem.start.is_none(), |before| {
                    problem.allows(before, coil)
                }) && (kept.get(at))
                    .map_or(problem.end.is_none(), |&after| problem.allows(coil, after))
            };
            if let Some(at) = (0..=kept.len()).find(fits) {
                kept.insert(at, coil);
            }
        }
    }
    Some(kept)
}

/// The fewest stock coils that lead from one coil of the pair to the other.
fn bridge(
    problem: &Problem,
    pair: &[usize],
    stock: &[usize],
    control: &Control,
) -> Option<Vec<usize>> {
    let (mut queue, mut unseen) = (vec![(pair[0], 0)], stock.to_vec());
    let mut at = 0;
    while !problem.allows(queue.get(at)?.0, pair[1]) {
        if control.should_stop() {
            return None;
        }
        let from = queue[at].0;
        queue
            .extend((unseen.extract_if(.., |&mut to| problem.allows(from, to))).map(|to| (to, at)));
        at += 1;
    }
    let mut coils = Vec::new();
    while at > 0 {
        coils.insert(0, queue[at].0);
        at = queue[at].1;
    }
    Some(coils)
}

/// The longest subsequence without a violation that keeps every required coil.
fn longest_feasible_part(
    problem: &Problem,
    roles: &[Role],
    order: &[usize],
    control: &Control,
) -> Option<Vec<usize>> {
    // For each position: the most coils kept up to and with it, and the position before.
    let mut best: Vec<Option<(usize, Option<usize>)>> = Vec::with_capacity(order.len());
    let mut last_required = None;
    for (at, &coil) in order.iter().enumerate() {
        if (at + 1) % POSITIONS_BETWEEN_CHECKS == 0 && control.should_stop() {
            return None;
        }
        let extended = (last_required.unwrap_or(0)..at)
            .filter(|&before| problem.allows(order[before], coil))
            .filter_map(|before| Some((best[before]?.0 + 1, Some(before))));
        let value = extended
            .chain(last_required.is_none().then_some((1, None)))
            .max();
        best.push(value);
        if roles[coil] == Role::Required {
            last_required = Some(at);
        }
    }
    let last = (last_required.unwrap_or(0)..order.len())
        .filter(|&at| best[at].is_some())
        .max_by_key(|&at| best[at]);
    let positions = std::iter::successors(Some(last?), |&at| best[at]?.1);
    let mut kept: Vec<usize> = positions.map(|at| order[at]).collect();
    kept.reverse();
    Some(kept)
}
