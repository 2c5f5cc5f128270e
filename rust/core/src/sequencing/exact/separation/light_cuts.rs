//! Cuts of weight below one, after Gusfield's version of the Gomory–Hu tree.

use super::{Edge, WHOLE};

/// Calls `found` with one side of a minimum cut for each pair in a tree of pairs whose cut weighs
/// less than `limit`. The graph must be connected, and each vertex should follow a neighbour.
/// Returns the arcs scanned.
pub(super) fn for_each_light_cut(
    size: usize,
    edges: &[Edge],
    limit: f64,
    mut found: impl FnMut(&[usize]),
) -> usize {
    let mut flows = Flows::new(size, edges);
    let mut parent = vec![0; size];
    for source in 1..size {
        let sink = parent[source];
        if flows.reaches(source, sink, limit) {
            // No light cut parts the two, so later paths may end at either.
            flows.leader[source] = sink;
            continue;
        }
        for &vertex in &flows.queue {
            if vertex > source && parent[vertex] == sink {
                parent[vertex] = source;
            }
        }
        found(&flows.queue);
    }
    flows.scanned
}

struct Flows<'a> {
    edges: &'a [Edge],
    /// For each vertex, its arcs. Those of edge `e` are `2e` and `2e + 1`.
    starts: Vec<usize>,
    arcs: Vec<(u32, u32)>,
    room: Vec<f64>,
    used: Vec<usize>,
    leader: Vec<usize>,
    /// The search that last reached each vertex, and by which arc.
    reached: Vec<(u32, u32)>,
    search: u32,
    /// After a search that fails, the source's side of the cut.
    queue: Vec<usize>,
    scanned: usize,
}

impl<'a> Flows<'a> {
    fn new(size: usize, edges: &'a [Edge]) -> Self {
        let mut starts = vec![0; size + 2];
        for &(a, b, _) in edges {
            starts[a + 2] += 1;
            starts[b + 2] += 1;
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut arcs = vec![(0, 0); 2 * edges.len()];
        for (edge, &(a, b, _)) in edges.iter().enumerate() {
            for (arc, from, to) in [(2 * edge, a, b), (2 * edge + 1, b, a)] {
                arcs[starts[from + 1]] = (arc as u32, to as u32);
                starts[from + 1] += 1;
            }
        }
        Self {
            edges,
            starts,
            arcs,
            room: edges.iter().flat_map(|edge| [edge.2; 2]).collect(),
            used: Vec::new(),
            leader: (0..size).collect(),
            reached: vec![(0, 0); size],
            search: 0,
            queue: Vec::with_capacity(size),
            scanned: 0,
        }
    }

    /// Whether `amount` can flow from the source to the sink.
    fn reaches(&mut self, source: usize, sink: usize, mut amount: f64) -> bool {
        for edge in self.used.drain(..) {
            self.room[2 * edge..][..2].fill(self.edges[edge].2);
        }
        while amount > WHOLE {
            let Some(end) = self.find_path(source, sink) else {
                return false;
            };
            let (edges, reached) = (self.edges, &self.reached);
            let arc_into = |vertex: usize| (vertex != source).then(|| reached[vertex].1 as usize);
            let path = std::iter::successors(arc_into(end), |&arc| {
                let (a, b, _) = edges[arc / 2];
                arc_into(if arc % 2 == 0 { a } else { b })
            });
            let sent = (path.clone()).fold(amount, |least, arc| least.min(self.room[arc]));
            for arc in path {
                self.room[arc] -= sent;
                self.room[arc ^ 1] += sent;
                self.used.push(arc / 2);
            }
            amount -= sent;
        }
        true
    }

    fn find_path(&mut self, source: usize, sink: usize) -> Option<usize> {
        self.search += 1;
        self.queue.clear();
        self.queue.push(source);
        self.reached[source].0 = self.search;
        let mut next = 0;
        while let Some(&vertex) = self.queue.get(next) {
            next += 1;
            for &(arc, to) in &self.arcs[self.starts[vertex]..self.starts[vertex + 1]] {
                let to = to as usize;
                self.scanned += 1;
                if self.reached[to].0 != self.search && self.room[arc as usize] > WHOLE {
                    self.reached[to] = (self.search, arc);
                    if self.leader[to] == sink {
                        return Some(to);
                    }
                    self.queue.push(to);
                }
            }
        }
        None
    }
}
