//! What is asked of each charge and cast.

use super::routes::Task;
use super::{Cost, Time};

/// A moment at which a casting should start or end, and the price of missing it.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// Whether it concerns the end of the casting, stretch included, and not its start.
    pub at_end: bool,
    /// The moment.
    pub time: Time,
    /// Cost of each tick before it.
    pub early: i64,
    /// Cost of each tick after it.
    pub late: i64,
}

impl Target {
    pub(super) fn cost(&self, start: Time, end: Time) -> Cost {
        let miss = Cost::from(if self.at_end { end } else { start } - self.time);
        (miss * Cost::from(self.late)).max(-miss * Cost::from(self.early))
    }
}

/// A charge to make.
#[derive(Clone, Debug, Default)]
pub struct Order {
    /// For each caster that its cast may use, its route and the longest that its casting may last.
    pub ways: Vec<(usize, Time)>,
    /// The longest that it may wait in all.
    pub max_waiting: Option<Time>,
    /// Its due date, and its time in the previous plan.
    pub targets: Vec<Target>,
    /// Its machines and starts in the previous plan, transfers included.
    pub planned: Vec<(usize, Time)>,
    /// For each step, the machine that it costs `change_price` to depart from.
    pub kept_machines: Vec<Option<usize>>,
    /// Cost of a step on another machine than before.
    pub change_price: Cost,
}

impl Order {
    /// What it costs to do `task`.
    pub(super) fn price(&self, task: &Task) -> Cost {
        match self.kept_machines.get(task.step) {
            Some(&Some(kept)) if !task.transfer && kept != task.machine => self.change_price,
            _ => 0,
        }
    }
}

/// Charges to cast without a break. All list the same casters in the same order.
#[derive(Clone, Debug)]
pub struct Cast {
    /// In order of casting.
    pub charges: Vec<Order>,
    /// Whether the solver chooses its place. The others of a caster run in the order given.
    pub is_free: bool,
}

#[cfg(test)]
impl Cast {
    /// A cast of the published model, from each charge's route and longest casting.
    pub(super) fn plain(charges: Vec<(usize, Time)>) -> Self {
        let order = |way| Order {
            ways: vec![way],
            ..Order::default()
        };
        Self {
            charges: charges.into_iter().map(order).collect(),
            is_free: false,
        }
    }
}
