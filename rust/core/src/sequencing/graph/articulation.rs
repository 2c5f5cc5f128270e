//! Whether articulation coils rule out a path through a whole component.

use super::{Graph, Set};

/// A coil on the path of the depth-first search, which ignores the direction of arcs.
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
}

impl<const W: usize> Articulation<W> {
    pub fn new(size: usize) -> Self {
        Self {
            path: Vec::with_capacity(size),
        }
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
        let (Some(root), false) = (entries.first(), exits.is_empty()) else {
            return false;
        };
        if (entries | exits).without(root).is_empty() {
            return component.without(root).is_empty();
        }
        if grows_into_one_block(graph, component, root) {
            return true;
        }
        let enter = |coil, unseen: &mut Set<W>| {
            let earlier = component - *unseen;
            unseen.remove(coil);
            Frame {
                coil,
                earlier,
                reach: neighbours(graph, coil),
                cuts: false,
            }
        };
        self.path.clear();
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
            if !frame.reach.intersects(&parent.earlier) {
                let piece = component - unseen - frame.earlier;
                let rest = (component - piece).without(parent.coil);
                let runs =
                    |from: Set<W>, to: Set<W>| from.intersects(&entries) && to.intersects(&exits);
                // The root's second piece is the rest of its first, not a third part.
                let third = parent.cuts && !(self.path.is_empty() && unseen.is_empty());
                if third || !(rest.is_empty() || runs(piece, rest) || runs(rest, piece)) {
                    return false;
                }
                parent.cuts = true;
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

/// A quick proof that a dense component has no articulation coil: a block stays a block when it
/// takes in a coil with two neighbours in it.
fn grows_into_one_block<const W: usize>(graph: &Graph<W>, component: Set<W>, root: usize) -> bool {
    let mut once = neighbours(graph, root);
    let Some(second) = (once & component).first() else {
        return false;
    };
    let mut swept = Set::only(root);
    let mut block = swept | Set::only(second);
    loop {
        let frontier = (block & component) - swept;
        if frontier.is_empty() {
            return false;
        }
        if frontier.any(|coil| {
            let row = neighbours(graph, coil);
            block |= once & row;
            once |= row;
            component.is_subset(&block)
        }) {
            return true;
        }
        swept |= frontier;
    }
}
