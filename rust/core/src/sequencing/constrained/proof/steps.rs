//! Extends the beginning of a sequence by one coil.
//!
//! A beginning is known by its open coils, its last coil and its levels. A lower level is never
//! worse, so a reading that has bounds on both sides is kept twice, the second time negated.

use super::tightening::Tightened;
use super::twin_order::{self, Pooling};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::{Bounds, Value};
use crate::sequencing::graph::Set;

/// A coil's amount against upper bounds, and against lower ones.
type Amounts = (f64, f64);

pub(super) struct Steps<'a, const W: usize> {
    pub day: &'a Day<'a>,
    pub order: &'a Tightened<W>,
    /// Whether a breach ends a sequence, instead of being counted.
    pub is_strict: bool,
    pub musts: Set<W>,
    pub pools: Vec<Set<W>>,
    /// The coils that must have run before each coil.
    awaited: Vec<Set<W>>,
    /// For each gauge and coil, the amounts of its pool in turn.
    gauge_amounts: Vec<Vec<Vec<Amounts>>>,
    /// For each gauge, the reading above which no lower bound is left.
    gauge_caps: Vec<f64>,
    run_amounts: Vec<Vec<Amounts>>,
    /// The bounds on each total's optional coils.
    total_bounds: Vec<Bounds>,
    /// The coils that each coil is to precede, once for each pair.
    followers: Vec<Vec<usize>>,
}

impl<'a, const W: usize> Steps<'a, W> {
    pub fn new(day: &'a Day, order: &'a Tightened<W>, pooling: Pooling, is_strict: bool) -> Self {
        let (model, size) = (day.model, day.depot);
        let musts: Set<W> = (0..size).filter(|&coil| day.must_run(coil)).collect();
        let pools = pooling.pools(day);
        let leaders = twin_order::leaders(day, order, &pools, is_strict);
        let sorted = |coil: usize, amount: &dyn Fn(usize) -> f64| {
            let mut amounts = Vec::new();
            pools[coil].for_each(|twin| amounts.push(amount(twin)));
            amounts.sort_by(f64::total_cmp);
            amounts
        };
        let gauge_amounts = model.gauges.iter().map(|gauge| {
            let waits = gauge.waits();
            let in_turn = |coil: usize| {
                let amounts = sorted(coil, &|twin| gauge.marks[twin].amount);
                // A wait forgets the amounts so far, so later ones cannot make up for them.
                let rising = amounts
                    .iter()
                    .map(|&amount| if waits { amounts[0] } else { amount });
                rising.zip(amounts.iter().rev().copied()).collect()
            };
            (0..size).map(in_turn).collect()
        });
        let run_amounts = model.run_limits.iter().map(|limit| {
            let amounts = (0..size).map(|coil| sorted(coil, &|twin| limit.amounts[twin]));
            amounts
                .map(|amounts| (amounts[0], amounts[amounts.len() - 1]))
                .collect()
        });
        let total_bounds = model.totals.iter().map(|total| Bounds {
            least: total.bounds.least - day.musts_sum(&total.amounts),
            most: total.bounds.most - day.musts_sum(&total.amounts),
        });
        let mut followers = vec![Vec::new(); size];
        for &(first, second) in model.precedences.iter().filter(|_| !is_strict) {
            followers[first].push(second);
        }
        Self {
            day,
            order,
            is_strict,
            musts,
            awaited: (0..size)
                .map(|coil| leaders[coil] | (order.before[coil] & musts))
                .collect(),
            gauge_amounts: gauge_amounts.collect(),
            gauge_caps: (model.gauges.iter())
                .map(|gauge| {
                    gauge
                        .marks
                        .iter()
                        .fold(0.0, |cap, mark| mark.earliest.max(cap))
                })
                .collect(),
            run_amounts: run_amounts.collect(),
            total_bounds: total_bounds.collect(),
            followers,
            pools,
        }
    }

    /// Lets no coil run before one that must run and is `reach` or more places ahead of it in all
    /// the `sequences`. The steps then no longer lead to every best sequence.
    pub fn keep_near(&mut self, sequences: &[&[usize]], reach: usize) {
        self.awaited.fill(self.musts);
        for sequence in sequences {
            let mut far_ahead = Set::EMPTY;
            for (place, &coil) in sequence.iter().enumerate() {
                if let Some(ahead) = place.checked_sub(reach) {
                    far_ahead.insert(sequence[ahead]);
                }
                self.awaited[coil] = self.awaited[coil] & (far_ahead | self.order.before[coil]);
            }
        }
    }

    fn first_total(&self) -> usize {
        self.gauge_caps.len() + self.run_amounts.len()
    }

    /// The levels before the first coil: a pair for each gauge, run limit, total and profile.
    pub fn first_levels(&self) -> Vec<[f64; 2]> {
        let mut levels = vec![[0.0; 2]; self.first_total() + self.total_bounds.len()];
        let profiles = self.day.model.profiles.iter().filter(|_| !self.is_strict);
        levels.extend(profiles.map(|_| [0.0, f64::NEG_INFINITY]));
        levels
    }

