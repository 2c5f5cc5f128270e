//! Proves the fewest violations, then the lowest cost, in slices of work.

use super::Options;
use super::branch_and_cut::{BranchAndCut, Context};
use crate::control::Control;
use crate::sequencing::local::Heuristics;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::opening::Opening;
use crate::sequencing::{Outcome, Score};

/// Work between two changes from the proof to the heuristics and back.
const SLICE: u64 = 2_000_000;
const SHORTEST_TURN: u64 = 100_000;
/// The heuristics' work, as a share of the proof's, while the proof may be near.
pub(in crate::sequencing) const LEAST_LOCAL_SHARE: f64 = 0.1;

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
    search: Option<BranchAndCut>,
    nodes: u64,
    work: u64,
    /// Work that the local search has done in turns of its own.
    local_work: u64,
    /// Work that it has been granted.
    local_credit: u64,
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
        Self {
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
            nodes: 0,
            work: 0,
            local_work: 0,
            local_credit: 0,
            optimal: false,
            settled: false,
        }
    }

    /// Does about `work`, not counting the heuristics' turns. Once the root is solved, those get
    /// `local_share` as much again. False once there is nothing more to do.
    pub fn advance(&mut self, work: u64, local_share: f64, control: &Control) -> bool {
        let goal = self.work.saturating_add(work);
        while !self.settled && self.nodes < self.max_nodes && !control.should_stop() {
            if self.work >= goal {
                return true;
            }
            let floor = self.floor();
            let Context {
                incumbent, local, ..
            } = &mut self.context;
            let incumbent = *incumbent;
            let owed = self.local_credit.saturating_sub(self.local_work);
            if owed > SHORTEST_TURN && incumbent.score() > floor {
                let before = local.work();
                local.run(owed.min(SLICE), incumbent, control);
                self.local_work += local.work() - before;
            } else {
                let before = self.work;
                self.step(control);
                let share = if incumbent.guide.get().is_some() {
                    local_share
                } else {
                    LEAST_LOCAL_SHARE
                };
                self.local_credit += ((self.work - before) as f64 * share) as u64;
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
        let (work, nodes) = (search.work(), search.nodes);
        let is_open = search.step(work + SLICE, &mut self.context, control);
        self.work += search.work() - work;
        self.nodes += search.nodes - nodes;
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
        self.search = None;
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
            self.search = Some(BranchAndCut::new(stage, ceiling, &self.context));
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
