//! The pivots since the last factorisation, in product form.

use super::Entry;
use super::triangle::{Lanes, is_negligible, subtract};

/// The identity matrix but for one column.
#[derive(Clone, Copy)]
struct Eta {
    position: usize,
    begin: usize,
    end: usize,
    inverse_pivot: f64,
}

#[derive(Clone, Default)]
pub(super) struct Updates {
    etas: Vec<Eta>,
    entries: Vec<Entry>,
}

impl Updates {
    pub fn len(&self) -> usize {
        self.etas.len()
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.etas.truncate(len);
        self.entries
            .truncate(self.etas.last().map_or(0, |eta| eta.end));
    }

    /// Records a pivot, with the other entries of the entering column.
    pub fn push(&mut self, position: usize, pivot: f64, others: impl Iterator<Item = Entry>) {
        let begin = self.entries.len();
        self.entries.extend(others);
        self.etas.push(Eta {
            position,
            begin,
            end: self.entries.len(),
            inverse_pivot: 1.0 / pivot,
        });
    }

    pub fn solve<const N: usize>(&self, vector: &mut [Lanes<N>]) {
        for eta in &self.etas {
            if !is_negligible(vector[eta.position]) {
                let value = vector[eta.position].map(|lane| lane * eta.inverse_pivot);
                vector[eta.position] = value;
                for &(index, entry) in &self.entries[eta.begin..eta.end] {
                    subtract(&mut vector[index as usize], entry, value);
                }
            }
        }
    }

    pub fn solve_transposed(&self, vector: &mut [f64]) {
        for eta in self.etas.iter().rev() {
            // Two sums halve the chain of dependent additions.
            let (pairs, rest) = self.entries[eta.begin..eta.end].as_chunks::<2>();
            let term = |&(index, entry): &Entry| vector[index as usize] * entry;
            let (mut even, mut odd) = (rest.first().map_or(0.0, term), 0.0);
            for [first, second] in pairs {
                even += term(first);
                odd += term(second);
            }
            vector[eta.position] = (vector[eta.position] - even - odd) * eta.inverse_pivot;
        }
    }
}
