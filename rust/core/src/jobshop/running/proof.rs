//! Branch and bound for small shops.
//!
//! With setups or holds, an operation that could go first at once may still be better off later,
//! so Giffler and Thompson's branching does not hold. Operations are appended in the order of
//! their starts instead, which reaches each schedule once.

use super::relaxation::Relaxed;
use super::shop::Shop;
use super::timetable::{Front, Timetable, improves};
use crate::control::Control;
use crate::jobshop::exact::NODES_BETWEEN_CHECKS;
use crate::jobshop::problem::Time;

/// Beyond this many operations to plan, a proof is too unlikely to spend time on.
const MAX_OPERATIONS: usize = 24;
/// A node copies the state of every job and machine, so it is cheap only if they are few.
const MAX_JOBS_AND_MACHINES: usize = 256;

pub(super) fn is_small(shop: &Shop) -> bool {
    shop.free.len() <= MAX_OPERATIONS
        && shop.problem.jobs() + shop.problem.machines <= MAX_JOBS_AND_MACHINES
}

/// Improves `best` if it can within `nodes`. Returns whether `best` is now proved optimal.
pub(super) fn prove(shop: &Shop, best: &mut Timetable, nodes: u64, control: &Control) -> bool {
    let mut search = Search {
        shop,
        control,
        best,
        nodes_left: nodes,
        table: shop.started.clone(),
    };
    search.explore(&shop.front, 0).is_some()
}

struct Search<'a> {
    shop: &'a Shop,
    control: &'a Control<'a>,
    best: &'a mut Timetable,
    nodes_left: u64,
    table: Timetable,
}

impl Search<'_> {
    /// `None` if the search was cut short.
    fn explore(&mut self, front: &Front, latest_start: Time) -> Option<()> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        if self.nodes_left.is_multiple_of(NODES_BETWEEN_CHECKS) && self.control.should_stop() {
            return None;
        }
        let shop = self.shop;
        let bound = Relaxed::new(shop, front, latest_start).value(shop);
        if !improves(bound, self.best.value) {
            return Some(());
        }
        if self.table.order.len() == shop.free.len() {
            *self.best = self.table.clone().timed(shop);
            return Some(());
        }
        let jobs = 0..shop.problem.jobs();
        for operation in jobs.filter_map(|job| shop.left_of(front, job).next()) {
            for &mode in &shop.choices[operation] {
                let soonest = front.place(shop, operation, mode, false);
                self.append(front, latest_start, (operation, mode, false), soonest)?;
                if shop.prices_changes() && shop.changes_start(operation, soonest.0) {
                    let held = front.place(shop, operation, mode, true);
                    if !shop.changes_start(operation, held.0) {
                        self.append(front, latest_start, (operation, mode, true), held)?;
                    }
                }
            }
        }
        Some(())
    }

    fn append(
        &mut self,
        front: &Front,
        latest_start: Time,
        (operation, mode, held): (usize, usize, bool),
        (start, end): (Time, Time),
    ) -> Option<()> {
        let problem = &self.shop.problem;
        // Operations that start together on different machines are taken in one order only.
        let could_go_before = |&last: &usize| {
            let machine = problem.modes[self.table.modes[last]].machine;
            operation < last && machine != problem.modes[mode].machine
        };
        let is_repeat =
            start == latest_start && self.table.order.last().is_some_and(could_go_before);
        if start < latest_start || is_repeat {
            return Some(());
        }
        let mut later = front.clone();
        later.record(problem, problem.job_of[operation], mode, end);
        later.changes += self.shop.changes(operation, mode, start);
        (self.table.modes[operation], self.table.held[operation]) = (mode, held);
        self.table.order.push(operation);
        self.explore(&later, start)?;
        self.table.order.pop();
        Some(())
    }
}
