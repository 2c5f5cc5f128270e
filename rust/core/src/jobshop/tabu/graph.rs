//! The disjunctive graph of a schedule, kept in topological order as operations move.

use crate::jobshop::plan::Plan;
use crate::jobshop::problem::{Problem, Time};

/// An operation. Where it has no neighbour, it points to a last node whose times are all zero.
#[derive(Clone, Copy, Default)]
pub struct Node {
    pub job_previous: usize,
    pub job_next: usize,
    pub machine_previous: usize,
    pub machine_next: usize,
    pub duration: Time,
    /// The earliest end.
    pub end: Time,
    /// The longest path from the start of this operation to the end of the schedule.
    pub tail: Time,
    /// Index in the topological order.
    pub rank: usize,
}

impl Node {
    pub fn start(&self) -> Time {
        self.end - self.duration
    }
}

/// Runs `operation` in `mode`, after `position` other operations of that machine.
#[derive(Clone, Copy, Default)]
pub struct Move {
    pub operation: usize,
    pub mode: usize,
    pub position: usize,
}

pub struct Graph<'a> {
    pub problem: &'a Problem,
    pub nodes: Vec<Node>,
    /// The index of the node that stands for no operation.
    pub none: usize,
    pub modes: Vec<usize>,
    pub sequences: Vec<Vec<usize>>,
    /// Each operation's index in its machine's sequence.
    pub positions: Vec<usize>,
    pub loads: Vec<Time>,
    pub order: Vec<usize>,
    /// Ends are out of date from this rank on.
    stale_ends: usize,
    /// Tails are out of date below this rank.
    stale_tails: usize,
    carried: Vec<usize>,
    is_carried: Vec<bool>,
}

impl<'a> Graph<'a> {
    pub fn new(problem: &'a Problem, plan: &Plan) -> Self {
        let none = problem.operations();
        let mut graph = Self {
            problem,
            nodes: vec![Node::default(); none + 1],
            none,
            modes: plan.modes.clone(),
            sequences: vec![Vec::new(); problem.machines],
            positions: vec![0; none],
            loads: vec![0; problem.machines],
            order: plan.order.clone(),
            stale_ends: 0,
            stale_tails: none,
            carried: Vec::new(),
            is_carried: vec![false; none + 1],
        };
        for (rank, &operation) in plan.order.iter().enumerate() {
            let job = problem.operations_of(problem.job_of[operation]);
            let within_job = |other| if job.contains(&other) { other } else { none };
            let node = &mut graph.nodes[operation];
            node.job_previous = within_job(operation.wrapping_sub(1));
            node.job_next = within_job(operation + 1);
            node.rank = rank;
            graph.attach(operation, graph.sequences[graph.machine(operation)].len());
        }
        graph.update_ends();
        graph.update_tails();
        graph
    }

    pub fn machine(&self, operation: usize) -> usize {
        self.problem.modes[self.modes[operation]].machine
    }

    /// When the job lets `operation` start.
    pub fn ready(&self, operation: usize) -> Time {
        self.nodes[self.nodes[operation].job_previous].end
    }

    pub fn completions(&self) -> impl Iterator<Item = Time> {
        (0..self.problem.jobs()).map(|job| self.nodes[self.problem.last_of(job)].end)
    }

    pub fn value(&self) -> f64 {
        self.problem.value(self.completions(), &self.loads)
    }

    /// False only if there is certainly no path from `from` to `to`.
    pub fn may_reach(&self, from: usize, to: usize) -> bool {
        let (a, b) = (&self.nodes[from], &self.nodes[to]);
        let in_line = a.end <= b.start() && a.tail - a.duration >= b.tail && a.rank < b.rank;
        (in_line || from == to) && from != self.none && to != self.none
    }

    /// Whether putting `operation` between these neighbours certainly makes no cycle.
    pub fn fits_between(&self, operation: usize, previous: usize, next: usize) -> bool {
        let node = &self.nodes[operation];
        !self.may_reach(node.job_next, previous) && !self.may_reach(next, node.job_previous)
    }

