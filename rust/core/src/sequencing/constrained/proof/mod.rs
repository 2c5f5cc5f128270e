//! Bounds and proofs. Rounds of growing effort alternate branch and cut, beam search and annealing.
//!
//! Feasible sequences come first. Only once there is proved to be none are breaches counted.

mod beam;
mod certificate;
mod cuts;
mod layer;
mod outlook;
mod polish;
mod prices;
mod relaxation;
mod separation;
mod steps;
mod tightening;
mod tree;
mod twin_order;

use std::collections::HashMap;

use beam::Beam;
use outlook::{Oracle, Outlook};
use polish::Polish;
use prices::{Multipliers, Prices};
use relaxation::Relaxation;
use steps::Steps;
use tightening::{Failure, Tightened};
use tree::Tree;
use twin_order::Pooling;

use super::day::Day;
use super::model::Value;
use super::record::Record;
use super::search::{Guides, Neighbours, Search};

/// Larger days get no relaxation: it would not be solved in seconds.
pub(super) const MOST_COILS: usize = 1535;
/// The work of the first round, in roughly nanoseconds. Each further round has at least double.
const FIRST_WORK: u64 = 500_000;
/// Narrow passes look for sequences, and widen by a small factor. Wide ones aim at a proof, which
/// costs no more for being given too much room.
const FIRST_WIDTH: usize = 8;
const WIDEST_NARROW_PASS: usize = 500;
const WIDTH_GROWTH: (usize, usize) = (3, 6);
/// The search's work for each unit of the proof's. The wider the gap, the less likely is a proof.
const LEAST_SEARCH_SHARE: f64 = 0.1;
const SEARCH_SHARE_AT_FULL_GAP: f64 = 10.0;
/// Beyond this gap, branching on a relaxation that knows no order gets only a share of the work.
const WIDE_GAP: f64 = 0.015;
const TREE_SHARE_AT_WIDE_GAP: f64 = 0.15;
/// This share of an arc's cost breaks the many ties among reduced costs, for the search.
const COST_IN_PRICE: f64 = 0.1;
/// Solving a relaxation for each rest pays with few groups, if twins make many rests alike.
const MOST_GROUPS_FOR_ORACLE: usize = 80;
const MOST_GROUPS_PER_COIL: f64 = 0.85;
/// With more arcs left than this, branching is too slow to pay.
const MOST_COLUMNS: usize = 20_000;

pub(super) struct Prover<'a, 'b> {
    pub day: &'a Day<'a>,
    pub record: &'a Record<'a>,
    pub guides: &'a Guides,
    pub search: &'b mut Search<'a>,
    /// The search's work for each unit of the proof's.
    pub search_share: f64,
}

impl Prover<'_, '_> {
    /// Returns when the run is stopped, or when no more can be proved.
    pub fn run(&mut self) {
        match self.day.depot {
            0..128 => self.run_with_width::<1>(),
            128..384 => self.run_with_width::<3>(),
            _ => self.run_with_width::<{ (MOST_COILS + 1) / 128 }>(),
        }
    }

    fn run_with_width<const W: usize>(&mut self) {
        if !self.record.is_infeasible() {
            match Tightened::<W>::new(self.day, &self.record.control) {
                Ok(order) => self.among_feasible(&order),
                Err(Failure::Infeasible) => self.record.prove_for_feasible(f64::INFINITY),
                Err(Failure::Stopped) => {}
            }
        }
        if self.record.is_infeasible() && self.goes_on() {
            self.among_all(&Tightened::<W>::by_pins(self.day));
        }
    }

    fn goes_on(&self) -> bool {
        !self.record.control.should_stop()
    }

    fn let_search(&mut self, work: u64) {
        let share = match self.record.value().is_feasible() {
            true => LEAST_SEARCH_SHARE + SEARCH_SHARE_AT_FULL_GAP * self.gap().powf(1.5),
            false => 1.0,
        };

        self.search
            .advance((work as f64 * share * self.search_share) as u64);
    }

    fn gap(&self) -> f64 {
        1.0 - self.record.bound().objective / self.record.value().objective.max(f64::MIN_POSITIVE)
    }

    /// The prices of the whole day and their bound, which is handed to `prove` as it grows.
    fn price<const W: usize>(
        &mut self,
        relaxation: &mut Relaxation<W>,
        prove: impl Fn(f64),
    ) -> (Prices<W>, f64) {
        let mut work = 10 * FIRST_WORK;
        loop {
            let before = relaxation.work();
            let (prices, bound, is_final) = relaxation.solve_root(work, &self.record.control);
            prove(bound);
            if is_final || !self.goes_on() {
                return (prices, bound);
            }
            self.let_search(relaxation.work() - before);
            work *= 2;
        }
    }

