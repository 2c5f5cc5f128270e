//! Proofs of infeasibility that can be checked by counting.

use super::separators;
use crate::control::Control;
use crate::sequencing::Problem;
use crate::sequencing::graph::{Graph, Matching, Set, listed, with_width};

/// Unmatched coils compared for the smallest shortage to show. Each takes a search of its own.
const MOST_ROOTS: usize = 64;

/// What an [`Obstacle`] claims. No transition enters a fixed start or leaves a fixed end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Only `others` may follow the one group, and they are too few.
    FewSuccessors,
    /// Only `others` may precede the one group, and they are too few.
    FewPredecessors,
    /// Every route from one group to another passes one of `others`, and they are too few.
    Apart {
        /// So does every route from the start coil to a group.
        from_start: bool,
        /// So does every route from a group to the end coil.
        from_end: bool,
    },
}

/// A reason why no feasible sequence exists.
#[derive(Clone, Debug)]
pub struct Obstacle {
    /// The claim.
    pub shape: Shape,
    /// The coils that cannot all be placed.
    pub groups: Vec<Vec<usize>>,
    /// The coils that they compete for.
    pub others: Vec<usize>,
}

/// The simplest obstacles found before `control` stops the search. Each is a proof by itself.
pub fn obstacles(problem: &Problem, control: &Control) -> Vec<Obstacle> {
    let mut found = Vec::new();
    with_width!(problem.size(), search(problem, &mut found, control));
    found
}

fn search<const W: usize>(
    problem: &Problem,
    found: &mut Vec<Obstacle>,
    control: &Control,
) -> Option<()> {
    let graph = Graph::<W>::new(problem, control)?;
    let sides = [
        (Shape::FewPredecessors, &graph.predecessors, graph.start),
        (Shape::FewSuccessors, &graph.successors, graph.end),
    ];
    let mut shortages = Vec::new();
    for (shape, rows, boundary) in sides {
        let all = Set::all(problem.size());
        let needy = boundary.map_or(all, |coil| all.without(coil));
        // With a free end, one coil needs no neighbour on that side.
        let excess = 1 + usize::from(boundary.is_none());
        let stranded = listed(needy.filter(|coil| rows[coil].is_empty()));
        if stranded.len() >= excess {
            found.push(Obstacle {
                shape,
                groups: vec![stranded],
                others: Vec::new(),
            });
            continue;
        }
        let matching = Matching::largest(rows, needy, control)?;
        let mut roots = matching.unmatched();
        if roots.len() >= excess {
            roots.truncate(MOST_ROOTS);
            roots.sort_by_cached_key(|&root| listed(matching.rivals(rows, &[root]).0).len());
            let (coils, others) = matching.rivals(rows, &roots[..excess]);
            shortages.push(Obstacle {
                shape,
                groups: vec![listed(coils)],
                others: listed(others),
            });
        }
    }
    // A split that is only a stranded coil again would say nothing new.
    let is_new = |split: &Obstacle| {
        let is_told =
            |group: &Vec<usize>| found.iter().any(|told| told.groups[0].contains(&group[0]));
        !split.groups.iter().any(is_told)
    };
    let split = separators::split(&graph, &[], control).filter(is_new);
    found.extend(split);
    if found.is_empty() {
        found.extend(
            shortages
                .into_iter()
                .min_by_key(|shortage| shortage.groups[0].len()),
        );
    }
    if found.is_empty() {
        found.extend(separators::search(
            &graph,
            &super::alike(problem, control)?,
            control,
        ));
    }
    Some(())
}
