//! Multipliers of the relaxation's rows. They bound the cost of any rest of a sequence, and the
//! bound holds whatever their values, so no proof depends on the simplex being right.

use super::cuts::{Cut, Loads, Rest};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::precision::ROUNDING;
use crate::sequencing::graph::Set;

/// The multipliers themselves.
#[derive(Clone)]
pub(super) struct Multipliers<const W: usize> {
    pub leave: Vec<f64>,
    pub enter: Vec<f64>,
    /// For a unit of each total's optional amount.
    pub totals: Vec<f64>,
    pub cuts: Vec<(Cut<W>, f64)>,
}

impl<const W: usize> Multipliers<W> {
    pub fn zero(day: &Day) -> Self {
        Self {
            leave: vec![0.0; day.groups.len()],
            enter: vec![0.0; day.groups.len()],
            totals: Vec::new(),
            cuts: Vec::new(),
        }
    }
}

#[derive(Clone)]
pub(super) struct Prices<const W: usize> {
    multipliers: Multipliers<W>,
    /// What each arc between groups adds to the bound; infinite if it cannot be used.
    pub reduced: Vec<f64>,
    /// What running each optional coil adds to it.
    pub run_reduced: Vec<f64>,
    /// What each open coil adds to it.
    open_prices: Vec<f64>,
    /// The arcs whose reduced cost is negative, and rounding.
    slack: f64,
}

/// More flow than an arc can carry. A bound that is never reached gets no multiplier.
pub(super) fn spare_capacity(day: &Day, from: usize, to: usize) -> f64 {
    (day.groups[from].len().min(day.groups[to].len()) + 1) as f64
}

impl<const W: usize> Prices<W> {
    /// `costs` has an entry for each pair of groups.
    pub fn new(day: &Day, costs: &[f64], multipliers: Multipliers<W>) -> Self {
        let Multipliers {
            leave,
            enter,
            totals,
            cuts,
        } = &multipliers;
        let count = day.groups.len();
        let mut reduced = costs.to_vec();
        let (mut slack, mut entry_prices) = (0.0, enter.clone());
        for (cut, price) in cuts {
            cut.groups.for_each(|group| entry_prices[group] += price);
        }
        for (from, row) in reduced.chunks_mut(count).enumerate() {
            for (cost, entry) in row.iter_mut().zip(&entry_prices) {
                *cost -= leave[from] + entry;
            }
            for (cut, price) in cuts.iter().filter(|cut| cut.0.groups.contains(from)) {
                cut.groups.for_each(|to| row[to] += price);
            }
            for (to, &cost) in row.iter().enumerate().filter(|arc| *arc.1 < 0.0) {
                slack += cost * (spare_capacity(day, from, to) - 1.0);
            }
        }
        let mut size = 0.0;
        let mut run_reduced = vec![0.0; day.depot];
        let mut open_prices = Vec::with_capacity(day.depot);
        for (coil, run_reduced) in run_reduced.iter_mut().enumerate() {
            let group = day.group_of[coil];
            let mut price = leave[group] + enter[group];
            size += leave[group].abs() + enter[group].abs() + entry_prices[group].abs();
            if !day.must_run(coil) {
                let amounts = day.model.totals.iter().map(|total| total.amounts[coil]);
                let for_totals: f64 = amounts
                    .zip(totals)
                    .map(|(amount, price)| amount * price)
                    .sum();
                let witnessed = cuts.iter().filter(|cut| cut.0.witnesses.contains(coil));
                price += day.model.run_cost[coil] - day.model.skip_cost[coil] - for_totals
                    + witnessed.map(|cut| cut.1).sum::<f64>();
                size += for_totals.abs();
                (*run_reduced, price) = (price.max(0.0), price.min(0.0));
            }
            size += day.idle_price(coil);
            open_prices.push(day.idle_price(coil) + price);
        }
        Self {
            multipliers,
            reduced,
            run_reduced,
            open_prices,
            slack: slack - size * ROUNDING,
        }
    }

    /// What these coils add to a bound while they are open.
    #[inline]
    pub fn of_open(&self, coils: Set<W>) -> f64 {
        let mut sum = 0.0;
        coils.for_each(|coil| sum += self.open_prices[coil]);
        sum
    }

    /// About what is left of the whole day's bound without the cuts.
    pub fn without_cuts(&self) -> f64 {
        let Multipliers { leave, enter, .. } = &self.multipliers;
        self.open_prices.iter().sum::<f64>() + leave[leave.len() - 1] + enter[enter.len() - 1]
    }

    /// With [`Prices::of_open`], the least that the rest costs, lateness aside, if the optional coils
    /// among it must bring each total into one of these ranges.
    #[inline]
    pub fn of_rows(&self, day: &Day, loads: &Loads, rest: &Rest<W>, totals: &[(f64, f64)]) -> f64 {
        let Multipliers {
            leave, enter, cuts, ..
        } = &self.multipliers;
        let mut bound = self.slack + leave[rest.last] + enter[enter.len() - 1];
        for (cut, price) in cuts {
            bound += price * cut.need(day, loads, rest);
        }
        for (&price, &(least, most)) in self.multipliers.totals.iter().zip(totals) {
            bound += price * if price > 0.0 { least } else { most };
        }
        bound
    }
}
