//! Row multipliers as integers, and the reduced costs that follow from them.
//!
//! For *any* multipliers, a tour costs the rows' activities at those prices plus its arcs' reduced
//! costs. Taking each term at its cheapest bound gives a bound that is valid whatever the simplex
//! got wrong, and integers keep it free of rounding.

use super::cut::Way;
use super::vertex_set::{VertexSet, ones};
use crate::sequencing::model::network::Arc;

#[derive(Clone, Default)]
pub(super) struct Prices {
    /// 1 to bound the cost; 0 to test feasibility, which fails if the bound is above zero.
    pub cost_weight: i64,
    pub leaving: Vec<i64>,
    pub entering: Vec<i64>,
    /// The price of an arc with both ends in each set.
    sets: Vec<i64>,
    /// For each vertex, a bit for each priced set that holds it.
    masks: Vec<u64>,
    words: usize,
    /// For each tail, the most that the sets can take off an arc's cost.
    rebate: Vec<i64>,
    /// What only the arcs that are not two-way pay for leaving and for entering each vertex.
    one_way: [Vec<i64>; 2],
    /// A bit for each set whose price only those arcs pay.
    one_way_sets: Vec<u64>,
}

impl Prices {
    /// Sets every price to zero, with room for this many sets.
    pub fn reset(&mut self, vertices: usize, sets: usize, cost_weight: i64) {
        self.cost_weight = cost_weight;
        self.words = sets.div_ceil(64);
        self.sets.clear();
        self.one_way_sets.clear();
        self.one_way_sets.resize(self.words, 0);
        let own = [&mut self.leaving, &mut self.entering, &mut self.rebate];
        for prices in own.into_iter().chain(&mut self.one_way) {
            prices.clear();
            prices.resize(vertices, 0);
        }
        self.masks.clear();
        self.masks.resize(vertices * self.words, 0);
    }

    /// Prices the arcs that lie inside a set.
    pub fn add_set(&mut self, set: &VertexSet, price: i64) {
        let (word, bit) = (self.sets.len() / 64, 1 << (self.sets.len() % 64));
        self.sets.push(price);
        for vertex in set.iter() {
            self.masks[vertex * self.words + word] |= bit;
            self.rebate[vertex] += price.max(0);
        }
    }

    /// Prices the arcs that cross a set's border one way and are not two-way.
    pub fn add_crossings(&mut self, set: &VertexSet, way: Way, price: i64) {
        self.one_way_sets[self.sets.len() / 64] |= 1 << (self.sets.len() % 64);
        self.add_set(set, -price);
        set.iter()
            .for_each(|vertex| self.one_way[way as usize][vertex] += price);
    }

    /// At most the reduced cost, and far quicker to work out.
    #[inline]
    pub fn floor(&self, arc: &Arc) -> i64 {
        self.before_sets(arc) - self.rebate[usize::from(arc.tail)]
    }

    #[inline]
    fn before_sets(&self, arc: &Arc) -> i64 {
        let (tail, head) = arc.ends();
        let one_way = self.one_way[Way::Out as usize][tail] + self.one_way[Way::In as usize][head];
        self.cost_weight * arc.cost
            - self.leaving[tail]
            - self.entering[head]
            - one_way * i64::from(!arc.is_two_way)
    }

    #[inline]
    pub fn reduced_cost(&self, arc: &Arc) -> i64 {
        let (tail, head) = arc.ends();
        let mut reduced = self.before_sets(arc);
        let of_tail = &self.masks[tail * self.words..][..self.words];
        let of_head = &self.masks[head * self.words..][..self.words];
        for (word, (tails, heads)) in of_tail.iter().zip(of_head).enumerate() {
            let exempt = self.one_way_sets[word] * u64::from(arc.is_two_way);
            for bit in ones(tails & heads & !exempt) {
                reduced -= self.sets[64 * word + bit];
            }
        }
        reduced
    }
}
