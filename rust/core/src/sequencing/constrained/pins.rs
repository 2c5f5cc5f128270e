//! What no sequence may break: boundary coils, links, ranks and the coils that must run.

use super::model::Model;
use crate::sequencing::Problem;

/// Nodes are the coils and then the depot, to which the boundary coils are linked.
pub(super) struct Pins {
    next: Vec<Option<usize>>,
    previous: Vec<Option<usize>>,
    ranks: Vec<Option<usize>>,
    pub must_run: Vec<bool>,
}

impl Pins {
    pub fn new(problem: &Problem, model: &Model) -> Self {
        let depot = problem.size();
        let required = model.skip_cost.iter().map(|&cost| cost == f64::INFINITY);
        let mut pins = Self {
            next: vec![None; depot + 1],
            previous: vec![None; depot + 1],
            ranks: model.ranks.iter().copied().chain([None]).collect(),
            must_run: required.chain([true]).collect(),
        };
        let links = (model.links.iter().copied())
            .chain(problem.start.map(|start| (depot, start)))
            .chain(problem.end.map(|end| (end, depot)));
        for (first, second) in links {
            (pins.next[first], pins.previous[second]) = (Some(second), Some(first));
            (pins.must_run[first], pins.must_run[second]) = (true, true);
        }
        pins
    }

    fn depot(&self) -> usize {
        self.next.len() - 1
    }

    pub fn is_tied(&self, coil: usize) -> bool {
        self.next[coil].is_some() || self.previous[coil].is_some()
    }

    /// Whether `to` may come right after `from`.
    #[inline]
    pub fn allow(&self, from: usize, to: usize) -> bool {
        from != to
            && self.next[from].is_none_or(|next| next == to)
            && self.previous[to].is_none_or(|previous| previous == from)
            && !self.outranks(from, to)
    }

    /// Whether `coil` may not run before `other`, by their ranks.
    #[inline]
    pub fn outranks(&self, coil: usize, other: usize) -> bool {
        self.ranks[other].is_some() && self.ranks[coil] > self.ranks[other]
    }

    /// Whether a sequence of distinct coils keeps the pins.
    pub fn hold_in(&self, sequence: &[usize]) -> bool {
        let depot = [self.depot()];
        let tour = || depot.iter().chain(sequence).chain(&depot);
        let required = self.must_run.iter().filter(|&&must| must).count() - 1;
        tour().zip(tour().skip(1)).all(|(&a, &b)| self.allow(a, b))
            && tour().filter_map(|&coil| self.ranks[coil]).is_sorted()
            && sequence.iter().filter(|&&coil| self.must_run[coil]).count() == required
    }

    /// The sequence nearest to `order` that keeps the pins. It has every coil that must run, and
    /// such others of `order` as fit.
    pub fn enforce(&self, order: &[usize]) -> Vec<usize> {
        let depot = self.depot();
        let mut seen = vec![false; depot];
        let required = (0..depot).filter(|&coil| self.must_run[coil]);
        let mut last_rank = 0;
        let mut blocks = Vec::new();
        for head in order.iter().copied().chain(required) {
            let is_head = self.previous[head].is_none_or(|previous| previous == depot);
            if !is_head || std::mem::replace(&mut seen[head], true) {
                continue;
            }
            let follow = |&coil: &usize| self.next[coil].filter(|&next| next != depot);
            let coils: Vec<usize> = std::iter::successors(Some(head), follow).collect();
            let mut ranks = coils.iter().filter_map(|&coil| self.ranks[coil]);
            let first_rank = ranks.next().unwrap_or(last_rank);
            last_rank = ranks.next_back().unwrap_or(first_rank);
            let place = match (self.previous[head], self.next[coils[coils.len() - 1]]) {
                (Some(_), _) => 0,
                (None, None) => 1,
                (None, Some(_)) => 2,
            };
            blocks.push(((place, first_rank, last_rank), coils));
        }
        blocks.sort_by_key(|block| block.0);
        let sequence: Vec<usize> = blocks.into_iter().flat_map(|block| block.1).collect();
        if self.hold_in(&sequence) {
            return sequence;
        }
        let required: Vec<usize> = (sequence.into_iter())
            .filter(|&coil| self.must_run[coil])
            .collect();
        if required.is_empty() {
            return vec![0];
        }
        assert!(self.hold_in(&required), "the pins contradict each other");
        required
    }
}
