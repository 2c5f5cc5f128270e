//! A problem and its model, laid out for the searches: a tour through the coils and a depot.

use super::model::{Gauge, Model, Value};
use super::pins::Pins;
use crate::control::Control;
use crate::sequencing::{Problem, twins};

/// The price of an arc that is a violation. It is no number, so it cannot be added up by mistake.
pub(super) const FORBIDDEN: f64 = f64::NAN;
/// The price of an arc that the pins exclude.
pub(super) const EXCLUDED: f64 = f64::INFINITY;

pub(super) struct Day<'a> {
    pub problem: &'a Problem<'a>,
    pub model: &'a Model,
    pub pins: &'a Pins,
    /// The number of coils, and the node that comes before the first and after the last.
    pub depot: usize,
    arcs: Vec<f64>,
    /// Coils that no transition, setup, pin or run limit tells apart. The depot's group is last.
    pub groups: Vec<Vec<usize>>,
    pub group_of: Vec<usize>,
    /// The same for coils that no transition or setup tells apart.
    pub class_of: Vec<usize>,
    pub has_twins: bool,
}

impl<'a> Day<'a> {
    /// None if `control` stops the work.
    pub fn new(
        problem: &'a Problem<'a>,
        model: &'a Model,
        pins: &'a Pins,
        control: &Control,
    ) -> Option<Self> {
        let depot = problem.size();
        let boundary = [problem.start, problem.end];
        let loners = (0..=depot).filter(|&coil| coil == depot || boundary.contains(&Some(coil)));
        let mut classes = twins::classes(problem, control)?;
        classes.extend(loners.map(|coil| vec![coil]));
        let classes = split(&classes, control, |first, second| {
            (model.gauges.iter()).all(|gauge| gauge.has_same_setups(first, second))
        })?;
        let groups = split(&classes, control, |first, second| {
            let mut limits = model.run_limits.iter();
            !pins.is_tied(first)
                && !pins.is_tied(second)
                && model.ranks[first] == model.ranks[second]
                && limits.all(|limit| limit.members[first] == limit.members[second])
        })?;
        let mut arcs = Vec::with_capacity((depot + 1) * (depot + 1));
        for from in 0..=depot {
            arcs.extend((0..=depot).map(|to| match pins.allow(from, to) {
                false => EXCLUDED,
                true if from == depot || to == depot => 0.0,
                true if problem.allows(from, to) => problem.cost(from, to),
                true => FORBIDDEN,
            }));
            if from % 128 == 127 && control.should_stop() {
                return None;
            }
        }
        Some(Self {
            problem,
            model,
            pins,
            depot,
            arcs,
            group_of: numbered(&groups),
            groups,
            class_of: numbered(&classes),
            has_twins: classes.len() <= depot,
        })
    }

    /// A transition's cost, [`FORBIDDEN`] or [`EXCLUDED`].
    #[inline]
    pub fn arc(&self, from: usize, to: usize) -> f64 {
        self.arcs[from * (self.depot + 1) + to]
    }

    /// The two nodes that stand for an arc between groups. Within a group of one they are the same.
    #[inline]
    pub fn ends(&self, from: usize, to: usize) -> (usize, usize) {
        let heads = &self.groups[to];
        (self.groups[from][0], heads[heads.len() - 1])
    }

    pub fn must_run(&self, coil: usize) -> bool {
        self.pins.must_run[coil]
    }

    /// The sum over the coils that must run.
    pub fn musts_sum(&self, amounts: &[f64]) -> f64 {
        let musts = (0..self.depot).filter(|&coil| self.must_run(coil));
        musts.map(|coil| amounts[coil]).sum()
    }

    pub fn has_optional_coils(&self) -> bool {
        self.pins.must_run.contains(&false)
    }

    pub fn has_due_dates(&self) -> bool {
        self.model.gauges.iter().any(Gauge::has_due_dates)
    }

    /// Whether the best parts of two sequences tend to make a better one. They do not where the two
    /// choose other coils, or where a delay in one part makes all later ones dearer.
    pub fn suits_merging(&self) -> bool {
        !self.has_optional_coils() && !self.has_due_dates()
    }

    /// What a coil pays if it runs only where it must.
    pub fn idle_price(&self, coil: usize) -> f64 {
        match self.must_run(coil) {
            true => self.model.run_cost[coil],
            false => self.model.skip_cost[coil],
        }
    }

    pub fn value(&self, sequence: &[usize]) -> Value {
        self.model.value(self.problem, sequence)
    }
}

/// Splits each part into those whose coils are alike. None if `control` stops the work.
fn split(
    parts: &[Vec<usize>],
    control: &Control,
    are_alike: impl Fn(usize, usize) -> bool,
) -> Option<Vec<Vec<usize>>> {
    let mut finer: Vec<Vec<usize>> = Vec::new();
    for part in parts {
        let earlier = finer.len();
        for &coil in part {
            match finer[earlier..]
                .iter_mut()
                .find(|own| are_alike(own[0], coil))
            {
                Some(own) => own.push(coil),
                None => finer.push(vec![coil]),
            }
            if coil % 128 == 127 && control.should_stop() {
                return None;
            }
        }
    }
    Some(finer)
}

/// The part that each node is in.
fn numbered(parts: &[Vec<usize>]) -> Vec<usize> {
    let mut numbers = vec![0; parts.iter().map(Vec::len).sum()];
    for (number, part) in parts.iter().enumerate() {
        part.iter().for_each(|&node| numbers[node] = number);
    }
    numbers
}
