//! A sparse matrix stored line by line in one allocation.

use super::Entry;

#[derive(Clone, Default)]
pub(super) struct Sparse {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Sparse {
    #[inline]
    pub fn line(&self, index: usize) -> &[Entry] {
        &self.entries[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    pub fn nonzeros(&self) -> usize {
        self.entries.len()
    }

    /// Becomes the transpose of `lines`, whose indices are below `width`.
    pub fn transpose_of<'a>(
        &mut self,
        lines: impl Iterator<Item = &'a [Entry]> + Clone,
        width: usize,
    ) {
        // Counts sit two places on, so that filling leaves each start in its own place.
        self.starts.clear();
        self.starts.resize(width + 2, 0);
        for line in lines.clone() {
            for &(index, _) in line {
                self.starts[index as usize + 2] += 1;
            }
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.entries.resize(total as usize, (0, 0.0));
        for (number, line) in lines.enumerate() {
            for &(index, value) in line {
                let slot = &mut self.starts[index as usize + 1];
                self.entries[*slot as usize] = (number as u32, value);
                *slot += 1;
            }
        }
    }
}
