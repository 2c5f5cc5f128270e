//! From flows between classes to one tour of the nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::Flow;
use super::{DEPOT, Model};
use crate::control::Control;
use crate::profile::Phase;
use crate::sequencing::local::Candidates;

/// With more nodes, trying every pair for a patch takes long enough to watch the clock.
const MANY_NODES: usize = 500;

/// Walks the flows as Euler circuits and patches those into one tour, by `candidates` where one
/// fits. A connected flow gives a tour of exactly its arcs. Visits that the flows leave out are
/// joined up by violations.
pub(in crate::sequencing) fn tour_of_flows(
    model: &Model,
    flows: &[Flow],
    candidates: Option<&Candidates>,
    control: &Control,
) -> Vec<usize> {
    let _timer = control.time(Phase::Patching);
    let (mut cycles, size) = (circuits(model, flows), model.node_count());
    let (mut next, mut previous) = (vec![DEPOT; size], vec![DEPOT; size]);
    let (mut cycle_of, mut leaving) = (vec![0; size], vec![0.0; size]);
    for (index, cycle) in cycles.iter().enumerate() {
        for (from, to) in super::arcs_of(cycle) {
            (next[from], previous[to]) = (to, from);
            (cycle_of[from], leaving[from]) = (index, model.weight(from, to));
        }
    }
    let by_size = |(index, cycle): (usize, &Vec<usize>)| Reverse((cycle.len(), index));
    let mut open: BinaryHeap<_> = cycles.iter().enumerate().map(by_size).collect();
    let mut hurried = false;
    while let Some(Reverse((length, smallest))) = open.pop().filter(|entry| entry.0.0 < size) {
        if length != cycles[smallest].len() {
            continue;
        }
        let members = std::mem::take(&mut cycles[smallest]);
        let outside = cycle_of.iter().position(|&cycle| cycle != smallest);
        let mut best = (f64::INFINITY, members[0], outside.unwrap_or(0));
        let consider = |best: &mut (f64, usize, usize), inner: usize, after_outer: usize| {
            let outer = previous[after_outer];
            let partial = model.weight(inner, after_outer) - leaving[inner] - leaving[outer];
            if cycle_of[outer] != smallest && partial < best.0 {
                let change = partial + model.weight(outer, next[inner]);
                if change < best.0 {
                    *best = (change, inner, outer);
                }
            }
        };
        for &inner in &members {
            let near = candidates.map_or(&[][..], |candidates| candidates.of(inner));
            near.iter()
                .for_each(|candidate| consider(&mut best, inner, candidate.node));
        }
        if best.0 > model.penalty() / 2.0 {
            for &inner in &members {
                hurried = hurried || (size > MANY_NODES && control.should_stop());
                if !hurried {
                    (0..size).for_each(|after_outer| consider(&mut best, inner, after_outer));
                }
            }
        }
        let (_, inner, outer) = best;
        next.swap(inner, outer);
        for node in [inner, outer] {
            (previous[next[node]], leaving[node]) = (node, model.weight(node, next[node]));
        }
        let target = cycle_of[outer];
        members.iter().for_each(|&node| cycle_of[node] = target);
        cycles[target].extend(members);
        open.push(by_size((target, &cycles[target])));
    }
    std::iter::successors(Some(DEPOT), |&node| Some(next[node]))
        .take(size)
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
        let mut cycle = Vec::with_capacity(8);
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
