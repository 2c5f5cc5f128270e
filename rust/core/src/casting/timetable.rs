//! When each resource is busy, for methods that place charges at fixed times.

use super::calendar::{Busy, NOWHERE, Span};
use super::problem::Problem;
use super::routes::Task;
use super::schedule::{Visit, holds};
use super::{FOREVER, Time};

pub(super) struct Timetable<'a> {
    problem: &'a Problem,
    /// For each resource, its busy spans in order.
    lanes: Vec<Vec<Busy>>,
}

impl<'a> Timetable<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let lanes = vec![Vec::new(); problem.routes.resource_count()];
        Self { problem, lanes }
    }

    /// Holds the visits of these charges, and else only what lies outside the problem.
    pub fn fill<'v>(&mut self, charges: impl IntoIterator<Item = &'v Vec<Visit>>) {
        for (resource, lane) in self.lanes.iter_mut().enumerate() {
            lane.clear();
            lane.extend(self.problem.calendar.taken(resource));
        }
        for visits in charges {
            self.for_each_span(visits, |lane, span| lane.push(span));
        }
        self.lanes.iter_mut().for_each(|lane| lane.sort_unstable());
    }

    pub fn add(&mut self, visits: &[Visit]) {
        self.for_each_span(visits, |lane, span| {
            lane.insert(lane.partition_point(|busy| busy.start < span.start), span);
        });
    }

    pub fn remove(&mut self, visits: &[Visit]) {
        self.for_each_span(visits, |lane, span| {
            let removed = lane.remove(lane.partition_point(|busy| busy.start < span.start));
            debug_assert_eq!(removed, span);
        });
    }

    /// When the first resource is taken.
    pub fn start(&self) -> Time {
        let firsts = self.lanes.iter().filter_map(|lane| lane.first());
        firsts.map(|busy| busy.start).min().unwrap_or(FOREVER)
    }

    /// The first free span from `from` on in which `task` can hold its resources for `length`.
    pub fn earliest_slot(&self, task: &Task, length: Time, mut from: Time) -> Span {
        'search: loop {
            let mut slot = earliest_gap(&self.lanes[task.resource], from, length);
            for lane in self.further_lanes(task) {
                let shared = earliest_gap(lane, slot.0, length);
                if shared.0 != slot.0 {
                    from = shared.0;
                    continue 'search;
                }
                slot.1 = slot.1.min(shared.1);
            }
            return slot;
        }
    }

    /// The last free span that has room for `task` and ends from `not_before` to `until`.
    pub fn latest_slot(&self, task: &Task, not_before: Time, mut until: Time) -> Option<Span> {
        'search: loop {
            let mut slot = latest_gap(&self.lanes[task.resource], not_before, until, task.time)?;
            for lane in self.further_lanes(task) {
                let shared = latest_gap(lane, not_before, slot.1, task.time)?;
                if shared.1 != slot.1 {
                    until = shared.1;
                    continue 'search;
                }
                slot.0 = slot.0.max(shared.0);
            }
            return Some(slot);
        }
    }

    /// What must be free besides the task's own resource.
    fn further_lanes(&self, task: &Task) -> impl Iterator<Item = &[Busy]> {
        let oxygen: &[Busy] = if task.oxygen {
            &self.lanes[self.problem.routes.oxygen]
        } else {
            &[]
        };
        let lanes = [oxygen, self.problem.calendar.downtime(task.machine)];
        lanes.into_iter().filter(|lane| !lane.is_empty())
    }

    /// Whether a move from one task to the next at `time` would be part of a forbidden swap.
    pub fn is_swap(&self, from: &Task, onto: &Task, time: Time) -> bool {
        let leaving = |resource: usize| {
            let lane = &self.lanes[resource];
            let last = lane[..lane.partition_point(|busy| busy.start < time)].last()?;
            (last.end == time).then_some(last.onto)
        };
        let resources = (from.resource, onto.resource);
        !from.tower && self.problem.calendar.is_swap(resources, time, leaving)
    }

    /// Each resource's busy spans, with everything before `time` closed.
    pub fn since(&self, time: Time) -> Vec<Vec<Busy>> {
        let trim = |lane: &Vec<Busy>| {
            let rest = &lane[lane.partition_point(|busy| busy.end <= time)..];
            let opens = rest.first().map_or(time, |busy| busy.start.min(time));
            let past = (opens > 0).then_some(Busy::closed((0, opens)));
            past.into_iter().chain(rest.iter().copied()).collect()
        };
        self.lanes.iter().map(trim).collect()
    }

    /// Consecutive holds of one resource make one span, which keeps the lanes short.
    fn for_each_span(&mut self, visits: &[Visit], mut apply: impl FnMut(&mut Vec<Busy>, Busy)) {
        let problem = self.problem;
        let mut open: Option<(usize, Busy)> = None;
        for ((task, start, end), next) in holds(problem, visits).zip(&visits[1..]) {
            if task.oxygen {
                apply(
                    &mut self.lanes[problem.routes.oxygen],
                    Busy::closed((start, end)),
                );
            }
            let onto = if task.tower {
                NOWHERE
            } else {
                problem.task(next.task).resource
            };
            match &mut open {
                Some((lane, span)) if *lane == task.resource && span.end == start => {
                    (span.end, span.onto) = (end, onto);
                }
                _ => {
                    let busy = Busy { start, end, onto };
                    if let Some((lane, span)) = open.replace((task.resource, busy)) {
                        apply(&mut self.lanes[lane], span);
                    }
                }
            }
        }
        if let Some((lane, span)) = open {
            apply(&mut self.lanes[lane], span);
        }
    }
}

fn earliest_gap(lane: &[Busy], mut from: Time, length: Time) -> Span {
    for busy in &lane[lane.partition_point(|busy| busy.end <= from)..] {
        if from + length <= busy.start {
            return (from, busy.start);
        }
        from = busy.end;
    }
    (from, FOREVER)
}

fn latest_gap(lane: &[Busy], not_before: Time, mut until: Time, length: Time) -> Option<Span> {
    let earlier = &lane[..lane.partition_point(|busy| busy.start < until)];
    for busy in earlier.iter().rev() {
        if until < not_before {
            return None;
        }
        if busy.end + length <= until {
            return Some((busy.end, until));
        }
        until = busy.start;
    }
    (until >= not_before).then_some((-FOREVER, until))
}
