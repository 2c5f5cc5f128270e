//! The open nodes of branch and cut, which several threads may share, and the decisions that lead
//! to them. A decision names arcs and sets, not variables, so it holds in any thread's programme.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Arc as Shared, Mutex, MutexGuard, PoisonError};

use super::cut::SharedCut;
use super::relaxation::{Range, Relaxation, Role, bounds_of};
use crate::lp::Variable;

/// A whole number in every tour.
#[derive(Clone)]
pub(super) enum Subject {
    /// The flow on an arc.
    Arc(usize, usize),
    /// The flow out of the one set of a subtour cut.
    Set(SharedCut),
}

impl Subject {
    pub fn key(&self) -> u64 {
        match self {
            Self::Arc(tail, head) => (tail << 16 | head) as u64,
            Self::Set(cut) => cut.key(),
        }
    }

    /// Its variable, which is added if need be. None for an arc that has been ruled out.
    pub fn variable(&self, relaxation: &mut Relaxation) -> Option<Variable> {
        match *self {
            Self::Set(ref cut) => Some(relaxation.add_cut(cut.clone())),
            Self::Arc(tail, head) => relaxation.column_of((tail, head)).or_else(|| {
                relaxation.add_arcs(&[relaxation.network.find(tail, head)?]);
                relaxation.column_of((tail, head))
            }),
        }
    }
}

/// The variable's bounds once its subject is also kept within `range`. They may be crossed.
pub(super) fn narrowed(relaxation: &Relaxation, variable: Variable, range: Range) -> (f64, f64) {
    let (least, most) = bounds_of(range);
    let (lower, upper) = match &relaxation.items[variable].role {
        Role::Cut(row) => (f64::from(row.total) - most, f64::from(row.total) - least),
        _ => (least, most),
    };
    let old = relaxation.lp.bounds(variable);
    (old.0.max(lower), old.1.min(upper))
}

pub(super) struct Decision {
    pub parent: Option<Shared<Decision>>,
    pub subject: Subject,
    pub range: Range,
    /// 0 for down, 1 for up.
    pub side: usize,
    /// How far the decision moves its subject.
    pub distance: f64,
    pub parent_objective: f64,
}

impl Decision {
    /// The only decision of a node in which the subject is at least one.
    pub fn requiring(subject: Subject) -> Self {
        Self {
            parent: None,
            subject,
            range: (1, i32::MAX),
            side: 1,
            distance: 1.0,
            parent_objective: 0.0,
        }
    }
}

#[derive(Clone)]
pub(super) struct Node {
    /// Proved, in units.
    pub bound: i64,
    /// The last decision on the way here; None at the root.
    pub decision: Option<Shared<Decision>>,
}

impl Node {
    /// Gives the programme this node's bounds. False if they contradict each other.
    pub fn enter(&self, relaxation: &mut Relaxation) -> bool {
        for (variable, item) in relaxation.items.iter().enumerate() {
            relaxation.lp.set_bounds(variable, bounds_of(item.range));
        }
        let mut next = self.decision.as_deref();
        while let Some(decision) = next {
            match decision.subject.variable(relaxation) {
                Some(variable) => match narrowed(relaxation, variable, decision.range) {
                    (lower, upper) if lower > upper => return false,
                    bounds => relaxation.lp.set_bounds(variable, bounds),
                },
                None if decision.range.0 > 0 => return false,
                None => {}
            }
            next = decision.parent.as_deref();
        }
        true
    }
}

/// The least bound comes first.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.bound == other.bound
    }
}

impl Eq for Node {}

struct Frontier {
    waiting: BinaryHeap<Node>,
    /// For each thread, the bound of the node that it holds.
    held: Vec<Option<i64>>,
    solved: u64,
    is_abandoned: bool,
}

/// One thread's view of the tree.
pub(super) struct Tree {
    frontier: Shared<Mutex<Frontier>>,
    seat: usize,
    /// The node to take next whatever its bound, so that the search dives.
    pub preferred: Option<Node>,
}

impl Tree {
    pub fn new(bound: i64) -> Self {
        let root = Node {
            bound,
            decision: None,
        };
        let frontier = Frontier {
            waiting: BinaryHeap::from([root]),
            held: vec![None],
            solved: 0,
            is_abandoned: false,
        };
        Self {
            frontier: Shared::new(Mutex::new(frontier)),
            seat: 0,
            preferred: None,
        }
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.frontier.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The view of one more thread.
    pub fn share(&self) -> Self {
        let mut frontier = self.frontier();
        frontier.held.push(None);
        Self {
            frontier: self.frontier.clone(),
            seat: frontier.held.len() - 1,
            preferred: None,
        }
    }

    pub fn push(&mut self, node: Node) {
        self.frontier().waiting.push(node);
    }

    /// The next node whose bound is at most `cutoff`. It counts as open until `release`.
    pub fn pop(&mut self, cutoff: i64) -> Option<Node> {
        let is_open = |node: &Node| node.bound <= cutoff;
        let preferred = self.preferred.take().filter(is_open);
        let mut frontier = self.frontier();
        let node = preferred.or_else(|| frontier.waiting.pop().filter(is_open));
        frontier.held[self.seat] = node.as_ref().map(|node| node.bound);
        node
    }

    /// Ends the work on a node, whose children must be in the tree by now.
    pub fn release(&mut self, is_solved: bool) {
        let mut frontier = self.frontier();
        frontier.held[self.seat] = self.preferred.as_ref().map(|node| node.bound);
        frontier.solved += u64::from(is_solved);
    }

    /// Gives the other threads the node that this one would have taken next.
    pub fn hand_back(&mut self) {
        if let Some(node) = self.preferred.take() {
            self.push(node);
            self.release(false);
        }
    }

    /// The least bound of an open node.
    pub fn bound(&self) -> Option<i64> {
        let frontier = self.frontier();
        let first = frontier.waiting.peek().map(|node| node.bound);
        frontier.held.iter().flatten().copied().chain(first).min()
    }

    /// Nodes solved by all threads.
    pub fn solved(&self) -> u64 {
        self.frontier().solved
    }

    /// Whether the thread that began the tree has dropped it.
    pub fn is_abandoned(&self) -> bool {
        self.frontier().is_abandoned
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        self.frontier().is_abandoned |= self.seat == 0;
    }
}
