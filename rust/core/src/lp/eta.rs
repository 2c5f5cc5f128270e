//! Products of elementary matrices: the triangular factors of a basis, and its updates.

/// Values smaller than this are rounding noise.
pub(super) const NEGLIGIBLE: f64 = 1e-13;

/// An index with its coefficient.
pub(super) type Entry = (u32, f64);

#[derive(Clone, Copy)]
struct Eta {
    pivot: u32,
    begin: u32,
    end: u32,
    inverse: f64,
}

/// A list of matrices, each the identity but for one column.
#[derive(Default)]
pub(super) struct EtaFile {
    etas: Vec<Eta>,
    entries: Vec<Entry>,
}

impl EtaFile {
    pub fn len(&self) -> usize {
        self.etas.len()
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.etas.truncate(len);
        self.entries
            .truncate(self.etas.last().map_or(0, |eta| eta.end as usize));
    }

    /// Adds an off-diagonal entry to the eta that the next `close` ends.
    #[inline]
    pub fn add(&mut self, index: u32, value: f64) {
        self.entries.push((index, value));
    }

    pub fn close(&mut self, pivot: u32, diagonal: f64) {
        self.etas.push(Eta {
            pivot,
            begin: self.etas.last().map_or(0, |eta| eta.end),
            end: self.entries.len() as u32,
            inverse: 1.0 / diagonal,
        });
    }

    /// Renames the entries' indices, and drops the entries that get no name.
    pub fn rename(&mut self, name_of: impl Fn(u32) -> Option<u32>) {
        let mut kept = 0;
        for eta in &mut self.etas {
            let old = eta.begin as usize..eta.end as usize;
            eta.begin = kept as u32;
            for at in old {
                let (index, value) = self.entries[at];
                if let Some(name) = name_of(index) {
                    self.entries[kept] = (name, value);
                    kept += 1;
                }
            }
            eta.end = kept as u32;
        }
        self.entries.truncate(kept);
    }

    /// Becomes the transpose of a triangular matrix that has one eta for each index.
    pub fn transpose_of(&mut self, source: &Self, cursor: &mut Vec<u32>) {
        cursor.clear();
        cursor.resize(source.len(), 0);
        for &(index, _) in &source.entries {
            cursor[index as usize] += 1;
        }
        self.etas.clear();
        let mut end = 0;
        for eta in source.etas.iter().rev() {
            let begin = end;
            end += std::mem::replace(&mut cursor[eta.pivot as usize], begin);
            self.etas.push(Eta { begin, end, ..*eta });
        }
        self.entries.resize(end as usize, (0, 0.0));
        for eta in &source.etas {
            for &(index, value) in source.entries_of(eta) {
                let slot = &mut cursor[index as usize];
                self.entries[*slot as usize] = (eta.pivot, value);
                *slot += 1;
            }
        }
    }

    /// Drops identity matrices, after which only solves are allowed.
    pub fn drop_identities(&mut self) {
        self.etas
            .retain(|eta| eta.begin < eta.end || eta.inverse != 1.0);
    }

    #[inline]
    fn entries_of(&self, eta: &Eta) -> &[Entry] {
        &self.entries[eta.begin as usize..eta.end as usize]
    }

    /// Applies the inverses in order.
    pub fn solve(&self, vector: &mut [f64]) {
        for eta in &self.etas {
            let value = vector[eta.pivot as usize];
            if value.abs() > NEGLIGIBLE {
                let value = value * eta.inverse;
                vector[eta.pivot as usize] = value;
                for &(index, entry) in self.entries_of(eta) {
                    vector[index as usize] -= value * entry;
                }
            }
        }
    }

    /// Applies the transposed inverses in reverse order.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for eta in self.etas.iter().rev() {
            // Two sums halve the chain of dependent additions.
            let (pairs, rest) = self.entries_of(eta).as_chunks::<2>();
            let term = |&(index, entry): &Entry| vector[index as usize] * entry;
            let (mut even, mut odd) = (rest.first().map_or(0.0, term), 0.0);
            for [first, second] in pairs {
                even += term(first);
                odd += term(second);
            }
            let slot = &mut vector[eta.pivot as usize];
            *slot = (*slot - even - odd) * eta.inverse;
        }
    }
}
