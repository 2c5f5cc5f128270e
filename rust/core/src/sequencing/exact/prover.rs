//! Proves the fewest violations, then the lowest cost, in slices of work.

use super::Options;
use super::ascent::Ascent;
use super::branch_and_cut::{BranchAndCut, Context, Crew};
use super::folding::Folding;
use crate::control::Control;
use crate::sequencing::local::{Heuristics, Pace};
use crate::sequencing::model::arcs_of;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::opening::Opening;
use crate::sequencing::{Outcome, Score};

/// Work between two changes from the proof to the heuristics and back.
const SLICE: u64 = 2_000_000;
/// From this size on, the simplex takes seconds to reach the bound that the ascent gives at once.
const LEAST_CLASSES_TO_ASCEND: usize = 1500;
/// The later rounds of the ascent change little for the heuristics, so other threads need not wait.
const ROUNDS_TO_A_FIRST_GUIDE: usize = 3;

pub(in crate::sequencing) struct Prover<'a> {
    context: Context<'a>,
    cutoff: Option<Score>,
    max_nodes: u64,
    min_violations: usize,
    /// Proved for tours with `min_violations`.
    lower_bound: f64,
    /// Numbers of violations ruled out by a search. The more, the further the next one leaps.
    refutations: u32,
    first_stage: Option<Stage>,
    /// Works on the first stage before the search begins.
    ascent: Option<Ascent>,
    search: Option<BranchAndCut>,
    /// The threads that help with the tree, if any.
    pub crew: Option<&'a Crew>,
    nodes: u64,
    /// Nodes of the searches before the current one.
    nodes_before: u64,
    work: u64,
    pace: Pace,
    optimal: bool,
    settled: bool,
}

impl<'a> Prover<'a> {
    pub fn new(opening: Opening<'a>, options: &Options) -> Self {
        let Opening {
            model,
            incumbent,
            stage,
            search,
        } = opening;
        let on_grain = |cost| model.grain.map_or(cost, |grain| grain.round_up(cost));
        let ascent =
            (model.class_count() >= LEAST_CLASSES_TO_ASCEND && stage.is_open()).then(|| {
                let index_of =
                    |(from, to)| stage.network.find(model.class_of(from), model.class_of(to));
                let tour = arcs_of(&incumbent.tour()).filter_map(index_of).collect();
                let cost = incumbent.score().cost.min(stage.scale.reference);
                Ascent::new(
                    &stage,
                    tour,
                    stage.scale.units(cost).max(1) as f64 / model.node_count() as f64,
                )
            });
        Self {
            ascent,
            context: Context {
                model,
                incumbent,
                local: Heuristics::new(model, search, options.seed, 0),
            },
            cutoff: options.cutoff.map(|cutoff| Score {
                cost: on_grain(cutoff.cost),
                ..cutoff
            }),
            max_nodes: options.iterations.unwrap_or(u64::MAX),
            min_violations: stage.breaks,
            lower_bound: stage.scale.lower_bound(stage.bound),
            refutations: 0,
            first_stage: Some(stage),
            search: None,
            crew: None,
            nodes: 0,
            nodes_before: 0,
            work: 0,
            pace: Pace::default(),
            optimal: false,
            settled: false,
        }
    }

    /// Does about `work`, not counting the heuristics' turns. False once there is nothing more to do.
    pub fn advance(&mut self, work: u64, control: &Control) -> bool {
        let goal = self.work.saturating_add(work);
        while !self.settled && self.nodes < self.max_nodes && !control.should_stop() {
            if self.work >= goal {
                return true;
            }
            let incumbent = self.context.incumbent;
            if self.pace.is_due() && incumbent.score() > self.floor() {
                if let Some(search) = self.search.as_mut().filter(|_| self.crew.is_some()) {
                    search.pause();
                }
                (self.pace).pay(SLICE, &mut self.context.local, incumbent, control);
            } else {
                let before = self.work;
                self.step(control);
                // While the root is solved, the other threads run the heuristics.
                if self.crew.is_none() || (incumbent.guide().is_some() && self.ascent.is_none()) {
                    self.pace.earn(self.work - before, incumbent);
                }
            }
            incumbent.report(self.nodes, self.proved_cost());
        }
        false
    }

    /// No sequence is better than this.
    fn floor(&self) -> Score {
        Score {
            violations: self.min_violations,
            cost: self.lower_bound,
        }
    }

