//! Improves a route around the coils that have new neighbours, until no move there helps.
//!
//! A move is only priced in full if its arcs gain, or lose less than the constraints might gain.

use super::lateness::Hastener;
use super::moves;
use super::neighbours::Neighbours;
use super::route::{Move, Piece};
use super::state::{State, WORK_PER_PRICE};
use crate::sequencing::constrained::day::Day;

/// A stretch of up to this many coils is tried elsewhere even if its gap closes with a poor arc.
const SHORT_STRETCH: usize = 3;
/// In the units of the simplex's work.
const WORK_PER_LOOK: u64 = 8;
/// The arcs of a move may lose this share of a typical step, if the constraints can gain as much.
const SLACK: f64 = 0.03;
/// The stretch after a coil, of up to so many coils, is tried at every cut within reach, and may
/// lose this many slacks more.
const FURTHER_SLACK: f64 = 4.0;
const MOVED_STRETCH: usize = 2;
const REACH: usize = 60;

pub(super) struct Descent<'a> {
    day: &'a Day<'a>,
    waiting: Vec<usize>,
    is_waiting: Vec<bool>,
    change: Move,
    hastener: Option<Hastener<'a>>,
    pub work: u64,
}

impl<'a> Descent<'a> {
    pub fn new(day: &'a Day) -> Self {
        Self {
            day,
            waiting: Vec::new(),
            is_waiting: vec![false; day.depot + 1],
            change: Move::default(),
            hastener: Hastener::new(day),
            work: 0,
        }
    }

    /// Whoever changes the route wakes a coil.
    pub fn wake(&mut self, coil: usize) {
        if let Some(hastener) = &mut self.hastener {
            hastener.is_stale = true;
        }
        if !std::mem::replace(&mut self.is_waiting[coil], true) {
            self.waiting.push(coil);
        }
    }

    pub fn forget(&mut self) {
        self.waiting
            .drain(..)
            .for_each(|coil| self.is_waiting[coil] = false);
    }

    /// The coil that was woken last.
    pub fn focus(&self) -> Option<usize> {
        self.waiting.last().copied()
    }

    /// Makes a move, and wakes the coils that it gives a new successor.
    pub fn apply(&mut self, state: &mut State, change: &Move, delta: f64) {
        self.wake(state.route.order[change.from - 1]);
        for piece in change.pieces() {
            self.wake(state.route.order[piece.last()]);
        }
        self.work += state.apply(change, delta);
    }

    /// Looks at one waiting coil. False if none was waiting.
    pub fn step(&mut self, state: &mut State, neighbours: &Neighbours, step: f64) -> bool {
        let Some(coil) = self.waiting.pop() else {
            return false;
        };
        self.is_waiting[coil] = false;
        let cut = if coil == self.day.depot {
            1
        } else {
            state.route.position[coil] + 1
        };
        if cut <= state.route.end
            && let Some(delta) = self.improvement(state, neighbours, cut, step)
        {
            self.apply(state, &self.change.clone(), delta);
        }
        true
    }

    /// Leaves a move that gains in `change`, and returns its delta.
    fn improvement(
        &mut self,
        state: &mut State,
        neighbours: &Neighbours,
        first: usize,
        step: f64,
    ) -> Option<f64> {
        if let Some(hastener) = &mut self.hastener
            && state.at_stake() > 0.0
            && state.value().is_feasible()
        {
            let delta = hastener.improvement(state, neighbours, (first, step), &mut self.change);
            self.work += hastener.take_work();
            return delta;
        }
        let (day, end) = (self.day, state.route.end);
        let slack = state.at_stake().min(step * SLACK);
        let (timed, delay_cost) = state.delay_cost();
        let (violation, least_gain) = (state.violation_weight, step * 1e-9);
        // What the arc from the coil before one cut to the coil after another costs.
        let joint = |order: &[usize], before: usize, after: usize| {
            let (from, to) = (order[before - 1], order[after]);
            let cost = day.arc(from, to);
            let delay = timed.map_or(0.0, |gauge| gauge.setup(from, to) * delay_cost);
            delay + if cost.is_nan() { violation } else { cost }
        };
        let opened = slack + joint(&state.route.order, first, first);
        for &next in neighbours.closest(state.route.order[first - 1]) {
            let (order, second) = (&state.route.order, state.route.position[usize::from(next)]);
            self.work += WORK_PER_LOOK;
            if second > end || second == first {
                continue;
            }
            let gain = opened - joint(order, first, second);
            if gain <= 0.0 {
                continue;
            }
            let gain = gain + joint(order, second, second);
            let closest = neighbours.closest(order[second - 1]);
            for turn in 0..closest.len() + SHORT_STRETCH {
                let order = &state.route.order;
                let third = match closest.get(turn) {
                    Some(&next) => state.route.position[usize::from(next)],
                    None => second + 1 + turn - closest.len(),
                };
                self.work += WORK_PER_LOOK;
                if third > end || !moves::form_one_tour(first, second, third) {
                    continue;
                }
                let gain = gain - joint(order, second, third) + joint(order, third, third)
                    - joint(order, third, first);
                if gain > least_gain {
                    self.work += WORK_PER_PRICE;
                    moves::rejoin([first, second, third], &mut self.change);
                    if let Some(delta) = state.price(&self.change, -least_gain) {
                        return Some(delta);
                    }
                }
            }
            if slack > 0.0 && moves::swap(&state.route, first, second, &mut self.change).is_some() {
                self.work += WORK_PER_PRICE;
                if let Some(delta) = state.price(&self.change, -least_gain) {
                    return Some(delta);
                }
            }
        }
        if slack == 0.0 || first == end {
            return None;
        }
        // Time may make it pay to move a coil in spite of its arcs.
        for stretch_end in first + 1..=end.min(first + MOVED_STRETCH) {
            let order = &state.route.order;
            let freed = opened + slack * FURTHER_SLACK + joint(order, stretch_end, stretch_end)
                - joint(order, first, stretch_end);
            for cut in first.saturating_sub(REACH).max(1)..=end.min(first + REACH) {
                let order = &state.route.order;
                self.work += WORK_PER_LOOK;
                if freed + joint(order, cut, cut)
                    > joint(order, cut, first) + joint(order, stretch_end, cut)
                    && moves::place(Piece::new(first..stretch_end), cut, &mut self.change).is_some()
                {
                    self.work += WORK_PER_PRICE;
                    if let Some(delta) = state.price(&self.change, -least_gain) {
                        return Some(delta);
                    }
                }
            }
        }
        None
    }
}
