//! The quick move: route a few neighbouring charges anew while every other time stays fixed.

use super::annealing::Annealing;
use super::problem::Problem;
use super::router::{Request, Router};
use super::schedule::{Solution, Visit, waiting};
use super::timetable::Timetable;
use super::{Cost, FOREVER, Time};
use crate::control::Control;

const MAX_REMOVED: usize = 6;
/// In casting times.
const MAX_NOISE: f64 = 0.2;

pub(super) struct Rerouting<'a> {
    problem: &'a Problem,
    timetable: Timetable<'a>,
    router: Router<'a>,
    pace: f64,
    /// The charges in order of casting.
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
            order: (0..problem.charges.len()).collect(),
            latest_origin: 0,
            removed: Vec::new(),
            new_visits: Vec::new(),
        }
    }

    /// Makes moves until they have taken `work`.
    pub fn run(&mut self, state: &mut Annealing, work: u64, control: &Control) {
        let schedule = &state.current.schedule;
        self.timetable.fill(&schedule.visits);
        self.order.sort_by_key(|&c| schedule.casting_start(c));
        let departures = (self.problem.charges.iter().enumerate())
            .map(|(index, charge)| schedule.casting_start(index) - charge.head);
        self.latest_origin = departures.min().unwrap_or(0);
        let end = self.router.work + work;
        while self.router.work < end && !control.should_stop() {
            self.router.work += 10;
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
        let width = (size + rng.usize(..=2)).min(count);
        // The first charges decide the makespan, and those that wait have the most to gain.
        let wait_at = |place: usize| waiting(self.problem, &schedule.visits[self.order[place]]);
        let (one, other) = (rng.usize(..count), rng.usize(..count));
        let centre = match rng.u32(..20) {
            0 => 0,
            _ if wait_at(one) >= wait_at(other) => one,
            _ => other,
        };
        let first = centre.saturating_sub(rng.usize(..width)).min(count - width);
        self.removed.clear();
        self.removed.extend(&self.order[first..first + width]);
        rng.shuffle(&mut self.removed);
        self.removed.truncate(size);
        if rng.f64() < 0.3 {
            self.removed.sort_by_key(|&c| -schedule.casting_start(c));
        }
        if self.new_visits.len() < size {
            self.new_visits.resize(size, Vec::new());
        }
    }

    fn reroute(&mut self, state: &mut Annealing, control: &Control) {
        let (problem, threshold) = (self.problem, state.threshold());
        let Solution { schedule, cost } = &mut state.current;
        let old_origin = self.timetable.start().min(self.latest_origin);
        let mut saved: Cost = 0;
        for &charge in &self.removed {
            self.timetable.remove(&schedule.visits[charge]);
            saved += Cost::from(waiting(problem, &schedule.visits[charge]));
        }
        let mut origin = self.timetable.start().min(self.latest_origin);
        let mut new_cost = *cost - problem.weights.cost(origin - old_origin, saved);
        let thrift = state.rng.f64();
        let noise = state.rng.f64() * MAX_NOISE * self.pace;
        let mut placed = 0;
        for (&charge, visits) in self.removed.iter().zip(&mut self.new_visits) {
            let request = Request {
                charge,
                casting_start: schedule.casting_start(charge),
                arrive_by: FOREVER,
                origin,
                allowance: threshold - new_cost,
                thrift,
                noise,
            };
            let before = self.router.work;
            let found = (self.router).route(&self.timetable, &request, state.rng, visits);
            let stopped = self.router.work - before > 1000 && control.should_stop();
            let Some(wait) = found.filter(|_| !stopped) else {
                break;
            };
            self.timetable.add(visits);
            let overshoot = (origin - visits[0].start).max(0);
            new_cost += problem.weights.cost(overshoot, wait.into());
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
