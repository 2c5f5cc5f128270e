//! The best schedules of separate searches, from whose blends further searches start.

use super::shop::Shop;
use super::timetable::{Timetable, improves};
use crate::jobshop::blend::{blend, survivors};
use crate::jobshop::plan::Plan;
use crate::random::Rng;

/// Members of the first pool, and of the largest. Each pool is twice the last.
const SIZES: (usize, usize) = (6, 24);
/// A pool is given up after this many searches without gain for each of its members.
const PATIENCE: usize = 4;

pub(super) struct Pool {
    /// The best first.
    members: Vec<Plan>,
    size: usize,
    stalled: usize,
}

impl Pool {
    pub fn new() -> Self {
        Self {
            members: Vec::new(),
            size: SIZES.0,
            stalled: 0,
        }
    }

    pub fn add(&mut self, shop: &Shop, table: Timetable) {
        let leads = (self.members.first()).is_none_or(|best| improves(table.value, best.value));
        self.stalled = if leads { 0 } else { self.stalled + 1 };
        let plan = Plan {
            modes: table.modes,
            starts: table.starts,
            order: table.order,
            value: table.value,
        };
        // Before its equals, so that the pool keeps moving.
        let place = self
            .members
            .partition_point(|other| other.value < plan.value);
        self.members.insert(place, plan);
        self.members = survivors(&shop.problem, std::mem::take(&mut self.members), self.size);
        self.members.sort_by(|a, b| a.value.total_cmp(&b.value));
        if self.stalled > PATIENCE * self.size {
            self.members.clear();
            self.size = (2 * self.size).min(SIZES.1);
        }
    }

    /// A blend of two members, once the pool is full.
    pub fn child(&self, shop: &Shop, rng: &mut Rng) -> Option<Timetable> {
        let count = Some(self.members.len()).filter(|&count| count == self.size)?;
        let index = rng.usize(..count);
        let mate = (index + rng.usize(1..count)) % count;
        let first = &self.members[index];
        let child = blend(&shop.problem, first, &self.members[mate], rng);
        let mut table = shop.started.clone();
        for operation in child.order {
            if operation >= shop.front.next[shop.problem.job_of[operation]] {
                table.order.push(operation);
                table.modes[operation] = child.modes[operation];
                table.held[operation] =
                    shop.prices_changes() && first.starts[operation] >= shop.hold_of(operation);
            }
        }
        Some(table.timed(shop))
    }
}
