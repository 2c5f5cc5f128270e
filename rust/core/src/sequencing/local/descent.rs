//! Descent by Lin–Kernighan chains of segment swaps and reversals, priced exactly in both directions.

use std::collections::VecDeque;

use super::candidates::{Candidate, Candidates};
use super::path::{Move, Path};
use super::tour::Tour;
use crate::control::Control;
use crate::sequencing::model::Model;

/// Steps in a chain. Longer ones seldom close with a gain.
pub(super) const LONGEST_CHAIN: usize = 6;
/// The steps that are followed up at the start of a chain. Further on, only the best one is.
const BREADTH: usize = 2;
const WORK_BETWEEN_CLOCK_READINGS: u64 = 500_000;

pub(super) struct Descent<'a> {
    pub tour: Tour<'a>,
    pub candidates: Candidates,
    work: u64,
    /// Smaller gains may be rounding errors, on which a descent could circle for ever.
    pub least_gain: f64,
    waiting: VecDeque<usize>,
    is_waiting: Vec<bool>,
    wide_list: Vec<Candidate>,
}

/// A next step of a chain.
#[derive(Clone, Copy)]
struct Step {
    step: Move,
    /// Weight removed less weight added, leaving out the arc that closes the tour.
    open_gain: f64,
}

/// The best next steps.
struct Choices {
    /// From best to worst.
    open: [Option<Step>; BREADTH],
    worst_open_gain: f64,
    /// The step after which closing the tour gains most, if any gains.
    closing: Option<Move>,
    closed_gain: f64,
    work: u64,
}

impl<'a> Descent<'a> {
    pub fn new(model: &'a Model, candidates: Candidates) -> Self {
        Self {
            tour: Tour::new(model),
            candidates,
            work: 0,
            least_gain: model.least_gain(),
            waiting: VecDeque::new(),
            is_waiting: vec![false; model.node_count()],
            wide_list: Vec::new(),
        }
    }

    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub fn work(&self) -> u64 {
        self.work + self.tour.work
    }

    /// Improves the tour until no node that it has touched yields a gain. Returns the change in
    /// weight. Unless `may_undo`, every move is committed.
    pub fn run(&mut self, may_undo: bool, control: &Control) -> f64 {
        let (mut change, mut next_reading) = (0.0, self.work() + WORK_BETWEEN_CLOCK_READINGS);
        loop {
            for node in self.tour.touched.drain(..) {
                if !std::mem::replace(&mut self.is_waiting[node], true) {
                    self.waiting.push_back(node);
                }
            }
            let Some(node) = self.waiting.pop_front() else {
                return change;
            };
            self.is_waiting[node] = false;
            change -= self.improve_from(node);
            if !may_undo {
                self.tour.commit();
            }
            if self.work() > next_reading {
                next_reading = self.work() + WORK_BETWEEN_CLOCK_READINGS;
                if control.should_stop() {
                    return change;
                }
            }
        }
    }

    /// Follows the chains that start by removing the arc out of `tail`. Returns the gain.
    fn improve_from(&mut self, tail: usize) -> f64 {
        self.tour.update_skew();
        let (model, head) = (self.tour.model, self.tour.next(tail));
        let weight_before = cfg!(debug_assertions).then(|| self.tour.total_weight());
        let removed = self.tour.before(head).forward;
        self.wide_list.clear();
        if removed == model.penalty() {
            // Any allowed arc is better than this one, however dear.
            let all =
                (0..self.tour.len()).filter(|&to| to != tail && model.weight(tail, to) < removed);
            (self.wide_list).extend(all.map(|to| Candidate::new(model, tail, to)));
            self.work += 3 * self.tour.len() as u64;
        }
        let Some(gain) = self.extend(&Path::new(&self.tour, head), head, removed, 0) else {
            return 0.0;
        };
        debug_assert!(weight_before.is_none_or(|before| {
            (before - gain - self.tour.total_weight()).abs() <= 1e-9 * model.penalty()
        }));
        gain
    }

    /// Makes the first chain from `path` that gains, and returns its gain.
    fn extend(&mut self, path: &Path, head: usize, gain: f64, depth: usize) -> Option<f64> {
        let choices = self.choices(path, head, gain);
        self.work += choices.work;
        self.wide_list.clear();
        if let Some(step) = choices.closing {
            let closed = path.after(&self.tour, step);
            self.tour.rearrange(closed.pieces());
            return Some(choices.closed_gain);
        }
        let breadth = if depth == 0 {
            BREADTH
        } else {
            usize::from(depth + 1 < LONGEST_CHAIN)
        };
        choices
            .open
            .iter()
            .take(breadth)
            .flatten()
            .find_map(|step| {
                self.extend(
                    &path.after(&self.tour, step.step),
                    head,
                    step.open_gain,
                    depth + 1,
                )
            })
    }

