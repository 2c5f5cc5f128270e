//! The graph of allowed transitions, and the surrogate feasibility check on it.

mod articulation;
mod chain;
mod check;
mod components;
mod matching;
mod set;
mod tarjan;
#[cfg(test)]
mod tests;

pub(crate) use check::Check;
pub use check::{Level, Replay, SurrogateCheck};
pub(crate) use matching::Matching;
pub(crate) use set::{Set, listed, with_width};

use super::Problem;
use crate::control::Control;

/// Adjacency rows. No arc enters a fixed start or leaves a fixed end.
pub(crate) struct Graph<const W: usize> {
    pub successors: Vec<Set<W>>,
    pub predecessors: Vec<Set<W>>,
    /// For each coil, itself and those with arcs both ways to it and the same arcs otherwise.
    /// Any path through the coil can go through one of these instead.
    pub twins: Vec<Set<W>>,
    pub start: Option<usize>,
    pub end: Option<usize>,
}

impl<const W: usize> Graph<W> {
    /// None if `control` stops first.
    pub fn new(problem: &Problem, control: &Control) -> Option<Self> {
        let size = problem.size();
        let mut successors = vec![Set::EMPTY; size];
        for from in (0..size).filter(|&from| Some(from) != problem.end) {
            if control.should_stop() {
                return None;
            }
            let mut row = Set::of_finite(problem.row(from));
            if let Some(start) = problem.start {
                row.remove(start);
            }
            successors[from] = row;
        }
        let predecessors = Set::transposed(&successors);
        Some(Self {
            twins: twins(&successors, &predecessors),
            predecessors,
            successors,
            start: problem.start,
            end: problem.end,
        })
    }

    pub fn size(&self) -> usize {
        self.successors.len()
    }
}

fn twins<const W: usize>(successors: &[Set<W>], predecessors: &[Set<W>]) -> Vec<Set<W>> {
    let arcs: Vec<_> = (0..successors.len())
        .map(|coil| [successors, predecessors].map(|rows| rows[coil] | Set::only(coil)))
        .collect();
    let mut coils: Vec<_> = (0..arcs.len()).collect();
    coils.sort_unstable_by_key(|&coil| &arcs[coil]);
    let mut twins = vec![Set::EMPTY; arcs.len()];
    for members in coils.chunk_by(|&one, &other| arcs[one] == arcs[other]) {
        let class = members.iter().copied().collect();
        members.iter().for_each(|&coil| twins[coil] = class);
    }
    twins
}

/// A check of `problem` with its start coil, if any, already placed.
pub fn surrogate_check(problem: &Problem, level: Level) -> Box<dyn SurrogateCheck> {
    fn sized<const W: usize>(problem: &Problem, level: Level) -> Box<dyn SurrogateCheck> {
        let control = Control::unlimited();
        let check = Graph::<W>::new(problem, &control)
            .and_then(|graph| Check::new(graph.into(), level, &control));
        Box::new(check.expect("an unlimited control never stops"))
    }
    with_width!(problem.size(), sized(problem, level))
}
