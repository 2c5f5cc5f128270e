//! A feasible sequence crosses each component whole and goes straight on to the next.

use super::articulation::Articulation;
use super::{Graph, Set};

/// What was last found out about a component. A step rarely changes it.
struct Link<const W: usize> {
    articulation: Articulation<W>,
    /// The component after it, and every coil with an arc into that one.
    next: Set<W>,
    feeders: Set<W>,
}

pub(super) struct Chain<const W: usize> {
    /// One for the first component, which is examined at every step, and one for all others.
    links: [Link<W>; 2],
}

impl<const W: usize> Chain<W> {
    pub fn new(size: usize) -> Self {
        let link = |size| Link {
            articulation: Articulation::new(size),
            next: Set::EMPTY,
            feeders: Set::EMPTY,
        };
        Self {
            links: [size; 2].map(link),
        }
    }

    pub fn forget(&mut self) {
        for link in &mut self.links {
            link.articulation.forget();
            link.next = Set::EMPTY;
        }
    }

    /// Whether a path from `entries` might pass the components, from the last down to `lowest`.
    #[inline]
    pub fn is_passable(
        &mut self,
        graph: &Graph<W>,
        sets: &[Set<W>],
        lowest: usize,
        mut entries: Set<W>,
    ) -> bool {
        for index in (lowest..sets.len()).rev() {
            let link = &mut self.links[usize::from(index + 1 < sets.len())];
            let mut exits = sets[index];
            if let Some(&next) = sets[..index].last() {
                if link.next != next {
                    (link.next, link.feeders) = (next, union_of(&graph.predecessors, next));
                }
                exits = exits & link.feeders;
            }
            if !(link.articulation).allows_path(graph, sets[index], entries, exits) {
                return false;
            }
            if index > lowest {
                // A lone coil, as a fixed end is, follows every exit.
                entries = match link.next.has_several() {
                    true => link.next & union_of(&graph.successors, exits),
                    false => link.next,
                };
            }
        }
        true
    }
}

#[inline]
fn union_of<const W: usize>(rows: &[Set<W>], coils: Set<W>) -> Set<W> {
    let mut union = Set::EMPTY;
    coils.for_each(|coil| union |= rows[coil]);
    union
}
