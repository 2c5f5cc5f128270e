//! The many-visits model as a linear programme over a core of the arcs.

use super::block::{Block, VertexSet};
use super::branching::Record;
use super::prices::Prices;
use crate::lp::{Simplex, Variable, retain_marked};
use crate::sequencing::model::network::{Arc, Network};
use crate::sequencing::model::stage::Stage;

/// Solves after which an idle cut, or an idle arc, leaves the programme.
const MAX_IDLE_CUT: u32 = 5;
const MAX_IDLE_ARC: u32 = 40;
/// The simplex must be able to tell perturbed costs apart.
const TOLERANCE_PER_PERTURBATION: f64 = 1e-3;

/// Inclusive bounds on a variable.
pub(super) type Range = (i32, i32);

/// What a variable of the programme stands for.
pub(super) enum Role {
    Leaving(usize),
    Entering(usize),
    Arc(Arc),
    Block(Block),
}

pub(super) struct Item {
    pub role: Role,
    /// The bounds that hold in every node of the tree.
    pub range: Range,
    /// Solves in a row in which it has played no part.
    pub idle: u32,
    /// The lasting name of a variable that has been branched on. Such a variable is never removed.
    pub subject: Option<usize>,
    pub record: Record,
}

pub(super) struct Relaxation {
    pub lp: Simplex,
    /// One for each variable. The two rows of vertex `v` are `2v` and `2v + 1`.
    pub items: Vec<Item>,
    /// Every arc that may still be of use. Costs are reduced by the assignment's potentials.
    pub network: Network,
    /// What every tour costs beyond those reduced costs.
    pub offset: i128,
    /// Integer units in one unit of the programme's costs.
    pub unit: f64,
    /// The variable of each subject.
    pub subjects: Vec<Variable>,
    /// For each tail, its columns with their heads.
    pub columns_from: Vec<Vec<(u32, u32)>>,
    pub prices: Prices,
    /// Costs are lowered by up to this, at random, so that the simplex meets few ties.
    pub perturbation: f64,
}

impl Relaxation {
    /// Starts from the stage's assignment, with `unit` about the cost of an arc in a good tour.
    pub fn new(stage: Stage, unit: f64, perturbation: f64) -> Self {
        let Stage {
            mut network,
            assignment,
            promising,
            ..
        } = stage;
        for arc in &mut network.arcs {
            arc.cost = assignment.reduced_cost(arc);
        }
        let vertices = network.vertex_count();
        let mut relaxation = Self {
            lp: Simplex::new(perturbation * TOLERANCE_PER_PERTURBATION),
            items: Vec::with_capacity(4 * vertices + promising.len()),
            offset: assignment.offset(&network.visits),
            network,
            unit,
            subjects: Vec::new(),
            columns_from: (0..vertices).map(|_| Vec::with_capacity(16)).collect(),
            prices: Prices::default(),
            perturbation,
        };
        for vertex in 0..vertices {
            let visits = relaxation.network.visits[vertex] as i32;
            for role in [Role::Leaving(vertex), Role::Entering(vertex)] {
                relaxation.lp.add_row(bounds_of((visits, visits)), []);
                relaxation.push_item(role, (visits, visits));
            }
        }
        let network = &relaxation.network;
        let used: Vec<usize> = assignment
            .flows
            .iter()
            .filter_map(|flow| network.find(flow.tail, flow.head))
            .collect();
        relaxation.add_arcs(&used);
        let items = relaxation.items.iter().enumerate();
        let free_arcs =
            items.filter(|(_, item)| matches!(item.role, Role::Arc(arc) if arc.cost == 0));
        relaxation
            .lp
            .suggest_basis(free_arcs.map(|(variable, _)| variable));
        relaxation.add_arcs(&promising);
        relaxation
    }

    fn push_item(&mut self, role: Role, range: Range) {
        self.items.push(Item {
            role,
            range,
            idle: 0,
            subject: None,
            record: Record::default(),
        });
    }

