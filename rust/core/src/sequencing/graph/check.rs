//! The surrogate feasibility check of Álvarez-García et al. (2024), and a stronger one.
//!
//! Closing the remaining graph with an arc from the end to a candidate makes it strongly connected
//! exactly when its condensation has one source, which holds the candidate, and one sink. So the
//! first level is a look-up, and the second is the first level of the state after the candidate.

use std::sync::Arc;

use super::chain::Chain;
use super::components::{Components, Split};
use super::matching::Matching;
use super::{Graph, Set};
use crate::control::Control;

/// How far a check sees. No level rejects a coil from which the sequence can be completed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Algorithms 2 and 3 of the paper.
    Paper,
    /// Also: components form a chain, coils have successors of their own, articulation coils.
    Strong,
}

/// How recorded constructions are replayed.
#[derive(Clone, Copy, Debug)]
pub struct Replay {
    /// False asks the first level alone.
    pub look_ahead: bool,
    /// False analyses the remaining graph from scratch at every step.
    pub incremental: bool,
}

/// A sequence under construction, which says what may come next. No step allocates.
pub trait SurrogateCheck: Send + Sync {
    /// The coils placed so far.
    fn sequence(&self) -> &[usize];
    /// Whether `coil` is unplaced, and is not a fixed end while others are.
    fn can_place(&self, coil: usize) -> bool;
    /// Whether `coil` may follow the last one and the rest may still be completed.
    fn accepts(&mut self, coil: usize) -> bool;
    /// Places a coil for which `can_place` holds, accepted or not.
    fn push(&mut self, coil: usize);
    /// Takes the last coil back, unless it is the fixed start.
    fn pop(&mut self) -> Option<usize>;
    /// The strongly connected components of the unplaced coils, in topological order.
    fn components(&self) -> Vec<Vec<usize>>;
    /// Checks and places each coil in turn, then takes all back. Fails with the position of the
    /// first coil that cannot be placed.
    fn replay(&mut self, coils: &[usize], how: Replay, verdicts: &mut [bool]) -> Result<(), usize>;
}

/// What is known of the unplaced coils.
#[derive(Clone, Copy)]
struct Outlook {
    one_source_and_sink: bool,
    /// Every component was found passable, so the next step need only look at those it changes.
    passable: bool,
}

pub(crate) struct Check<const W: usize> {
    graph: Arc<Graph<W>>,
    level: Level,
    sequence: Vec<usize>,
    unplaced: Set<W>,
    components: Components<W>,
    outlook: Outlook,
    /// For each push, what it split and the outlook before it.
    undo: Vec<(Split, Outlook)>,
    matching: Matching<W>,
    chain: Chain<W>,
}

impl<const W: usize> Check<W> {
    /// None if `control` stops first.
    pub fn new(graph: Arc<Graph<W>>, level: Level, control: &Control) -> Option<Self> {
        let size = graph.size();
        let unplaced = Set::all(size) - graph.start.into_iter().collect();
        let components = Components::new(&graph, unplaced);
        let mut sequence = Vec::with_capacity(size);
        sequence.extend(graph.start);
        let mut check = Self {
            level,
            sequence,
            unplaced,
            outlook: Outlook {
                one_source_and_sink: components.has_one_source_and_sink(&graph, unplaced),
                passable: false,
            },
            components,
            undo: Vec::with_capacity(size),
            matching: Matching::new(size),
            chain: Chain::new(size),
            graph,
        };
        if level == Level::Strong {
            check.clear_matching();
            while check.matching.augment(&check.graph.successors, unplaced) {
                if control.should_stop() {
                    return None;
                }
            }
        }
        Some(check)
    }

    /// The coils that pass the first level: Algorithm 3, for all at once.
    #[inline]
    pub fn first_level(&self) -> Set<W> {
        let source = match self.components.sets().last() {
            Some(&source) if self.outlook.one_source_and_sink => source,
            _ => return Set::EMPTY,
        };
        match self.sequence.last() {
            Some(&last) => source & self.graph.successors[last],
            None => source,
        }
    }

    /// A superset of the coils that will be accepted.
    #[inline]
    pub fn hopeful(&self) -> Set<W> {
        if !self.is_exempt() {
            return self.first_level();
        }
        let last = self.sequence.last();
        let adjacent = last.map_or(self.unplaced, |&last| self.graph.successors[last]);
        (adjacent & self.unplaced).filter(|coil| self.can_place(coil))
    }

    /// Algorithm 2 asks only for adjacency once no more than a coil and the end remain.
    #[inline]
    fn is_exempt(&self) -> bool {
        let left = self.graph.size() - self.sequence.len();
        left == 1 || (left == 2 && self.level == Level::Paper && self.graph.end.is_some())
    }

    /// Places one of the `hopeful` coils if it is accepted.
    #[inline]
    pub fn try_push(&mut self, coil: usize) -> bool {
        let exempt = self.is_exempt();
        self.push(coil);
        let accepted = exempt || self.looks_completable();
        if !accepted {
            self.pop();
        }
        accepted
    }

    /// Takes back every coil but a fixed start.
    pub fn reset(&mut self) {
        while self.pop().is_some() {}
    }

