//! Turns a comb that barely holds into one that is broken, by moving single vertices into and out
//! of its sets, as Concorde does.

use super::{LEAST_COMB_VIOLATION, Support, WHOLE};
use crate::sequencing::exact::cut::Cut;
use crate::sequencing::exact::vertex_set::VertexSet;

/// A comb that holds by more is seldom turned into a broken one.
const MOST_SLACK: f64 = 0.3;
/// Moves without gain in a row. They walk along paths of whole edges, which are seldom longer.
const MAX_LEVEL_MOVES: usize = 12;

pub(in crate::sequencing::exact) struct Tightener<'a> {
    support: &'a Support,
    degrees: Vec<f64>,
    /// Flow between each vertex and the set at hand; zero between sets.
    attachment: Vec<f64>,
    touched: Vec<usize>,
    moves: Vec<usize>,
    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub work: u64,
}

impl<'a> Tightener<'a> {
    pub fn new(support: &'a Support) -> Self {
        Self {
            support,
            degrees: support.degrees(),
            attachment: vec![0.0; support.size()],
            touched: Vec::new(),
            moves: Vec::new(),
            work: 0,
        }
    }

    /// A broken comb near this one, with its violation.
    pub fn tighten(&mut self, comb: &Cut) -> Option<(f64, Cut)> {
        let vertices = self.support.size();
        let mut violation = self.support.violation(comb);
        if violation < -MOST_SLACK {
            return None;
        }
        let (mut handle, mut teeth) = (comb.sets()[0].clone(), comb.sets()[1..].to_vec());
        let mut taken = VertexSet::new(vertices, []);
        teeth.iter().for_each(|tooth| taken.extend(tooth));
        for tooth in &mut teeth {
            tooth.iter().for_each(|vertex| taken.toggle(vertex));
            violation += self.improve(tooth, |tooth, vertex| {
                let inner = tooth.common(&handle);
                let peers = if handle.contains(vertex) {
                    inner
                } else {
                    tooth.len() - inner
                };
                !taken.contains(vertex) && (!tooth.contains(vertex) || peers > 1)
            });
            taken.extend(tooth);
        }
        violation += self.improve(&mut handle, |handle, vertex| {
            let keeps_both_sides = |tooth: &VertexSet| {
                let inner = tooth.common(handle);
                1 < if handle.contains(vertex) {
                    inner
                } else {
                    tooth.len() - inner
                }
            };
            !taken.contains(vertex)
                || (teeth.iter().filter(|tooth| tooth.contains(vertex))).all(keeps_both_sides)
        });
        if violation <= LEAST_COMB_VIOLATION {
            return None;
        }
        Some((violation, Cut::comb(handle, teeth, vertices)?))
    }

    /// Makes the best move that `allows`, again and again. Returns by how much less flow leaves.
    fn improve(&mut self, set: &mut VertexSet, allows: impl Fn(&VertexSet, usize) -> bool) -> f64 {
        for vertex in set.iter() {
            self.attach(vertex, 1.0);
        }
        // Only a vertex on the border can gain.
        let border = |vertex: &usize| self.attachment[*vertex] < self.degrees[*vertex] - WHOLE;
        let mut options: Vec<usize> = self.touched.iter().copied().filter(border).collect();
        options.extend(set.iter().filter(|&vertex| self.attachment[vertex] == 0.0));
        let (mut total, mut kept) = (0.0, 0);
        while self.moves.len() < kept + MAX_LEVEL_MOVES {
            let (mut best, mut most) = (None, -WHOLE);
            for &vertex in &options {
                let joining = self.attachment[vertex] - self.degrees[vertex] / 2.0;
                let gain = if set.contains(vertex) {
                    -joining
                } else {
                    joining
                };
                // Of equal moves, growth comes first, or a set would just shrink to nothing.
                let merit = gain
                    + if set.contains(vertex) {
                        0.0
                    } else {
                        WHOLE / 2.0
                    };
                if merit > most && !self.moves.contains(&vertex) && allows(set, vertex) {
                    (best, most) = (Some((vertex, gain)), merit);
                }
            }
            self.work += 40 + 5 * options.len() as u64;
            let Some((vertex, gain)) = best else { break };
            self.attach(vertex, if set.contains(vertex) { -1.0 } else { 1.0 });
            options.extend(self.support.around(vertex).map(|(other, _)| other));
            set.toggle(vertex);
            self.moves.push(vertex);
            if gain > WHOLE {
                (total, kept) = (total + gain, self.moves.len());
            }
        }
        self.moves
            .drain(kept..)
            .for_each(|vertex| set.toggle(vertex));
        self.moves.clear();
        self.work += 100 + 20 * self.touched.len() as u64;
        for vertex in self.touched.drain(..) {
            self.attachment[vertex] = 0.0;
        }
        total
    }

    fn attach(&mut self, vertex: usize, sign: f64) {
        for (other, flow) in self.support.around(vertex) {
            if self.attachment[other] == 0.0 {
                self.touched.push(other);
            }
            self.attachment[other] += sign * flow;
        }
    }
}
