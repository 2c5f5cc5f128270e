//! The cheapest tour with a given number of breaks.

mod combing;
mod crew;
mod cutting;
mod endings;
mod splitting;
#[cfg(test)]
mod tests;

use std::sync::Arc as Shared;

use combing::Tailing;
pub(in crate::sequencing) use crew::Crew;
use cutting::Verdict;

use super::branching::Records;
use super::folding::Folding;
use super::prices::Prices;
use super::relaxation::Relaxation;
use super::rounding;
use super::separation::Pool;
use super::tree::{Node, Tree};
use crate::control::Control;
use crate::profile::Phase;
use crate::random::Rng;
use crate::sequencing::incumbent::Incumbent;
use crate::sequencing::local::{Guide, Heuristics};
use crate::sequencing::model::scale::Scale;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::model::{Model, arcs_of, patching};

/// Beyond this, the programme is seldom solved in time, and folding only delays the heuristics.
const MOST_CLASSES_TO_FOLD: usize = 1500;
/// The share of the work that goes into rounding solutions to tours.
const ROUNDING_SHARE: f64 = 0.05;
/// Arcs are ruled out again once the gap has shrunk to this share, as it takes a pass over them all.
const SHRINKAGE_TO_FIX: f64 = 0.8;
/// Smaller problems are proved before the heuristics could use a guide.
const LEAST_VERTICES_TO_GUIDE: usize = 120;

/// What the search draws on.
pub(in crate::sequencing) struct Context<'a> {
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
    relaxation: Relaxation,
    tree: Tree,
    pool: Shared<Pool>,
    records: Records,
    tailing: Tailing,
    rng: Rng,
    /// A node is pruned if its bound is above this.
    cutoff: i64,
    /// Whether it stays where it is when a better tour is found.
    is_cutoff_fixed: bool,
    /// The root's best prices and their bound.
    root: Option<(Prices, i64)>,
    /// The gap between that bound and the cutoff when arcs were last ruled out.
    fixed_at: i64,
    /// Whether most arcs cost the same both ways, but for potentials.
    is_two_way: bool,
    other_work: u64,
    rounding_work: u64,
}

impl BranchAndCut {
    pub fn new(
        mut stage: Stage,
        ceiling: Option<f64>,
        context: &Context,
        control: &Control,
    ) -> Self {
        let (breaks, scale) = (stage.breaks, stage.scale);
        let tree = Tree::new(stage.bound);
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
        let folding = Folding::of(&stage, context.model, typical_cost);
        let may_fold = model.is_symmetric || model.class_count() <= MOST_CLASSES_TO_FOLD;
        Self {
            is_two_way: folding.is_some(),
            breaks,
            scale,
            typical_cost,
            ceiling,
            relaxation: Relaxation::new(
                stage,
                folding.filter(|_| may_fold),
                unit,
                harmless.clamp(1e-7, 1e-4),
                control,
            ),
            tree,
            pool: Shared::default(),
            records: Records::default(),
            tailing: Tailing::default(),
            rng: Rng::with_seed(0),
            fixed_at: i64::MAX,
            cutoff: scale.units(scale.reference),
            is_cutoff_fixed: false,
            root: None,
            other_work: 0,
            rounding_work: 0,
        }
    }

    /// A copy for another thread, which works on the same tree.
    fn share(&self) -> Self {
        let tree = self.tree.share();
        Self {
            relaxation: self.relaxation.clone(),
            pool: self.pool.clone(),
            records: self.records.clone(),
            tailing: Tailing::default(),
            rng: Rng::with_seed(tree.solved()),
            root: self.root.clone(),
            tree,
            ..*self
        }
    }

    /// Leaves the next node to the other threads, before this one turns to something else.
    pub fn pause(&mut self) {
        self.tree.hand_back();
    }

    /// Nodes solved by all threads.
    pub fn nodes(&self) -> u64 {
        self.tree.solved()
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
            .filter(|&cost| cost <= self.scale.reference && !self.is_cutoff_fixed)
        {
            // Units too coarse for this cost prove nothing; the caller starts afresh with finer ones.
            if self.scale.suits(cost, context.model) {
                self.cutoff = self
                    .cutoff
                    .min(self.scale.units(cost) - self.scale.least_gain(cost));
            }
        }
    }