    #[inline]
    fn looks_completable(&mut self) -> bool {
        !self.first_level().is_empty()
            && (self.level == Level::Paper
                || (self.matching.complete(&self.graph, self.unplaced) && self.is_passable()))
    }

    /// Looks only at the components that the last step changed, if the others have passed.
    fn is_passable(&mut self) -> bool {
        let (graph, sets) = (&*self.graph, self.components.sets());
        let lowest = match (self.undo.last(), self.sequence.last()) {
            (Some((split, before)), Some(&coil)) if before.passable && split.index > 0 => {
                let fed_next = graph.successors[coil].intersects(&sets[split.index - 1]);
                split.index - usize::from(split.parts != 1 || fed_next)
            }
            _ => 0,
        };
        let entries = self.first_level();
        self.outlook.passable = self.chain.is_passable(graph, sets, lowest, entries);
        self.outlook.passable
    }

    fn clear_matching(&mut self) {
        let tails = self.unplaced | self.sequence.last().copied().into_iter().collect();
        let tails = tails - self.graph.end.into_iter().collect();
        self.matching.clear(tails, self.unplaced);
    }

    /// Forgets all that earlier steps found.
    fn analyse_from_scratch(&mut self) {
        self.components.rebuild(&self.graph, self.unplaced);
        self.outlook = Outlook {
            one_source_and_sink: (self.components)
                .has_one_source_and_sink(&self.graph, self.unplaced),
            passable: false,
        };
        if self.level == Level::Strong {
            self.clear_matching();
            self.chain.forget();
        }
    }

    /// A check in the same place, with no past to undo.
    fn fork(&self) -> Self {
        let size = self.graph.size();
        let mut sequence = Vec::with_capacity(size);
        sequence.extend(&self.sequence);
        Self {
            graph: Arc::clone(&self.graph),
            components: Components::new(&self.graph, self.unplaced),
            sequence,
            undo: Vec::with_capacity(size),
            matching: self.matching.clone(),
            chain: Chain::new(size),
            ..*self
        }
    }

    fn replay_step(&mut self, coil: usize, how: Replay) -> bool {
        let (exempt, hopeful) = match how.look_ahead {
            true => (self.is_exempt(), self.hopeful().contains(coil)),
            false => (true, self.first_level().contains(coil)),
        };
        if how.incremental {
            self.push(coil);
        } else {
            self.sequence.push(coil);
            self.unplaced.remove(coil);
            self.analyse_from_scratch();
        }
        hopeful && (exempt || self.looks_completable())
    }

    fn replay_here(
        &mut self,
        coils: &[usize],
        how: Replay,
        verdicts: &mut [bool],
    ) -> Option<usize> {
        (0..coils.len()).find(|&position| {
            let placeable = self.can_place(coils[position]);
            verdicts[position] = placeable && self.replay_step(coils[position], how);
            !placeable
        })
    }
}

impl<const W: usize> SurrogateCheck for Check<W> {
    fn sequence(&self) -> &[usize] {
        &self.sequence
    }

    #[inline]
    fn can_place(&self, coil: usize) -> bool {
        let size = self.graph.size();
        coil < size
            && self.unplaced.contains(coil)
            && (Some(coil) != self.graph.end || self.sequence.len() + 1 == size)
    }

    fn accepts(&mut self, coil: usize) -> bool {
        let accepted = self.can_place(coil) && self.hopeful().contains(coil) && self.try_push(coil);
        if accepted {
            self.pop();
        }
        accepted
    }

    #[inline]
    fn push(&mut self, coil: usize) {
        debug_assert!(self.can_place(coil));
        let graph = &*self.graph;
        if self.level == Level::Strong {
            self.matching.place(self.sequence.last().copied(), coil);
        }
        self.sequence.push(coil);
        self.unplaced.remove(coil);
        let split = self.components.remove(graph, coil);
        self.undo.push((split, self.outlook));
        self.outlook.passable = false;
        let same_condensation = split.parts == 1 && {
            let others = self.unplaced - self.components.sets()[split.index];
            !(graph.successors[coil] | graph.predecessors[coil]).intersects(&others)
        };
        if !same_condensation {
            self.outlook.one_source_and_sink =
                (self.components).has_one_source_and_sink(graph, self.unplaced);
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        let (split, outlook) = self.undo.pop()?;
        let coil = self.sequence.pop()?;
        self.outlook = outlook;
        self.unplaced.insert(coil);
        self.components.restore(coil, split);
        if self.level == Level::Strong {
            let last = self.sequence.last().copied();
            self.matching.unplace(&self.graph, last, coil);
        }
        Some(coil)
    }

    fn components(&self) -> Vec<Vec<usize>> {
        let members = |set: &Set<W>| {
            let mut coils = Vec::new();
            set.for_each(|coil| coils.push(coil));
            coils
        };
        self.components.sets().iter().rev().map(members).collect()
    }

    fn replay(&mut self, coils: &[usize], how: Replay, verdicts: &mut [bool]) -> Result<(), usize> {
        let failure = if how.incremental {
            let placed = self.sequence.len();
            let failure = self.replay_here(coils, how, verdicts);
            while self.sequence.len() > placed {
                self.pop();
            }
            failure
        } else {
            self.fork().replay_here(coils, how, verdicts)
        };
        failure.map_or(Ok(()), Err)
    }
}
