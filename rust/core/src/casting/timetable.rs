//! When each resource is busy, for methods that place charges at fixed times.

use super::problem::Problem;
use super::routes::Task;
use super::schedule::{Visit, holds};
use super::{FOREVER, Time};

/// The half-open interval from the first time to the second.
pub(super) type Span = (Time, Time);

pub(super) struct Timetable<'a> {
    problem: &'a Problem,
    /// For each resource, its busy spans in order.
    lanes: Vec<Vec<Span>>,
}

impl<'a> Timetable<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let lanes = vec![Vec::new(); problem.routes.resource_count()];
        Self { problem, lanes }
    }

    /// Holds the visits of these charges and nothing else.
    pub fn fill<'v>(&mut self, charges: impl IntoIterator<Item = &'v Vec<Visit>>) {
        self.lanes.iter_mut().for_each(Vec::clear);
        for visits in charges {
            self.for_each_span(visits, |lane, span| lane.push(span));
        }
        self.lanes.iter_mut().for_each(|lane| lane.sort_unstable());
    }

    pub fn add(&mut self, visits: &[Visit]) {
        self.for_each_span(visits, |lane, span| {
            lane.insert(lane.partition_point(|busy| busy.0 < span.0), span);
        });
    }

    pub fn remove(&mut self, visits: &[Visit]) {
        self.for_each_span(visits, |lane, span| {
            let removed = lane.remove(lane.partition_point(|busy| busy.0 < span.0));
            debug_assert_eq!(removed, span);
        });
    }

    /// When the first resource is taken.
    pub fn start(&self) -> Time {
        let firsts = self.lanes.iter().filter_map(|lane| lane.first());
        firsts.map(|busy| busy.0).min().unwrap_or(FOREVER)
    }

    /// The first free span from `from` on in which `task` can hold its resources for `length`.
    pub fn earliest_slot(&self, task: &Task, length: Time, mut from: Time) -> Span {
        loop {
            let slot = earliest_gap(&self.lanes[task.resource], from, length);
            if !task.oxygen {
                return slot;
            }
            let shared = earliest_gap(&self.lanes[self.problem.routes.oxygen], slot.0, length);
            if shared.0 == slot.0 {
                return (slot.0, slot.1.min(shared.1));
            }
            from = shared.0;
        }
    }

    /// The last free span that has room for `task` and ends from `not_before` to `until`.
    pub fn latest_slot(&self, task: &Task, not_before: Time, mut until: Time) -> Option<Span> {
        let gap = |lane: usize, until| latest_gap(&self.lanes[lane], not_before, until, task.time);
        loop {
            let slot = gap(task.resource, until)?;
            if !task.oxygen {
                return Some(slot);
            }
            let shared = gap(self.problem.routes.oxygen, slot.1)?;
            if shared.1 == slot.1 {
                return Some((slot.0.max(shared.0), slot.1));
            }
            until = shared.1;
        }
    }

    /// Consecutive holds of one resource make one span, which keeps the lanes short.
    fn for_each_span(&mut self, visits: &[Visit], mut apply: impl FnMut(&mut Vec<Span>, Span)) {
        let mut open: Option<(usize, Span)> = None;
        for (task, start, end) in holds(self.problem, visits) {
            if task.oxygen {
                apply(&mut self.lanes[self.problem.routes.oxygen], (start, end));
            }
            match &mut open {
                Some((lane, span)) if *lane == task.resource && span.1 == start => span.1 = end,
                _ => {
                    if let Some((lane, span)) = open.replace((task.resource, (start, end))) {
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

fn earliest_gap(lane: &[Span], mut from: Time, length: Time) -> Span {
    for busy in &lane[lane.partition_point(|busy| busy.1 <= from)..] {
        if from + length <= busy.0 {
            return (from, busy.0);
        }
        from = busy.1;
    }
    (from, FOREVER)
}

fn latest_gap(lane: &[Span], not_before: Time, mut until: Time, length: Time) -> Option<Span> {
    let earlier = &lane[..lane.partition_point(|busy| busy.0 < until)];
    for busy in earlier.iter().rev() {
        if until < not_before {
            return None;
        }
        if busy.1 + length <= until {
            return Some((busy.1, until));
        }
        until = busy.0;
    }
    (until >= not_before).then_some((-FOREVER, until))
}
