//! The cheapest way to give each vertex one arc so that all lead to the depot, by Edmonds' method.

use super::heap::{EMPTY, Heaps};
use crate::sequencing::model::DEPOT;
use crate::sequencing::model::network::Arc;

/// A vertex, or a set of them whose cheapest ways out form a cycle.
#[derive(Clone, Copy)]
pub(super) struct Group {
    /// What leaving it costs beyond leaving the groups inside it.
    pub charge: i64,
    pub parent: u32,
    /// The index of its cheapest way out, if it has any.
    exit: u32,
    heap: u32,
    state: State,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    OnPath,
    Settled,
}

pub(super) struct Arborescence {
    /// The vertices, and then each group after its members. None but the first holds the depot.
    pub groups: Vec<Group>,
    /// The indices of its arcs.
    pub arcs: Vec<usize>,
    /// A chain from each group to the largest that holds it.
    top: Vec<u32>,
    heaps: Heaps,
    /// Each vertex's cheapest arc that was not yet known to lie inside its group, and its cost.
    offers: Vec<(u32, i64)>,
}

/// Arcs sorted by tail, with a toll for entering each vertex.
pub(super) struct Graph<'a> {
    pub arcs: &'a [Arc],
    pub starts: &'a [usize],
    pub tolls: &'a [i64],
}

impl Arborescence {
    pub fn new(vertices: usize) -> Self {
        Self {
            groups: Vec::new(),
            arcs: Vec::new(),
            top: Vec::new(),
            heaps: Heaps::new(vertices),
            offers: vec![(EMPTY, 0); vertices],
        }
    }

    #[inline]
    fn top_of(&mut self, mut group: u32) -> u32 {
        while self.top[group as usize] != group {
            self.top[group as usize] = self.top[self.top[group as usize] as usize];
            group = self.top[group as usize];
        }
        group
    }

    fn add_group(&mut self, heap: u32) -> u32 {
        self.top.push(self.groups.len() as u32);
        self.groups.push(Group {
            charge: 0,
            parent: EMPTY,
            exit: EMPTY,
            heap,
            state: State::Waiting,
        });
        self.groups.len() as u32 - 1
    }

    /// A heap of the vertex's cheapest arc out of `group`, on which `paid` has been charged already.
    fn offer(&mut self, graph: &Graph, vertex: u32, group: u32, paid: i64) -> u32 {
        let mut best = (EMPTY, i64::MAX);
        for index in graph.starts[vertex as usize]..graph.starts[vertex as usize + 1] {
            let arc = &graph.arcs[index];
            let cost = arc.cost + graph.tolls[usize::from(arc.head)];
            if cost < best.1 && self.top_of(arc.head.into()) != group {
                best = (index as u32, cost);
            }
        }
        self.offers[vertex as usize] = best;
        match best.0 {
            EMPTY => EMPTY,
            _ => self.heaps.single(vertex, best.1 - paid),
        }
    }

    /// Charges a group for its cheapest way out, and returns the group to which that leads.
    fn leave(&mut self, graph: &Graph, group: u32) -> Option<u32> {
        let mut root = self.groups[group as usize].heap;
        while root != EMPTY {
            let (exit, cost) = self.offers[root as usize];
            let target = self.top_of(graph.arcs[exit as usize].head.into());
            if target != group {
                let own = &mut self.groups[group as usize];
                (own.charge, own.exit, own.heap) = (self.heaps.level(root), exit, root);
                return Some(target);
            }
            let (paid, rest) = (cost - self.heaps.least(root), self.heaps.pop(root));
            let renewed = self.offer(graph, root, group, paid);
            root = self.heaps.merge(rest, renewed);
        }
        None
    }

