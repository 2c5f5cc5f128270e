//! The best times for given machines and given orders on the resources.

mod dates;
mod warm_start;

use super::calendar::{Busy, NOWHERE};
use super::network::{Arc, Network, Node};
use super::problem::Problem;
use super::schedule::{Schedule, Visit};
use super::{ANY_COST, Cost, Time};
use crate::control::Control;

pub(super) const ORIGIN: Node = 0;
const FINISH: Node = 1;

/// A resource is taken `lead` after node `start`, and free again `linger` after node `release`.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub start: Node,
    pub release: Node,
    pub lead: Time,
    pub linger: Time,
    /// The resource that the ladle takes on release.
    pub onto: usize,
}

impl Hold {
    fn fixed(busy: &Busy) -> Self {
        Self {
            start: ORIGIN,
            release: ORIGIN,
            lead: busy.start,
            linger: busy.end,
            onto: busy.onto,
        }
    }

    /// The arc that makes `next` wait for this hold.
    pub fn before(&self, next: &Self) -> Arc {
        (self.release, next.start, self.linger - next.lead)
    }
}

/// A schedule as a network. Some charges may be left out but for their casting, and the cost is
/// then a lower bound on every way of putting them back.
pub(super) struct Timing<'a> {
    pub problem: &'a Problem,
    pub network: Network,
    /// For each resource, its holds in order.
    pub queues: Vec<Vec<Hold>>,
    /// For each charge, its tasks and their start nodes, from the casting backwards.
    pub chains: Vec<Vec<(usize, Node)>>,
    /// Whether the places of the free casts are left to branching, and not taken from the draft.
    pub is_order_open: bool,
    is_left_out: Vec<bool>,
    /// The charges that no arc keeps out of the downtime.
    exposed: Vec<usize>,
    unmet: Vec<Arc>,
    /// For each node, the flow that it has yet to send.
    surplus: Vec<i64>,
    sources: Vec<Node>,
}

/// The timing repair: keeps the machines of `draft` and the order of its starts on each resource,
/// and finds the best times. Nothing if no times meet all constraints.
pub fn repair(problem: &Problem, draft: &Schedule, control: &Control) -> Option<Schedule> {
    let mut timing = Timing::new(problem);
    let solved = timing.load(draft, &[], control) == Some(0) && timing.optimise(ANY_COST, control);
    solved.then(|| timing.schedule())
}

