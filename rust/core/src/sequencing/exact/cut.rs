//! Inequalities that every tour keeps: subtour cuts, combs and balance cuts.

use std::hash::{Hash, Hasher};

use super::vertex_set::VertexSet;

pub(super) type SharedCut = std::sync::Arc<Cut>;

/// A direction across a set's border.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    Out,
    In,
}

impl Way {
    /// Whether an arc crosses this way, given whether its tail and its head are in the set.
    #[inline]
    pub fn is_taken_by(self, ends: (bool, bool)) -> bool {
        ends == (self == Self::Out, self == Self::In)
    }
}

/// A tour leaves these sets at least `least` times in all. The constructors see to that from the
/// sets alone, so a cut holds whatever the floating-point search for it got wrong.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Cut {
    key: u64,
    sets: Vec<VertexSet>,
    least: i32,
    /// If set, each use of a one-way arc that crosses this way counts against the exits.
    way: Option<Way>,
}

impl Cut {
    /// None if the set is empty or holds every vertex.
    pub fn subtour(set: VertexSet, vertices: usize) -> Option<Self> {
        (1..vertices)
            .contains(&set.len())
            .then(|| Self::new(vec![set], 1, vertices))
    }

    /// None unless the teeth are disjoint, odd in number, and each partly in the handle. A closed
    /// walk through all vertices then crosses the borders of handle and teeth at least
    /// 3 × teeth + 1 times, half of them outwards, however often it visits each vertex.
    pub fn comb(handle: VertexSet, mut teeth: Vec<VertexSet>, vertices: usize) -> Option<Self> {
        let mut taken = VertexSet::new(vertices, []);
        for tooth in &teeth {
            if tooth.common(&taken) > 0 || !(1..tooth.len()).contains(&tooth.common(&handle)) {
                return None;
            }
            taken.extend(tooth);
        }
        let count = teeth.len() as i32;
        teeth.sort_unstable();
        teeth.insert(0, handle);
        (count >= 3 && count % 2 == 1).then(|| Self::new(teeth, (3 * count + 1) / 2, vertices))
    }

    /// A tour leaves a set as often as it enters it, so the one-way arcs in either direction make
    /// up at most half of the crossings. None if the set is empty or holds every vertex.
    pub fn balance(set: VertexSet, way: Way, vertices: usize) -> Option<Self> {
        let first = set.contains(0);
        let cut = Self::subtour(set, vertices)?;
        let is_complement = cut.sets[0].contains(0) != first;
        let is_out = (way == Way::Out) != is_complement;
        Some(Self {
            key: cut.key.wrapping_add(1 + u64::from(is_out)),
            least: 0,
            way: Some(if is_out { Way::Out } else { Way::In }),
            ..cut
        })
    }

    /// A set is left as often as its complement, so the smaller one stands for both.
    fn new(mut sets: Vec<VertexSet>, least: i32, vertices: usize) -> Self {
        for set in &mut sets {
            if 2 * set.len() + usize::from(set.contains(0)) > vertices {
                *set = set.complement(vertices);
            }
        }
        let key = sets.iter().fold(0, |key, set| set.hashed_onto(key));
        Self {
            key,
            sets,
            least,
            way: None,
        }
    }

    /// For a comb, the handle and then the teeth; any of them may stand as its complement.
    pub fn sets(&self) -> &[VertexSet] {
        &self.sets
    }

    pub fn least(&self) -> i32 {
        self.least
    }

    pub fn way(&self) -> Option<Way> {
        self.way
    }

    pub fn is_subtour(&self) -> bool {
        self.least == 1
    }

    pub fn is_comb(&self) -> bool {
        self.sets.len() > 1
    }

    /// A hash of the sets.
    pub fn key(&self) -> u64 {
        self.key
    }
}

impl Hash for Cut {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.key);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;
    use crate::sequencing::model::arcs_of;

    #[test]
    fn every_closed_walk_keeps_whatever_is_accepted_as_a_comb() {
        const SIZE: usize = 8;
        let mut rng = Rng::with_seed(0);
        let (mut accepted, mut tight) = (0, 0);
        for _ in 0..30_000 {
            let count = rng.usize(2..=4);
            let mut draw = |size| VertexSet::new(SIZE, (0..size).map(|_| rng.usize(..SIZE)));
            let handle = draw(5);
            let teeth = (0..count).map(|tooth| draw(2 + tooth / 2)).collect();
            let Some(comb) = Cut::comb(handle, teeth, SIZE) else {
                continue;
            };
            accepted += 1;
            for twins in (0..3).cycle().take(3000) {
                let mut walk: Vec<usize> = (0..SIZE + twins).map(|at| at % SIZE).collect();
                rng.shuffle(&mut walk);
                let exits = |set: &VertexSet| {
                    let leaves = |&(tail, head): &_| set.contains(tail) && !set.contains(head);
                    arcs_of(&walk).filter(leaves).count() as i32
                };
                let total: i32 = comb.sets().iter().map(exits).sum();
                assert!(total >= comb.least());
                tight += usize::from(total == comb.least());
            }
        }
        assert!(accepted > 20 && tight > 20);
    }
}
