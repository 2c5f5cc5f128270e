//! The cheapest tour with a given number of breaks.

mod cutting;
#[cfg(test)]
mod tests;

use cutting::Verdict;

use super::branching::{self, Choice};
use super::prices::Prices;
use super::relaxation::Relaxation;
use super::rounding;
use super::tree::{Decision, Node, Tree};
use crate::control::Control;
use crate::sequencing::incumbent::Incumbent;
use crate::sequencing::local::{Candidates, Guide, Heuristics};
use crate::sequencing::model::network::Arc;
use crate::sequencing::model::scale::Scale;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::model::{Model, arcs_of, patching};

/// The share of the work that goes into rounding solutions to tours.
const ROUNDING_SHARE: f64 = 0.1;
/// A dive goes on until its bound has crossed this share of the gap.
const DIVE_SHARE: f64 = 0.5;
/// Smaller problems are proved before the heuristics could use a guide.
const LEAST_VERTICES_TO_GUIDE: usize = 100;

/// What the search draws on.
pub(super) struct Context<'a> {
    pub model: &'a Model,
    pub incumbent: &'a Incumbent<'a>,
    pub local: Heuristics<'a>,
}

pub(super) struct BranchAndCut {
    pub breaks: usize,
    pub scale: Scale,
    /// The cost by which the programme was scaled.
    pub typical_cost: f64,
    /// Only tours that cost less are sought.
    pub ceiling: Option<f64>,
    pub nodes: u64,
    relaxation: Relaxation,
    tree: Tree,
    /// A node is pruned if its bound is above this.
    cutoff: i64,
    /// The root's prices and bound, and the cutoff for which arcs were last fixed with them.
    root: Option<(Prices, i64, i64)>,
    other_work: u64,
    rounding_work: u64,
}

impl BranchAndCut {
    pub fn new(mut stage: Stage, ceiling: Option<f64>, context: &Context) -> Self {
        let (breaks, scale) = (stage.breaks, stage.scale);
        let mut tree = Tree::default();
        tree.push(Node {
            bound: stage.bound,
            decision: None,
        });
        let nodes = context.model.node_count() as f64;
        let best = context.incumbent.score();
        let estimate = if best.violations == breaks {
            best.cost
        } else {
            // A tour with more violations may have dodged every dear arc.
            best.cost
                .max(scale.lower_bound(stage.bound))
                .max(context.model.largest_cost)
        };
        let typical_cost = if estimate > 0.0 {
            estimate.min(ceiling.unwrap_or(scale.reference))
        } else {
            scale.reference
        };
        // With a whole tour in it, the core is seldom infeasible, which is slow to mend.
        let (model, tour) = (context.model, context.incumbent.tour());
        let index_of = |(from, to)| stage.network.find(model.class_of(from), model.class_of(to));
        stage.promising.extend(arcs_of(&tour).filter_map(index_of));
        let unit = scale.units(typical_cost).max(1) as f64 / nodes;
        // Perturbing by this much lowers the bound by a twentieth of the least gain at most.
        let harmless = 0.05 * scale.least_gain(typical_cost) as f64 / nodes / unit;
        Self {
            breaks,
            scale,
            typical_cost,
            ceiling,
            nodes: 0,
            relaxation: Relaxation::new(stage, unit, harmless.clamp(1e-7, 1e-4)),
            tree,
            cutoff: scale.units(scale.reference),
            root: None,
            other_work: 0,
            rounding_work: 0,
        }
    }

    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub fn work(&self) -> u64 {
        self.relaxation.lp.work() + self.other_work + self.rounding_work
    }

    /// No tour with this many breaks costs less, unless it is the incumbent or above the ceiling.
    pub fn lower_bound(&self) -> f64 {
        self.scale.lower_bound(
            self.tree
                .bound()
                .map_or(self.cutoff, |bound| bound.min(self.cutoff + 1)),
        )
    }

    fn update_cutoff(&mut self, context: &Context) {
        let best = context.incumbent.score();
        let own = (best.violations <= self.breaks).then_some(best.cost);
        for cost in own
            .into_iter()
            .chain(self.ceiling)
            .filter(|&cost| cost <= self.scale.reference)
        {
            // Units too coarse for this cost prove nothing; the caller starts afresh with finer ones.
            if self.scale.suits(cost, context.model) {
                self.cutoff = self
                    .cutoff
                    .min(self.scale.units(cost) - self.scale.least_gain(cost));
            }
        }
    }

    /// Works on one node, and pauses once the work reaches `pause_at`. False if none was left.
    pub fn step(&mut self, pause_at: u64, context: &mut Context, control: &Control) -> bool {
        self.update_cutoff(context);
        let Some(mut node) = self.tree.pop(self.cutoff) else {
            return false;
        };
        if let Some((prices, bound, fixed_at)) = &mut self.root
            && self.cutoff < *fixed_at
        {
            self.relaxation.fix_by_reduced_cost(
                prices,
                self.cutoff.saturating_sub(*bound),
                control,
            );
            *fixed_at = self.cutoff;
        }
        self.relaxation.tidy();
        let verdict = match self.tree.enter(node, &mut self.relaxation) {
            true => self
                .solve(&mut node, pause_at, context, control)
                .unwrap_or(Verdict::Paused),
            false => Verdict::Pruned,
        };
        if !matches!(verdict, Verdict::Paused) {
            self.nodes += 1;
            self.learn_from(node);
        }
        match verdict {
            Verdict::Pruned => {}
            Verdict::Paused => self.tree.preferred = Some(node),
            Verdict::Fractional => self.branch(node, context, control),
            Verdict::Unproved => self.split_blindly(node, context, control),
        }
        true
    }

