//! The thorough move: take some charges out and insert them again while every time may change.

use super::annealing::Annealing;
use super::insertion::{Inserter, Limits};
use super::problem::Problem;
use super::schedule::{Schedule, Visit};
use super::timing::{ORIGIN, Timing};
use super::{ANY_COST, Time};
use crate::control::Control;
use crate::random::Rng;

/// About one cast. More charges than this seldom all find a way back.
const MAX_REMOVED: usize = 7;
/// The share of moves that take a whole cast. They mostly fail, but nothing else moves a cast far.
const CAST_MOVE_SHARE: f64 = 0.2;
/// Of the moves of a free cast, the share that give it another caster or place.
const RELOCATION_SHARE: f64 = 0.7;
/// Of those, the share that only try another caster, which disturbs the fewest other casts.
const SAME_TIME_SHARE: f64 = 0.25;
/// Of the cast moves in a dated problem, the share that may not start before the time tried.
const HELD_SHARE: f64 = 0.7;
/// Lets an insertion undo a few poor choices. Many quick moves gain more than a few thorough ones.
const BRANCHES_PER_STEP: u64 = 6;
/// In casting times: blurs the order of branches enough to try slower machines and later gaps.
const MAX_NOISE: f64 = 0.5;
/// In casting times: a cast is tried up to about its own length away.
const MAX_CAST_SHIFT: f64 = 8.0;
/// In casting times: blurs who counts as a neighbour, so that the same charges do not always meet.
const NEIGHBOUR_BLUR: f64 = 2.0;

/// Where a cast is to be tried.
#[derive(Clone, Copy)]
struct Destination {
    cast: usize,
    way: usize,
    start: Time,
}

pub(super) struct Reinsertion<'a> {
    timing: Timing<'a>,
    inserter: Inserter,
    pace: f64,
    /// The charges that are not settled, and the casts that have not begun casting.
    charges: Vec<usize>,
    casts: Vec<usize>,
    removed: Vec<usize>,
}

