//! Which coils can open or close a feasible sequence, and which ones it cannot do without.

use super::{alike, pattern};
use crate::control::Control;
use crate::sequencing::Problem;
use crate::sequencing::campaigns::ONE_VIOLATION;
use crate::sequencing::exact::{self, Options};

/// A position takes a pass over the coils at most, so the clock is still read many times a second.
const POSITIONS_BETWEEN_CHECKS: usize = 64;

/// Every coil listed is proved to belong.
#[derive(Clone, Debug, Default)]
pub struct Leeway {
    /// Coils that open a feasible sequence, with the end coil kept and the start coil released.
    pub can_start: Vec<usize>,
    /// Coils that close one, with the start coil kept and the end coil released.
    pub can_end: Vec<usize>,
    /// Coils without which the rest of a feasible set has no feasible sequence.
    pub essential: Vec<usize>,
    /// Whether no other coil belongs in any of the lists.
    pub complete: bool,
}

/// `sequence` is the best known, with the boundary coils in place.
pub fn leeway(problem: &Problem, sequence: &[usize], control: &Control) -> Leeway {
    let size = problem.size();
    if size == 1 {
        return Leeway {
            can_start: vec![0],
            can_end: vec![0],
            essential: Vec::new(),
            complete: true,
        };
    }
    let part = |parts: u32| control.child(control.remaining().map(|time| time / parts));
    let (mut opens, mut closes) = (vec![false; size], vec![false; size]);
    let mut essential = Vec::new();
    let reversed: Vec<usize> = sequence.iter().rev().copied().collect();
    let finished = [
        mark_openers(
            |from, to| problem.allows(from, to),
            sequence,
            problem.end,
            &mut opens,
            &part(3),
        ),
        mark_openers(
            |from, to| problem.allows(to, from),
            &reversed,
            problem.start,
            &mut closes,
            &part(2),
        ),
        find_essential(problem, sequence, &mut essential, control),
    ];
    essential.sort_unstable();
    let marked = |marks: &[bool]| (0..size).filter(|&coil| marks[coil]).collect();
    Leeway {
        can_start: marked(&opens),
        can_end: marked(&closes),
        essential,
        complete: finished.iter().all(Option::is_some),
    }
}

/// A feasible sequence of a pattern, or Some(None) if there is none. None if `control` stops it.
fn decide(problem: &Problem, initial: &[usize], control: &Control) -> Option<Option<Vec<usize>>> {
    let options = Options {
        initial: Some(initial),
        cutoff: Some(ONE_VIOLATION),
        ..Options::default()
    };
    let outcome = exact::solve(problem, &options, control);
    match problem.score(&outcome.sequence).violations {
        0 => Some(Some(outcome.sequence)),
        _ => (outcome.min_violations > 0 || !control.should_stop()).then_some(None),
    }
}

/// Asks again and again for a sequence that opens with a coil not yet marked.
fn mark_openers(
    allows: impl Fn(usize, usize) -> bool,
    sequence: &[usize],
    end: Option<usize>,
    opens: &mut [bool],
    control: &Control,
) -> Option<()> {
    let dummy = sequence.len();
    let mut path = sequence.to_vec();
    loop {
        if path.windows(2).all(|pair| allows(pair[0], pair[1])) {
            mark_rotations(&allows, &mut path, end.is_some(), opens, control)?;
        }
        if (0..dummy).all(|coil| opens[coil] || Some(coil) == end) {
            return Some(());
        }
        let is_arc = |from: usize, to: usize| {
            to != dummy
                && if from == dummy {
                    !opens[to]
                } else {
                    allows(from, to)
                }
        };
        let costs = pattern(dummy + 1, is_arc, control)?;
        path.insert(0, dummy);
        match decide(&Problem::new(&costs, Some(dummy), end), &path, control)? {
            Some(found) => path = found[1..].to_vec(),
            None => return Some(()),
        }
    }
}

/// Marks the coils that come first when one stretch of a feasible path moves to the front.
fn mark_rotations(
    allows: impl Fn(usize, usize) -> bool,
    path: &mut [usize],
    end_is_fixed: bool,
    opens: &mut [bool],
    control: &Control,
) -> Option<()> {
    let movable = path.len() - usize::from(end_is_fixed);
    opens[path[0]] = true;
    loop {
        let lasts: Vec<usize> = (1..movable)
            .filter(|&last| allows(path[last], path[0]))
            .collect();
        let mut latest = None;
        for first in 1..movable {
            if first % POSITIONS_BETWEEN_CHECKS == 1 && control.should_stop() {
                return None;
            }
            let closes_gap = |&&last: &&usize| {
                last >= first
                    && path
                        .get(last + 1)
                        .is_none_or(|&next| allows(path[first - 1], next))
            };
            if !opens[path[first]]
                && let Some(&last) = lasts.iter().find(closes_gap)
            {
                opens[path[first]] = true;
                latest = Some((first, last));
            }
        }
        let Some((first, last)) = latest else {
            return Some(());
        };
        path[..=last].rotate_left(first);
    }
}

fn find_essential(
    problem: &Problem,
    sequence: &[usize],
    essential: &mut Vec<usize>,
    control: &Control,
) -> Option<()> {
    if problem.score(sequence).violations > 0 {
        return Some(());
    }
    let size = sequence.len() - 1;
    for class in alike(problem, control)? {
        let gap = sequence.iter().position(|coil| *coil == class[0])?;
        let rest = [&sequence[..gap], &sequence[gap + 1..]].concat();
        let allows = |from: usize, to: usize| problem.allows(rest[from], rest[to]);
        // Swapping the stretches on either side of the gap nearly always closes it.
        let swaps = |before: usize| {
            allows(before, gap)
                && (gap + 1..size)
                    .any(|after| allows(gap - 1, after) && allows(after - 1, before + 1))
        };
        if control.should_stop() {
            return None;
        }
        if gap == 0 || gap == size || allows(gap - 1, gap) || (0..gap - 1).any(swaps) {
            continue;
        }
        let costs = pattern(size, allows, control)?;
        let without = Problem::new(
            &costs,
            problem.start.map(|_| 0),
            problem.end.map(|_| size - 1),
        );
        if decide(&without, &(0..size).collect::<Vec<_>>(), control)?.is_none() {
            essential.extend(class);
        }
    }
    Some(())
}
