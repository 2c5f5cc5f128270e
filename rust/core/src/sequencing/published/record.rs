//! The best sequence of a search, its history, and when it is over.

use super::{Limits, MAIN_STREAM};
use crate::control::{Control, Progress};
use crate::random::stream;
use crate::sequencing::{HistoryEntry, Outcome, Problem, Score};

/// The history holds every iteration up to this one. Later it thins out, since a small instance
/// runs millions of iterations and handing them all over would break the time limit.
const FULL_HISTORY: u64 = 10_000;
/// Entries kept between one power of two iterations and the next, after that: enough to draw.
const ENTRIES_PER_DOUBLING: u64 = 512;

/// The violations among the sequences of one iteration.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    count: usize,
    least: usize,
    most: usize,
    sum: usize,
    feasible: usize,
}

impl Tally {
    pub fn of(score: Score) -> Self {
        let mut tally = Self::default();
        tally.add(score);
        tally
    }

    pub fn add(&mut self, Score { violations, .. }: Score) {
        self.least = if self.count == 0 {
            violations
        } else {
            self.least.min(violations)
        };
        self.most = self.most.max(violations);
        self.sum += violations;
        self.feasible += usize::from(violations == 0);
        self.count += 1;
    }
}

pub(super) struct Record<'a> {
    problem: &'a Problem<'a>,
    limits: Limits,
    control: &'a Control<'a>,
    best: Option<(Score, Vec<usize>)>,
    /// Returned if the search stops before it has any sequence of its own.
    pub stand_in: Option<Vec<usize>>,
    iterations: u64,
    history: Vec<HistoryEntry>,
    /// Whether the last entry stays only for as long as it is the last.
    provisional: bool,
}

impl<'a> Record<'a> {
    pub fn new(
        problem: &'a Problem,
        limits: Limits,
        initial: Option<Vec<usize>>,
        control: &'a Control,
    ) -> Self {
        Self {
            problem,
            limits,
            control,
            best: initial.map(|sequence| (problem.score(&sequence), sequence)),
            stand_in: None,
            iterations: 0,
            history: Vec::new(),
            provisional: false,
        }
    }

    pub fn best(&self) -> Option<(Score, &[usize])> {
        (self.best.as_ref()).map(|(score, sequence)| (*score, &sequence[..]))
    }

    pub fn offer(&mut self, score: Score, sequence: &[usize]) {
        if self.best().is_none_or(|(best, _)| score < best) {
            self.best = Some((score, sequence.to_vec()));
        }
    }

    /// Call it after offering the iteration's best sequence.
    pub fn end_iteration(&mut self, tally: Tally) {
        let (best, _) = self.best().expect("a sequence has been offered");
        self.iterations += 1;
        let improved = self.history.last().is_none_or(|last| best < last.best);
        if self.provisional {
            self.history.pop();
        }
        let stride = ((1 << self.iterations.ilog2()) / ENTRIES_PER_DOUBLING).max(1);
        self.provisional =
            self.iterations > FULL_HISTORY && !improved && !self.iterations.is_multiple_of(stride);
        self.history.push(HistoryEntry {
            iteration: self.iterations,
            elapsed: self.control.elapsed().as_secs_f64(),
            best,
            min_violations: tally.least,
            mean_violations: tally.sum as f64 / tally.count as f64,
            max_violations: tally.most,
            feasible_ants: tally.feasible,
        });
        self.control.report(Progress {
            iteration: self.iterations,
            best: Some(best.cost),
            violations: best.violations,
            lower_bound: None,
        });
    }

    pub fn is_finished(&self) -> bool {
        self.is_proved() || Some(self.iterations) == self.limits.iterations
    }

    /// These methods prove nothing, unless the best sequence is free of cost or is the only one.
    fn is_proved(&self) -> bool {
        let boundary = self.problem.start.iter().chain(&self.problem.end).count();
        (self.best()).is_some_and(|(score, sequence)| {
            score == Score::default() || sequence.len() <= boundary + 1
        })
    }

    pub fn into_outcome(mut self) -> Outcome {
        if self.best.is_none() {
            let sequence = self.stand_in.take().unwrap_or_else(|| self.any_sequence());
            self.offer(self.problem.score(&sequence), &sequence);
        }
        let optimal = self.is_proved();
        let (score, sequence) = self.best.expect("a sequence has been offered");
        Outcome {
            sequence,
            score: Some(score),
            min_violations: if optimal { score.violations } else { 0 },
            lower_bound: optimal.then_some(score.cost),
            optimal,
            iterations: self.iterations,
            history: self.history,
        }
    }

    fn any_sequence(&self) -> Vec<usize> {
        let Problem { start, end, .. } = *self.problem;
        let mut sequence: Vec<_> = (0..self.problem.size()).collect();
        stream(self.limits.seed, MAIN_STREAM).shuffle(&mut sequence);
        sequence.sort_by_key(|&coil| (Some(coil) != start, Some(coil) == end));
        sequence
    }
}
