//! Decides how long a node goes on looking for combs, and which of them it takes.

use super::BranchAndCut;
use crate::control::Control;
use crate::profile::Phase;
use crate::sequencing::exact::cut::SharedCut;
use crate::sequencing::exact::separation::{self, Support, Tightener};

/// The root's combs serve the whole tree. Another node's seldom save more than a branching does.
const AT_THE_ROOT: Effort = Effort {
    least_share: 0.02,
    patience: 3,
    vertices_per_attempt: 120,
    most_attempts: 4,
};
const BELOW_THE_ROOT: Effort = Effort {
    least_share: 0.1,
    patience: 1,
    vertices_per_attempt: 200,
    most_attempts: 1,
};
/// The gap as a share of the cost, at most. A wider one says more about the tour than the bound.
const LIKELY_GAP: f64 = 0.003;
/// A round seeks the first number of combs and one more for each so many vertices, and takes twice
/// that at most. More would mostly repeat each other.
const ENOUGH_COMBS: (usize, usize) = (2, 35);
/// Where costs are lopsided, a search this small is over sooner without combs.
const MOST_EASY_VERTICES: usize = 150;
const MOST_EASY_NODES: u64 = 40;

/// How hard a node looks for combs.
struct Effort {
    /// A round of combs is poor if it closes less than this share of the gap.
    least_share: f64,
    /// Poor rounds after which the node branches.
    patience: u32,
    /// The dearer the pivots, the more ways of contracting the support pay.
    vertices_per_attempt: usize,
    most_attempts: usize,
}

/// Follows what the rounds of combs gain at one node.
#[derive(Default)]
pub(super) struct Tailing {
    objective: Option<f64>,
    poor_rounds: u32,
}

impl BranchAndCut {
    /// The most broken combs, for as long as they pay. `is_settled` says that nothing else is left.
    pub(super) fn combs(
        &mut self,
        support: &Support,
        is_root: bool,
        is_settled: bool,
        control: &Control,
    ) -> Vec<SharedCut> {
        let effort = if is_root { AT_THE_ROOT } else { BELOW_THE_ROOT };
        let attempts = (support.size() / effort.vertices_per_attempt).min(effort.most_attempts);
        let is_easy = support.size() <= MOST_EASY_VERTICES && self.tree.solved() < MOST_EASY_NODES;
        // The bounds of the endings are many, and most need not be tight.
        if (is_easy && !self.relaxation.is_undirected) || (self.is_cutoff_fixed && !is_root) {
            return Vec::new();
        }
        let (relaxation, tailing) = (&self.relaxation, &mut self.tailing);
        let (objective, vertices) = (relaxation.lp.objective(), support.size());
        let gap =
            (relaxation.objective_at(self.cutoff) - objective).min(LIKELY_GAP * vertices as f64);
        // Arcs that came in since may have lowered the objective, which is no fault of the combs.
        if tailing.objective.replace(objective).is_some_and(|last| {
            objective - last < effort.least_share * gap && (is_settled || objective >= last)
        }) {
            tailing.poor_rounds += 1;
        }
        if tailing.poor_rounds >= effort.patience {
            return Vec::new();
        }
        let enough = ENOUGH_COMBS.0 + vertices / ENOUGH_COMBS.1;
        let timer = control.time(Phase::Pool);
        let (mut combs, read) = self.pool.violated(support);
        timer.count(combs.len());
        drop(timer);
        self.other_work += 400 * read as u64;
        if combs.len() < enough {
            let timer = control.time(Phase::Combs);
            let (mut found, work) =
                separation::violated_combs(support, attempts, 2 * enough, &mut self.rng, control);
            self.other_work += work;
            if found.len() < enough && relaxation.is_large() {
                let mut tightener = Tightener::new(support);
                let held = relaxation.cuts().filter(|(_, row)| row.cut.is_comb());
                found.extend(held.filter_map(|(_, row)| tightener.tighten(&row.cut)));
                self.other_work += tightener.work;
            }
            timer.count(found.len());
            combs.extend(
                found
                    .into_iter()
                    .map(|(violation, comb)| (violation, comb.into())),
            );
        }
        combs.retain(|(_, comb)| !relaxation.row_of.contains_key(comb));
        // A comb with many teeth is a long row that cuts little off.
        let depth =
            |(violation, comb): &(f64, SharedCut)| violation / (comb.sets().len() as f64).sqrt();
        combs.sort_by(|a, b| depth(b).total_cmp(&depth(a)));
        combs.truncate(2 * enough);
        combs.into_iter().map(|(_, comb)| comb).collect()
    }
}
