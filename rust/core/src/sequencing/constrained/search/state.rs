//! A route with its penalised objective, which prices and makes moves.

use super::route::{Move, Route};
use super::trackers::{self, Aim, Tally, Tracker};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::model::{Gauge, Value};

/// In the units of the simplex's work, for each coil that moves.
const WORK_PER_COIL: u64 = 12;
pub(super) const WORK_PER_PRICE: u64 = 80;
/// A setup delays about this share of the late coils, since those run towards the end.
const DELAYED_SHARE: f64 = 0.6;

pub(super) struct Tracked<'a> {
    tracker: Box<dyn Tracker + 'a>,
    pub tally: Tally,
    pub weight: f64,
    least_delta: f64,
}

/// A route to come back to.
#[derive(Default)]
pub(super) struct Snapshot {
    order: Vec<usize>,
    end: usize,
    violations: usize,
    cost: f64,
}

pub(super) struct State<'a> {
    day: &'a Day<'a>,
    has_ranks: bool,
    pub aim: Aim,
    pub route: Route,
    pub tracked: Vec<Tracked<'a>>,
    pub violation_weight: f64,
    pub violations: usize,
    /// The allowed transitions, and the prices of running and skipping.
    cost: f64,
    /// The most that a move can gain on the constraints.
    at_stake: f64,
}

impl<'a> State<'a> {
    pub fn new(day: &'a Day<'a>, sequence: &[usize], aim: Aim) -> Self {
        let tracked = |tracker| Tracked {
            tracker,
            tally: Tally::default(),
            weight: 1.0,
            least_delta: 0.0,
        };
        let mut state = Self {
            day,
            has_ranks: day.model.ranks.iter().any(Option::is_some),
            aim,
            route: Route::new(day.depot, sequence),
            tracked: trackers::of(day, aim).into_iter().map(tracked).collect(),
            violation_weight: 1.0,
            violations: 0,
            cost: 0.0,
            at_stake: 0.0,
        };
        state.load(sequence);
        state
    }

    pub fn load(&mut self, sequence: &[usize]) {
        self.route = Route::new(self.day.depot, sequence);
        self.refresh(1..self.route.end + 1);
        self.recount();
    }

    /// Sums the costs anew, so that rounding does not pile up.
    pub fn recount(&mut self) {
        let (route, model) = (&self.route, self.day.model);
        let score = self.day.problem.score(route.sequence());
        let running = route.sequence().iter().map(|&coil| model.run_cost[coil]);
        let skipped = route.order[route.end + 1..].iter();
        let prices = running.chain(skipped.map(|&coil| model.skip_cost[coil]));
        (self.violations, self.cost) = (score.violations, score.cost + prices.sum::<f64>());
        self.reweigh();
    }

    fn refresh(&mut self, changed: std::ops::Range<usize>) -> u64 {
        for tracked in &mut self.tracked {
            tracked.tally = tracked.tracker.refresh(&self.route, changed.clone());
        }
        self.reweigh();
        (WORK_PER_COIL * (changed.len() + (self.route.end - changed.start) / 4) as u64)
            * self.tracked.len().max(1) as u64
    }

    /// Sets every weight, from its old value and whether its constraint is broken.
    pub fn set_weights(&mut self, weight: impl Fn(f64, bool) -> f64) {
        self.violation_weight = weight(self.violation_weight, self.violations > 0);
        for tracked in &mut self.tracked {
            tracked.weight = weight(tracked.weight, tracked.tally.breaches > 0);
        }
        self.reweigh();
    }

    pub fn weights(&self) -> Vec<f64> {
        self.tracked
            .iter()
            .map(|tracked| tracked.weight)
            .chain([self.violation_weight])
            .collect()
    }

    pub fn restore_weights(&mut self, weights: &[f64]) {
        self.violation_weight = weights[self.tracked.len()];
        for (tracked, &weight) in self.tracked.iter_mut().zip(weights) {
            tracked.weight = weight;
        }
        self.reweigh();
    }

    fn reweigh(&mut self) {
        let stake = |tracked: &Tracked| tracked.tally.weighted(tracked.weight);
        self.at_stake = self.tracked.iter().map(stake).sum();
    }

    /// The route's value. With [`Aim::NoBreach`], implied precedences are not counted.
    pub fn value(&self) -> Value {
        let tallies = || self.tracked.iter().map(|tracked| tracked.tally);
        Value {
            violations: self.violations,
            breaches: tallies().map(|tally| tally.breaches).sum(),
            objective: self.cost + tallies().map(|tally| tally.cost).sum::<f64>(),
        }
    }

    pub fn save(&self, snapshot: &mut Snapshot) {
        snapshot.order.clone_from(&self.route.order);
        (snapshot.end, snapshot.violations, snapshot.cost) =
            (self.route.end, self.violations, self.cost);
    }

    /// Returns the work done.
    pub fn restore(&mut self, snapshot: &Snapshot) -> u64 {
        (self.violations, self.cost) = (snapshot.violations, snapshot.cost);
        let changed = self.route.restore(&snapshot.order, snapshot.end);
        self.refresh(changed)
    }

    /// Lists the coils in breach, and those at forbidden transitions.
    pub fn blame(&self, coils: &mut Vec<usize>) {
        let route = &self.route;
        coils.clear();
        for tracked in self
            .tracked
            .iter()
            .filter(|tracked| tracked.tally.breaches > 0)
        {
            tracked.tracker.blame(route, coils);
        }
        if self.violations > 0 {
            let cuts = (2..route.end).filter(|&cut| self.violations_in(cut, cut) > 0);
            coils.extend(cuts.flat_map(|cut| [cut - 1, cut]));
        }
        coils.iter_mut().for_each(|at| *at = route.order[*at]);
    }

