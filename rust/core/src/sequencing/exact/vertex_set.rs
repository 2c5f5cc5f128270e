//! Sets of vertices, as bits.

/// 2⁶⁴ over the golden ratio, the usual multiplier for spreading bits.
const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;

/// A set of vertices.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct VertexSet(Vec<u64>);

impl VertexSet {
    pub fn new(vertices: usize, members: impl IntoIterator<Item = usize>) -> Self {
        let mut words = vec![0; vertices.div_ceil(64)];
        for vertex in members {
            words[vertex / 64] |= 1 << (vertex % 64);
        }
        Self(words)
    }

    /// The vertices whose item is flagged.
    pub fn of_flags<T>(items: &[T], flag: impl Fn(&T) -> bool) -> Self {
        let word = |items: &[T]| {
            (items.iter().rev()).fold(0, |word, item| word << 1 | u64::from(flag(item)))
        };
        Self(items.chunks(64).map(word).collect())
    }

    #[inline]
    pub fn contains(&self, vertex: usize) -> bool {
        self.0[vertex / 64] >> (vertex % 64) & 1 == 1
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn toggle(&mut self, vertex: usize) {
        self.0[vertex / 64] ^= 1 << (vertex % 64);
    }

    pub fn extend(&mut self, other: &Self) {
        (self.0.iter_mut().zip(&other.0)).for_each(|(own, other)| *own |= other);
    }

    /// How many vertices are in both.
    pub fn common(&self, other: &Self) -> usize {
        let both = self.0.iter().zip(&other.0).map(|(own, other)| own & other);
        both.map(|word| word.count_ones() as usize).sum()
    }

    /// A hash of `seed` and the set.
    pub fn hashed_onto(&self, seed: u64) -> u64 {
        self.0.iter().fold(seed, |hash, word| {
            let product = u128::from(hash ^ word ^ GOLDEN) * u128::from(GOLDEN);
            (product >> 64) as u64 ^ product as u64
        })
    }

    pub fn complement(&self, vertices: usize) -> Self {
        let mut words: Vec<u64> = self.0.iter().map(|word| !word).collect();
        if !vertices.is_multiple_of(64) {
            words[vertices / 64] &= (1 << (vertices % 64)) - 1;
        }
        Self(words)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0
            .iter()
            .enumerate()
            .flat_map(|(index, &word)| ones(word).map(move |bit| 64 * index + bit))
    }
}

/// The positions of a word's set bits.
#[inline]
pub(super) fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}
