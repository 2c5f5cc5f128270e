//! The problem as a closed tour that visits each class of twin coils once for each of its coils.
//!
//! A *node* is one visit. Node 0, alone in class 0, is the depot that closes the path: it is left
//! as the start coil is and entered as the end coil is, or at no cost where that end is free.

pub(super) mod assignment;
pub(super) mod greedy;
pub(super) mod nesting;
pub(super) mod network;
pub(super) mod patching;
pub(super) mod scale;
pub(super) mod shortlist;
pub(super) mod stage;

use std::ops::Range;

use multiversion::multiversion;

use super::{Problem, Score};
use crate::control::Control;
use crate::profile::Phase;
use scale::Grain;

pub(super) const DEPOT: usize = 0;

pub(super) struct Model {
    costs: Vec<f64>,
    /// Where each class's nodes begin, and where the last one's end.
    first_node: Vec<usize>,
    class_of: Vec<u32>,
    coil_of: Vec<usize>,
    pub start: Option<usize>,
    pub end: Option<usize>,
    pub largest_cost: f64,
    penalty: f64,
    pub grain: Option<Grain>,
    /// Whether every tour costs the same in both directions, arc for arc.
    pub is_symmetric: bool,
}

impl Model {
    /// None if `control` stops the work. The problem must have a coil besides its boundary coils.
    pub fn new(problem: &Problem, control: &Control) -> Option<Self> {
        let _timer = control.time(Phase::Model);
        let classes = super::twins::classes(problem, control)?;
        let mut model = Self {
            costs: Vec::with_capacity((classes.len() + 1).pow(2)),
            first_node: vec![0, 1],
            class_of: vec![DEPOT as u32],
            coil_of: vec![usize::MAX],
            start: problem.start,
            end: problem.end,
            largest_cost: 0.0,
            penalty: 1.0,
            grain: Some(Grain::default()),
            is_symmetric: false,
        };
        let leaders: Vec<usize> = classes.iter().map(|coils| coils[0]).collect();
        model.costs.push(f64::INFINITY);
        (model.costs).extend(
            leaders
                .iter()
                .map(|&to| problem.start.map_or(0.0, |start| problem.cost(start, to))),
        );
        model.survey_row(DEPOT, leaders.len() + 1);
        for (index, coils) in classes.iter().enumerate() {
            // Seen from its last coil, a class's cost to its leader is that between twins.
            let row = problem.row(coils[coils.len() - 1]);
            model.costs.push(problem.end.map_or(0.0, |end| row[end]));
            model.costs.extend(leaders.iter().map(|&to| row[to]));
            model.survey_row(index + 1, leaders.len() + 1);
            model.coil_of.extend(coils);
            model.class_of.resize(model.coil_of.len(), index as u32 + 1);
            model.first_node.push(model.coil_of.len());
            if index % 128 == 127 && control.should_stop() {
                return None;
            }
        }
        if model.largest_cost > 0.0 {
            model.penalty = model.largest_cost * (model.node_count() + 1) as f64;
        }
        model.is_symmetric = (0..model.class_count()).all(|tail| {
            let row = model.row(tail);
            (0..tail).all(|head| row[head] == model.row(head)[tail])
                && (tail % 128 < 127 || !control.should_stop())
        });
        Some(model)
    }

    fn survey_row(&mut self, class: usize, width: usize) {
        let row = &self.costs[class * width..];
        let largest = largest_finite(row);
        self.largest_cost = self.largest_cost.max(largest);
        if self.grain.is_some_and(|grain| !grain.divides(row, largest)) {
            for &cost in row.iter().filter(|cost| cost.is_finite()) {
                self.grain = self.grain.and_then(|grain| grain.including(cost));
            }
        }
    }

    pub fn class_count(&self) -> usize {
        self.first_node.len() - 1
    }

    pub fn node_count(&self) -> usize {
        self.class_of.len()
    }

    pub fn nodes_of(&self, class: usize) -> Range<usize> {
        self.first_node[class]..self.first_node[class + 1]
    }

    #[inline]
    pub fn class_of(&self, node: usize) -> usize {
        self.class_of[node] as usize
    }

    /// The coil of a node other than the depot.
    pub fn coil_of(&self, node: usize) -> usize {
        self.coil_of[node]
    }

    /// Costs from one class to all; infinite where forbidden.
    #[inline]
    pub fn row(&self, class: usize) -> &[f64] {
        &self.costs[class * self.class_count()..][..self.class_count()]
    }

    /// Cost between two nodes; infinite if forbidden.
    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.costs[self.class_of(from) * self.class_count() + self.class_of(to)]
    }

    /// What a heuristic charges for a violation: more than any tour's cost. No proof rests on it.
    pub fn penalty(&self) -> f64 {
        self.penalty
    }

    /// Cost between two nodes, or the penalty if it is forbidden.
    #[inline]
    pub fn weight(&self, from: usize, to: usize) -> f64 {
        let cost = self.cost(from, to);
        if cost < self.penalty {
            cost
        } else {
            self.penalty
        }
    }

    /// Smaller gains in weight may be rounding errors, on which a heuristic could circle for ever.
    pub fn least_gain(&self) -> f64 {
        self.penalty * 1e-14
    }

    /// The quality of a tour: all nodes in running order, from the depot.
    pub fn score(&self, tour: &[usize]) -> Score {
        let mut score = Score::default();
        for (from, to) in arcs_of(tour) {
            match self.cost(from, to) {
                f64::INFINITY => score.violations += 1,
                cost => score.cost += cost,
            }
        }
        score
    }

    pub fn sequence_of(&self, tour: &[usize]) -> Vec<usize> {
        let inner = tour[1..].iter().map(|&node| self.coil_of[node]);
        self.start
            .into_iter()
            .chain(inner)
            .chain(self.end)
            .collect()
    }

    pub fn tour_of(&self, sequence: &[usize]) -> Vec<usize> {
        let mut node_of = vec![DEPOT; sequence.len()];
        for (node, &coil) in self.coil_of.iter().enumerate().skip(1) {
            node_of[coil] = node;
        }
        let inner = sequence
            .iter()
            .map(|&coil| node_of[coil])
            .filter(|&node| node != DEPOT);
        std::iter::once(DEPOT).chain(inner).collect()
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn largest_finite(costs: &[f64]) -> f64 {
    // Costs are not negative, so they compare as their bits do.
    let bits = |&cost: &f64| {
        if cost < f64::INFINITY {
            cost.to_bits() as i64
        } else {
            0
        }
    };
    f64::from_bits(costs.iter().map(bits).fold(0, i64::max) as u64)
}

/// The consecutive pairs of a closed tour.
pub(super) fn arcs_of(tour: &[usize]) -> impl Iterator<Item = (usize, usize)> {
    tour.iter()
        .copied()
        .zip(tour[1..].iter().chain(&tour[..1]).copied())
}
