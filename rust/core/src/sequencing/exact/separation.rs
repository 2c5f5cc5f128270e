//! Finds sets of vertices that less than one unit of flow leaves.

use std::collections::BinaryHeap;

use super::block::VertexSet;
use super::relaxation::Relaxation;
use crate::control::Control;
use crate::sequencing::model::nesting::{self, Partition};

/// Flow is balanced, so a cut that one unit leaves has twice that in both directions together.
const FULL_CUT: f64 = 2.0;
const LEAST_VIOLATION: f64 = 1e-4;

/// Violated subtour sets: at least one if there is any, unless `control` stops the search.
pub(super) fn violated_sets(
    relaxation: &Relaxation,
    support: &[(usize, usize, f64)],
    control: &Control,
) -> Vec<VertexSet> {
    let vertices = relaxation.network.vertex_count();
    let mut partition = Partition::new(vertices);
    for &(tail, head, _) in support {
        partition.join(tail, head);
    }
    let (part_of, parts) = partition.labels();
    let mut sets = light_cuts(vertices, support, control);
    if parts > 1 {
        sets.extend(unions_of_parts(relaxation, &part_of, parts, control));
    }
    for set in sets.iter_mut().filter(|set| set.contains(0)) {
        *set = set.complement(vertices);
    }
    sets.retain(|set| set.len() > 0);
    sets.sort_unstable();
    sets.dedup();
    sets
}

/// Nothing leaves any union of the support's parts. Cutting off only the parts themselves would
/// take a round for each level at which they cluster.
fn unions_of_parts(
    relaxation: &Relaxation,
    part_of: &[usize],
    parts: usize,
    control: &Control,
) -> Vec<VertexSet> {
    let mut between = vec![f64::INFINITY; parts * parts];
    for (column, arc) in relaxation.arcs() {
        let (tail, head) = arc.ends();
        let least = &mut between[part_of[tail] * parts + part_of[head]];
        *least = least.min(relaxation.lp.reduced_cost(column).max(0.0));
    }
    let mut members = vec![Vec::new(); parts];
    for (vertex, &part) in part_of.iter().enumerate() {
        members[part].push(vertex);
    }
    let groups = nesting::nest(between, parts, control);
    let dear = groups
        .iter()
        .filter(|group| group.parts.len() == 1 || group.charge > 1e-5);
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
fn light_cuts(
    vertices: usize,
    support: &[(usize, usize, f64)],
    control: &Control,
) -> Vec<VertexSet> {
    let mut sets = Vec::new();
    let mut label: Vec<usize> = (0..vertices).collect();
    let (mut edges, mut size) = (support.to_vec(), vertices);
    let mut is_new = vec![true; vertices];
    let mut degree = Vec::new();
    while size > 1 && (size < 200 || !control.should_stop()) {
        merge_parallel(&mut edges);
        degree.clear();
        degree.resize(size, 0.0);
        for &(a, b, weight) in &edges {
            degree[a] += weight;
            degree[b] += weight;
        }
        for light in (0..size).filter(|&at| is_new[at] && degree[at] < FULL_CUT - LEAST_VIOLATION) {
            sets.push(VertexSet::new(
                vertices,
                (0..vertices).filter(|&vertex| label[vertex] == light),
            ));
        }
        if edges.is_empty() {
            break;
        }
        let mut partition = Partition::new(size);
        if !contract_heavy_edges(&edges, &degree, &mut partition) {
            contract_by_adjacency(&edges, size, &mut partition);
        }
        let (new_label, new_size) = partition.labels();
        let mut merged = vec![0; new_size];
        new_label.iter().for_each(|&at| merged[at] += 1);
        is_new = merged.iter().map(|&count| count > 1).collect();
        label.iter_mut().for_each(|at| *at = new_label[*at]);
        for edge in &mut edges {
            (edge.0, edge.1) = (new_label[edge.0], new_label[edge.1]);
        }
        size = new_size;
    }
    sets
}

/// Makes the edges undirected and distinct, and drops loops.
fn merge_parallel(edges: &mut Vec<(usize, usize, f64)>) {
    edges.retain_mut(|edge| {
        (edge.0, edge.1) = (edge.0.min(edge.1), edge.0.max(edge.1));
        edge.0 != edge.1
    });
    edges.sort_unstable_by_key(|edge| edge.0 << 16 | edge.1);
    edges.dedup_by(|next, kept| {
        let parallel = (next.0, next.1) == (kept.0, kept.1);
        if parallel {
            kept.2 += next.2;
        }
        parallel
    });
}

/// Padberg and Rinaldi's rule: a vertex with half its weight on one edge can follow that edge.
fn contract_heavy_edges(
    edges: &[(usize, usize, f64)],
    degree: &[f64],
    partition: &mut Partition,
) -> bool {
    // One edge a vertex, as the degrees hold only until the vertex is merged.
    let mut taken = vec![false; degree.len()];
    let mut any = false;
    for &(a, b, weight) in edges {
        if !taken[a] && !taken[b] && 2.0 * weight >= degree[a].max(degree[b]) - 1e-9 {
            (taken[a], taken[b]) = (true, true);
            any |= partition.join(a, b);
        }
    }
    any
}

/// Nagamochi and Ibaraki's rule: in order of most adjacency, an edge that brings its far end's
/// attachment to a full cut crosses no light one. The last vertex's own cut is already known.
fn contract_by_adjacency(edges: &[(usize, usize, f64)], size: usize, partition: &mut Partition) {
    let mut both: Vec<_> = edges
        .iter()
        .flat_map(|&(a, b, weight)| [(a, b, weight), (b, a, weight)])
        .collect();
    both.sort_unstable_by_key(|edge| edge.0);
    let mut attachment = vec![0.0_f64; size];
    let mut visited = vec![false; size];
    let mut heap = BinaryHeap::from([(0, edges[0].0)]);
    let mut last_two = (edges[0].0, edges[0].0);
    while let Some((_, vertex)) = heap.pop() {
        if std::mem::replace(&mut visited[vertex], true) {
            continue;
        }
        last_two = (last_two.1, vertex);
        let own = both[both.partition_point(|edge| edge.0 < vertex)..]
            .iter()
            .take_while(|edge| edge.0 == vertex);
        for &(_, other, weight) in own.filter(|edge| !visited[edge.1]) {
            attachment[other] += weight;
            heap.push((attachment[other].to_bits(), other));
            if attachment[other] >= FULL_CUT - LEAST_VIOLATION {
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
            let mut found = light_cuts(SIZE, &support, &Control::unlimited());
            found.retain(|set| set.len() < SIZE);
            assert!(found.iter().all(is_violated));
            assert_eq!(!found.is_empty(), exists);
            violated_cases += usize::from(exists);
        }
        assert!((50..450).contains(&violated_cases));
    }
}
