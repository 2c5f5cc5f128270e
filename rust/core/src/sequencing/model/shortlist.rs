//! Picks the best few arcs out of and into each vertex.

use super::network::Arc;

/// The lowest bits of a rank give way to a tie-breaker.
const NOISE_BITS: u32 = 12;

#[inline]
fn without_noise(rank: i64) -> i64 {
    rank >> NOISE_BITS << NOISE_BITS
}

pub(in crate::sequencing) struct Shortlist {
    by_tail: Best,
    by_head: Best,
    /// Whether an arc stands for both directions, so that either end is a tail.
    is_undirected: bool,
}

impl Shortlist {
    /// Enough arcs to hold nearly all of a good tour.
    pub fn of_candidates(vertices: usize) -> Self {
        Self::new(vertices, 5, 3)
    }

    /// Few arcs, since most that look good in one round of pricing no longer do in the next.
    pub fn of_newcomers(vertices: usize) -> Self {
        Self::new(vertices, 2, 1)
    }

    fn new(vertices: usize, per_tail: usize, per_head: usize) -> Self {
        Self {
            by_tail: Best::new(vertices, per_tail),
            by_head: Best::new(vertices, per_head),
            is_undirected: false,
        }
    }

    pub fn undirected_if(self, is_undirected: bool) -> Self {
        Self {
            is_undirected,
            ..self
        }
    }

    /// Whether an arc that ranks no better than `rank` has a chance.
    #[inline]
    pub fn may_take(&self, arc: &Arc, rank: i64) -> bool {
        let (tail, head) = arc.ends();
        let of_heads = if self.is_undirected {
            &self.by_tail
        } else {
            &self.by_head
        };
        without_noise(rank) <= self.by_tail.worst(tail).max(of_heads.worst(head))
    }

    /// Considers the arc with this index. A lower rank is better.
    #[inline]
    pub fn offer(&mut self, index: usize, arc: &Arc, rank: i64) {
        // Ties are broken by a hash, or every vertex would pick the same few neighbours.
        let noise = (index as u32).wrapping_mul(0x9E37_79B1) >> (u32::BITS - NOISE_BITS);
        let entry = (without_noise(rank) | i64::from(noise), index);
        self.by_tail.offer(usize::from(arc.tail), entry);
        let of_heads = if self.is_undirected {
            &mut self.by_tail
        } else {
            &mut self.by_head
        };
        of_heads.offer(usize::from(arc.head), entry);
    }

    /// The indices picked, in rising order.
    pub fn indices(&self) -> Vec<usize> {
        let entries = self.by_tail.entries.iter().chain(&self.by_head.entries);
        let mut indices: Vec<usize> = entries
            .filter(|entry| **entry != EMPTY)
            .map(|entry| entry.1)
            .collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }
}

const EMPTY: (i64, usize) = (i64::MAX, usize::MAX);

/// For each vertex, `width` entries from worst to best.
struct Best {
    width: usize,
    entries: Vec<(i64, usize)>,
}

impl Best {
    fn new(vertices: usize, width: usize) -> Self {
        Self {
            width,
            entries: vec![EMPTY; vertices * width],
        }
    }

    #[inline]
    fn worst(&self, vertex: usize) -> i64 {
        self.entries[vertex * self.width].0
    }

    #[inline]
    fn offer(&mut self, vertex: usize, entry: (i64, usize)) {
        if entry.0 < self.entries[vertex * self.width].0 {
            let list = &mut self.entries[vertex * self.width..][..self.width];
            let mut at = 0;
            while at + 1 < list.len() && entry.0 < list[at + 1].0 {
                list[at] = list[at + 1];
                at += 1;
            }
            list[at] = entry;
        }
    }
}
