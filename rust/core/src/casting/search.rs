//! The default method: cycles of simulated annealing on every thread, each cycle longer than the
//! last, with work on the lower bound in between.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::construct::{self, Failure};
use super::problem::{Charge, Problem};
use super::prover::Prover;
use super::schedule::{Outcome, Schedule, Solution};
use super::worker::{Cycle, ITERATION_WORK, Worker};
use crate::control::Control;
use crate::random::stream;

const FIRST_CYCLE: u64 = 4;
const GROWTH: u32 = 3;

/// Searches until `control` stops it, `iterations` have run on each thread, or it has a proof.
pub fn anneal(
    problem: &Problem,
    seed: u64,
    iterations: Option<u64>,
    threads: usize,
    control: &Control,
) -> Outcome {
    let mut outcome = Outcome {
        lower_bound: problem.lower_bound,
        ..Outcome::default()
    };
    let (first, lone_casts) = match first_schedule(problem, seed, control) {
        Ok(found) => found,
        Err(Failure::Stopped) => return outcome,
        Err(Failure::ImpossibleCast(cast)) => {
            outcome.impossible_cast = Some(cast);
            return outcome;
        }
    };
    let mut best = Solution::new(problem, first);
    let mut prover = Prover::new(problem);
    let (mut planned, mut expected) = (FIRST_CYCLE, Duration::ZERO);
    for number in 1_u64.. {
        let left = iterations.map(|limit| limit - outcome.iterations);
        if best.cost <= prover.lower_bound || left == Some(0) || control.should_stop() {
            break;
        }
        // A cycle takes all that is left, unless a longer one can follow it.
        let (length, ends_at_deadline) = match (left, control.remaining()) {
            (Some(left), _) if left < planned.saturating_mul(GROWTH.into()) => (left, false),
            (None, Some(left)) if left < expected * GROWTH => {
                let length = planned as f64 * left.div_duration_f64(expected);
                (length as u64, true)
            }
            _ => (planned, false),
        };
        let cycle = Cycle {
            problem,
            control,
            length,
            ends_at_deadline,
            lone_casts: lone_casts.as_ref(),
            lower_bound: prover.lower_bound,
            iterations_before: outcome.iterations,
            proved_at: AtomicU64::new(u64::MAX),
            shown: Mutex::new((0, best.cost)),
        };
        let began = control.elapsed();
        let results = control.run_workers(threads, |worker| {
            let (mut prover, mut start) = (prover, best.clone());
            if worker == 0 {
                let work = prover.allowance(problem, length * ITERATION_WORK);
                start = (prover.advance(problem, best.cost, work, control)).unwrap_or(start);
                if start.cost <= prover.lower_bound {
                    cycle.proved_at.store(0, Relaxed);
                }
            }
            let rng = stream(seed, number << 16 | worker as u64);
            let (solution, done) = Worker::new(&cycle, rng).run(start);
            (solution, done, prover)
        });
        (planned, expected) = (
            planned * u64::from(GROWTH),
            (control.elapsed() - began) * GROWTH,
        );
        let longest = results.iter().map(|result| result.1).max().unwrap_or(0);
        outcome.iterations += longest.min(cycle.proved_at.into_inner());
        prover = results[0].2;
        let winner = (results.into_iter()).min_by_key(|(solution, done, _)| (solution.cost, *done));
        best = winner.map_or(best, |result| result.0);
    }
    outcome.lower_bound = prover.lower_bound;
    outcome.schedule = Some(best.schedule);
    outcome
}

/// A schedule, and each cast made alone if it took that to find one.
fn first_schedule(
    problem: &Problem,
    seed: u64,
    control: &Control,
) -> Result<(Schedule, Option<Schedule>), Failure> {
    let rng = &mut stream(seed, 0);
    let is_buffered = |charge: &Charge| {
        let before = problem.routes.before(charge.casting_task);
        before.is_empty() || before.iter().any(|&task| problem.task(task).tower)
    };
    if problem.charges.iter().all(is_buffered)
        && let Some(schedule) = construct::backwards(problem, rng, control)
    {
        return Ok((schedule, None));
    }
    let lone = construct::lone_casts(problem, rng, control)?;
    let schedule = construct::interlock(problem, &lone, rng, control).ok_or(Failure::Stopped)?;
    Ok((schedule, Some(lone)))
}

#[cfg(test)]
mod tests {
    use super::super::{Cast, Machine, Plant, Step, Weights, repair};
    use super::*;

    /// Two converters that share oxygen, two lines, a crane, perhaps a tower, and two casters.
    fn random_problem(seed: u64) -> Problem {
        let rng = &mut stream(seed, 0);
        let has_tower = rng.bool();
        let mut machines = vec![Machine::default(); 9];
        (machines[2].line, machines[3].line, machines[4].line) = (Some(0), Some(0), Some(1));
        machines[6].tower = has_tower;
        let mut step = |machines: &[usize], shortest, oxygen| Step {
            times: (machines.iter().map(|&m| (m, shortest + rng.i64(0..50)))).collect(),
            oxygen,
            stay: false,
        };
        let routes = (0..4).map(|route| {
            let (blowing, casting) = (step(&[0, 1], 30, true), step(&[7 + route % 2], 100, false));
            let refining = [step(&[2, 4], 20, false), step(&[3, 4], 20, false)];
            [&[blowing], &refining[..], &[step(&[6], 10, false), casting]].concat()
        });
        let plant = Plant {
            machines,
            cranes: vec![(5, 20)],
            routes: routes.collect(),
        };
        let casts = [0, 1, 2, 3].map(|route| Cast {
            charges: vec![(route, 160); 3],
        });
        let weights = Weights {
            makespan: 10,
            waiting: rng.i64(0..20),
        };
        Problem::new(&plant, &casts, 40, weights)
    }

    /// This also runs the debug assertions that each move's cost equals the recomputed one.
    #[test]
    fn results_lie_between_the_bound_and_the_first_schedule() {
        let control = Control::unlimited();
        for seed in 0..10 {
            let problem = random_problem(seed);
            let first = anneal(&problem, seed, Some(0), 1, &control).schedule;
            let outcome = anneal(&problem, seed, Some(6), 1, &control);
            let schedule = outcome.schedule.unwrap();
            let retimed = repair(&problem, &schedule, &control).unwrap();
            assert!(outcome.lower_bound <= retimed.cost(&problem));
            assert!(retimed.cost(&problem) <= schedule.cost(&problem));
            assert!(schedule.cost(&problem) < first.unwrap().cost(&problem));
        }
    }
}
