//! Splits a node in two.

use super::{BranchAndCut, Context};
use crate::control::Control;
use crate::sequencing::exact::branching::Choice;
use crate::sequencing::exact::rounding;
use crate::sequencing::exact::tree::{Decision, Node, Subject};
use crate::sequencing::model::patching;

/// A dive goes on until its bound has crossed this share of the gap.
const DIVE_SHARE: f64 = 0.3;

impl BranchAndCut {
    pub(super) fn split(&mut self, node: &Node, choice: &Choice) {
        let parent_objective = self.relaxation.objective_at(node.bound);
        let child = |side: usize| {
            let decision = Decision {
                parent: node.decision.clone(),
                subject: choice.subject.clone(),
                range: choice.ranges()[side],
                side,
                distance: choice.distances[side],
                parent_objective,
            };
            Node {
                bound: node.bound,
                decision: Some(decision.into()),
            }
        };
        let first = usize::from(choice.gains[1] <= choice.gains[0]);
        self.tree.push(child(1 - first));
        let least = self.tree.bound().unwrap_or(node.bound);
        if (node.bound - least) as f64 <= DIVE_SHARE * (self.cutoff - least) as f64 {
            self.tree.preferred = Some(child(first));
        } else {
            self.tree.push(child(first));
        }
    }

    /// Makes progress without trusting the simplex: first by sharpening it, then by enumeration.
    pub(super) fn split_blindly(&mut self, node: Node, context: &mut Context, control: &Control) {
        let relaxation = &mut self.relaxation;
        let nodes = context.model.node_count() as f64;
        let sharp = (0.05 * self.scale.least_gain(self.typical_cost / 16.0) as f64
            / nodes
            / relaxation.unit)
            .max(1e-13);
        if relaxation.perturbation > sharp {
            relaxation.set_perturbation(sharp);
            self.tree.preferred = Some(node);
            return;
        }
        let lp = &relaxation.lp;
        let free = relaxation
            .arcs()
            .filter(|&(column, _)| lp.bounds(column).0 < lp.bounds(column).1);
        if let Some((variable, arc)) = free.max_by(|a, b| lp.value(a.0).total_cmp(&lp.value(b.0))) {
            let (lower, upper) = lp.bounds(variable);
            let floor = (lp.value(variable) - 0.5).clamp(lower, upper - 1.0) as i32;
            let floor = floor.max(lower as i32);
            let subject = Subject::Arc(arc.ends().0, arc.ends().1);
            return self.split(
                &node,
                &Choice {
                    subject,
                    floor,
                    distances: [1.0; 2],
                    gains: [0.0; 2],
                },
            );
        }
        if let Some(index) = relaxation.network.arcs.iter().position(|arc| !arc.in_core) {
            relaxation.add_arcs(&[index]);
            relaxation
                .items
                .iter_mut()
                .for_each(|item| item.is_pinned = true);
            self.tree.preferred = Some(node);
            return;
        }
        let fixed = relaxation.flows(|column| lp.bounds(column).0);
        if let Some(flows) = rounding::integral_flows(&fixed, &relaxation.network.visits) {
            context.incumbent.offer(&patching::tour_of_flows(
                context.model,
                &flows,
                None,
                control,
            ));
        }
    }
}