    fn learn_from(&mut self, node: Node) {
        let relaxation = &mut self.relaxation;
        if let Some(decision) = node.decision.map(|index| self.tree.decisions[index]) {
            let gain =
                relaxation.objective_at(node.bound.min(self.cutoff)) - decision.parent_objective;
            let item = &mut relaxation.items[relaxation.subjects[decision.subject]];
            item.record
                .add(decision.side, gain.max(0.0) / decision.distance);
        }
    }

    fn branch(&mut self, node: Node, context: &mut Context, control: &Control) {
        if context.incumbent.guide.get().is_none()
            && self.relaxation.network.vertex_count() > LEAST_VERTICES_TO_GUIDE
            && let Some(network) = self.relaxation.cheapest_arcs(control)
        {
            let candidates = Candidates::new(context.model, network.arcs.iter().map(Arc::ends));
            let unit = self.relaxation.unit;
            context.incumbent.guide.get_or_init(|| Guide {
                candidates,
                network,
                unit,
            });
        }
        if self.rounding_work as f64 <= ROUNDING_SHARE * self.work() as f64 {
            self.round(context, control);
            if node.bound > self.cutoff {
                return;
            }
        }
        let cutoff = self.relaxation.objective_at(self.cutoff);
        match branching::choose(&mut self.relaxation, cutoff, control) {
            Some(choice) => self.split(node, &choice),
            None => self.split_blindly(node, context, control),
        }
    }

    fn round(&mut self, context: &mut Context, control: &Control) {
        let Context {
            model,
            incumbent,
            local,
        } = context;
        let before = local.work();
        if let Some(flows) = rounding::rounded_flows(&self.relaxation, control) {
            local.search.polish(
                &patching::tour_of_flows(model, &flows, control),
                incumbent,
                control,
            );
        }
        self.rounding_work += local.work() - before + 500 * model.node_count() as u64;
        self.update_cutoff(context);
    }

    fn split(&mut self, node: Node, choice: &Choice) {
        let subject = self.relaxation.subject_of(choice.variable);
        let parent_objective = self.relaxation.objective_at(node.bound);
        let ranges = [(i32::MIN, choice.floor), (choice.floor + 1, i32::MAX)];
        let children = [0, 1].map(|side| {
            let (parent, range, distance) = (node.decision, ranges[side], choice.distances[side]);
            self.tree.child(
                node.bound,
                Decision {
                    parent,
                    subject,
                    range,
                    side,
                    distance,
                    parent_objective,
                },
            )
        });
        let first = usize::from(choice.gains[1] <= choice.gains[0]);
        self.tree.push(children[1 - first]);
        let least = self.tree.bound().unwrap_or(node.bound);
        if (node.bound - least) as f64 <= DIVE_SHARE * (self.cutoff - least) as f64 {
            self.tree.preferred = Some(children[first]);
        } else {
            self.tree.push(children[first]);
        }
    }

    /// Makes progress without trusting the simplex: first by sharpening it, then by enumeration.
    fn split_blindly(&mut self, node: Node, context: &mut Context, control: &Control) {
        let relaxation = &mut self.relaxation;
        let nodes = context.model.node_count() as f64;
        let sharp = (0.05 * self.scale.least_gain(self.typical_cost / 16.0) as f64
            / nodes
            / relaxation.unit)
            .max(1e-13);
        if relaxation.perturbation > sharp {
            relaxation.set_perturbation(sharp);
            return self.tree.preferred = Some(node);
        }
        let lp = &relaxation.lp;
        let free = relaxation
            .arcs()
            .map(|(column, _)| column)
            .filter(|&column| lp.bounds(column).0 < lp.bounds(column).1);
        if let Some(variable) = free.max_by(|&a, &b| lp.value(a).total_cmp(&lp.value(b))) {
            let (lower, upper) = lp.bounds(variable);
            let floor = (lp.value(variable) - 0.5).clamp(lower, upper - 1.0) as i32;
            let floor = floor.max(lower as i32);
            return self.split(
                node,
                &Choice {
                    variable,
                    floor,
                    distances: [1.0; 2],
                    gains: [0.0; 2],
                },
            );
        }
        if let Some(index) = relaxation.network.arcs.iter().position(|arc| !arc.in_core) {
            relaxation.add_arcs(&[index]);
            relaxation.subject_of(relaxation.items.len() - 1);
            return self.tree.preferred = Some(node);
        }
        let fixed = relaxation
            .arcs()
            .map(|(column, arc)| (arc.ends().0, arc.ends().1, lp.bounds(column).0));
        if let Some(flows) =
            rounding::integral_flows(&fixed.collect::<Vec<_>>(), &relaxation.network.visits)
        {
            context
                .incumbent
                .offer(&patching::tour_of_flows(context.model, &flows, control));
        }
    }
}
