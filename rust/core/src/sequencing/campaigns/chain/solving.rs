//! Puts a query about one campaign to the sequencer.

use super::stage::{Answer, Direction, Ports, Query, Side, Stage};
use super::value::Value;
use crate::control::Control;
use crate::sequencing::exact::{self, Options};
use crate::sequencing::{Problem, Score, portfolio};

/// An exit that costs this many mean transitions more than the best is seldom wanted, so its bound
/// is worked out no further. With half as many, a week with twins takes twice the solves.
const REACH: f64 = 6.0;

impl Stage<'_> {
    /// Hands `solver` the campaign with a dummy coil for each priced side. None if `control` stops it.
    fn pose<T>(
        &self,
        query: &Query,
        seed: u64,
        control: &Control,
        solver: impl FnOnce(&Problem, &Options) -> T,
    ) -> Option<T> {
        let size = self.coils.len();
        let mut width = size;
        let mut boundary = |side: &Side, ports: &Ports, other_end: Option<usize>| match side {
            _ if ports.len() == 1 => ports.pinned,
            Side::Free => None,
            Side::Fixed(port) => {
                (ports.members[*port].iter().copied()).find(|&at| Some(at) != other_end)
            }
            Side::Priced(_) => {
                width += 1;
                Some(width - 1)
            }
        };
        let start = boundary(&query.entry, &self.entries, None);
        let end = boundary(&query.exit, &self.exits, start);
        let dummies = [start, end].map(|coil| coil.filter(|&coil| coil >= size));

        let mut costs = Vec::with_capacity(width * width);
        for (position, &from) in self.coils.iter().enumerate() {
            if position % 64 == 0 && control.should_stop() {
                return None;
            }
            let row = self.problem.row(from);
            costs.extend(self.coils.iter().map(|&to| self.unit.count(row[to])));
            costs.resize((position + 1) * width, f64::INFINITY);
        }
        costs.resize(width * width, f64::INFINITY);
        for at in 0..size {
            if let (Some(dummy), Side::Priced(prices), Some(port)) =
                (dummies[0], &query.entry, self.entries.port_of[at])
            {
                costs[dummy * width + at] = prices[port];
            }
            if let (Some(dummy), Side::Priced(prices), Some(port)) =
                (dummies[1], &query.exit, self.exits.port_of[at])
            {
                costs[at * width + dummy] = prices[port];
            }
        }

        let problem = Problem::new(&costs, start, end);
        let initial = self.best_known(query).map(|(_, path)| {
            let inner = path.order.iter().copied();
            (dummies[0].into_iter().chain(inner).chain(dummies[1])).collect::<Vec<_>>()
        });
        let keeps_ends = |order: &&[usize]| {
            start.is_none_or(|start| order[0] == start)
                && end.is_none_or(|end| order[width - 1] == end)
        };
        let options = Options {
            seed,
            initial: initial.as_deref().filter(keeps_ends),
            cutoff: query.cutoff.map(|cutoff| Score {
                violations: cutoff.violations as usize,
                cost: cutoff.cost,
            }),
            iterations: query.nodes,
        };
        Some(solver(&problem, &options))
    }

    /// For each exit, or backwards for each entry, a bound on the answers to `query` that take it.
    /// None if no answer without violations is at hand, or `control` stops the work.
    pub fn port_bounds(
        &self,
        query: &Query,
        direction: Direction,
        seed: u64,
        control: &Control,
    ) -> Option<Vec<Value>> {
        let of_coil = self.pose(query, seed, control, |problem, options| {
            if direction == Direction::Forward {
                return exact::ending_bounds(problem, options, REACH, control);
            }
            let size = problem.size();
            let costs: Vec<f64> = (0..size * size)
                .map(|at| problem.cost(at % size, at / size))
                .collect();
            let initial: Option<Vec<usize>> = options
                .initial
                .map(|order| order.iter().rev().copied().collect());
            let options = Options {
                initial: initial.as_deref(),
                ..*options
            };
            let mirrored = Problem::new(&costs, problem.end, problem.start);
            exact::ending_bounds(&mirrored, &options, REACH, control)
        })??;
        let of_port = |members: &Vec<usize>| {
            let least = members
                .iter()
                .map(|&at| of_coil[at])
                .fold(f64::INFINITY, f64::min);
            Value::new(0, self.unit.trusted(least))
        };
        let (_, ports) = direction.arrange(&self.entries, &self.exits);
        Some(ports.members.iter().map(of_port).collect())
    }

    /// None if `control` stops the work before it has begun.
    pub fn solve(
        &self,
        query: &Query,
        seed: u64,
        threads: usize,
        control: &Control,
    ) -> Option<Answer> {
        let (score, mut outcome) = self.pose(query, seed, control, |problem, options| {
            let outcome = portfolio::solve(problem, options, threads, control);
            (problem.score(&outcome.sequence), outcome)
        })?;
        let complete = outcome.optimal || (query.nodes.is_none() && !control.should_stop());
        let bound = match query.cutoff {
            _ if outcome.optimal => score.into(),
            Some(cutoff) if complete => cutoff,
            _ => Value::new(
                outcome.min_violations as i32,
                outcome.lower_bound.unwrap_or(0.0),
            ),
        };
        outcome.sequence.retain(|&at| at < self.coils.len());
        Some(Answer {
            order: outcome.sequence,
            bound: Value::new(bound.violations, self.unit.trusted(bound.cost)),
            complete,
        })
    }
}
