//! Each constraint as the search sees it: a penalty that can be priced for a move without making it.

mod gauge;
mod precedence;
mod profile;
mod run_limit;
mod total;

use std::ops::Range;

use super::route::{Move, Route};
use crate::sequencing::constrained::day::Day;

/// How a constraint stands on a route.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Tally {
    pub breaches: usize,
    /// At least 1 for each breach, and more for a large one.
    pub penalty: f64,
    /// Its part of the objective.
    pub cost: f64,
    /// What the late coils pay for a unit of time.
    pub late_rate: f64,
}

impl Tally {
    #[inline]
    pub fn weighted(&self, weight: f64) -> f64 {
        self.cost + weight * self.penalty
    }
}

/// All deltas are changes of [`Tally::weighted`].
pub(super) trait Tracker: Send {
    /// Catches up with a route that has new coils at these positions.
    fn refresh(&mut self, route: &Route, changed: Range<usize>) -> Tally;

    /// Lists the positions of the coils that are in breach.
    fn blame(&self, route: &Route, positions: &mut Vec<usize>);

    /// A quick lower bound on the move's delta.
    fn least_delta(&self, _route: &Route, _change: &Move, weight: f64, tally: &Tally) -> f64 {
        -tally.weighted(weight)
    }

    /// The move's delta. If that is above `limit`, any value above `limit` will do.
    fn delta(&self, route: &Route, change: &Move, weight: f64, limit: f64) -> f64;
}

/// What the penalties measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    /// The way to a feasible sequence, for which the size of a breach counts.
    NoBreach,
    /// The number of breaches, for when they cannot all be avoided.
    FewBreaches,
}

/// Turns the size of a breach into a penalty.
#[derive(Clone, Copy)]
struct Ruler {
    slope: f64,
}

impl Ruler {
    /// Too little to outweigh a further breach, but enough to give a direction.
    const SLOPE_WHEN_COUNTING: f64 = 0.01;

    /// Being out by a typical one of `steps` counts as much as the breach itself.
    fn new(steps: impl Iterator<Item = f64>, aim: Aim) -> Self {
        let positive = steps.filter(|&step| step > 0.0);
        let (count, sum) =
            positive.fold((0.0, 0.0), |(count, sum), step| (count + 1.0, sum + step));
        let per_step = match aim {
            Aim::NoBreach => 1.0,
            Aim::FewBreaches => Self::SLOPE_WHEN_COUNTING,
        };
        Self {
            slope: per_step * if sum > 0.0 { count / sum } else { 1.0 },
        }
    }

    #[inline]
    fn penalty(self, excess: f64) -> f64 {
        if excess > 0.0 {
            1.0 + excess * self.slope
        } else {
            0.0
        }
    }
}

/// One tracker for each constraint, the quickest first.
pub(super) fn of<'a>(day: &'a Day, aim: Aim) -> Vec<Box<dyn Tracker + 'a>> {
    let (model, mut all) = (day.model, Vec::<Box<dyn Tracker>>::new());
    for total in &model.totals {
        all.push(Box::new(total::Sum::new(total, aim)));
    }
    for limit in &model.run_limits {
        all.push(Box::new(run_limit::Runs::new(limit, aim)));
    }
    if !model.precedences.is_empty() {
        all.push(Box::new(precedence::Pairs::new(day, aim)));
    }
    for gauge in &model.gauges {
        all.push(Box::new(gauge::Readings::new(gauge, aim)));
    }
    for profile in &model.profiles {
        all.push(Box::new(profile::Ceilings::new(profile, aim)));
    }
    all
}
