//! Interval Reconstruction: Algorithms 3 and 4 of Álvarez-Gil et al. (2022).

use std::ops::Range;

use super::choice::Chooser;
use super::{Pacer, Setting};
use crate::random::Rng;
use crate::sequencing::Score;
use crate::sequencing::graph::Set;

/// A saving below this share of the windows' cost may be rounding alone.
const ROUNDING: f64 = 1e-12;

/// Positions that are emptied and refilled, with the coils that stay on either side.
struct Window {
    span: Range<usize>,
    before: Option<usize>,
    after: Option<usize>,
}

pub(super) struct Reconstructor<'a, const W: usize> {
    setting: &'a Setting<'a, W>,
    chooser: Chooser,
    pacer: Pacer<'a>,
    /// Positions of the coils that a forbidden transition leaves.
    violations: Vec<usize>,
    refills: [Vec<usize>; 2],
}

impl<'a, const W: usize> Reconstructor<'a, W> {
    pub fn new(setting: &'a Setting<'a, W>) -> Self {
        Self {
            setting,
            chooser: Chooser::new(setting.problem.size()),
            pacer: setting.pacer(),
            violations: Vec::new(),
            refills: Default::default(),
        }
    }

    /// Makes at most one improvement, and says whether it did.
    pub fn improve(&mut self, sequence: &mut Vec<usize>, rng: &mut Rng) -> bool {
        self.try_improving(sequence, rng).is_some()
    }

    fn try_improving(&mut self, sequence: &mut Vec<usize>, rng: &mut Rng) -> Option<()> {
        let (problem, tries) = (self.setting.problem, self.setting.params.windows);
        let movable = usize::from(problem.start.is_some())
            ..sequence.len() - usize::from(problem.end.is_some());
        if movable.len() < 2 {
            return None;
        }
        let arcs = 0..sequence.len() - 1;
        self.violations.clear();
        (self.violations)
            .extend((arcs.clone()).filter(|&at| !problem.allows(sequence[at], sequence[at + 1])));
        for _ in 0..tries.improvement_tries {
            let target = rng.choice(&self.violations).copied();
            let target = target.unwrap_or_else(|| rng.usize(arcs.clone()));
            let windows = self.select_windows(sequence, movable.clone(), target, rng);
            let mut old = Score::default();
            let mut bag = Set::EMPTY;
            for window in &windows {
                let mut last = window.before;
                for &coil in &sequence[window.span.clone()] {
                    self.add(&mut old, last.replace(coil), Some(coil));
                    bag.insert(coil);
                }
                self.add(&mut old, last, window.after);
            }
            let bar = Score {
                cost: old.cost * (1.0 - ROUNDING),
                ..old
            };
            for _ in 0..tries.reconstruction_tries {
                if let Some(new) = self.refill(&windows, bag, bar, rng)? {
                    self.apply(sequence, &windows, old, new);
                    return Some(());
                }
            }
        }
        None
    }

    /// A window around the arc that leaves position `target`, and another elsewhere. A coil stays
    /// between them. Where there is no room for that, there is one window.
    fn select_windows(
        &self,
        sequence: &[usize],
        movable: Range<usize>,
        target: usize,
        rng: &mut Rng,
    ) -> Vec<Window> {
        let limits = self.setting.params.windows;
        let mut length = || rng.usize(limits.min_len..=limits.max_len);
        let (first_len, second_len) = (length(), length());
        let core = target.max(movable.start)..(target + 2).min(movable.end);
        let first_len = first_len.clamp(core.len(), movable.len());
        let lowest = core.end.saturating_sub(first_len).max(movable.start);
        let begin = rng.usize(lowest..=core.start.min(movable.end - first_len));
        let first = begin..begin + first_len;

        // A side with `room` coils has `room - length` places for the second window.
        let (left, right) = (first.start - movable.start, movable.end - first.end);
        let second = left.max(right).checked_sub(1).map(|longest| {
            let length = second_len.min(longest);
            let on_left = left.saturating_sub(length);
            let place = rng.usize(..on_left + right.saturating_sub(length));
            let begin = match place.checked_sub(on_left) {
                None => movable.start + place,
                Some(place) => first.end + 1 + place,
            };
            begin..begin + length
        });
        let window = |span: Range<usize>| Window {
            before: span.start.checked_sub(1).map(|at| sequence[at]),
            after: sequence.get(span.end).copied(),
            span,
        };
        let mut windows: Vec<_> = second.into_iter().chain([first]).map(window).collect();
        windows.sort_by_key(|window| window.span.start);
        windows
    }

    /// One try. Gives the score of the refilled windows if it is below `bar`; the outer None means
    /// that the search must stop.
    fn refill(
        &mut self,
        windows: &[Window],
        mut bag: Set<W>,
        bar: Score,
        rng: &mut Rng,
    ) -> Option<Option<Score>> {
        let setting = self.setting;
        let blind = !self.violations.is_empty();
        let mut score = Score::default();
        let mut lasts = [windows[0].before, windows[windows.len() - 1].before];
        self.refills.iter_mut().for_each(Vec::clear);
        while !bag.is_empty() {
            self.pacer.step()?;
            let side = usize::from(rng.bool()) & (windows.len() - 1);
            let adjacent = lasts[side].map_or(bag, |last| setting.graph.successors[last] & bag);
            let coil = match lasts[side] {
                _ if adjacent.is_empty() => self.chooser.uniform(&bag, rng),
                Some(last) if !blind => {
                    let costs = setting.problem.row(last);
                    (self.chooser).proportional(&adjacent, rng, |coil| setting.inverse(costs[coil]))
                }
                _ => self.chooser.uniform(&adjacent, rng),
            };
            self.add(&mut score, lasts[side].replace(coil), Some(coil));
            // The score only grows, so this try is already lost.
            if score >= bar {
                return Some(None);
            }
            bag.remove(coil);
            self.refills[side].push(coil);
        }
        for (window, last) in windows.iter().zip(lasts) {
            self.add(&mut score, last, window.after);
        }
        Some((score < bar).then_some(score))
    }

    #[inline]
    fn add(&self, score: &mut Score, from: Option<usize>, to: Option<usize>) {
        if let (Some(from), Some(to)) = (from, to) {
            match self.setting.problem.cost(from, to) {
                f64::INFINITY => score.violations += 1,
                cost => score.cost += cost,
            }
        }
    }

    fn apply(&self, sequence: &mut Vec<usize>, windows: &[Window], old: Score, new: Score) {
        let before = cfg!(debug_assertions).then(|| self.setting.problem.score(sequence));
        for (window, refill) in windows.iter().zip(&self.refills).rev() {
            sequence.splice(window.span.clone(), refill.iter().copied());
        }
        if let Some(before) = before {
            let after = self.setting.problem.score(sequence);
            let error = (after.cost - new.cost) - (before.cost - old.cost);
            assert_eq!(
                after.violations - new.violations,
                before.violations - old.violations
            );
            assert!(error.abs() <= 1e-9 * (before.cost + after.cost));
        }
    }
}
