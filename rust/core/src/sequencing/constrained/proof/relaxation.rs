//! The linear programme of the day: flows between groups, and the share to which each optional coil
//! runs. It knows totals and run limits; order and readings reach it only through the arcs it lacks.

use super::cuts::{Cut, Loads, Rest};
use super::prices::{Multipliers, Prices, spare_capacity};
use super::separation::{NO_FLOW, Point, Separator};
use crate::control::Control;
use crate::lp::{Simplex, Status, Variable, retain_marked};
use crate::sequencing::constrained::day::Day;
use crate::sequencing::constrained::precision::ROUNDING;
use crate::sequencing::graph::Set;

/// The arcs from and to each group that the programme starts with, and gains in a round of pricing.
const ARCS_PER_ROUND: usize = 6;
/// Reduced costs may be wrong by this share of the dearest arc.
const DUAL_TOLERANCE: f64 = 1e-11;
/// A solve that takes more pivots for each row is stalling.
const MOST_PIVOTS_PER_ROW: usize = 30;
/// Idle cuts leave once there are this many for each group.
const CUTS_PER_GROUP: usize = 3;
const WORK_PER_PRICED_ARC: u64 = 20;

#[derive(Clone, Copy)]
pub(super) enum Role<const W: usize> {
    Leave(usize),
    Enter(usize),
    Total(usize),
    Cut(Cut<W>),
    Run(usize),
    Arc(usize, usize),
}

pub(super) struct Relaxation<'a, const W: usize> {
    pub day: &'a Day<'a>,
    pub loads: Loads,
    pub whole: Rest<W>,
    /// For each pair of groups; infinite if no better sequence has such a transition.
    pub costs: Vec<f64>,
    is_column: Vec<bool>,
    pub lp: Simplex,
    pub roles: Vec<Role<W>>,
    /// The range into which the optional coils must bring each total.
    pub totals: Vec<(f64, f64)>,
    /// The largest amount in each total, which its row is divided by.
    total_units: Vec<f64>,
    /// Whether totals and run limits hold.
    is_strict: bool,
    /// The prices of the coils that the programme takes as given.
    pub constant: f64,
    pricing_work: u64,
}

impl<'a, const W: usize> Relaxation<'a, W> {
    pub fn new(day: &'a Day, usable: &[bool], is_strict: bool) -> Self {
        let (count, model) = (day.groups.len(), day.model);
        let cost = |(pair, &is_usable): (usize, &bool)| {
            let (from, to) = day.ends(pair / count, pair % count);
            if is_usable {
                day.arc(from, to)
            } else {
                f64::INFINITY
            }
        };
        let costs: Vec<f64> = usable.iter().enumerate().map(cost).collect();
        let prices = costs.iter().chain(&model.skip_cost).chain(&model.run_cost);
        let dearest = prices
            .filter(|price| price.is_finite())
            .fold(1e-100, |a, &b| b.max(a));
        let mut this = Self {
            day,
            loads: Loads::new(day),
            whole: Rest::whole(day),
            is_column: vec![false; costs.len()],
            costs,
            lp: Simplex::new(dearest * DUAL_TOLERANCE),
            roles: Vec::new(),
            totals: Vec::new(),
            total_units: Vec::new(),
            is_strict,
            constant: 0.0,
            pricing_work: 0,
        };
        this.roles.extend(
            (0..count)
                .map(Role::Leave)
                .chain((0..count).map(Role::Enter)),
        );
        for total in model.totals.iter().filter(|_| is_strict) {
            let (required, all) = (
                day.musts_sum(&total.amounts),
                total.amounts.iter().sum::<f64>(),
            );
            let most = total.bounds.most.min(all) - required + all * ROUNDING;
            let least = (total.bounds.least - required - all * ROUNDING).max(0.0);
            this.roles.push(Role::Total(this.totals.len()));
            this.totals.push((least, most.max(least)));
            (this.total_units).push(total.amounts.iter().fold(1e-100, |a, &b| b.max(a)));
        }
        for _ in &this.roles {
            this.lp.add_row((0.0, 0.0), []);
        }
        for coil in (0..day.depot).filter(|&coil| !day.must_run(coil)) {
            let group = day.group_of[coil];
            let visits = [(group, -1.0), (count + group, -1.0)];
            let entries: Vec<_> = visits.into_iter().chain(this.shares(coil)).collect();
            let price = model.run_cost[coil] - model.skip_cost[coil];
            (this.lp).add_column(price, (0.0, 1.0), entries);
            this.roles.push(Role::Run(coil));
        }
        this.pose_whole();
        this.add_cheapest(&this.costs.clone(), f64::INFINITY);
        this
    }

