//! Lower bounds from the work that each group of resources must do, and from the earliest castings.

use super::orders::Target;
use super::problem::Charge;
use super::routes::Routes;
use super::{Cost, FOREVER, Time};

/// Each group takes a pass over all the work, and plants have about ten.
const MAX_GROUPS: usize = 64;

/// A step: it holds one of `resources` for `time`, with `head` before and `tail` after it.
struct Work {
    resources: u128,
    head: Time,
    time: Time,
    tail: Time,
}

/// What the targets cost if every charge is cast as early as it can be, with earliness free.
pub(super) fn lateness_bound(charges: &[Charge]) -> Cost {
    let (mut starts, mut total) = (Vec::<Time>::new(), 0);
    for charge in charges {
        let caster_free = charge
            .previous
            .map_or(0, |c| starts[c] + charges[c].spacing);
        let start = charge.head.max(caster_free);
        starts.push(start);
        for &target in &charge.order.targets {
            total += Target { early: 0, ..target }.cost(start, start + charge.casting);
        }
    }
    total
}

/// No schedule has a shorter makespan.
pub(super) fn workload_bound(routes: &Routes, charges: &[Charge], setup: Time) -> Time {
    let mut works = list_work(routes, charges, setup);
    works.sort_unstable_by_key(|work| -work.tail);
    let mut groups: Vec<u128> = Vec::new();
    for work in &works {
        if groups.len() < MAX_GROUPS && !groups.contains(&work.resources) {
            groups.push(work.resources);
        }
    }
    let casters = charges.iter().map(|charge| charge.head + charge.tail);
    let upstream = groups.iter().map(|&group| group_bound(&works, group));
    casters.chain(upstream).max().unwrap_or(0)
}

/// All the work with at least a given tail must be over that long before the end.
fn group_bound(works: &[Work], group: u128) -> Time {
    let size = Time::from(group.count_ones());
    let (mut head, mut total, mut bound) = (FOREVER, 0, 0);
    for work in works.iter().filter(|work| work.resources & !group == 0) {
        head = head.min(work.head);
        total += work.time;
        bound = bound.max(head + total / size + work.tail);
    }
    bound
}

fn list_work(routes: &Routes, charges: &[Charge], setup: Time) -> Vec<Work> {
    let mut works = Vec::new();
    for charge in charges {
        // Each cast counts with a setup, which the last of a caster does not need.
        let casters = charge.castings.iter().map(|&task| &routes.tasks[task]);
        works.push(Work {
            resources: casters.fold(0, |set, task| set | 1 << task.resource),
            head: charge.head,
            time: charge.spacing,
            tail: -setup,
        });
        let (ways, mut tail) = (&charge.order.ways, charge.tail);
        for step in (0..routes.stages[ways[0].0].len() - 1).rev() {
            let tasks = || {
                let stages = ways.iter().map(|way| &routes.stages[way.0][step]);
                stages.flat_map(|stage| &routes.tasks[stage.tasks.clone()])
            };
            let head = tasks().map(|task| task.head).min().unwrap_or(0);
            let time = tasks().map(|task| task.time).min().unwrap_or(0);
            let machines = tasks().fold(0, |set, task| set | 1 << task.resource);
            let oxygen = (tasks().any(|task| task.oxygen)).then_some(1 << routes.oxygen);
            works.extend(oxygen.into_iter().chain([machines]).map(|resources| Work {
                resources,
                head,
                time,
                tail,
            }));
            tail += time;
        }
    }
    works
}