    fn step(&mut self, control: &Control) {
        let best = self.context.incumbent.score();
        let floor = self.floor();
        self.optimal = best <= floor;
        self.settled = self.optimal || self.cutoff.is_some_and(|cutoff| cutoff <= floor);
        if self.settled {
            return;
        }
        if let (Some(ascent), Some(stage)) = (&mut self.ascent, &mut self.first_stage) {
            self.work += ascent.climb(stage, control);
            stage.bound = ascent.bound;
            self.lower_bound = stage.scale.lower_bound(ascent.bound);
            if ascent.is_finished || ascent.rounds == ROUNDS_TO_A_FIRST_GUIDE {
                let Context {
                    model, incumbent, ..
                } = self.context;
                let is_two_way =
                    Folding::of(stage, model, best.cost.min(stage.scale.reference)).is_some();
                incumbent.set_guide(ascent.guide(model, is_two_way));
            }
            self.ascent.take_if(|ascent| ascent.is_finished);
            return;
        }
        if !self
            .search
            .as_ref()
            .is_some_and(|search| self.is_current(search, best))
        {
            return self.start_search(best, control);
        }
        let Some(search) = &mut self.search else {
            return;
        };
        let (work, nodes) = (search.work(), self.nodes_before);
        let is_open = search.step(work + SLICE, &mut self.context, control);
        self.work += search.work() - work;
        self.nodes = nodes + search.nodes();
        self.crew.inspect(|crew| crew.invite(search));
        if search.breaks == self.min_violations {
            self.lower_bound = self.lower_bound.max(search.lower_bound());
        }
        let (breaks, ceiling) = (search.breaks, search.ceiling);
        // Another thread may have found a tour for which this search's units are too coarse.
        let best = self.context.incumbent.score();
        if !is_open
            && self
                .search
                .as_ref()
                .is_some_and(|search| self.is_current(search, best))
        {
            self.exhausted(breaks, ceiling, best);
        }
    }

    /// Whether the search still asks the right question, at a fitting scale.
    fn is_current(&self, search: &BranchAndCut, best: Score) -> bool {
        let fits = |cost: f64| {
            cost > search.scale.reference
                || (search.scale.suits(cost, self.context.model)
                    && 16.0 * cost >= search.typical_cost)
        };
        search.breaks < best.violations || (search.breaks == self.min_violations && fits(best.cost))
    }

    fn start_search(&mut self, best: Score, control: &Control) {
        let model = self.context.model;
        (self.search, self.nodes_before) = (None, self.nodes);
        let leap = (1_usize << self.refutations.min(16)) / 4;
        let most = best
            .violations
            .min(self.cutoff.map_or(usize::MAX, |cutoff| cutoff.violations));
        let breaks =
            self.min_violations + leap.min((most - self.min_violations).saturating_sub(1) / 2);
        let ceiling = self
            .cutoff
            .filter(|cutoff| cutoff.violations == breaks)
            .map(|cutoff| cutoff.cost);
        let own = (best.violations == breaks).then_some(best.cost);
        let target = own
            .into_iter()
            .chain(ceiling)
            .fold(model.penalty(), f64::min);
        let reusable = |stage: &Stage| stage.breaks == breaks && stage.scale.suits(target, model);
        let first = self.first_stage.take().filter(reusable);
        let Some(stage) = first.or_else(|| Stage::new(model, breaks, target, control)) else {
            return;
        };
        self.work += 20 * stage.network.arcs.len() as u64;
        if stage.is_open() {
            self.search = Some(BranchAndCut::new(stage, ceiling, &self.context, control));
        } else {
            self.exhausted(breaks, ceiling, best);
        }
    }

    /// No tour with at most `breaks` violations beats both `best` and the ceiling.
    fn exhausted(&mut self, breaks: usize, ceiling: Option<f64>, best: Score) {
        self.search = None;
        match ceiling {
            Some(cost)
                if best
                    > (Score {
                        violations: breaks,
                        cost,
                    }) =>
            {
                self.settled = true
            }
            _ if best.violations <= breaks => (self.optimal, self.settled) = (true, true),
            _ => {
                (self.min_violations, self.lower_bound) = (breaks + 1, 0.0);
                self.refutations += 1;
            }
        }
    }

    fn proved_cost(&self) -> Option<f64> {
        let best = self.context.incumbent.score();
        let bound = if self.optimal {
            best.cost
        } else {
            self.lower_bound.min(best.cost)
        };
        (best.violations == self.min_violations).then_some(bound)
    }

    pub fn outcome(&self) -> Outcome {
        Outcome {
            min_violations: self.min_violations,
            lower_bound: self.proved_cost(),
            optimal: self.optimal,
            iterations: self.nodes,
            ..self.context.incumbent.outcome()
        }
    }
}
