//! What the search may not undo for a while.

use super::graph::{Graph, Move};
use crate::jobshop::problem::Problem;

/// Larger shops share entries, which at worst forbids a move too many.
const MAX_PAIRS: usize = 1 << 16;

pub struct Memory {
    /// The step from which each mode may be taken again.
    modes: Vec<u32>,
    /// The step from which one operation may go before another again.
    pairs: Vec<u32>,
    stride: usize,
    step: u32,
}

impl Memory {
    pub fn new(problem: &Problem) -> Self {
        let stride = problem.operations() | 1;
        Self {
            modes: vec![0; problem.modes.len()],
            pairs: vec![0; (stride * stride).next_power_of_two().min(MAX_PAIRS)],
            stride,
            step: 0,
        }
    }

    fn pair(&self, first: usize, second: usize) -> usize {
        (first * self.stride + second) & (self.pairs.len() - 1)
    }

    pub fn forbids_mode(&self, mode: usize) -> bool {
        self.modes[mode] > self.step
    }

    pub fn forbids_order(&self, first: usize, second: usize) -> bool {
        self.pairs[self.pair(first, second)] > self.step
    }

    /// Forbids undoing `step`, which is about to be made, for the next `tenure` steps.
    pub fn record(&mut self, graph: &Graph, step: Move, tenure: u32) {
        self.step += 1;
        let operation = step.operation;
        if step.mode != graph.modes[operation] {
            self.modes[graph.modes[operation]] = self.step + tenure;
            return;
        }
        let (from, to) = (graph.positions[operation], step.position);
        for &passed in &graph.sequences[graph.machine(operation)][from.min(to)..=from.max(to)] {
            let undone = if from < to {
                self.pair(operation, passed)
            } else {
                self.pair(passed, operation)
            };
            self.pairs[undone] = self.step + tenure;
        }
    }
}
