//! Bounds and proofs. Rounds of growing effort alternate branch and cut, beam search and annealing.
//!
//! Feasible sequences come first. Only once there is proved to be none are breaches counted.

mod beam;
mod certificate;
mod cuts;
mod layer;
mod levels;
mod merging;
mod outlook;
mod polish;
mod prices;
mod relaxation;
mod separation;
mod steps;
mod tightening;
mod timed;
mod tree;
mod twin_order;

use beam::Beam;
use levels::Levels;
pub(super) use merging::{Findings, Merger};
use outlook::Outlook;
use polish::Polish;
use prices::{Multipliers, Prices};
use relaxation::Relaxation;
use steps::Steps;
use tightening::{Failure, Tightened};
use timed::Ascent;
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

/// The search's work for each unit of the proof's. The wider the gap, the less likely is a proof,
/// and from the full gap on the search has its most.
const LEAST_SEARCH_SHARE: f64 = 0.1;
const MOST_SEARCH_SHARE: f64 = 10.0;
const FULL_GAP: f64 = 0.2;
/// Beyond this gap, branching on a relaxation that knows no order gets only a share of the work.
const WIDE_GAP: f64 = 0.015;
const TREE_SHARE_AT_WIDE_GAP: f64 = 0.15;
/// This share of an arc's cost breaks the many ties among reduced costs, for the search.
const COST_IN_PRICE: f64 = 0.1;
/// The timed bound has no subtour cuts, so it is lost where they make more of the relaxation's.
const MOST_OWED_TO_CUTS: f64 = 0.05;
/// Its share of the work until it settles, if the gap is narrow enough for a proof and if not.
const ASCENT_SHARES: (f64, f64) = (30.0, 2.0);
const PROVABLE_GAP: f64 = 0.1;
const SETTLED_ASCENT_SHARE: f64 = 0.3;
/// It guides the beam in place of the relaxation if it closes this share of that one's gap.
const GUIDING_GAIN: f64 = 0.25;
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
    /// A factor on the search's share of the work. At 0, the proof is on its own.
    pub search_share: f64,
}

impl Prover<'_, '_> {
    /// Returns when the run is stopped, or when no more can be proved.
    pub fn run<const W: usize>(&mut self, findings: &Findings<W>) {
        if !self.record.is_infeasible() {
            match Tightened::<W>::new(self.day, &self.record.control) {
                Ok(order) => self.among_feasible(findings.order.get_or_init(|| order), findings),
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
            true => {
                LEAST_SEARCH_SHARE + MOST_SEARCH_SHARE * (self.gap() / FULL_GAP).min(1.0).powi(3)
            }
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
        prove: impl Fn(&Prices<W>, f64),
    ) -> (Prices<W>, f64) {
        let mut work = 10 * FIRST_WORK;
        loop {
            let before = relaxation.work();
            let (prices, bound, is_final) = relaxation.solve_root(work, &self.record.control);
            prove(&prices, bound);
            if is_final || !self.goes_on() {
                return (prices, bound);
            }
            self.let_search(relaxation.work() - before);
            work *= 2;
        }
    }

    fn among_feasible<const W: usize>(&mut self, order: &Tightened<W>, findings: &Findings<W>) {
        let (day, record) = (self.day, self.record);
        let mut relaxation = Relaxation::new(day, &order.usable, true);
        let (prices, bound) = self.price(&mut relaxation, |prices, bound| {
            record.prove_for_feasible(bound);
            if day.suits_merging() {
                findings.set_prices(prices, bound);
            }
        });
        let price = |from: usize, to: usize| {
            let (tail, head) = day.ends(from, to);
            prices.reduced[from * day.groups.len() + to] + COST_IN_PRICE * day.arc(tail, head)
        };
        if let Some(neighbours) = Neighbours::new(day, price, &record.control) {
            self.guides.by_price.get_or_init(|| neighbours);
        }

        let (mut levels, mut polish) = (Levels::new(day, order), Polish::new(day, order));
        let (mut tree, mut has_columns, mut work) = (None, false, FIRST_WORK);
        let suits_polish = !suits_oracle(day) && !day.has_optional_coils();
        let has_order = !(day.model.gauges.is_empty() && day.model.precedences.is_empty());
        let suits_walks = bound - prices.without_cuts() <= MOST_OWED_TO_CUTS * bound.abs();
        let mut ascent = suits_walks
            .then(|| Ascent::new(day, order, &prices))
            .flatten();
        while self.goes_on() && !record.is_infeasible() {
            if let Some(ascent) = &mut ascent {
                self.ascend(ascent, &mut levels, bound, work);
            }
            if tree.as_ref().is_none_or(Tree::is_finished) {
                has_columns =
                    relaxation.hold_arcs_within(&prices, record.room_above(bound), MOST_COLUMNS);
            }
            if has_columns {
                let is_blind = levels.is_timed() || (has_order && self.gap() > WIDE_GAP);
                let share = if is_blind {
                    TREE_SHARE_AT_WIDE_GAP
                } else {
                    1.0
                };
                let tree = tree.get_or_insert_with(|| Tree::new(&relaxation, bound));
                tree.advance(&mut relaxation, record, (work as f64 * share) as u64);
            }
            self.let_search(work);
            if self.search_share > 0.0 && suits_polish && !levels.is_timed() {
                polish.advance((&prices, bound), record, work);
            }
            let mut spent = 0;
            while spent < work && self.goes_on() && !record.is_infeasible() {
                let oracle = (has_columns && suits_oracle(day) && !levels.is_timed())
                    .then_some(&mut relaxation);
                match levels.pass((&prices, bound), oracle, record) {
                    Some(work) => spent += work,
                    None => return,
                }
            }
            work = (work * 2).max(spent);
        }
    }

    /// Raises the timed bound. `bound` is that of the relaxation.
    fn ascend<const W: usize>(
        &self,
        ascent: &mut Ascent,
        levels: &mut Levels<W>,
        bound: f64,
        work: u64,
    ) {
        let share = match ascent.is_settled {
            false if self.gap() < PROVABLE_GAP => ASCENT_SHARES.0,
            false => ASCENT_SHARES.1,
            true => SETTLED_ASCENT_SHARE,
        };
        if let Some(timed) = ascent.advance(self.record, (work as f64 * share) as u64) {
            self.record.prove_for_feasible(timed.bound);
            if timed.bound - bound > GUIDING_GAIN * self.record.room_above(bound) {
                levels.guide_by(timed);
            }
        }
    }

    fn among_all<const W: usize>(&mut self, order: &Tightened<W>) {
        let (day, record) = (self.day, self.record);
        let steps = Steps::new(day, order, Pooling::None, false);
        let mut without_violations = None;
        if record.bound().violations == 0 {
            let prove = |_: &Prices<W>, bound: f64| match bound < f64::INFINITY {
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
        let (mut width, mut work) = (beam::FIRST_WIDTH, FIRST_WORK);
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
            match beam.wider(width).filter(|_| !pass.is_complete) {
                Some(wider) => (width, work) = (wider, beam.outlook.work),
                None => return,
            }
        }
    }
}

fn suits_oracle(day: &Day) -> bool {
    let groups = day.groups.len();
    !day.has_optional_coils()
        && groups <= MOST_GROUPS_FOR_ORACLE
        && groups as f64 <= MOST_GROUPS_PER_COIL * day.depot as f64
}
