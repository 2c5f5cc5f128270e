//! A bound that knows the time of day. Every sequence is a walk that earns each coil's reward once,
//! so the cheapest walk and the rewards add up to a bound.

mod ascent;
mod grid;
mod network;
#[cfg(test)]
mod tests;

pub(super) use ascent::Ascent;
use grid::TimeGrid;
use network::Network;

use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::precision::ROUNDING;
use crate::sequencing::graph::Set;

/// The most blocks that a grid holds, and that its sweep reads.
const MOST_BLOCKS: f64 = 2e5;
const MOST_READS: f64 = 4e6;

pub(super) struct TimedBound {
    gauge: usize,
    grid: TimeGrid,
    rewards: Vec<f64>,
    /// The most that rounding has added.
    error: f64,
    /// On the objective of every feasible sequence.
    pub bound: f64,
}

impl TimedBound {
    /// On the finest grid that is worth its work.
    fn new(network: &Network, rewards: Vec<f64>) -> Self {
        // Dividing by a power of two rounds nothing.
        let mut cell = f64::from_bits(network.longest_cell().to_bits() & f64::INFINITY.to_bits());
        while !network.is_whole_in(cell) && has_room(network, cell / 2.0) {
            cell /= 2.0;
        }
        let mut grid = TimeGrid::new(network, cell, 0.0);
        let walk = grid.sweep(&rewards);
        let size: f64 = rewards.iter().map(|reward| reward.abs()).sum();
        let error = grid.error() + size * ROUNDING;
        Self {
            gauge: network.gauge_index,
            grid,
            bound: (walk + rewards.iter().sum::<f64>() - error) * (1.0 - ROUNDING),
            rewards,
            error,
        }
    }

    /// Takes a beginning, and bounds the feasible sequences that go on with an open coil.
    #[inline]
    pub fn after<'a, const W: usize>(
        &'a self,
        day: &'a Day,
        (open, last): (Set<W>, usize),
        levels: &[[f64; 2]],
        objective: f64,
    ) -> impl Fn(usize) -> f64 + use<'a, W> {
        let (gauge, reading) = (&day.model.gauges[self.gauge], levels[self.gauge][0]);
        let mut so_far = objective - self.error;
        open.for_each(|coil| so_far += self.rewards[coil]);
        move |coil| {
            let step = day.arc(last, coil) + day.model.run_cost[coil] - self.rewards[coil];
            let onward = self.grid.onward(coil, gauge.start(reading, last, coil));
            (so_far + step + onward) * (1.0 - ROUNDING)
        }
    }
}

fn has_room(network: &Network, cell: f64) -> bool {
    let (blocks, reads) = network.size(cell);
    cell.is_normal() && blocks <= MOST_BLOCKS && reads <= MOST_READS
}
