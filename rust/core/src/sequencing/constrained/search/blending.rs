//! Decides when the outcomes of runs are merged into the best one, and keeps them until then.

use crate::sequencing::constrained::model::Value;

/// Merging gets this share of the work of the runs.
const SHARE: f64 = 0.6;
/// More outcomes at once agree on too little.
const MOST_WAITING: usize = 2;

/// Makes one sequence from the best parts of several feasible ones.
pub(in crate::sequencing::constrained) trait Merge {
    fn is_ready(&self) -> bool;

    /// A sequence below `rival` if it finds one, and the work done.
    fn merge(&mut self, sequences: &[&[usize]], rival: Value) -> (Option<Vec<usize>>, u64);
}

pub(super) struct Blender<'a> {
    merger: Box<dyn Merge + 'a>,
    waiting: Vec<Vec<usize>>,
    credit: f64,
}

impl<'a> Blender<'a> {
    pub fn new(merger: Box<dyn Merge + 'a>) -> Self {
        Self {
            merger,
            waiting: Vec::new(),
            credit: 0.0,
        }
    }

    pub fn is_ready(&self) -> bool {
        self.merger.is_ready()
    }

    pub fn earn(&mut self, work: u64) {
        self.credit += SHARE * work as f64;
    }

    /// Takes in `other`, and returns a sequence that beats `best` if a merge is due and finds one.
    pub fn blend(
        &mut self,
        best: &(Vec<usize>, Value),
        other: &(Vec<usize>, Value),
    ) -> Option<Vec<usize>> {
        if !other.1.is_feasible() || other.0 == best.0 || !self.is_ready() {
            return None;
        }
        if self.waiting.len() == MOST_WAITING {
            self.waiting.remove(0);
        }
        self.waiting.push(other.0.clone());
        if self.credit <= 0.0 {
            return None;
        }
        let waiting = std::mem::take(&mut self.waiting);
        let all: Vec<&[usize]> = waiting.iter().chain([&best.0]).map(Vec::as_slice).collect();
        let (merged, work) = self.merger.merge(&all, best.1);
        self.credit -= work as f64;
        merged
    }

    /// Drops what waits, and makes the next merge due.
    pub fn begin_afresh(&mut self) {
        self.waiting.clear();
        self.credit = self.credit.max(1.0);
    }
}
