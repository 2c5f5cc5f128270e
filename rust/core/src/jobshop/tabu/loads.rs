//! What a change of machine does to the workloads.

use super::graph::Graph;
use crate::jobshop::problem::Time;

pub struct Loads<'a> {
    /// The workloads' share of the objective.
    pub cost: f64,
    total: Time,
    /// The two highest workloads, with their machines.
    highest: [(Time, usize); 2],
    prices: &'a [f64],
    thrift: f64,
}

impl<'a> Loads<'a> {
    /// `thrift` weighs the priced machine time that a move spends against its estimate.
    pub fn new(prices: &'a [f64], thrift: f64) -> Self {
        Self {
            cost: 0.0,
            total: 0,
            highest: [(0, 0); 2],
            prices,
            thrift,
        }
    }

    pub fn update(&mut self, graph: &Graph) {
        self.total = graph.loads.iter().sum();
        self.highest = [(0, usize::MAX); 2];
        for (machine, &load) in graph.loads.iter().enumerate() {
            if load > self.highest[0].0 {
                self.highest = [(load, machine), self.highest[0]];
            } else if load > self.highest[1].0 {
                self.highest[1] = (load, machine);
            }
        }
        self.cost = (graph.problem.objective).value(0.0, self.highest[0].0, self.total);
    }

    /// `cost` after an operation has changed between these modes.
    #[inline]
    pub fn cost_after(&self, graph: &Graph, from: usize, to: usize) -> f64 {
        let problem = graph.problem;
        if !problem.objective.weighs_loads() {
            return 0.0;
        }
        let (from, to) = (problem.modes[from], problem.modes[to]);
        let others = self.highest[usize::from(self.highest[0].1 == from.machine)].0;
        let max_load = others
            .max(graph.loads[from.machine] - from.duration)
            .max(graph.loads[to.machine] + to.duration);
        (problem.objective).value(0.0, max_load, self.total + to.duration - from.duration)
    }

    /// Whether leaving mode `from` at this cost saves something, or may once other machines follow.
    pub fn is_relief(&self, graph: &Graph, from: usize, cost: f64) -> bool {
        let busiest = graph.loads[graph.problem.modes[from].machine] == self.highest[0].0;
        cost < self.cost || (busiest && graph.problem.objective.max_load > 0.0)
    }

    /// An estimate sees only the paths through the moved operation. The time that the move takes
    /// from scarce machines stands in for its harm to all the others.
    #[inline]
    pub fn bias(&self, graph: &Graph, from: usize, to: usize) -> f64 {
        let priced = |mode: usize| {
            let mode = graph.problem.modes[mode];
            self.prices[mode.machine] * mode.duration as f64
        };
        self.thrift * (priced(to) - priced(from))
    }
}
