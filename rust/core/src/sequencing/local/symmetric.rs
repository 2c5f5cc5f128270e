//! Edge assembly crossover for tours whose stretches mostly cost the same in both directions. Unlike
//! the directed one, it sees no difference where two tours run a stretch in opposite ways. A child
//! is then weighed exactly, in the better of its two directions.

use super::candidates::Candidates;
use super::crossover::{Breeder, Exchange, Member};
use crate::random::Rng;
use crate::sequencing::model::{DEPOT, Model};

const NONE: u32 = u32::MAX;

/// Working storage for the children of one pair of tours.
#[derive(Default)]
pub(super) struct SymmetricCrossover {
    /// The first tour, and where each node stands in it.
    order: Vec<u32>,
    position: Vec<u32>,
    /// The weight of the first tour up to each position, forwards and backwards.
    sums: Vec<[f64; 2]>,
    /// Each node's neighbours in the child; between children, in the first tour.
    links: Vec<[u32; 2]>,
    /// Closed walks along an edge of the first tour and one of the second in turn.
    cycles: Vec<Vec<u32>>,
    exchanges: Vec<Exchange>,
    /// The cycle cuts the first tour into pieces: each one's last position, and its subtour.
    pieces: Vec<(u32, usize)>,
    /// Each subtour's size, zero once it is merged, and one of its nodes.
    subtours: Vec<(usize, u32)>,
    members: Vec<u32>,
    marks: Vec<u64>,
    mark: u64,
    work: u64,
}

fn edge(a: u32, b: u32) -> (u32, u32) {
    (a.min(b), a.max(b))
}

/// The mean of both directions, in which a charge for each step up and each step down cancels out.
#[inline]
fn mean(there: f64, back: f64, model: &Model) -> f64 {
    match there.max(back) < model.penalty() {
        true => (there + back) / 2.0,
        false => there.min(back),
    }
}

/// The weights of an arc and of its reverse.
#[inline]
fn both_ways(model: &Model, a: u32, b: u32) -> [f64; 2] {
    let there = model.weight(a as usize, b as usize);
    [
        there,
        if model.is_symmetric {
            there
        } else {
            model.weight(b as usize, a as usize)
        },
    ]
}

fn replace(links: &mut [[u32; 2]], (a, b): (u32, u32), old_and_new: impl Fn(u32) -> (u32, u32)) {
    for (node, other) in [(a, b), (b, a)] {
        let (old, new) = old_and_new(other);
        let own = &mut links[node as usize];
        own[usize::from(own[0] != old)] = new;
    }
}

/// Removes each exchange's first edge, and then adds each one's second.
fn relink(links: &mut [[u32; 2]], exchanges: impl Iterator<Item = Exchange> + Clone) {
    (exchanges.clone()).for_each(|[old, _]| replace(links, old, |other| (other, NONE)));
    exchanges.for_each(|[_, new]| replace(links, new, |other| (NONE, other)));
}

/// The nodes of the cycle through `origin`, again and again.
fn walk(links: &[[u32; 2]], origin: u32) -> impl Iterator<Item = u32> {
    let onward = |&(before, node): &(u32, u32)| {
        let [a, b] = links[node as usize];
        Some((node, if a == before { b } else { a }))
    };
    std::iter::successors(Some((NONE, origin)), onward).map(|(_, node)| node)
}

