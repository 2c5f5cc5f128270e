//! Estimates for the makespan, along one critical path.

use super::estimate::{Candidate, Estimator, Path, Shifts};
use super::graph::Graph;
use crate::jobshop::problem::Time;
use crate::random::Rng;

impl Path for Time {
    fn longer(self, other: Self) -> Self {
        self.max(other)
    }

    fn plus(self, time: Time) -> Self {
        self + time
    }

    fn covers(self, other: Self) -> bool {
        self >= other
    }

    fn with_busy_machine(self, load: Time) -> Self {
        self.max(load)
    }
}

#[derive(Default)]
pub struct Makespan {
    makespan: Time,
}

impl Estimator for Makespan {
    type Path = Time;

    fn survey(&mut self, graph: &Graph, rng: &mut Rng, candidates: &mut Vec<Candidate>) {
        self.makespan = graph.completions().max().unwrap_or(0);
        let (mut operation, mut ties) = (graph.none, 0);
        for (job, end) in graph.completions().enumerate() {
            if end == self.makespan {
                ties += 1;
                if rng.u32(..ties) == 0 {
                    operation = graph.problem.last_of(job);
                }
            }
        }
        let mut block_length = 0;
        while operation != graph.none {
            block_length += 1;
            let node = &graph.nodes[operation];
            let delays =
                |other: usize| other != graph.none && graph.nodes[other].end == node.start();
            let by_job = delays(node.job_previous);
            if delays(node.machine_previous) && (!by_job || rng.bool()) {
                operation = node.machine_previous;
            } else {
                let sequence = &graph.sequences[graph.machine(operation)];
                let block = &sequence[graph.positions[operation]..][..block_length];
                list_block(block, by_job, !candidates.is_empty(), candidates);
                block_length = 0;
                operation = if by_job {
                    node.job_previous
                } else {
                    graph.none
                };
            }
        }
    }

    fn tail(&self, graph: &Graph, operation: usize) -> Time {
        graph.nodes[operation].tail
    }

    fn job_tail(&self, graph: &Graph, operation: usize) -> Time {
        graph.nodes[graph.nodes[operation].job_next].tail
    }

    fn untouched(&self, _: &Graph, candidate: &Candidate) -> Time {
        if candidate.critical { 0 } else { self.makespan }
    }

    fn criterion(&self, longest: Time) -> f64 {
        longest as f64
    }
}

/// Reordering a run of critical operations on one machine helps only if it changes the operation
/// by which the path enters from another machine, or the one by which it leaves.
fn list_block(block: &[usize], entered: bool, left: bool, candidates: &mut Vec<Candidate>) {
    let shifts = |room: usize, frees_own_end: bool, takes_far_end: bool| Shifts {
        nearest: if frees_own_end { 1 } else { room },
        farthest: if frees_own_end || takes_far_end {
            room
        } else {
            0
        },
    };
    for (before, &operation) in block.iter().enumerate() {
        let after = block.len() - 1 - before;
        candidates.push(Candidate {
            operation,
            critical: true,
            earlier: shifts(before, after == 0 && left, entered),
            later: shifts(after, before == 0 && entered, left),
        });
    }
}
