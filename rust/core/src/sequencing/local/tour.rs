//! A closed tour whose only move swaps two neighbouring segments, so that nothing is reversed.

use crate::sequencing::model::{DEPOT, Model, arcs_of};

/// Cuts after three nodes, given in running order, and swaps the segments between the cuts.
pub(super) type Swap = [usize; 3];

pub(super) struct Tour<'a> {
    model: &'a Model,
    penalty: f64,
    order: Vec<u32>,
    position: Vec<u32>,
    previous: Vec<u32>,
    /// Weight of the arc into each node.
    entering: Vec<f64>,
    violations: usize,
    /// The swaps since the last `commit`.
    journal: Vec<Swap>,
    buffer: Vec<u32>,
}

impl<'a> Tour<'a> {
    pub fn new(model: &'a Model) -> Self {
        let size = model.node_count();
        Self {
            model,
            penalty: model.penalty(),
            order: vec![0; size],
            position: vec![0; size],
            previous: vec![0; size],
            entering: vec![0.0; size],
            violations: 0,
            journal: Vec::new(),
            buffer: Vec::new(),
        }
    }

    pub fn load(&mut self, nodes: &[usize]) {
        for (position, (from, to)) in arcs_of(nodes).enumerate() {
            self.order[position] = from as u32;
            self.position[from] = position as u32;
            self.link(from, to);
        }
        self.commit();
    }

    /// The nodes in running order, from the depot.
    pub fn nodes(&self) -> Vec<usize> {
        let (before, after) = self.order.split_at(self.position[DEPOT] as usize);
        after
            .iter()
            .chain(before)
            .map(|&node| node as usize)
            .collect()
    }

    pub fn len(&self) -> usize {
        self.order.len()
    }

    pub fn violations(&self) -> usize {
        self.violations
    }

    /// An arc's cost, or the penalty if it is forbidden.
    #[inline]
    pub fn weight(&self, from: usize, to: usize) -> f64 {
        self.model.weight(from, to)
    }

    #[inline]
    pub fn weight_into(&self, node: usize) -> f64 {
        self.entering[node]
    }

    pub fn is_violation_into(&self, node: usize) -> bool {
        self.entering[node] == self.penalty
    }

    #[inline]
    pub fn previous(&self, node: usize) -> usize {
        self.previous[node] as usize
    }

    /// The node fewer than `len` steps on.
    #[inline]
    pub fn ahead(&self, node: usize, steps: usize) -> usize {
        self.order[self.wrap(self.position[node] as usize + steps)] as usize
    }

    #[inline]
    pub fn next(&self, node: usize) -> usize {
        self.ahead(node, 1)
    }

    /// Steps from one node forward to another.
    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> usize {
        self.wrap(self.len() + self.position[to] as usize - self.position[from] as usize)
    }

    #[inline]
    fn wrap(&self, position: usize) -> usize {
        if position >= self.len() {
            position - self.len()
        } else {
            position
        }
    }

    /// Returns the change in weight.
    fn link(&mut self, from: usize, to: usize) -> f64 {
        let (old, new) = (self.entering[to], self.weight(from, to));
        self.violations =
            self.violations + usize::from(new == self.penalty) - usize::from(old == self.penalty);
        self.previous[to] = from as u32;
        self.entering[to] = new;
        new - old
    }

    /// Makes the swap and returns the change in weight.
    pub fn apply(&mut self, swap: Swap) -> f64 {
        self.journal.push(swap);
        self.exchange(swap)
    }

    fn exchange(&mut self, [a, b, c]: Swap) -> f64 {
        debug_assert!(0 < self.distance(a, b) && self.distance(a, b) < self.distance(a, c));
        let [after_a, after_b, after_c] = [a, b, c].map(|node| self.next(node));
        let change = self.link(a, after_b) + self.link(c, after_a) + self.link(b, after_c);
        // In a cycle, swapping any two of the three segments gives the same tour.
        let [ab, bc, ca] = [
            self.distance(a, b),
            self.distance(b, c),
            self.distance(c, a),
        ];
        let (head, first, second) = if ca >= ab.max(bc) {
            (after_a, ab, bc)
        } else if ab >= bc {
            (after_b, bc, ca)
        } else {
            (after_c, ca, ab)
        };
        let begin = self.position[head] as usize;
        let straight = (first + second).min(self.len() - begin);
        self.buffer.clear();
        self.buffer
            .extend_from_slice(&self.order[begin..begin + straight]);
        self.buffer
            .extend_from_slice(&self.order[..first + second - straight]);
        self.buffer.rotate_left(first);
        for (offset, nodes) in [
            (begin, &self.buffer[..straight]),
            (0, &self.buffer[straight..]),
        ] {
            self.order[offset..offset + nodes.len()].copy_from_slice(nodes);
            for (position, &node) in (offset as u32..).zip(nodes) {
                self.position[node as usize] = position;
            }
        }
        change
    }

    /// The swaps since the last `commit`.
    pub fn journal(&self) -> &[Swap] {
        &self.journal
    }

    /// Takes back all but the first `kept` swaps of the journal.
    pub fn undo_to(&mut self, kept: usize) {
        while self.journal.len() > kept
            && let Some([a, b, c]) = self.journal.pop()
        {
            self.exchange([a, c, b]);
        }
    }

    pub fn commit(&mut self) {
        self.journal.clear();
    }

    pub fn total_weight(&self) -> f64 {
        self.entering.iter().sum()
    }
}
