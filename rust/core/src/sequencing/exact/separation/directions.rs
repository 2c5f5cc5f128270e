//! Gives the flow on two-way edges the directions that balance every vertex, or finds the sets that
//! the one-way arcs put out of balance.

use super::Edge;
use crate::sequencing::exact::cut::{Cut, Way};
use crate::sequencing::exact::vertex_set::VertexSet;

/// Well above the simplex's tolerance, so that a cut that is in the programme is not found again.
const LEAST_EXCESS: f64 = 1e-4;
/// Less flow is not worth turning round.
const LEAST_ROOM: f64 = 1e-9;

pub(in crate::sequencing::exact) struct Directions<'a> {
    edges: &'a [Edge],
    /// The flow along edge `e` at `2e`, and against it at `2e + 1`.
    flows: Vec<f64>,
    /// For each vertex, the directions that leave it.
    starts: Vec<usize>,
    leaving: Vec<usize>,
    /// Flow out less flow in.
    excess: Vec<f64>,
}

impl<'a> Directions<'a> {
    /// Starts with the share `along` of each edge's flow running from its first end to its second.
    /// With a share of one, whole flows stay whole.
    pub fn new(vertices: usize, edges: &'a [Edge], one_way: &[Edge], along: f64) -> Self {
        let (mut starts, mut excess) = (vec![0; vertices + 2], vec![0.0; vertices]);
        let net = edges
            .iter()
            .map(|&(a, b, flow)| (a, b, flow * (2.0 * along - 1.0)));
        for (tail, head, flow) in net.chain(one_way.iter().copied()) {
            excess[tail] += flow;
            excess[head] -= flow;
        }
        let ends = || edges.iter().flat_map(|&(a, b, _)| [a, b]);
        ends().for_each(|end| starts[end + 2] += 1);
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut leaving = vec![0; 2 * edges.len()];
        for (direction, end) in ends().enumerate() {
            leaving[starts[end + 1]] = direction;
            starts[end + 1] += 1;
        }
        let split = |edge: &Edge| [edge.2 * along, edge.2 * (1.0 - along)];
        Self {
            edges,
            flows: edges.iter().flat_map(split).collect(),
            starts,
            leaving,
            excess,
        }
    }

    /// Both directions of each edge, with their flows.
    pub fn arcs(&self) -> impl Iterator<Item = Edge> {
        (self.flows.iter().enumerate())
            .map(|(at, &flow)| (self.tail_of(at), self.tail_of(at ^ 1), flow))
    }

    fn tail_of(&self, direction: usize) -> usize {
        let (a, b, _) = self.edges[direction / 2];
        if direction.is_multiple_of(2) { a } else { b }
    }

    /// Turns flow round until no more can be balanced. Returns the cuts that show why, if any is left.
    pub fn balance(&mut self) -> Vec<Cut> {
        let vertices = self.excess.len();
        let (mut cuts, mut reached) = (Vec::new(), Vec::new());
        let mut via = vec![usize::MAX; vertices];
        for (way, sign) in [(Way::Out, 1.0), (Way::In, -1.0)] {
            let mut is_cut_off = vec![false; vertices];
            for origin in 0..vertices {
                while !is_cut_off[origin] && sign * self.excess[origin] > LEAST_EXCESS {
                    let end = self.search(origin, sign, &mut reached, &mut via);
                    end.inspect(|&end| self.turn(origin, end, sign, &via));
                    reached.iter().for_each(|&vertex| via[vertex] = usize::MAX);
                    if end.is_none() {
                        reached.iter().for_each(|&vertex| is_cut_off[vertex] = true);
                        let set = VertexSet::new(vertices, reached.iter().copied());
                        cuts.extend(Cut::balance(set, way, vertices));
                        break;
                    }
                }
            }
        }
        cuts
    }

    /// Follows the flow from a vertex with too much, or back from one with too little, to one that
    /// is off the other way.
    fn search(
        &self,
        origin: usize,
        sign: f64,
        reached: &mut Vec<usize>,
        via: &mut [usize],
    ) -> Option<usize> {
        reached.clear();
        reached.push(origin);
        via[origin] = 0;
        let mut next = 0;
        while let Some(&vertex) = reached.get(next) {
            next += 1;
            for &direction in &self.leaving[self.starts[vertex]..self.starts[vertex + 1]] {
                let other = self.tail_of(direction ^ 1);
                if via[other] == usize::MAX
                    && self.flows[direction ^ usize::from(sign < 0.0)] > LEAST_ROOM
                {
                    via[other] = direction;
                    reached.push(other);
                    if sign * self.excess[other] < -LEAST_ROOM {
                        return Some(other);
                    }
                }
            }
        }
        None
    }

    fn turn(&mut self, origin: usize, end: usize, sign: f64, via: &[usize]) {
        let mut amount = (sign * self.excess[origin]).min(-sign * self.excess[end]) / 2.0;
        for apply in [false, true] {
            let mut vertex = end;
            while vertex != origin {
                let direction = via[vertex] ^ usize::from(sign < 0.0);
                if apply {
                    self.flows[direction] -= amount;
                    self.flows[direction ^ 1] += amount;
                } else {
                    amount = amount.min(self.flows[direction]);
                }
                vertex = self.tail_of(via[vertex]);
            }
        }
        self.excess[origin] -= 2.0 * sign * amount;
        self.excess[end] += 2.0 * sign * amount;
    }
}