    pub fn at_stake(&self) -> f64 {
        self.at_stake
    }

    /// The gauge that has setups, if lateness is being paid, and about what a unit of setup costs.
    pub fn delay_cost(&self) -> (Option<&'a Gauge>, f64) {
        let rate: f64 = self
            .tracked
            .iter()
            .map(|tracked| tracked.tally.late_rate)
            .sum();
        let timed = self
            .day
            .model
            .gauges
            .iter()
            .find(|gauge| !gauge.setups.is_empty());
        (timed.filter(|_| rate > 0.0), rate * DELAYED_SHARE)
    }

    pub fn penalised(&self) -> f64 {
        self.cost + self.violations as f64 * self.violation_weight + self.at_stake
    }

    /// The change in `cost` with each violation at `weight`; infinite if the move breaks a link or
    /// drops a coil that must run.
    #[inline]
    fn arc_delta(&self, change: &Move, weight: f64) -> f64 {
        let (day, route, order) = (self.day, &self.route, self.route.order.as_slice());
        let price = |from: usize, to: usize| {
            let cost = day.arc(order[from], order[to]);
            if cost.is_nan() { weight } else { cost }
        };
        let running_price = |at: usize| match day.must_run(order[at]) {
            true => f64::NEG_INFINITY,
            false => day.model.run_cost[order[at]] - day.model.skip_cost[order[at]],
        };
        let (mut last, mut delta) = (change.from - 1, -price(change.to - 1, change.to));
        for piece in change.pieces() {
            delta += price(last, piece.first());
            delta += match route.adds(piece) {
                true => running_price(piece.start),
                false => -price(piece.start - 1, piece.start),
            };
            if piece.is_reversed {
                let turn = |at: usize| price(at, at - 1) - price(at - 1, at);
                delta += (piece.start + 1..piece.end).map(turn).sum::<f64>();
            }
            last = piece.last();
        }
        for at in change.dropped.clone() {
            delta -= price(at - 1, at) + running_price(at);
        }
        delta + price(last, change.to)
    }

    fn keeps_ranks(&self, change: &Move) -> bool {
        let rank = |at: usize| self.day.model.ranks[self.route.order[at]];
        let mut highest = (1..change.from).rev().find_map(rank);
        for piece in change.pieces() {
            if let Some(first) = piece.positions().find_map(rank) {
                let last = piece.positions().rev().find_map(rank);
                if highest > Some(first) || Some(first) > last {
                    return false;
                }
                highest = last;
            }
        }
        let next = (change.to..self.route.end).find_map(rank);
        next.is_none() || highest <= next
    }

    /// The change in the penalised objective, unless it is above `limit` or a pin breaks.
    #[inline]
    pub fn price(&mut self, change: &Move, limit: f64) -> Option<f64> {
        let mut delta = self.arc_delta(change, self.violation_weight);
        if delta - self.at_stake > limit
            || delta == f64::INFINITY
            || (self.has_ranks && !self.keeps_ranks(change))
        {
            return None;
        }
        for tracked in &mut self.tracked {
            tracked.least_delta = match tracked.tally.penalty + tracked.tally.cost > 0.0 {
                true => (tracked.tracker).least_delta(
                    &self.route,
                    change,
                    tracked.weight,
                    &tracked.tally,
                ),
                false => 0.0,
            };
            delta += tracked.least_delta;
        }
        for tracked in &self.tracked {
            if delta > limit {
                return None;
            }
            delta -= tracked.least_delta;
            delta += (tracked.tracker).delta(&self.route, change, tracked.weight, limit - delta);
        }
        (delta <= limit).then_some(delta)
    }

    /// Makes a move whose price is `delta`, and returns the work done.
    pub fn apply(&mut self, change: &Move, delta: f64) -> u64 {
        let expected = self.penalised() + delta;
        self.cost += self.arc_delta(change, 0.0);
        let (old_end, old) = (self.route.end, self.violations_in(change.from, change.to));
        let changed = self.route.apply(change);
        let new = self.violations_in(change.from, change.to + self.route.end - old_end);
        self.violations = self.violations + new - old;
        let work = self.refresh(changed);
        if cfg!(debug_assertions) {
            self.assert_agrees(change, expected, delta);
        }
        work
    }

    /// Among the arcs into positions `from..=to`.
    fn violations_in(&self, from: usize, to: usize) -> usize {
        let arcs = self.route.order[from - 1..=to].windows(2);
        (arcs.filter(|arc| self.day.arc(arc[0], arc[1]).is_nan())).count()
    }

    fn assert_agrees(&self, change: &Move, expected: f64, delta: f64) {
        let sequence = self.route.sequence();
        let (own, truth) = (self.value(), self.day.value(sequence));
        let weights = self.tracked.iter().map(|tracked| tracked.weight);
        let size = weights.sum::<f64>() + self.violation_weight + expected.abs() + delta.abs();
        let is_near = |a: f64, b: f64| (a - b).abs() <= 1e-7 * size;
        assert!(self.day.pins.hold_in(sequence), "a move broke a pin");
        assert!(
            is_near(self.penalised(), expected),
            "{change:?} on {sequence:?} is not {delta}"
        );
        assert!(is_near(own.objective, truth.objective), "a cost is wrong");
        assert_eq!(own.violations, truth.violations);
        assert_eq!(own.breaches == 0, truth.breaches == 0);
        assert!(own.breaches == truth.breaches || self.aim == Aim::NoBreach);
    }
}
