//! Branch and cut on the relaxation. That settles selection and totals, and bounds everything else.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::relaxation::{Relaxation, Role};
use crate::lp::{Status, Variable};
use crate::sequencing::constrained::record::Record;

/// A value this near a whole number is taken for it.
const WHOLE: f64 = 1e-6;
/// The most fractional variables are tried for a few pivots each, to choose the one to branch on.
const MOST_TRIALS: usize = 8;
const PIVOTS_PER_TRIAL: usize = 12;
/// Below the root, a fractional solution is cut this often before it is branched on.
const CUT_ROUNDS: usize = 2;
/// The work of a node beside the simplex's, for each variable.
const WORK_PER_VARIABLE: u64 = 30;

struct Node {
    bound: f64,
    branches: Vec<(Variable, (f64, f64))>,
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.bound.total_cmp(&self.bound)).then(self.branches.len().cmp(&other.branches.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// The columns must hold every arc of a better sequence, and stay as they are while the tree lives.
pub(super) struct Tree {
    open: BinaryHeap<Node>,
    /// The child that is dived into next.
    next: Option<Node>,
    /// The least bound of a node whose solution is whole but no sequence of that objective.
    unsettled: f64,
    first_own_cut: Variable,
    other_work: u64,
}

impl Tree {
    pub fn new<const W: usize>(relaxation: &Relaxation<W>, bound: f64) -> Self {
        Self {
            open: BinaryHeap::new(),
            next: Some(Node {
                bound,
                branches: Vec::new(),
            }),
            unsettled: f64::INFINITY,
            first_own_cut: relaxation.roles.len(),
            other_work: 0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.next.is_none() && self.open.is_empty()
    }

    /// Searches for about `work`, and records the bound.
    pub fn advance<const W: usize>(&mut self, lp: &mut Relaxation<W>, record: &Record, work: u64) {
        lp.pose_whole();
        let until = lp.lp.work() + self.other_work + work;
        while lp.lp.work() + self.other_work < until && !record.control.should_stop() {
            let Some(node) = self.next.take().or_else(|| self.open.pop()) else {
                break;
            };
            if node.bound >= record.feasible_cutoff_below(self.unsettled) {
                continue;
            }
            let original = |branch: &(Variable, _)| (branch.0, lp.lp.bounds(branch.0));
            let originals: Vec<_> = node.branches.iter().map(original).collect();
            for &(variable, bounds) in &node.branches {
                lp.lp.set_bounds(variable, bounds);
            }
            self.solve(node, lp, record);
            for (variable, bounds) in originals {
                lp.lp.set_bounds(variable, bounds);
            }
            record.count_iteration();
        }
        let bounds = self
            .next
            .iter()
            .chain(self.open.peek())
            .map(|node| node.bound);
        record.prove_for_feasible(
            bounds.fold(record.feasible_cutoff_below(self.unsettled), f64::min),
        );
    }

    fn solve<const W: usize>(&mut self, mut node: Node, lp: &mut Relaxation<W>, record: &Record) {
        lp.shed_cuts(self.first_own_cut);
        for round in 0.. {
            self.other_work += WORK_PER_VARIABLE * lp.roles.len() as u64;
            let cutoff = record.feasible_cutoff_below(self.unsettled);
            let status = lp.optimise(cutoff + cutoff.abs() * WHOLE, &record.control);
            node.bound = node.bound.max(lp.proved_bound(status));
            if node.bound >= cutoff {
                return;
            }
            if status != Status::Optimal || record.control.should_stop() {
                self.unsettled = self.unsettled.min(node.bound);
                return;
            }
            let (point, candidates) = (lp.point(), fractional(lp));
            if (round < CUT_ROUNDS || candidates.is_empty()) && lp.separate(&point) {
                continue;
            }
            if !candidates.is_empty() {
                return self.branch(node, candidates, lp, cutoff);
            }
            if let Some(sequence) = lp.sequence_of(&point) {
                record.hint(sequence);
            }
            if node.bound < record.feasible_cutoff_below(f64::INFINITY) {
                self.unsettled = self.unsettled.min(node.bound);
            }
            return;
        }
    }

    fn branch<const W: usize>(
        &mut self,
        node: Node,
        candidates: Vec<(Variable, f64)>,
        relaxation: &mut Relaxation<W>,
        cutoff: f64,
    ) {
        let (cutoff, lp) = (cutoff - relaxation.constant, &mut relaxation.lp);
        lp.prepare_probes();
        let objective = lp.objective();
        let least_gain = objective.abs().max(1.0) * WHOLE;
        let trial = |&(variable, value): &(Variable, f64)| {
            let (lower, upper) = lp.bounds(variable);
            let mut sides = [(lower, value.floor()), (value.ceil(), upper)].map(|bounds| {
                let gain = match lp.is_basic(variable) {
                    true => lp.probe(variable, bounds, cutoff, PIVOTS_PER_TRIAL) - objective,
                    false => 0.0,
                };
                (gain.max(least_gain), (variable, bounds))
            });
            sides.sort_by(|a, b| a.0.total_cmp(&b.0));
            sides
        };
        let trials = candidates.iter().take(MOST_TRIALS).map(trial);
        let best = trials.max_by(|a, b| (a[0].0 * a[1].0).total_cmp(&(b[0].0 * b[1].0)));
        let [near, far] = best.expect("there is a candidate").map(|side| Node {
            bound: node.bound,
            branches: [node.branches.as_slice(), &[side.1]].concat(),
        });
        self.next = Some(near);
        self.open.push(far);
    }
}

/// The columns with fractional values, those nearest to a half first.
fn fractional<const W: usize>(relaxation: &Relaxation<W>) -> Vec<(Variable, f64)> {
    let distance = |value: f64| (value - value.round()).abs();
    let is_column = |&at: &Variable| matches!(relaxation.roles[at], Role::Arc(..) | Role::Run(_));
    let columns = (0..relaxation.roles.len()).filter(is_column);
    let values = columns.map(|column| (column, relaxation.lp.value(column)));
    let mut found: Vec<_> = values.filter(|column| distance(column.1) > WHOLE).collect();
    found.sort_by(|a, b| distance(b.1).total_cmp(&distance(a.1)));
    found
}
