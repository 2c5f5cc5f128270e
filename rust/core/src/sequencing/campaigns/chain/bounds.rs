//! Lower bounds on each campaign for every entry and exit, and the shortest path through them.

use super::stage::{Pair, Query, Side, Stage};
use super::value::{Unit, Value};
use crate::control::Control;

/// Rows between two readings of the clock.
const BATCH: usize = 256;

pub(super) struct Table {
    exits: usize,
    values: Vec<Value>,
    /// How many bounds a known order attains.
    pub settled: usize,
}

impl Table {
    /// Starts from a bound that holds for every pair. None if `control` stops the work.
    pub fn new(stage: &Stage, floor: Value, control: &Control) -> Option<Self> {
        let exits = stage.exits.len();
        let mut values = Vec::with_capacity(stage.entries.len() * exits);
        for entry in 0..stage.entries.len() {
            if entry % BATCH == BATCH - 1 && control.should_stop() {
                return None;
            }
            values.extend(
                (0..exits).map(|exit| match stage.is_possible((entry, exit)) {
                    true => floor.with_doubts(1),
                    false => Value::NEVER,
                }),
            );
        }
        Some(Self {
            exits,
            values,
            settled: 0,
        })
    }

    pub fn get(&self, (entry, exit): Pair) -> Value {
        self.values[entry * self.exits + exit]
    }

    /// The entry from which `exit` is best reached, given what it takes to reach each entry.
    pub fn best_entry(&self, before: &[Value], exit: usize) -> usize {
        argmin((before.iter().enumerate()).map(|(entry, &value)| value + self.get((entry, exit))))
    }

    /// Takes in that no order, together with the query's prices, is below `bound`.
    pub fn raise(&mut self, query: &Query, bound: Value, control: &Control) {
        for (entry, row) in self.values.chunks_mut(self.exits).enumerate() {
            if entry % BATCH == BATCH - 1 && control.should_stop() {
                return;
            }
            let exits = match query.exit {
                Side::Fixed(exit) => exit..exit + 1,
                _ => 0..row.len(),
            };
            for (exit, value) in exits.clone().zip(&mut row[exits]) {
                if let Some(price) = query.price((entry, exit)) {
                    let implied = bound - price;
                    if implied > *value && value.doubts > 0 {
                        *value =
                            Value::new(implied.violations, implied.cost.max(0.0)).with_doubts(1);
                    }
                }
            }
        }
    }

    /// Lifts the doubt from each bound that a known order attains.
    pub fn settle(&mut self, stage: &Stage, unit: Unit) {
        self.settled = 0;
        for (&(entry, exit), path) in &stage.known {
            let value = &mut self.values[entry * self.exits + exit];
            if unit.proves(*value, path.value) {
                *value = path.value.least(value.with_doubts(0));
                self.settled += 1;
            }
        }
    }
}

/// For one campaign, the least that the rest of the chain adds to each of its ports.
#[derive(Clone, Default)]
pub(super) struct Surroundings {
    pub before: Vec<Value>,
    pub after: Vec<Value>,
}

pub(super) struct Survey {
    pub surroundings: Vec<Surroundings>,
    /// Each campaign's pair on the shortest path. Of equal paths, the one with the fewest doubts.
    pub route: Vec<Pair>,
    pub total: Value,
}

/// None if `control` stops the work.
pub(super) fn survey(stages: &[Stage], tables: &[Table], control: &Control) -> Option<Survey> {
    let count = stages.len();
    let link = |index: usize, exit, entry| {
        Value::of_transition(stages[index].link(exit, &stages[index + 1], entry))
    };
    let mut surroundings = vec![Surroundings::default(); count];
    surroundings[0].before = vec![Value::ZERO];
    surroundings[count - 1].after = vec![Value::ZERO];
    let mut onwards = vec![Vec::new(); count];
    for index in (0..count).rev() {
        let through = |exit, entry| tables[index].get((entry, exit));
        let entries = stages[index].entries.len();
        onwards[index] = extend(&surroundings[index].after, entries, through, control)?;
        if index > 0 {
            let across = |entry, exit| link(index - 1, exit, entry);
            let exits = stages[index - 1].exits.len();
            surroundings[index - 1].after = extend(&onwards[index], exits, across, control)?;
        }
    }
    let (mut route, mut entry) = (Vec::with_capacity(count), 0);
    for index in 0..count {
        let through = |entry, exit| tables[index].get((entry, exit));
        let Surroundings { before, after } = &surroundings[index];
        let exit = argmin((0..after.len()).map(|exit| through(entry, exit) + after[exit]));
        route.push((entry, exit));
        if let Some(next) = onwards.get(index + 1) {
            entry = argmin((0..next.len()).map(|entry| link(index, exit, entry) + next[entry]));
            surroundings[index + 1].before =
                advance(before, &stages[index..], &tables[index], control)?;
        }
    }
    Some(Survey {
        surroundings,
        route,
        total: onwards[0][0],
    })
}

/// The least value of each entry of the second stage, given those of the first.
fn advance(
    before: &[Value],
    stages: &[Stage],
    table: &Table,
    control: &Control,
) -> Option<Vec<Value>> {
    let through = |entry, exit| table.get((entry, exit));
    let reached = extend(before, stages[0].exits.len(), through, control)?;
    let across = |exit, entry| Value::of_transition(stages[0].link(exit, &stages[1], entry));
    extend(&reached, stages[1].entries.len(), across, control)
}

/// One step of a shortest path: the least value of each target, given those of the sources.
pub(super) fn extend(
    sources: &[Value],
    targets: usize,
    step: impl Fn(usize, usize) -> Value,
    control: &Control,
) -> Option<Vec<Value>> {
    let mut least = vec![Value::NEVER; targets];
    for (source, &value) in sources.iter().enumerate() {
        if source % 32 == 0 && control.should_stop() {
            return None;
        }
        for (target, least) in least.iter_mut().enumerate() {
            *least = least.least(value + step(source, target));
        }
    }
    Some(least)
}

pub(super) fn argmin(values: impl Iterator<Item = Value>) -> usize {
    let least = (values.enumerate()).reduce(|best, next| if next.1 < best.1 { next } else { best });
    least.map_or(0, |(index, _)| index)
}

/// The best chain of known orders: its value, and each campaign's pair.
pub(super) fn best_known(stages: &[Stage]) -> (Value, Vec<Pair>) {
    // For each known pair: the pair, the best value up to its exit, and where that came from.
    let mut layers: Vec<Vec<(Pair, Value, usize)>> = Vec::with_capacity(stages.len());
    for (index, stage) in stages.iter().enumerate() {
        let layer = stage.known.iter().map(|(&pair, path)| {
            let Some(earlier) = layers.last() else {
                return (pair, path.value, 0);
            };
            let reach = |&((_, exit), value, _): &(Pair, Value, usize)| {
                value + Value::of_transition(stages[index - 1].link(exit, stage, pair.0))
            };
            let origin = argmin(earlier.iter().map(reach));
            (pair, reach(&earlier[origin]) + path.value, origin)
        });
        layers.push(layer.collect());
    }
    let last = &layers[layers.len() - 1];
    let mut at = argmin(last.iter().map(|label| label.1));
    let total = last[at].1;
    let mut route: Vec<Pair> = (layers.iter().rev())
        .map(|layer| {
            let (pair, _, origin) = layer[at];
            at = origin;
            pair
        })
        .collect();
    route.reverse();
    (total, route)
}
