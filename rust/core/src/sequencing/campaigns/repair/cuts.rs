//! Sets of classes that a fractional solution uses but does not join to the depot.

use crate::control::Control;

/// Less capacity than this is the simplex's rounding, and carries no flow.
const NOISE: f64 = 1e-7;
/// A cut that is broken by less would hardly move the bound.
const LEAST_VIOLATION: f64 = 1e-3;

/// Each cut is a set without vertex 0, and the vertex in it whose `used` exceeds the flow out of it.
pub(super) fn violated(
    flows: &[(usize, usize, f64)],
    used: &[f64],
    control: &Control,
) -> Vec<(Vec<bool>, usize)> {
    let size = used.len();
    // Arc 2i is flow i, and arc 2i + 1 its reverse.
    let (mut leaving, mut heads, mut capacities) = (vec![Vec::new(); size], Vec::new(), Vec::new());
    for &(tail, head, amount) in flows {
        leaving[tail].push(heads.len());
        leaving[head].push(heads.len() + 1);
        heads.extend([head, tail]);
        capacities.extend([amount, 0.0]);
    }
    let mut sources: Vec<usize> = (1..size)
        .filter(|&vertex| used[vertex] > LEAST_VIOLATION)
        .collect();
    sources.sort_by(|&first, &second| used[second].total_cmp(&used[first]));
    // A vertex that is joined well enough serves as a sink for those that need no more than it.
    let mut is_sink = vec![false; size];
    is_sink[0] = true;
    let (mut cuts, mut covered) = (Vec::new(), vec![false; size]);
    for source in sources {
        if covered[source] || control.should_stop() {
            continue;
        }
        let (mut residual, mut missing) = (capacities.clone(), used[source]);
        while missing > LEAST_VIOLATION {
            let (mut reached, mut arrival) = (vec![false; size], vec![0; size]);
            let (mut queue, mut next) = (vec![source], 0);
            reached[source] = true;
            while next < queue.len() && !is_sink[queue[next]] {
                for &arc in &leaving[queue[next]] {
                    if residual[arc] > NOISE && !std::mem::replace(&mut reached[heads[arc]], true) {
                        arrival[heads[arc]] = arc;
                        queue.push(heads[arc]);
                    }
                }
                next += 1;
            }
            let Some(&sink) = queue.get(next) else {
                queue.iter().for_each(|&vertex| covered[vertex] = true);
                cuts.push((reached, source));
                break;
            };
            let back = |&arc: &usize| (heads[arc ^ 1] != source).then(|| arrival[heads[arc ^ 1]]);
            let path: Vec<usize> = std::iter::successors(Some(arrival[sink]), back).collect();
            let amount = path
                .iter()
                .map(|&arc| residual[arc])
                .fold(missing, f64::min);
            for arc in path {
                residual[arc] -= amount;
                residual[arc ^ 1] += amount;
            }
            missing -= amount;
        }
        is_sink[source] = missing <= LEAST_VIOLATION;
    }
    cuts
}
