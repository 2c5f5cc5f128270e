//! A timetable that changes move by move, and works out again only the times that a move reaches.

use super::hours::{NO_WINDOW, Span};
use super::shop::Shop;
use super::timetable::Timetable;
use crate::jobshop::problem::Time;

/// An operation. Where it has no neighbour to plan, it points to a last node that ends at 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    pub job_previous: usize,
    pub job_next: usize,
    pub machine_previous: usize,
    pub machine_next: usize,
    /// Index in the order.
    pub rank: usize,
    pub mode: usize,
    pub machine: usize,
    pub held: bool,
    pub duration: Time,
    pub setup: Time,
    /// The earliest start that does not depend on the neighbours' times.
    earliest: Time,
    /// The working time in which it last lay.
    window: Span,
    pub times: Times,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Times {
    /// When it could start, if its machine worked all the time.
    pub ready: Time,
    pub start: Time,
    pub end: Time,
}

/// Puts `operation` at `rank` in the order, in `mode`.
#[derive(Clone, Copy)]
pub(super) struct Edit {
    pub operation: usize,
    pub mode: usize,
    pub held: bool,
    pub rank: usize,
}

/// Sums over all operations, which a rejected move restores as a whole.
#[derive(Clone, Copy, Default)]
struct Totals {
    changes: usize,
    priced_time: f64,
}

pub(super) struct Schedule<'a> {
    pub shop: &'a Shop,
    pub nodes: Vec<Node>,
    /// The index of the node that stands for no operation.
    pub none: usize,
    pub order: Vec<usize>,
    pub job_ends: Vec<Time>,
    prices: &'a [f64],
    loads: Vec<Time>,
    totals: Totals,
    /// The first and last rank whose times may be out of date.
    stale: (usize, usize),
    undo_edits: Vec<Edit>,
    undo_times: Vec<(usize, Times)>,
    undo_totals: Totals,
}

impl<'a> Schedule<'a> {
    pub fn new(shop: &'a Shop, prices: &'a [f64], table: &Timetable) -> Self {
        let none = shop.problem.operations();
        let mut schedule = Self {
            shop,
            nodes: vec![Node::default(); none + 1],
            none,
            order: table.order.clone(),
            job_ends: shop.front.job_ends.clone(),
            prices,
            loads: shop.front.loads.clone(),
            totals: Totals::default(),
            stale: (0, 0),
            undo_edits: Vec::new(),
            undo_times: Vec::new(),
            undo_totals: Totals::default(),
        };
        let mut latest = vec![none; shop.problem.machines];
        for (rank, &operation) in table.order.iter().enumerate() {
            let job = shop.left_of(&shop.front, shop.problem.job_of[operation]);
            let within_job = |other| if job.contains(&other) { other } else { none };
            let node = &mut schedule.nodes[operation];
            node.job_previous = within_job(operation.wrapping_sub(1));
            node.job_next = within_job(operation + 1);
            (node.rank, node.held) = (rank, table.held[operation]);
            (node.times.ready, node.window) = (-1, NO_WINDOW);
            schedule.totals.changes += usize::from(shop.changes_start(operation, 0));
            schedule.assign(operation, table.modes[operation]);
            let machine = schedule.nodes[operation].machine;
            schedule.link(
                std::mem::replace(&mut latest[machine], operation),
                operation,
            );
            schedule.link(operation, none);
        }
        schedule.update_times();
        schedule.keep();
        schedule
    }

    pub fn value(&self) -> f64 {
        (self.shop).value(&self.job_ends, &self.loads, self.totals.changes)
    }

    /// The time that operations and setups take, weighted by how scarce each machine is.
    pub fn priced_time(&self) -> f64 {
        self.totals.priced_time
    }

    /// Copies the modes, holds and order, but not the times.
    pub fn copy_into(&self, table: &mut Timetable) {
        table.order.clone_from(&self.order);
        for &operation in &self.order {
            let node = &self.nodes[operation];
            (table.modes[operation], table.held[operation]) = (node.mode, node.held);
        }
    }

    /// The edit that leaves `operation` as it is.
    pub fn place_of(&self, operation: usize) -> Edit {
        let node = &self.nodes[operation];
        Edit {
            operation,
            mode: node.mode,
            held: node.held,
            rank: node.rank,
        }
    }

    /// Makes an edit, which must keep the order of the job. Times are out of date afterwards.
    pub fn edit(&mut self, edit: Edit) {
        self.undo_edits.push(self.place_of(edit.operation));
        let times = &mut self.nodes[edit.operation].times;
        self.undo_times.push((edit.operation, *times));
        // No operation is ready at this time, so its end is worked out again.
        times.ready = -1;
        let old_rank = self.nodes[edit.operation].rank;
        self.stale.0 = self.stale.0.min(old_rank).min(edit.rank);
        self.stale.1 = self.stale.1.max(old_rank).max(edit.rank);
        self.relocate(edit);
    }

    /// Accepts the edits made so far.
    pub fn keep(&mut self) {
        self.undo_edits.clear();
        self.undo_times.clear();
        self.undo_totals = self.totals;
        self.stale = (usize::MAX, 0);
    }

