//! Estimates for the weighted sum of completion times, along every job's critical path.

use std::array;

use super::estimate::{Candidate, Estimator, Path, Shifts};
use super::graph::Graph;
use crate::jobshop::problem::Time;
use crate::random::Rng;

/// Finite, so that a weight of zero cancels it.
const NO_PATH: f32 = -1e20;
/// The share of a path's length that a few roundings in single precision may lose.
const SINGLE_PRECISION: f32 = 1e-6;

/// For each lane, the longest path to the end of its job, less that job's present completion
/// time: a whole path gives the job's delay. If lanes are short, jobs that end close together
/// share one. Single precision lets the lanes run in parallel, and is enough to rank moves.
#[derive(Clone, Copy)]
pub struct Delays<const LANES: usize>([f32; LANES]);

impl<const LANES: usize> Path for Delays<LANES> {
    #[inline(always)]
    fn longer(mut self, other: Self) -> Self {
        for (own, other) in self.0.iter_mut().zip(other.0) {
            // Unlike `f32::max`, this is one vector instruction.
            *own = if *own > other { *own } else { other };
        }
        self
    }

    #[inline(always)]
    fn plus(mut self, time: Time) -> Self {
        self.0.iter_mut().for_each(|own| *own += time as f32);
        self
    }

    #[inline(always)]
    fn covers(self, other: Self) -> bool {
        self.0.iter().zip(other.0).all(|(&own, other)| own >= other)
    }
}

pub struct Completion<const LANES: usize> {
    /// Indexed by operation; then one entry for no operation, and one for the end of each job.
    tails: Vec<Delays<LANES>>,
    /// The entry of `tails` that follows each operation in its job.
    followers: Vec<usize>,
    weights: [f32; LANES],
    jobs_by_end: Vec<usize>,
    is_critical: Vec<bool>,
    value: f64,
}

impl<const LANES: usize> Completion<LANES> {
    pub fn new(graph: &Graph) -> Self {
        let problem = graph.problem;
        let mut followers: Vec<usize> = (1..=graph.none).collect();
        for job in 0..problem.jobs() {
            followers[problem.last_of(job)] = graph.none + 1 + job;
        }
        Self {
            tails: vec![Delays([NO_PATH; LANES]); graph.none + 1 + problem.jobs()],
            followers,
            weights: [0.0; LANES],
            jobs_by_end: (0..problem.jobs()).collect(),
            is_critical: vec![false; graph.none + 1],
            value: 0.0,
        }
    }

    fn update_tails(&mut self, graph: &Graph) {
        let problem = graph.problem;
        let end = |job| graph.nodes[problem.last_of(job)].end;
        if problem.jobs() > LANES {
            self.jobs_by_end.sort_by_key(|&job| end(job));
        }
        self.weights = [0.0; LANES];
        for (index, &job) in self.jobs_by_end.iter().enumerate() {
            let lane = index * LANES / problem.jobs();
            self.weights[lane] += problem.priorities[job] as f32;
            let finish = &mut self.tails[graph.none + 1 + job];
            *finish = Delays([NO_PATH; LANES]);
            finish.0[lane] = -end(job) as f32;
        }
        for &operation in graph.order.iter().rev() {
            let node = &graph.nodes[operation];
            let rest = self
                .job_tail(graph, operation)
                .longer(self.tails[node.machine_next]);
            self.tails[operation] = rest.plus(node.duration);
        }
    }
}

impl<const LANES: usize> Estimator for Completion<LANES> {
    type Path = Delays<LANES>;

    fn survey(&mut self, graph: &Graph, _: &mut Rng, candidates: &mut Vec<Candidate>) {
        let problem = graph.problem;
        self.value = problem.criterion_value(graph.completions());
        self.update_tails(graph);
        self.is_critical.fill(false);
        for job in 0..problem.jobs() {
            self.is_critical[problem.last_of(job)] = problem.priorities[job] > 0.0;
        }
        for &operation in graph.order.iter().rev() {
            let node = &graph.nodes[operation];
            for other in [node.job_previous, node.machine_previous] {
                self.is_critical[other] |=
                    self.is_critical[operation] && graph.nodes[other].end == node.start();
            }
        }
        let delays = |&a: &usize, &b: &usize| {
            self.is_critical[b] && graph.nodes[a].end == graph.nodes[b].start()
        };
        let blocks = graph.sequences.iter().flat_map(|s| s.chunk_by(delays));
        for block in blocks.filter(|block| self.is_critical[block[0]]) {
            let up_to = |farthest| Shifts {
                nearest: 1,
                farthest,
            };
            candidates.extend(
                block
                    .iter()
                    .enumerate()
                    .map(|(index, &operation)| Candidate {
                        operation,
                        critical: true,
                        earlier: up_to(index),
                        later: up_to(block.len() - 1 - index),
                    }),
            );
        }
    }

    #[inline(always)]
    fn tail(&self, _: &Graph, operation: usize) -> Self::Path {
        self.tails[operation]
    }

    #[inline(always)]
    fn job_tail(&self, _: &Graph, operation: usize) -> Self::Path {
        self.tails[self.followers[operation]]
    }

    /// A job that the candidate does not delay ends no sooner for its move.
    fn untouched(&self, graph: &Graph, candidate: &Candidate) -> Self::Path {
        let start = graph.nodes[candidate.operation].start();
        let through = self.tails[candidate.operation].plus(start);
        let rounding = 0.5 + SINGLE_PRECISION * start as f32;
        Delays(array::from_fn(|lane| {
            let delayed = through.0[lane] > -rounding;
            if delayed { NO_PATH } else { 0.0 }
        }))
    }

    #[inline(always)]
    fn criterion(&self, longest: Self::Path) -> f64 {
        // Four running sums, because the compiler may not reorder a single one into vectors.
        let mut sums = [0.0; 4];
        for (delays, weights) in longest.0.chunks_exact(4).zip(self.weights.chunks_exact(4)) {
            for lane in 0..4 {
                sums[lane] += delays[lane] * weights[lane];
            }
        }
        self.value + f64::from(sums.iter().sum::<f32>())
    }
}
