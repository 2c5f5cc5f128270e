//! The linear programme of a closed tour that may leave coils out.
//!
//! Vertex 0 is the depot, which is left as the start coil is and entered as the end coil is. Class
//! `c` is vertex `c + 1`. The variables are the arcs' flows, each class's changes, and whether the
//! class is used at all.

use super::{Class, Role, cuts};
use crate::control::Control;
use crate::lp::{Simplex, Status, Variable};
use crate::random::Rng;
use crate::sequencing::Problem;

/// Past this many arcs, a solve takes too long and too much memory to be of use.
const MAX_ARCS: usize = 200_000;
/// Listing the arcs looks at every pair of classes, even where few are allowed.
const MAX_PAIRS: usize = 25 * MAX_ARCS;
/// Cuts stop here, which keeps the rows to a few hundred megabytes.
const MAX_COEFFICIENTS: usize = 10_000_000;
/// Breaks the ties that would stall the simplex. Bounds are worked out without it.
const PERTURBATION: f64 = 1e-8;
/// Well below the perturbation, or the simplex would take it for a tie.
const SIMPLEX_TOLERANCE: f64 = PERTURBATION / 100.0;
/// Far more pivots than a solve needs, so that only one that cycles is given up.
const BASE_PIVOTS: usize = 10_000;
const PIVOTS_PER_ROW: usize = 50;
/// A smaller flow is rounding, and would only slow the search for cuts.
const LEAST_FLOW: f64 = 1e-9;
/// Covers the rounding in a sum, as a share of its terms' magnitudes.
const ROUNDING: f64 = 1e-10;

type Terms = Vec<(Variable, f64)>;

pub(super) enum Verdict {
    /// Nothing within the bounds is feasible.
    Infeasible,
    /// Nothing within the bounds costs less.
    Bound(f64),
    /// The simplex gave no usable answer.
    Unknown,
}

pub(super) struct Relaxation<'a> {
    classes: &'a [Class],
    pub lp: Simplex,
    /// Variable `i` is the flow on arc `i`.
    arcs: Vec<(usize, usize)>,
    costs: Vec<f64>,
    largest_cost: f64,
    pub has_whole_costs: bool,
    pub changes: Vec<Variable>,
    used: Vec<Variable>,
    /// The activity that counts all the changes.
    pub total: Variable,
    rows: Vec<(Variable, Terms)>,
    coefficients: usize,
}

impl<'a> Relaxation<'a> {
    /// None if the programme would be too large.
    pub fn new(problem: &Problem, classes: &'a [Class]) -> Option<Self> {
        let vertices = classes.len() + 1;
        let (mut arcs, mut costs) = (Vec::new(), Vec::new());
        for tail in 0..vertices {
            let from =
                (tail.checked_sub(1)).map_or(problem.start, |c| classes[c].coils.last().copied());
            for head in 0..vertices {
                let to = (head.checked_sub(1)).map_or(problem.end, |c| Some(classes[c].coils[0]));
                let cost = from
                    .zip(to)
                    .map_or(0.0, |(from, to)| problem.cost(from, to));
                if cost.is_finite() && (from.is_some() || to.is_some()) {
                    arcs.push((tail, head));
                    costs.push(cost);
                }
            }
            if arcs.len() > MAX_ARCS || vertices.pow(2) > MAX_PAIRS {
                return None;
            }
        }
        let largest_cost = costs.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let (mut lp, mut rng) = (Simplex::new(SIMPLEX_TOLERANCE), Rng::with_seed(0));
        let size =
            |vertex: usize| vertex.checked_sub(1).map_or(1, |c| classes[c].coils.len()) as f64;
        for (&(tail, head), cost) in arcs.iter().zip(&costs) {
            let perturbed = cost / largest_cost + PERTURBATION * rng.f64();
            lp.add_column(perturbed, (0.0, size(tail).min(size(head))), []);
        }
        let (mut changes, mut used) = (Vec::new(), Vec::new());
        for class in classes {
            let optional = f64::from(class.role != Role::Required);
            changes.push(lp.add_column(0.0, (0.0, optional * class.coils.len() as f64), []));
            used.push(lp.add_column(0.0, (1.0 - optional, 1.0), []));
        }
        let mut relaxation = Self {
            classes,
            lp,
            arcs,
            has_whole_costs: costs.iter().all(|cost| cost.fract() == 0.0),
            costs,
            largest_cost,
            changes,
            used,
            total: 0,
            rows: Vec::new(),
            coefficients: 0,
        };
        relaxation.add_model_rows();
        Some(relaxation)
    }

    /// A class's visits are this constant plus this term.
    fn visits(&self, class: usize) -> (f64, (Variable, f64)) {
        match self.classes[class].role {
            Role::Stock => (0.0, (self.changes[class], 1.0)),
            _ => (
                self.classes[class].coils.len() as f64,
                (self.changes[class], -1.0),
            ),
        }
    }

