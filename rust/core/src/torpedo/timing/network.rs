//! Difference constraints with the least total violation of the soft ones, kept up to date as
//! constraints are added and taken back.
//!
//! The dual of that linear programme is a circulation in which a soft edge carries at most one
//! unit. The times are its potentials, and the edges with flow are the proof of its value.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The node whose time is zero.
pub const ORIGIN: u32 = 0;
/// The excess of constraints that cannot be met at any price.
pub const IMPOSSIBLE: i64 = i64::MAX;
const END: u32 = u32::MAX;

/// `time[to] >= time[from] + lag`.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    pub from: u32,
    pub to: u32,
    pub lag: i64,
}

struct Edge {
    rule: Precedence,
    soft: bool,
    flow: i32,
    /// The next edge out of `from`, and the next into `to`.
    next: [u32; 2],
}

/// Edges that together force at least this much excess.
#[derive(Clone, Debug)]
pub struct Proof {
    /// In rising order.
    pub edges: Vec<u32>,
    pub excess: i64,
}

/// An edge, and +1 if it is passed along its direction or -1 if against it.
type Arc = (u32, i32);

/// A state to return to.
#[derive(Clone, Copy)]
pub struct Mark {
    edges: usize,
    moves: usize,
    pushes: usize,
    excess: i64,
}

#[derive(Default)]
pub struct Network {
    pub times: Vec<i64>,
    /// Total violation of the soft edges.
    pub excess: i64,
    edges: Vec<Edge>,
    first: Vec<[u32; 2]>,
    moves: Vec<(u32, i64)>,
    pushes: Vec<Arc>,
    heap: BinaryHeap<Reverse<(i64, bool, u32)>>,
    labels: Vec<(i64, Arc)>,
    labelled: Vec<u32>,
}

impl Network {
    pub fn new(times: Vec<i64>) -> Self {
        Self {
            first: vec![[END; 2]; times.len()],
            labels: vec![(i64::MAX, (END, 0)); times.len()],
            times,
            ..Self::default()
        }
    }

    /// Adds an edge without moving any time.
    pub fn link(&mut self, rule: Precedence, soft: bool) -> u32 {
        let id = self.edges.len() as u32;
        let next = [
            std::mem::replace(&mut self.first[rule.from as usize][0], id),
            std::mem::replace(&mut self.first[rule.to as usize][1], id),
        ];
        let flow = 0;
        self.edges.push(Edge {
            rule,
            soft,
            flow,
            next,
        });
        id
    }

    /// Changes an edge that has no flow to a lag that the times meet.
    pub fn set_lag(&mut self, edge: u32, lag: i64) {
        self.edges[edge as usize].rule.lag = lag;
    }

    pub fn violation(&self, rule: Precedence) -> i64 {
        self.times[rule.from as usize] + rule.lag - self.times[rule.to as usize]
    }

    pub fn mark(&self) -> Mark {
        Mark {
            edges: self.edges.len(),
            moves: self.moves.len(),
            pushes: self.pushes.len(),
            excess: self.excess,
        }
    }

    pub fn moved_since(&self, mark: Mark) -> impl Iterator<Item = u32> {
        self.moves[mark.moves..].iter().map(|&(node, _)| node)
    }

    pub fn undo(&mut self, mark: Mark) {
        for (node, time) in self.moves.drain(mark.moves..).rev() {
            self.times[node as usize] = time;
        }
        for (edge, units) in self.pushes.drain(mark.pushes..) {
            self.edges[edge as usize].flow -= units;
        }
        for edge in self.edges.drain(mark.edges..).rev() {
            self.first[edge.rule.from as usize][0] = edge.next[0];
            self.first[edge.rule.to as usize][1] = edge.next[1];
        }
        self.excess = mark.excess;
    }