impl Breeder for SymmetricCrossover {
    fn pair(&mut self, first: &Member, second: &Member, rng: &mut Rng) -> usize {
        let size = first.next.len();
        self.order.clear();
        self.order.extend(first.nodes().map(|node| node as u32));
        self.position.resize(size, 0);
        self.marks.resize(size, 0);
        for (position, &node) in self.order.iter().enumerate() {
            self.position[node as usize] = position as u32;
        }
        self.sums.clear();
        self.sums.push([0.0; 2]);
        for (at, &node) in self.order.iter().enumerate() {
            let ([there, back], node) = (self.sums[at], node as usize);
            self.sums
                .push([there + first.leaving[node], back + first.returning[node]]);
        }
        self.links.clear();
        self.links
            .extend((0..size).map(|node| first.neighbours(node)));
        let mut unused = [(first, second), (second, first)].map(|(own, other)| {
            let of = |node| {
                let shared = other.neighbours(node);
                (own.neighbours(node)).map(|end| if shared.contains(&end) { NONE } else { end })
            };
            (0..size).map(of).collect::<Vec<_>>()
        });
        self.cycles.clear();
        // Where the trail last stood on each node, at an even and at an odd step.
        let mut step_at = vec![[usize::MAX; 2]; size];
        let mut trail: Vec<u32> = Vec::new();
        for origin in 0..size {
            trail.clear();
            trail.push(origin as u32);
            step_at[origin][0] = 0;
            while trail.len() > 1 || unused[0][origin] != [NONE; 2] {
                let (node, step) = (trail[trail.len() - 1], trail.len());
                let edges = &mut unused[(step - 1) % 2];
                let [a, b] = edges[node as usize];
                let next = if a == NONE || (b != NONE && rng.bool()) {
                    b
                } else {
                    a
                };
                replace(edges, (node, next), |other| (other, NONE));
                let earlier = step_at[next as usize][step % 2];
                if trail.get(earlier) == Some(&next) {
                    let mut cycle = trail[earlier..].to_vec();
                    cycle.rotate_left(earlier % 2);
                    self.cycles.push(cycle);
                    trail.truncate(earlier + 1);
                } else {
                    step_at[next as usize][step % 2] = step;
                    trail.push(next);
                }
            }
        }
        rng.shuffle(&mut self.cycles);
        self.work += 30 * size as u64;
        self.cycles.len()
    }

    fn child(
        &mut self,
        model: &Model,
        candidates: &Candidates,
        _: (&mut Member, &Member),
        index: usize,
    ) -> Option<f64> {
        let cycle = &self.cycles[index];
        self.exchanges.clear();
        self.exchanges.extend((0..cycle.len()).step_by(2).map(|at| {
            let [a, b, c] = [at, at + 1, (at + 2) % cycle.len()].map(|at| cycle[at]);
            [edge(a, b), edge(b, c)]
        }));
        let own = self.exchanges.len();
        relink(&mut self.links, self.exchanges.iter().copied());
        self.find_subtours();
        let joined = (1..self.subtours.len()).all(|_| self.merge_smallest(model, candidates));
        let (of_cycle, of_merges) = self.exchanges.split_at(own);
        for batch in of_merges.rchunks(2).chain([of_cycle]) {
            relink(&mut self.links, batch.iter().map(|&[old, new]| [new, old]));
        }
        self.cancel_opposites(own);
        self.work += 150 * self.exchanges.len() as u64;
        joined.then(|| self.weigh_child(model))
    }

    fn exchanges(&self) -> &[Exchange] {
        &self.exchanges
    }

    fn apply(&mut self, model: &Model, first: &mut Member, exchanges: &[Exchange]) {
        relink(&mut self.links, exchanges.iter().copied());
        let nodes = walk(&self.links, DEPOT as u32).take(self.links.len());
        *first = Member::new(model, &nodes.map(|node| node as usize).collect::<Vec<_>>());
        first.take_better_direction();
        self.work += 20 * self.links.len() as u64;
    }

    fn work(&self) -> u64 {
        self.work
    }
}

impl SymmetricCrossover {
    fn piece_of(&self, node: u32) -> usize {
        let position = self.position[node as usize];
        self.pieces.partition_point(|piece| piece.0 < position) % self.pieces.len()
    }

