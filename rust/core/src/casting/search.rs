//! The default method: cycles of simulated annealing on every thread, each cycle longer than the
//! last, with work on the lower bound in between.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::construct;
use super::interlock::Pieces;
use super::mending::{self, Failure};
use super::problem::Problem;
use super::prover::Prover;
use super::schedule::{Outcome, Schedule, Solution, progress};
use super::sweep::{Budget, Course, sweep};
use super::worker::{Cycle, ITERATION_WORK, Worker};
use crate::control::Control;
use crate::random::stream;

/// Iterations of the first cycle: few, so that a short run still ends cold.
const FIRST_CYCLE: u64 = 4;
/// Each cycle is so many times longer than the last, which leaves most of a run to the final one.
const GROWTH: u32 = 3;
/// From so many charges on, a plan that cannot start at full speed is built by sweeps.
const SWEPT_PLAN: usize = 40;
/// The same with dates or free casts, where the order of casts matters and moves seldom change it.
const SWEPT_PLAN_WITH_CHOICES: usize = 16;
/// From so many charges on, one thorough sweep gains more in a few seconds than many quick ones.
const LONG_PLAN: usize = 40;
/// Its share of the run. The rest retimes and polishes the whole plan.
const SWEEP_SHARE: f64 = 0.93;
/// The first sweep's work for each charge: a good plan soon, in case the run is cut short.
const QUICK_SWEEP_WORK: u64 = 3_000;
/// That much work takes about this long.
const QUICK_SWEEP_TIME: Duration = Duration::from_micros(300);
/// The second sweep's at most, so that a run without a limit gets past it.
const LONGEST_SWEEP_WORK: u64 = 2_000_000;
/// That much work takes about this long.
const LONGEST_SWEEP_TIME: Duration = Duration::from_millis(100);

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
    let (first, pieces) = match first_schedule(problem, seed, control) {
        Ok(found) => found,
        Err(Failure::Stopped) => return outcome,
        Err(Failure::ImpossibleCast(cast)) => {
            outcome.impossible_cast = Some(cast);
            return outcome;
        }
    };
    let mut best = Solution::new(problem, first);
    control.report(progress(0, Some(best.cost), problem.lower_bound));
    let has_choices = problem.is_dated || !problem.free_casts.is_empty();
    let least = if has_choices {
        SWEPT_PLAN_WITH_CHOICES
    } else {
        SWEPT_PLAN
    };
    let sweeps = (pieces.as_ref()).is_some_and(|pieces| pieces.waiting_charges() >= least);
    if let Some(pieces) = &pieces {
        let mut offer = |schedule: Option<Schedule>| {
            let better = (schedule.map(|schedule| Solution::new(problem, schedule)))
                .filter(|new| new.cost < best.cost);
            control.report(progress(
                0,
                Some(better.as_ref().unwrap_or(&best).cost),
                problem.lower_bound,
            ));
            better.map(|better| best = better).is_some()
        };
        let rng = &mut stream(seed, 1);
        let mended = mending::previous_plan(problem, rng, control);
        offer(mended.and_then(|base| pieces.interlock(problem, &base, rng, control)));
        if sweeps {
            outcome.iterations =
                sweep_twice(problem, pieces, (seed, threads), iterations, offer, control);
        }
    }
    let mut prover = Prover::new(problem);
    let (mut planned, mut expected) = (FIRST_CYCLE, Duration::ZERO);
    for number in 1_u64.. {
        let left = iterations.map(|limit| limit.saturating_sub(outcome.iterations));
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
            pieces: pieces.as_ref(),
            sweeps,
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
        control.report(progress(
            outcome.iterations,
            Some(best.cost),
            prover.lower_bound,
        ));
    }
    outcome.lower_bound = prover.lower_bound;
    outcome.schedule = Some(best.schedule);
    outcome
}

/// A schedule, and its pieces if it took those to find one.
fn first_schedule(
    problem: &Problem,
    seed: u64,
    control: &Control,
) -> Result<(Schedule, Option<Pieces>), Failure> {
    let rng = &mut stream(seed, 0);
    let is_plain = !problem.is_dated
        && problem.free_casts.is_empty()
        && (problem.charges.iter()).all(|charge| charge.order.planned.is_empty());
    if is_plain
        && problem.has_towers()
        && let Some(schedule) = construct::backwards(problem, rng, control)
    {
        return Ok((schedule, None));
    }
    let pieces = Pieces::new(problem, rng, control)?;
    let schedule = pieces.interlock(problem, &pieces.under_way, rng, control);
    Ok((schedule.ok_or(Failure::Stopped)?, Some(pieces)))
}

/// Offers a quick sweep, and if `offer` took it a thorough one of a long plan. Returns the
/// iterations that they count as.
fn sweep_twice(
    problem: &Problem,
    pieces: &Pieces,
    workers: (u64, usize),
    iterations: Option<u64>,
    mut offer: impl FnMut(Option<Schedule>) -> bool,
    control: &Control,
) -> u64 {
    let charges = pieces.waiting_charges();
    let allowed = |limit: u64| (limit as f64 * SWEEP_SHARE) as u64;
    let quick = (charges as u64 * QUICK_SWEEP_WORK / ITERATION_WORK)
        .min(iterations.map_or(u64::MAX, allowed));
    let run = |budget| sweep(problem, pieces, Course::default(), budget, workers, control);
    let first = match control.remaining().filter(|_| iterations.is_none()) {
        Some(left) => Budget::Time((left / 2).min(QUICK_SWEEP_TIME * charges as u32)),
        None => Budget::Work(quick * ITERATION_WORK),
    };
    if quick == 0 || !offer(run(first)) || charges < LONG_PLAN {
        return quick;
    }
    let longest = charges as u64 * LONGEST_SWEEP_WORK / ITERATION_WORK;
    let (budget, done) = match (iterations, control.remaining()) {
        (None, Some(left)) => (
            Budget::Time(
                left.mul_f64(SWEEP_SHARE)
                    .min(LONGEST_SWEEP_TIME * charges as u32),
            ),
            0,
        ),
        _ => {
            let done = iterations.map_or(longest, |limit| allowed(limit - quick).min(longest));
            (Budget::Work(done * ITERATION_WORK), done)
        }
    };
    offer(run(budget));
    quick + done
}

#[cfg(test)]
mod tests {
    use super::super::{Calendar, Cast, Machine, Plant, Step, Weights, repair};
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
            ..Step::default()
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
        let casts = [0, 1, 2, 3].map(|route| Cast::plain(vec![(route, 160); 3]));
        let weights = Weights {
            makespan: 10,
            waiting: rng.i64(0..20),
        };
        Problem::new(&plant, Calendar::default(), casts.into(), 40, weights)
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
