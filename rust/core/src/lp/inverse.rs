//! The inverse of a small basis, written out. It survives every change to the programme, so a round
//! of cuts costs no factorisation, and a pivot is a few runs over whole lines.
//!
//! A row whose activity is basic is *loose*: its column of the inverse is -1 at that activity's
//! position and zero elsewhere. So only the other rows get a slot in the lines.

use super::factor::Factor;
use super::vectors::{Block, dot, scale_blocks, subtract_blocks};
use super::{Entry, NONE, refill, retain_marked};

/// Smaller entries are rounding noise, which would fill the lines up.
pub(super) const NOISE: f64 = 1e-11;
/// Spare blocks in each line, so that the matrix seldom has to be laid out again.
const SPARE_BLOCKS: usize = 1;

#[derive(Clone, Default)]
pub(super) struct Inverse {
    /// One line for each position of the basis.
    blocks: Vec<Block>,
    stride: usize,
    /// For each row, its slot; none if it is loose.
    slot_of: Vec<u32>,
    /// For each slot, its row; none if it is free, and then it is zero in every line.
    row_at: Vec<u32>,
    line: Vec<Block>,
    terms: Vec<Entry>,
    /// Pivots since it was last worked out afresh.
    pub age: usize,
}

impl Inverse {
    /// Works it out from a fresh factorisation.
    pub fn rebuild(&mut self, factor: &Factor, is_loose: impl Iterator<Item = bool>) {
        self.slot_of.clear();
        self.row_at.clear();
        for (row, is_loose) in is_loose.enumerate() {
            let slot = self.row_at.len() as u32;
            self.slot_of.push(if is_loose { NONE } else { slot });
            self.row_at.extend((!is_loose).then_some(row as u32));
        }
        let rows = self.slot_of.len();
        (self.stride, self.age) = (rows.div_ceil(Block::LEN) + SPARE_BLOCKS, 0);
        self.blocks.clear();
        self.blocks.reserve((rows + rows / 2) * self.stride);
        refill(&mut self.blocks, rows * self.stride, Block::default());
        let mut lanes = Vec::new();
        for (block, own) in self.row_at.chunks(Block::LEN).enumerate() {
            refill(&mut lanes, rows, [0.0; Block::LEN]);
            for (lane, &row) in own.iter().enumerate() {
                lanes[row as usize][lane] = 1.0;
            }
            factor.solve(&mut lanes);
            for (line, &values) in self.blocks.chunks_exact_mut(self.stride).zip(&lanes) {
                line[block] = Block(values);
            }
        }
    }

    /// The blocks in use in each line.
    pub fn width(&self) -> usize {
        self.row_at.len().div_ceil(Block::LEN)
    }

    fn line(&self, position: usize) -> &[Block] {
        &self.blocks[position * self.stride..][..self.width()]
    }

    /// The squared norm of a line, but for a loose row's own entry.
    pub fn weight(&self, position: usize) -> f64 {
        dot(self.line(position), self.line(position))
    }

    /// Calls `found` with each row that has a slot, and its entry in this line.
    #[inline]
    pub fn read_line(&self, position: usize, mut found: impl FnMut(usize, f64)) {
        for (rows, block) in self.row_at.chunks(Block::LEN).zip(self.line(position)) {
            for (&row, &entry) in rows.iter().zip(&block.0) {
                if row != NONE {
                    found(row as usize, entry);
                }
            }
        }
    }

    /// The inverse times a vector with few entries. `place` gives a loose row's position.
    pub fn solve_sparse(
        &mut self,
        entries: &[Entry],
        place: impl Fn(usize) -> usize,
        product: &mut Vec<f64>,
    ) {
        refill(product, self.slot_of.len(), 0.0);
        self.terms.clear();
        for &(row, value) in entries {
            match self.slot_of[row as usize] {
                NONE => product[place(row as usize)] -= value,
                slot => self.terms.push((slot, value)),
            }
        }
        for terms in self.terms.chunks(4) {
            let term = |at: usize| terms.get(at).copied().unwrap_or((terms[0].0, 0.0));
            match terms.len() {
                1 | 2 => self.add_columns::<2>(std::array::from_fn(term), product),
                _ => self.add_columns::<4>(std::array::from_fn(term), product),
            }
        }
    }