    fn programme_cost(&self, arc: &Arc) -> f64 {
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

    /// Brings these arcs of the network into the core.
    pub fn add_arcs(&mut self, indices: &[usize]) {
        let blocks: Vec<Variable> = self.blocks().map(|(variable, _)| variable).collect();
        for &index in indices {
            if std::mem::replace(&mut self.network.arcs[index].in_core, true) {
                continue;
            }
            let arc = self.network.arcs[index];
            let ((tail, head), range) = (arc.ends(), (0, i32::from(arc.capacity)));
            let holds_it = |&row: &Variable| matches!(&self.items[row].role, Role::Block(block) if block.contains((tail, head)));
            let rows = [2 * tail, 2 * head + 1]
                .into_iter()
                .chain(blocks.iter().copied().filter(holds_it));
            let column = self.lp.add_column(
                self.programme_cost(&arc),
                bounds_of(range),
                rows.map(|row| (row, 1.0)),
            );
            self.columns_from[tail].push((column as u32, head as u32));
            self.push_item(Role::Arc(arc), range);
        }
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

    pub fn blocks(&self) -> impl Iterator<Item = (Variable, &Block)> {
        self.items
            .iter()
            .enumerate()
            .filter_map(|(variable, item)| match &item.role {
                Role::Block(block) => Some((variable, block)),
                _ => None,
            })
    }

    pub fn add_block(&mut self, block: Block, range: Range) -> Variable {
        let columns = block.tails.iter().flat_map(|tail| &self.columns_from[tail]);
        let inside = columns.filter(|&&(_, head)| block.heads.contains(head as usize));
        let row = self.lp.add_row(
            bounds_of(range),
            inside.map(|&(column, _)| (column as usize, 1.0)),
        );
        self.push_item(Role::Block(block), range);
        row
    }

    /// Requires an arc to leave `set`, in whichever equivalent form has the fewest entries.
    pub fn add_subtour_cut(&mut self, set: VertexSet) {
        let vertices = self.network.vertex_count();
        let set = if 2 * set.len() > vertices {
            set.complement(vertices)
        } else {
            set
        };
        let (mut visits, mut inside, mut all) = (0, 0, 0);
        for tail in set.iter() {
            let columns = &self.columns_from[tail];
            visits += self.network.visits[tail] as i32;
            inside += columns
                .iter()
                .filter(|&&(_, head)| set.contains(head as usize))
                .count();
            all += columns.len();
        }
        if 2 * inside <= all {
            self.add_block(
                Block {
                    tails: set.clone(),
                    heads: set,
                },
                (0, visits - 1),
            );
        } else {
            self.add_block(
                Block {
                    heads: set.complement(vertices),
                    tails: set,
                },
                (1, visits),
            );
        }
    }

    /// The arcs in use, with their flows.
    pub fn support(&self) -> Vec<(usize, usize, f64)> {
        let flows = self
            .arcs()
            .map(|(variable, arc)| (arc.ends(), self.lp.value(variable)));
        flows
            .filter(|flow| flow.1 > 1e-7)
            .map(|((tail, head), flow)| (tail, head, flow))
            .collect()
    }

    /// The lasting name of a variable.
    pub fn subject_of(&mut self, variable: Variable) -> usize {
        *self.items[variable].subject.get_or_insert_with(|| {
            self.subjects.push(variable);
            self.subjects.len() - 1
        })
    }

    /// Notes which cuts and arcs play no part in the current solution.
    pub fn age(&mut self) {
        for (variable, item) in self.items.iter_mut().enumerate() {
            let is_idle = match item.role {
                Role::Block(_) => self.lp.is_basic(variable),
                Role::Arc(_) => !self.lp.is_basic(variable) && self.lp.value(variable) == 0.0,
                _ => false,
            };
            item.idle = if is_idle {
                item.idle.saturating_add(1)
            } else {
                0
            };
        }
    }

    /// Removes cuts and arcs that have long been idle, once there are enough of them. The arcs
    /// stay in the network, from where pricing may bring them back.
    pub fn tidy(&mut self) {
        let is_needed = |(variable, item): (Variable, &Item)| {
            let basic = self.lp.is_basic(variable);
            item.subject.is_some()
                || match item.role {
                    Role::Block(_) => item.idle < MAX_IDLE_CUT || !basic,
                    Role::Arc(_) => {
                        basic
                            || self.lp.value(variable) != 0.0
                            || (item.idle < MAX_IDLE_ARC && item.range.1 > 0)
                    }
                    _ => true,
                }
        };
        let keep: Vec<bool> = self.items.iter().enumerate().map(is_needed).collect();
        let idle_cuts = self
            .blocks()
            .filter(|&(variable, _)| !keep[variable])
            .count();
        let idle = keep.iter().filter(|&&kept| !kept).count();
        if 16 * idle_cuts < self.lp.row_count() && 8 * idle < self.items.len() {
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
        for (variable, item) in self.items.iter().enumerate() {
            if let Some(subject) = item.subject {
                self.subjects[subject] = variable;
            }
            if let Role::Arc(arc) = item.role {
                self.columns_from[usize::from(arc.tail)].push((variable as u32, arc.head.into()));
            }
        }
    }
}

pub(super) fn bounds_of((lower, upper): Range) -> (f64, f64) {
    (lower.into(), upper.into())
}
