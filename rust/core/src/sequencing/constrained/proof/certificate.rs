//! Bounds on the programme as it stands, worked out from its multipliers without the simplex. They
//! hold for any multipliers, and allow for their own rounding.

use super::relaxation::{Relaxation, Role};
use crate::lp::{Status, Variable};
use crate::sequencing::constrained::precision::ROUNDING;
use crate::sequencing::graph::Set;

/// The cuts with a multiplier are priced this many at a time, as the bits of a set.
const CUTS_PER_TURN: usize = 128;

impl<const W: usize> Relaxation<'_, W> {
    /// No solution costs less than this, after a solve that ended so.
    pub fn proved_bound(&self, status: Status) -> f64 {
        if status == Status::Infeasible && self.lagrangian(0.0, |row| self.lp.ray(row)) > 0.0 {
            return f64::INFINITY;
        }
        self.lagrangian(1.0, |row| self.lp.reduced_cost(row)) + self.constant * (1.0 - ROUNDING)
    }

    /// The least that the variables can add up to within their bounds, once the rows are priced in.
    fn lagrangian(&self, cost_factor: f64, multiplier: impl Fn(Variable) -> f64) -> f64 {
        let (day, count) = (self.day, self.day.groups.len());
        let rows: Vec<f64> = (0..2 * count + self.totals.len())
            .map(&multiplier)
            .collect();
        let mut cuts = Vec::new();
        let with_size = |terms: [f64; 4]| (terms.iter().sum(), terms.map(f64::abs).iter().sum());
        let price = |(variable, role): (usize, &Role<W>)| match *role {
            Role::Arc(from, to) => {
                let cost = cost_factor * self.costs[from * count + to];
                with_size([cost, -rows[from], -rows[count + to], 0.0])
            }
            Role::Run(coil) => {
                let group = day.group_of[coil];
                let cost = cost_factor * (day.model.run_cost[coil] - day.model.skip_cost[coil]);
                let shares = self.shares(coil).map(|(row, share)| share * rows[row]);
                with_size([cost, rows[group], rows[count + group], -shares.sum::<f64>()])
            }
            Role::Cut(cut) => {
                let price = multiplier(variable);
                cuts.extend((price != 0.0).then_some((cut, price)));
                (price, price.abs())
            }
            _ => (rows[variable], rows[variable].abs()),
        };
        let mut reduced: Vec<(f64, f64)> = self.roles.iter().enumerate().map(price).collect();
        for cuts in cuts.chunks(CUTS_PER_TURN) {
            let mut around = vec![Set::<1>::EMPTY; count];
            for (index, (cut, _)) in cuts.iter().enumerate() {
                cut.groups.for_each(|group| around[group].insert(index));
            }
            for (role, (cost, size)) in self.roles.iter().zip(&mut reduced) {
                let (sign, touched) = match *role {
                    Role::Arc(from, to) => (-1.0, around[to] - around[from]),
                    Role::Run(coil) => {
                        let around = around[day.group_of[coil]];
                        (1.0, around.filter(|at| cuts[at].0.witnesses.contains(coil)))
                    }
                    _ => continue,
                };
                touched.for_each(|at| {
                    *cost += sign * cuts[at].1;
                    *size += cuts[at].1.abs();
                });
            }
        }
        let least = |(variable, (cost, size)): (usize, (f64, f64))| {
            let ((lower, upper), error) = (self.lp.bounds(variable), size * ROUNDING);
            let priced = |value: f64| cost * value - error * value.abs();
            priced(lower).min(priced(upper))
        };
        reduced.into_iter().enumerate().map(least).sum()
    }
}