    fn add_columns<const N: usize>(&self, terms: [Entry; N], sums: &mut [f64]) {
        for (sum, line) in sums.iter_mut().zip(self.blocks.chunks_exact(self.stride)) {
            let add = |sum, &(slot, value): &Entry| sum + value * entry(line, slot as usize);
            *sum = terms.iter().fold(*sum, add);
        }
    }

    /// Adds a loose row, given its coefficients by position.
    pub fn add_row(&mut self, terms: impl Iterator<Item = (usize, f64)>) {
        let (end, width) = (self.blocks.len(), self.width());
        self.blocks.resize(end + self.stride, Block::default());
        let (lines, own) = self.blocks.split_at_mut(end);
        for (position, value) in terms {
            subtract_blocks(own, -value, &lines[position * self.stride..][..width]);
        }
        self.slot_of.push(NONE);
    }

    /// Removes loose rows, and their activities' positions.
    pub fn retain(&mut self, rows: &[bool], positions: &[bool]) {
        let kept = (0..positions.len()).filter(|&position| positions[position]);
        for (new, old) in kept.enumerate().filter(|(new, old)| new != old) {
            let stride = self.stride;
            (self.blocks).copy_within(old * stride..(old + 1) * stride, new * stride);
        }
        retain_marked(&mut self.slot_of, rows);
        self.blocks.truncate(self.slot_of.len() * self.stride);
        for (row, &slot) in self.slot_of.iter().enumerate() {
            if slot != NONE {
                self.row_at[slot as usize] = row as u32;
            }
        }
    }

    /// Pivots at `position`. `others` has the rest of the entering column; `tightened` and
    /// `loosened` are the rows of the leaving and the entering variable, if those are activities.
    pub fn exchange(
        &mut self,
        (position, pivot): (usize, f64),
        others: impl Iterator<Item = (usize, f64)>,
        (tightened, loosened): (u32, u32),
    ) {
        if tightened != NONE {
            let slot = self.free_slot();
            (self.slot_of[tightened as usize], self.row_at[slot]) = (slot as u32, tightened);
            *entry_mut(&mut self.blocks[position * self.stride..], slot) = -1.0;
        }
        let (stride, width, scale) = (self.stride, self.width(), 1.0 / pivot);
        let own = &mut self.blocks[position * stride..][..width];
        scale_blocks(own, scale, NOISE);
        self.line.clear();
        self.line.extend_from_slice(own);
        for (other, factor) in others {
            subtract_blocks(&mut self.blocks[other * stride..], factor, &self.line);
        }
        if loosened != NONE {
            let slot = std::mem::replace(&mut self.slot_of[loosened as usize], NONE) as usize;
            self.row_at[slot] = NONE;
            for line in self.blocks.chunks_exact_mut(stride) {
                *entry_mut(line, slot) = 0.0;
            }
            while self.row_at.pop_if(|row| *row == NONE).is_some() {}
        }
        self.age += 1;
    }

    fn free_slot(&mut self) -> usize {
        if let Some(slot) = self.row_at.iter().position(|&row| row == NONE) {
            return slot;
        }
        self.row_at.push(NONE);
        if self.width() > self.stride {
            let stride = self.stride + self.stride / 2;
            let mut blocks = Vec::with_capacity(2 * self.blocks.len());
            for line in self.blocks.chunks_exact(self.stride) {
                blocks.extend(line);
                blocks.resize(blocks.len() + stride - self.stride, Block::default());
            }
            (self.blocks, self.stride) = (blocks, stride);
        }
        self.row_at.len() - 1
    }
}

#[inline]
fn entry(line: &[Block], slot: usize) -> f64 {
    line[slot / Block::LEN].0[slot % Block::LEN]
}

#[inline]
fn entry_mut(line: &mut [Block], slot: usize) -> &mut f64 {
    &mut line[slot / Block::LEN].0[slot % Block::LEN]
}