    /// Returns its cost. A group that no arc leaves goes without one.
    pub fn solve(&mut self, graph: &Graph) -> i128 {
        let vertices = graph.tolls.len() as u32;
        self.groups.clear();
        self.top.clear();
        (0..vertices).for_each(|_| _ = self.add_group(EMPTY));
        for vertex in 1..vertices {
            self.groups[vertex as usize].heap = self.offer(graph, vertex, vertex, 0);
        }
        self.groups[DEPOT].state = State::Settled;
        let mut path: Vec<u32> = Vec::new();
        for origin in 1..vertices {
            let mut next =
                Some(origin).filter(|_| self.groups[origin as usize].state == State::Waiting);
            while let Some(mut group) = next {
                match self.groups[group as usize].state {
                    State::Settled => break,
                    State::OnPath => group = self.contract(&mut path, group),
                    State::Waiting => {}
                }
                self.groups[group as usize].state = State::OnPath;
                path.push(group);
                next = self.leave(graph, group);
            }
            (path.drain(..)).for_each(|group| self.groups[group as usize].state = State::Settled);
        }
        self.expand(graph);
        self.groups
            .iter()
            .map(|group| i128::from(group.charge))
            .sum()
    }

    /// Makes one group of the path from `first` on.
    fn contract(&mut self, path: &mut Vec<u32>, first: u32) -> u32 {
        let (merged, mut heap) = (self.add_group(EMPTY), EMPTY);
        while let Some(member) = path.pop() {
            (
                self.groups[member as usize].parent,
                self.top[member as usize],
            ) = (merged, merged);
            heap = self.heaps.merge(heap, self.groups[member as usize].heap);
            if member == first {
                break;
            }
        }
        self.groups[merged as usize].heap = heap;
        merged
    }

    /// A group's way out also serves every smaller group that holds its tail.
    fn expand(&mut self, graph: &Graph) {
        self.arcs.clear();
        for group in (0..self.groups.len()).rev() {
            let exit = self.groups[group].exit as usize;
            let Some(arc) = graph.arcs.get(exit) else {
                continue;
            };
            self.arcs.push(exit);
            let mut inner = usize::from(arc.tail);
            while inner != group {
                self.groups[inner].exit = EMPTY;
                inner = self.groups[inner].parent as usize;
            }
        }
    }
}

/// Tells what the groups of several vertices charge an arc for leaving them.
pub(super) struct Charges {
    /// For each vertex, the charges of all such groups that hold it.
    pub around: Vec<i64>,
    /// Each vertex's place in an order in which every group is one stretch.
    place: Vec<usize>,
    /// `shared[k][p]` is what the groups charge that hold all of the places `p..=p + 2^k`.
    shared: Vec<Vec<i64>>,
    /// What all of them charge together.
    pub total: i128,
}

impl Charges {
    pub fn new(groups: &[Group], vertices: usize) -> Self {
        let mut sizes = vec![0; groups.len()];
        for (index, group) in groups.iter().enumerate() {
            sizes[index] += usize::from(index < vertices);
            if group.parent != EMPTY {
                sizes[group.parent as usize] += sizes[index];
            }
        }
        let (mut around, mut place) = (vec![0; groups.len()], vec![0; groups.len()]);
        let (mut between, mut unplaced, mut total) = (vec![0; vertices], 0, 0);
        for (index, group) in groups.iter().enumerate().rev() {
            let parent = group.parent as usize;
            let above = around.get(parent).copied().unwrap_or(0);
            let own = if index < vertices {
                0
            } else {
                group.charge.max(0)
            };
            (around[index], total) = (above + own, total + i128::from(own));
            let next = place.get_mut(parent).unwrap_or(&mut unplaced);
            let begin = std::mem::replace(next, *next + sizes[index]);
            place[index] = begin;
            // The last member's border is also its parent's, which has been set lower before.
            let border = &mut between[begin + sizes[index] - 1];
            if *border == 0 {
                *border = above + 1;
            }
        }
        let mut shared = vec![
            between
                .iter()
                .map(|border| border - 1)
                .collect::<Vec<i64>>(),
        ];
        for step in (0..vertices.ilog2()).map(|level| 1 << level) {
            let last = &shared[shared.len() - 1];
            shared.push((last.iter().zip(&last[step..]).map(|(a, b)| *a.min(b))).collect());
        }
        Self {
            around,
            place,
            shared,
            total,
        }
    }

    /// The charges of the groups that hold the tail but not the head, which must differ.
    #[inline]
    pub fn of(&self, tail: usize, head: usize) -> i64 {
        let (a, b) = (self.place[tail], self.place[head]);
        let level = a.abs_diff(b).ilog2();
        let shared = &self.shared[level as usize];
        self.around[tail] - shared[a.min(b)].min(shared[a.max(b) - (1 << level)])
    }
}