    /// An optional coil's coefficients in the rows of the totals.
    pub fn shares(&self, coil: usize) -> impl Iterator<Item = (Variable, f64)> {
        let shares = (self.day.model.totals.iter().zip(&self.total_units))
            .map(move |(total, unit)| total.amounts[coil] / unit);
        (2 * self.day.groups.len()..)
            .zip(shares)
            .filter(|entry| entry.1 > 0.0)
    }

    /// Makes the programme that of a rest of the day.
    pub fn pose(&mut self, rest: &Rest<W>, totals: &[(f64, f64)]) {
        let (day, depot) = (self.day, self.day.groups.len() - 1);
        let exactly = |count: usize| (count as f64, count as f64);
        for (variable, role) in self.roles.iter().enumerate() {
            let bounds = match *role {
                Role::Leave(group) => exactly(rest.counts[group] + usize::from(group == rest.last)),
                Role::Enter(group) => exactly(rest.counts[group] + usize::from(group == depot)),
                Role::Total(index) => {
                    let ((least, most), unit) = (totals[index], self.total_units[index]);
                    (least / unit, most.max(least) / unit)
                }
                Role::Cut(cut) => (cut.need(day, &self.loads, rest), (day.depot + 2) as f64),
                Role::Run(coil) => (0.0, f64::from(rest.open.contains(coil))),
                Role::Arc(from, to) => {
                    let is_open = (rest.available.contains(from) || from == rest.last)
                        && (rest.available.contains(to) || to == depot);
                    (
                        0.0,
                        if is_open {
                            spare_capacity(day, from, to)
                        } else {
                            0.0
                        },
                    )
                }
            };
            self.lp.set_bounds(variable, bounds);
        }
        self.constant = 0.0;
        (rest.open).for_each(|coil| self.constant += day.idle_price(coil));
    }

    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub fn work(&self) -> u64 {
        self.lp.work() + self.pricing_work
    }

    pub fn pose_whole(&mut self) {
        self.pose(&Rest::whole(self.day), &self.totals.clone());
    }

    fn add_arc(&mut self, pair: usize) {
        let count = self.day.groups.len();
        let (from, to) = (pair / count, pair % count);
        if std::mem::replace(&mut self.is_column[pair], true) {
            return;
        }
        let entered = self.cuts().filter(|cut| cut.1.is_entered_by(from, to));
        let rows: Vec<_> = (entered.map(|cut| cut.0).chain([from, count + to])).collect();
        let bounds = (0.0, spare_capacity(self.day, from, to));
        (self.lp).add_column(
            self.costs[pair],
            bounds,
            rows.into_iter().map(|row| (row, 1.0)),
        );
        self.roles.push(Role::Arc(from, to));
    }

    fn cuts(&self) -> impl Iterator<Item = (Variable, &Cut<W>)> {
        self.roles
            .iter()
            .enumerate()
            .filter_map(|(row, role)| match role {
                Role::Cut(cut) => Some((row, cut)),
                _ => None,
            })
    }

