//! Folds two opposite arcs into one edge wherever they cost the same.
//!
//! A step rule that charges more one way than the other differs from a symmetric one by a potential
//! for each coil, which changes all tours alike. Without it, most arcs of a planner's table cost the
//! same both ways. A programme on edges has a third of the rows and half the columns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::sequencing::model::network::Network;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::model::{DEPOT, Model};

/// With a smaller share of the promising arcs folded, the directions take more cuts than they save.
const LEAST_FOLDED_SHARE: f64 = 0.6;
/// With more twins the programme is small anyway, and real campaigns are too lopsided to fold.
const MOST_NODES_PER_CLASS: f64 = 1.5;
/// Rounds in which each vertex takes the potential that suits most of its neighbours.
const VOTES: usize = 2;

pub(super) struct Folding {
    /// Leaving a vertex costs its potential more, and entering it as much less.
    potentials: Vec<i64>,
    /// Two arcs that differ by no more count as the cheaper.
    tolerance: i64,
}

/// A neighbour both ways: the cost there and back, the vertex, and its potential less one's own.
type Neighbour = (i64, usize, i64);

impl Folding {
    /// None if too few arcs would fold. Good tours cost about `typical_cost`.
    pub fn of(stage: &Stage, model: &Model, typical_cost: f64) -> Option<Self> {
        if model.node_count() as f64 > MOST_NODES_PER_CLASS * model.class_count() as f64 {
            return None;
        }
        // Counting two arcs as the cheaper loses a quarter of the least gain at most, even at
        // the lowest cost that a search is kept for.
        let tolerance =
            stage.scale.least_gain(typical_cost / 16.0) / (4 * model.node_count() as i64);
        let (network, vertices) = (&stage.network, stage.network.vertex_count());
        let mut neighbours: Vec<Vec<Neighbour>> = vec![Vec::new(); vertices];
        // The arcs of the depot and the break follow no step rule.
        let coils = DEPOT + 1..vertices - usize::from(stage.breaks > 0);
        for arc in stage.promising.iter().map(|&index| &network.arcs[index]) {
            let (tail, head) = arc.ends();
            if coils.contains(&tail)
                && coils.contains(&head)
                && let Some(back) = network.find(head, tail).map(|at| network.arcs[at].cost)
            {
                neighbours[tail].push((arc.cost + back, head, (arc.cost - back) / 2));
            }
        }
        let mut potentials = along_cheapest_pairs(&neighbours);
        let mut folded = 0;
        for round in 1..=VOTES {
            for (vertex, own) in neighbours.iter().enumerate() {
                let wishes = own.iter().map(|&(_, other, rise)| potentials[other] - rise);
                let agrees = |a: i64, b: i64| 2 * (a - b).abs() <= tolerance;
                let support =
                    |wish: i64| wishes.clone().filter(|&other| agrees(wish, other)).count();
                let mut best = (support(potentials[vertex]), potentials[vertex]);
                if 2 * best.0 < own.len() {
                    best = wishes
                        .clone()
                        .map(|wish| (support(wish), wish))
                        .fold(best, Ord::max);
                }
                folded += if round == VOTES { best.0 } else { 0 };
                potentials[vertex] = best.1;
            }
        }
        let is_in_range = potentials.iter().all(|potential| potential.abs() < 1 << 52);
        let pays = folded as f64 >= LEAST_FOLDED_SHARE * stage.promising.len() as f64;
        (pays && is_in_range).then_some(Self {
            potentials,
            tolerance,
        })
    }

    /// Folds the stage's network, and has `indices` of its arcs follow. Costs are also reduced by
    /// the assignment's potentials; returns what every tour costs beyond them.
    pub fn apply(&self, stage: &mut Stage, indices: &mut Vec<usize>) -> i128 {
        let ends: Vec<_> = indices
            .iter()
            .map(|&at| stage.network.arcs[at].ends())
            .collect();
        let (starts, assignment) = (stage.network.starts(), &stage.assignment);
        let Network { visits, arcs } = &mut stage.network;
        let end_potential = |vertex| assignment.end_potential(vertex);
        for arc in arcs.iter_mut() {
            let (tail, head) = arc.ends();
            arc.cost += self.potentials[tail] - self.potentials[head];
            arc.cost -= end_potential(tail) + end_potential(head);
        }
        // As the tails rise, so does the place of each one's reverse among its head's arcs.
        let mut next = starts.clone();
        for index in 0..arcs.len() {
            let (tail, head) = arcs[index].ends();
            let at = &mut next[head];
            while tail <= head && *at < starts[head + 1] && usize::from(arcs[*at].head) < tail {
                *at += 1;
            }
            let is_reverse = |at: usize| tail <= head && arcs[at].ends() == (head, tail);
            if *at < arcs.len()
                && is_reverse(*at)
                && (arcs[*at].cost - arcs[index].cost).abs() <= self.tolerance
            {
                arcs[index].cost = arcs[index].cost.min(arcs[*at].cost);
                (arcs[index].is_two_way, arcs[*at].is_two_way) = (true, true);
            }
        }
        arcs.retain_mut(|arc| {
            let (tail, head) = arc.ends();
            if arc.is_two_way && tail != head {
                // Two classes that had only each other as neighbours would be a subtour.
                let is_closed = visits[tail] == visits[head] && visits.len() > 2;
                arc.capacity = arc.capacity.saturating_mul(2) - u16::from(is_closed);
            }
            !arc.is_two_way || tail <= head
        });
        let share = |vertex| 2 * visits[vertex] as i128 * i128::from(end_potential(vertex));
        let offset = (0..visits.len()).map(share).sum();
        let network = &stage.network;
        let folded = ends
            .iter()
            .map(|&(a, b)| network.find(a, b).or_else(|| network.find(b, a)));
        *indices = folded.flatten().collect();
        offset
    }
}

/// Potentials that make a spanning tree of the cheapest pairs symmetric. Those are the pairs that
/// are least likely to include a one-sided charge.
fn along_cheapest_pairs(neighbours: &[Vec<Neighbour>]) -> Vec<i64> {
    let mut potentials = vec![None; neighbours.len()];
    let mut heap = BinaryHeap::new();
    for origin in 0..neighbours.len() {
        heap.push(Reverse((0, origin, 0_i64)));
        while let Some(Reverse((_, vertex, potential))) = heap.pop() {
            if potentials[vertex].is_none() {
                potentials[vertex] = Some(potential);
                let open = neighbours[vertex]
                    .iter()
                    .filter(|entry| potentials[entry.1].is_none());
                let reached = |&(cost, other, rise): &Neighbour| {
                    Reverse((cost, other, (potential + rise).clamp(-1 << 60, 1 << 60)))
                };
                heap.extend(open.map(reached));
            }
        }
    }
    potentials.into_iter().flatten().collect()
}
