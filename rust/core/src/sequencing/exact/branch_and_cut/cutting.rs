//! One node's relaxation, tightened by cuts and completed by pricing.

use super::{BranchAndCut, Context};
use crate::control::Control;
use crate::lp::Status;
use crate::profile::Phase;
use crate::sequencing::exact::cut::{Cut, SharedCut};
use crate::sequencing::exact::pricing::Appraisal;
use crate::sequencing::exact::rounding;
use crate::sequencing::exact::separation::{self, Directions, Edge, Support};
use crate::sequencing::exact::tree::Node;
use crate::sequencing::model::patching;

/// Up to one subtour cut or missing arc for this many vertices, a solution is near enough to the
/// final one for combs and tours to be drawn from it.
const VERTICES_PER_FEW: usize = 25;
/// Below the root, a round that closes less than this share of the gap is the last before branching.
const LEAST_SHARE_OF_GAP: f64 = 0.1;
/// Branching needs a flow at least this far from a whole number to be worth more than a cut.
const CLEARLY_FRACTIONAL: f64 = 0.1;
/// Rounds before a node may pause, so that each resumption gets somewhere.
const LEAST_ROUNDS: usize = 4;
/// The rise of the objective, in mean arcs, that counts as progress before tidying.
const LEAST_PROGRESS: f64 = 1e-3;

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
        let (mut round, mut last_objective) = (0, f64::NEG_INFINITY);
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
            let vertices = relaxation.network.vertex_count();
            let is_root = node.decision.is_none();
            let (mut flows, mut cuts, mut support) = (Default::default(), Vec::new(), None);
            if status == Status::Optimal {
                self.pool.add(relaxation.age(), vertices);
                flows = relaxation.flows(|column| relaxation.lp.value(column));
                let objective = relaxation.lp.objective();
                let gain = objective - std::mem::replace(&mut last_objective, objective);
                let gap = relaxation.objective_at(self.cutoff) - objective;
                let is_fractional =
                    |flow: &Edge| (flow.2.fract() - 0.5).abs() < 0.5 - CLEARLY_FRACTIONAL;
                let is_tailing_off = !is_root
                    && gain < LEAST_SHARE_OF_GAP * gap
                    && flows.iter().flatten().any(is_fractional);
                if !is_tailing_off {
                    let graph = Support::new(vertices, flows[0].iter().chain(&flows[1]).copied());
                    cuts = self.subtour_and_balance_cuts(&flows, &graph, control);
                    let is_whole = flows
                        .iter()
                        .flatten()
                        .all(|flow| rounding::whole(flow).is_some());
                    support = (!(is_whole && cuts.is_empty())).then_some(graph);
                }
            }
            let mut missing = Vec::new();
            let has_few_cuts = cuts.len() * VERTICES_PER_FEW <= vertices;
            if has_few_cuts || is_root {
                missing = self.appraise(node, status, control)?;
                if node.bound > self.cutoff {
                    return Some(Verdict::Pruned);
                }
                if let Some(support) = support.filter(|_| has_few_cuts) {
                    if is_root
                        && !self.is_cutoff_fixed
                        && (cuts.is_empty()
                            || (context.model.is_symmetric && context.incumbent.guide().is_none()))
                        && missing.len() * VERTICES_PER_FEW <= vertices
                    {
                        self.inspire(false, context, control);
                        if node.bound > self.cutoff {
                            return Some(Verdict::Pruned);
                        }
                    }
                    let is_settled = cuts.is_empty() && missing.is_empty();
                    cuts.extend(self.combs(&support, is_root, is_settled, control));
                }
            }

            let relaxation = &mut self.relaxation;
            if control.should_stop() {
                return None;
            }
            if cuts.is_empty() && missing.is_empty() {
                match status {
                    Status::Optimal => {
                        return Some(self.conclude(node, &flows, context, control));
                    }
                    Status::Cutoff => trusts_cutoff = false,
                    Status::Infeasible | Status::Unfinished => return Some(Verdict::Unproved),
                }
            }
            let _timer = control.time(Phase::Rows);
            let objective = relaxation.lp.objective();
            relaxation.add_arcs(&missing);
            if is_root && self.fix_arcs(control) {
                node.enter(&mut self.relaxation);
            }
            let relaxation = &mut self.relaxation;
            // Tidying only after progress keeps the same cuts from coming and going for ever.
            if status == Status::Optimal
                && round >= LEAST_ROUNDS
                && objective > tidied_at + LEAST_PROGRESS
            {
                tidied_at = objective;
                relaxation.tidy();
            }
            cuts.into_iter().for_each(|cut| _ = relaxation.add_cut(cut));
            if self.work() >= pause_at && round >= LEAST_ROUNDS {
                return Some(Verdict::Paused);
            }
        }
    }

    fn subtour_and_balance_cuts(
        &mut self,
        [arcs, edges]: &[Vec<Edge>; 2],
        support: &Support,
        control: &Control,
    ) -> Vec<SharedCut> {
        let (timer, relaxation) = (control.time(Phase::Subtours), &self.relaxation);
        let mut cuts = separation::violated_subtours(relaxation, support, control);
        if relaxation.is_undirected && !arcs.is_empty() {
            cuts.extend(Directions::new(support.size(), edges, arcs, 0.5).balance());
        }
        cuts.sort_unstable_by_key(Cut::key);
        cuts.dedup();
        cuts.retain(|cut| !relaxation.row_of.contains_key(cut));
        timer.count(cuts.len());
        self.other_work += (400 * support.size() + 10 * relaxation.items.len()) as u64;
        cuts.into_iter().map(SharedCut::new).collect()
    }

    /// Raises the node's bound to what the multipliers prove, and returns the arcs that hold it down.
    fn appraise(
        &mut self,
        node: &mut Node,
        status: Status,
        control: &Control,
    ) -> Option<Vec<usize>> {
        let timer = control.time(Phase::Pricing);
        let relaxation = &mut self.relaxation;
        let Appraisal { bound, missing } = match status {
            Status::Infeasible => relaxation.appraise_ray(control)?,
            _ => relaxation.appraise(control)?,
        };
        timer.count(missing.len());
        self.other_work += (4 * relaxation.network.arcs.len() + 20 * relaxation.items.len()) as u64;
        node.bound = node.bound.max(bound);
        let is_record = self.root.as_ref().is_none_or(|root| bound > root.1);
        if node.decision.is_none() && status == Status::Optimal && is_record {
            self.root = Some((relaxation.prices.clone(), bound));
        }
        Some(missing)
    }

    fn conclude(
        &mut self,
        node: &Node,
        solution: &[Vec<Edge>; 2],
        context: &mut Context,
        control: &Control,
    ) -> Verdict {
        let Some(flows) = rounding::integral_flows(solution, &self.relaxation.network.visits)
        else {
            return Verdict::Fractional;
        };
        let tour = patching::tour_of_flows(context.model, &flows, None, control);
        context.incumbent.offer(&tour);
        self.update_cutoff(context);
        if node.bound > self.cutoff {
            Verdict::Pruned
        } else {
            Verdict::Unproved
        }
    }
}
