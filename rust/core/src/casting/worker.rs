//! One thread's part in one cycle of the default method.
//!
//! How the casts lie against each other is settled early in a run and hardly changes later. So a
//! worker first anneals many fresh schedules briefly, then the best quarter of them for longer,
//! and last the one that won.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::Cost;
use super::annealing::{Annealing, Cooling};
use super::construct;
use super::interlock::Pieces;
use super::mending;
use super::problem::Problem;
use super::reinsertion::Reinsertion;
use super::rerouting::Rerouting;
use super::schedule::{Solution, progress};
use super::sweep::{Budget, Course, sweep};
use crate::control::Control;
use crate::random::Rng;

/// The effort of one iteration, in network nodes visited: a few milliseconds.
pub(super) const ITERATION_WORK: u64 = 50_000;
/// A label of the router takes as long as this many network nodes.
const LABEL_WORK: u64 = 3;
/// Other moves do this many times the work of a retiming before the next one.
const RETIMING_PAUSE: u64 = 10;
/// Bounds the memory of a long cycle.
const MAX_ENTRANTS: u64 = 256;
/// The heats and the final each get so many tenths of a cycle, which leaves most to the winner.
const STAGE_TENTHS: u64 = 3;
/// The same two where entrants are swept, which gains more than annealing the whole plan does.
const SWEPT_STAGE_TENTHS: (u64, u64) = (6, 2);
/// The share of swept entrants that vary the best order of casts so far, and do not start afresh.
const GUIDED_SHARE: f64 = 0.7;
/// One entrant in so many reaches the final.
const ENTRANTS_PER_FINALIST: usize = 4;
/// First and last temperature where casts must find their places; see [`Cooling::new`].
const INTERLOCKED_HEAT: (f64, f64) = (1.0, 0.05);
/// The same where casts start at full speed, so that mostly waiting is left to gain.
const FULL_SPEED_HEAT: (f64, f64) = (0.3, 0.01);
/// Reinsertion's share of the work without towers, where few charges can move at fixed times.
const THOROUGH_SHARE_WITHOUT_TOWERS: f64 = 0.85;
/// Its share with towers, where rerouting removes waiting several times faster.
const THOROUGH_SHARE_WITH_TOWERS: f64 = 0.5;
/// After a start at full speed, that share falls with the square of the charges above this many,
/// since each reinsertion solves the whole network.
const DAY_OF_CHARGES: f64 = 60.0;
/// A reinsertion visits about this many nodes times the square of the charges.
const REINSERTION_WORK: i64 = 5;

/// What the workers of one cycle share.
pub(super) struct Cycle<'a> {
    pub problem: &'a Problem,
    pub control: &'a Control<'a>,
    /// Iterations for each worker.
    pub length: u64,
    /// Whether the last run ignores `length`, to be cold just as time runs out.
    pub ends_at_deadline: bool,
    /// What fresh schedules are made of, unless the casts can simply start at full speed.
    pub pieces: Option<&'a Pieces>,
    /// Whether entrants are built by sweeps.
    pub sweeps: bool,
    pub lower_bound: Cost,
    pub iterations_before: u64,
    /// The first iteration in which a worker met the bound. The others go on until then, so that
    /// the winner does not depend on their speed.
    pub proved_at: AtomicU64,
    /// The latest iteration and the best cost that were reported.
    pub shown: Mutex<(u64, Cost)>,
}

pub(super) struct Worker<'a> {
    cycle: &'a Cycle<'a>,
    rerouting: Rerouting<'a>,
    reinsertion: Reinsertion<'a>,
    rng: Rng,
    done: u64,
    /// Work that reinsertion may still do. A move in a large plan can overdraw it for long.
    credit: i64,
}

impl<'a> Worker<'a> {
    pub fn new(cycle: &'a Cycle<'a>, rng: Rng) -> Self {
        // After a start at full speed a reinsertion is mostly in vain, so it is saved up for.
        let debt = match cycle.pieces {
            Some(_) => 0,
            None => REINSERTION_WORK * (cycle.problem.charges.len() as i64).pow(2),
        };
        Self {
            cycle,
            rerouting: Rerouting::new(cycle.problem),
            reinsertion: Reinsertion::new(cycle.problem),
            rng,
            done: 0,
            credit: -debt,
        }
    }

    /// Returns the best solution, which is `known` at worst, and the iterations done.
    pub fn run(mut self, known: Solution) -> (Solution, u64) {
        let tenths = if self.cycle.sweeps {
            SWEPT_STAGE_TENTHS
        } else {
            (STAGE_TENTHS, STAGE_TENTHS)
        };
        let [heats, finals] = [tenths.0, tenths.1].map(|tenths| self.cycle.length * tenths / 10);
        let charges = self.cycle.problem.charges.len() as u64;
        let entrants = (heats / (1 + charges / 2)).min(MAX_ENTRANTS);
        let mut field: Vec<Solution> = Vec::new();
        for _ in 0..entrants {
            let leader = field
                .iter()
                .fold(&known, |a, b| if b.cost < a.cost { b } else { a });
            let entrant = self.entrant(leader, heats / entrants);
            field.extend(entrant);
        }
        field.sort_by_key(|solution| solution.cost);
        field.truncate(field.len().div_ceil(ENTRANTS_PER_FINALIST));
        let share = finals / field.len().max(1) as u64;
        let finalists: Vec<_> = (field.into_iter().map(|s| self.cool(s, Some(share)))).collect();
        let winner =
            (finalists.into_iter()).fold(known, |a, b| if b.cost < a.cost { b } else { a });
        let rest =
            (!self.cycle.ends_at_deadline).then(|| self.cycle.length.saturating_sub(self.done));
        (self.cool(winner, rest), self.done)
    }

