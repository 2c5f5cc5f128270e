//! A closed tour in an array, with what it would cost to run any stretch of it backwards.

use super::path::Piece;
use crate::sequencing::model::{DEPOT, Model, arcs_of};

/// Whole units in the penalty, for sums that must not drift. 2¹⁶ arcs of it fit an `i64`.
const UNITS_PER_PENALTY: f64 = (1_u64 << 46) as f64;

/// Cuts after three nodes, given in running order, and swaps the segments between the cuts.
pub(super) type Swap = [usize; 3];

/// A place in the tour: its node, and the arc from there to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Stop {
    pub node: u32,
    pub forward: f64,
    /// The weight of the arc's reverse.
    pub backward: f64,
}

pub(super) struct Tour<'a> {
    pub model: &'a Model,
    stops: Vec<Stop>,
    position: Vec<u32>,
    /// Before each position, the sum of what reversing each arc adds, in whole units.
    skew: Vec<i64>,
    /// Those sums are out of date from this position on.
    stale_from: usize,
    unit: f64,
    /// Where each change since the last `commit` began, and how many stops it overwrote.
    journal: Vec<(usize, usize)>,
    overwritten: Vec<Stop>,
    buffer: Vec<Stop>,
    /// The ends of the arcs that changes have added, for whoever wants to know.
    pub touched: Vec<usize>,
    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub work: u64,
}

impl<'a> Tour<'a> {
    pub fn new(model: &'a Model) -> Self {
        let size = model.node_count();
        Self {
            model,
            stops: vec![Stop::default(); size],
            position: vec![0; size],
            skew: vec![0; size + 1],
            stale_from: 0,
            unit: (model.penalty() / UNITS_PER_PENALTY).max(f64::MIN_POSITIVE),
            journal: Vec::new(),
            overwritten: Vec::new(),
            buffer: Vec::new(),
            touched: Vec::new(),
            work: 0,
        }
    }

    fn stop(&self, from: usize, to: usize) -> Stop {
        Stop {
            node: from as u32,
            forward: self.model.weight(from, to),
            backward: self.model.weight(to, from),
        }
    }

    pub fn load(&mut self, nodes: &[usize]) {
        for (position, (from, to)) in arcs_of(nodes).enumerate() {
            self.stops[position] = self.stop(from, to);
            self.position[from] = position as u32;
        }
        self.stale_from = 0;
        self.commit();
    }

    /// The nodes in running order, from the depot.
    pub fn nodes(&self) -> Vec<usize> {
        let (before, after) = self.stops.split_at(self.position[DEPOT] as usize);
        (after.iter().chain(before).map(|stop| stop.node as usize)).collect()
    }

    pub fn len(&self) -> usize {
        self.stops.len()
    }

    #[inline]
    pub fn position(&self, node: usize) -> usize {
        self.position[node] as usize
    }

    /// The stop at a position below twice the length.
    #[inline]
    pub fn at(&self, position: usize) -> &Stop {
        &self.stops[self.wrap(position)]
    }

    /// The stop before a node's.
    #[inline]
    pub fn before(&self, node: usize) -> &Stop {
        self.at(self.position(node) + self.len() - 1)
    }

    pub fn previous(&self, node: usize) -> usize {
        self.before(node).node as usize
    }

    /// The node fewer than `len` steps on.
    #[inline]
    pub fn ahead(&self, node: usize, steps: usize) -> usize {
        self.at(self.position(node) + steps).node as usize
    }

    #[inline]
    pub fn next(&self, node: usize) -> usize {
        self.ahead(node, 1)
    }

    /// Steps from one node forward to another.
    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> usize {
        self.wrap(self.len() + self.position(to) - self.position(from))
    }

    #[inline]
    pub fn wrap(&self, position: usize) -> usize {
        position.min(position.wrapping_sub(self.len()))
    }

    /// Must come between a change and the next `skew`.
    pub fn update_skew(&mut self) {
        let begin = std::mem::replace(&mut self.stale_from, self.stops.len());
        if self.model.is_symmetric {
            return;
        }
        let (mut sum, units) = (self.skew[begin], 1.0 / self.unit);
        for (skew, stop) in self.skew[begin + 1..].iter_mut().zip(&self.stops[begin..]) {
            sum += ((stop.backward - stop.forward) * units) as i64;
            *skew = sum;
        }
        self.work += 2 * (self.len() - begin) as u64;
    }

