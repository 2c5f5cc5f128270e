//! Row multipliers as integers, and the reduced costs that follow from them.
//!
//! For *any* multipliers, a tour costs the rows' activities at those prices plus its arcs' reduced
//! costs. Taking each term at its cheapest bound gives a bound that is valid whatever the simplex
//! got wrong, and integers keep it free of rounding.

use super::block::{Block, ones};
use crate::sequencing::model::network::Arc;

#[derive(Clone, Default)]
pub(super) struct Prices {
    /// 1 to bound the cost; 0 to test feasibility, which fails if the bound is above zero.
    pub cost_weight: i64,
    pub leaving: Vec<i64>,
    pub entering: Vec<i64>,
    blocks: Vec<i64>,
    /// For each vertex, a bit for each priced block that has it as a tail.
    tail_masks: Vec<u64>,
    head_masks: Vec<u64>,
    words: usize,
}

impl Prices {
    /// Sets every price to zero, with room for this many blocks.
    pub fn reset(&mut self, vertices: usize, blocks: usize, cost_weight: i64) {
        self.cost_weight = cost_weight;
        self.words = blocks.div_ceil(64);
        self.blocks.clear();
        for prices in [&mut self.leaving, &mut self.entering] {
            prices.clear();
            prices.resize(vertices, 0);
        }
        for masks in [&mut self.tail_masks, &mut self.head_masks] {
            masks.clear();
            masks.resize(vertices * self.words, 0);
        }
    }

    pub fn add_block(&mut self, block: &Block, price: i64) {
        let (word, bit) = (self.blocks.len() / 64, 1 << (self.blocks.len() % 64));
        self.blocks.push(price);
        for tail in block.tails.iter() {
            self.tail_masks[tail * self.words + word] |= bit;
        }
        for head in block.heads.iter() {
            self.head_masks[head * self.words + word] |= bit;
        }
    }

    #[inline]
    pub fn reduced_cost(&self, arc: &Arc) -> i64 {
        let (tail, head) = arc.ends();
        let mut reduced = self.cost_weight * arc.cost - self.leaving[tail] - self.entering[head];
        let of_tail = &self.tail_masks[tail * self.words..][..self.words];
        let of_head = &self.head_masks[head * self.words..][..self.words];
        for (word, (tails, heads)) in of_tail.iter().zip(of_head).enumerate() {
            for bit in ones(tails & heads) {
                reduced -= self.blocks[64 * word + bit];
            }
        }
        reduced
    }
}
