//! The best way for one charge through the gaps of a timetable, by A* from its casting backwards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::problem::Problem;
use super::schedule::{Visit, keeps_limits};
use super::timetable::Timetable;
use super::{Cost, FOREVER, Time};
use crate::random::Rng;

const NONE: usize = usize::MAX;
/// Keeps one call to a few milliseconds, so that callers can watch the clock between calls.
const MAX_LABELS: usize = 50_000;
/// The most that a tick of makespan counts against one of waiting; more would drown the noise.
const MAX_HASTE: f64 = 100.0;
/// Rivals come in order of score, so those of the same gap are among the last so many.
const RIVALS_COMPARED: usize = 16;

/// What to route, and what makes one way better than another.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub charge: usize,
    pub casting: Visit,
    /// The charge leaves a tower no later than this.
    pub arrive_by: Time,
    /// Starting before this lengthens the makespan, or in a dated problem is impossible.
    pub origin: Time,
    /// The most that the charge may add to the cost.
    pub allowance: Cost,
    /// What a tick of avoidable processing counts against a tick of waiting. It costs nothing
    /// itself, but takes room from other charges.
    pub thrift: f64,
    /// Each task's score is blurred by up to this many ticks.
    pub noise: f64,
}

/// A task in one gap, where it can start from `earliest` to `latest`.
#[derive(Clone, Copy)]
struct Label {
    task: usize,
    earliest: Time,
    latest: Time,
    /// From here to the casting, for a start at `latest`.
    waiting: Time,
    /// What changed machines cost from here to the casting.
    price: Cost,
    blur: f64,
    follower: usize,
    /// The label of the same task that was expanded before this one.
    rival: usize,
}

pub(super) struct Router<'a> {
    /// Labels made so far: a measure of effort that does not depend on the clock.
    pub work: u64,
    problem: &'a Problem,
    /// What a tick of makespan counts against a tick of waiting.
    haste: f64,
    labels: Vec<Label>,
    heap: BinaryHeap<Reverse<(Time, usize)>>,
    /// For each task of the route, counted back from the casting, the label expanded last.
    expanded: Vec<usize>,
}

impl<'a> Router<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let weights = problem.weights;
        Self {
            work: 0,
            problem,
            haste: (weights.makespan as f64 / (weights.waiting as f64).max(1e-9)).min(MAX_HASTE),
            labels: Vec::new(),
            heap: BinaryHeap::new(),
            expanded: Vec::new(),
        }
    }

    /// Writes the way to `visits` and returns its waiting time, if there is a way.
    pub fn route(
        &mut self,
        timetable: &Timetable,
        request: &Request,
        rng: &mut Rng,
        visits: &mut Vec<Visit>,
    ) -> Option<Time> {
        let problem = self.problem;
        let (charge, casting) = (&problem.charges[request.charge], request.casting.task);
        let route = charge.order.ways[charge.way(casting)].0;
        let task_count = casting + 1 - problem.routes.stages[route][0].tasks.start;
        self.expanded.clear();
        self.expanded.resize(task_count, NONE);
        self.labels.clear();
        self.labels.push(Label {
            task: casting,
            earliest: request.casting.start,
            latest: request.casting.start,
            waiting: 0,
            price: charge.order.price(problem.task(casting)),
            blur: 0.0,
            follower: NONE,
            rival: NONE,
        });
        self.heap.clear();
        self.heap.push(Reverse((0, 0)));
        while let Some(Reverse((_, index))) = self.heap.pop() {
            let label = self.labels[index];
            let before = problem.routes.before(label.task);
            if before.is_empty() {
                self.trace(index, visits);
                return keeps_limits(problem, visits).then_some(label.waiting);
            }
            if self.labels.len() > MAX_LABELS {
                break;
            }
            if label.follower != NONE {
                // The gap before this one is worse, so it had no need of a label until now.
                let step = (label.task, label.follower, label.earliest);
                self.extend(timetable, request, step, rng);
            }
            if self.claim(index, casting - label.task) {
                for &task in before {
                    self.extend(timetable, request, (task, index, label.latest), rng);
                }
            }
        }
        None
    }

    /// False if an expanded label of the same gap can start as late with no more waiting.
    fn claim(&mut self, index: usize, slot: usize) -> bool {
        let label = self.labels[index];
        let rivals = std::iter::successors(self.labels.get(self.expanded[slot]), |rival| {
            self.labels.get(rival.rival)
        });
        let beaten = rivals.take(RIVALS_COMPARED).any(|rival| {
            rival.earliest == label.earliest
                && rival.latest >= label.latest
                && (rival.waiting <= label.waiting || rival.latest == label.latest)
        });
        if !beaten {
            self.labels[index].rival = std::mem::replace(&mut self.expanded[slot], index);
        }
        !beaten
    }

    /// Labels the last gap up to `until` from which `task` can hand over to label `follower`.
    fn extend(
        &mut self,
        timetable: &Timetable,
        request: &Request,
        (index, follower, until): (usize, usize, Time),
        rng: &mut Rng,
    ) {
        self.work += 1;
        let (task, next) = (self.problem.task(index), &self.labels[follower]);
        let (not_before, until) = if task.tower {
            (-FOREVER, until.min(request.arrive_by))
        } else {
            (next.earliest, until)
        };
        if until <= not_before.min(-FOREVER) {
            return;
        }
        let Some((earliest, end)) = timetable.latest_slot(task, not_before, until) else {
            return;
        };
        let waiting = next.waiting + next.latest - end;
        let departure = end - task.time - task.head;
        let overshoot = (request.origin - departure).max(0);
        let (problem, order) = (self.problem, &self.problem.charges[request.charge].order);
        let price = next.price + order.price(task);
        let following = problem.task(next.task);
        let waits_at = if task.tower { task } else { following };
        if problem.weights.cost(overshoot, waiting.into()) + price > request.allowance
            || (problem.is_dated && overshoot > 0)
            || order.max_waiting.is_some_and(|limit| waiting > limit)
            || waits_at
                .max_waiting
                .is_some_and(|limit| next.latest - end > limit)
            || (end == next.earliest && timetable.is_swap(task, following, end))
        {
            return;
        }
        let processing = request.casting.start - departure - waiting;
        let blur = next.blur + request.noise * rng.f64();
        let guide = self.haste * overshoot as f64 + request.thrift * processing as f64 + blur;
        let guide = guide + price as f64 / problem.weights.waiting.max(1) as f64;
        // Adding the noise still to come keeps the search from favouring short paths.
        let score =
            waiting.saturating_add((guide + request.noise * 0.5 * task.step as f64) as Time);
        self.heap.push(Reverse((score, self.labels.len())));
        self.labels.push(Label {
            task: index,
            earliest,
            latest: end - task.time,
            waiting,
            price,
            blur,
            follower,
            rival: NONE,
        });
    }

    fn trace(&self, mut index: usize, visits: &mut Vec<Visit>) {
        visits.clear();
        let mut handover = None;
        while let Some(label) = self.labels.get(index) {
            let task = self.problem.task(label.task);
            visits.push(Visit {
                task: label.task,
                start: handover.unwrap_or(label.latest),
            });
            handover = (!task.tower).then_some(label.latest + task.time);
            index = label.follower;
        }
    }
}
