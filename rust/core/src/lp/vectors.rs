//! Loops over whole vectors, in the widest instructions that the processor has.
//!
//! Every version adds in the same order and fuses nothing, so all give the same results.

use std::ops::{Mul, SubAssign};

use multiversion::multiversion;

/// Items tested at once, for a bit each.
const WORD: usize = 32;

/// One cache line of a dense matrix.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Block(pub [f64; Block::LEN]);

impl Block {
    pub const LEN: usize = 8;
}

#[inline(always)]
fn items_at<const N: usize>(vectors: [&[f64]; N], at: usize) -> [f64; N] {
    let mut items = [0.0; N];
    for (item, vector) in items.iter_mut().zip(vectors) {
        *item = vector[at];
    }
    items
}

/// Lists the indices at which the items pass `test`.
#[inline(always)]
fn select<const N: usize>(
    vectors: [&[f64]; N],
    indices: &mut Vec<u32>,
    test: impl Fn([f64; N]) -> bool,
) {
    indices.clear();
    let len = vectors[0].len();
    for begin in (0..len).step_by(WORD) {
        // The last word overlaps the one before, so that it is whole too.
        let from = begin.min(len.saturating_sub(WORD));
        let mut bits = 0_u64;
        if len >= WORD {
            let mut words = vectors;
            words
                .iter_mut()
                .for_each(|word| *word = &word[from..][..WORD]);
            for at in 0..WORD {
                bits |= u64::from(test(items_at(words, at))) << at;
            }
        } else {
            for at in 0..len {
                bits |= u64::from(test(items_at(vectors, at))) << at;
            }
        }
        bits >>= begin - from;
        indices.extend((0..bits.count_ones()).map(|_| {
            let lowest = bits.trailing_zeros();
            bits &= bits - 1;
            begin as u32 + lowest
        }));
    }
}

/// Lists the values that are larger in size than `least`.
#[multiversion(targets("x86_64+avx2+popcnt+bmi1"))]
pub(super) fn select_large(values: &[f64], least: f64, indices: &mut Vec<u32>) {
    select([values], indices, |[value]| value.abs() > least);
}

/// Lists where the product of the two vectors and `sign` exceeds `least`.
#[multiversion(targets("x86_64+avx2+popcnt+bmi1"))]
pub(super) fn select_products(pair: [&[f64]; 2], sign: f64, least: f64, indices: &mut Vec<u32>) {
    select(pair, indices, |[first, second]| {
        sign * first * second > least
    });
}

/// Lists the values that are beyond their lower or upper bounds by more than `tolerance`.
#[multiversion(targets("x86_64+avx2+popcnt+bmi1"))]
pub(super) fn select_outside(bounded: [&[f64]; 3], tolerance: f64, indices: &mut Vec<u32>) {
    select(bounded, indices, |[value, lower, upper]| {
        (lower - value > tolerance) | (value - upper > tolerance)
    });
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn subtract_multiple<T: Copy + Mul<Output = T> + SubAssign>(
    target: &mut [T],
    factor: T,
    source: &[T],
) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target -= factor * source;
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn subtract_blocks(target: &mut [Block], factor: f64, source: &[Block]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target = Block(std::array::from_fn(|at| {
            target.0[at] - factor * source.0[at]
        }));
    }
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn dot(first: &[Block], second: &[Block]) -> f64 {
    let mut sums = [0.0; Block::LEN];
    for (first, second) in first.iter().zip(second) {
        sums = std::array::from_fn(|at| sums[at] + first.0[at] * second.0[at]);
    }
    sums.iter().sum()
}

/// Entries that are no larger in size than `least` become zero.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn scale_blocks(blocks: &mut [Block], factor: f64, least: f64) {
    for entry in blocks.iter_mut().flat_map(|block| &mut block.0) {
        *entry = if entry.abs() > least {
            *entry * factor
        } else {
            0.0
        };
    }
}