    /// Makes a move that leaves no cycle, and returns the move that undoes it. Ends and tails
    /// are out of date until they are updated.
    pub fn apply(&mut self, step: Move) -> Move {
        let operation = step.operation;
        let undo = Move {
            operation,
            mode: self.modes[operation],
            position: self.positions[operation],
        };
        let old = self.nodes[operation];
        self.detach(operation);
        self.modes[operation] = step.mode;
        self.attach(operation, step.position);

        let Node {
            machine_previous: previous,
            machine_next: next,
            ..
        } = self.nodes[operation];
        let (mut low, mut high) = (old.rank, old.rank);
        if previous != self.none && self.nodes[previous].rank > old.rank {
            high = self.nodes[previous].rank;
            self.carry(operation, low..=high, |n| {
                [n.job_previous, n.machine_previous]
            });
        } else if next != self.none && self.nodes[next].rank < old.rank {
            low = self.nodes[next].rank;
            self.carry(operation, (low..=high).rev(), |n| {
                [n.job_next, n.machine_next]
            });
        }
        self.stale_ends = self.stale_ends.min(low);
        self.stale_tails = self.stale_tails.max(high + 1);
        undo
    }

    /// Repairs the order: `operation`, and all that `links` tie to it, go to the end of `ranks`.
    fn carry(
        &mut self,
        operation: usize,
        ranks: impl Iterator<Item = usize> + Clone,
        links: impl Fn(&Node) -> [usize; 2],
    ) {
        let mut free = ranks.clone();
        for rank in ranks {
            let other = self.order[rank];
            let [first, second] = links(&self.nodes[other]);
            if other == operation || self.is_carried[first] || self.is_carried[second] {
                self.is_carried[other] = true;
                self.carried.push(other);
            } else if let Some(rank) = free.next() {
                self.order[rank] = other;
                self.nodes[other].rank = rank;
            }
        }
        for (other, rank) in self.carried.drain(..).zip(free) {
            self.is_carried[other] = false;
            self.order[rank] = other;
            self.nodes[other].rank = rank;
        }
    }

    fn detach(&mut self, operation: usize) {
        let (machine, node) = (self.machine(operation), self.nodes[operation]);
        self.sequences[machine].remove(self.positions[operation]);
        for &later in &self.sequences[machine][self.positions[operation]..] {
            self.positions[later] -= 1;
        }
        self.loads[machine] -= node.duration;
        self.link(node.machine_previous, node.machine_next);
    }

    fn attach(&mut self, operation: usize, position: usize) {
        let mode = self.problem.modes[self.modes[operation]];
        let (previous, next) = self.around(mode.machine, position);
        for &later in &self.sequences[mode.machine][position..] {
            self.positions[later] += 1;
        }
        self.sequences[mode.machine].insert(position, operation);
        self.positions[operation] = position;
        self.loads[mode.machine] += mode.duration;
        self.nodes[operation].duration = mode.duration;
        self.link(previous, operation);
        self.link(operation, next);
    }

    /// The operations on either side of the slot at `position`.
    pub fn around(&self, machine: usize, position: usize) -> (usize, usize) {
        let at = |index| self.sequences[machine].get(index).map_or(self.none, |&o| o);
        (at(position.wrapping_sub(1)), at(position))
    }

    fn link(&mut self, previous: usize, next: usize) {
        self.nodes[previous].machine_next = next;
        self.nodes[next].machine_previous = previous;
    }

    pub fn update_ends(&mut self) {
        let nodes = &mut self.nodes[..];
        for &operation in &self.order[self.stale_ends..] {
            let node = &nodes[operation];
            let start = (nodes[node.job_previous].end).max(nodes[node.machine_previous].end);
            nodes[operation].end = start + node.duration;
        }
        self.stale_ends = self.none;
    }

    pub fn update_tails(&mut self) {
        let nodes = &mut self.nodes[..];
        for &operation in self.order[..self.stale_tails].iter().rev() {
            let node = &nodes[operation];
            let rest = nodes[node.job_next].tail.max(nodes[node.machine_next].tail);
            nodes[operation].tail = rest + node.duration;
        }
        self.stale_tails = 0;
    }

    /// Whether the order is topological and the times are those of a fresh computation.
    pub fn is_consistent(&self) -> bool {
        self.order.iter().enumerate().all(|(rank, &operation)| {
            let node = &self.nodes[operation];
            let [a, b] = [node.job_previous, node.machine_previous];
            let [c, d] = [node.job_next, node.machine_next];
            node.rank == rank
                && [a, b]
                    .iter()
                    .all(|&o| o == self.none || self.nodes[o].rank < rank)
                && node.start() == self.nodes[a].end.max(self.nodes[b].end)
                && node.tail == node.duration + self.nodes[c].tail.max(self.nodes[d].tail)
        })
    }
}
