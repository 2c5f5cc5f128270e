//! The many-visits model as a linear programme over a core of the arcs.

use std::collections::HashMap;

use super::cut::SharedCut;
use super::folding::Folding;
use super::prices::Prices;
use super::rows::Row;
use super::separation::{self, Edge};
use crate::control::Control;
use crate::lp::{Simplex, Variable, retain_marked};
use crate::sequencing::model::network::{Arc, Network};
use crate::sequencing::model::stage::Stage;

/// Solves after which an idle cut, or an idle arc, leaves the programme.
const MAX_IDLE_CUT: u32 = 10;
const MAX_IDLE_NEW_CUT: u32 = 5;
const MAX_IDLE_ARC: u32 = 40;
/// Balance cuts are few, and each takes a round of its own to find again.
const MAX_IDLE_BALANCE_CUT: u32 = 20;
/// Removing costs a new factorisation, so it waits for one in this many rows, or variables, to idle.
const ROWS_PER_IDLE_CUT: usize = 16;
const VARIABLES_PER_IDLE_ONE: usize = 8;
/// The simplex must be able to tell perturbed costs apart.
const TOLERANCE_PER_PERTURBATION: f64 = 1e-3;
/// Smaller flows are rounding noise.
const LEAST_FLOW: f64 = 1e-7;
/// Up to this size, dropping unused cuts at once and branching on both directions of an arc lead to
/// about a third more pivots.
const MOST_SMALL_VERTICES: usize = 150;

/// Inclusive bounds on a variable.
pub(super) type Range = (i32, i32);

/// What a variable of the programme stands for.
#[derive(Clone)]
pub(super) enum Role {
    Degree,
    Arc(Arc),
    Cut(Row),
}

#[derive(Clone)]
pub(super) struct Item {
    pub role: Role,
    /// The bounds that hold in every node of the tree.
    pub range: Range,
    /// Solves in a row in which it has played no part.
    pub idle: u32,
    /// Whether it is never to be removed.
    pub is_pinned: bool,
}

#[derive(Clone)]
pub(super) struct Relaxation {
    pub lp: Simplex,
    /// One for each variable. The rows that leave and enter vertex `v` are `2v` and `2v + 1`.
    pub items: Vec<Item>,
    /// Whether the network is folded. Vertex `v` then has the one row `v` for all its arcs, and
    /// balance cuts see to it that the one-way arcs agree on a direction.
    pub is_undirected: bool,
    /// Every arc that may still be of use. Costs are reduced by the assignment's potentials.
    pub network: Network,
    /// What every tour costs beyond those reduced costs.
    pub offset: i128,
    /// Integer units in one unit of the programme's costs.
    pub unit: f64,
    pub row_of: HashMap<SharedCut, Variable>,
    /// For each tail, its columns with their heads. An undirected one is listed at both ends.
    pub columns_from: Vec<Vec<(u32, u32)>>,
    pub prices: Prices,
    /// Costs are lowered by up to this, at random, so that the simplex meets few ties.
    pub perturbation: f64,
}

