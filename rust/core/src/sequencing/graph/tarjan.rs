//! Tarjan's strongly connected components, without recursion and without visiting single arcs.

use super::Set;

/// A coil on the path of the depth-first search.
#[derive(Clone, Copy)]
struct Frame<const W: usize> {
    coil: usize,
    /// Tarjan's stack when the coil was found.
    below: Set<W>,
    /// Where the arcs of the coil's subtree lead. Meeting `below` is "low link less than index".
    reach: Set<W>,
}

pub(super) struct Tarjan<const W: usize> {
    path: Vec<Frame<W>>,
}

impl<const W: usize> Tarjan<W> {
    pub fn new(size: usize) -> Self {
        Self {
            path: Vec::with_capacity(size),
        }
    }

    /// Appends the components of the graph on `coils`, each after all those that it leads to.
    pub fn decompose(&mut self, successors: &[Set<W>], coils: Set<W>, found: &mut Vec<Set<W>>) {
        let mut unseen = coils;
        let mut stack = Set::EMPTY;
        let enter = |coil: usize, unseen: &mut Set<W>, stack: &mut Set<W>| {
            let below = *stack;
            unseen.remove(coil);
            stack.insert(coil);
            let reach = successors[coil];
            Frame { coil, below, reach }
        };
        while let Some(root) = unseen.first() {
            let mut frame = enter(root, &mut unseen, &mut stack);
            loop {
                if let Some(child) = (successors[frame.coil] & unseen).first() {
                    self.path.push(frame);
                    frame = enter(child, &mut unseen, &mut stack);
                    continue;
                }
                if !frame.reach.intersects(&frame.below) {
                    found.push(stack - frame.below);
                    stack = frame.below;
                }
                let Some(mut parent) = self.path.pop() else {
                    break;
                };
                parent.reach |= frame.reach;
                frame = parent;
            }
        }
    }
}
