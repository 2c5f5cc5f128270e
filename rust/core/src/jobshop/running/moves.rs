//! Random moves. Each keeps every job in order, so that any move gives a schedule.

use super::schedule::{Edit, Schedule};
use crate::random::Rng;

/// The share of moves that take an operation on which the objective waits. Moving the others
/// gains nothing at once, but makes room.
const CRITICAL_SHARE: f32 = 0.6;
/// Of the moves of an operation with a choice of machines, the share that take another.
const MACHINE_SHARE: f32 = 0.55;
/// Of those, the share that send an operation of the new machine away, since machines are full.
const EXCHANGE_SHARE: f32 = 0.4;
/// The chance that a shift passes one more operation. Far shifts seldom pay.
const FURTHER: f32 = 0.4;
/// Where changes have a price, the share of moves that only hold operations or let them go.
const HOLD_SHARE: f32 = 0.15;

/// Lists the operations whose end decides that of a job which costs something.
pub(super) fn list_critical(schedule: &Schedule, marks: &mut Vec<bool>, critical: &mut Vec<usize>) {
    let (shop, nodes) = (schedule.shop, &schedule.nodes);
    let makespan = schedule.job_ends.iter().copied().max().unwrap_or(0);
    marks.clear();
    marks.resize(nodes.len(), false);
    critical.clear();
    for &operation in schedule.order.iter().rev() {
        let node = &nodes[operation];
        let job = shop.problem.job_of[operation];
        let costs = (node.job_next == schedule.none
            && shop.urgency(job, node.times.end, makespan) > 0.0)
            || (shop.prices_changes() && shop.changes(operation, node.mode, node.times.start) > 0);
        if marks[operation] || costs {
            critical.push(operation);
            let (in_job, on_machine) = (node.job_previous, node.machine_previous);
            marks[in_job] |= nodes[in_job].times.end == node.times.ready;
            marks[on_machine] |= nodes[on_machine].times.end + node.setup == node.times.ready;
        }
    }
}

/// Edits the schedule at random. Returns false if the move drawn is not possible.
pub(super) fn make_move(schedule: &mut Schedule, critical: &[usize], rng: &mut Rng) -> bool {
    let shop = schedule.shop;
    let operation = if !critical.is_empty() && rng.f32() < CRITICAL_SHARE {
        critical[rng.usize(..critical.len())]
    } else {
        shop.any_free(rng)
    };
    let mut edit = schedule.place_of(operation);
    if shop.prices_changes() {
        if rng.f32() < HOLD_SHARE {
            return turn_holds(schedule, edit, rng);
        }
        edit.held = rng.bool();
    }
    if shop.choices[operation].len() > 1 && rng.f32() < MACHINE_SHARE {
        change_machine(schedule, edit, rng);
        return true;
    }
    let earlier = rng.bool();
    let step = |other: usize| {
        let node = &schedule.nodes[other];
        Some(if earlier {
            node.machine_previous
        } else {
            node.machine_next
        })
        .filter(|&next| next != schedule.none)
    };
    let Some(mut passed) = step(operation) else {
        return false;
    };
    while let Some(next) = step(passed).filter(|_| rng.f32() < FURTHER) {
        passed = next;
    }
    edit.rank = schedule.nodes[passed].rank;
    carry(schedule, edit);
    true
}

/// Holds an operation or lets it go, and perhaps the following ones of its job or machine too.
fn turn_holds(schedule: &mut Schedule, first: Edit, rng: &mut Rng) -> bool {
    let (held, along_job) = (!first.held, rng.bool());
    let mut operation = first.operation;
    loop {
        let edit = schedule.place_of(operation);
        schedule.edit(Edit { held, ..edit });
        let node = &schedule.nodes[operation];
        operation = if along_job {
            node.job_next
        } else {
            node.machine_next
        };
        if operation == schedule.none || rng.f32() < FURTHER {
            return true;
        }
    }
}

fn change_machine(schedule: &mut Schedule, mut edit: Edit, rng: &mut Rng) {
    let (operation, old) = (edit.operation, schedule.nodes[edit.operation]);
    edit.mode = other_mode(schedule, operation, rng);
    edit.rank = nearby_rank(schedule, operation, rng);
    carry(schedule, edit);
    if rng.f32() >= EXCHANGE_SHARE {
        return;
    }
    let (shop, node) = (schedule.shop, &schedule.nodes[operation]);
    let rival = if rng.bool() {
        node.machine_previous
    } else {
        node.machine_next
    };
    if rival != schedule.none && shop.choices[rival].len() > 1 {
        let mut modes = shop.choices[rival].iter().copied();
        let vacated = modes.find(|&mode| shop.problem.modes[mode].machine == old.machine);
        let mut edit = schedule.place_of(rival);
        if let Some(mode) = vacated.filter(|_| rng.f32() >= FURTHER) {
            let (low, high) = free_ranks(schedule, rival);
            (edit.mode, edit.rank) = (mode, old.rank.clamp(low, high));
        } else {
            edit.mode = other_mode(schedule, rival, rng);
            edit.rank = nearby_rank(schedule, rival, rng);
        }
        carry(schedule, edit);
    }
}

fn other_mode(schedule: &Schedule, operation: usize, rng: &mut Rng) -> usize {
    let choices = &schedule.shop.choices[operation];
    let mode = choices[rng.usize(1..choices.len())];
    if mode == schedule.nodes[operation].mode {
        choices[0]
    } else {
        mode
    }
}

/// The ranks that `operation` can take while the rest of its job stays.
fn free_ranks(schedule: &Schedule, operation: usize) -> (usize, usize) {
    let node = &schedule.nodes[operation];
    let rank_of = |other: usize| (other != schedule.none).then(|| schedule.nodes[other].rank);
    (
        rank_of(node.job_previous).map_or(0, |rank| rank + 1),
        rank_of(node.job_next).unwrap_or(schedule.order.len()) - 1,
    )
}

/// A rank between the job's neighbours, as often as not within a few operations of each machine.
fn nearby_rank(schedule: &Schedule, operation: usize, rng: &mut Rng) -> usize {
    let (low, high) = free_ranks(schedule, operation);
    let (rank, reach) = (
        schedule.nodes[operation].rank,
        schedule.shop.problem.machines,
    );
    if rng.bool() {
        rng.usize(low..=high)
    } else {
        rng.usize(rank.saturating_sub(reach).max(low)..=(rank + reach).min(high))
    }
}

/// Makes `edit`, and takes along the operations of the job that lie in its way.
fn carry(schedule: &mut Schedule, edit: Edit) {
    let is_in_the_way = |schedule: &Schedule, other: usize, earlier: bool| {
        let rank = schedule.nodes[other].rank;
        other != schedule.none
            && if earlier {
                rank >= edit.rank
            } else {
                rank <= edit.rank
            }
    };
    let earlier = edit.rank < schedule.nodes[edit.operation].rank;
    // Each goes to the same rank and pushes back those before it, so the nearest goes first.
    // The job is out of order only until the last has moved.
    let mut next = edit;
    loop {
        schedule.edit(next);
        let node = &schedule.nodes[next.operation];
        let other = if earlier {
            node.job_previous
        } else {
            node.job_next
        };
        if !is_in_the_way(schedule, other, earlier) {
            return;
        }
        next = Edit {
            rank: edit.rank,
            ..schedule.place_of(other)
        };
    }
}
