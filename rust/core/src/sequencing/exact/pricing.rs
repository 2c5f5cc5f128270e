//! Proved bounds over all arcs, the arcs that the core lacks, and the arcs that can go for good.

use super::prices::Prices;
use super::relaxation::{Relaxation, Role};
use super::rows::Form;
use crate::control::Control;
use crate::lp::Variable;
use crate::sequencing::model::network::{ARCS_PER_BATCH, Arc};
use crate::sequencing::model::shortlist::Shortlist;

/// While the multipliers' sizes sum to less, no reduced cost overflows.
const MAX_PRICE_SUM: f64 = (1_u64 << 61) as f64;
/// A ray has no scale of its own. This one keeps twelve digits and cannot overflow.
const RAY_UNITS: f64 = (1_u64 << 40) as f64;

pub(super) struct Appraisal {
    /// No tour within the current bounds costs fewer units.
    pub bound: i64,
    /// Indices of arcs outside the core that hold the bound down.
    pub missing: Vec<usize>,
}

impl Relaxation {
    /// Works out the bound that the current multipliers prove. None if `control` stops it.
    pub fn appraise(&mut self, control: &Control) -> Option<Appraisal> {
        let noise = (0.1 * self.perturbation * self.unit) as i64;
        let rows = self.set_prices(1, |this, row| this.lp.reduced_cost(row) * this.unit);
        self.price_arcs(self.offset + rows, noise, control)
    }

    /// The same for the ray of an infeasible core. The bound is infinite if the ray is a proof.
    pub fn appraise_ray(&mut self, control: &Control) -> Option<Appraisal> {
        let largest = self.rows().fold(f64::MIN_POSITIVE, |most, row| {
            self.lp.ray(row).abs().max(most)
        });
        let rows = self.set_prices(0, |this, row| this.lp.ray(row) / largest * RAY_UNITS);
        let appraisal = self.price_arcs(rows, (1e-9 * RAY_UNITS) as i64, control)?;
        Some(Appraisal {
            bound: if appraisal.bound > 0 {
                i64::MAX
            } else {
                i64::MIN
            },
            ..appraisal
        })
    }

    fn rows(&self) -> impl Iterator<Item = Variable> {
        (0..self.degree_rows()).chain(self.cuts().map(|(row, _)| row))
    }

    /// Returns the rows' share of the bound.
    fn set_prices(
        &mut self,
        cost_weight: i64,
        multiplier: impl Fn(&Self, Variable) -> f64,
    ) -> i128 {
        let mut priced: Vec<(Variable, f64)> = self
            .rows()
            .map(|row| (row, multiplier(self, row)))
            .collect();
        priced.retain(|(_, price)| price.abs() >= 0.5);
        let vertices = self.network.vertex_count();
        let (mut sets, mut sum, mut largest) = (0, 0.0, 0.0_f64);
        for &(row, price) in &priced {
            match &self.items[row].role {
                Role::Cut(row) => {
                    let count = row.cut.sets().len() + usize::from(row.cut.way().is_some());
                    sets += count;
                    sum += price.abs() * count as f64;
                }
                _ => largest = largest.max(price.abs()),
            }
        }
        if largest + sum > MAX_PRICE_SUM {
            self.prices.reset(vertices, 0, cost_weight);
            return 0;
        }
        self.prices.reset(vertices, sets, cost_weight);
        let (mut total, is_undirected) = (0, self.is_undirected);
        for (row, price) in priced {
            // Even, since an edge's two ends each take half.
            let half = (price / 2.0 + 0.5_f64.copysign(price)) as i64;
            let (price, prices) = (2 * half, &mut self.prices);
            match &self.items[row].role {
                Role::Degree if is_undirected => {
                    prices.leaving[row] += price;
                    prices.entering[row] += price;
                }
                Role::Degree if row % 2 == 0 => prices.leaving[row / 2] += price,
                Role::Degree => prices.entering[row / 2] += price,
                Role::Cut(row) => {
                    for (set, &form) in row.cut.sets().iter().zip(&row.forms) {
                        prices.add_set(set, price);
                        row.cut
                            .way()
                            .inspect(|&way| prices.add_crossings(set, way, price));
                        // The flow out of a set is that out of its vertices less that inside.
                        for vertex in set.iter().take_while(|_| form == Form::Leaving) {
                            prices.leaving[vertex] -= if is_undirected { half } else { price };
                            prices.entering[vertex] -= if is_undirected { half } else { 0 };
                        }
                    }
                }
                Role::Arc(_) => unreachable!("an arc is no row"),
            }
            total += self.least_product(row, price);
        }
        total
    }

