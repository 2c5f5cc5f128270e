//! First schedules.

use std::collections::BinaryHeap;

use super::insertion::{Inserter, Limits};
use super::problem::Problem;
use super::router::{Request, Router};
use super::schedule::{Schedule, Visit, holds};
use super::timetable::Timetable;
use super::timing::Timing;
use super::{ANY_COST, FOREVER, Time};
use crate::control::Control;
use crate::random::Rng;

/// Why there is no first schedule.
pub(super) enum Failure {
    Stopped,
    ImpossibleCast(usize),
}

/// Fixes the castings at full speed and routes the charges to them, the last first. Where
/// towers take up the waiting this always succeeds; without them it seldom does.
pub(super) fn backwards(problem: &Problem, rng: &mut Rng, control: &Control) -> Option<Schedule> {
    let charges = &problem.charges;
    let mut schedule = Schedule::castings_only(problem);
    let horizon = schedule.end(problem);
    let mut due: BinaryHeap<(Time, usize)> = (0..charges.len())
        .filter(|&charge| charges[charge].next.is_none())
        .map(|charge| {
            let earliest = schedule.casting_start(charge);
            let latest = horizon - charges[charge].casting;
            (rng.i64(earliest..=latest), charge)
        })
        .collect();
    let (mut timetable, mut router) = (Timetable::new(problem), Router::new(problem));
    // When the plant cannot keep up with the casters, the gaps far after this are all too small.
    let mut frontier = FOREVER;
    let backlog = (4.0 * problem.pace()) as Time;
    while let Some((mut casting_start, charge)) = due.pop() {
        if control.should_stop() {
            return None;
        }
        if charges[charge].unbroken_within.is_none() {
            casting_start = casting_start.min(frontier + backlog / 2);
        }
        let request = Request {
            charge,
            casting_start,
            arrive_by: frontier + backlog,
            origin: -FOREVER,
            allowance: ANY_COST,
            thrift: 1.0,
            noise: 0.0,
        };
        let visits = &mut schedule.visits[charge];
        let waiting = router.route(&timetable, &request, rng, visits)?;
        timetable.add(visits);
        frontier = frontier.min(casting_start - waiting);
        if let Some(previous) = charges[charge].previous {
            due.push((casting_start - charges[previous].spacing, previous));
        }
    }
    Some(schedule)
}

/// Each cast made alone. Casts can always run one after another, so there is a schedule exactly
/// when this succeeds.
pub(super) fn lone_casts(
    problem: &Problem,
    rng: &mut Rng,
    control: &Control,
) -> Result<Schedule, Failure> {
    let mut visits = Vec::new();
    for cast in 0..problem.casts.len() {
        visits.extend(lone_cast(problem, cast, rng, control)?.visits);
    }
    Ok(Schedule { visits })
}

/// Restarts with more room each time, as one unlucky early choice can trap a depth-first search.
fn lone_cast(
    problem: &Problem,
    cast: usize,
    rng: &mut Rng,
    control: &Control,
) -> Result<Schedule, Failure> {
    let alone = problem.only(cast);
    let count = alone.charges.len();
    let draft = Schedule::castings_only(&alone);
    let (mut timing, mut inserter) = (Timing::new(&alone), Inserter::default());
    let mut order: Vec<usize> = (0..count).collect();
    let steps: usize = (0..count).map(|charge| alone.stages(charge).len()).sum();
    for attempt in 1_u64.. {
        if control.should_stop()
            || timing.load(&draft, &[], control).is_none()
            || !timing.optimise(ANY_COST, control)
        {
            break;
        }
        // Only a search of every place can prove anything, but a narrow one finds more.
        let complete = attempt % 4 == 0;
        let limits = Limits {
            ceiling: ANY_COST,
            floor: ANY_COST,
            reach: if complete { usize::MAX } else { 2 },
            branches: (20 * steps as u64) << attempt.trailing_zeros().min(30),
            noise: (alone.pace() * rng.f64() * 0.5) as Time * Time::from(attempt > 1),
        };
        let verdict = inserter.insert(&mut timing, &order, limits, rng, control);
        if verdict.inserted {
            return Ok(timing.schedule());
        }
        if complete && verdict.exhausted {
            return Err(Failure::ImpossibleCast(cast));
        }
        // Growing from a random charge outwards meets a hard stretch of the cast early.
        let centre = rng.usize(..count);
        order.sort_by_key(|&charge| (charge.abs_diff(centre), charge));
    }
    Err(Failure::Stopped)
}

/// Slides each of the `lone` casts, unchanged, to the first time at which it meets no other.
pub(super) fn interlock(
    problem: &Problem,
    lone: &Schedule,
    rng: &mut Rng,
    control: &Control,
) -> Option<Schedule> {
    let charges = &problem.charges;
    let mut schedule = lone.clone();
    let mut timetable = Timetable::new(problem);
    let mut urgency = |first: usize| (charges[first].tail as f64 * (1.0 + rng.f64())) as Time;
    let mut ready: BinaryHeap<(Time, usize)> = (problem.casts.iter())
        .filter(|cast| charges[cast.start].previous.is_none())
        .map(|cast| (urgency(cast.start), cast.start))
        .collect();
    while let Some((_, first)) = ready.pop() {
        let members = problem.casts[charges[first].cast].clone();
        let mut shift = charges[first].previous.map_or(0, |previous| {
            schedule.casting_start(previous) + charges[previous].spacing - lone.casting_start(first)
        });
        while let Some(later) = clash(problem, &timetable, &lone.visits[members.clone()], shift) {
            shift = later;
            if control.should_stop() {
                return None;
            }
        }
        for visits in &mut schedule.visits[members.clone()] {
            visits.iter_mut().for_each(|visit| visit.start += shift);
            timetable.add(visits);
        }
        ready.extend((charges[members.end - 1].next).map(|next| (urgency(next), next)));
    }
    Some(schedule)
}

/// If the charges, moved by `shift`, meet something, the least shift that avoids it.
fn clash(
    problem: &Problem,
    timetable: &Timetable,
    charges: &[Vec<Visit>],
    shift: Time,
) -> Option<Time> {
    let all = charges.iter().flat_map(|visits| holds(problem, visits));
    all.map(|(task, start, end)| {
        timetable.earliest_slot(task, end - start, start + shift).0 - start
    })
    .find(|&needed| needed > shift)
}