    /// Adds the new arcs from and to each group that have the lowest keys below `threshold`.
    fn add_cheapest(&mut self, keys: &[f64], threshold: f64) -> bool {
        let count = self.day.groups.len();
        let (mut chosen, mut line) = (Vec::new(), Vec::new());
        for (group, (across, along)) in
            (0..count).flat_map(|at| [(at, (count, 1)), (at, (1, count))])
        {
            line.clear();
            let pairs = (0..count).map(|other| group * across + (group + other) % count * along);
            line.extend(pairs.filter(|&pair| keys[pair] < threshold && !self.is_column[pair]));
            line.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
            chosen.extend(line.iter().take(ARCS_PER_ROUND));
        }
        chosen.iter().for_each(|&pair| self.add_arc(pair));
        !chosen.is_empty()
    }

    pub fn point(&self) -> Point {
        let mut point = Point::default();
        for (variable, role) in self.roles.iter().enumerate() {
            match (role, self.lp.value(variable)) {
                (&Role::Arc(from, to), flow) if flow > NO_FLOW => point.arcs.push((from, to, flow)),
                (&Role::Run(coil), share) if share > NO_FLOW => point.running.push((coil, share)),
                _ => {}
            }
        }
        point
    }

    /// Adds the cuts that the whole day's solution breaks, and says whether there were any.
    pub fn separate(&mut self, point: &Point) -> bool {
        let separator = Separator::new(self.day, &self.whole, point);
        let mut cuts = separator.subtour_cuts();
        if self.is_strict {
            cuts.extend(separator.capacity_cuts(&self.loads));
        }
        for &cut in &cuts {
            let entry = |(column, role): (usize, &Role<W>)| match *role {
                Role::Arc(from, to) => cut.is_entered_by(from, to).then_some((column, 1.0)),
                Role::Run(coil) => cut.witnesses.contains(coil).then_some((column, -1.0)),
                _ => None,
            };
            let need = cut.need(self.day, &self.loads, &self.whole);
            let entries = self.roles.iter().enumerate().filter_map(entry);
            self.lp
                .add_row((need, (self.day.depot + 2) as f64), entries);
            self.roles.push(Role::Cut(cut));
        }
        !cuts.is_empty()
    }

    /// Drops the idle cuts that are numbered from `first` on, if there are many.
    pub fn shed_cuts(&mut self, first: Variable) {
        if self.lp.row_count() > (2 + CUTS_PER_GROUP) * self.day.groups.len() {
            self.retain(|this, variable| {
                let is_cut = matches!(this.roles[variable], Role::Cut(_));
                !(is_cut && variable >= first && this.lp.is_basic(variable))
            });
        }
    }

    fn retain(&mut self, keeps: impl Fn(&Self, Variable) -> bool) {
        let keep: Vec<bool> = (0..self.roles.len()).map(|at| keeps(self, at)).collect();
        self.lp.retain(&keep);
        retain_marked(&mut self.roles, &keep);
    }

    pub fn optimise(&mut self, cutoff: f64, control: &Control) -> Status {
        let pivots = MOST_PIVOTS_PER_ROW * self.lp.row_count();
        self.lp.solve(cutoff - self.constant, pivots, control)
    }

    fn multipliers(&self, of: impl Fn(Variable) -> f64) -> Multipliers<W> {
        let count = self.day.groups.len();
        let total = |(index, unit): (usize, &f64)| of(2 * count + index) / unit;
        let cuts = self.cuts().map(|(row, cut)| (*cut, of(row)));
        Multipliers {
            leave: (0..count).map(&of).collect(),
            enter: (count..2 * count).map(&of).collect(),
            totals: self.total_units.iter().enumerate().map(total).collect(),
            cuts: cuts.filter(|cut| cut.1 > 0.0).collect(),
        }
    }

