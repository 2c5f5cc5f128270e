//! From flows between classes to one tour of the nodes.

use super::network::Flow;
use super::{DEPOT, Model};
use crate::control::Control;

/// Walks the flows as Euler circuits and patches those into one tour. A connected flow gives a
/// tour of exactly its arcs. Visits that the flows leave out are joined up by violations.
pub(in crate::sequencing) fn tour_of_flows(
    model: &Model,
    flows: &[Flow],
    control: &Control,
) -> Vec<usize> {
    let mut cycles = circuits(model, flows);
    let mut next = vec![DEPOT; model.node_count()];
    let mut cycle_of = vec![0; model.node_count()];
    for (index, cycle) in cycles.iter().enumerate() {
        for (from, to) in super::arcs_of(cycle) {
            (next[from], cycle_of[from]) = (to, index);
        }
    }
    let weight = |from, to| model.weight(from, to);
    let mut leaving: Vec<f64> = next
        .iter()
        .enumerate()
        .map(|(from, &to)| weight(from, to))
        .collect();
    let mut hurried = false;
    for _ in 1..cycles.len() {
        let open = (0..cycles.len()).filter(|&index| !cycles[index].is_empty());
        let smallest = open.min_by_key(|&index| cycles[index].len()).unwrap_or(0);
        let members = std::mem::take(&mut cycles[smallest]);
        let outside = cycle_of
            .iter()
            .position(|&cycle| cycle != smallest)
            .unwrap_or(0);
        let (mut best, mut least) = ((members[0], outside), f64::INFINITY);
        for &inner in &members {
            hurried = hurried || (next.len() > 500 && control.should_stop());
            if hurried {
                break;
            }
            for outer in (0..next.len()).filter(|&outer| cycle_of[outer] != smallest) {
                let partial = weight(inner, next[outer]) - leaving[inner] - leaving[outer];
                if partial < least && partial + weight(outer, next[inner]) < least {
                    (best, least) = ((inner, outer), partial + weight(outer, next[inner]));
                }
            }
        }
        let (inner, outer) = best;
        next.swap(inner, outer);
        for node in [inner, outer] {
            leaving[node] = weight(node, next[node]);
        }
        let target = cycle_of[outer];
        members.iter().for_each(|&node| cycle_of[node] = target);
        cycles[target].extend(members);
    }
    std::iter::successors(Some(DEPOT), |&node| Some(next[node]))
        .take(next.len())
        .collect()
}

/// One cycle of nodes for each connected part of the flows.
fn circuits(model: &Model, flows: &[Flow]) -> Vec<Vec<usize>> {
    let classes = model.class_count();
    let mut heads: Vec<Vec<usize>> = vec![Vec::new(); classes + 1];
    let mut entries = vec![0; classes + 1];
    for flow in flows {
        heads[flow.tail].extend(std::iter::repeat_n(flow.head, flow.amount));
        entries[flow.head] += flow.amount;
    }
    // Missing visits go through the break, which balances the flows.
    for class in 0..classes {
        let visits = model.nodes_of(class).len();
        heads[class].resize(visits, classes);
        heads[classes].extend(std::iter::repeat_n(class, visits - entries[class]));
    }
    let mut unused: Vec<_> = (0..classes).map(|class| model.nodes_of(class)).collect();
    let mut cycles = Vec::new();
    let mut stack = Vec::new();
    for origin in 0..classes {
        if heads[origin].is_empty() {
            continue;
        }
        let mut cycle = Vec::new();
        stack.push(origin);
        while let Some(&class) = stack.last() {
            if let Some(head) = heads[class].pop() {
                stack.push(head);
            } else {
                stack.pop();
                if class < classes && !stack.is_empty() {
                    cycle.extend(unused[class].next_back());
                }
            }
        }
        cycle.reverse();
        cycles.push(cycle);
    }
    cycles
}
