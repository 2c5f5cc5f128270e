//! Finds sets of vertices that less than one unit of flow leaves.

use std::collections::BinaryHeap;

use super::{FULL_CUT, Support, orderings};
use crate::control::Control;
use crate::lp::Variable;
use crate::sequencing::exact::cut::Cut;
use crate::sequencing::exact::relaxation::Relaxation;
use crate::sequencing::exact::vertex_set::VertexSet;
use crate::sequencing::model::nesting::{self, Partition};
use crate::sequencing::model::network::{Arc, Flow};

/// Well above the simplex's tolerance, so that a cut that is in the programme is not found again.
const LEAST_VIOLATION: f64 = 1e-4;
/// A group that is no dearer to leave than its parts would get no multiplier.
const LEAST_CHARGE: f64 = 1e-5;
/// Smaller graphs are contracted before a look at the clock would pay.
const LEAST_SIZE_TO_INTERRUPT: usize = 200;

/// A step is slow if it merges less than one vertex in this many. Once a cut is found, only a few
/// such steps are made, since each costs as much as a quick one.
const SLOW_CONTRACTION: usize = 6;
const MOST_SLOW_STEPS: usize = 4;

/// Broken subtour cuts: at least one if there is any, unless `control` stops the search.
pub(in crate::sequencing::exact) fn violated_subtours(
    relaxation: &Relaxation,
    support: &Support,
    control: &Control,
) -> Vec<Cut> {
    let vertices = support.size();
    let mut sets = light_sets(support, control);
    if !sets.is_empty() {
        let edges = support.edges().map(|(tail, head, _)| (tail, head));
        let reduced_cost = |column, _: &Arc| relaxation.lp.reduced_cost(column);
        sets.extend(unions_of_parts(relaxation, edges, reduced_cost, control));
    }
    let cuts = sets.into_iter().map(|set| Cut::subtour(set, vertices));
    cuts.flatten().collect()
}

/// The cuts that an assignment breaks, before the programme has been solved.
pub(in crate::sequencing::exact) fn around_cycles(
    relaxation: &Relaxation,
    flows: &[Flow],
    control: &Control,
) -> Vec<Cut> {
    let vertices = relaxation.network.vertex_count();
    let edges = flows.iter().map(|flow| (flow.tail, flow.head));
    let sets = unions_of_parts(
        relaxation,
        edges,
        |_, arc| arc.cost as f64 / relaxation.unit,
        control,
    );
    sets.into_iter()
        .filter_map(|set| Cut::subtour(set, vertices))
        .collect()
}

/// Nothing leaves any union of the support's parts. Cutting off only the parts themselves would
/// take a round for each level at which they cluster.
fn unions_of_parts(
    relaxation: &Relaxation,
    edges: impl Iterator<Item = (usize, usize)>,
    reduced_cost: impl Fn(Variable, &Arc) -> f64,
    control: &Control,
) -> Vec<VertexSet> {
    let mut partition = Partition::new(relaxation.network.vertex_count());
    edges.for_each(|(tail, head)| _ = partition.join(tail, head));
    let (part_of, parts) = partition.labels();
    if parts == 1 {
        return Vec::new();
    }
    let mut between = vec![f64::INFINITY; parts * parts];
    for (column, arc) in relaxation.arcs() {
        let (tail, head) = arc.ends();
        let ways = [(tail, head), (head, tail)];
        for &(from, to) in &ways[..1 + usize::from(relaxation.is_undirected)] {
            let least = &mut between[part_of[from] * parts + part_of[to]];
            *least = least.min(reduced_cost(column, arc).max(0.0));
        }
    }
    let mut members = vec![Vec::new(); parts];
    for (vertex, &part) in part_of.iter().enumerate() {
        members[part].push(vertex);
    }
    let groups = nesting::nest(between, parts, control);
    let dear = groups
        .iter()
        .filter(|group| group.parts.len() == 1 || group.charge > LEAST_CHARGE);
    dear.map(|group| {
        VertexSet::new(
            part_of.len(),
            group
                .parts
                .iter()
                .flat_map(|&part| members[part].iter().copied()),
        )
    })
    .collect()
}

/// Contracts the support step by step, never across every light cut, and notes each light vertex.
fn light_sets(support: &Support, control: &Control) -> Vec<VertexSet> {
    let vertices = support.size();
    let mut sets = Vec::new();
    let mut label: Vec<usize> = (0..vertices).collect();
    // How many vertices of the last graph each vertex stands for.
    let mut merged = vec![2; vertices];
    let (mut contracted, mut slow_steps) = (None, 0);
    loop {
        let graph = contracted.as_ref().unwrap_or(support);
        let (size, degree) = (graph.size(), graph.degrees());
        if size == 1 || (size >= LEAST_SIZE_TO_INTERRUPT && control.should_stop()) {
            return sets;
        }
        let mut set_of = vec![usize::MAX; size];
        for light in (0..size).filter(|&at| merged[at] > 1 && is_light(degree[at])) {
            set_of[light] = sets.len();
            sets.push(VertexSet::new(vertices, []));
        }
        for (vertex, &at) in label.iter().enumerate() {
            if let Some(set) = sets.get_mut(set_of[at]) {
                set.toggle(vertex);
            }
        }
        let Some((origin, ..)) = graph.edges().next() else {
            return sets;
        };
        let mut partition = Partition::new(size);
        let merges = contract_heavy_edges(graph, &degree, &mut partition);
        if merges * SLOW_CONTRACTION < size && size - merges > orderings::MOST_VERTICES {
            slow_steps += 1;
            if !sets.is_empty() && slow_steps > MOST_SLOW_STEPS {
                return sets;
            }
            contract_by_adjacency(graph, origin, &mut partition);
        }
        let (new_label, new_size) = partition.labels();
        merged = vec![0; new_size];
        new_label.iter().for_each(|&at| merged[at] += 1);
        label.iter_mut().for_each(|at| *at = new_label[*at]);
        if new_size <= orderings::MOST_VERTICES {
            let edges = graph
                .edges()
                .map(|(a, b, flow)| (new_label[a], new_label[b], flow));
            for members in orderings::light_sets(new_size, edges, FULL_CUT - LEAST_VIOLATION) {
                sets.push(VertexSet::of_flags(&label, |&at| members >> at & 1 == 1));
            }
            return sets;
        }
        contracted = Some(graph.contracted(&new_label, new_size));
    }
}