    /// The change in weight that the exchanges make.
    fn weigh_child(&mut self, model: &Model) -> f64 {
        if self.exchanges.is_empty() {
            return 0.0;
        }
        self.cut_into_pieces();
        relink(&mut self.links, self.exchanges.iter().copied());
        let (size, count) = (self.order.len(), self.pieces.len());
        let whole = self.sums[size];
        let mut weights = [0.0; 2];
        let mut node = self.order[self.pieces[0].0 as usize];
        let mut before = NONE;
        for _ in 0..count {
            let piece = self.piece_of(node);
            let first = (self.pieces[(piece + count - 1) % count].0 as usize + 1) % size;
            let last = self.pieces[piece].0 as usize;
            let is_reversed = self.order[first] != node;
            for way in 0..2 {
                let around = if last < first { whole[way] } else { 0.0 };
                weights[way ^ usize::from(is_reversed)] +=
                    self.sums[last][way] - self.sums[first][way] + around;
            }
            let (end, inner) = if is_reversed {
                (first, first + 1)
            } else {
                (last, last + size - 1)
            };
            if first != last {
                before = self.order[inner % size];
            }
            let [a, b] = self.links[self.order[end] as usize];
            (before, node) = (self.order[end], if a == before { b } else { a });
            let [there, back] = both_ways(model, before, node);
            weights = [weights[0] + there, weights[1] + back];
        }
        relink(
            &mut self.links,
            self.exchanges.iter().map(|&[old, new]| [new, old]),
        );
        weights[0].min(weights[1]) - whole[0]
    }

    fn cut_into_pieces(&mut self) {
        self.pieces.clear();
        for &[(a, b), _] in &self.exchanges {
            let (low, high) = edge(self.position[a as usize], self.position[b as usize]);
            self.pieces
                .push((if low + 1 == high { low } else { high }, usize::MAX));
        }
        self.pieces.sort_unstable();
    }

    fn find_subtours(&mut self) {
        self.cut_into_pieces();
        let size = self.order.len() as u32;
        self.subtours.clear();
        let (count, mut stack) = (self.pieces.len(), Vec::new());
        for origin in 0..count {
            let mut nodes = 0;
            stack.push(origin);
            while let Some(piece) = stack.pop() {
                if self.pieces[piece].1 == usize::MAX {
                    self.pieces[piece].1 = self.subtours.len();
                    let (before, last) = (
                        self.pieces[(piece + count - 1) % count].0,
                        self.pieces[piece].0,
                    );
                    nodes += ((size + last - before) % size) as usize;
                    for end in [(before + 1) % size, last] {
                        let neighbours = self.links[self.order[end as usize] as usize];
                        stack.extend(neighbours.map(|node| self.piece_of(node)));
                    }
                }
            }
            if nodes > 0 {
                (self.subtours).push((nodes, self.order[self.pieces[origin].0 as usize]));
            }
        }
    }

