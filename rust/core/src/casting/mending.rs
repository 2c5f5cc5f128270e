//! Makes the previous plan fit an instance that has changed.
//!
//! The charges that no longer fit are inserted again among the others, which keep their machines
//! and their order but may shift. Each failure frees more charges around it.

use super::insertion::{Inserter, Limits};
use super::problem::Problem;
use super::prover::Exhaustive;
use super::schedule::{Schedule, follow, keeps_limits, stays};
use super::timing::Timing;
use super::{ANY_COST, Time};
use crate::control::Control;
use crate::random::Rng;

/// Attempts at the whole plan. It is only a better start: the casts under way are what must fit.
const WHOLE_PLAN_ATTEMPTS: u64 = 6;
/// One attempt in so many at the casts under way tries everything, and so may prove that they fail.
const COMPLETE_EVERY: u64 = 4;
/// After so many failures, nearly all is freed, and starting over finds more.
const RESTART_EVERY: u64 = 16;
/// Several times what a move of the annealing gets, since a failure here costs a whole attempt.
const BRANCHES_PER_STEP: u64 = 20;
/// Places tried on each side; those further out would drag much of the plan along.
const REACH: usize = 2;
/// In casting times: a failure frees charges that are cast this near to the one that failed.
const NEIGHBOURHOOD: f64 = 1.5;
/// In casting times: how far later attempts blur the order of their branches.
const MAX_NOISE: f64 = 0.5;

/// Why there is no first schedule.
pub(super) enum Failure {
    Stopped,
    ImpossibleCast(usize),
}

/// A schedule of the casts that have a started charge, and of those that must run before them.
/// The other charges have no visits.
pub(super) fn under_way(
    problem: &Problem,
    rng: &mut Rng,
    control: &Control,
) -> Result<Schedule, Failure> {
    let casts = with_predecessors(problem, |charge| problem.has_started(charge));
    if casts.is_empty() {
        return Ok(spread(problem, &casts, Schedule::default()));
    }
    let part = part(problem, &casts);
    let mut mender = Mender::new(&part);
    let mut exhaustive = Exhaustive::new(&part);
    for attempt in 1_u64.. {
        if control.should_stop() {
            break;
        }
        if let Some(schedule) = mender.attempt(attempt, rng, control) {
            return Ok(spread(problem, &casts, schedule));
        }
        if attempt % COMPLETE_EVERY == 0 {
            let steps: usize = mender.order.iter().map(|&c| part.stages(c).len()).sum();
            let limits = Limits {
                ceiling: ANY_COST,
                floor: ANY_COST,
                reach: usize::MAX,
                branches: (1 + steps as u64) << attempt.trailing_zeros().min(30),
                noise: 0,
            };
            match exhaustive.search(&mender.order, limits, control) {
                (Some(found), _) => return Ok(spread(problem, &casts, found.schedule)),
                (None, true) => return Err(Failure::ImpossibleCast(casts[mender.culprit()])),
                (None, false) => {}
            }
        }
    }
    Err(Failure::Stopped)
}

/// A schedule of the casts of the previous plan, close to that plan. Other charges have no visits.
pub(super) fn previous_plan(
    problem: &Problem,
    rng: &mut Rng,
    control: &Control,
) -> Option<Schedule> {
    let casts = with_predecessors(problem, |c| !problem.charges[c].order.planned.is_empty());
    let part = (!casts.is_empty()).then(|| part(problem, &casts))?;
    let mut mender = Mender::new(&part);
    let mended =
        (1..=WHOLE_PLAN_ATTEMPTS).find_map(|attempt| mender.attempt(attempt, rng, control));
    Some(spread(problem, &casts, mended?))
}

/// The casts with a `wanted` charge, and those that are given to run before them.
fn with_predecessors(problem: &Problem, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut is_in = vec![false; problem.casts.len()];
    for (index, charge) in problem.charges.iter().enumerate().rev() {
        let follower = charge.next.map(|next| problem.charges[next].cast);
        is_in[charge.cast] |= wanted(index) || follower.is_some_and(|cast| is_in[cast]);
    }
    (0..is_in.len()).filter(|&cast| is_in[cast]).collect()
}

fn part(problem: &Problem, casts: &[usize]) -> Problem {
    let casts = casts.iter().map(|&cast| problem.cast(cast)).collect();
    problem.with(casts, problem.calendar.clone(), problem.weights)
}

/// A schedule of `casts` alone, with the charges numbered as in `problem`.
fn spread(problem: &Problem, casts: &[usize], part: Schedule) -> Schedule {
    let mut visits = vec![Vec::new(); problem.charges.len()];
    for (charge, found) in problem.members(casts).zip(part.visits) {
        visits[charge] = found;
    }
    Schedule { visits }
}

struct Mender<'a> {
    timing: Timing<'a>,
    inserter: Inserter,
    draft: Schedule,
    /// The charges that are not settled, in order of insertion. One that fails moves to the front.
    order: Vec<usize>,
    is_freed: Vec<bool>,
}

