//! Iterated descent: kick the tour, descend, and keep the result if it is not much worse.

use super::candidates::Candidates;
use super::descent::Descent;
use crate::control::Control;
use crate::profile::Phase;
use crate::random::{self, Rng};
use crate::sequencing::incumbent::Incumbent;
use crate::sequencing::model::Model;

/// A founder gets only a few kicks, as the crossover improves it more cheaply.
const NODES_PER_SETTLING_KICK: u64 = 5;
const MOST_SETTLING_KICKS: u64 = 50;
/// The temperature at which a cycle starts, as a share of the mean cost of an arc.
const TYPICAL_HEAT: f64 = 0.5;
/// Each cycle's heat is drawn from this many times less to this many times more, as no one suits all.
const HEAT_SPREAD: f64 = 4.0;
/// How much hotter every other cycle is while a violation is left, whose mending may cost much.
const URGENCY: f64 = 20.0;
/// The least and the most kicks in a cycle, for each node.
const CYCLE_KICKS: (u64, u64) = (2, 200);
/// Draws for the second half of a double bridge. The cheapest is taken, or the descent would undo it.
const BRIDGE_TRIES: usize = 30;
/// Swaps in a random chain. Longer ones are seldom repaired to anything as good.
const LONGEST_WANDER: usize = 4;
/// Draws of a candidate that fits a random chain, and how far along the tour it goes without one.
const WANDER_TRIES: usize = 4;
const WANDER_REACH: usize = 30;

pub(in crate::sequencing) struct Search<'a> {
    model: &'a Model,
    descent: Descent<'a>,
    rng: Rng,
    /// Weight of the current tour.
    weight: f64,
    /// Weight of the best tour that this search has seen.
    record: f64,
    /// Kicks so far.
    pub kicks: u64,
    kicks_left_in_cycle: u64,
    cycle_length: u64,
    heat: f64,
}

impl<'a> Search<'a> {
    pub fn new(model: &'a Model, candidates: Candidates, seed: u64) -> Self {
        Self {
            model,
            descent: Descent::new(model, candidates),
            rng: random::stream(seed, 0),
            weight: f64::INFINITY,
            record: f64::INFINITY,
            kicks: 0,
            kicks_left_in_cycle: 0,
            cycle_length: 0,
            heat: 0.0,
        }
    }

    /// A search with the same candidates and other random choices, for another thread.
    pub fn sibling(&self, seed: u64, worker: usize) -> Self {
        let rng = random::stream(seed, worker as u64);
        Self {
            rng,
            ..Self::new(self.model, self.descent.candidates.clone(), seed)
        }
    }

    /// A search like this one with random choices of its own.
    pub fn fork(&mut self) -> Self {
        let seed = self.rng.u64(..);
        self.sibling(seed, 0)
    }

    pub fn tour(&self) -> Vec<usize> {
        self.descent.tour.nodes()
    }

    /// After `polish`, tries a few kicks, keeping only what is no worse.
    pub fn settle(&mut self, incumbent: &Incumbent, control: &Control) {
        self.run(
            u64::MAX,
            self.kicks
                + (self.model.node_count() as u64 / NODES_PER_SETTLING_KICK)
                    .min(MOST_SETTLING_KICKS),
            incumbent,
            control,
        );
    }

    pub fn candidates(&self) -> &Candidates {
        &self.descent.candidates
    }

    pub fn set_candidates(&mut self, candidates: Candidates) {
        self.descent.candidates = candidates;
    }

    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub fn work(&self) -> u64 {
        self.descent.work()
    }

    /// Descends from `tour`, offers the result, and has the next kicks go on from it.
    pub fn polish(&mut self, tour: &[usize], incumbent: &Incumbent, control: &Control) {
        let _timer = control.time(Phase::Descent);
        self.descent.tour.load(tour);
        self.descent.tour.touched.extend(tour);
        self.descent.run(false, control);
        self.offer(incumbent);
        (self.kicks_left_in_cycle, self.heat) = (self.cycle_length.max(tour.len() as u64), 0.0);
    }

    fn offer(&mut self, incumbent: &Incumbent) {
        self.weight = self.descent.tour.total_weight();
        self.record = self.record.min(self.weight);
        incumbent.offer(&self.descent.tour.nodes());
    }

    /// Kicks until it has done `work`, or `max_kicks` in all.
    pub fn run(&mut self, work: u64, max_kicks: u64, incumbent: &Incumbent, control: &Control) {
        let timer = control.time(Phase::Descent);
        let goal = self.work().saturating_add(work);
        while self.work() < goal && self.kicks < max_kicks && !control.should_stop() {
            if self.kicks_left_in_cycle == 0 {
                self.reheat(incumbent);
            }
            self.kicks += 1;
            self.kicks_left_in_cycle -= 1;
            self.descent.tour.work += 1000;
            timer.count(1);
            let change = self.kick() + self.descent.run(true, control);
            let temperature = self.heat * self.kicks_left_in_cycle as f64;
            let allowance = -temperature * (1.0 - self.rng.f64()).ln();
            if change > allowance.min(self.model.penalty() / 2.0) {
                self.descent.tour.undo();
                continue;
            }
            self.descent.tour.commit();
            self.weight = self.descent.tour.total_weight();
            if self.weight < self.record - self.descent.least_gain {
                self.offer(incumbent);
            }
        }
    }

