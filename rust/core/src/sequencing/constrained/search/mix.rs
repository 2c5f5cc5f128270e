//! Draws each kind of move about as often as it has lately changed the objective.

use super::moves::Kind;
use crate::random::Rng;
use crate::sequencing::constrained::day::Day;

const TABLE_SIZE: usize = 64;
/// The share of the draws that is spread evenly, so that an idle kind can come back.
const EVEN_SHARE: f64 = 0.4;
/// What is left of the record after each adaptation.
const MEMORY: f64 = 0.9;
const BATCHES_PER_ADAPTATION: usize = 8;

pub(super) struct Mix {
    kinds: Vec<Kind>,
    table: [Kind; TABLE_SIZE],
    rewards: [f64; Kind::COUNT],
    slots: [f64; Kind::COUNT],
    batches: usize,
}

impl Mix {
    pub fn new(day: &Day) -> Self {
        let kinds = Kind::all(day);
        Self {
            table: std::array::from_fn(|slot| kinds[slot % kinds.len()]),
            kinds,
            rewards: [0.0; Kind::COUNT],
            slots: [0.0; Kind::COUNT],
            batches: 0,
        }
    }

    #[inline]
    pub fn draw(&self, bits: usize) -> Kind {
        self.table[bits % TABLE_SIZE]
    }

    pub fn draw_evenly(&self, rng: &mut Rng) -> Kind {
        self.kinds[rng.usize(..self.kinds.len())]
    }

    /// Notes an accepted move that changed the objective by so many times the temperature.
    #[inline]
    pub fn reward(&mut self, kind: Kind, change: f64) {
        self.rewards[kind as usize] += change.min(1.0);
    }

    pub fn adapt(&mut self) {
        self.batches += 1;
        if !self.batches.is_multiple_of(BATCHES_PER_ADAPTATION) {
            return;
        }
        for kind in self.table {
            self.slots[kind as usize] += 1.0;
        }
        // The root keeps the kinds with cheap, small effects from crowding out the rest.
        let merit =
            |kind: Kind| ((self.rewards[kind as usize] + 0.1) / self.slots[kind as usize]).sqrt();
        let total: f64 = self.kinds.iter().map(|&kind| merit(kind)).sum();

        let (mut filled, mut share) = (0, 0.0);
        for &kind in &self.kinds {
            share +=
                EVEN_SHARE / self.kinds.len() as f64 + (1.0 - EVEN_SHARE) * merit(kind) / total;
            let end = TABLE_SIZE.min((share * TABLE_SIZE as f64).round() as usize);
            self.table[filled..end].fill(kind);
            filled = end;
        }
        for record in self.rewards.iter_mut().chain(&mut self.slots) {
            *record *= MEMORY;
        }
    }
}
