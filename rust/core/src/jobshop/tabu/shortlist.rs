//! The most promising moves of one step.

use super::graph::Move;
use crate::random::Rng;

#[derive(Clone, Copy)]
pub struct Entry {
    pub step: Move,
    pub bias: f64,
    pub tabu: bool,
    /// The estimate with its bias, and a random number that breaks ties.
    key: (f64, u32),
}

pub struct Shortlist {
    /// The best first.
    pub entries: Vec<Entry>,
    capacity: usize,
    /// The score that a move must reach to enter.
    threshold: f64,
    /// A tabu move is admitted if its estimate is below this.
    aspiration: f64,
    rng: Rng,
}

impl Shortlist {
    pub fn new(capacity: usize, rng: Rng) -> Self {
        Self {
            entries: Vec::with_capacity(capacity + 1),
            capacity,
            threshold: f64::INFINITY,
            aspiration: 0.0,
            rng,
        }
    }

    pub fn reset(&mut self, aspiration: f64) {
        self.entries.clear();
        self.threshold = f64::INFINITY;
        self.aspiration = aspiration;
    }

    #[inline(always)]
    pub fn admits(&self, estimate: f64, bias: f64, tabu: bool) -> bool {
        estimate + bias <= self.threshold && (!tabu || estimate < self.aspiration)
    }

    #[inline(always)]
    pub fn offer(&mut self, step: Move, estimate: f64, bias: f64, tabu: bool) {
        if self.admits(estimate, bias, tabu) {
            let key = (estimate + bias, self.rng.u32(..));
            self.insert(Entry {
                step,
                bias,
                tabu,
                key,
            });
        }
    }

    fn insert(&mut self, entry: Entry) {
        let place = self.entries.partition_point(|other| other.key < entry.key);
        self.entries.insert(place, entry);
        self.entries.truncate(self.capacity);
        if let Some(last) = self.entries.get(self.capacity - 1) {
            self.threshold = last.key.0;
        }
    }
}
