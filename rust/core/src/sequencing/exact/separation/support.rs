//! A solution of the relaxation as an undirected graph.

use crate::sequencing::exact::cut::Cut;
use crate::sequencing::exact::vertex_set::VertexSet;

/// Two vertices with the flow between them.
pub(in crate::sequencing::exact) type Edge = (usize, usize, f64);

/// Each edge carries the flow of both directions; loops are left out.
#[derive(Clone)]
pub(in crate::sequencing::exact) struct Support {
    starts: Vec<u32>,
    neighbours: Vec<(u32, f64)>,
}

impl Support {
    pub fn new(vertices: usize, edges: impl Iterator<Item = Edge> + Clone) -> Self {
        let edges = edges.filter(|edge| edge.0 != edge.1);
        let mut starts = vec![0; vertices + 2];
        for (a, b, _) in edges.clone() {
            starts[a + 2] += 1;
            starts[b + 2] += 1;
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut neighbours = vec![(0, 0.0); starts[vertices + 1] as usize];
        for (a, b, flow) in edges {
            for (from, to) in [(a, b), (b, a)] {
                neighbours[starts[from + 1] as usize] = (to as u32, flow);
                starts[from + 1] += 1;
            }
        }
        starts.pop();
        let mut support = Self { starts, neighbours };
        support.merge_parallel_edges();
        support
    }

    fn merge_parallel_edges(&mut self) {
        let mut slot_of = vec![usize::MAX; self.size()];
        let (mut kept, mut begin) = (0, 0);
        for vertex in 0..self.size() {
            let (own, end) = (kept, self.starts[vertex + 1] as usize);
            for at in begin..end {
                let (other, flow) = self.neighbours[at];
                let slot = &mut slot_of[other as usize];
                if (own..kept).contains(slot) {
                    self.neighbours[*slot].1 += flow;
                } else {
                    (*slot, self.neighbours[kept]) = (kept, (other, flow));
                    kept += 1;
                }
            }
            (begin, self.starts[vertex + 1]) = (end, kept as u32);
        }
        self.neighbours.truncate(kept);
    }

    /// The graph in which the vertices with the same label, out of `size`, are one.
    pub fn contracted(&self, labels: &[usize], size: usize) -> Self {
        let relabel = |(a, b, flow): Edge| (labels[a], labels[b], flow);
        let edges: Vec<Edge> = self.edges().map(relabel).collect();
        Self::new(size, edges.iter().copied())
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.neighbours.len() / 2
    }

    #[inline]
    pub fn around(&self, vertex: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let range = self.starts[vertex] as usize..self.starts[vertex + 1] as usize;
        (self.neighbours[range].iter()).map(|&(other, flow)| (other as usize, flow))
    }

    /// Each edge once, from its lower end.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.size()).flat_map(|a| {
            let higher = self.around(a).filter(move |&(b, _)| a < b);
            higher.map(move |(b, flow)| (a, b, flow))
        })
    }

    pub fn degrees(&self) -> Vec<f64> {
        let degree = |vertex| self.around(vertex).map(|(_, flow)| flow).sum();
        (0..self.size()).map(degree).collect()
    }

    /// The flow out of a set, which is half of that across its border.
    pub fn leaving(&self, set: &VertexSet) -> f64 {
        let mut crossing = 0.0;
        for vertex in set.iter() {
            for (other, flow) in self.around(vertex) {
                crossing += if set.contains(other) { 0.0 } else { flow };
            }
        }
        crossing / 2.0
    }

    /// By how much the flows fall short of the cut.
    pub fn violation(&self, cut: &Cut) -> f64 {
        f64::from(cut.least()) - cut.sets().iter().map(|set| self.leaving(set)).sum::<f64>()
    }
}
