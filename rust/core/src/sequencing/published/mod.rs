//! The published methods: ant colonies, Interval Reconstruction and GRASP.
//!
//! Álvarez-Gil et al. (2022), doi:10.1016/j.cie.2021.107908, and Álvarez-García et al. (2024),
//! doi:10.1016/j.cie.2024.110206.

mod ant;
mod choice;
mod colony;
mod crew;
mod intervals;
mod params;
mod record;
mod trails;

use std::sync::Arc;

pub use params::{Limits, Params, Rule, Windows};

use super::graph::{Graph, with_width};
use super::{Outcome, Problem};
use crate::control::Control;
use crate::random::stream;
use intervals::Reconstructor;
use record::{Record, Tally};

/// The random stream of everything but the ants, whose streams count up from zero.
const MAIN_STREAM: u64 = u64::MAX;
/// Coils looked at between two readings of the clock: well under a millisecond of work.
const COILS_BETWEEN_CHECKS: usize = 20_000;
/// The least mean cost, so that `cost_floor` times it is still a normal number to divide by.
const LEAST_UNIT: f64 = 1e-250;

/// Runs an ant colony or GRASP. The result is never worse than `initial`.
pub fn solve(
    problem: &Problem,
    params: &Params,
    limits: Limits,
    initial: Option<Vec<usize>>,
    control: &Control,
) -> Outcome {
    use colony::run;
    let mut record = Record::new(problem, limits, initial, control);
    with_width!(
        problem.size(),
        run(problem, params, limits, &mut record, control)
    );
    record.into_outcome()
}

/// Improves `sequence` by Interval Reconstruction, one call of it an iteration.
pub fn reconstruct(
    problem: &Problem,
    params: &Params,
    limits: Limits,
    sequence: Vec<usize>,
    control: &Control,
) -> Outcome {
    let mut record = Record::new(problem, limits, Some(sequence), control);
    with_width!(
        problem.size(),
        improve(problem, params, limits, &mut record, control)
    );
    record.into_outcome()
}

fn improve<const W: usize>(
    problem: &Problem,
    params: &Params,
    limits: Limits,
    record: &mut Record,
    control: &Control,
) -> Option<()> {
    let setting = Setting::<W>::new(problem, params, control)?;
    let mut reconstructor = Reconstructor::new(&setting);
    let mut rng = stream(limits.seed, MAIN_STREAM);
    let mut sequence = record.best()?.1.to_vec();
    while !record.is_finished() && !control.should_stop() {
        reconstructor.improve(&mut sequence, &mut rng);
        let score = problem.score(&sequence);
        record.offer(score, &sequence);
        record.end_iteration(Tally::of(score));
    }
    Some(())
}

/// What all parts of one search read and none changes.
struct Setting<'a, const W: usize> {
    problem: &'a Problem<'a>,
    params: &'a Params,
    control: &'a Control<'a>,
    graph: Arc<Graph<W>>,
    /// The mean of the positive costs. Weights are taken relative to it, to stay within range.
    unit: f64,
    /// What a cost of zero counts as wherever the papers divide by a cost.
    least_cost: f64,
}

impl<'a, const W: usize> Setting<'a, W> {
    fn new(problem: &'a Problem, params: &'a Params, control: &'a Control) -> Option<Self> {
        let graph = Arc::new(Graph::new(problem, control)?);
        let (mut sum, mut count) = (0.0, 0_u32);
        for from in 0..problem.size() {
            if control.should_stop() {
                return None;
            }
            let row = problem.row(from);
            graph.successors[from].for_each(|to| {
                sum += row[to];
                count += u32::from(row[to] > 0.0);
            });
        }
        let unit = match count {
            0 => 1.0,
            _ => (sum / f64::from(count)).max(LEAST_UNIT),
        };
        Some(Self {
            problem,
            params,
            control,
            graph,
            unit,
            least_cost: params.cost_floor * unit,
        })
    }

    /// The papers' 1 / cost, in the caller's units times `unit`.
    #[inline]
    fn inverse(&self, cost: f64) -> f64 {
        self.unit
            / if cost > self.least_cost {
                cost
            } else {
                self.least_cost
            }
    }

    fn pacer(&self) -> Pacer<'a> {
        Pacer {
            control: self.control,
            // A step looks at each coil about once.
            period: (COILS_BETWEEN_CHECKS / self.problem.size()).max(1),
            steps: 0,
        }
    }
}

/// Asks the clock only now and then, as a step can be quicker than reading it.
struct Pacer<'a> {
    control: &'a Control<'a>,
    period: usize,
    steps: usize,
}

impl Pacer<'_> {
    /// Counts a step. None once the search must stop.
    #[inline]
    fn step(&mut self) -> Option<()> {
        self.steps += 1;
        if self.steps >= self.period {
            if self.control.should_stop() {
                return None;
            }
            self.steps = 0;
        }
        Some(())
    }
}
