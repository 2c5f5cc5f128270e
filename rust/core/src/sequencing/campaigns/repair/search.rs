//! Branch and bound on the number of changes in each class.

use std::collections::HashSet;

use super::relaxation::{Relaxation, Verdict};
use super::{Class, Repair, Role, sequence_of};
use crate::control::Control;
use crate::sequencing::campaigns::ONE_VIOLATION;
use crate::sequencing::{Problem, Score};

/// Once there is a minimal repair, the search for a cheaper one ends after this much effort:
/// nodes, and transitions in the sets of coils that were sequenced.
const NODES_FOR_COST: usize = 2_000;
const TRANSITIONS_FOR_COST: usize = 200_000;
/// A fractional cost counts as the cheapest if nothing is cheaper by this share.
const TOLERANCE: f64 = 1e-6;
/// With whole costs a better repair saves 1 or more; the rest allows for rounding in the bound.
const LEAST_WHOLE_SAVING: f64 = 0.999;
/// A value this close above a whole number is that number.
const INTEGRALITY: f64 = 1e-6;

/// The fewest and the most changes of each class.
type Node = Vec<(usize, usize)>;

struct Search<'a> {
    problem: &'a Problem<'a>,
    classes: &'a [Class],
    relaxation: Relaxation<'a>,
    best: &'a mut Option<Repair>,
    tried: HashSet<Vec<usize>>,
    control: &'a Control<'a>,
    nodes: usize,
    transitions: usize,
}

/// Replaces `best` by what it finds, and marks what it proves.
pub(super) fn improve(
    problem: &Problem,
    classes: &[Class],
    fewest: usize,
    best: &mut Option<Repair>,
    control: &Control,
) {
    let Some(relaxation) = Relaxation::new(problem, classes) else {
        return;
    };
    let range = |class: &Class| {
        (
            0,
            usize::from(class.role != Role::Required) * class.coils.len(),
        )
    };
    let root: Node = classes.iter().map(range).collect();
    let mut search = Search {
        problem,
        classes,
        relaxation,
        best,
        tried: HashSet::new(),
        control,
        nodes: 0,
        transitions: 0,
    };
    for changes in fewest..=root.iter().map(|range| range.1).sum() {
        let exhausted = search.explore(root.clone(), changes);
        if let Some(best) = search.best.as_mut().filter(|best| best.changes == changes) {
            (best.minimal, best.cheapest) = (true, exhausted);
            return;
        }
        if !exhausted {
            return;
        }
    }
}

impl Search<'_> {
    /// Whether every choice of this many changes was considered.
    fn explore(&mut self, root: Node, changes: usize) -> bool {
        let relaxation = &mut self.relaxation;
        (relaxation.lp).set_bounds(relaxation.total, (changes as f64, changes as f64));
        let mut stack = vec![root];
        while let Some(node) = stack.pop() {
            if self.cost_to_beat(changes).is_none() {
                (self.nodes, self.transitions) = (0, 0);
            }
            self.nodes += 1;
            let is_spent = self.nodes > NODES_FOR_COST || self.transitions > TRANSITIONS_FOR_COST;
            if is_spent
                || self.expand(node, changes, &mut stack).is_none()
                || self.control.should_stop()
            {
                return false;
            }
        }
        true
    }

    fn cost_to_beat(&self, changes: usize) -> Option<f64> {
        (self.best.as_ref())
            .filter(|best| best.changes == changes)
            .map(|best| best.cost)
    }

    /// A bound from which on a node cannot hold a better repair.
    fn threshold(&self, changes: usize) -> f64 {
        match self.cost_to_beat(changes) {
            None => f64::INFINITY,
            Some(cost) if self.relaxation.has_whole_costs && cost < 1.0 / TOLERANCE => {
                cost - LEAST_WHOLE_SAVING
            }
            Some(cost) => cost * (1.0 - TOLERANCE),
        }
    }

    /// Settles the node or splits it. None if time runs out.
    fn expand(&mut self, node: Node, changes: usize, stack: &mut Vec<Node>) -> Option<()> {
        let (least, most) =
            (node.iter()).fold((0, 0), |sum, range| (sum.0 + range.0, sum.1 + range.1));
        let threshold = self.threshold(changes);
        if !(least..=most).contains(&changes) || threshold <= 0.0 {
            return Some(());
        }
        let relaxation = &mut self.relaxation;
        for (&variable, range) in relaxation.changes.iter().zip(&node) {
            (relaxation.lp).set_bounds(variable, (range.0 as f64, range.1 as f64));
        }
        let bound = match relaxation.solve(|bound| bound >= threshold, self.control) {
            Verdict::Infeasible => return Some(()),
            Verdict::Bound(bound) if bound >= threshold => return Some(()),
            Verdict::Bound(bound) => Some(bound),
            Verdict::Unknown => None,
        };
        if least == changes {
            return self.try_choice(node.iter().map(|range| range.0).collect(), changes);
        }
        let values: Vec<f64> = (relaxation.changes.iter())
            .map(|&variable| relaxation.lp.value(variable))
            .collect();
        let rounded: Vec<usize> = (values.iter().zip(&node))
            .map(|(value, range)| (value.round() as usize).clamp(range.0, range.1))
            .collect();
        if let Some(bound) = bound
            && rounded.iter().sum::<usize>() == changes
        {
            self.try_choice(rounded, changes)?;
            if bound >= self.threshold(changes) {
                return Some(());
            }
        }
        // The class that the solution most wants to change, and first the branch that grants it.
        let surplus = |&class: &usize| values[class] - node[class].0 as f64;
        let class = ((0..node.len()).filter(|&class| node[class].0 < node[class].1))
            .max_by(|first, second| surplus(first).total_cmp(&surplus(second)))?;
        let granted =
            ((values[class] - INTEGRALITY).ceil() as usize).clamp(node[class].0 + 1, node[class].1);
        let (mut fewer, mut more) = (node.clone(), node);
        (fewer[class].1, more[class].0) = (granted - 1, granted);
        stack.extend([fewer, more]);
        Some(())
    }

    /// Sequences the coils that run under this choice. None if time runs out.
    fn try_choice(&mut self, choice: Vec<usize>, changes: usize) -> Option<()> {
        let running =
            (self.classes.iter().zip(&choice)).flat_map(|(class, &count)| class.running(count));
        let opening = self.problem.start.iter().chain(running);
        let coils: Vec<usize> = opening.chain(&self.problem.end).copied().collect();
        if coils.is_empty() || !self.tried.insert(choice) {
            return Some(());
        }
        let cutoff = (self.cost_to_beat(changes)).map_or(ONE_VIOLATION, |cost| Score {
            violations: 0,
            cost,
        });
        self.transitions += self.classes.len().pow(2);
        let outcome = sequence_of(self.problem, &coils, Some(cutoff), self.control)?;
        let score = self.problem.score(&outcome.sequence);
        if score < cutoff {
            *self.best = Some(Repair {
                outcome,
                minimal: false,
                cheapest: false,
                changes,
                cost: score.cost,
            });
        }
        (!self.control.should_stop()).then_some(())
    }
}
