//! The light cuts of a small graph, from orderings by most adjacency on a dense matrix.

use multiversion::multiversion;

use super::Edge;

/// The vertices of a set, a bit each.
pub(super) type Members = u128;
pub(super) const MOST_VERTICES: usize = Members::BITS as usize;

/// A unit of flow in fixed point. A vertex's edges weigh at most two each, so no sum overflows.
const UNIT: f64 = (1 << 21) as f64;
const LANES: usize = 8;
const VISITED: i32 = -(1 << 30);

/// Sets whose border weighs less than `limit`, of at most two: at least one if there is any.
pub(super) fn light_sets(
    mut size: usize,
    edges: impl Iterator<Item = Edge>,
    limit: f64,
) -> Vec<Members> {
    let fixed = |flow: f64| (flow.min(2.0) * UNIT + 0.5) as i32;
    let limit = fixed(limit);
    let mut edges: Vec<_> = edges.map(|(a, b, flow)| (a, b, fixed(flow))).collect();
    let mut members: Vec<Members> = (0..size).map(|vertex| 1 << vertex).collect();
    let (mut sets, mut matrix, mut merged) = (Vec::new(), Vec::new(), Vec::new());
    while size > 1 {
        let width = size.div_ceil(LANES);
        matrix.clear();
        matrix.resize(size * width, [0; LANES]);
        let (weights, mut degree) = (matrix.as_flattened_mut(), [0; MOST_VERTICES]);
        edges.retain(|edge| edge.0 != edge.1);
        for &(a, b, weight) in &edges {
            for (from, to) in [(a, b), (b, a)] {
                let added = weight.min(2 * UNIT as i32 - weights[from * width * LANES + to]);
                weights[from * width * LANES + to] += added;
                degree[from] += added;
            }
        }
        let mut order = [(0, 0); MOST_VERTICES];
        order_by_adjacency(&matrix, limit, &mut order[..size]);

        let (mut label, mut prefix, mut border) = ([0; MOST_VERTICES], 0, 0_i64);
        // Of the light beginnings of the order that follow each other, the lightest stands for all.
        let mut lightest = None;
        merged.clear();
        for (place, &(vertex, attachment)) in order[..size].iter().enumerate() {
            // No light cut parts a vertex that is attached so firmly from the one before it.
            let is_last = place + 1 == size;
            if place == 0 || (attachment < limit && !is_last) {
                merged.push(0);
            }
            label[vertex] = merged.len() - 1;
            merged[label[vertex]] |= members[vertex];
            sets.extend((degree[vertex] < limit).then_some(members[vertex]));
            prefix |= members[vertex];
            border += i64::from(degree[vertex] - 2 * attachment);
            if border >= i64::from(limit) || is_last {
                sets.extend(lightest.take().map(|(_, set)| set));
            } else if lightest.is_none_or(|(least, _)| border < least) {
                lightest = Some((border, prefix));
            }
        }
        edges
            .iter_mut()
            .for_each(|edge| (edge.0, edge.1) = (label[edge.0], label[edge.1]));
        std::mem::swap(&mut members, &mut merged);
        size = members.len();
    }
    sets.sort_unstable();
    sets.dedup();
    sets
}

/// Fills `order` with the vertices, each with its attachment to those before it. All attachments
/// from `limit` up rank alike, which leaves room in a key for the vertex.
#[multiversion(targets("x86_64+avx2"))]
fn order_by_adjacency(matrix: &[[i32; LANES]], limit: i32, order: &mut [(usize, i32)]) {
    let (size, width) = (order.len(), order.len().div_ceil(LANES));
    let mut attachments = [[VISITED; LANES]; MOST_VERTICES / LANES];
    attachments.as_flattened_mut()[..size].fill(0);
    let mut vertex = 0;
    for place in order {
        *place = (
            vertex,
            std::mem::replace(&mut attachments.as_flattened_mut()[vertex], VISITED),
        );
        let (mut keys, mut vertices) = ([0; LANES], [0, 1, 2, 3, 4, 5, 6, 7]);
        for (own, weights) in attachments
            .iter_mut()
            .zip(&matrix[vertex * width..][..width])
        {
            for lane in 0..LANES {
                own[lane] += weights[lane];
                let rank = own[lane].min(limit).max(-1);
                keys[lane] = keys[lane].max(rank * MOST_VERTICES as i32 + vertices[lane]);
                vertices[lane] += LANES as i32;
            }
        }
        vertex = keys.iter().fold(0, |most, &key| most.max(key)) as usize % MOST_VERTICES;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    #[test]
    fn finds_a_light_set_exactly_when_there_is_one() {
        let (mut rng, mut with_one) = (Rng::with_seed(0), 0);
        for _ in 0..500 {
            let size = rng.usize(2..12);
            let edges: Vec<Edge> = (0..5 * size)
                .map(|_| {
                    (
                        rng.usize(..size),
                        rng.usize(..size),
                        f64::from(rng.u8(..5)) / 4.0,
                    )
                })
                .collect();
            let is_light = |set: &Members| {
                let crossing = edges
                    .iter()
                    .filter(|edge| (set >> edge.0 ^ set >> edge.1) & 1 == 1);
                crossing.map(|edge| edge.2).sum::<f64>() < 1.9
            };
            let found = light_sets(size, edges.iter().copied(), 1.9);
            assert!(found.iter().all(is_light));
            assert_eq!(
                !found.is_empty(),
                (1..(1 << size) - 1).any(|set| is_light(&set))
            );
            with_one += usize::from(!found.is_empty());
        }
        assert!((100..400).contains(&with_one));
    }
}