    fn least_product(&self, variable: Variable, price: i64) -> i128 {
        let (lower, upper) = self.lp.bounds(variable);
        i128::from(price) * i128::from(if price < 0 { upper } else { lower } as i64)
    }

    fn price_arcs(&self, mut bound: i128, noise: i64, control: &Control) -> Option<Appraisal> {
        for (column, arc) in self.arcs() {
            bound += self.least_product(column, self.prices.reduced_cost(arc));
        }
        let mut shortlist = None;
        for (batch, arcs) in self.network.arcs.chunks(ARCS_PER_BATCH).enumerate() {
            if batch > 0 && control.should_stop() {
                return None;
            }
            for (index, arc) in (batch * ARCS_PER_BATCH..).zip(arcs) {
                if self.prices.floor(arc) < 0
                    && !arc.in_core
                    && let reduced @ ..0 = self.prices.reduced_cost(arc)
                {
                    bound += i128::from(reduced) * i128::from(arc.capacity);
                    if reduced < -noise {
                        let new = || Shortlist::of_newcomers(self.network.vertex_count());
                        shortlist.get_or_insert_with(new).offer(index, arc, reduced);
                    }
                }
            }
        }
        Some(Appraisal {
            bound: bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64,
            missing: shortlist.map_or_else(Vec::new, |shortlist| shortlist.indices()),
        })
    }

    /// Limits each arc to the uses that add at most `slack` to the bound that the root's `prices`
    /// prove. The programme's bounds follow when the next node is entered.
    pub fn fix_by_reduced_cost(&mut self, prices: &Prices, slack: i64, control: &Control) {
        let (mut seen, mut stopped) = (0, false);
        self.network.arcs.retain(|arc| {
            seen += 1;
            stopped = stopped || (seen % ARCS_PER_BATCH == 0 && control.should_stop());
            stopped || (prices.floor(arc) <= slack && prices.reduced_cost(arc) <= slack)
        });
        for item in &mut self.items {
            if let Role::Arc(arc) = &item.role
                && let reduced @ 1.. = prices.reduced_cost(arc)
            {
                item.range.1 = (slack / reduced).clamp(0, item.range.1.into()) as i32;
            }
        }
    }

    /// The arcs that are cheapest at the current prices, at their reduced costs. None if `control`
    /// stops it.
    pub fn cheapest_arcs(&self, control: &Control) -> Option<Vec<Arc>> {
        let vertices = self.network.vertex_count();
        let mut shortlist = Shortlist::of_candidates(vertices).undirected_if(self.is_undirected);
        for (index, arc) in self.network.arcs.iter().enumerate() {
            if shortlist.may_take(arc, self.prices.floor(arc)) {
                shortlist.offer(index, arc, self.prices.reduced_cost(arc));
            }
            if index % ARCS_PER_BATCH == ARCS_PER_BATCH - 1 && control.should_stop() {
                return None;
            }
        }
        let at_reduced_cost = |index: usize| Arc {
            cost: self.prices.reduced_cost(&self.network.arcs[index]),
            ..self.network.arcs[index]
        };
        Some(
            shortlist
                .indices()
                .into_iter()
                .map(at_reduced_cost)
                .collect(),
        )
    }
}
