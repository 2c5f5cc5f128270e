//! Sets of coils as bits. The width is a constant, so that a set of 128 coils lives in registers.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

const BITS: usize = 128;

/// Each single bit. Looking one up is quicker than a 128-bit shift.
static BIT: [u128; BITS] = {
    let mut bits = [1; BITS];
    let mut index = 1;
    while index < BITS {
        bits[index] <<= index;
        index += 1;
    }
    bits
};

/// Calls `function::<W>(arguments)` with the least width that holds `size` coils.
///
/// Each width is compiled separately, so there are few: one word for a real campaign, and steps of
/// three to five times up to the limit on coils.
macro_rules! with_width {
    ($size:expr, $function:ident($($argument:expr),*)) => {
        match $size {
            0..=128 => $function::<1>($($argument),*),
            129..=384 => $function::<3>($($argument),*),
            385..=1024 => $function::<8>($($argument),*),
            1025..=5120 => $function::<40>($($argument),*),
            size => panic!("{size} coils are more than a set holds"),
        }
    };
}
pub(crate) use with_width;

/// A set of coils numbered below `128 * W`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Set<const W: usize>([u128; W]);

impl<const W: usize> Set<W> {
    pub const EMPTY: Self = Self([0; W]);

    /// The coils `0..size`.
    pub fn all(size: usize) -> Self {
        Self(from_fn(|word| match size.saturating_sub(word * BITS) {
            bits @ 0..BITS => (1 << bits) - 1,
            _ => u128::MAX,
        }))
    }

    #[inline]
    pub fn only(coil: usize) -> Self {
        let mut set = Self::EMPTY;
        set.insert(coil);
        set
    }

    /// The places of the finite costs in a row.
    pub fn of_finite(costs: &[f64]) -> Self {
        let mut set = Self::EMPTY;
        for (half, chunk) in costs.chunks(64).enumerate() {
            let push = |bits: u64, &cost: &f64| bits << 1 | u64::from(cost < f64::INFINITY);
            set.0[half / 2] |= u128::from(chunk.iter().rev().fold(0, push)) << (half % 2 * 64);
        }
        set
    }

    /// The columns of a square matrix of bits.
    pub fn transposed(rows: &[Self]) -> Vec<Self> {
        let mut columns = vec![Self::EMPTY; rows.len()];
        for (across, rows) in rows.chunks(BITS).enumerate() {
            for (down, columns) in columns.chunks_mut(BITS).enumerate() {
                let mut block = from_fn(|row| rows.get(row).map_or(0, |row| row.0[down]));
                transpose(&mut block);
                for (column, word) in columns.iter_mut().zip(block) {
                    column.0[across] = word;
                }
            }
        }
        columns
    }

    /// A constant index lets the compiler keep a one-word set out of memory.
    #[inline]
    fn word_of(coil: usize) -> usize {
        if W == 1 { 0 } else { coil / BITS }
    }

    #[inline]
    pub fn insert(&mut self, coil: usize) {
        self.0[Self::word_of(coil)] |= BIT[coil % BITS];
    }

    #[inline]
    pub fn remove(&mut self, coil: usize) {
        self.0[Self::word_of(coil)] &= !BIT[coil % BITS];
    }

    #[inline]
    pub fn without(mut self, coil: usize) -> Self {
        self.remove(coil);
        self
    }

    #[inline]
    pub fn contains(&self, coil: usize) -> bool {
        self.0[Self::word_of(coil)] & BIT[coil % BITS] != 0
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn has_several(&self) -> bool {
        let mut words = self.0.iter().filter(|&&word| word != 0);
        (words.next()).is_some_and(|word| word & (word - 1) != 0 || words.next().is_some())
    }

    #[inline]
    pub fn intersects(&self, other: &Self) -> bool {
        (0..W).any(|word| self.0[word] & other.0[word] != 0)
    }

    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        (0..W).all(|word| self.0[word] & !other.0[word] == 0)
    }

    #[inline]
    pub fn first(&self) -> Option<usize> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(word * BITS + self.0[word].trailing_zeros() as usize)
    }

    /// The lowest coil that passes `test`, which sees the coils in rising order.
    #[inline]
    pub fn find(&self, mut test: impl FnMut(usize) -> bool) -> Option<usize> {
        for (index, &word) in self.0.iter().enumerate() {
            for offset in [0, 64] {
                let mut bits = (word >> offset) as u64;
                while bits != 0 {
                    let coil = index * BITS + offset + bits.trailing_zeros() as usize;
                    if test(coil) {
                        return Some(coil);
                    }
                    bits &= bits - 1;
                }
            }
        }
        None
    }

    #[inline]
    pub fn any(&self, test: impl FnMut(usize) -> bool) -> bool {
        self.find(test).is_some()
    }

    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(usize)) {
        self.find(|coil| {
            visit(coil);
            false
        });
    }

    /// The coils that pass `test`.
    #[inline]
    pub fn filter(&self, mut test: impl FnMut(usize) -> bool) -> Self {
        let mut kept = Self::EMPTY;
        self.for_each(|coil| {
            kept.0[Self::word_of(coil)] |= u128::from(test(coil)) << (coil % BITS);
        });
        kept
    }
}

/// The coils of `set`, in rising order.
pub(crate) fn listed<const W: usize>(set: Set<W>) -> Vec<usize> {
    let mut coils = Vec::new();
    set.for_each(|coil| coils.push(coil));
    coils
}

/// Swaps the two off-diagonal quarters of the block, then of each quarter, and so on.
fn transpose(block: &mut [u128; BITS]) {
    let (mut half, mut low_bits) = (BITS / 2, u128::from(u64::MAX));
    while half > 0 {
        for row in (0..BITS).filter(|row| row & half == 0) {
            let difference = ((block[row] >> half) ^ block[row + half]) & low_bits;
            block[row] ^= difference << half;
            block[row + half] ^= difference;
        }
        half /= 2;
        low_bits ^= low_bits << half;
    }
}

impl<const W: usize> BitAnd for Set<W> {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const W: usize> BitOr for Set<W> {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl<const W: usize> BitOrAssign for Set<W> {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        for word in 0..W {
            self.0[word] |= other.0[word];
        }
    }
}

impl<const W: usize> Sub for Set<W> {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(from_fn(|word| self.0[word] & !other.0[word]))
    }
}

impl<const W: usize> FromIterator<usize> for Set<W> {
    fn from_iter<I: IntoIterator<Item = usize>>(coils: I) -> Self {
        let mut set = Self::EMPTY;
        coils.into_iter().for_each(|coil| set.insert(coil));
        set
    }
}