    /// Starts a cooling cycle from the best tour of all searches. Cycles grow, up to a limit, so
    /// that the search suits any time limit without knowing it.
    fn reheat(&mut self, incumbent: &Incumbent) {
        self.descent.tour.load(&incumbent.tour());
        self.weight = self.descent.tour.total_weight();
        self.record = self.weight;
        let nodes = self.model.node_count() as u64;
        self.cycle_length =
            (self.cycle_length * 3 / 2).clamp(CYCLE_KICKS.0 * nodes, CYCLE_KICKS.1 * nodes);
        self.kicks_left_in_cycle = self.cycle_length;
        let mean_cost = incumbent.score().cost / nodes as f64;
        let boldness = TYPICAL_HEAT * HEAT_SPREAD.powf(2.0 * self.rng.f64() - 1.0);
        let urgency = if incumbent.score().violations > 0 && self.rng.bool() {
            URGENCY
        } else {
            1.0
        };
        self.heat = mean_cost * boldness * urgency / self.cycle_length as f64;
    }

    /// Returns the change in weight.
    fn kick(&mut self) -> f64 {
        let tour = &self.descent.tour;
        let mut origin = self.rng.usize(..tour.len());
        let penalty = self.model.penalty();
        if self.weight >= penalty && self.rng.bool() {
            let mut from_here = (0..tour.len()).map(|steps| tour.ahead(origin, steps));
            origin = from_here
                .find(|&node| tour.before(node).forward == penalty)
                .map_or(origin, |node| tour.previous(node));
        }
        if self.rng.bool() {
            self.double_bridge(origin)
        } else {
            self.wander(origin)
        }
    }

    fn random_candidate(&mut self, node: usize) -> usize {
        match self.descent.candidates.of(node) {
            [] => self.rng.usize(..self.model.node_count()),
            list => list[self.rng.usize(..list.len())].node,
        }
    }

    /// Splits the tour in two by one candidate arc and rejoins it by another. No chain undoes that.
    fn double_bridge(&mut self, a: usize) -> f64 {
        let after_c = self.random_candidate(a);
        let c = self.descent.tour.previous(after_c);
        let (inside, size) = (self.descent.tour.distance(a, c), self.model.node_count());
        if inside < 2 || inside + 2 > size {
            return self.wander(a);
        }
        // The second pair of cuts is sought from the shorter loop, where most candidates lead out.
        let (a, c, inside) = if 2 * inside > size {
            (c, a, size - inside)
        } else {
            (a, c, inside)
        };
        let mut best = (
            f64::INFINITY,
            self.descent.tour.next(a),
            self.descent.tour.next(c),
        );
        for _ in 0..BRIDGE_TRIES {
            let b = self.descent.tour.ahead(a, self.rng.usize(1..inside));
            let after_d = self.random_candidate(b);
            let tour = &self.descent.tour;
            let (d, after_b) = (tour.previous(after_d), tour.next(b));
            if tour.distance(a, d) > inside {
                let change = self.model.weight(b, after_d) + self.model.weight(d, after_b)
                    - tour.before(after_b).forward
                    - tour.before(after_d).forward;
                if change < best.0 {
                    best = (change, b, d);
                }
            }
        }
        let (_, b, d) = best;
        self.descent.tour.apply([a, c, d]) + self.descent.tour.apply([d, b, c])
    }

    /// A short chain of swaps along random candidates.
    fn wander(&mut self, mut tail: usize) -> f64 {
        let (head, size) = (self.descent.tour.next(tail), self.model.node_count());
        let mut change = 0.0;
        for _ in 0..self.rng.usize(1..=LONGEST_WANDER) {
            // Twins and clusters may offer no candidate that fits; then any node will do.
            let choose = |search: &mut Self, from: usize, steps: std::ops::Range<usize>| {
                for _ in 0..WANDER_TRIES {
                    let node = search.random_candidate(from);
                    if steps.contains(&search.descent.tour.distance(head, node)) {
                        return node;
                    }
                }
                let nearby = steps.start..steps.end.min(steps.start + WANDER_REACH);
                search.descent.tour.ahead(head, search.rng.usize(nearby))
            };
            let after_b = choose(self, tail, 1..size - 1);
            let b = self.descent.tour.previous(after_b);
            let beyond = self.descent.tour.distance(head, after_b) + 1;
            let after_c = choose(self, b, beyond..size);
            let c = self.descent.tour.previous(after_c);
            change += self.descent.tour.apply([tail, b, c]);
            tail = c;
        }
        change
    }
}
