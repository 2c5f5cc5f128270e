//! Chooses what to branch on: the flow on an arc, or across a set. Trial pivots judge a candidate
//! until its record can be trusted.

use super::relaxation::{Relaxation, Role};
use crate::control::Control;
use crate::lp::Variable;

/// Observations on each side after which a record replaces the trials.
const TRUSTED_COUNT: u16 = 2;
/// Candidates in a row that may fail to beat the best.
const PATIENCE: usize = 6;
const PIVOTS_PER_TRIAL: usize = 15;
/// Untried sets go before untried arcs: a near-twin often takes over from a banned arc at no cost.
const SET_PREFERENCE: f64 = 2.0;

pub(super) const INTEGRALITY: f64 = 1e-6;

/// How much the bound has risen, for each unit moved, on branching down and up.
#[derive(Clone, Copy, Default)]
pub(super) struct Record {
    sums: [f32; 2],
    counts: [u16; 2],
}

impl Record {
    pub fn add(&mut self, side: usize, rate: f64) {
        if self.counts[side] >= 16 {
            (self.sums[side], self.counts[side]) = (self.sums[side] / 2.0, self.counts[side] / 2);
        }
        self.sums[side] += rate as f32;
        self.counts[side] += 1;
    }

    fn rate(&self, side: usize) -> Option<f64> {
        (self.counts[side] > 0).then(|| f64::from(self.sums[side]) / f64::from(self.counts[side]))
    }
}

pub(super) struct Choice {
    pub variable: Variable,
    /// One child has at most this value, the other more.
    pub floor: i32,
    /// How far the value moves, down and up.
    pub distances: [f64; 2],
    /// The expected rise of the objective, down and up.
    pub gains: [f64; 2],
}

impl Choice {
    fn merit(&self) -> f64 {
        self.gains[0].max(1e-4) * self.gains[1].max(1e-4)
    }
}

/// None if the solution is integral. `cutoff` is the objective at which a node is pruned.
pub(super) fn choose(
    relaxation: &mut Relaxation,
    cutoff: f64,
    control: &Control,
) -> Option<Choice> {
    relaxation.lp.prepare_probes();
    let Relaxation { lp, items, .. } = relaxation;
    let fractional = |&variable: &Variable| {
        (INTEGRALITY..1.0 - INTEGRALITY).contains(&lp.value(variable).abs().fract())
    };
    let variables: Vec<Variable> = (0..items.len())
        .filter(|&v| lp.is_basic(v))
        .filter(fractional)
        .collect();
    let typical = [0, 1].map(|side| {
        let rates = variables
            .iter()
            .filter_map(|&variable| items[variable].record.rate(side));
        let (sum, count) = rates.fold((0.0, 0.0), |(sum, count), rate| (sum + rate, count + 1.0));
        if count > 0.0 { sum / count } else { 1.0 }
    });
    let mut choices: Vec<Choice> = Vec::new();
    for variable in variables {
        let (value, (lower, upper)) = (lp.value(variable), lp.bounds(variable));
        if lower < value && value < upper {
            let distances = [value.fract(), 1.0 - value.fract()];
            let boost = if matches!(items[variable].role, Role::Block(_)) {
                SET_PREFERENCE
            } else {
                1.0
            };
            let gains = [0, 1].map(|side| {
                distances[side]
                    * items[variable]
                        .record
                        .rate(side)
                        .unwrap_or(boost * typical[side])
            });
            choices.push(Choice {
                variable,
                floor: value as i32,
                distances,
                gains,
            });
        }
    }
    choices.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
    let objective = lp.objective();
    let (mut best, mut misses): (Option<Choice>, usize) = (None, 0);
    for mut choice in choices {
        let record = &mut items[choice.variable].record;
        if record.counts[0].min(record.counts[1]) < TRUSTED_COUNT {
            let ((lower, upper), floor) = (lp.bounds(choice.variable), f64::from(choice.floor));
            for (side, bounds) in [(lower, floor), (floor + 1.0, upper)]
                .into_iter()
                .enumerate()
            {
                choice.gains[side] = (lp.probe(choice.variable, bounds, cutoff, PIVOTS_PER_TRIAL)
                    - objective)
                    .max(0.0);
                record.add(side, choice.gains[side] / choice.distances[side]);
            }
        }
        if best
            .as_ref()
            .is_none_or(|best| choice.merit() > best.merit())
        {
            (best, misses) = (Some(choice), 0);
        } else {
            misses += 1;
        }
        if misses >= PATIENCE || control.should_stop() {
            break;
        }
    }
    best
}