impl Relaxation {
    /// Starts from the stage's assignment, with `unit` about the cost of an arc in a good tour.
    pub fn new(
        mut stage: Stage,
        folding: Option<Folding>,
        unit: f64,
        perturbation: f64,
        control: &Control,
    ) -> Self {
        let mut promising = std::mem::take(&mut stage.promising);
        let flows = stage.assignment.flows.iter();
        let mut used: Vec<usize> = flows
            .filter_map(|flow| stage.network.find(flow.tail, flow.head))
            .collect();
        let offset = if let Some(folding) = &folding {
            promising.append(&mut used);
            folding.apply(&mut stage, &mut promising)
        } else {
            for arc in &mut stage.network.arcs {
                arc.cost = stage.assignment.reduced_cost(arc);
            }
            stage.assignment.offset(&stage.network.visits)
        };
        let (network, is_undirected) = (stage.network, folding.is_some());
        let vertices = network.vertex_count();
        let mut relaxation = Self {
            lp: Simplex::new(perturbation * TOLERANCE_PER_PERTURBATION),
            items: Vec::with_capacity(4 * vertices + promising.len()),
            is_undirected,
            offset,
            network,
            unit,
            row_of: HashMap::new(),
            columns_from: (0..vertices).map(|_| Vec::with_capacity(16)).collect(),
            prices: Prices::default(),
            perturbation,
        };
        relaxation.lp.reserve(relaxation.items.capacity());
        for row in 0..relaxation.degree_rows() {
            let visits = &relaxation.network.visits;
            let ends = if is_undirected {
                2 * visits[row]
            } else {
                visits[row / 2]
            } as i32;
            relaxation.lp.add_row(bounds_of((ends, ends)), []);
            relaxation.push_item(Role::Degree, (ends, ends));
        }
        relaxation.add_arcs(&used);

        let items = relaxation.items.iter().enumerate();
        let free_arcs =
            items.filter(|(_, item)| matches!(item.role, Role::Arc(arc) if arc.cost == 0));
        relaxation
            .lp
            .suggest_basis(free_arcs.map(|(variable, _)| variable));
        relaxation.add_arcs(&promising);
        if !is_undirected {
            // The first solve would only find the assignment again.
            for cut in separation::around_cycles(&relaxation, &stage.assignment.flows, control) {
                relaxation.add_cut(cut.into());
            }
        }
        relaxation
    }

    pub fn degree_rows(&self) -> usize {
        self.network.vertex_count() * if self.is_undirected { 1 } else { 2 }
    }

    pub fn push_item(&mut self, role: Role, range: Range) {
        self.items.push(Item {
            role,
            range,
            idle: 0,
            is_pinned: false,
        });
    }

    pub fn programme_cost(&self, arc: &Arc) -> f64 {
        let key = u64::from(arc.tail) << 16 | u64::from(arc.head);
        let noise = crate::random::Rng::with_seed(key).f64();
        arc.cost as f64 / self.unit - self.perturbation * (0.1 + 0.9 * noise)
    }

    pub fn set_perturbation(&mut self, perturbation: f64) {
        self.perturbation = perturbation;
        self.lp
            .set_dual_tolerance(perturbation * TOLERANCE_PER_PERTURBATION);
        for (variable, item) in self.items.iter().enumerate() {
            if let Role::Arc(arc) = &item.role {
                self.lp.set_cost(variable, self.programme_cost(arc));
            }
        }
    }

    /// The programme's objective at which a tour costs this many units.
    pub fn objective_at(&self, units: i64) -> f64 {
        (i128::from(units) - self.offset) as f64 / self.unit
    }

    pub fn list_column(&mut self, column: Variable, arc: &Arc) {
        let (tail, head) = arc.ends();
        self.columns_from[tail].push((column as u32, head as u32));
        if self.is_undirected && tail != head {
            self.columns_from[head].push((column as u32, tail as u32));
        }
    }

    pub fn column_of(&self, (tail, head): (usize, usize)) -> Option<Variable> {
        let listed = (self.columns_from[tail].iter()).filter(|entry| entry.1 as usize == head);
        listed.map(|entry| entry.0 as usize).find(|&column| {
            matches!(self.items[column].role, Role::Arc(arc) if arc.ends() == (tail, head))
        })
    }

    pub fn arcs(&self) -> impl Iterator<Item = (Variable, &Arc)> {
        self.items
            .iter()
            .enumerate()
            .filter_map(|(variable, item)| match &item.role {
                Role::Arc(arc) => Some((variable, arc)),
                _ => None,
            })
    }

    pub fn cuts(&self) -> impl Iterator<Item = (Variable, &Row)> {
        self.items
            .iter()
            .enumerate()
            .filter_map(|(variable, item)| match &item.role {
                Role::Cut(row) => Some((variable, row)),
                _ => None,
            })
    }