    /// What reversing the arcs between two positions adds; the opposite if `to` is the lower.
    #[inline]
    pub fn skew(&self, from: usize, to: usize) -> f64 {
        let before = |position: usize| {
            let laps = i64::from(position >= self.len());
            self.skew[self.wrap(position)] + laps * self.skew[self.len()]
        };
        (before(to) - before(from)) as f64 * self.unit
    }

    /// The most by which `skew` can be off.
    pub fn skew_error(&self) -> f64 {
        let arcs = if self.model.is_symmetric {
            0
        } else {
            2 * self.len()
        };
        self.unit * arcs as f64
    }

    /// Makes the swap and returns the change in weight.
    pub fn apply(&mut self, [a, b, c]: Swap) -> f64 {
        debug_assert!(0 < self.distance(a, b) && self.distance(a, b) < self.distance(a, c));
        let origin = self.position(a);
        let [at_b, at_c] = [b, c].map(|node| origin + self.distance(a, node));
        let pieces = [
            (at_b + 1, at_c),
            (origin + 1, at_b),
            (at_c + 1, origin + self.len()),
        ];
        let removed: f64 = [origin, at_b, at_c]
            .map(|at| self.at(at).forward)
            .iter()
            .sum();
        self.rearrange(&pieces.map(|(first, last)| Piece::new(first, last)));
        let added: f64 = [a, b, c]
            .map(|node| self.at(self.position(node)).forward)
            .iter()
            .sum();
        added - removed
    }

    /// Becomes the tour that runs through these pieces of itself. The longest stays in place.
    pub fn rearrange(&mut self, pieces: &[Piece]) {
        let may_stay = |at: &usize| self.model.is_symmetric || !pieces[*at].is_reversed();
        let kept = (0..pieces.len())
            .filter(may_stay)
            .max_by_key(|&at| pieces[at].len());
        let kept = kept.unwrap_or(0);
        // In a symmetric tour, reversing all the other pieces comes to the same.
        let is_mirrored = self.model.is_symmetric && pieces[kept].is_reversed();
        let piece = |step: usize| match is_mirrored {
            true => pieces[(kept + pieces.len() - step % pieces.len()) % pieces.len()].reversed(),
            false => pieces[(kept + step) % pieces.len()],
        };
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        for step in 0..pieces.len() {
            let Piece { first, last, .. } = piece(step);
            if first > last {
                buffer.extend((last + 1..=first).rev().map(|at| Stop {
                    node: self.at(at).node,
                    forward: self.at(at - 1).backward,
                    backward: self.at(at - 1).forward,
                }));
            } else if step > 0 {
                let [straight, wrapped] = self.ranges(self.wrap(first), last - first);
                buffer.extend_from_slice(&self.stops[straight]);
                buffer.extend_from_slice(&self.stops[wrapped]);
            }
            let ends = [last, piece(step + 1).first].map(|at| self.at(at).node as usize);
            buffer.push(self.stop(ends[0], ends[1]));
            self.touched.extend(ends);
        }
        let begin = self.wrap(piece(0).last);
        for range in self.ranges(begin, buffer.len()) {
            self.overwritten.extend_from_slice(&self.stops[range]);
        }
        self.journal.push((begin, buffer.len()));
        self.write(begin, &buffer);
        self.buffer = buffer;
    }

    /// The positions of `count` stops from `begin`, before and after the end of the array.
    fn ranges(&self, begin: usize, count: usize) -> [std::ops::Range<usize>; 2] {
        let straight = count.min(self.len() - begin);
        [begin..begin + straight, 0..count - straight]
    }

    fn write(&mut self, begin: usize, mut stops: &[Stop]) {
        self.work += 50 + 3 * stops.len() as u64;
        for range in self
            .ranges(begin, stops.len())
            .into_iter()
            .filter(|range| !range.is_empty())
        {
            let own;
            (own, stops) = stops.split_at(range.len());
            self.stale_from = self.stale_from.min(range.start);
            self.stops[range.clone()].copy_from_slice(own);
            for (position, stop) in range.zip(own) {
                self.position[stop.node as usize] = position as u32;
            }
        }
    }

    /// Takes back every change since the last `commit`.
    pub fn undo(&mut self) {
        let mut overwritten = std::mem::take(&mut self.overwritten);
        while let Some((begin, count)) = self.journal.pop() {
            let rest = overwritten.len() - count;
            self.write(begin, &overwritten[rest..]);
            overwritten.truncate(rest);
        }
        self.overwritten = overwritten;
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.overwritten.clear();
    }

    pub fn total_weight(&self) -> f64 {
        self.stops.iter().map(|stop| stop.forward).sum()
    }
}
