//! Pairing heaps of vertices that can be merged, and whose keys can all be shifted, in constant time.

pub(super) const EMPTY: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    /// For all but a root, the key less the parent's.
    key: i64,
    child: u32,
    sibling: u32,
}

/// A heap is known by its root, the vertex with the least key.
pub(super) struct Heaps(Vec<Entry>);

impl Heaps {
    pub fn new(vertices: usize) -> Self {
        let entry = Entry {
            key: 0,
            child: EMPTY,
            sibling: EMPTY,
        };
        Self(vec![entry; vertices])
    }

    /// Makes a heap of one vertex.
    pub fn single(&mut self, vertex: u32, key: i64) -> u32 {
        self.0[vertex as usize] = Entry {
            key,
            child: EMPTY,
            sibling: EMPTY,
        };
        vertex
    }

    pub fn least(&self, root: u32) -> i64 {
        self.0[root as usize].key
    }

    /// Lowers all keys by the least, and returns that.
    pub fn level(&mut self, root: u32) -> i64 {
        std::mem::take(&mut self.0[root as usize].key)
    }

    #[inline]
    pub fn merge(&mut self, a: u32, b: u32) -> u32 {
        if a == EMPTY || b == EMPTY {
            return a.min(b);
        }
        let (root, other) = if self.least(a) <= self.least(b) {
            (a, b)
        } else {
            (b, a)
        };
        let Entry { key, child, .. } = self.0[root as usize];
        self.0[other as usize].key -= key;
        self.0[other as usize].sibling = child;
        self.0[root as usize].child = other;
        root
    }

    /// The heap without its root.
    pub fn pop(&mut self, root: u32) -> u32 {
        let Entry { key, child, .. } = self.0[root as usize];
        let (mut next, mut pairs) = (child, EMPTY);
        while next != EMPTY {
            let (first, second) = (next, self.0[next as usize].sibling);
            next = self
                .0
                .get(second as usize)
                .map_or(EMPTY, |entry| entry.sibling);
            let pair = self.merge(first, second);
            self.0[pair as usize].sibling = std::mem::replace(&mut pairs, pair);
        }
        let mut rest = EMPTY;
        while pairs != EMPTY {
            let earlier = self.0[pairs as usize].sibling;
            (rest, pairs) = (self.merge(rest, pairs), earlier);
        }
        if rest != EMPTY {
            self.0[rest as usize].key += key;
        }
        rest
    }
}