    /// Works on one node, and pauses once the work reaches `pause_at`. False if none is open.
    pub fn step(&mut self, pause_at: u64, context: &mut Context, control: &Control) -> bool {
        self.update_cutoff(context);
        let Some(mut node) = self.tree.pop(self.cutoff) else {
            // Other threads may hold the rest.
            std::thread::yield_now();
            return self.tree.bound().is_some_and(|bound| bound <= self.cutoff);
        };
        self.fix_arcs(control);
        let timer = control.time(Phase::Rows);
        let is_possible = node.enter(&mut self.relaxation);
        self.relaxation.tidy();
        drop(timer);
        let verdict = match is_possible {
            true => self
                .solve(&mut node, pause_at, context, control)
                .unwrap_or(Verdict::Paused),
            false => Verdict::Pruned,
        };
        let is_solved = !matches!(verdict, Verdict::Paused);
        if is_solved {
            self.tailing = Tailing::default();
            self.learn_from(&node);
        }
        match verdict {
            Verdict::Pruned => {}
            Verdict::Paused => self.tree.preferred = Some(node),
            Verdict::Fractional => self.branch(node, context, control),
            Verdict::Unproved => self.split_blindly(node, context, control),
        }
        self.tree.release(is_solved);
        true
    }

    /// Rules out the arcs that the root's prices show to be in no better tour. True if it did.
    fn fix_arcs(&mut self, control: &Control) -> bool {
        let Some((prices, bound)) = &self.root else {
            return false;
        };
        let gap = self.cutoff.saturating_sub(*bound);
        let is_due = (gap as f64) < SHRINKAGE_TO_FIX * self.fixed_at as f64;
        if is_due {
            let _timer = control.time(Phase::Pricing);
            self.relaxation.fix_by_reduced_cost(prices, gap, control);
            self.fixed_at = gap;
        }
        is_due
    }

    fn learn_from(&mut self, node: &Node) {
        if let Some(decision) = &node.decision {
            let reached = self.relaxation.objective_at(node.bound.min(self.cutoff));
            let rate = (reached - decision.parent_objective).max(0.0) / decision.distance;
            self.records.add(&decision.subject, decision.side, rate);
        }
    }

    /// Lets the heuristics profit from the solution at hand, which must have been appraised. They
    /// get a first guide if they have none, and a better one if `is_root_solved`.
    fn inspire(&mut self, is_root_solved: bool, context: &mut Context, control: &Control) {
        let (model, incumbent, relaxation) = (context.model, context.incumbent, &self.relaxation);
        if (is_root_solved || incumbent.guide().is_none())
            && relaxation.network.vertex_count() > LEAST_VERTICES_TO_GUIDE
            && let Some(arcs) = relaxation.cheapest_arcs(control)
        {
            let network = rounding::along_flows(relaxation, &arcs, model, &incumbent.tour());
            incumbent.set_guide(Guide::new(model, network, relaxation.unit, self.is_two_way));
        }
        if self.rounding_work as f64 <= ROUNDING_SHARE * self.work() as f64 {
            self.round(context, control);
        }
    }

    fn branch(&mut self, node: Node, context: &mut Context, control: &Control) {
        self.inspire(node.decision.is_none(), context, control);
        if node.bound > self.cutoff {
            return;
        }
        let cutoff = self.relaxation.objective_at(self.cutoff);
        let timer = control.time(Phase::Branching);
        let choice = self.records.choose(&mut self.relaxation, cutoff, control);
        drop(timer);
        match choice {
            Some(choice) => self.split(&node, &choice),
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
        if let Some(flows) =
            rounding::rounded_flows(&self.relaxation, model, &incumbent.tour(), control)
        {
            local.search.polish(
                &patching::tour_of_flows(model, &flows, Some(local.search.candidates()), control),
                incumbent,
                control,
            );
        }
        self.rounding_work += local.work() - before + 500 * model.node_count() as u64;
        self.update_cutoff(context);
    }
}