    fn is_over(&self) -> bool {
        self.done >= self.cycle.proved_at.load(Relaxed) || self.cycle.control.should_stop()
    }

    /// An entrant for `iterations`. One in two starts from the previous plan, if there is one.
    fn entrant(&mut self, leader: &Solution, iterations: u64) -> Option<Solution> {
        let (problem, control) = (self.cycle.problem, self.cycle.control);
        if self.is_over() {
            return None;
        }
        let Some(pieces) = self.cycle.pieces else {
            let start = construct::backwards(problem, &mut self.rng, control)?;
            return Some(self.cool(Solution::new(problem, start), Some(iterations)));
        };
        let rng = &mut self.rng;
        let mended = rng
            .bool()
            .then(|| mending::previous_plan(problem, rng, control))
            .flatten();
        if mended.is_some() || !self.cycle.sweeps {
            let start = pieces.interlock(
                problem,
                mended.as_ref().unwrap_or(&pieces.under_way),
                rng,
                control,
            )?;
            return Some(self.cool(Solution::new(problem, start), Some(iterations)));
        }
        let course = Course {
            guide: (rng.f64() < GUIDED_SHARE).then_some(&leader.schedule),
            blur: rng.f64(),
        };
        let budget = Budget::Work(iterations * ITERATION_WORK);
        let swept = sweep(problem, pieces, course, budget, (rng.u64(..), 1), control)?;
        let swept = Solution::new(problem, swept);
        self.done += iterations;
        self.report(swept.cost);
        Some(swept)
    }

    /// Anneals for `iterations`, or else until the deadline, and returns the best that it saw.
    fn cool(&mut self, start: Solution, iterations: Option<u64>) -> Solution {
        let (problem, control) = (self.cycle.problem, self.cycle.control);
        let mut rng = self.rng.fork();
        let mut state = Annealing::new(start, &mut rng);
        let heat = self
            .cycle
            .pieces
            .map_or(FULL_SPEED_HEAT, |_| INTERLOCKED_HEAT);
        let cooling = Cooling::new(problem, heat);
        let (first, time_left) = (self.done, control.remaining());
        let mut retime_at = first;
        while !self.is_over() {
            let warmth = match (iterations, control.remaining().zip(time_left)) {
                (Some(count), _) if self.done - first >= count => break,
                (Some(count), _) => 1.0 - (self.done - first + 1) as f64 / count as f64,
                (None, left) => left.map_or(0.0, |(now, then)| now.div_duration_f64(then)),
            };
            state.temperature = cooling.temperature(warmth);
            self.iterate(&mut state, &mut retime_at);
            self.report(state.best.cost);
        }
        state.best
    }

    fn iterate(&mut self, state: &mut Annealing, retime_at: &mut u64) {
        let (problem, control) = (self.cycle.problem, self.cycle.control);
        let share = match self.cycle.pieces {
            Some(_) if problem.has_towers() => THOROUGH_SHARE_WITH_TOWERS,
            Some(_) => THOROUGH_SHARE_WITHOUT_TOWERS,
            None => {
                THOROUGH_SHARE_WITH_TOWERS
                    * (DAY_OF_CHARGES / problem.charges.len() as f64)
                        .powi(2)
                        .min(1.0)
            }
        };
        let thorough = (ITERATION_WORK as f64 * share) as u64;
        (self.rerouting).run(state, (ITERATION_WORK - thorough) / LABEL_WORK, control);
        self.done += 1;
        if self.done > *retime_at {
            let before = self.reinsertion.work();
            self.reinsertion.retime(state, control);
            let work = self.reinsertion.work() - before;
            *retime_at = self.done + work * RETIMING_PAUSE / ITERATION_WORK;
        }
        self.credit += thorough as i64;
        while self.credit > 0 && !control.should_stop() {
            let before = self.reinsertion.work();
            self.reinsertion.step(state, control);
            self.credit -= (self.reinsertion.work() - before) as i64;
        }
    }

    fn report(&self, cost: Cost) {
        let cycle = self.cycle;
        if cost <= cycle.lower_bound {
            cycle.proved_at.fetch_min(self.done, Relaxed);
        }
        let mut shown = cycle.shown.lock().unwrap_or_else(PoisonError::into_inner);
        *shown = (shown.0.max(self.done), shown.1.min(cost));
        let iteration = cycle.iterations_before + shown.0;
        (cycle.control).report(progress(iteration, Some(shown.1), cycle.lower_bound));
    }
}
