//! What shifting stretches of a route does to its lateness, for eight cuts at once.
//!
//! Each loop is a function of its own, since the compiler vectorises them badly once inlined.

use std::array::from_fn;

use multiversion::multiversion;

use super::timetable::Row;

pub(super) const LANES: usize = 8;
type Lanes = [f32; LANES];

/// What the coils from a cut on pay for lateness, and would pay for a unit of time more.
pub(super) type Debt = (f32, f32);
pub(super) const NO_DEBT: Debt = (0.0, 0.0);

/// Rising cuts, and how much later the coils from each to the next start after a move.
pub(super) type Shifts<const N: usize> = ([usize; N], [f32; N]);

/// Eight cuts, each with the coil after it.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Block {
    /// The arc at the cut: its cost, and the times at which it begins and ends.
    pub cost: Lanes,
    pub end: Lanes,
    pub start: Lanes,
    /// The two parts of the [`Debt`].
    pub paid: Lanes,
    pub rate: Lanes,
    /// The delay that makes the coil late, and what a unit more costs.
    pub slack: Lanes,
    pub late_cost: Lanes,
    /// With this as a move's third cut, what the arc from here to the first cut adds to the cost
    /// and to the shift.
    pub closing_cost: Lanes,
    pub closing_shift: Lanes,
    /// What the arc from the second cut to here adds to the shift, what all three arcs add to the
    /// cost, and a bound on the move's delta.
    pub onward_shift: Lanes,
    pub move_cost: Lanes,
    pub least_delta: Lanes,
    pub tails: [u8; LANES],
    pub heads: [u8; LANES],
}

#[inline(always)]
pub(super) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The least that the coils between two cuts pay more after a shift, since lateness is convex in it.
#[inline(always)]
pub(super) fn tangent(shift: f32, from: Debt, to: Debt) -> f32 {
    larger(shift * (from.1 - to.1), to.0 - from.0)
}

/// Fills in the moves whose third cut is in these blocks. `second` has the cost so far, and the end
/// of the coil whose arcs are in `row`. `least` bounds the lateness, given the onward and the
/// closing shift.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn bound_moves<F: Fn([f32; 2], Debt) -> f32>(
    blocks: &mut [Block],
    row: &Row,
    second: (f32, f32),
    least: F,
) {
    for block in blocks {
        let arcs: [_; LANES] = from_fn(|lane| row[usize::from(block.heads[lane])]);
        for (lane, arc) in arcs.iter().enumerate() {
            let cost = second.0 + arc[0] + block.closing_cost[lane];
            let onward = second.1 + arc[1] - block.start[lane];
            let debt = (block.paid[lane], block.rate[lane]);
            (block.move_cost[lane], block.onward_shift[lane]) = (cost, onward);
            block.least_delta[lane] = cost + least([onward, block.closing_shift[lane]], debt);
        }
    }
}

/// What the coils pay more after the shifts.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn added_lateness<const N: usize>(blocks: &[Block], shifts: Shifts<N>) -> f32 {
    let (cuts, shifts) = shifts;
    let blocks = &blocks[cuts[0] / LANES..];
    let mut positions: [i32; LANES] = from_fn(|lane| (cuts[0] / LANES * LANES + lane) as i32);
    let mut sums = [0.0; LANES];
    for block in blocks {
        for lane in 0..LANES {
            let mut shift = 0.0;
            for stretch in 0..N {
                if positions[lane] >= cuts[stretch] as i32 {
                    shift = shifts[stretch];
                }
            }
            sums[lane] += block.late_cost[lane] * larger(shift - block.slack[lane], 0.0);
            positions[lane] += LANES as i32;
        }
    }
    sums.iter().sum::<f32>() - blocks[0].paid[0]
}
