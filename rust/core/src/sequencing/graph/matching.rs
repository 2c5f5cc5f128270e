//! A successor of its own for every coil that still needs one: an incremental bipartite matching.
//!
//! Any matching can be augmented to a largest one, so undoing a step needs no log.

use super::{Graph, Set, listed};
use crate::control::Control;

/// Reading the clock costs about as much as a short augmenting path.
const AUGMENTS_PER_POLL: usize = 16;

#[derive(Clone)]
pub(crate) struct Matching<const W: usize> {
    successor: Vec<usize>,
    predecessor: Vec<usize>,
    /// Coils that need a successor and have none.
    open_tails: Set<W>,
    open_tail_count: usize,
    /// Unplaced coils that are nobody's successor.
    open_heads: Set<W>,
    /// For each head that a search has seen, the tail that it came from.
    came_from: Vec<usize>,
}

impl<const W: usize> Matching<W> {
    pub fn new(size: usize) -> Self {
        Self {
            successor: vec![0; size],
            predecessor: vec![0; size],
            open_tails: Set::EMPTY,
            open_tail_count: 0,
            open_heads: Set::EMPTY,
            came_from: vec![0; size],
        }
    }

    /// A largest matching of `tails` into their `rows`. None if `control` stops the work.
    pub fn largest(rows: &[Set<W>], tails: Set<W>, control: &Control) -> Option<Self> {
        let (mut matching, heads) = (Self::new(rows.len()), Set::all(rows.len()));
        matching.clear(tails, heads);
        while matching.augment(rows, heads) {
            if matching.open_tail_count % AUGMENTS_PER_POLL == 1 && control.should_stop() {
                return None;
            }
        }
        Some(matching)
    }

    pub fn unmatched(&self) -> Vec<usize> {
        listed(self.open_tails)
    }

    /// Of a largest matching: the tails that compete with these unmatched ones, and all of their
    /// heads. The heads are fewer by the number of `roots`.
    pub fn rivals(&self, rows: &[Set<W>], roots: &[usize]) -> (Set<W>, Set<W>) {
        let (mut tails, mut heads) = (Set::EMPTY, Set::EMPTY);
        let mut pending = roots.to_vec();
        while let Some(tail) = pending.pop() {
            tails.insert(tail);
            (rows[tail] - heads).for_each(|head| pending.push(self.predecessor[head]));
            heads |= rows[tail];
        }
        (tails, heads)
    }

    /// Starts again with nothing matched.
    pub fn clear(&mut self, tails: Set<W>, heads: Set<W>) {
        (self.open_tails, self.open_heads) = (tails, heads);
        self.open_tail_count = 0;
        tails.for_each(|_| self.open_tail_count += 1);
    }

    /// `coil` has been placed after `last`, so neither side of that transition is on offer.
    #[inline]
    pub fn place(&mut self, last: Option<usize>, coil: usize) {
        if !self.open_heads.contains(coil) {
            self.open(self.predecessor[coil]);
        }
        if let Some(last) = last {
            if !self.open_tails.contains(last) {
                self.open(last);
            }
            self.open_tails.remove(last);
            self.open_tail_count -= 1;
        }
        self.open_heads.remove(coil);
    }

    #[inline]
    pub fn unplace(&mut self, graph: &Graph<W>, last: Option<usize>, coil: usize) {
        match last {
            Some(last) if graph.successors[last].contains(coil) => self.link(last, coil),
            Some(last) => {
                self.open_tails.insert(last);
                self.open_tail_count += 1;
                self.open_heads.insert(coil);
            }
            None => self.open_heads.insert(coil),
        }
    }

    /// Whether every tail can be matched into `heads`, but for the one that a free end excuses.
    #[inline]
    pub fn complete(&mut self, graph: &Graph<W>, heads: Set<W>) -> bool {
        while self.open_tail_count > usize::from(graph.end.is_none()) {
            if !self.augment(&graph.successors, heads) {
                return false;
            }
        }
        true
    }

    /// Matches one more tail, if that is possible. `rows` are each tail's possible heads.
    pub fn augment(&mut self, rows: &[Set<W>], heads: Set<W>) -> bool {
        let open_heads = self.open_heads;
        let can_finish = |tail: usize| rows[tail].intersects(&open_heads);
        let mut unseen = heads;
        let mut tails = self.open_tails;
        let mut finisher = tails.find(can_finish);
        while finisher.is_none() && !tails.is_empty() {
            std::mem::replace(&mut tails, Set::EMPTY).find(|tail| {
                let found = rows[tail] & unseen;
                unseen = unseen - found;
                let head = found.find(|head| {
                    self.came_from[head] = tail;
                    tails.insert(self.predecessor[head]);
                    can_finish(self.predecessor[head])
                });
                finisher = head.map(|head| self.predecessor[head]);
                finisher.is_some()
            });
        }
        if let Some(tail) = finisher {
            let head = (rows[tail] & open_heads).first();
            self.flip(tail, head.expect("the sets intersect"));
        }
        finisher.is_some()
    }

    /// Rematches along the search's path, from its last arc back to an open tail.
    fn flip(&mut self, mut tail: usize, mut head: usize) {
        self.open_heads.remove(head);
        while !self.open_tails.contains(tail) {
            let freed = self.successor[tail];
            self.link(tail, head);
            (tail, head) = (self.came_from[freed], freed);
        }
        self.link(tail, head);
        self.open_tails.remove(tail);
        self.open_tail_count -= 1;
    }

    fn link(&mut self, tail: usize, head: usize) {
        self.successor[tail] = head;
        self.predecessor[head] = tail;
    }

    fn open(&mut self, tail: usize) {
        self.open_tails.insert(tail);
        self.open_tail_count += 1;
        self.open_heads.insert(self.successor[tail]);
    }
}