    fn add_model_rows(&mut self) {
        let vertices = self.classes.len() + 1;
        let mut degrees = vec![Terms::new(); 2 * vertices];
        for (arc, &(tail, head)) in self.arcs.iter().enumerate() {
            degrees[2 * tail].push((arc, 1.0));
            degrees[2 * head + 1].push((arc, 1.0));
        }
        for (side, mut terms) in degrees.into_iter().enumerate() {
            let mut constant = 1.0;
            if let Some(class) = (side / 2).checked_sub(1) {
                let (planned, (change, sign)) = self.visits(class);
                terms.push((change, -sign));
                constant = planned;
            }
            self.add_row((constant, constant), terms);
        }
        for (index, class) in self.classes.iter().enumerate() {
            if class.role != Role::Required {
                let ((planned, term), size) = (self.visits(index), class.coils.len() as f64);
                self.add_row(
                    (1.0 - size - planned, -planned),
                    vec![term, (self.used[index], -size)],
                );
            }
        }
        let all = self.changes.iter().map(|&change| (change, 1.0)).collect();
        self.total = self.add_row((0.0, 0.0), all);
    }

    fn add_row(&mut self, bounds: (f64, f64), terms: Terms) -> Variable {
        let row = self.lp.add_row(bounds, terms.iter().copied());
        self.coefficients += terms.len();
        self.rows.push((row, terms));
        row
    }

    /// If `vertex` is used, the flow inside the set falls short of its visits by one at least.
    fn add_cut(&mut self, inside: &[bool], vertex: usize) {
        let arcs = |leaving: bool| -> Terms {
            let is_meant = |&(tail, head): &(usize, usize)| inside[tail] && inside[head] != leaving;
            (self.arcs.iter().enumerate())
                .filter(|(_, arc)| is_meant(arc))
                .map(|(arc, _)| (arc, 1.0))
                .collect()
        };
        let (mut within, mut leaving) = (arcs(false), arcs(true));
        let members = (0..self.classes.len()).filter(|class| inside[class + 1]);
        let coils = members
            .clone()
            .map(|class| self.classes[class].coils.len())
            .sum::<usize>() as f64;
        if leaving.len() <= within.len() {
            leaving.push((self.used[vertex - 1], -1.0));
            self.add_row((0.0, coils), leaving);
            return;
        }
        let mut planned = 0.0;
        for (constant, (change, sign)) in members.map(|class| self.visits(class)) {
            planned += constant;
            within.push((change, -sign));
        }
        within.push((self.used[vertex - 1], 1.0));
        self.add_row((planned - coils, planned), within);
    }

    /// Solves and cuts until the solution is connected or `is_enough` accepts the bound.
    pub fn solve(&mut self, is_enough: impl Fn(f64) -> bool, control: &Control) -> Verdict {
        while !control.should_stop() && self.coefficients < MAX_COEFFICIENTS {
            match self.lp.solve(
                f64::INFINITY,
                BASE_PIVOTS + PIVOTS_PER_ROW * self.rows.len(),
                control,
            ) {
                Status::Optimal => {}
                Status::Infeasible if self.bound(false, |row| self.lp.ray(row)) > 0.0 => {
                    return Verdict::Infeasible;
                }
                _ => break,
            }
            let bound = self.bound(true, |row| self.lp.reduced_cost(row)) * self.largest_cost;
            if is_enough(bound) {
                return Verdict::Bound(bound);
            }
            let flows: Vec<_> = (self.arcs.iter().enumerate())
                .map(|(arc, &(tail, head))| (tail, head, self.lp.value(arc)))
                .filter(|&(tail, head, amount)| tail != head && amount > LEAST_FLOW)
                .collect();
            let used: Vec<f64> = std::iter::once(1.0)
                .chain(self.used.iter().map(|&used| self.lp.value(used)))
                .collect();
            let cuts = cuts::violated(&flows, &used, control);
            if cuts.is_empty() {
                return Verdict::Bound(bound);
            }
            for (inside, vertex) in cuts.iter().take_while(|_| !control.should_stop()) {
                self.add_cut(inside, *vertex);
            }
        }
        Verdict::Unknown
    }

    /// A bound that holds for any multipliers, so that a slip of the simplex cannot spoil a proof.
    /// Without the costs, a bound above zero shows that nothing is feasible.
    fn bound(&self, with_costs: bool, multiplier: impl Fn(Variable) -> f64) -> f64 {
        let mut reduced = vec![0.0; self.rows.last().map_or(0, |(row, _)| row + 1)];
        if with_costs {
            (reduced.iter_mut().zip(&self.costs))
                .for_each(|(sum, cost)| *sum = cost / self.largest_cost);
        }
        let mut magnitudes = reduced.clone();
        for (row, terms) in &self.rows {
            let price = multiplier(*row);
            (reduced[*row], magnitudes[*row]) = (price, price.abs());
            for &(variable, coefficient) in terms.iter().take_while(|_| price != 0.0) {
                reduced[variable] -= price * coefficient;
                magnitudes[variable] += (price * coefficient).abs();
            }
        }
        let least = |variable: usize| {
            let (lower, upper) = self.lp.bounds(variable);
            let at = |value: f64| {
                reduced[variable] * value - ROUNDING * magnitudes[variable] * value.abs()
            };
            at(lower).min(at(upper))
        };
        (0..reduced.len()).map(least).sum()
    }
}
