//! A lower bound on the makespan from the work that each group of resources must do.

use super::problem::Charge;
use super::routes::Routes;
use super::{FOREVER, Time};

/// Each group takes a pass over all the work, and plants have about ten.
const MAX_GROUPS: usize = 64;

/// A step: it holds one of `resources` for `time`, with `head` before and `tail` after it.
struct Work {
    resources: u128,
    head: Time,
    time: Time,
    tail: Time,
}

pub(super) fn workload_bound(routes: &Routes, charges: &[Charge]) -> Time {
    let mut works = list_work(routes, charges);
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

fn list_work(routes: &Routes, charges: &[Charge]) -> Vec<Work> {
    let mut works = Vec::new();
    for charge in charges {
        let mut tail = charge.tail;
        for stage in routes.stages[charge.route].iter().rev().skip(1) {
            let tasks = &routes.tasks[stage.tasks.clone()];
            let head = tasks.iter().map(|task| task.head).min().unwrap_or(0);
            let time = tasks.iter().map(|task| task.time).min().unwrap_or(0);
            let machines = tasks.iter().fold(0, |set, task| set | 1 << task.resource);
            let oxygen = tasks[0].oxygen.then_some(1 << routes.oxygen);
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