    fn choices(&self, path: &Path, head: usize, gain: f64) -> Choices {
        let tour = &self.tour;
        let least = self.least_gain;
        // A reversal is charged the most that it can cost, or the descent could circle.
        let reversing = |place| path.skew_from(tour, place) + tour.skew_error();
        let mut choices = Choices {
            open: [None; BREADTH],
            worst_open_gain: least,
            closing: None,
            closed_gain: least,
            work: 100,
        };
        let cheapest_entry = self.candidates.cheapest_into(head);
        let mut consider = |step: Move, open_gain: f64, new_tail: usize| {
            choices.work += 25;
            // The look-up is the dearest part of a step, as it seldom finds the matrix in the cache.
            if open_gain - cheapest_entry > choices.closed_gain {
                let closed_gain = open_gain - tour.model.weight(new_tail, head);
                if closed_gain > choices.closed_gain {
                    (choices.closing, choices.closed_gain) = (Some(step), closed_gain);
                }
            }
            if open_gain > choices.worst_open_gain {
                let is_worse =
                    |other: &Option<Step>| other.is_none_or(|other| other.open_gain < open_gain);
                let at = choices
                    .open
                    .iter()
                    .position(is_worse)
                    .unwrap_or(BREADTH - 1);
                choices.open[at..].rotate_right(1);
                choices.open[at] = Some(Step { step, open_gain });
                choices.worst_open_gain =
                    choices.open[BREADTH - 1].map_or(least, |step| step.open_gain);
            }
        };
        let firsts = match self.wide_list.is_empty() {
            true => self.candidates.of(path.tail(tour)),
            false => &self.wide_list,
        };
        for first in firsts.iter().take_while(|first| gain - first.to > least) {
            let place = path.place_of(tour, first.node);
            if let Some(cut) = path.gap_after(place) {
                let added = first.from + reversing(cut.to);
                consider(
                    Move::Flip(cut),
                    gain + cut.weights(tour).0 - added,
                    cut.to.node(tour),
                );
            }
            let Some(cut) = path.gap_before(place) else {
                continue;
            };
            // The rest of the path is now a cycle, to be run either way from where it is cut next.
            let opened = gain + cut.weights(tour).0;
            let forwards = opened - first.to;
            let backwards = opened - first.from - reversing(place);
            let seconds = self.candidates.of(cut.from.node(tour)).iter();
            for second in seconds.take_while(|second| forwards - second.to > least) {
                let entry = path.place_of(tour, second.node);
                if !path.precedes(place, entry) {
                    continue;
                }
                if let Some(gap) = path.gap_before(entry) {
                    let open_gain = forwards - second.to + gap.weights(tour).0;
                    consider(Move::Swap(cut, gap), open_gain, gap.from.node(tour));
                }
                if backwards - second.to > least
                    && let Some(gap) = path.gap_after(entry)
                {
                    let open_gain = backwards - second.to + gap.weights(tour).1;
                    consider(Move::FlipBoth(cut, gap), open_gain, gap.to.node(tour));
                }
            }
        }
        choices.work += choices.work / 2;
        choices
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;
    use crate::sequencing::Problem;

    #[test]
    fn a_descent_gains_what_it_says_and_can_be_undone() {
        let (mut rng, control) = (Rng::with_seed(0), Control::unlimited());
        for case in 0..300 {
            let (size, skew) = (rng.usize(4..30), [0.0, 0.1, 9.0][case % 3]);
            let mut costs = vec![f64::INFINITY; size * size];
            for (a, b) in (0..size).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let cost = 10.0 * rng.f64();
                costs[a * size + b] = cost;
                if skew == 0.0 || rng.u8(..10) > 0 {
                    costs[b * size + a] = cost + skew * rng.f64();
                }
            }
            let model = Model::new(&Problem::new(&costs, None, None), &control).unwrap();
            let nodes: Vec<usize> = (0..=size).collect();
            let arcs = (0..=size).flat_map(|a| (0..=size).map(move |b| (a, b)));
            let allowed = arcs.filter(|&(a, b)| model.cost(a, b).is_finite());
            let mut descent = Descent::new(&model, Candidates::new(&model, allowed));
            descent.tour.load(&nodes);
            descent.tour.touched.extend(&nodes);
            let weight = |tour: &[usize]| {
                let score = model.score(tour);
                score.cost + score.violations as f64 * model.penalty()
            };
            let change = descent.run(true, &control);
            let mut found = descent.tour.nodes();
            assert!((weight(&nodes) + change - weight(&found)).abs() < 1e-6);
            assert!(size < 10 || change < 0.0);
            found.sort_unstable();
            assert_eq!(found, nodes);
            descent.tour.undo();
            assert_eq!(descent.tour.nodes(), nodes);
        }
    }
}
