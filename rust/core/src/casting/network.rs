//! A linear program of difference constraints, solved through its dual, a minimum-cost flow.
//!
//! A node is a moment, and an arc says that its head is at least `length` later than its tail.
//! Each term `weight × (later − earlier)` of the objective sends `weight` units of flow from the
//! earlier node to the later. Times that meet every arc are optimal when flow uses only tight
//! arcs. Both ways of changing the program keep that so by successive shortest paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Cost, FOREVER, Time};

pub(super) type Node = u32;
/// Tail, head and length.
pub(super) type Arc = (Node, Node, Time);
const NO_EDGE: u32 = u32::MAX;
const UNLIMITED: i64 = i64::MAX / 2;

/// Edge `2a` follows arc `a`, and fills up only if the arc has a price. Edge `2a + 1` takes its flow back.
#[derive(Clone, Copy)]
struct Edge {
    to: Node,
    next: u32,
    length: Time,
    capacity: i64,
}

#[derive(Clone, Copy)]
struct Vertex {
    time: Time,
    /// From the source of the running search; `FOREVER` between searches.
    distance: Time,
    /// Flow that is still to arrive here.
    demand: i64,
    first_edge: u32,
    reached_by: u32,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    vertices: usize,
    edges: usize,
    shifts: usize,
    pushes: usize,
    cost: Cost,
}

#[derive(Default)]
pub(super) struct Network {
    /// The optimum of the objective.
    pub cost: Cost,
    /// Nodes visited so far: a measure of effort that does not depend on the clock.
    pub work: u64,
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
    shifts: Vec<(Node, Time)>,
    pushes: Vec<(u32, i64)>,
    touched: Vec<Node>,
    level: Vec<Node>,
    heap: BinaryHeap<Reverse<(Time, Node)>>,
}

impl Network {
    pub fn clear(&mut self) {
        self.vertices.clear();
        self.edges.clear();
        self.cost = 0;
        self.commit();
    }

    pub fn time(&self, node: Node) -> Time {
        self.vertices[node as usize].time
    }

    /// By how much the times exceed what an arc asks; negative if they do not meet it.
    pub fn slack(&self, from: Node, to: Node, length: Time) -> Time {
        self.time(to) - self.time(from) - length
    }

    /// For a node that has no arcs yet.
    pub fn set_time(&mut self, node: Node, time: Time) {
        self.vertices[node as usize].time = time;
    }

    pub fn node_count(&self) -> usize {
        self.vertices.len()
    }

    /// The flow on all arcs from one node to another.
    pub fn flow(&self, from: Node, to: Node) -> i64 {
        let (mut index, mut flow) = (self.vertices[to as usize].first_edge, 0);
        while let Some(edge) = self.edges.get(index as usize) {
            flow += edge.capacity * i64::from((index & 1 == 1) & (edge.to == from));
            index = edge.next;
        }
        flow
    }

    /// For each node, the flow that enters it less the flow that leaves.
    pub fn net_inflows(&self) -> Vec<i64> {
        let mut inflows = vec![0; self.vertices.len()];
        for arc in self.edges.chunks_exact(2) {
            inflows[arc[0].to as usize] += arc[1].capacity;
            inflows[arc[1].to as usize] -= arc[1].capacity;
        }
        inflows
    }

    pub fn add_node(&mut self, time: Time) -> Node {
        self.work += 1;
        self.vertices.push(Vertex {
            time,
            distance: FOREVER,
            demand: 0,
            first_edge: NO_EDGE,
            reached_by: NO_EDGE,
        });
        (self.vertices.len() - 1) as Node
    }

    /// Adds an arc that the times already meet, tightly if it carries `flow`.
    pub fn add_arc(&mut self, from: Node, to: Node, length: Time, flow: i64) {
        for (from, to, length, capacity) in
            [(from, to, length, UNLIMITED), (to, from, -length, flow)]
        {
            let first_edge = &mut self.vertices[from as usize].first_edge;
            let next = std::mem::replace(first_edge, self.edges.len() as u32);
            self.edges.push(Edge {
                to,
                next,
                length,
                capacity,
            });
        }
    }

    /// Adds an arc that the times may miss, at `price` a tick. If they do, it is full from the
    /// start. Returns its flow, which the caller must balance.
    pub fn add_priced_arc(&mut self, (from, to, length): Arc, price: i64) -> i64 {
        let flow = if self.slack(from, to, length) < 0 {
            price
        } else {
            0
        };
        let edge = self.edges.len();
        self.add_arc(from, to, length, flow);
        self.edges[edge].capacity = price - flow;
        flow
    }

    /// Adds an arc and finds the new optimum. False if there is none that costs at most `limit`;
    /// the caller must then go back to a mark.
    pub fn require(&mut self, from: Node, to: Node, length: Time, limit: Cost) -> bool {
        let arc = self.edges.len() as u32;
        self.add_arc(from, to, length, 0);
        let mut shortfall = -self.slack(from, to, length);
        while shortfall > 0 {
            self.demand(from, 1);
            let stopped = self.delay(to, shortfall);
            self.demand(from, -1);
            let Some((_, gained)) = stopped else {
                break;
            };
            shortfall -= gained;
            let amount = self.bottleneck(to, from);
            self.cost += Cost::from(amount) * Cost::from(shortfall);
            if amount > UNLIMITED / 2 || self.cost > limit {
                return false;
            }
            self.send(to, from, amount);
            self.push(arc, amount);
        }
        true
    }

