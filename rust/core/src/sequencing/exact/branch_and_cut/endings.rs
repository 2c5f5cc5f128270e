//! Bounds for every choice of the last coil, from one programme that stays warm between them.

use super::cutting::Verdict;
use super::{BranchAndCut, Context};
use crate::control::Control;
use crate::sequencing::exact::tree::{Decision, Node, Subject};
use crate::sequencing::model::DEPOT;

impl BranchAndCut {
    /// For each class, a bound on the tours that end with it, of at most `enough`. It does not
    /// branch. None if `control` stops it.
    pub(in crate::sequencing::exact) fn ending_bounds(
        mut self,
        enough: f64,
        context: &mut Context,
        control: &Control,
    ) -> Option<Vec<f64>> {
        self.cutoff = self.scale.units(enough.min(self.scale.reference));
        self.is_cutoff_fixed = true;
        let mut root = self.tree.pop(i64::MAX)?;
        self.solve(&mut root, u64::MAX, context, control)?;
        let mut bounds = vec![0.0; context.model.class_count()];
        // In this order, each solution is near the one before.
        let mut classes: Vec<usize> = context.incumbent.tour()[1..].to_vec();
        classes
            .iter_mut()
            .for_each(|node| *node = context.model.class_of(*node));
        let mut is_done = vec![false; bounds.len()];
        classes.retain(|&class| !std::mem::replace(&mut is_done[class], true));
        for &class in classes.iter().rev() {
            let network = &self.relaxation.network;
            let is_two_way = |index: usize| network.arcs[index].is_two_way;
            let subject = match network.find(DEPOT, class).is_some_and(is_two_way) {
                true => Subject::Arc(DEPOT, class),
                false => Subject::Arc(class, DEPOT),
            };
            let mut node = Node {
                bound: root.bound,
                decision: Some(Decision::requiring(subject).into()),
            };
            let is_possible = node.enter(&mut self.relaxation);
            self.relaxation.tidy();
            if !is_possible
                || matches!(
                    self.solve(&mut node, u64::MAX, context, control)?,
                    Verdict::Pruned
                )
            {
                node.bound = self.cutoff;
            }
            bounds[class] = self.scale.lower_bound(node.bound.min(self.cutoff));
        }
        Some(bounds)
    }
}