    /// The arcs in use, with their flows: those that run one way, and the two-way edges.
    pub fn flows(&self, value: impl Fn(Variable) -> f64) -> [Vec<Edge>; 2] {
        let mut flows = [(); 2].map(|()| Vec::with_capacity(2 * self.network.vertex_count()));
        for (variable, arc) in self.arcs() {
            let ((tail, head), flow) = (arc.ends(), value(variable));
            if flow > LEAST_FLOW {
                flows[usize::from(arc.is_two_way)].push((tail, head, flow));
            }
        }
        flows
    }

    /// Notes which cuts and arcs play no part in the current solution. Returns the combs that
    /// play one for the first time.
    pub fn age(&mut self) -> Vec<SharedCut> {
        let mut proven = Vec::new();
        for (variable, item) in self.items.iter_mut().enumerate() {
            let is_basic = self.lp.is_basic(variable);
            let is_idle = match &mut item.role {
                Role::Cut(row) => {
                    if !is_basic && !std::mem::replace(&mut row.has_served, true) {
                        proven.extend(row.cut.is_comb().then(|| row.cut.clone()));
                    }
                    is_basic
                }
                Role::Arc(_) => !is_basic && self.lp.value(variable) == 0.0,
                Role::Degree => false,
            };
            item.idle = if is_idle {
                item.idle.saturating_add(1)
            } else {
                0
            };
        }
        proven
    }

    pub fn is_large(&self) -> bool {
        self.network.vertex_count() > MOST_SMALL_VERTICES
    }

    /// Removes cuts and arcs that have long been idle, once there are enough of them. The arcs
    /// stay in the network, from where pricing may bring them back.
    pub fn tidy(&mut self) {
        let is_needed = |(variable, item): (Variable, &Item)| {
            let basic = self.lp.is_basic(variable);
            item.is_pinned
                || self.lp.bounds(variable) != bounds_of(item.range)
                || match &item.role {
                    Role::Cut(row) => {
                        let patience = match (row.has_served, row.cut.way()) {
                            (false, _) if self.is_large() => 1,
                            (false, _) => MAX_IDLE_NEW_CUT,
                            (true, None) => MAX_IDLE_CUT,
                            (true, Some(_)) => MAX_IDLE_BALANCE_CUT,
                        };
                        item.idle < patience || !basic
                    }
                    Role::Arc(_) => {
                        basic
                            || self.lp.value(variable) != 0.0
                            || (item.idle < MAX_IDLE_ARC && item.range.1 > 0)
                    }
                    Role::Degree => true,
                }
        };
        let keep: Vec<bool> = self.items.iter().enumerate().map(is_needed).collect();
        let idle_cuts = self.cuts().filter(|&(row, _)| !keep[row]).count();
        let idle = keep.iter().filter(|&&kept| !kept).count();
        if ROWS_PER_IDLE_CUT * idle_cuts < self.lp.row_count()
            && VARIABLES_PER_IDLE_ONE * idle < self.items.len()
        {
            return;
        }
        for (item, _) in self.items.iter().zip(&keep).filter(|(_, kept)| !**kept) {
            if let Role::Arc(arc) = item.role
                && let Some(index) = self.network.find(arc.tail.into(), arc.head.into())
            {
                self.network.arcs[index].in_core = false;
            }
        }
        self.lp.retain(&keep);
        retain_marked(&mut self.items, &keep);
        self.columns_from.iter_mut().for_each(Vec::clear);
        let mut renumbered = vec![0; keep.len()];
        for (new, old) in (0..keep.len()).filter(|&old| keep[old]).enumerate() {
            renumbered[old] = new;
            if let Role::Arc(arc) = self.items[new].role {
                self.list_column(new, &arc);
            }
        }
        (self.row_of).retain(|_, row| keep[std::mem::replace(row, renumbered[*row])]);
    }
}

pub(super) fn bounds_of((lower, upper): Range) -> (f64, f64) {
    (lower.into(), upper.into())
}