impl<'a> Reinsertion<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let is_open = |&charge: &usize| !problem.is_settled(charge);
        Self {
            timing: Timing::new(problem),
            inserter: Inserter::default(),
            pace: problem.pace(),
            charges: (0..problem.charges.len()).filter(is_open).collect(),
            casts: (0..problem.casts.len())
                .filter(|&c| is_open(&problem.casts[c].start))
                .collect(),
            removed: Vec::new(),
        }
    }

    /// Effort so far, in a measure that does not depend on the clock.
    pub fn work(&self) -> u64 {
        self.timing.network.work
    }

    /// Gives the current schedule its best times.
    pub fn retime(&mut self, state: &mut Annealing, control: &Control) {
        if self.timing.load(&state.current.schedule, &[], control) == Some(0) {
            // Cut short, it still leaves feasible times, and mostly better ones.
            self.timing.optimise(ANY_COST, control);
            self.accept(state);
        }
    }

    /// Makes one move.
    pub fn step(&mut self, state: &mut Annealing, control: &Control) {
        if self.charges.is_empty() {
            return self.retime(state, control);
        }
        let (rng, schedule) = (&mut state.rng, &state.current.schedule);
        if rng.f64() >= CAST_MOVE_SHARE || self.casts.is_empty() {
            self.choose_neighbours(schedule, rng);
            return self.reinsert(state, &[], control);
        }
        let cast = self.casts[rng.usize(..self.casts.len())];
        let mut destination = self.place_of(schedule, cast);
        let destinations = if self.timing.problem.is_free(cast) && rng.f64() < RELOCATION_SHARE {
            self.relocate(schedule, destination, rng)
        } else {
            destination.start +=
                ((2.0 * rng.f64() - 1.0) * rng.f64() * MAX_CAST_SHIFT * self.pace) as Time;
            vec![destination]
        };
        self.move_casts(state, &destinations, control);
    }

    fn place_of(&self, schedule: &Schedule, cast: usize) -> Destination {
        let first = self.timing.problem.casts[cast].start;
        let Visit { task, start } = schedule.casting(first);
        let way = self.timing.problem.charges[first].way(task);
        Destination { cast, way, start }
    }

    /// Sends a free cast to the place of another, which goes behind it or takes the place left.
    /// Failing that, it tries another caster at the same time.
    fn relocate(&self, schedule: &Schedule, from: Destination, rng: &mut Rng) -> Vec<Destination> {
        let problem = self.timing.problem;
        let castings = |cast: usize| &problem.charges[problem.casts[cast].start].castings;
        let taking = |cast: usize, place: Destination| {
            let caster = problem.task(castings(place.cast)[place.way]).machine;
            let way =
                (castings(cast).iter()).position(|&task| problem.task(task).machine == caster)?;
            Some(Destination { cast, way, ..place })
        };
        // Of two casts, the nearer: an exchange over a long time upsets all that lies between.
        let others =
            [0; 2].map(|_| self.place_of(schedule, self.casts[rng.usize(..self.casts.len())]));
        let distance =
            |other: &Destination| (other.cast == from.cast, (other.start - from.start).abs());
        let other = std::cmp::min_by_key(others[0], others[1], distance);
        let Some(mut there) = taking(from.cast, other)
            .filter(|_| other.cast != from.cast && rng.f64() >= SAME_TIME_SHARE)
        else {
            let way = rng.usize(..problem.way_count(from.cast));
            return vec![Destination { way, ..from }];
        };
        match taking(other.cast, from).filter(|_| problem.is_free(other.cast)) {
            Some(back) if rng.bool() => {
                // On two casters, the casts may as well keep their times.
                if there.way != from.way && rng.bool() {
                    return vec![
                        Destination {
                            start: from.start,
                            ..there
                        },
                        Destination {
                            start: other.start,
                            ..back
                        },
                    ];
                }
                vec![there, back]
            }
            _ => {
                there.start += if rng.bool() { 1 } else { -1 };
                vec![there]
            }
        }
    }

    fn move_casts(
        &mut self,
        state: &mut Annealing,
        destinations: &[Destination],
        control: &Control,
    ) {
        let casts = &self.timing.problem.casts;
        self.removed.clear();
        (self.removed).extend(destinations.iter().flat_map(|to| casts[to.cast].clone()));
        if state.rng.bool() {
            self.removed.reverse();
        }
        self.reinsert(state, destinations, control);
    }

    fn reinsert(&mut self, state: &mut Annealing, destinations: &[Destination], control: &Control) {
        let (problem, ceiling) = (self.timing.problem, state.threshold());
        let (rng, schedule) = (&mut state.rng, &mut state.current.schedule);
        let before = move_castings(problem, schedule, destinations);
        let loaded = self.timing.load(schedule, &self.removed, control);
        before
            .into_iter()
            .for_each(|(charge, casting)| set_casting(schedule, charge, casting));
        if loaded != Some(0) || !self.timing.optimise(ceiling, control) {
            return;
        }
        // Prices draw a cast without charges to the same time in every move, unless it is held.
        if let [only] = destinations
            && problem.is_dated
            && rng.f64() < HELD_SHARE
        {
            let first = self.timing.chains[problem.casts[only.cast].start][0].1;
            if !self
                .timing
                .network
                .require(ORIGIN, first, only.start, ceiling)
            {
                return;
            }
        }
        let noise = (rng.f64() * MAX_NOISE * self.pace) as Time;
        for &charge in &self.removed {
            let limits = Limits {
                ceiling,
                floor: 0,
                reach: 1,
                branches: BRANCHES_PER_STEP * problem.stages(charge).len() as u64,
                noise,
            };
            let verdict = (self.inserter).insert(&mut self.timing, &[charge], limits, rng, control);
            if !verdict.inserted {
                return;
            }
            self.timing.network.commit();
        }
        self.accept(state);
        debug_assert_eq!(state.current.cost, self.timing.network.cost);
    }

    fn accept(&self, state: &mut Annealing) {
        self.timing.store(&mut state.current.schedule);
        state.current.cost = state.current.schedule.cost(self.timing.problem);
        state.keep_if_best();
    }

    fn choose_neighbours(&mut self, schedule: &Schedule, rng: &mut Rng) {
        let count = self.charges.len();
        let size = rng.usize(1..=MAX_REMOVED).min(count);
        let centre = schedule.visits[self.charges[rng.usize(..count)]][0].start;
        self.removed.clone_from(&self.charges);
        let blur = (NEIGHBOUR_BLUR * self.pace) as Time;
        self.removed.sort_by_cached_key(|&charge| {
            (schedule.visits[charge][0].start - centre).abs() + rng.i64(0..=blur)
        });
        self.removed.truncate(size);
        rng.shuffle(&mut self.removed);
    }
}

/// Moves the castings alone, and returns what they were.
fn move_castings(
    problem: &Problem,
    schedule: &mut Schedule,
    destinations: &[Destination],
) -> Vec<(usize, Visit)> {
    let mut before = Vec::new();
    for to in destinations {
        let shift = to.start - schedule.casting_start(problem.casts[to.cast].start);
        for charge in problem.casts[to.cast].clone() {
            let casting = schedule.casting(charge);
            let task = problem.charges[charge].castings[to.way];
            set_casting(
                schedule,
                charge,
                Visit {
                    task,
                    start: casting.start + shift,
                },
            );
            before.push((charge, casting));
        }
    }
    before
}

fn set_casting(schedule: &mut Schedule, charge: usize, casting: Visit) {
    if let Some(last) = schedule.visits[charge].last_mut() {
        *last = casting;
    }
}
