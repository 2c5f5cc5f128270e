//! Whether articulation coils rule out a path through a whole component.
//!
//! Directions of arcs are ignored here. A block is a set of coils that no single coil can part.

use super::{Graph, Set};

/// A coil on the path of the depth-first search.
#[derive(Clone, Copy)]
struct Frame<const W: usize> {
    coil: usize,
    /// The coils found before this one.
    earlier: Set<W>,
    /// The neighbours of the coil's subtree.
    reach: Set<W>,
    /// Whether removing the coil is known to cut off a piece.
    cuts: bool,
}

pub(super) struct Articulation<const W: usize> {
    path: Vec<Frame<W>>,
    /// The component last examined. The next is usually the same less one coil.
    known: Set<W>,
    /// Its articulation coils, each with one of the two sides that it parts.
    cuts: Vec<(usize, Set<W>)>,
}

impl<const W: usize> Articulation<W> {
    pub fn new(size: usize) -> Self {
        Self {
            path: Vec::with_capacity(size),
            known: Set::EMPTY,
            cuts: Vec::with_capacity(size),
        }
    }

    pub fn forget(&mut self) {
        self.known = Set::EMPTY;
    }

    /// False if no path can begin in `entries`, visit all of `component` and finish in `exits`.
    ///
    /// A path passes an articulation coil once. So that coil may part the component in two and no
    /// more, with an entry on one side and an exit on the other.
    pub fn allows_path(
        &mut self,
        graph: &Graph<W>,
        component: Set<W>,
        entries: Set<W>,
        exits: Set<W>,
    ) -> bool {
        let (Some(entry), false) = (entries.first(), exits.is_empty()) else {
            return false;
        };
        if (entries | exits).without(entry).is_empty() {
            return component.without(entry).is_empty();
        }
        if !self.cuts_hold_for(graph, component) {
            self.forget();
            if !self.find_cuts(graph, component, entry) {
                return false;
            }
            self.known = component;
        }
        let runs = |from: Set<W>, to: Set<W>| from.intersects(&entries) && to.intersects(&exits);
        let allowed = self.cuts.iter().all(|&(coil, side)| {
            let (one, other) = (component & side, (component - side).without(coil));
            let parts = component.contains(coil) && !one.is_empty() && !other.is_empty();
            !parts || runs(one, other) || runs(other, one)
        });
        // After a refusal the coil comes back, and another one leaves.
        if allowed {
            self.known = component;
        }
        allowed
    }

    /// Coils that have left make no new articulation coil if their neighbours lie in one block.
    /// Two twins that stay see to that.
    fn cuts_hold_for(&self, graph: &Graph<W>, component: Set<W>) -> bool {
        component.is_subset(&self.known) && {
            let mut touched = Set::EMPTY;
            (self.known - component).for_each(|coil| {
                if !(graph.twins[coil] & component).has_several() {
                    touched |= neighbours(graph, coil);
                }
            });
            lie_in_one_block(graph, component, touched & component)
        }
    }

    /// Hopcroft and Tarjan's search. False if some coil parts the component in three or more.
    /// Twins are entered as one coil, which parts nothing.
    fn find_cuts(&mut self, graph: &Graph<W>, component: Set<W>, root: usize) -> bool {
        let enter = |coil, unseen: &mut Set<W>| {
            let earlier = component - *unseen;
            *unseen = *unseen - graph.twins[coil];
            Frame {
                coil,
                earlier,
                reach: neighbours(graph, coil),
                cuts: false,
            }
        };
        self.path.clear();
        self.cuts.clear();
        let mut unseen = component;
        let mut frame = enter(root, &mut unseen);
        loop {
            if let Some(child) = (neighbours(graph, frame.coil) & unseen).first() {
                self.path.push(frame);
                frame = enter(child, &mut unseen);
                continue;
            }
            let Some(mut parent) = self.path.pop() else {
                return true;
            };
            // The root's last subtree is the other side of its cut, if it has one.
            let is_last = self.path.is_empty() && unseen.is_empty();
            let cuts_off = !is_last && !frame.reach.intersects(&parent.earlier);
            if cuts_off && !(graph.twins[parent.coil] & component).has_several() {
                if parent.cuts {
                    return false;
                }
                parent.cuts = true;
                self.cuts
                    .push((parent.coil, component - unseen - frame.earlier));
            }
            parent.reach |= frame.reach;
            frame = parent;
        }
    }
}

#[inline]
fn neighbours<const W: usize>(graph: &Graph<W>, coil: usize) -> Set<W> {
    graph.successors[coil] | graph.predecessors[coil]
}

/// A quick proof, which may fail though the claim is true. It grows a block from one arc: a block
/// stays a block when it takes in a coil with two neighbours in it.
fn lie_in_one_block<const W: usize>(graph: &Graph<W>, within: Set<W>, coils: Set<W>) -> bool {
    let Some(first) = coils.first() else {
        return true;
    };
    let mut once = neighbours(graph, first);
    let Some(second) = (once & coils).first() else {
        return coils.without(first).is_empty();
    };
    let mut swept = Set::only(first);
    let mut block = swept | Set::only(second);
    let mut next = second;
    loop {
        let row = neighbours(graph, next);
        block |= once & row & within;
        once |= row;
        swept.insert(next);
        let Some(missing) = (coils - block).first() else {
            return true;
        };
        // A missing coil that can join tends to bring in others like it.
        next = if (neighbours(graph, missing) & block).has_several() {
            block.insert(missing);
            missing
        } else if let Some(member) = (block - swept).first() {
            member
        } else {
            return false;
        };
    }
}
