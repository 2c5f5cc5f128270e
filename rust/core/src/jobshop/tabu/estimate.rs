//! What the search needs to know about a criterion: which operations matter, and what a changed
//! path would do to it.

use super::graph::Graph;
use crate::jobshop::problem::Time;
use crate::random::Rng;

/// The lengths of the longest paths to one or several ends.
pub trait Path: Copy {
    fn longer(self, other: Self) -> Self;
    fn plus(self, time: Time) -> Self;
    /// Whether `other` is nowhere longer.
    fn covers(self, other: Self) -> bool;

    /// Lengthened by whatever follows from one machine working for this long.
    fn with_busy_machine(self, _load: Time) -> Self {
        self
    }
}

/// The shifts worth trying in one direction: past `nearest` to `farthest` operations.
#[derive(Clone, Copy, Default)]
pub struct Shifts {
    pub nearest: usize,
    pub farthest: usize,
}

/// An operation worth moving.
#[derive(Clone, Copy, Default)]
pub struct Candidate {
    pub operation: usize,
    /// False if only the workloads can gain from its move.
    pub critical: bool,
    pub earlier: Shifts,
    pub later: Shifts,
}

pub trait Estimator {
    type Path: Path;

    /// Takes note of a changed graph, and lists the operations that delay the criterion.
    fn survey(&mut self, graph: &Graph, rng: &mut Rng, candidates: &mut Vec<Candidate>);

    /// The longest paths from the start of `operation`.
    fn tail(&self, graph: &Graph, operation: usize) -> Self::Path;

    /// The longest paths from the end of `operation` that go on within its job.
    fn job_tail(&self, graph: &Graph, operation: usize) -> Self::Path;

    /// The paths that a move of this candidate leaves as they are.
    fn untouched(&self, graph: &Graph, candidate: &Candidate) -> Self::Path;

    /// The criterion, if `longest` were the longest paths.
    fn criterion(&self, longest: Self::Path) -> f64;
}