impl<'a> Mender<'a> {
    fn new(problem: &'a Problem) -> Self {
        let mut mender = Self {
            timing: Timing::new(problem),
            inserter: Inserter::default(),
            draft: Schedule::default(),
            order: problem.by_urgency(),
            is_freed: Vec::new(),
        };
        mender.restart(|_| None);
        let Self { order, draft, .. } = &mut mender;
        order.sort_by_key(|&charge| (!problem.has_started(charge), draft.casting_start(charge)));
        mender
    }

    /// Drafts the previous plan, but for the casts that `other_way` sends elsewhere.
    fn restart(&mut self, mut other_way: impl FnMut(usize) -> Option<usize>) {
        let problem = self.timing.problem;
        let planned_way = |cast: usize| {
            problem.charges[problem.casts[cast].clone()]
                .iter()
                .find_map(|charge| {
                    let caster = charge.order.planned.last()?.0;
                    (charge.castings.iter()).position(|&task| problem.task(task).machine == caster)
                })
        };
        let ways: Vec<usize> = (0..problem.casts.len())
            .map(|cast| other_way(cast).or_else(|| planned_way(cast)).unwrap_or(0))
            .collect();
        self.draft = Schedule::skeleton(problem, &ways);
        self.is_freed = vec![false; problem.charges.len()];
        for (index, charge) in problem.charges.iter().enumerate() {
            if problem.is_settled(index) {
                continue;
            }
            let casting = self.draft.casting(index).task;
            let visits = follow(problem, charge, &charge.order.planned);
            match visits.filter(|visits| visits[visits.len() - 1].task == casting) {
                Some(visits) => self.draft.visits[index] = visits,
                None => {
                    let after = charge
                        .previous
                        .map(|c| self.draft.casting_start(c) + problem.charges[c].spacing);
                    let planned = charge.order.planned.last().map(|stop| stop.1);
                    self.draft.visits[index][0].start =
                        planned.or(after).unwrap_or(0).max(charge.head);
                    self.is_freed[index] = true;
                }
            }
            let visits = &self.draft.visits[index];
            self.is_freed[index] |= !keeps_limits(problem, visits);
            let on_caster = stays(problem, visits).last();
            if on_caster
                .is_some_and(|(caster, span)| problem.calendar.outage(caster, span).is_some())
            {
                self.is_freed[problem.casts[charge.cast].clone()].fill(true);
            }
        }
    }

    /// The cast that is most likely the reason for the failures.
    fn culprit(&self) -> usize {
        let charges = &self.timing.problem.charges;
        self.order.first().map_or(0, |&charge| charges[charge].cast)
    }

    fn attempt(&mut self, number: u64, rng: &mut Rng, control: &Control) -> Option<Schedule> {
        let problem = self.timing.problem;
        if number.is_multiple_of(RESTART_EVERY) {
            self.restart(|cast| rng.bool().then(|| rng.usize(..problem.way_count(cast))));
        }
        let Some(freed) = self.load(control)? else {
            // The order of those that were kept is at fault, and nothing tells where.
            self.order
                .iter()
                .for_each(|&charge| self.is_freed[charge] |= rng.bool());
            return None;
        };
        self.timing.optimise(ANY_COST, control).then_some(())?;
        let pace = problem.pace();
        for charge in freed {
            let limits = Limits {
                ceiling: ANY_COST,
                floor: 0,
                reach: REACH,
                branches: BRANCHES_PER_STEP * problem.stages(charge).len() as u64,
                noise: (pace * rng.f64() * MAX_NOISE) as Time * Time::from(number > 1),
            };
            if !(self
                .inserter
                .insert(&mut self.timing, &[charge], limits, rng, control))
            .inserted
            {
                self.order.sort_by_key(|&other| other != charge);
                for &other in &self.order {
                    let apart = self.draft.casting_start(other) - self.draft.casting_start(charge);
                    self.is_freed[other] |=
                        apart.abs() as f64 <= 2.0 * rng.f64() * NEIGHBOURHOOD * pace;
                }
                return None;
            }
            self.timing.network.commit();
        }
        Some(self.timing.schedule())
    }

    /// Loads the charges that are kept, and returns the others if those have feasible times.
    /// Nothing if stopped.
    fn load(&mut self, control: &Control) -> Option<Option<Vec<usize>>> {
        loop {
            let (freed, kept): (Vec<usize>, Vec<usize>) =
                self.order.iter().partition(|&&c| self.is_freed[c]);
            if self.timing.load(&self.draft, &freed, control)? > 0 {
                return Some(None);
            }
            let swapping: Vec<usize> = kept.into_iter().filter(|&c| self.timing.swaps(c)).collect();
            if swapping.is_empty() {
                return Some(Some(freed));
            }
            swapping
                .into_iter()
                .for_each(|charge| self.is_freed[charge] = true);
        }
    }
}
