//! The open nodes of branch and cut, and the decisions that lead to them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::relaxation::{Range, Relaxation, bounds_of};

#[derive(Clone, Copy)]
pub(super) struct Decision {
    pub parent: Option<usize>,
    pub subject: usize,
    pub range: Range,
    /// 0 for down, 1 for up.
    pub side: usize,
    /// How far the decision moves its subject.
    pub distance: f64,
    pub parent_objective: f64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Node {
    /// Proved, in units.
    pub bound: i64,
    /// The last decision on the way here; None at the root.
    pub decision: Option<usize>,
}

#[derive(Default)]
pub(super) struct Tree {
    pub decisions: Vec<Decision>,
    /// The node to take next whatever its bound, so that the search dives.
    pub preferred: Option<Node>,
    waiting: BinaryHeap<Reverse<Node>>,
}

impl Tree {
    pub fn child(&mut self, bound: i64, decision: Decision) -> Node {
        self.decisions.push(decision);
        Node {
            bound,
            decision: Some(self.decisions.len() - 1),
        }
    }

    pub fn push(&mut self, node: Node) {
        self.waiting.push(Reverse(node));
    }

    /// The next node whose bound is at most `cutoff`.
    pub fn pop(&mut self, cutoff: i64) -> Option<Node> {
        let is_open = |node: &Node| node.bound <= cutoff;
        (self.preferred.take().filter(is_open))
            .or_else(|| self.waiting.pop().map(|entry| entry.0).filter(is_open))
    }

    /// The least bound of an open node.
    pub fn bound(&self) -> Option<i64> {
        let first = self.waiting.peek().map(|entry| entry.0);
        first
            .into_iter()
            .chain(self.preferred)
            .map(|node| node.bound)
            .min()
    }

    /// Gives the programme this node's bounds. False if they contradict each other.
    pub fn enter(&self, node: Node, relaxation: &mut Relaxation) -> bool {
        for (variable, item) in relaxation.items.iter().enumerate() {
            relaxation.lp.set_bounds(variable, bounds_of(item.range));
        }
        let mut next = node.decision;
        while let Some(decision) = next.map(|index| self.decisions[index]) {
            let variable = relaxation.subjects[decision.subject];
            let (old, new) = (relaxation.lp.bounds(variable), bounds_of(decision.range));
            let (lower, upper) = (old.0.max(new.0), old.1.min(new.1));
            if lower > upper {
                return false;
            }
            relaxation.lp.set_bounds(variable, (lower, upper));
            next = decision.parent;
        }
        true
    }
}
