//! The operations that have started, and the state in which they leave jobs and machines.

use super::hours::Hours;
use super::shop::{Placement, Rules};
use super::timetable::{Front, Timetable};
use crate::jobshop::problem::{Problem, Time};

/// The rule that an operation breaks if it keeps its machine and its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It is longer than any shift of its machines, wherever it starts.
    Length,
    /// Its machine can no longer run it.
    Machine,
    /// It lies outside its machine's working hours.
    Hours,
    /// Its job is released later.
    Release,
    /// The operation before it in its job has not ended.
    Job,
    /// The operation before it on its machine, or the setup after that, has not ended.
    Busy,
}

/// An operation that has started, but that the instance does not allow where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    /// The operation.
    pub operation: usize,
    /// What it breaks.
    pub cause: Cause,
}

/// Returns the started operations, the front after them, and each mode's earliest start if it is
/// the next on its machine.
pub(super) fn keep_started(
    problem: &Problem,
    rules: &Rules,
) -> Result<(Timetable, Front, Vec<Time>), Conflict> {
    let mut table = Timetable::blank(problem.operations());
    let mut front = Front::new(problem, &rules.release);
    let mut planned: Vec<_> = (rules.previous.iter().enumerate())
        .filter_map(|(operation, placement)| {
            let placement = (*placement)?;
            let on_machine = |&mode: &usize| problem.modes[mode].machine == placement.machine;
            Some((
                operation,
                placement,
                problem.modes_of(operation).find(on_machine),
            ))
        })
        .collect();
    planned.sort_by_key(|&(_, placement, mode)| {
        let takes_time = mode.is_none_or(|mode| problem.modes[mode].duration > 0);
        (placement.start, takes_time)
    });
    // The mode for which each machine is being set up, since the previous plan had it next.
    let mut prepared = vec![None; problem.machines];
    for (operation, placement, mode) in planned {
        if placement.start >= rules.now {
            if let Some(mode) = mode {
                prepared[placement.machine].get_or_insert(mode);
            }
            continue;
        }
        let conflict = |cause| Conflict { operation, cause };
        let mode = mode.ok_or(conflict(Cause::Machine))?;
        let (hours, duration) = (
            &rules.hours[placement.machine],
            problem.modes[mode].duration,
        );
        let Some(end) = end_in_place(hours, duration, placement.start, rules.slack) else {
            if rules.restart && is_cut(problem, rules, mode, placement) {
                continue;
            }
            return Err(conflict(Cause::Hours));
        };
        let (job, machine) = (problem.job_of[operation], placement.machine);
        let start = placement.start + rules.slack;
        let setup = front.last_modes[machine].map_or(0, |last| rules.setups.between(last, mode));
        if start < rules.release[job] {
            return Err(conflict(Cause::Release));
        } else if front.next[job] != operation || start < front.job_ends[job] {
            return Err(conflict(Cause::Job));
        } else if start < front.machine_ends[machine] + setup {
            return Err(conflict(Cause::Busy));
        }
        front.record(problem, job, mode, end);
        table.modes[operation] = mode;
        (table.starts[operation], table.ends[operation]) = (placement.start, end);
    }
    let openings = (0..problem.modes.len())
        .map(|mode| opening(problem, rules, &front, &prepared, mode))
        .collect();
    for job in (0..problem.jobs()).filter(|&job| front.next[job] <= problem.last_of(job)) {
        front.job_ends[job] = front.job_ends[job].max(rules.now);
    }
    (front.machine_ends.iter_mut()).for_each(|end| *end = rules.now.max(*end));
    front.last_modes.fill(None);
    Ok((table, front, openings))
}

/// The end of an operation that starts as placed, if its machine's hours allow that.
fn end_in_place(hours: &Hours, duration: Time, start: Time, slack: Time) -> Option<Time> {
    let margin = slack.min(duration / 2);
    let (start, duration) = (start + margin, duration - 2 * margin);
    let fit = hours
        .can_hold(duration)
        .then(|| hours.fit(start, duration))?;
    (fit.start == start).then_some(fit.end + margin)
}

/// Whether downtime is all that keeps the operation from its place.
fn is_cut(problem: &Problem, rules: &Rules, mode: usize, at: Placement) -> bool {
    let hours = Hours {
        shifts: rules.hours[at.machine].shifts.clone(),
        downtime: Vec::new(),
    };
    end_in_place(&hours, problem.modes[mode].duration, at.start, rules.slack).is_some()
}

/// A setup that the previous plan did not foresee cannot have begun before now.
fn opening(
    problem: &Problem,
    rules: &Rules,
    front: &Front,
    prepared: &[Option<usize>],
    mode: usize,
) -> Time {
    let (machine, setups) = (problem.modes[mode].machine, &rules.setups);
    let Some(last) = front.last_modes[machine] else {
        return rules.now;
    };
    let is_foreseen = prepared[machine].is_some_and(|p| setups.columns[p] == setups.columns[mode]);
    let free = front.machine_ends[machine];
    let begin = if is_foreseen {
        free
    } else {
        free.max(rules.now)
    };
    rules.now.max(begin + setups.between(last, mode))
}