    /// Adds a hard edge and moves times to meet it. After a failure the caller must undo.
    pub fn require(&mut self, rule: Precedence, max_excess: i64) -> Result<(), Proof> {
        let id = self.link(rule, false);
        while self.violation(rule) > 0 {
            let Some(mut cycle) = self.blocking_path(id) else {
                break;
            };
            cycle.push((id, 1));
            let limited = |&(edge, way): &Arc| way < 0 || self.edges[edge as usize].soft;
            if !cycle.iter().any(limited) {
                return Err(proof(cycle.iter().map(|arc| arc.0), IMPOSSIBLE));
            }
            for &(edge, way) in &cycle {
                self.edges[edge as usize].flow += way;
            }
            self.pushes.extend(cycle);
            self.excess += self.violation(rule);
            if self.excess > max_excess {
                let pushed = self.pushes.iter().map(|arc| arc.0);
                let flowing = pushed.filter(|&edge| self.edges[edge as usize].flow > 0);
                return Err(proof(flowing, self.excess));
            }
        }
        Ok(())
    }

    /// Pulls the edge's ends apart at no cost, and returns the tight arcs that stop it, if any.
    /// Working from both ends means never passing through the origin, which touches every job.
    fn blocking_path(&mut self, edge: u32) -> Option<Vec<Arc>> {
        let (mut path, reached) = self.shift(edge, true)?;
        if reached == self.edges[edge as usize].rule.from {
            return Some(path);
        }
        let (rest, reached) = self.shift(edge, false)?;
        if reached != ORIGIN {
            path.clear();
        }
        path.extend(rest);
        Some(path)
    }

    /// Delays the head of `edge`, or advances its tail, with all that must follow. Returns the
    /// path to the origin or the other end if one of them would have to move too.
    fn shift(&mut self, edge: u32, later: bool) -> Option<(Vec<Arc>, u32)> {
        let rule = self.edges[edge as usize].rule;
        let (start, other) = if later {
            (rule.to, rule.from)
        } else {
            (rule.from, rule.to)
        };
        let mut amount = self.violation(rule);
        let mut blocker = None;
        self.label(start, 0, (END, 0));
        while let Some(Reverse((distance, _, node))) = self.heap.pop() {
            if distance >= amount {
                break;
            }
            if node == other || node == ORIGIN {
                (amount, blocker) = (distance, Some(node));
                break;
            }
            if distance == self.labels[node as usize].0 {
                self.label_neighbours(node, later, edge);
            }
        }
        let path = blocker.map(|node| (self.path_from(start, node), node));
        self.heap.clear();
        for node in self.labelled.drain(..) {
            let distance = std::mem::replace(&mut self.labels[node as usize].0, i64::MAX);
            if distance < amount {
                let time = &mut self.times[node as usize];
                self.moves.push((node, *time));
                *time += if later {
                    amount - distance
                } else {
                    distance - amount
                };
            }
        }
        path
    }

    fn label(&mut self, node: u32, distance: i64, arc: Arc) {
        let label = &mut self.labels[node as usize];
        if distance < label.0 {
            if label.0 == i64::MAX {
                self.labelled.push(node);
            }
            *label = (distance, arc);
            // The origin loses ties, which keeps the two halves of a cycle apart.
            self.heap.push(Reverse((distance, node == ORIGIN, node)));
        }
    }

    fn label_neighbours(&mut self, node: u32, later: bool, skipped: u32) {
        let distance = self.labels[node as usize].0;
        for side in 0..2 {
            let along = (side == 0) == later;
            let mut id = self.first[node as usize][side];
            while id != END {
                let Edge {
                    rule,
                    soft,
                    flow,
                    next,
                } = self.edges[id as usize];
                let open = if along { !soft || flow == 0 } else { flow > 0 };
                if open && id != skipped {
                    let way = if along { 1 } else { -1 };
                    let slack = -i64::from(way) * self.violation(rule);
                    debug_assert!(slack >= 0);
                    self.label([rule.to, rule.from][side], distance + slack, (id, way));
                }
                id = next[side];
            }
        }
    }

    fn path_from(&self, start: u32, mut node: u32) -> Vec<Arc> {
        let mut path = Vec::new();
        while node != start {
            let arc = self.labels[node as usize].1;
            let rule = self.edges[arc.0 as usize].rule;
            node = if rule.to == node { rule.from } else { rule.to };
            path.push(arc);
        }
        path
    }
}

pub fn proof(edges: impl Iterator<Item = u32>, excess: i64) -> Proof {
    let mut edges: Vec<_> = edges.collect();
    edges.sort_unstable();
    edges.dedup();
    Proof { edges, excess }
}
