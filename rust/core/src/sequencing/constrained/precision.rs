//! How near a bound must come to an objective to prove it optimal.

use super::day::Day;
use crate::sequencing::model::scale::Grain;

/// A sequence is optimal when none is better by more than this share of its objective.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// The share of a grain that a bound may fall short by. The rest covers rounding in the objective.
const USABLE_GRAIN: f64 = 0.999;
/// A sum of a few thousand terms is off by less than this share of their sizes.
pub(super) const ROUNDING: f64 = 1e-12;

/// The step of which every objective is a multiple, if there is one.
#[derive(Clone, Copy, Default)]
pub(super) struct Precision(Option<Grain>);

impl Precision {
    pub fn of(day: &Day) -> Self {
        let (model, count) = (day.model, day.groups.len());
        let arcs = (0..count).flat_map(|from| (0..count).map(move |to| day.ends(from, to)));
        let prices = (model.skip_cost.iter().chain(&model.run_cost).copied())
            .chain(arcs.map(|(from, to)| day.arc(from, to)));
        let mut grain = including(Some(Grain::default()), prices);
        for gauge in &model.gauges {
            let priced = || gauge.marks.iter().filter(|mark| mark.late_cost > 0.0);
            if priced().next().is_some() {
                let times = (gauge.marks.iter())
                    .flat_map(|mark| [mark.amount, mark.ready, mark.due.abs()])
                    .chain(gauge.setups.iter().copied())
                    .chain(gauge.stop_times());
                grain = including(Some(Grain::default()), times).and_then(|tick| {
                    including(grain, priced().map(|mark| mark.late_cost * tick.size()))
                });
            }
        }
        Self(grain)
    }

    /// A sequence that is not below this is no better than one of this objective.
    pub fn cutoff(self, objective: f64) -> f64 {
        let step = self.0.map_or(0.0, |grain| grain.size() * USABLE_GRAIN);
        // Half the tolerance is left for the rounding between two sums of the same objective.
        (objective - step).min(objective * (1.0 - RELATIVE_TOLERANCE / 2.0))
    }

    /// The least bound, once rounded up, that proves this objective optimal.
    pub fn proving(objective: f64) -> f64 {
        objective * (1.0 - RELATIVE_TOLERANCE)
    }

    /// The least objective that is not below `bound`.
    pub fn round_up(self, bound: f64) -> f64 {
        let rounded =
            |grain: Grain| grain.round_up(bound - grain.size() * (1.0 - USABLE_GRAIN) / 2.0);
        self.0.map_or(bound, rounded).max(bound).max(0.0)
    }
}

fn including(grain: Option<Grain>, values: impl Iterator<Item = f64>) -> Option<Grain> {
    let mut amounts = values.filter(|value| value.is_finite() && *value > 0.0);
    amounts.try_fold(grain?, Grain::including)
}
