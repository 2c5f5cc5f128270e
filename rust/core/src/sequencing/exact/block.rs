//! Sets of arcs whose total flow a row of the linear programme limits.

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

    #[inline]
    pub fn contains(&self, vertex: usize) -> bool {
        self.0[vertex / 64] >> (vertex % 64) & 1 == 1
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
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

/// Every arc from one of `tails` to one of `heads`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Block {
    pub tails: VertexSet,
    pub heads: VertexSet,
}

impl Block {
    #[inline]
    pub fn contains(&self, (tail, head): (usize, usize)) -> bool {
        self.tails.contains(tail) && self.heads.contains(head)
    }
}
