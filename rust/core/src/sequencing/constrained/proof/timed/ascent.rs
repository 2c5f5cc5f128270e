//! Looks for rewards that give a high bound, by the volume algorithm: each step follows an average
//! of the latest subgradients. It works on a coarse grid, which proves nothing.

use super::super::prices::Prices;
use super::super::tightening::Tightened;
use super::{Network, TimeGrid, TimedBound, has_room};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::record::Record;
use crate::sequencing::graph::Set;

/// Steps are rounded to the nearest cell, so that the errors cancel.
const LEEWAY: f64 = 0.5;
/// Larger rewards would overflow single precision.
const LARGEST_REWARD: f64 = 1e25;
/// The share of the latest walk in the direction.
const NEWEST_SHARE: f64 = 0.1;
/// A step aims at this share of the gap: at first, at most and at least.
const FIRST_STRIDE: f64 = 0.1;
const LONGEST_STRIDE: f64 = 2.0;
const SHORTEST_STRIDE: f64 = 1e-3;
/// The stride grows after a gain, and shrinks after so many failures in a row.
const STRIDE_CHANGE: (f64, f64) = (1.1, 0.8);
const FAILURES_PER_CHANGE: usize = 5;
/// The ascent has settled if so many sweeps closed less than this share of the gap, at a stride
/// below this.
const SWEEPS_PER_REVIEW: usize = 20;
const SETTLED_GAIN: f64 = 0.05;
const SETTLED_STRIDE: f64 = 0.05;
/// A new bound is proved if it closes this share of the gap.
const WORTHWHILE_GAIN: f64 = 0.1;

pub(in super::super) struct Ascent<'a> {
    network: Network<'a>,
    grid: TimeGrid,
    /// The best rewards, and their value on the coarse grid.
    rewards: Vec<f64>,
    value: f64,
    /// How often each coil has lately been missed.
    direction: Vec<f64>,
    stride: f64,
    sweeps: usize,
    failures: usize,
    /// The value at the last review, and when a bound was last proved.
    reviewed: f64,
    proved: f64,
    pub is_settled: bool,
    /// The work that it may still do.
    credit: f64,
}

impl<'a> Ascent<'a> {
    /// Starts from the relaxation's prices. None if the day does not fit a grid.
    pub fn new<const W: usize>(
        day: &'a Day,
        order: &Tightened<W>,
        prices: &Prices<W>,
    ) -> Option<Self> {
        let network = Network::new(day, order)?;
        let cell = network.longest_cell();
        has_room(&network, cell / 2.0).then(|| Self {
            grid: TimeGrid::new(&network, cell, LEEWAY),
            network,
            rewards: (0..day.depot)
                .map(|coil| prices.of_open(Set::only(coil)))
                .collect(),
            value: f64::NEG_INFINITY,
            direction: vec![0.0; day.depot],
            stride: FIRST_STRIDE,
            sweeps: 0,
            failures: 0,
            reviewed: f64::NEG_INFINITY,
            proved: f64::NEG_INFINITY,
            is_settled: false,
            credit: 0.0,
        })
    }

    /// Goes on for about `work`. Returns a bound whenever it settles well above the last one.
    pub fn advance(&mut self, record: &Record, work: u64) -> Option<TimedBound> {
        if !record.value().is_feasible() {
            return None;
        }
        self.credit += work as f64;
        while self.credit > 0.0 && self.stride > SHORTEST_STRIDE && !record.control.should_stop() {
            self.credit -= self.network.size(self.network.longest_cell()).1;
            let target = record.value().objective;
            self.step(target);
            let gap = target - self.value;
            if gap <= 0.0 {
                self.stride = 0.0;
            } else if !self.sweeps.is_multiple_of(SWEEPS_PER_REVIEW)
                && self.stride > SHORTEST_STRIDE
            {
                continue;
            }
            let gain = self.value - std::mem::replace(&mut self.reviewed, self.value);
            self.is_settled = self.stride <= SHORTEST_STRIDE
                || (gain < SETTLED_GAIN * gap && self.stride < SETTLED_STRIDE);
            if self.is_settled {
                self.credit = 0.0;
                if self.value - self.proved > WORTHWHILE_GAIN * gap {
                    self.proved = self.value;
                    return Some(TimedBound::new(&self.network, self.rewards.clone()));
                }
            }
        }
        None
    }

    fn step(&mut self, target: f64) {
        let norm: f64 = self.direction.iter().map(|part| part * part).sum();
        let length = match norm > 0.0 {
            true => (self.stride * (target - self.value) / norm).min(LARGEST_REWARD),
            false => 0.0,
        };
        let moved = |(reward, part): (&f64, &f64)| {
            (reward + length * part).clamp(-LARGEST_REWARD, LARGEST_REWARD)
        };
        let rewards: Vec<f64> = self
            .rewards
            .iter()
            .zip(&self.direction)
            .map(moved)
            .collect();
        let value = self.grid.sweep(&rewards) + rewards.iter().sum::<f64>();
        let mut missed = vec![1.0; rewards.len()];
        self.grid.walk(|coil| missed[coil] -= 1.0);
        let (share, mut agreement) = (if self.sweeps == 0 { 1.0 } else { NEWEST_SHARE }, 0.0);
        for (part, missed) in self.direction.iter_mut().zip(missed) {
            *part += share * (missed - *part);
            agreement += *part * missed;
        }
        self.sweeps += 1;
        if value > self.value {
            (self.rewards, self.value, self.failures) = (rewards, value, 0);
            if agreement > 0.0 {
                self.stride = (self.stride * STRIDE_CHANGE.0).min(LONGEST_STRIDE);
            }
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(FAILURES_PER_CHANGE) {
                self.stride *= STRIDE_CHANGE.1;
            }
        }
    }
}