    fn merge_smallest(&mut self, model: &Model, candidates: &Candidates) -> bool {
        let open = (self.subtours.iter().enumerate()).filter(|(_, subtour)| subtour.0 > 0);
        let Some((smallest, &(size, origin))) = open.min_by_key(|(_, subtour)| subtour.0) else {
            return false;
        };
        self.mark += 1;
        self.members.clear();
        self.members.extend(walk(&self.links, origin).take(size));
        (self.members.iter()).for_each(|&node| self.marks[node as usize] = self.mark);
        let weight = |a: u32, b: u32| {
            let [there, back] = both_ways(model, a, b);
            mean(there, back, model)
        };
        let links_of = |node: u32| {
            let [a, b] = self.links[node as usize];
            let own = |other: u32| {
                let (low, high) = edge(self.position[node as usize], self.position[other as usize]);
                let (from, to) = (self.sums[low as usize], self.sums[high as usize]);
                match low + 1 == high {
                    true => mean(to[0] - from[0], to[1] - from[1], model),
                    false => weight(node, other),
                }
            };
            [(a, own(a)), (b, own(b))]
        };
        let (mut best, mut least) = (None, f64::INFINITY);
        for &a in &self.members {
            let near = links_of(a);
            let outside = candidates.of(a as usize).iter();
            for candidate in outside.filter(|other| self.marks[other.node] != self.mark) {
                let (c, added) = (
                    candidate.node as u32,
                    mean(candidate.to, candidate.from, model),
                );
                let far = links_of(c);
                for (b, inner) in near {
                    for (d, outer) in far {
                        let partial = added - inner - outer;
                        if partial < least && partial + weight(b, d) < least {
                            (best, least) = (Some([a, b, c, d]), partial + weight(b, d));
                        }
                    }
                }
                self.work += 60;
            }
        }
        self.work += 25 * size as u64;
        let Some([a, b, c, d]) = best else {
            return false;
        };
        let merge = [[edge(a, b), edge(a, c)], [edge(c, d), edge(b, d)]];
        relink(&mut self.links, merge.into_iter());
        self.exchanges.extend(merge);
        let target = self.pieces[self.piece_of(c)].1;
        self.subtours[target].0 += std::mem::take(&mut self.subtours[smallest].0);
        for piece in self.pieces.iter_mut().filter(|piece| piece.1 == smallest) {
            piece.1 = target;
        }
        true
    }

    /// A merge, from exchange `at` on, may remove an edge that was added, or the reverse.
    fn cancel_opposites(&mut self, mut at: usize) {
        while let Some(&own) = self.exchanges.get(at) {
            let opposite = |side: usize| {
                let other =
                    (self.exchanges[..at].iter()).position(|other| other[1 - side] == own[side]);
                other.map(|other| (other, side))
            };
            let Some((other, side)) = opposite(0).or_else(|| opposite(1)) else {
                at += 1;
                continue;
            };
            // What is left of the two is looked at again.
            self.exchanges[at][side] = self.exchanges[other][side];
            self.exchanges.remove(other);
            at -= 1;
        }
        self.exchanges.retain(|[old, new]| old != new);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::sequencing::Problem;

    #[test]
    fn every_child_is_a_tour_of_the_promised_weight() {
        [0.0, 1.0, 40.0].into_iter().for_each(check_children);
    }

    fn check_children(skew: f64) {
        const SIZE: usize = 25;
        let mut rng = Rng::with_seed(0);
        let places: Vec<f64> = (0..SIZE).map(|_| f64::from(rng.u16(..))).collect();
        let cost = |(a, b): (usize, usize)| match a == b {
            true => f64::INFINITY,
            false => places[a] * places[b] % 101.0 + skew * ((a * a + b) % 3) as f64,
        };
        let costs: Vec<f64> = (0..SIZE * SIZE)
            .map(|at| cost((at / SIZE, at % SIZE)))
            .collect();
        let model = Model::new(&Problem::new(&costs, None, None), &Control::unlimited()).unwrap();
        let arcs = (0..=SIZE).flat_map(|a| (0..=SIZE).map(move |b| (a, b)));
        let candidates = Candidates::new(&model, arcs.filter(|(a, b)| a != b));
        let (mut crossover, mut nodes) = (SymmetricCrossover::default(), Vec::from_iter(0..=SIZE));
        for _ in 0..500 {
            let [mut first, second] = [(); 2].map(|()| {
                rng.shuffle(&mut nodes);
                Member::new(&model, &nodes)
            });
            let count = crossover.pair(&first, &second, &mut rng);
            let child = |index| crossover.child(&model, &candidates, (&mut first, &second), index);
            let change = (0..count).map(child).fold(None, |_, last| last).unwrap();
            let (before, exchanges) = (first.weight(), crossover.exchanges().to_vec());
            crossover.apply(&model, &mut first, &exchanges);
            assert!(first.weight() == before + change || exchanges.is_empty());
            assert_eq!(first.nodes().filter(|&node| node == DEPOT).count(), 1);
        }
    }
}
