//! One node's relaxation, tightened by cuts and completed by pricing.

use super::{BranchAndCut, Context};
use crate::control::Control;
use crate::lp::Status;
use crate::sequencing::exact::pricing::Appraisal;
use crate::sequencing::exact::tree::Node;
use crate::sequencing::exact::{rounding, separation};
use crate::sequencing::model::patching;

/// Rounds before a node may pause, so that each resumption gets somewhere.
const LEAST_ROUNDS: usize = 4;

pub(super) enum Verdict {
    Pruned,
    Paused,
    Fractional,
    /// The simplex claims something that its multipliers do not prove.
    Unproved,
}

impl BranchAndCut {
    /// Cuts and prices until the node's bound stands. None if `control` stops it.
    pub(super) fn solve(
        &mut self,
        node: &mut Node,
        pause_at: u64,
        context: &mut Context,
        control: &Control,
    ) -> Option<Verdict> {
        let mut trusts_cutoff = true;
        let mut tidied_at = f64::NEG_INFINITY;
        let mut round = 0;
        loop {
            round += 1;
            let relaxation = &mut self.relaxation;
            let cutoff = if trusts_cutoff {
                relaxation.objective_at(self.cutoff) + relaxation.perturbation
            } else {
                f64::INFINITY
            };
            let status = relaxation
                .lp
                .solve(cutoff, 1000 + 20 * relaxation.items.len(), control);
            let (mut support, mut cuts) = (Vec::new(), Vec::new());
            if status == Status::Optimal {
                relaxation.age();
                support = relaxation.support();
                cuts = separation::violated_sets(relaxation, &support, control);
                self.other_work += (200 * support.len() + 10 * relaxation.items.len()) as u64;
            }
            let mut missing = Vec::new();
            if cuts.is_empty() || node.decision.is_none() {
                let appraisal = if status == Status::Infeasible {
                    relaxation.appraise_ray(control)
                } else {
                    relaxation.appraise(control)
                };
                let bound;
                Appraisal { bound, missing } = appraisal?;
                self.other_work +=
                    5 * (relaxation.network.arcs.len() + relaxation.items.len()) as u64;
                node.bound = node.bound.max(bound);
                if node.bound > self.cutoff {
                    return Some(Verdict::Pruned);
                }
                if cuts.is_empty()
                    && missing.is_empty()
                    && status == Status::Optimal
                    && node.decision.is_none()
                {
                    self.root = Some((relaxation.prices.clone(), bound, i64::MAX));
                }
            }
            if control.should_stop() {
                return None;
            }
            if cuts.is_empty() && missing.is_empty() {
                match status {
                    Status::Optimal => {
                        return Some(self.conclude(*node, &support, context, control));
                    }
                    Status::Cutoff => trusts_cutoff = false,
                    Status::Infeasible | Status::Unfinished => return Some(Verdict::Unproved),
                }
            }
            let objective = relaxation.lp.objective();
            relaxation.add_arcs(&missing);
            // Tidying only after progress keeps the same cuts from coming and going for ever.
            if status == Status::Optimal && round >= LEAST_ROUNDS && objective > tidied_at + 1e-3 {
                tidied_at = objective;
                relaxation.tidy();
            }
            cuts.into_iter()
                .for_each(|set| relaxation.add_subtour_cut(set));
            if self.work() >= pause_at && round >= LEAST_ROUNDS {
                return Some(Verdict::Paused);
            }
        }
    }

    fn conclude(
        &mut self,
        node: Node,
        support: &[(usize, usize, f64)],
        context: &mut Context,
        control: &Control,
    ) -> Verdict {
        let Some(flows) = rounding::integral_flows(support, &self.relaxation.network.visits) else {
            return Verdict::Fractional;
        };
        let tour = patching::tour_of_flows(context.model, &flows, control);
        context.incumbent.offer(&tour);
        self.update_cutoff(context);
        if node.bound > self.cutoff {
            Verdict::Pruned
        } else {
            Verdict::Unproved
        }
    }
}
