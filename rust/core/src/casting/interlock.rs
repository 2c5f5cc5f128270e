//! First schedules for any plant: each cast is made alone, and then slid into the plan unchanged.
//!
//! A cast that is not under way can always wait until the plant is empty and up. So there is a
//! schedule exactly when those under way have one together, and each of the others has one alone.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::calendar::Calendar;
use super::insertion::{Inserter, Limits};
use super::mending::{self, Failure};
use super::orders::Order;
use super::problem::Problem;
use super::schedule::{Schedule, Visit, holds, stays};
use super::timetable::Timetable;
use super::timing::Timing;
use super::{ANY_COST, Time};
use crate::control::Control;
use crate::random::Rng;

/// One attempt in so many at a lone cast tries every place. Only that can prove anything, but a
/// narrow search finds more.
const COMPLETE_EVERY: u64 = 4;
/// Places tried on each side by the narrow attempts.
const NARROW_REACH: usize = 2;
/// Branches for each step in a first attempt: enough for a cast that has any slack.
const BRANCHES_PER_STEP: u64 = 20;
/// In casting times: how far later attempts blur the order of their branches.
const MAX_NOISE: f64 = 0.5;
/// In casting times: how much sooner a cast must end on another caster than its previous one.
const CASTER_LOYALTY: f64 = 2.0;

/// The visits of a cast's charges.
type Pattern = Vec<Vec<Visit>>;

/// What first schedules are made of.
pub(super) struct Pieces {
    /// The casts that cannot wait. The other charges have no visits.
    pub under_way: Schedule,
    /// For each of the other casts, a pattern on each caster where it has one.
    patterns: Vec<Vec<Pattern>>,
}

impl Pieces {
    pub fn new(problem: &Problem, rng: &mut Rng, control: &Control) -> Result<Self, Failure> {
        let under_way = mending::under_way(problem, rng, control)?;
        let mut patterns = vec![Vec::new(); problem.casts.len()];
        for (cast, found) in patterns.iter_mut().enumerate() {
            if under_way.visits[problem.casts[cast].start].is_empty() {
                for way in 0..problem.way_count(cast) {
                    found.extend(lone_cast(problem, (cast, way), rng, control)?);
                }
                if found.is_empty() {
                    return Err(Failure::ImpossibleCast(cast));
                }
            }
        }
        Ok(Self {
            under_way,
            patterns,
        })
    }

    /// How many charges are in casts that can wait.
    pub fn waiting_charges(&self) -> usize {
        self.under_way
            .visits
            .iter()
            .filter(|visits| visits.is_empty())
            .count()
    }

    /// Completes `base`, which has the casts under way at least. Nothing if stopped.
    pub fn interlock(
        &self,
        problem: &Problem,
        base: &Schedule,
        rng: &mut Rng,
        control: &Control,
    ) -> Option<Schedule> {
        let mut layout = Layout::new(problem, base);
        for cast in layout.missing_casts(None, 1.0, rng) {
            layout.slide_in(self, cast, 1.0, rng, control)?;
        }
        Some(layout.schedule)
    }
}

/// The cast alone on one of its casters, or nothing if it must break there. Restarts with more
/// room each time, as one unlucky early choice can trap a depth-first search.
fn lone_cast(
    problem: &Problem,
    (cast, way): (usize, usize),
    rng: &mut Rng,
    control: &Control,
) -> Result<Option<Pattern>, Failure> {
    let mut cast = problem.cast(cast);
    for order in &mut cast.charges {
        *order = Order {
            ways: vec![order.ways[way]],
            targets: Vec::new(),
            ..std::mem::take(order)
        };
    }
    let calendar = Calendar::new(&[], problem.calendar.no_swaps_from);
    let alone = problem.with(vec![cast], calendar, problem.weights);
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
        let complete = attempt % COMPLETE_EVERY == 0;
        let limits = Limits {
            ceiling: ANY_COST,
            floor: ANY_COST,
            reach: if complete { usize::MAX } else { NARROW_REACH },
            branches: (BRANCHES_PER_STEP * steps as u64) << attempt.trailing_zeros().min(30),
            noise: (alone.pace() * rng.f64() * MAX_NOISE) as Time * Time::from(attempt > 1),
        };
        let verdict = inserter.insert(&mut timing, &order, limits, rng, control);
        if verdict.inserted || (complete && verdict.exhausted) {
            return Ok(verdict.inserted.then(|| timing.schedule().visits));
        }
        // Growing from a random charge outwards meets a hard stretch of the cast early.
        let centre = rng.usize(..count);
        order.sort_by_key(|&charge| (charge.abs_diff(centre), charge));
    }
    Err(Failure::Stopped)
}

/// A plan that grows cast by cast.
pub(super) struct Layout<'a> {
    problem: &'a Problem,
    pub schedule: Schedule,
    pub timetable: Timetable<'a>,
    /// For each caster, when its casts so far and their setup are over.
    pub ready: Vec<Time>,
}

impl<'a> Layout<'a> {
    pub fn new(problem: &'a Problem, base: &Schedule) -> Self {
        let mut layout = Self {
            problem,
            schedule: base.clone(),
            timetable: Timetable::new(problem),
            ready: vec![0; problem.routes.resource_count()],
        };
        for cast in 0..problem.casts.len() {
            if layout.has(cast) {
                layout.book(cast);
            }
        }
        layout
    }

    fn has(&self, cast: usize) -> bool {
        !self.schedule.visits[self.problem.casts[cast].start].is_empty()
    }