    /// The prices after the last solve, and the bound that they give for the whole day.
    pub fn prices(&self) -> (Prices<W>, f64) {
        let multipliers = self.multipliers(|row| self.lp.reduced_cost(row));
        let prices = Prices::new(self.day, &self.costs, multipliers);
        let bound = prices.of_open(self.whole.open)
            + prices.of_rows(self.day, &self.loads, &self.whole, &self.totals);
        (prices, bound)
    }

    /// Solves the whole day over all arcs, with cuts, for about `work`. Returns the best prices and
    /// their bound, which is infinite if there is no solution, and whether that is final.
    pub fn solve_root(&mut self, work: u64, control: &Control) -> (Prices<W>, f64, bool) {
        let (until, mut best) = (self.work().saturating_add(work), self.prices());
        while self.work() < until && !control.should_stop() {
            self.pricing_work += WORK_PER_PRICED_ARC * self.costs.len() as u64;
            let status = self.optimise(f64::INFINITY, control);
            if status == Status::Infeasible {
                let free = |&cost: &f64| if cost.is_finite() { 0.0 } else { cost };
                let costs: Vec<f64> = self.costs.iter().map(free).collect();
                let ray = Prices::new(self.day, &costs, self.multipliers(|row| self.lp.ray(row)));
                if !self.add_cheapest(&ray.reduced, 0.0) {
                    return (best.0, best.1.max(self.proved_bound(status)), true);
                }
                continue;
            }
            let (prices, bound) = self.prices();
            let point = self.point();
            self.shed_cuts(0);
            let noise = -bound.abs() * ROUNDING;
            let has_grown = self.add_cheapest(&prices.reduced, noise)
                | (status == Status::Optimal && self.separate(&point));
            if bound >= best.1 {
                best = (prices, bound);
            }
            if !has_grown {
                return (best.0, best.1, true);
            }
        }
        (best.0, best.1, false)
    }

    /// Makes the columns exactly the arcs that add less than `room` to the bound of these prices,
    /// unless there are more than `most`.
    pub fn hold_arcs_within(&mut self, prices: &Prices<W>, room: f64, most: usize) -> bool {
        let count = self.day.groups.len();
        let is_held = |pair: usize| prices.reduced[pair] < room;
        if (0..self.costs.len()).filter(|&pair| is_held(pair)).count() > most {
            return false;
        }
        self.retain(|this, variable| match this.roles[variable] {
            Role::Arc(from, to) => is_held(from * count + to) || this.lp.is_basic(variable),
            _ => true,
        });
        for pair in 0..self.costs.len() {
            match is_held(pair) {
                true => self.add_arc(pair),
                false if !self.is_column[pair] => self.costs[pair] = f64::INFINITY,
                false => {}
            }
        }
        true
    }

    /// A sequence with these whole flows, if they form one tour.
    pub fn sequence_of(&self, point: &Point) -> Option<Vec<usize>> {
        let (day, count) = (self.day, self.day.groups.len());
        let mut exits = vec![Vec::new(); count];
        for &(from, to, flow) in &point.arcs {
            exits[from].extend(std::iter::repeat_n(to, flow.round() as usize));
        }
        let chosen = point.running.iter().filter(|coil| coil.1 > 0.5);
        let chosen: Set<W> = chosen.map(|coil| coil.0).collect();
        let runs = |coil: &&usize| day.must_run(**coil) || chosen.contains(**coil);
        let mut coils: Vec<_> = day
            .groups
            .iter()
            .map(|own| own.iter().filter(runs))
            .collect();
        let (mut path, mut tour) = (vec![count - 1], Vec::new());
        while let Some(&group) = path.last() {
            match exits[group].pop() {
                Some(next) => path.push(next),
                None => tour.extend(path.pop()),
            }
        }
        let visits = tour.into_iter().rev().filter(|&group| group != count - 1);
        let sequence: Option<Vec<usize>> =
            visits.map(|group| coils[group].next().copied()).collect();
        sequence.filter(|sequence| exits.iter().all(Vec::is_empty) && day.pins.hold_in(sequence))
    }
}
