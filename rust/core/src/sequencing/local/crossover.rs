//! Edge assembly crossover for directed tours (Nagata and Soler, 2012).
//!
//! The arcs in which two tours differ fall into alternating cycles. A child is the first tour with
//! one such cycle taken from the second, and with the subtours that this makes patched together.

use super::candidates::Candidates;
use crate::random::Rng;
use crate::sequencing::model::{DEPOT, Model, arcs_of};

/// A tour as links.
#[derive(Clone)]
pub(super) struct Member {
    pub next: Vec<u32>,
    previous: Vec<u32>,
    /// Weight of the arc out of each node.
    pub leaving: Vec<f64>,
    /// Weight of its reverse.
    pub returning: Vec<f64>,
}

/// A node with its new successor, and the weight of that arc.
type Link = (u32, u32, f64);

/// An arc that a child gives up, and one that it takes. Undirected, each has its lower end first.
pub(super) type Exchange = [(u32, u32); 2];

/// Makes the children of one pair of tours at a time.
pub(super) trait Breeder: Send {
    /// Finds the alternating cycles, in random order, and returns their number.
    fn pair(&mut self, first: &Member, second: &Member, rng: &mut Rng) -> usize;

    /// Works out the child of one cycle, and leaves the parents as they were. Returns the change in
    /// weight, or None if no candidate arc joins some subtour to the rest.
    fn child(
        &mut self,
        model: &Model,
        candidates: &Candidates,
        parents: (&mut Member, &Member),
        index: usize,
    ) -> Option<f64>;

    /// How the last child differs from the first tour.
    fn exchanges(&self) -> &[Exchange];

    /// Turns the first tour into one of its children.
    fn apply(&mut self, model: &Model, first: &mut Member, exchanges: &[Exchange]);

    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    fn work(&self) -> u64;
}

impl Member {
    pub fn new(model: &Model, tour: &[usize]) -> Self {
        let size = tour.len();
        let mut member = Self {
            next: vec![0; size],
            previous: vec![0; size],
            leaving: vec![0.0; size],
            returning: vec![0.0; size],
        };
        for (from, to) in arcs_of(tour) {
            member.link((from as u32, to as u32, model.weight(from, to)));
            member.returning[from] = model.weight(to, from);
        }
        member
    }

    pub fn take_better_direction(&mut self) {
        if self.returning.iter().sum::<f64>() < self.weight() {
            std::mem::swap(&mut self.next, &mut self.previous);
            let moved =
                |weights: &[f64]| self.next.iter().map(|&to| weights[to as usize]).collect();
            (self.leaving, self.returning) = (moved(&self.returning), moved(&self.leaving));
        }
    }

    /// Returns the link that it replaces.
    #[inline]
    fn link(&mut self, (from, to, weight): Link) -> Link {
        self.previous[to as usize] = from;
        let old_to = std::mem::replace(&mut self.next[from as usize], to);
        (
            from,
            old_to,
            std::mem::replace(&mut self.leaving[from as usize], weight),
        )
    }

    pub fn neighbours(&self, node: usize) -> [u32; 2] {
        [self.previous[node], self.next[node]]
    }

    pub fn weight(&self) -> f64 {
        self.leaving.iter().sum()
    }

    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(DEPOT), |&node| Some(self.next[node] as usize))
            .take(self.next.len())
    }
}

/// Working storage for the children of one pair of tours.
#[derive(Default)]
pub(super) struct Crossover {
    /// Where each node stands in the first tour.
    position: Vec<u32>,
    /// One node of each alternating cycle.
    cycles: Vec<u32>,
    exchanges: Vec<Exchange>,
    work: u64,
    marks: Vec<u64>,
    mark: u64,
    undo: Vec<Link>,
    /// The cycle cuts the first tour into pieces: each one's last position and node, and its subtour.
    pieces: Vec<(u32, u32, usize)>,
    /// Each subtour's size, zero once it is merged, and one of its nodes.
    subtours: Vec<(usize, u32)>,
    members: Vec<u32>,
}

impl Breeder for Crossover {
    fn pair(&mut self, first: &Member, second: &Member, rng: &mut Rng) -> usize {
        let size = first.next.len();
        self.position.resize(size, 0);
        self.marks.resize(size, 0);
        for (position, node) in first.nodes().enumerate() {
            self.position[node] = position as u32;
        }
        self.mark += 1;
        self.cycles.clear();
        for origin in (0..size).filter(|&node| first.next[node] != second.next[node]) {
            if self.marks[origin] != self.mark {
                self.cycles.push(origin as u32);
            }
            let mut node = origin;
            while std::mem::replace(&mut self.marks[node], self.mark) != self.mark {
                node = second.previous[first.next[node] as usize] as usize;
            }
        }
        self.work += 10 * size as u64;
        rng.shuffle(&mut self.cycles);
        self.cycles.len()
    }

