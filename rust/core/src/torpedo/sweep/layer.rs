//! The states of the sweep between two events, and their pruning.

use super::cuts::Pending;
use super::held::Held;

/// Loads of one sulfur level that no later demand or cut tells apart. They come no earlier than
/// load `first`, which stands for their time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Class {
    pub sulfur: u8,
    pub first: u32,
}

/// Desulfurization time, then crowding: among equals, fewer waiting loads are easier to time.
pub type Cost = (i64, i64);

#[derive(Clone, Copy, Debug)]
pub struct State {
    pub held: Held,
    /// Index into the layer's `pending`.
    pub pending: u32,
    pub cost: Cost,
    /// Where the state came from.
    pub parent: u32,
    pub decision: u32,
}

#[derive(Clone)]
pub struct Layer {
    /// In rising order.
    pub classes: Vec<Class>,
    /// The loads at which cuts divide the classes, in rising order.
    pub boundaries: Vec<u32>,
    /// The first entry is always empty.
    pub pending: Vec<Pending>,
    pub states: Vec<State>,
}

impl Layer {
    pub fn initial() -> Self {
        let state = State {
            held: Held::default(),
            pending: 0,
            cost: (0, 0),
            parent: 0,
            decision: 0,
        };
        Self {
            classes: Vec::new(),
            boundaries: Vec::new(),
            pending: vec![Pending::new()],
            states: vec![state],
        }
    }

    /// Puts the states in a fixed order and takes the least cost off all, which it returns.
    pub fn normalise(&mut self) -> i64 {
        let pending = &self.pending;
        (self.states).sort_unstable_by_key(|state| (state.held, &pending[state.pending as usize]));
        let least = self.states.iter().map(|s| s.cost).min().unwrap_or_default();
        for state in &mut self.states {
            state.cost = (state.cost.0 - least.0, state.cost.1 - least.1);
        }
        least.0
    }

    /// Whether two normalised layers have the same future.
    pub fn is_like(&self, other: &Self) -> bool {
        self.classes == other.classes
            && self.boundaries == other.boundaries
            && self.essence().eq(other.essence())
    }

    fn essence(&self) -> impl Iterator<Item = (Held, Cost, &Pending)> {
        (self.states.iter()).map(|s| (s.held, s.cost, &self.pending[s.pending as usize]))
    }

    /// Keeps the `width` most promising states. Each number of held loads gets its turn, since the
    /// cost so far says nothing of how many will be needed.
    pub fn narrow(&mut self, width: usize, level_time: i64) {
        let classes = &self.classes;
        self.states.sort_by_cached_key(|state| {
            let sulfur: i64 = state
                .held
                .iter()
                .map(|c| i64::from(classes[c].sulfur))
                .sum();
            (2 * state.cost.0 + sulfur * level_time, state.cost.1)
        });
        let mut seen = [0u32; Held::MAX_LOADS + 1];
        self.states.sort_by_cached_key(|state| {
            seen[state.held.len()] += 1;
            seen[state.held.len()]
        });
        self.states.truncate(width);
    }
}

/// Collects the cheapest way into each state of the next layer.
#[derive(Default)]
pub struct StateTable {
    states: Vec<State>,
    /// Open addressing: one more than the index of a state, or zero.
    slots: Vec<u32>,
    /// For each class, those that are as good in every way.
    better: Vec<Vec<usize>>,
}

impl StateTable {
    pub fn reset(&mut self, most_states: usize) {
        self.states.clear();
        self.slots.clear();
        (self.slots).resize((2 * most_states + 2).next_power_of_two(), 0);
    }

    fn find(&self, held: Held, pending: u32) -> Result<usize, usize> {
        let mut slot = held.hash_with(pending);
        loop {
            slot &= self.slots.len() - 1;
            let index = (self.slots[slot] as usize).checked_sub(1).ok_or(slot)?;
            if self.states[index].held == held && self.states[index].pending == pending {
                return Ok(index);
            }
            slot += 1;
        }
    }

    pub fn offer(&mut self, state: State) {
        match self.find(state.held, state.pending) {
            Ok(index) if state.cost < self.states[index].cost => self.states[index] = state,
            Ok(_) => {}
            Err(slot) => {
                self.states.push(state);
                self.slots[slot] = self.states.len() as u32;
            }
        }
    }

    /// Moves the states into `layer`, except those for which another, no dearer, holds cleaner iron
    /// or has no cuts pending.
    pub fn drain_undominated(&mut self, layer: &mut Layer) {
        let classes = &layer.classes;
        // No cut tells apart the classes between two boundaries, and earlier or cleaner iron serves
        // whatever later or dirtier iron does.
        let epoch = |class: &Class| {
            layer
                .boundaries
                .partition_point(|&load| load <= class.first)
        };
        self.better
            .resize_with(classes.len().max(self.better.len()), Vec::new);
        for (number, (class, better)) in classes.iter().zip(&mut self.better).enumerate() {
            let beats = |other: &Class| other.first <= class.first && epoch(other) == epoch(class);
            better.clear();
            better.extend((0..number).rev().filter(|&other| beats(&classes[other])));
        }
        let is_dominated = |state: &State| {
            let beaten_by = |held, pending| {
                (self.find(held, pending)).is_ok_and(|index| self.states[index].cost <= state.cost)
            };
            (state.pending != 0 && beaten_by(state.held, 0))
                || state.held.choices().any(|(class, rest)| {
                    self.better[class]
                        .iter()
                        .copied()
                        .any(|other| beaten_by(rest.with(other), state.pending))
                })
        };
        layer.states.clear();
        (layer.states).extend(self.states.iter().filter(|state| !is_dominated(state)));
    }
}
