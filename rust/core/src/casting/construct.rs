//! First schedules for an undated plant with towers.

use std::collections::BinaryHeap;

use super::problem::Problem;
use super::router::{Request, Router};
use super::schedule::{Schedule, Visit};
use super::timetable::Timetable;
use super::{ANY_COST, FOREVER, Time};
use crate::control::Control;
use crate::random::Rng;

/// In casting times. When the plant cannot keep up with the casters, the gaps further than this
/// after the earliest arrival so far are all too small, and searching them only takes time.
const BACKLOG: f64 = 4.0;

/// Fixes the castings at full speed and routes the charges to them, the last first. Where
/// towers take up the waiting without limit this nearly always succeeds; else it seldom does.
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
    let mut frontier = FOREVER;
    let backlog = (BACKLOG * problem.pace()) as Time;
    while let Some((mut casting_start, charge)) = due.pop() {
        if control.should_stop() {
            return None;
        }
        if charges[charge].ends_cast {
            casting_start = casting_start.min(frontier + backlog / 2);
        }
        let request = Request {
            charge,
            casting: Visit {
                task: charges[charge].castings[0],
                start: casting_start,
            },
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
