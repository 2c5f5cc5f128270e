//! The cheapest tour with a given number of breaks.

use super::branching::{self, Choice};
use super::prices::Prices;
use super::pricing::Appraisal;
use super::relaxation::Relaxation;
use super::tree::{Decision, Node, Tree};
use super::{rounding, separation};
use crate::control::Control;
use crate::lp::Status;
use crate::sequencing::incumbent::Incumbent;
use crate::sequencing::local::{Candidates, Search};
use crate::sequencing::model::scale::Scale;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::model::{Model, patching};
use crate::tune;

/// What the search draws on.
pub(super) struct Context<'a> {
    pub model: &'a Model,
    pub incumbent: &'a Incumbent<'a>,
    pub local: Search<'a>,
}

pub(super) struct BranchAndCut {
    pub breaks: usize,
    pub scale: Scale,
    /// The cost by which the programme was scaled.
    pub typical_cost: f64,
    /// Only tours that cost less are sought.
    pub ceiling: Option<f64>,
    pub nodes: u64,
    /// Candidates from the root's prices, for the local searches to pick up.
    pub candidates: Option<Candidates>,
    pub relaxation: Relaxation,
    tree: Tree,
    /// A node is pruned if its bound is above this.
    cutoff: i64,
    /// The root's prices and bound, and the cutoff for which arcs were last fixed with them.
    root: Option<(Prices, i64, i64)>,
    other_work: u64,
    rounding_work: u64,
}

enum Verdict {
    Pruned,
    Paused,
    Fractional,
    /// The simplex claims something that its multipliers do not prove.
    Unproved,
}

impl BranchAndCut {
    pub fn new(stage: Stage, ceiling: Option<f64>, context: &Context) -> Self {
        let (breaks, scale) = (stage.breaks, stage.scale);
        let mut tree = Tree::default();
        tree.push(Node {
            bound: stage.bound,
            decision: None,
        });
        let nodes = context.model.node_count() as f64;
        let best = context
            .incumbent
            .score()
            .cost
            .max(scale.lower_bound(stage.bound));
        let typical_cost = if best > 0.0 {
            best.min(scale.reference)
        } else {
            scale.reference
        };
        let unit = scale.units(typical_cost).max(1) as f64 / nodes;
        let harmless = 0.05 * scale.least_gain(typical_cost) as f64 / nodes / unit;
        Self {
            breaks,
            scale,
            typical_cost,
            ceiling,
            nodes: 0,
            candidates: None,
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
            self.relaxation
                .fix_by_reduced_cost(prices, self.cutoff - *bound, control);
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
        if tune("LOG", 0.0) > 0.0 && (self.nodes < 5 || self.nodes % tune("LOG", 0.0) as u64 == 0) {
            eprintln!(
                "{:.4} node {} bound {} global {} best {:?} rows {} vars {} pool {} pivots {} work {} round {} local {}",
                control.elapsed().as_secs_f64(),
                self.nodes,
                self.scale.lower_bound(node.bound.min(1 << 60)),
                self.lower_bound(),
                context.incumbent.score(),
                self.relaxation.lp.row_count(),
                self.relaxation.items.len(),
                self.relaxation.network.arcs.len(),
                self.relaxation.lp.pivots(),
                self.work() / 1000,
                self.rounding_work / 1000,
                context.local.work() / 1000
            );
        }
        match verdict {
            Verdict::Pruned => {}
            Verdict::Paused => self.tree.preferred = Some(node),
            Verdict::Fractional => self.branch(node, context, control),
            Verdict::Unproved => self.split_blindly(node, context, control),
        }
        true
    }

    /// Cuts and prices until the node's bound stands. None if `control` stops it.
    fn solve(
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
            if cuts.is_empty() || (node.decision.is_none() && tune("PRICEALL", 1.0) > 0.0) {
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
            if tune("LOG", 0.0) > 0.0 && node.decision.is_none() {
                eprintln!(
                    "  {:.4} {status:?} obj {:.2} bound {} cuts {} missing {} rows {} vars {} pivots {}",
                    control.elapsed().as_secs_f64(),
                    self.scale.lower_bound(
                        (relaxation.lp.objective() * relaxation.unit) as i64
                            + relaxation.offset as i64
                    ),
                    self.scale.lower_bound(node.bound),
                    cuts.len(),
                    missing.len(),
                    relaxation.lp.row_count(),
                    relaxation.items.len(),
                    relaxation.lp.pivots()
                );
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
            if status == Status::Optimal && round > 3 && objective > tidied_at + 1e-3 {
                tidied_at = objective;
                relaxation.tidy();
            }
            cuts.into_iter()
                .for_each(|set| relaxation.add_subtour_cut(set));
            if self.work() >= pause_at && round > 3 {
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
        if node.decision.is_none()
            && self.relaxation.network.vertex_count() > tune("CANDMIN", 60.0) as usize
            && let Some(indices) = self.relaxation.cheapest_arcs(control)
        {
            let arcs = indices
                .iter()
                .map(|&index| self.relaxation.network.arcs[index].ends());
            let candidates = Candidates::new(context.model, arcs);
            context.local.set_candidates(candidates.clone());
            self.candidates = Some(candidates);
        }
        if self.rounding_work as f64 <= tune("ROUND", 0.1) * self.work() as f64 {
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
            local.polish(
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
        if (node.bound - least) as f64 <= tune("DIVE", 0.5) * (self.cutoff - least) as f64 {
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
        if tune("LOG", 0.0) > 0.0 {
            eprintln!("BLIND");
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
