//! Descent by chains of segment swaps. Moving a short run of coils (or-opt) is one such swap.

use std::collections::VecDeque;

use super::candidates::Candidates;
use super::tour::{Swap, Tour};
use crate::control::Control;
use crate::sequencing::model::Model;

const LONGEST_CHAIN: usize = 6;

pub(super) struct Descent<'a> {
    pub tour: Tour<'a>,
    pub candidates: Candidates,
    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub work: u64,
    /// Smaller gains may be rounding errors, on which a descent could circle for ever.
    pub least_gain: f64,
    penalty: f64,
    waiting: VecDeque<usize>,
    is_waiting: Vec<bool>,
    wide_list: Vec<(usize, f64)>,
}

/// The best next step of a chain.
struct Step {
    swap: Swap,
    /// Weight removed less weight added, leaving out the arc that closes the tour.
    open_gain: f64,
    closed_gain: f64,
}

impl<'a> Descent<'a> {
    pub fn new(model: &'a Model, candidates: Candidates) -> Self {
        Self {
            tour: Tour::new(model),
            candidates,
            work: 0,
            least_gain: model.least_gain(),
            penalty: model.penalty(),
            waiting: VecDeque::new(),
            is_waiting: vec![false; model.node_count()],
            wide_list: Vec::new(),
        }
    }

    /// Has the next descent try to replace the arc out of this node.
    pub fn wake(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_waiting[node], true) {
            self.waiting.push_back(node);
        }
    }

    /// Improves the tour until no woken node yields a gain. Returns the change in weight.
    pub fn run(&mut self, control: &Control) -> f64 {
        const WORK_BETWEEN_CLOCK_READINGS: u64 = 500_000;
        let (mut change, mut next_reading) = (0.0, self.work + WORK_BETWEEN_CLOCK_READINGS);
        while let Some(node) = self.waiting.pop_front() {
            self.is_waiting[node] = false;
            change -= self.improve_from(node);
            if self.work > next_reading {
                next_reading = self.work + WORK_BETWEEN_CLOCK_READINGS;
                if control.should_stop() {
                    break;
                }
            }
        }
        change
    }

    /// Follows one chain that starts by removing the arc out of `tail`. Returns its gain.
    fn improve_from(&mut self, mut tail: usize) -> f64 {
        let head = self.tour.next(tail);
        let mark = self.tour.journal().len();
        let weight_before = cfg!(debug_assertions).then(|| self.tour.total_weight());
        let mut gain = self.tour.weight_into(head);
        self.wide_list.clear();
        if self.tour.is_violation_into(head) {
            // Any allowed arc is better than this one, however dear.
            let all = (0..self.tour.len()).map(|to| (to, self.tour.weight(tail, to)));
            self.wide_list
                .extend(all.filter(|&(to, weight)| to != tail && weight < self.penalty));
            self.work += 3 * self.tour.len() as u64;
        }
        for depth in 1..=LONGEST_CHAIN {
            let Some(step) = self.best_step(tail, head, gain, mark) else {
                break;
            };
            self.wide_list.clear();
            if step.closed_gain > self.least_gain {
                self.tour.apply(step.swap);
                for at in mark..self.tour.journal().len() {
                    self.tour.journal()[at]
                        .into_iter()
                        .for_each(|node| self.wake(node));
                }
                debug_assert!(weight_before.is_none_or(|before| {
                    (before - step.closed_gain - self.tour.total_weight()).abs()
                        <= 1e-9 * self.penalty
                }));
                return step.closed_gain;
            }
            if depth < LONGEST_CHAIN {
                self.tour.apply(step.swap);
                self.work += 60 + self.tour.len() as u64 / 3;
                (tail, gain) = (step.swap[2], step.open_gain);
            }
        }
        self.tour.undo_to(mark);
        0.0
    }

    fn best_step(&mut self, tail: usize, head: usize, gain: f64, mark: usize) -> Option<Step> {
        let tour = &self.tour;
        let chain = &tour.journal()[mark..];
        // An arc that the chain has added is not removed again.
        let is_settled = |node: usize| chain.iter().any(|swap| swap[0] == node || swap[1] == node);
        let first_choices = if self.wide_list.is_empty() {
            self.candidates.of(tail)
        } else {
            &self.wide_list
        };
        let (mut best, mut work): (Option<Step>, u64) = (None, 20);
        for &(after_b, first_cost) in first_choices {
            let b = tour.previous(after_b);
            if gain - first_cost <= self.least_gain {
                break;
            }
            if after_b == head || is_settled(b) {
                continue;
            }
            let gain = gain - first_cost + tour.weight_into(after_b);
            let reach = tour.distance(head, after_b);
            for &(after_c, second_cost) in self.candidates.of(b) {
                work += 8;
                if gain - second_cost <= self.least_gain {
                    break;
                }
                if tour.distance(head, after_c) <= reach {
                    continue;
                }
                let c = tour.previous(after_c);
                let open_gain = gain - second_cost + tour.weight_into(after_c);
                let closed_gain = open_gain - tour.weight(c, head);
                let is_better = match &best {
                    None => true,
                    Some(best) if best.closed_gain > self.least_gain => {
                        closed_gain > best.closed_gain
                    }
                    Some(best) => closed_gain > self.least_gain || open_gain > best.open_gain,
                };
                if is_better && !is_settled(c) {
                    best = Some(Step {
                        swap: [tail, b, c],
                        open_gain,
                        closed_gain,
                    });
                }
            }
        }
        self.work += work;
        best
    }
}