    /// Takes back the edits since the last `keep`.
    pub fn undo(&mut self) {
        while let Some(edit) = self.undo_edits.pop() {
            self.relocate(edit);
        }
        for &(operation, times) in self.undo_times.iter().rev() {
            let node = &mut self.nodes[operation];
            node.times = times;
            if node.job_next == self.none {
                self.job_ends[self.shop.problem.job_of[operation]] = times.end;
            }
        }
        self.totals = self.undo_totals;
        self.keep();
    }

    /// Sorts the order by start, so that operations near in rank are near in time.
    pub fn sort_by_start(&mut self) {
        for rank in 1..self.order.len() {
            let (operation, mut place) = (self.order[rank], rank);
            let start = self.nodes[operation].times.start;
            while place > 0 && self.nodes[self.order[place - 1]].times.start > start {
                self.order[place] = self.order[place - 1];
                self.nodes[self.order[place]].rank = place;
                place -= 1;
            }
            (self.order[place], self.nodes[operation].rank) = (operation, place);
        }
    }

    pub fn update_times(&mut self) {
        let (shop, nodes) = (self.shop, &mut self.nodes[..]);
        let (mut rank, mut last) = self.stale;
        let prices_changes = shop.prices_changes();
        while rank <= last {
            let operation = self.order[rank];
            rank += 1;
            let node = &nodes[operation];
            let set_up = nodes[node.machine_previous].times.end + node.setup;
            let ready = (nodes[node.job_previous].times.end.max(set_up)).max(node.earliest);
            let old = node.times;
            if ready == old.ready {
                continue;
            }
            self.undo_times.push((operation, old));
            let followers = nodes[node.job_next].rank.max(nodes[node.machine_next].rank);
            let node = &mut nodes[operation];
            let hours = &shop.rules.hours[node.machine];
            let (start, end) = hours.fit_near(&mut node.window, ready, node.duration);
            node.times = Times { ready, start, end };
            last = last.max(followers);
            if node.job_next == self.none {
                self.job_ends[shop.problem.job_of[operation]] = end;
            }
            if prices_changes {
                self.totals.changes += usize::from(shop.changes_start(operation, start));
                self.totals.changes -= usize::from(shop.changes_start(operation, old.start));
            }
        }
    }

    fn relocate(&mut self, edit: Edit) {
        let (operation, old) = (edit.operation, self.nodes[edit.operation]);
        self.link(old.machine_previous, old.machine_next);
        self.unassign(operation);

        let (low, high) = (old.rank.min(edit.rank), old.rank.max(edit.rank));
        if edit.rank < old.rank {
            self.order.copy_within(low..high, low + 1);
        } else {
            self.order.copy_within(low + 1..=high, low);
        }
        self.order[edit.rank] = operation;
        for rank in low..=high {
            self.nodes[self.order[rank]].rank = rank;
        }

        self.nodes[operation].held = edit.held;
        self.assign(operation, edit.mode);
        let (previous, next) = self.neighbours(self.nodes[operation].machine, edit.rank);
        self.link(previous, operation);
        self.link(operation, next);
    }

    /// The operations of `machine` on either side of `rank`.
    pub fn neighbours(&self, machine: usize, rank: usize) -> (usize, usize) {
        let shares = |&&other: &&usize| self.nodes[other].machine == machine;
        match self.order[..rank].iter().rfind(shares) {
            Some(&previous) => (previous, self.nodes[previous].machine_next),
            None => {
                let next = self.order[rank + 1..].iter().find(shares);
                (self.none, next.map_or(self.none, |&next| next))
            }
        }
    }

    fn unassign(&mut self, operation: usize) {
        let node = &mut self.nodes[operation];
        self.loads[node.machine] -= node.duration;
        self.totals.priced_time -= self.prices[node.machine] * (node.duration + node.setup) as f64;
        self.totals.changes -= usize::from(self.shop.changes_machine(operation, node.mode));
        node.setup = 0;
    }

    fn assign(&mut self, operation: usize, index: usize) {
        let (node, mode) = (&mut self.nodes[operation], self.shop.problem.modes[index]);
        if node.machine != mode.machine {
            node.window = NO_WINDOW;
        }
        (node.mode, node.machine, node.duration) = (index, mode.machine, mode.duration);
        self.loads[mode.machine] += mode.duration;
        self.totals.priced_time += self.prices[mode.machine] * mode.duration as f64;
        self.totals.changes += usize::from(self.shop.changes_machine(operation, index));
    }

    /// Makes `next` follow `previous` on their machine.
    fn link(&mut self, previous: usize, next: usize) {
        self.nodes[previous].machine_next = next;
        if next == self.none {
            return;
        }
        let (shop, previous_mode) = (self.shop, self.nodes[previous].mode);
        let node = &mut self.nodes[next];
        let (setup, opening) = if previous == self.none {
            (0, shop.openings[node.mode])
        } else {
            (shop.rules.setups.between(previous_mode, node.mode), 0)
        };
        self.totals.priced_time += self.prices[node.machine] * (setup - node.setup) as f64;
        let hold = if node.held { shop.hold_of(next) } else { 0 };
        let released = shop.front.job_ends[shop.problem.job_of[next]];
        node.earliest = opening.max(hold).max(released);
        (node.machine_previous, node.setup) = (previous, setup);
        self.stale.1 = self.stale.1.max(node.rank);
    }
}
