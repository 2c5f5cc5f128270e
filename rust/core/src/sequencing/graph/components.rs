//! The strongly connected components of the unplaced coils, kept up as coils leave and return.

use super::tarjan::Tarjan;
use super::{Graph, Set};

/// What removing a coil did: the component at `index` became `parts` components.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub index: usize,
    pub parts: usize,
}

pub(super) struct Components<const W: usize> {
    /// Each comes after all that it leads to. Coils mostly leave the last, so little has to move.
    sets: Vec<Set<W>>,
    tarjan: Tarjan<W>,
}

impl<const W: usize> Components<W> {
    pub fn new(graph: &Graph<W>, coils: Set<W>) -> Self {
        let mut components = Self {
            sets: Vec::with_capacity(graph.size()),
            tarjan: Tarjan::new(graph.size()),
        };
        components.rebuild(graph, coils);
        components
    }

    /// Sinks first, sources last.
    #[inline]
    pub fn sets(&self) -> &[Set<W>] {
        &self.sets
    }

    /// Decomposes from scratch. Earlier splits can no longer be undone.
    pub fn rebuild(&mut self, graph: &Graph<W>, coils: Set<W>) {
        self.sets.clear();
        self.tarjan
            .decompose(&graph.successors, coils, &mut self.sets);
    }

    /// Takes a coil out, which can split only its own component.
    #[inline]
    pub fn remove(&mut self, graph: &Graph<W>, coil: usize) -> Split {
        let index = (self.sets.iter().rposition(|set| set.contains(coil)))
            .expect("the coil is in a component");
        let rest = self.sets[index].without(coil);
        if graph.twins[coil].intersects(&rest) || holds_without(graph, coil, rest) {
            self.sets[index] = rest;
            return Split { index, parts: 1 };
        }
        self.sets.remove(index);
        let others = self.sets.len();
        self.tarjan
            .decompose(&graph.successors, rest, &mut self.sets);
        let parts = self.sets.len() - others;
        if index < others {
            self.sets[index..].rotate_right(parts);
        }
        Split { index, parts }
    }

    /// Undoes the latest removal that still stands.
    #[inline]
    pub fn restore(&mut self, coil: usize, Split { index, parts }: Split) {
        if parts == 1 {
            self.sets[index].insert(coil);
        } else {
            let parts = self.sets.drain(index..index + parts);
            let whole = parts.fold(Set::only(coil), |whole, part| whole | part);
            self.sets.insert(index, whole);
        }
    }

    /// Whether the condensation has one source and one sink. `coils` is the union of all sets.
    pub fn has_one_source_and_sink(&self, graph: &Graph<W>, coils: Set<W>) -> bool {
        let linked = |set: &Set<W>, rows: &[Set<W>]| {
            let others = coils - *set;
            set.any(|coil| rows[coil].intersects(&others))
        };
        (self.sets.windows(2).rev()).all(|pair| {
            linked(&pair[0], &graph.predecessors) && linked(&pair[1], &graph.successors)
        })
    }
}

/// Whether `rest`, a component less `coil`, is still one. It is if every path through the coil can
/// go through some pivot instead, so the sweeps need only cover the coil's own neighbours.
#[inline]
fn holds_without<const W: usize>(graph: &Graph<W>, coil: usize, rest: Set<W>) -> bool {
    let after = graph.successors[coil] & rest;
    let before = graph.predecessors[coil] & rest;
    let Some(pivot) = (after & before).first().or_else(|| after.first()) else {
        return false;
    };
    let (forward, backward) = (&graph.successors[..], &graph.predecessors[..]);
    reaches(forward, backward, pivot, rest, after)
        && reaches(backward, forward, pivot, rest, before)
}

/// Whether paths from `pivot` that stay `within` lead to every one of `goals`.
#[inline]
fn reaches<const W: usize>(
    rows: &[Set<W>],
    reversed: &[Set<W>],
    pivot: usize,
    within: Set<W>,
    goals: Set<W>,
) -> bool {
    let mut swept = Set::only(pivot);
    let mut seen = swept | (rows[pivot] & within);
    while let Some(goal) = (goals - seen).first() {
        // A goal next to what has been seen tends to lead to others like it.
        let coil = if reversed[goal].intersects(&seen) {
            goal
        } else if let Some(coil) = (seen - swept).first() {
            coil
        } else {
            return false;
        };
        swept.insert(coil);
        seen |= swept | (rows[coil] & within);
    }
    true
}
