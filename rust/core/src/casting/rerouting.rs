//! The quick move: route a few neighbouring charges anew while every other time stays fixed.

use super::annealing::Annealing;
use super::problem::Problem;
use super::router::{Request, Router};
use super::schedule::{Solution, Visit, waiting, way_cost};
use super::timetable::Timetable;
use super::{Cost, FOREVER, Time};
use crate::control::Control;

/// More charges than this seldom all find a way back.
const MAX_REMOVED: usize = 6;
/// The removed charges are drawn from a stretch with up to so many more, so that it has gaps.
const MAX_SPARED: usize = 2;
/// In casting times: enough to break ties between machines, too little to hide a long wait.
const MAX_NOISE: f64 = 0.2;
/// One move in so many takes the first charges, which decide the makespan.
const FIRST_CHARGES_ODDS: u32 = 20;
/// The share of moves that route the last charge first, as a first schedule does.
const BACKWARDS_SHARE: f64 = 0.3;
/// What choosing and undoing a move costs, in labels.
const MOVE_WORK: u64 = 10;
/// A route of more labels than this takes long enough to look at the clock after it.
const SLOW_ROUTE: u64 = 1000;

pub(super) struct Rerouting<'a> {
    problem: &'a Problem,
    timetable: Timetable<'a>,
    router: Router<'a>,
    pace: f64,
    /// The charges that have not started, in order of casting.
    order: Vec<usize>,
    /// The latest start of the whole schedule that the castings allow.
    latest_origin: Time,
    removed: Vec<usize>,
    new_visits: Vec<Vec<Visit>>,
}

impl<'a> Rerouting<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            timetable: Timetable::new(problem),
            router: Router::new(problem),
            pace: problem.pace(),
            order: (0..problem.charges.len())
                .filter(|&c| !problem.has_started(c))
                .collect(),
            latest_origin: 0,
            removed: Vec::new(),
            new_visits: Vec::new(),
        }
    }

    /// Makes moves until they have taken `work`.
    pub fn run(&mut self, state: &mut Annealing, work: u64, control: &Control) {
        if self.order.is_empty() {
            return;
        }
        let schedule = &state.current.schedule;
        self.timetable.fill(&schedule.visits);
        self.order.sort_by_key(|&c| schedule.casting_start(c));
        let departures = (self.order.iter().map(|&charge| schedule.casting(charge)))
            .map(|casting| casting.start - self.problem.task(casting.task).head);
        self.latest_origin = departures.min().unwrap_or(0);
        let end = self.router.work + work;
        while self.router.work < end && !control.should_stop() {
            self.router.work += MOVE_WORK;
            self.choose(state);
            self.reroute(state, control);
            debug_assert_eq!(
                state.current.cost,
                state.current.schedule.cost(self.problem)
            );
        }
    }

    fn choose(&mut self, state: &mut Annealing) {
        let (rng, schedule) = (&mut state.rng, &state.current.schedule);
        let count = self.order.len();
        let size = rng.usize(1..=MAX_REMOVED).min(count);
        let width = (size + rng.usize(..=MAX_SPARED)).min(count);
        // Those that wait have the most to gain.
        let wait_at = |place: usize| waiting(self.problem, &schedule.visits[self.order[place]]);
        let (one, other) = (rng.usize(..count), rng.usize(..count));
        let centre = match rng.u32(..FIRST_CHARGES_ODDS) {
            0 => 0,
            _ if wait_at(one) >= wait_at(other) => one,
            _ => other,
        };
        let first = centre.saturating_sub(rng.usize(..width)).min(count - width);
        self.removed.clear();
        self.removed.extend(&self.order[first..first + width]);
        rng.shuffle(&mut self.removed);
        self.removed.truncate(size);
        if rng.f64() < BACKWARDS_SHARE {
            self.removed.sort_by_key(|&c| -schedule.casting_start(c));
        }
        if self.new_visits.len() < size {
            self.new_visits.resize(size, Vec::new());
        }
    }

    fn origin(&self) -> Time {
        if self.problem.is_dated {
            0
        } else {
            self.timetable.start().min(self.latest_origin)
        }
    }

    fn reroute(&mut self, state: &mut Annealing, control: &Control) {
        let (problem, threshold) = (self.problem, state.threshold());
        let Solution { schedule, cost } = &mut state.current;
        let old_origin = self.origin();
        let mut saved: Cost = 0;
        for &charge in &self.removed {
            self.timetable.remove(&schedule.visits[charge]);
            saved += way_cost(problem, charge, &schedule.visits[charge]);
        }
        let mut origin = self.origin();
        let mut new_cost = *cost - saved - problem.weights.cost(origin - old_origin, 0);
        let thrift = state.rng.f64();
        let noise = state.rng.f64() * MAX_NOISE * self.pace;
        let mut placed = 0;
        for (&charge, visits) in self.removed.iter().zip(&mut self.new_visits) {
            let request = Request {
                charge,
                casting: schedule.casting(charge),
                arrive_by: FOREVER,
                origin,
                allowance: threshold - new_cost,
                thrift,
                noise,
            };
            let before = self.router.work;
            let found = (self.router).route(&self.timetable, &request, state.rng, visits);
            let stopped = self.router.work - before > SLOW_ROUTE && control.should_stop();
            if found.is_none() || stopped {
                break;
            }
            self.timetable.add(visits);
            let overshoot = (origin - visits[0].start).max(0);
            new_cost += problem.weights.cost(overshoot, 0) + way_cost(problem, charge, visits);
            origin -= overshoot;
            placed += 1;
        }
        if placed == self.removed.len() {
            for (&charge, visits) in self.removed.iter().zip(&mut self.new_visits) {
                std::mem::swap(&mut schedule.visits[charge], visits);
            }
            *cost = new_cost;
            return state.keep_if_best();
        }
        for visits in &self.new_visits[..placed] {
            self.timetable.remove(visits);
        }
        for &charge in &self.removed {
            self.timetable.add(&schedule.visits[charge]);
        }
    }
}