fn is_light(crossing: f64) -> bool {
    crossing < FULL_CUT - LEAST_VIOLATION
}

/// Padberg and Rinaldi's rule: a vertex with half its weight on one edge can follow that edge.
/// Returns how many did.
fn contract_heavy_edges(graph: &Support, degree: &[f64], partition: &mut Partition) -> usize {
    let is_heavy = |flow: f64, vertex: usize| 2.0 * flow >= degree[vertex] - 1e-9;
    let mut taken = vec![false; degree.len()];
    let mut merges = 0;
    for origin in 0..degree.len() {
        // A group grows along a path, and stops once it is light so that it gets noted.
        let (mut end, mut crossing) = (origin, degree[origin]);
        while !taken[origin] || end != origin {
            let follows = |&(other, flow): &(usize, f64)| {
                !taken[other] && is_heavy(flow, other) && 2.0 * flow >= crossing - 1e-9
            };
            let Some((next, _)) = graph.around(end).find(follows) else {
                break;
            };
            let group = partition.find(origin);
            let shared = (graph.around(next)).filter(|entry| partition.find(entry.0) == group);
            crossing += degree[next] - 2.0 * shared.map(|(_, flow)| flow).sum::<f64>();
            (taken[end], taken[next], end) = (true, true, next);
            merges += usize::from(partition.join(origin, next));
            if is_light(crossing) {
                break;
            }
        }
    }
    merges
}

/// Nagamochi and Ibaraki's rule: in order of most adjacency, an edge that brings its far end's
/// attachment to a full cut crosses no light one. The last vertex's own cut is already known.
fn contract_by_adjacency(graph: &Support, origin: usize, partition: &mut Partition) {
    let mut attachment = vec![0.0_f64; graph.size()];
    let mut visited = vec![false; graph.size()];
    let mut heap = BinaryHeap::from([(0, origin)]);
    let mut last_two = (origin, origin);
    while let Some((_, vertex)) = heap.pop() {
        if std::mem::replace(&mut visited[vertex], true) {
            continue;
        }
        last_two = (last_two.1, vertex);
        for (other, flow) in graph.around(vertex).filter(|entry| !visited[entry.0]) {
            attachment[other] += flow;
            heap.push((attachment[other].to_bits(), other));
            if !is_light(attachment[other]) {
                partition.join(vertex, other);
            }
        }
    }
    partition.join(last_two.0, last_two.1);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    #[test]
    fn finds_a_violated_set_exactly_when_there_is_one() {
        const SIZE: usize = 9;
        let mut rng = Rng::with_seed(0);
        let mut violated_cases = 0;
        for _ in 0..500 {
            // A mix of cycle covers is balanced, with one unit through each vertex.
            let mut support = Vec::new();
            for weight in [0.5, 0.25, 0.25] {
                let mut order: Vec<usize> = (0..SIZE).collect();
                let (front, back) = order.split_at_mut(rng.usize(2..SIZE - 1));
                rng.shuffle(front);
                rng.shuffle(back);
                let cut = if rng.u8(..4) == 0 { front.len() } else { SIZE };
                for cycle in order
                    .chunks(cut.max(SIZE - cut))
                    .filter(|cycle| cycle.len() > 1)
                {
                    let arcs = crate::sequencing::model::arcs_of(cycle);
                    support.extend(arcs.map(|(tail, head)| (tail, head, weight)));
                }
            }
            let is_violated = |set: &VertexSet| {
                let leaving = support
                    .iter()
                    .filter(|arc| set.contains(arc.0) && !set.contains(arc.1));
                leaving.map(|arc| arc.2).sum::<f64>() < 0.99
            };
            let subset =
                |bits: usize| VertexSet::new(SIZE, (0..SIZE).filter(|at| bits >> at & 1 == 1));
            let exists = (1..(1 << SIZE) - 1).any(|bits| is_violated(&subset(bits)));
            let graph = Support::new(SIZE, support.iter().copied());
            let mut found = light_sets(&graph, &Control::unlimited());
            found.retain(|set| set.len() < SIZE);
            assert!(found.iter().all(is_violated));
            assert_eq!(!found.is_empty(), exists);
            violated_cases += usize::from(exists);
        }
        assert!((50..450).contains(&violated_cases));
    }
}