    fn child(
        &mut self,
        model: &Model,
        candidates: &Candidates,
        (first, second): (&mut Member, &Member),
        index: usize,
    ) -> Option<f64> {
        let origin = self.cycles[index];
        self.pieces.clear();
        let mut node = origin;
        while node != origin || self.pieces.is_empty() {
            self.pieces
                .push((self.position[node as usize], node, usize::MAX));
            let old = first.link((
                node,
                second.next[node as usize],
                second.leaving[node as usize],
            ));
            self.undo.push(old);
            node = second.previous[old.1 as usize];
        }
        self.find_subtours(first);
        let joined =
            (1..self.subtours.len()).all(|_| self.merge_smallest(model, candidates, first));

        self.mark += 1;
        self.exchanges.clear();
        let mut change = 0.0;
        for &(from, old_to, old_weight) in &self.undo {
            let (to, weight) = (first.next[from as usize], first.leaving[from as usize]);
            if std::mem::replace(&mut self.marks[from as usize], self.mark) != self.mark
                && to != old_to
            {
                self.exchanges.push([(from, old_to), (from, to)]);
                change += weight - old_weight;
            }
        }
        self.work += 100 * self.undo.len() as u64;
        for link in self.undo.drain(..).rev() {
            first.link(link);
        }
        joined.then_some(change)
    }

    fn exchanges(&self) -> &[Exchange] {
        &self.exchanges
    }

    fn apply(&mut self, model: &Model, first: &mut Member, exchanges: &[Exchange]) {
        for &[_, (from, to)] in exchanges {
            first.link((from, to, model.weight(from as usize, to as usize)));
            first.returning[from as usize] = model.weight(to as usize, from as usize);
        }
    }

    fn work(&self) -> u64 {
        self.work
    }
}

impl Crossover {
    fn piece_of(&self, node: u32) -> usize {
        self.pieces
            .partition_point(|piece| piece.0 < self.position[node as usize])
            % self.pieces.len()
    }

    fn find_subtours(&mut self, child: &Member) {
        self.pieces.sort_unstable_by_key(|piece| piece.0);
        self.subtours.clear();
        let (count, size) = (self.pieces.len(), child.next.len());
        for origin in 0..count {
            let (mut piece, mut nodes) = (origin, 0);
            while self.pieces[piece].2 == usize::MAX {
                let (end, last, _) = self.pieces[piece];
                self.pieces[piece].2 = self.subtours.len();
                nodes += (size + end as usize
                    - self.pieces[(piece + count - 1) % count].0 as usize)
                    % size;
                piece = self.piece_of(child.next[last as usize]);
            }
            if nodes > 0 {
                self.subtours.push((nodes, self.pieces[origin].1));
            }
        }
    }

    fn merge_smallest(
        &mut self,
        model: &Model,
        candidates: &Candidates,
        child: &mut Member,
    ) -> bool {
        let open = self
            .subtours
            .iter()
            .enumerate()
            .filter(|(_, subtour)| subtour.0 > 0);
        let Some((smallest, &(size, mut node))) = open.min_by_key(|(_, subtour)| subtour.0) else {
            return false;
        };
        self.mark += 1;
        self.members.clear();
        for _ in 0..size {
            self.members.push(node);
            self.marks[node as usize] = self.mark;
            node = child.next[node as usize];
        }
        let (mut best, mut least) = (None, f64::INFINITY);
        for inner in self.members.iter().map(|&node| node as usize) {
            let after_inner = child.next[inner] as usize;
            for candidate in candidates.of(inner) {
                let (after_outer, cost) = (candidate.node, candidate.to);
                let outer = child.previous[after_outer] as usize;
                let partial = cost - child.leaving[inner] - child.leaving[outer];
                if self.marks[after_outer] != self.mark && partial < least {
                    let closing = model.weight(outer, after_inner);
                    if partial + closing < least {
                        least = partial + closing;
                        best = Some([
                            (inner as u32, after_outer as u32, cost),
                            (outer as u32, after_inner as u32, closing),
                        ]);
                    }
                }
            }
        }
        self.work += 60 * size as u64;
        let Some(links) = best else {
            return false;
        };
        self.undo.extend(links.map(|link| child.link(link)));
        let target = self.pieces[self.piece_of(links[1].0)].2;
        self.subtours[target].0 += std::mem::take(&mut self.subtours[smallest].0);
        for piece in self.pieces.iter_mut().filter(|piece| piece.2 == smallest) {
            piece.2 = target;
        }
        true
    }
}
