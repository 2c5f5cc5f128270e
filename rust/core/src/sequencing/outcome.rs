//! What every sequencing method returns.

use super::Score;

/// The state of a search after one iteration, or at one improvement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HistoryEntry {
    /// Iterations or search nodes so far.
    pub iteration: u64,
    /// Seconds since the search began.
    pub elapsed: f64,
    /// The best sequence so far.
    pub best: Score,
    /// Fewest violations among this iteration's sequences.
    pub min_violations: usize,
    /// Their mean violations.
    pub mean_violations: f64,
    /// Their most violations.
    pub max_violations: usize,
    /// How many of them are feasible.
    pub feasible_ants: usize,
}

impl HistoryEntry {
    /// The entry of a method that holds one sequence at a time.
    pub fn of_improvement(iteration: u64, elapsed: f64, best: Score) -> Self {
        Self {
            iteration,
            elapsed,
            best,
            min_violations: best.violations,
            mean_violations: best.violations as f64,
            max_violations: best.violations,
            feasible_ants: usize::from(best.violations == 0),
        }
    }
}

/// A sequence with what has been proved about it.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// Every coil once, boundary coils in place.
    pub sequence: Vec<usize>,
    /// What the method itself holds `sequence` to be worth, for a checker to compare. None if it
    /// was stopped before it had worked that out.
    pub score: Option<Score>,
    /// No sequence has fewer violations.
    pub min_violations: usize,
    /// The best sequence (fewest violations, then lowest cost) costs at least this.
    pub lower_bound: Option<f64>,
    /// Whether `sequence` is proved best.
    pub optimal: bool,
    /// Iterations or search nodes completed.
    pub iterations: u64,
    /// How the search went.
    pub history: Vec<HistoryEntry>,
}
