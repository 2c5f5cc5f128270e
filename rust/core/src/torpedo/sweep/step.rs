//! Carries the states across one event.

use std::collections::HashMap;

use super::cuts::{CutPool, Pending};
use super::held::Held;
use super::layer::{Class, Layer, State, StateTable};
use crate::torpedo::plant::Plant;

/// A load is decided just before the first demand that it could reach.
#[derive(Clone, Copy)]
pub enum Step {
    Load { load: u32, served: u32 },
    Demand(u32),
}

pub const DUMP: u32 = 0;
pub const KEEP: u32 = 1;

impl Class {
    fn to_decision(self) -> u32 {
        self.first << 8 | u32::from(self.sulfur)
    }

    pub fn from_decision(decision: u32) -> Self {
        Self {
            sulfur: decision as u8,
            first: decision >> 8,
        }
    }
}

pub struct Stepper<'a> {
    plant: &'a Plant,
    pub pool: CutPool,
    pub max_kept: Vec<i64>,
    strictest_limit: u8,
    table: StateTable,
}

impl<'a> Stepper<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        Self {
            plant,
            pool: CutPool::new(plant),
            max_kept: Vec::new(),
            strictest_limit: plant.demands.iter().map(|d| d.sulfur).min().unwrap_or(0),
            table: StateTable::default(),
        }
    }

    /// Returns false if a state was lost for want of room. Each load that waits beyond the slots of
    /// the full buffer costs `price`.
    pub fn advance(&mut self, layer: &mut Layer, step: Step, price: i64) -> bool {
        let mut exact = true;
        match step {
            Step::Load { load, served } => exact = self.decide(layer, load, served),
            Step::Demand(demand) => self.serve(layer, demand as usize),
        }
        self.table.drain_undominated(layer);
        for state in &mut layer.states {
            let held = state.held.len();
            state.cost.0 += price * held.saturating_sub(self.plant.buffer_slots) as i64;
            state.cost.1 += (held * held) as i64;
        }
        exact
    }

    /// Whether the class has waited long enough for every demand from `next` on.
    fn is_mature(&self, class: Class, next: usize) -> bool {
        // Stopping early only keeps a class apart for longer, which costs states but no exactness.
        const MAX_LOOK_AHEAD: usize = 8;
        let (plant, levels) = (
            self.plant,
            class.sulfur.saturating_sub(self.strictest_limit),
        );
        let ready = plant.ready(class.first as usize);
        let fit_for_any = ready + i64::from(levels) * plant.desulfurization_duration;
        let mut doubtful =
            (next..plant.demands.len()).take_while(|&j| plant.demands[j].time < fit_for_any);
        doubtful.all(|j| {
            j < next + MAX_LOOK_AHEAD
                && ready + plant.treatment(class.sulfur, j) <= plant.demands[j].time
        })
    }

    /// Merges the classes that have become alike, and adds that of `newcomer`, whose number it
    /// returns if there is room for it.
    fn regroup(&self, layer: &mut Layer, served: u32, newcomer: Option<Class>) -> Option<usize> {
        (layer.boundaries).retain(|&load| self.pool.boundary_until[load as usize] > served);
        let merged = |class: Class| {
            if !self.is_mature(class, served as usize) {
                return class;
            }
            let boundary = layer.boundaries.iter().rfind(|&&load| load <= class.first);
            let first = boundary.copied().unwrap_or(0);
            Class { first, ..class }
        };
        let mut used = [false; Held::MAX_CLASSES];
        for state in &layer.states {
            state.held.iter().for_each(|class| used[class] = true);
        }
        let in_use = layer.classes.iter().zip(used).filter(|(_, used)| *used);
        let mut classes: Vec<_> = in_use.map(|(&class, _)| merged(class)).collect();
        let newcomer = newcomer
            .map(merged)
            .filter(|_| classes.len() < Held::MAX_CLASSES);
        classes.extend(newcomer);
        classes.sort_unstable();
        classes.dedup();
        let number = |class: Class| classes.partition_point(|&other| other < class);
        if classes != layer.classes {
            let numbers: Vec<_> = layer
                .classes
                .iter()
                .map(|&c| number(merged(c)) as u8)
                .collect();
            for state in &mut layer.states {
                state.held = state.held.renumbered(&numbers);
            }
        }
        let newcomer = newcomer.map(number);
        layer.classes = classes;
        newcomer
    }

    fn decide(&mut self, layer: &mut Layer, load: u32, served: u32) -> bool {
        if self.pool.boundary_until[load as usize] > served {
            layer.boundaries.push(load);
        }
        let (sulfur, first) = (self.plant.loads[load as usize].sulfur, load);
        let class = self.regroup(layer, served, Some(Class { sulfur, first }));
        let decided = load as usize + 1;
        let allowed = self.plant.min_kept[decided]..=self.max_kept[decided];
        let mut exact = true;
        self.table.reset(2 * layer.states.len());
        for &state in &layer.states {
            let kept = i64::from(served) + state.held.len() as i64;
            if allowed.contains(&kept) {
                self.table.offer(State {
                    decision: DUMP,
                    ..state
                });
            }
            if allowed.contains(&(kept + 1)) {
                match class.filter(|_| state.held.len() < Held::MAX_LOADS) {
                    Some(class) => {
                        let held = state.held.with(class);
                        self.table.offer(State {
                            held,
                            decision: KEEP,
                            ..state
                        });
                    }
                    None => exact = false,
                }
            }
        }
        exact
    }

    fn serve(&mut self, layer: &mut Layer, demand: usize) {
        self.regroup(layer, demand as u32, None);
        let plant = self.plant;
        let treatment = |class: &Class| {
            let time = plant.treatment(class.sulfur, demand);
            (plant.ready(class.first as usize) + time <= plant.demands[demand].time).then_some(time)
        };
        let treatments: Vec<_> = layer.classes.iter().map(treatment).collect();
        let mut cuts = self.pool.concerns(demand).then(CutTransitions::new);
        (self.table).reset(layer.states.iter().map(|state| state.held.len()).sum());
        for state in &layer.states {
            for (number, held) in state.held.choices() {
                let (class, Some(time)) = (layer.classes[number], treatments[number]) else {
                    continue;
                };
                let transition = match &mut cuts {
                    None => Some((state.pending, 0)),
                    Some(cuts) => cuts.get((state.pending, number), || {
                        let pending = &layer.pending[state.pending as usize];
                        self.pool.serve(pending, demand, class.first, time)
                    }),
                };
                if let Some((pending, excess)) = transition {
                    self.table.offer(State {
                        held,
                        pending,
                        cost: (state.cost.0 + time + excess, state.cost.1),
                        parent: state.parent,
                        decision: class.to_decision(),
                    });
                }
            }
        }
        if let Some(cuts) = cuts {
            layer.pending = cuts.into_pending();
        }
    }
}

/// Remembers what each class does to each list of pending cuts, and numbers the new lists.
struct CutTransitions {
    known: HashMap<(u32, usize), Option<(u32, i64)>>,
    numbers: HashMap<Pending, u32>,
}

impl CutTransitions {
    fn new() -> Self {
        Self {
            known: HashMap::new(),
            numbers: HashMap::from([(Pending::new(), 0)]),
        }
    }

    fn get(
        &mut self,
        key: (u32, usize),
        compute: impl FnOnce() -> Option<(Pending, i64)>,
    ) -> Option<(u32, i64)> {
        *self.known.entry(key).or_insert_with(|| {
            let (pending, excess) = compute()?;
            let unused = self.numbers.len() as u32;
            Some((*self.numbers.entry(pending).or_insert(unused), excess))
        })
    }

    fn into_pending(self) -> Vec<Pending> {
        let mut lists = vec![Pending::new(); self.numbers.len()];
        for (pending, number) in self.numbers {
            lists[number as usize] = pending;
        }
        lists
    }
}