impl<'a> Timing<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            network: Network::default(),
            queues: vec![Vec::new(); problem.routes.resource_count()],
            chains: vec![Vec::new(); problem.charges.len()],
            is_order_open: false,
            is_left_out: vec![false; problem.charges.len()],
            exposed: Vec::new(),
            unmet: Vec::new(),
            surplus: Vec::new(),
            sources: Vec::new(),
        }
    }

    /// Takes over `draft` without the charges `left_out`, and makes its times feasible.
    /// Returns how many constraints had to be dropped for that, or nothing if stopped.
    pub fn load(&mut self, draft: &Schedule, left_out: &[usize], control: &Control) -> Option<u32> {
        self.list_constraints(draft, left_out);
        self.add_met_arcs(|_, _| 0);
        let mut dropped = 0;
        for (index, &(from, to, length)) in self.unmet.iter().enumerate() {
            if index % 16 == 15 && control.should_stop() {
                return None;
            }
            let mark = self.network.mark();
            if !self.network.require(from, to, length, ANY_COST) {
                self.network.undo(mark);
                dropped += 1;
            }
            self.network.commit();
        }
        Some(dropped)
    }

    /// Makes the loaded times optimal. False if stopped, or if they must cost more than `limit`.
    pub fn optimise(&mut self, limit: Cost, control: &Control) -> bool {
        let weights = self.problem.weights;
        self.network.demand(FINISH, weights.makespan);
        self.network.supply(ORIGIN, weights.makespan);
        if weights.cost(self.makespan(), 0) > limit {
            return false;
        }
        self.surplus.clear();
        self.surplus.resize(self.network.node_count(), 0);
        self.add_targets();
        self.send_surplus(control) && self.network.cost <= limit
    }

    /// Sends the flow of the waiting and what else is in `surplus`, and sets the cost. False if
    /// stopped.
    fn send_surplus(&mut self, control: &Control) -> bool {
        for chain in &self.chains {
            self.surplus[chain[chain.len() - 1].1 as usize] += self.problem.weights.waiting;
            self.surplus[chain[0].1 as usize] -= self.problem.weights.waiting;
        }
        self.sources.clear();
        for (node, &amount) in (0..).zip(&self.surplus) {
            match amount {
                ..0 => self.network.demand(node, -amount),
                0 => {}
                1.. => self.sources.push(node),
            }
        }
        // Flow runs forwards in time, so late sources have few demands to choose from.
        (self.sources).sort_unstable_by_key(|&node| -self.network.time(node));
        for (count, &source) in self.sources.iter().enumerate() {
            if count % 8 == 7 && control.should_stop() {
                return false;
            }
            self.network.supply(source, self.surplus[source as usize]);
            self.network.commit();
        }
        self.network.cost =
            self.problem.weights.cost(self.makespan(), self.waiting()) + self.prices();
        true
    }

    /// The current times.
    pub fn schedule(&self) -> Schedule {
        let mut schedule = Schedule::default();
        self.store(&mut schedule);
        schedule
    }

    pub fn store(&self, schedule: &mut Schedule) {
        let zero = self.network.time(ORIGIN);
        schedule.visits.resize(self.chains.len(), Vec::new());
        for (visits, chain) in schedule.visits.iter_mut().zip(&self.chains) {
            visits.clear();
            visits.extend(chain.iter().rev().map(|&(task, node)| Visit {
                task,
                start: self.network.time(node) - zero,
            }));
        }
    }

    /// The hold of a task that starts at a node, and is followed by `next`.
    pub fn hold(&self, (task, start): (usize, Node), next: (usize, Node)) -> Hold {
        let task = self.problem.task(task);
        let (release, linger, onto) = if task.tower {
            (start, task.time, NOWHERE)
        } else {
            (next.1, 0, self.problem.task(next.0).resource)
        };
        Hold {
            start,
            release,
            lead: 0,
            linger,
            onto,
        }
    }

    fn makespan(&self) -> Time {
        self.network.time(FINISH) - self.network.time(ORIGIN)
    }

    fn waiting(&self) -> Cost {
        let time = |node| self.network.time(node);
        let waits = self.chains.iter().map(|chain| {
            let work = chain[1..].iter().map(|&(t, _)| self.problem.task(t).time);
            Cost::from(time(chain[0].1) - time(chain[chain.len() - 1].1) - work.sum::<Time>())
        });
        waits.sum()
    }

    /// Leaves the network with the draft's times and no arcs, and every constraint in `unmet`.
    fn list_constraints(&mut self, draft: &Schedule, left_out: &[usize]) {
        self.add_nodes(draft, left_out);
        self.constrain_routes();
        self.constrain_resources();
        self.constrain_casters();
        if self.problem.is_dated {
            self.constrain_dates();
        }
        if !self.is_order_open && !self.problem.free_casts.is_empty() {
            self.constrain_free_casts();
        }
    }

    /// Moves the constraints that the times meet into the network, the tight ones with `flow`.
    fn add_met_arcs(&mut self, flow: impl Fn(Node, Node) -> i64) {
        self.unmet.retain(|&(from, to, length)| {
            let slack = self.network.slack(from, to, length);
            if slack >= 0 {
                let flow = if slack == 0 { flow(from, to) } else { 0 };
                self.network.add_arc(from, to, length, flow);
            }
            slack < 0
        });
    }

    fn add_nodes(&mut self, draft: &Schedule, left_out: &[usize]) {
        self.network.clear();
        self.unmet.clear();
        self.is_left_out.fill(false);
        left_out.iter().for_each(|&c| self.is_left_out[c] = true);
        self.exposed.clear();
        if self.problem.calendar.has_downtime() {
            self.exposed.extend(left_out);
        }
        self.network.add_node(draft.origin(self.problem));
        self.network.add_node(draft.end(self.problem));
        for (charge, chain) in self.chains.iter_mut().enumerate() {
            let visits = &draft.visits[charge];
            let absent = self.is_left_out[charge];
            let kept = visits
                .iter()
                .rev()
                .take(if absent { 1 } else { visits.len() });
            chain.clear();
            chain.extend(kept.map(|visit| (visit.task, self.network.add_node(visit.start))));
        }
    }

    fn constrain_routes(&mut self) {
        for (resource, queue) in self.queues.iter_mut().enumerate() {
            queue.clear();
            queue.extend(
                self.problem
                    .calendar
                    .taken(resource)
                    .iter()
                    .map(Hold::fixed),
            );
        }
        for charge in 0..self.chains.len() {
            for place in (1..self.chains[charge].len()).rev() {
                let (index, node) = self.chains[charge][place];
                let next = self.chains[charge][place - 1];
                let (task, hold) = (self.problem.task(index), self.hold((index, node), next));
                self.constrain(node, next.1, task.time);
                let limits = self.waiting_limits(charge, place);
                self.unmet.extend(limits.into_iter().flatten());
                let oxygen = task.oxygen.then_some(self.problem.routes.oxygen);
                for resource in oxygen.into_iter().chain([task.resource]) {
                    self.queues[resource].push(hold);
                }
            }
        }
    }

    fn constrain_resources(&mut self) {
        for resource in 0..self.queues.len() {
            let mut queue = std::mem::take(&mut self.queues[resource]);
            queue.sort_by_key(|hold| self.network.time(hold.start) + hold.lead);
            if let Some(first) = queue.first().filter(|hold| hold.start != ORIGIN) {
                self.constrain(ORIGIN, first.start, 0);
            }
            for pair in queue.windows(2) {
                if pair[0].release != pair[1].start {
                    self.unmet.push(pair[0].before(&pair[1]));
                }
            }
            self.queues[resource] = queue;
        }
    }

    fn constrain_casters(&mut self) {
        for (index, charge) in self.problem.charges.iter().enumerate() {
            let (casting, node) = self.chains[index][0];
            let task = self.problem.task(casting);
            if self.chains[index].len() == 1 {
                self.constrain(ORIGIN, node, task.head);
            }
            let Some(next) = charge.next.map(|next| self.chains[next][0].1) else {
                self.constrain(node, FINISH, task.time);
                continue;
            };
            if charge.ends_cast {
                self.constrain(node, next, task.time + self.problem.setup);
            } else {
                self.constrain(node, next, task.time);
                self.constrain(next, node, -charge.order.ways[charge.way(casting)].1);
            }
        }
    }

    fn constrain(&mut self, from: Node, to: Node, length: Time) {
        self.unmet.push((from, to, length));
    }
}