    /// Enters a cast of `schedule` in `timetable` and `ready`.
    pub fn book(&mut self, cast: usize) {
        let (problem, members) = (self.problem, self.problem.casts[cast].clone());
        let last = members.end - 1;
        members.for_each(|charge| self.timetable.add(&self.schedule.visits[charge]));
        let ready = &mut self.ready[problem.task(self.schedule.casting(last).task).machine];
        *ready = (*ready).max(self.schedule.casting_end(problem, last) + problem.setup);
    }

    /// The casts still to place, those first that start soonest in `guide`, or else that should.
    /// `blur` is from 0 to 1.
    pub fn missing_casts(&self, guide: Option<&Schedule>, blur: f64, rng: &mut Rng) -> Vec<usize> {
        let (problem, charges) = (self.problem, &self.problem.charges);
        let mut entry = |cast: usize| {
            let members = &charges[problem.casts[cast].clone()];
            let (mut wanted, mut offset) = (problem.least_makespan - members[0].tail, 0);
            let mut spread = members[0].tail;
            for charge in members {
                for target in &charge.order.targets {
                    wanted = wanted
                        .min(target.time - offset - charge.casting * Time::from(target.at_end));
                }
                offset += charge.casting;
            }
            if let Some(guide) = guide {
                wanted = guide.casting_start(problem.casts[cast].start);
            }
            if guide.is_some() || problem.is_dated || problem.is_free(cast) {
                spread = 2 * offset;
            }
            let noise = (blur * rng.f64() * spread as f64) as Time;
            Reverse((wanted.max(members[0].head) - noise, cast))
        };
        let is_next = |&cast: &usize| {
            let previous = charges[problem.casts[cast].start].previous;
            !self.has(cast) && previous.is_none_or(|charge| self.has(charges[charge].cast))
        };
        let mut next: BinaryHeap<_> = (0..problem.casts.len())
            .filter(is_next)
            .map(&mut entry)
            .collect();
        let mut order = Vec::new();
        while let Some(Reverse((_, cast))) = next.pop() {
            order.push(cast);
            let follower = charges[problem.casts[cast].end - 1].next;
            next.extend(follower.map(|charge| entry(charges[charge].cast)));
        }
        order
    }

    /// Adds a cast at the first time at which it meets no other, on the caster where it then ends
    /// soonest, give or take `blur` casting times. Nothing if stopped.
    pub fn slide_in(
        &mut self,
        pieces: &Pieces,
        cast: usize,
        blur: f64,
        rng: &mut Rng,
        control: &Control,
    ) -> Option<()> {
        let (problem, members) = (self.problem, self.problem.casts[cast].clone());
        let first = &problem.charges[members.start];
        let mut offers = Vec::new();
        for pattern in &pieces.patterns[cast] {
            let moved = self.slide(pattern, control)?;
            let casting = *moved.last()?.last()?;
            let is_change = first.order.price(problem.task(casting.task)) > 0;
            let handicap = blur * rng.f64() + CASTER_LOYALTY * f64::from(is_change);
            offers.push((
                casting.start + (handicap * first.casting as f64) as Time,
                moved,
            ));
        }
        let (_, best) = offers.into_iter().min_by_key(|offer| offer.0)?;
        self.schedule.visits[members].clone_from_slice(&best);
        self.book(cast);
        Some(())
    }

    fn slide(&mut self, pattern: &Pattern, control: &Control) -> Option<Pattern> {
        let casting = pattern[0].last()?;
        let mut moved = pattern.clone();
        let mut shift =
            (self.ready[self.problem.task(casting.task).machine] - casting.start).max(0);
        loop {
            moved
                .iter_mut()
                .flatten()
                .for_each(|visit| visit.start += shift);
            match self.clash(&moved).or_else(|| self.swap(&moved)) {
                None => return Some(moved),
                Some(_) if control.should_stop() => return None,
                Some(later) => shift = later,
            }
        }
    }

    /// If the charges meet something, the least shift that avoids it.
    fn clash(&self, charges: &Pattern) -> Option<Time> {
        let problem = self.problem;
        let held =
            (charges.iter().flat_map(|visits| holds(problem, visits))).map(|(task, start, end)| {
                self.timetable.earliest_slot(task, end - start, start).0 - start
            });
        let (first, last) = (charges[0].last()?, charges.last()?.last()?);
        let caster = problem.task(last.task);
        let whole_cast = (caster.machine, (first.start, last.start + caster.time));
        let down = (charges.iter().flat_map(|visits| stays(problem, visits)))
            .chain([whole_cast])
            .filter_map(|(machine, span)| {
                Some(problem.calendar.outage(machine, span)?.end - span.0)
            });
        held.chain(down).find(|&needed| needed > 0)
    }

    /// If the charges take part in a swap, a shift that gets them out of it.
    fn swap(&mut self, charges: &Pattern) -> Option<Time> {
        let problem = self.problem;
        problem.calendar.no_swaps_from?;
        charges.iter().for_each(|visits| self.timetable.add(visits));
        let mut moves = charges.iter().flat_map(|visits| visits.windows(2));
        let shift = moves.find_map(|pair| {
            let (from, onto) = (problem.task(pair[0].task), problem.task(pair[1].task));
            (self.timetable.is_swap(from, onto, pair[1].start)).then_some(from.time)
        });
        charges
            .iter()
            .for_each(|visits| self.timetable.remove(visits));
        shift
    }
}