    /// Makes `node` the later end of a term of the objective, whose flow `supply` must then send.
    pub fn demand(&mut self, node: Node, amount: i64) {
        self.vertices[node as usize].demand += amount;
    }

    /// Sends `amount` from `source` to the nearest demands, whichever terms they belong to. Once
    /// all are met the times are optimal, and the caller sets `cost`.
    pub fn supply(&mut self, source: Node, mut amount: i64) {
        while amount > 0 {
            let found = self.delay(source, FOREVER);
            let (sink, _) = found.expect("every supply has a path to a demand");
            let demand = self.vertices[sink as usize].demand;
            let sent = self.bottleneck(source, sink).min(amount).min(demand);
            self.send(source, sink, sent);
            self.demand(sink, -sent);
            amount -= sent;
        }
    }

    /// Moves `source` later by up to `most`, and with it whatever must follow, but no node with a
    /// demand. If one stops it, returns that node, now at the end of a tight path, and the move.
    fn delay(&mut self, source: Node, most: Time) -> Option<(Node, Time)> {
        let (anchor, reach) = self.search(source, most);
        for &node in &self.touched {
            let vertex = &mut self.vertices[node as usize];
            if vertex.distance < reach {
                self.shifts.push((node, vertex.time));
                vertex.time += reach - vertex.distance;
            }
            vertex.distance = FOREVER;
        }
        self.work += self.touched.len() as u64;
        (reach < most).then_some((anchor, reach))
    }

    /// Dijkstra's search by slack. Returns the nearest demand within `radius`, and its distance.
    fn search(&mut self, source: Node, mut radius: Time) -> (Node, Time) {
        let mut nearest = source;
        self.heap.clear();
        self.touched.clear();
        self.touched.push(source);
        self.vertices[source as usize].distance = 0;
        // Most arcs are tight, so the nodes at the current distance bypass the heap.
        self.level.clear();
        self.level.push(source);
        let mut distance = 0;
        loop {
            let mut scanned = 0;
            while let Some(&node) = self.level.get(scanned) {
                scanned += 1;
                let vertex = self.vertices[node as usize];
                let mut index = vertex.first_edge;
                while let Some(edge) = self.edges.get(index as usize) {
                    let by = std::mem::replace(&mut index, edge.next);
                    if edge.capacity == 0 {
                        continue;
                    }
                    let head = &mut self.vertices[edge.to as usize];
                    let through = distance + head.time - vertex.time - edge.length;
                    if through >= head.distance.min(radius) {
                        continue;
                    }
                    if head.distance == FOREVER {
                        self.touched.push(edge.to);
                    }
                    (head.distance, head.reached_by) = (through, by);
                    if head.demand > 0 {
                        (nearest, radius) = (edge.to, through);
                        if radius == distance {
                            return (nearest, radius);
                        }
                    } else if through == distance {
                        self.level.push(edge.to);
                    } else {
                        self.heap.push(Reverse((through, edge.to)));
                    }
                }
            }
            self.level.clear();
            while self.level.is_empty() {
                match self.heap.pop() {
                    Some(Reverse((key, node))) if key < radius => {
                        if key == self.vertices[node as usize].distance {
                            distance = key;
                            self.level.push(node);
                        }
                    }
                    _ => return (nearest, radius),
                }
            }
        }
    }

    fn step_back(&self, node: Node) -> (u32, Node) {
        let edge = self.vertices[node as usize].reached_by;
        (edge, self.edges[edge as usize ^ 1].to)
    }

    fn bottleneck(&self, source: Node, mut node: Node) -> i64 {
        let mut amount = UNLIMITED;
        while node != source {
            let (edge, tail) = self.step_back(node);
            amount = amount.min(self.edges[edge as usize].capacity);
            node = tail;
        }
        amount
    }

    fn send(&mut self, source: Node, mut node: Node, amount: i64) {
        while node != source {
            let (edge, tail) = self.step_back(node);
            self.push(edge, amount);
            node = tail;
        }
    }

    fn push(&mut self, edge: u32, amount: i64) {
        self.pushes.push((edge, amount));
        self.edges[edge as usize].capacity -= amount;
        self.edges[edge as usize ^ 1].capacity += amount;
    }

    pub fn mark(&self) -> Mark {
        Mark {
            vertices: self.vertices.len(),
            edges: self.edges.len(),
            shifts: self.shifts.len(),
            pushes: self.pushes.len(),
            cost: self.cost,
        }
    }

    pub fn undo(&mut self, mark: Mark) {
        for (node, time) in self.shifts.drain(mark.shifts..).rev() {
            self.vertices[node as usize].time = time;
        }
        for (edge, amount) in self.pushes.drain(mark.pushes..) {
            self.edges[edge as usize].capacity += amount;
            self.edges[edge as usize ^ 1].capacity -= amount;
        }
        for edge in (mark.edges..self.edges.len()).rev() {
            let tail = self.edges[edge ^ 1].to;
            self.vertices[tail as usize].first_edge = self.edges[edge].next;
        }
        self.edges.truncate(mark.edges);
        self.vertices.truncate(mark.vertices);
        self.cost = mark.cost;
    }

    /// Frees the history. Earlier marks are no longer valid.
    pub fn commit(&mut self) {
        self.shifts.clear();
        self.pushes.clear();
    }
}
