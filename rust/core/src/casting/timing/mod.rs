//! The best times for given machines and given orders on the resources.

mod warm_start;

use super::network::{Network, Node};
use super::problem::Problem;
use super::schedule::{Schedule, Visit};
use super::{ANY_COST, Cost, Time};
use crate::control::Control;

pub(super) const ORIGIN: Node = 0;
const FINISH: Node = 1;

/// A resource is taken at node `start`, and free again `linger` after node `release`.
#[derive(Clone, Copy)]
pub(super) struct Hold {
    pub start: Node,
    pub release: Node,
    pub linger: Time,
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
    unmet: Vec<(Node, Node, Time)>,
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
            unmet: Vec::new(),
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
        self.sources.clear();
        for chain in self.chains.iter().filter(|chain| chain.len() > 1) {
            self.network.demand(chain[0].1, weights.waiting);
            self.sources.push(chain[chain.len() - 1].1);
        }
        self.supply_sources(|_| weights.waiting, control) && self.network.cost <= limit
    }

    /// Sends each source's `amount` to the demands, and sets the cost. False if stopped.
    fn supply_sources(&mut self, amount: impl Fn(Node) -> i64, control: &Control) -> bool {
        // Flow runs forwards in time, so late sources have few demands to choose from.
        (self.sources).sort_unstable_by_key(|&node| -self.network.time(node));
        for (count, &source) in self.sources.iter().enumerate() {
            if count % 8 == 7 && control.should_stop() {
                return false;
            }
            self.network.supply(source, amount(source));
            self.network.commit();
        }
        self.network.cost = self.problem.weights.cost(self.makespan(), self.waiting());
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

    /// The hold of `task`, which starts at node `start` and is followed by node `next`.
    pub fn hold(&self, task: usize, start: Node, next: Node) -> Hold {
        let task = self.problem.task(task);
        let (release, linger) = if task.tower {
            (start, task.time)
        } else {
            (next, 0)
        };
        Hold {
            start,
            release,
            linger,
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
        self.network.add_node(draft.start());
        self.network.add_node(draft.end(self.problem));
        for (charge, chain) in self.chains.iter_mut().enumerate() {
            let visits = &draft.visits[charge];
            let absent = left_out.contains(&charge);
            let kept = visits
                .iter()
                .rev()
                .take(if absent { 1 } else { visits.len() });
            chain.clear();
            chain.extend(kept.map(|visit| (visit.task, self.network.add_node(visit.start))));
        }
    }

    fn constrain_routes(&mut self) {
        self.queues.iter_mut().for_each(Vec::clear);
        for charge in 0..self.chains.len() {
            for place in (1..self.chains[charge].len()).rev() {
                let (index, node) = self.chains[charge][place];
                let next = self.chains[charge][place - 1].1;
                let (task, hold) = (self.problem.task(index), self.hold(index, node, next));
                self.constrain(node, next, task.time);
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
            queue.sort_by_key(|hold| self.network.time(hold.start));
            if let Some(first) = queue.first() {
                self.constrain(ORIGIN, first.start, 0);
            }
            for pair in queue.windows(2) {
                if pair[0].release != pair[1].start {
                    self.constrain(pair[0].release, pair[1].start, pair[0].linger);
                }
            }
            self.queues[resource] = queue;
        }
    }

    fn constrain_casters(&mut self) {
        for (index, charge) in self.problem.charges.iter().enumerate() {
            let node = self.chains[index][0].1;
            if self.chains[index].len() == 1 {
                self.constrain(ORIGIN, node, charge.head);
            }
            let Some(next) = charge.next.map(|next| self.chains[next][0].1) else {
                self.constrain(node, FINISH, charge.casting);
                continue;
            };
            self.constrain(node, next, charge.spacing);
            if let Some(longest) = charge.unbroken_within {
                self.constrain(next, node, -longest);
            }
        }
    }

    fn constrain(&mut self, from: Node, to: Node, length: Time) {
        self.unmet.push((from, to, length));
    }
}
