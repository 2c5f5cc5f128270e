//! Cycles from the cheapest edges, for symmetric costs without twins. An assignment would run each
//! good edge there and back.

use super::network::{Arc, Flow};

const NONE: usize = usize::MAX;

/// Takes each edge, cheapest first, that joins two paths. Each path left is closed to a cycle.
pub(in crate::sequencing) fn cycles(vertices: usize, mut arcs: Vec<Arc>) -> Vec<Flow> {
    arcs.sort_unstable_by_key(|arc| arc.cost);
    let mut links = vec![[NONE; 2]; vertices];
    let mut other_end: Vec<usize> = (0..vertices).collect();
    for (a, b) in arcs.iter().map(Arc::ends) {
        if links[a][1] == NONE && links[b][1] == NONE && other_end[a] != b && a != b {
            let (first, last) = (other_end[a], other_end[b]);
            (other_end[first], other_end[last]) = (last, first);
            for (vertex, other) in [(a, b), (b, a)] {
                let free = usize::from(links[vertex][0] != NONE);
                links[vertex][free] = other;
            }
        }
    }
    let mut flows = Vec::with_capacity(vertices);
    for first in (0..vertices).filter(|&end| links[end][1] == NONE && end <= other_end[end]) {
        let (mut before, mut tail) = (NONE, first);
        while tail != other_end[first] {
            let [a, b] = links[tail];
            let head = if a == before { b } else { a };
            flows.push(Flow {
                tail,
                head,
                amount: 1,
            });
            (before, tail) = (tail, head);
        }
        flows.push(Flow {
            tail,
            head: first,
            amount: 1,
        });
    }
    flows
}
