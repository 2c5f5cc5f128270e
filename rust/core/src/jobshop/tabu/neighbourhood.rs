//! Estimates every move of a candidate, each in constant time, from the paths that it would change.

use super::estimate::{Candidate, Estimator, Path};
use super::graph::{Graph, Move};
use super::loads::Loads;
use super::memory::Memory;
use super::shortlist::Shortlist;

/// Positions tried for one operation on one machine, which bounds the time of a step.
const MAX_POSITIONS: usize = 48;

pub struct Neighbourhood<'a, E> {
    pub graph: &'a Graph<'a>,
    pub estimator: &'a E,
    pub memory: &'a Memory,
    pub loads: &'a Loads<'a>,
    pub shortlist: &'a mut Shortlist,
}

impl<E: Estimator> Neighbourhood<'_, E> {
    pub fn scan(&mut self, candidate: &Candidate) {
        let untouched = self.estimator.untouched(self.graph, candidate);
        if candidate.later.farthest > 0 {
            self.shift_later(candidate, untouched);
        }
        if candidate.earlier.farthest > 0 {
            self.shift_earlier(candidate, untouched);
        }
        if self.graph.problem.modes_of(candidate.operation).len() > 1 {
            self.change_machine(candidate, untouched);
        }
    }

    #[inline(always)]
    fn estimate(&self, longest: E::Path) -> f64 {
        self.graph.problem.objective.time * self.estimator.criterion(longest)
    }

    /// Whether no shift can be admitted that keeps these paths.
    fn is_hopeless(&self, longest: E::Path, tabu: bool) -> bool {
        !(self.shortlist).admits(self.estimate(longest) + self.loads.cost, 0.0, tabu)
    }

    fn offer_shift(&mut self, operation: usize, position: usize, estimate: f64, tabu: bool) {
        let step = Move {
            operation,
            mode: self.graph.modes[operation],
            position,
        };
        self.shortlist
            .offer(step, estimate + self.loads.cost, 0.0, tabu);
    }

    /// The estimate of Balas and Vazacopoulos (1998), extended by one passed operation at a time.
    fn shift_later(&mut self, candidate: &Candidate, mut longest: E::Path) {
        let (graph, estimator, operation) = (self.graph, self.estimator, candidate.operation);
        let node = &graph.nodes[operation];
        let mut free = graph.nodes[node.machine_previous].end;
        let (mut passed, mut tabu) = (node.machine_next, false);
        for distance in 1..=candidate.later.farthest.min(MAX_POSITIONS) {
            if graph.may_reach(node.job_next, passed) {
                break;
            }
            tabu |= self.memory.forbids_order(passed, operation);
            free = free.max(graph.ready(passed)) + graph.nodes[passed].duration;
            longest = longest.longer(estimator.job_tail(graph, passed).plus(free));
            passed = graph.nodes[passed].machine_next;
            if distance >= candidate.later.nearest {
                let end = free.max(graph.ready(operation)) + node.duration;
                let rest =
                    (estimator.job_tail(graph, operation)).longer(estimator.tail(graph, passed));
                let estimate = self.estimate(longest.longer(rest.plus(end)));
                self.offer_shift(
                    operation,
                    graph.positions[operation] + distance,
                    estimate,
                    tabu,
                );
            } else if self.is_hopeless(longest, tabu) {
                break;
            }
        }
    }

    fn shift_earlier(&mut self, candidate: &Candidate, mut longest: E::Path) {
        let (graph, estimator, operation) = (self.graph, self.estimator, candidate.operation);
        let node = &graph.nodes[operation];
        let mut tail = estimator.tail(graph, node.machine_next);
        let (mut passed, mut tabu) = (node.machine_previous, false);
        for distance in 1..=candidate.earlier.farthest.min(MAX_POSITIONS) {
            if graph.may_reach(passed, node.job_previous) {
                break;
            }
            tabu |= self.memory.forbids_order(operation, passed);
            tail = tail.longer(estimator.job_tail(graph, passed));
            tail = tail.plus(graph.nodes[passed].duration);
            longest = longest.longer(tail.plus(graph.ready(passed)));
            passed = graph.nodes[passed].machine_previous;
            if distance >= candidate.earlier.nearest {
                let end = graph.nodes[passed].end.max(graph.ready(operation)) + node.duration;
                let rest = estimator.job_tail(graph, operation).longer(tail);
                let estimate = self.estimate(longest.longer(rest.plus(end)));
                self.offer_shift(
                    operation,
                    graph.positions[operation] - distance,
                    estimate,
                    tabu,
                );
            } else if self.is_hopeless(longest, tabu) {
                break;
            }
        }
    }

    /// On another machine the best slot lies between the last that costs the operation no wait
    /// and the first that adds nothing to its tail (Mastrolilli and Gambardella, 2000).
    fn change_machine(&mut self, candidate: &Candidate, untouched: E::Path) {
        let (graph, estimator, operation) = (self.graph, self.estimator, candidate.operation);
        let node = &graph.nodes[operation];
        let (ready, job_tail) = (graph.ready(operation), estimator.job_tail(graph, operation));
        let closed_up =
            (graph.nodes[node.machine_previous].end).max(graph.ready(node.machine_next));
        let left_behind =
            untouched.longer(estimator.tail(graph, node.machine_next).plus(closed_up));
        let current = graph.modes[operation];
        for index in graph.problem.modes_of(operation).filter(|&m| m != current) {
            let mode = graph.problem.modes[index];
            let load_cost = self.loads.cost_after(graph, current, index);
            if !candidate.critical && !self.loads.is_relief(graph, current, load_cost) {
                continue;
            }
            let bias = self.loads.bias(graph, current, index);
            let tabu = self.memory.forbids_mode(index);
            let at_best = left_behind.longer(job_tail.plus(ready + mode.duration));
            let at_best = at_best.with_busy_machine(graph.loads[mode.machine] + mode.duration);
            if !(self.shortlist).admits(self.estimate(at_best) + load_cost, bias, tabu) {
                continue;
            }
            let sequence = &graph.sequences[mode.machine];
            let first = sequence.partition_point(|&other| graph.nodes[other].end <= ready);
            let mut previous = graph.around(mode.machine, first).0;
            let mut best = (f64::INFINITY, 0);
            for position in first..first + MAX_POSITIONS {
                let next = sequence.get(position).map_or(graph.none, |&next| next);
                let end = ready.max(graph.nodes[previous].end) + mode.duration;
                let tail = estimator.tail(graph, next);
                let estimate = self.estimate(left_behind.longer(job_tail.longer(tail).plus(end)));
                if estimate < best.0 {
                    best = (estimate, position);
                }
                if next == graph.none
                    || job_tail.covers(tail)
                    || graph.may_reach(node.job_next, next)
                {
                    break;
                }
                previous = next;
            }
            let (estimate, position) = (best.0 + load_cost, best.1);
            if self.shortlist.admits(estimate, bias, tabu) {
                let (previous, next) = graph.around(mode.machine, position);
                let step = Move {
                    operation,
                    mode: index,
                    position,
                };
                // Only durations of zero can leave a cycle here.
                if graph.fits_between(operation, previous, next) {
                    self.shortlist.offer(step, estimate, bias, tabu);
                }
            }
        }
    }
}