    fn among_feasible<const W: usize>(&mut self, order: &Tightened<W>) {
        let (day, record) = (self.day, self.record);
        let mut relaxation = Relaxation::new(day, &order.usable, true);
        let (prices, bound) = self.price(&mut relaxation, |bound| record.prove_for_feasible(bound));
        let price = |from: usize, to: usize| {
            let (tail, head) = day.ends(from, to);
            prices.reduced[from * day.groups.len() + to] + COST_IN_PRICE * day.arc(tail, head)
        };
        if let Some(neighbours) = Neighbours::new(day, price, &record.control) {
            self.guides.by_price.get_or_init(|| neighbours);
        }
        let mut levels: Vec<Level<W>> = Vec::new();
        for pooling in [Pooling::None, Pooling::Narrow, Pooling::Wide] {
            let steps = Steps::new(day, order, pooling, true);
            if levels
                .last()
                .is_none_or(|finer| finer.steps.pools != steps.pools)
            {
                levels.push(Level {
                    steps,
                    width: FIRST_WIDTH,
                    found: Value::WORST,
                });
            }
        }
        let (mut tree, mut answers, mut work) = (None, HashMap::new(), FIRST_WORK);
        let (mut polish, mut has_columns) = (Polish::new(day, order), false);
        while self.goes_on() && !record.is_infeasible() {
            let room = record.feasible_cutoff_below(f64::INFINITY) - bound;
            if tree.as_ref().is_none_or(Tree::is_finished) {
                has_columns = relaxation.hold_arcs_within(&prices, room, MOST_COLUMNS);
            }
            if has_columns {
                let tree = tree.get_or_insert_with(|| Tree::new(&relaxation, bound));
                let has_order = !(day.model.gauges.is_empty() && day.model.precedences.is_empty());
                let share = if has_order && self.gap() > WIDE_GAP {
                    TREE_SHARE_AT_WIDE_GAP
                } else {
                    1.0
                };
                tree.advance(&mut relaxation, record, (work as f64 * share) as u64);
            }
            self.let_search(work);
            if self.search_share > 0.0 && !suits_oracle(day) && !day.has_optional_coils() {
                polish.advance((&prices, bound), record, work);
            }
            // The coarsest pools that have not yet shown a sequence better than any real one.
            let cutoff = record.cutoff();
            let is_promising = |level: &Level<W>| cutoff.is_feasible() && level.found >= cutoff;
            let index = levels.iter().rposition(is_promising).unwrap_or(0);
            let mut spent = 0;
            while spent < work && self.goes_on() && !record.is_infeasible() {
                let level = &mut levels[index];
                let has_oracle = has_columns && suits_oracle(day);
                let oracle = has_oracle.then_some(Oracle {
                    relaxation: &mut relaxation,
                    answers: &mut answers,
                });
                let room = record.feasible_cutoff_below(f64::INFINITY) - bound;
                let mut beam = Beam::new(
                    &level.steps,
                    Outlook::new(&level.steps, &prices, room),
                    oracle,
                    record,
                );
                let Some(pass) = beam.pass(level.width) else {
                    return;
                };
                record.prove_for_feasible(pass.bound.objective);
                spent += beam.outlook.work;
                drop(beam);
                level.found = level.found.min(pass.found);
                let widest = Beam::widest(&level.steps);
                if index == 0 && (level.width == widest || pass.is_complete) {
                    return;
                }
                if level.width == widest || pass.is_complete {
                    level.found = level.found.min(pass.bound);
                }
                level.width = widest.min(wider(level.width));
                if level.found < record.cutoff() {
                    break;
                }
            }
            work = (work * 2).max(spent);
        }
    }

    fn among_all<const W: usize>(&mut self, order: &Tightened<W>) {
        let (day, record) = (self.day, self.record);
        let steps = Steps::new(day, order, Pooling::None, false);
        let mut without_violations = None;
        if record.bound().violations == 0 {
            let prove = |bound: f64| match bound < f64::INFINITY {
                true => record.prove_objective(0, bound),
                false => record.prove(Value {
                    violations: 1,
                    ..Value::default()
                }),
            };
            without_violations = Some(
                self.price(&mut Relaxation::new(day, &order.usable, false), prove)
                    .0,
            );
        }
        let count = day.groups.len();
        let cost = |pair: usize| {
            let (from, to) = day.ends(pair / count, pair % count);
            let cost = day.arc(from, to);
            if cost.is_nan() { 0.0 } else { cost }
        };
        let costs: Vec<f64> = (0..count * count).map(cost).collect();
        let with_violations = Prices::new(day, &costs, Multipliers::zero(day));
        let (mut width, mut work) = (FIRST_WIDTH, FIRST_WORK);
        while self.goes_on() {
            self.let_search(2 * work);
            let sharp = without_violations
                .as_ref()
                .filter(|_| record.value().violations == 0);
            let outlook = Outlook::new(&steps, sharp.unwrap_or(&with_violations), f64::INFINITY);
            let mut beam = Beam::new(&steps, outlook, None, record);
            let Some(pass) = beam.pass(width) else {
                return;
            };
            record.prove(pass.bound);
            if width == Beam::widest(&steps) || pass.is_complete {
                return;
            }
            (width, work) = (Beam::widest(&steps).min(wider(width)), beam.outlook.work);
        }
    }
}

fn wider(width: usize) -> usize {
    width
        * if width <= WIDEST_NARROW_PASS {
            WIDTH_GROWTH.0
        } else {
            WIDTH_GROWTH.1
        }
}

fn suits_oracle(day: &Day) -> bool {
    let groups = day.groups.len();
    !day.has_optional_coils()
        && groups <= MOST_GROUPS_FOR_ORACLE
        && groups as f64 <= MOST_GROUPS_PER_COIL * day.depot as f64
}

/// The beam search under one pooling.
struct Level<'a, const W: usize> {
    steps: Steps<'a, W>,
    width: usize,
    found: Value,
}
