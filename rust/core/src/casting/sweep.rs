//! A long plan, built from its start to its end.
//!
//! A move in the whole plan costs more the longer the plan is, and seldom shortens it, since every
//! later cast would have to follow. So each new cast is annealed with the few before it, against
//! the fixed past and with nothing after it. What pulls them together is a price on their ends.

use std::time::Duration;

use super::Time;
use super::annealing::{Annealing, Cooling};
use super::calendar::Calendar;
use super::interlock::{Layout, Pieces};
use super::orders::Target;
use super::problem::{Problem, Weights};
use super::reinsertion::Reinsertion;
use super::rerouting::Rerouting;
use super::schedule::{Schedule, Solution};
use crate::control::Control;
use crate::random::{Rng, stream};

/// The charges that stay movable besides the new cast. With a cast on each of three or four casters
/// the newest can still be fitted in; more only spread the work thinner.
const WINDOW_CHARGES: usize = 18;
/// In casting times: how far before its present start a window may reach.
const LOOK_BACK: f64 = 4.0;
/// A tick by which all the ends of a window move counts as so many of makespan. Above 1, a window
/// accepts some waiting for a tight fit, from which the next casts gain too.
const PULL: i64 = 3;
/// It also counts for this share of the lateness prices still to come, as not all of those are late.
const LATER_LATENESS: f64 = 0.3;
/// First and last temperature; see [`Cooling::new`]. A window gets too few moves for more heat.
const HEAT: (f64, f64) = (0.5, 0.03);
/// With towers, rerouting follows each so much work of reinsertion, which repays its set-up.
const REROUTING_PAUSE: u64 = 5_000;
/// It gets a label for so many of those network nodes, which is about a third of the time.
const NODES_PER_LABEL: u64 = 6;

/// How a sweep orders the casts.
#[derive(Clone, Copy, Default)]
pub(super) struct Course<'a> {
    /// The schedule whose order to follow. Without one, the most urgent cast comes first.
    pub guide: Option<&'a Schedule>,
    /// From 0 to 1: how far chance departs from that order, and from the best caster.
    pub blur: f64,
}

/// What a sweep may spend.
#[derive(Clone, Copy)]
pub(super) enum Budget {
    /// Network nodes on each thread.
    Work(u64),
    Time(Duration),
}

/// Nothing if stopped.
pub(super) fn sweep(
    problem: &Problem,
    pieces: &Pieces,
    course: Course,
    budget: Budget,
    (seed, threads): (u64, usize),
    control: &Control,
) -> Option<Schedule> {
    let rng = &mut stream(seed, 0);
    let began = control.elapsed();
    let mut layout = Layout::new(problem, &pieces.under_way);
    let mut fixed_ready = layout.ready.clone();
    let casts = layout.missing_casts(course.guide, course.blur, rng);
    let mut active: Vec<usize> = Vec::new();
    for (stage, &cast) in casts.iter().enumerate() {
        layout.slide_in(pieces, cast, course.blur, rng, control)?;
        active.push(cast);
        active.sort_unstable();
        for charge in problem.members(&active) {
            layout.timetable.remove(&layout.schedule.visits[charge]);
        }
        let left = casts.len() - stage;
        let window = window(problem, &layout, &active, &fixed_ready, &casts[stage + 1..]);
        let visits =
            (problem.members(&active)).map(|charge| layout.schedule.visits[charge].clone());
        let start = Solution::new(
            &window,
            Schedule {
                visits: visits.collect(),
            },
        );
        let share = match budget {
            Budget::Work(work) => Budget::Work(work / casts.len() as u64),
            Budget::Time(time) => {
                Budget::Time(time.saturating_sub(control.elapsed() - began) / left as u32)
            }
        };
        let results = control.run_workers(threads, |worker| {
            let rng = &mut stream(seed, (stage as u64 + 1) << 16 | worker as u64);
            anneal_window(&window, start.clone(), share, rng, control)
        });
        let best = results.into_iter().min_by_key(|solution| solution.cost)?;
        for (charge, visits) in problem.members(&active).zip(best.schedule.visits) {
            layout.schedule.visits[charge] = visits;
        }

        // The oldest casts become the past, in order of time so that they precede the others.
        let schedule = &layout.schedule;
        active.sort_by_key(|&cast| -schedule.casting_start(problem.casts[cast].start));
        let mut past = Vec::new();
        while problem.members(&active).count() > WINDOW_CHARGES {
            past.extend(active.pop());
        }
        layout.ready.clone_from(&fixed_ready);
        past.iter().for_each(|&cast| layout.book(cast));
        fixed_ready.clone_from(&layout.ready);
        active.iter().for_each(|&cast| layout.book(cast));
    }
    Some(layout.schedule)
}

/// The `active` casts as a problem of their own, among what `layout` has booked.
fn window(
    problem: &Problem,
    layout: &Layout,
    active: &[usize],
    ready: &[Time],
    coming: &[usize],
) -> Problem {
    let starts = (problem.members(active)).map(|charge| layout.schedule.visits[charge][0].start);
    let floor = starts.min().unwrap_or(0) - (LOOK_BACK * problem.pace()) as Time;
    let calendar = Calendar {
        taken: layout.timetable.since(floor),
        ready: ready.to_vec(),
        ..problem.calendar.clone()
    };
    let targets =
        (problem.members(coming)).flat_map(|charge| &problem.charges[charge].order.targets);
    let lateness = LATER_LATENESS * targets.map(|target| target.late as f64).sum::<f64>();
    let (makespan, pull) = match coming {
        [] => (problem.weights.makespan, 0),
        _ => (
            0,
            (problem.weights.makespan * PULL + lateness as i64) / active.len() as i64,
        ),
    };
    let pulled = |&cast: &usize| {
        let mut cast = problem.cast(cast);
        if let Some(last) = cast.charges.last_mut() {
            last.targets.push(Target {
                at_end: true,
                time: 0,
                early: 0,
                late: pull,
            });
        }
        cast
    };
    let weights = Weights {
        makespan,
        ..problem.weights
    };
    problem.with(active.iter().map(pulled).collect(), calendar, weights)
}

fn anneal_window(
    window: &Problem,
    start: Solution,
    budget: Budget,
    rng: &mut Rng,
    control: &Control,
) -> Solution {
    let began = control.elapsed();
    let mut state = Annealing::new(start, rng);
    let (mut reinsertion, mut rerouting) = (Reinsertion::new(window), Rerouting::new(window));
    let cooling = Cooling::new(window, HEAT);
    let has_towers = window.has_towers();
    let mut rerouted_at = 0;
    reinsertion.retime(&mut state, control);
    while !control.should_stop() {
        let spent = match budget {
            Budget::Work(work) => reinsertion.work() as f64 / work.max(1) as f64,
            Budget::Time(time) => {
                (control.elapsed() - began).div_duration_f64(time.max(Duration::from_nanos(1)))
            }
        };
        if spent >= 1.0 {
            break;
        }
        state.temperature = cooling.temperature(1.0 - spent);
        reinsertion.step(&mut state, control);
        if has_towers && reinsertion.work() - rerouted_at > REROUTING_PAUSE {
            rerouting.run(
                &mut state,
                (reinsertion.work() - rerouted_at) / NODES_PER_LABEL,
                control,
            );
            rerouted_at = reinsertion.work();
        }
    }
    state.best
}