    /// The least amount that a coil can count for in a gauge.
    pub fn least_amount(&self, gauge: usize, coil: usize) -> f64 {
        self.gauge_amounts[gauge][coil][0].0
    }

    /// What the optional coils must still add to each total, and what they may.
    pub fn totals_left<'b>(
        &'b self,
        levels: &'b [[f64; 2]],
    ) -> impl Iterator<Item = (f64, f64)> + 'b {
        let left = |(bounds, level): (&Bounds, &[f64; 2])| {
            (bounds.least + level[1], bounds.most - level[0])
        };
        (self.total_bounds.iter().zip(&levels[self.first_total()..])).map(left)
    }

    #[inline]
    pub fn is_ready(&self, open: &Set<W>, coil: usize) -> bool {
        open.contains(coil)
            && !self.awaited[coil].intersects(open)
            && (self.is_strict || self.order.after[coil].is_subset(open))
    }

    /// Runs `coil` after `last`, and updates the rest. None if that is a breach too many.
    #[inline]
    pub fn step(
        &self,
        (last, coil): (usize, usize),
        open: &mut Set<W>,
        levels: &mut [[f64; 2]],
        value: &mut Value,
    ) -> Option<()> {
        let model = self.day.model;
        let mut levels = levels.iter_mut();
        let turn = (self.pools[coil] - *open).len();
        for (index, gauge) in model.gauges.iter().enumerate() {
            let (level, mark) = (levels.next()?, &gauge.marks[coil]);
            let (low, high) = (
                gauge.start(level[0], last, coil),
                gauge.setup(last, coil) - level[1],
            );
            value.breaches += usize::from(low > self.order.latest[index][coil])
                + usize::from(high < mark.earliest);
            value.objective += gauge.lateness(mark, low);
            let amounts = self.gauge_amounts[index][coil][turn];
            *level = [
                low + amounts.0,
                -(high + amounts.1).min(self.gauge_caps[index]),
            ];
        }
        for (limit, amounts) in model.run_limits.iter().zip(&self.run_amounts) {
            let (level, bounds) = (levels.next()?, limit.bounds);
            if limit.members[coil] {
                let low = if bounds.most < f64::INFINITY {
                    level[0] + amounts[coil].0
                } else {
                    0.0
                };
                *level = [
                    low,
                    -(amounts[coil].1 - level[1]).min(bounds.least.max(0.0)),
                ];
                value.breaches += usize::from(self.is_strict && low > bounds.most);
            } else if last < self.day.depot && limit.members[last] {
                value.breaches += usize::from(is_outside(bounds, std::mem::take(level)));
            }
        }
        for (total, bounds) in model.totals.iter().zip(&self.total_bounds) {
            let level = levels.next()?;
            if !self.musts.contains(coil) {
                let low = if bounds.most < f64::INFINITY {
                    level[0] + total.amounts[coil]
                } else {
                    0.0
                };
                *level = [
                    low,
                    -(total.amounts[coil] - level[1]).min(bounds.least.max(0.0)),
                ];
                value.breaches += usize::from(self.is_strict && low > bounds.most);
            }
        }
        for (profile, level) in model.profiles.iter().zip(levels) {
            value.breaches += usize::from(profile.values[coil] > -level[1]);
            level[1] = level[1].max(-profile.ceilings[coil]);
        }
        open.remove(coil);
        if self.is_strict {
            if value.breaches > 0 {
                return None;
            }
            let passed = self.order.before[coil] & *open;
            passed.for_each(|other| value.objective += model.skip_cost[other]);
            *open = *open - passed;
        } else {
            let followers = self.followers[coil].iter();
            value.breaches += followers.filter(|&&other| !open.contains(other)).count();
        }
        value.objective += model.run_cost[coil];
        self.add_arc(last, coil, value);
        Some(())
    }

    #[inline]
    fn add_arc(&self, from: usize, to: usize, value: &mut Value) {
        match self.day.arc(from, to) {
            cost if cost.is_nan() => value.violations += 1,
            cost => value.objective += cost,
        }
    }

    /// The value of the sequence that ends here, if it can.
    pub fn finish(
        &self,
        last: usize,
        open: &Set<W>,
        levels: &[[f64; 2]],
        mut value: Value,
    ) -> Option<Value> {
        let (day, model) = (self.day, self.day.model);
        if open.intersects(&self.musts) || !day.pins.allow(last, day.depot) {
            return None;
        }
        for (limit, &level) in model.run_limits.iter().zip(&levels[model.gauges.len()..]) {
            value.breaches += usize::from(limit.members[last] && is_outside(limit.bounds, level));
        }
        for (&bounds, &level) in self.total_bounds.iter().zip(&levels[self.first_total()..]) {
            value.breaches += usize::from(is_outside(bounds, level));
        }
        open.for_each(|coil| value.objective += model.skip_cost[coil]);
        (!self.is_strict || value.is_feasible()).then_some(value)
    }
}

#[inline]
fn is_outside(bounds: Bounds, level: [f64; 2]) -> bool {
    level[0] > bounds.most || -level[1] < bounds.least
}
