//! A population of tours that recombine. On hundreds of coils, the last half per cent lies in
//! changes that span the whole tour, which kicks do not find.

use super::crossover::{Breeder, Crossover, Exchange, Member};
use super::guide::Guide;
use super::search::Search;
use super::symmetric::SymmetricCrossover;
use crate::control::Control;
use crate::profile::Phase;
use crate::random::Rng;
use crate::sequencing::incumbent::Incumbent;
use crate::sequencing::model::Model;

/// A population that has converged makes way for one twice the size, so any time limit is suited.
const FIRST_SIZES: (usize, usize) = (8, 30);
/// Within those sizes, the first one holds this many nodes in all, so that it converges in seconds.
const FIRST_NODES: usize = 40_000;
/// An arc's users are counted in a byte.
const MAX_SIZE: usize = 240;
/// More children of one pair seldom hold a better one.
const CHILDREN_PER_PAIR: usize = 20;
/// Generations without an improvement after which a population counts as converged.
const BARREN_GENERATIONS: usize = 3;
/// The undirected crossover's work for each unit of the directed one's, where both apply.
const UNDIRECTED_SHARE: f64 = 0.7;

pub(super) struct Population<'a> {
    model: &'a Model,
    rng: Rng,
    size: usize,
    members: Vec<Member>,
    /// For each arc, the members that use it.
    usage: Vec<u8>,
    /// The entropy that an arc adds, by its usage.
    entropy: Vec<f64>,
    directed: Crossover,
    undirected: SymmetricCrossover,
    chosen: Vec<Exchange>,
    /// The member whose turn it is.
    turn: usize,
    /// Turns since a member last improved.
    barren_turns: usize,
    has_incumbent: bool,
    record: f64,
    founding_work: u64,
}

impl<'a> Population<'a> {
    pub fn new(model: &'a Model, rng: Rng) -> Self {
        Self {
            model,
            rng,
            size: (FIRST_NODES / model.node_count()).clamp(FIRST_SIZES.0, FIRST_SIZES.1),
            members: Vec::new(),
            usage: Vec::new(),
            entropy: Vec::new(),
            directed: Crossover::default(),
            undirected: SymmetricCrossover::default(),
            chosen: Vec::new(),
            turn: 0,
            barren_turns: 0,
            has_incumbent: false,
            record: f64::INFINITY,
            founding_work: 0,
        }
    }

    /// A repeatable measure of the effort so far, in roughly nanoseconds, without the descents.
    pub fn work(&self) -> u64 {
        self.directed.work() + self.undirected.work() + self.founding_work
    }

    /// Founds one member, or gives one the chance to improve.
    pub fn step(
        &mut self,
        guide: &Guide,
        search: &mut Search,
        incumbent: &Incumbent,
        control: &Control,
    ) {
        if self.members.len() < self.size {
            if let Some(tour) = guide.draw_tour(self.model, &mut self.rng, control) {
                search.polish(&tour, incumbent, control);
                search.settle(incumbent, control);
                self.admit(&search.tour());
            }
            let nodes = self.model.node_count() as u64;
            self.founding_work += 1500 * nodes;
        } else if self.barren_turns < BARREN_GENERATIONS * self.members.len() {
            let _timer = control.time(Phase::Crossover);
            self.recombine(guide, incumbent);
        } else if !std::mem::replace(&mut self.has_incumbent, true) {
            // Any sooner, it would take the population over.

            self.admit(&incumbent.tour());
        } else {
            *self = Self {
                size: (2 * self.size).min(MAX_SIZE),
                founding_work: self.work(),
                ..Self::new(self.model, self.rng.fork())
            };
        }
    }

    fn admit(&mut self, tour: &[usize]) {
        let member = Member::new(self.model, tour);
        self.usage.resize(tour.len() * tour.len(), 0);
        for (from, &to) in member.next.iter().enumerate() {
            self.usage[slot_of(self.model, (from as u32, to))] += 1;
        }
        self.record = self.record.min(member.weight());
        self.members.push(member);
        let shares = (1..=self.members.len()).map(|users| users as f64 / self.members.len() as f64);
        self.entropy = std::iter::once(0.0)
            .chain(shares.map(|share| -share * share.ln()))
            .collect();
        self.barren_turns = 0;
    }

    /// Replaces a member by the child that gains most for the diversity that it gives up.
    fn recombine(&mut self, guide: &Guide, incumbent: &Incumbent) {
        let (count, model) = (self.members.len(), self.model);
        self.turn = (self.turn + 1) % count;
        if self.turn == 0 {
            self.rng.shuffle(&mut self.members);
        }
        let Ok([first, second]) = self
            .members
            .get_disjoint_mut([self.turn, (self.turn + 1) % count])
        else {
            return;
        };
        // Only the directed crossover is sure to keep the one-way arcs' direction, so both take turns.
        let is_undirected = model.is_symmetric
            || (guide.is_two_way
                && (self.undirected.work() as f64)
                    < UNDIRECTED_SHARE * self.directed.work() as f64);
        let crossover: &mut dyn Breeder = match is_undirected && model.node_count() > 3 {
            true => &mut self.undirected,
            false => &mut self.directed,
        };
        let cycles = crossover.pair(first, second, &mut self.rng);
        let (least_gain, mut best_merit) = (self.model.least_gain(), 0.0);
        self.chosen.clear();
        for at in 0..cycles.min(CHILDREN_PER_PAIR) {
            let change = crossover.child(self.model, &guide.candidates, (first, second), at);
            let Some(gain) = change
                .map(|change| -change)
                .filter(|&gain| gain > least_gain)
            else {
                continue;
            };
            let mut loss = 0.0;
            for exchange in crossover.exchanges() {
                let [old, new] = exchange.map(|arc| usize::from(self.usage[slot_of(model, arc)]));
                // A child may take an edge that all members have, if it turns that edge round.
                let entropy = |users: usize| self.entropy.get(users).copied().unwrap_or(0.0);
                loss += entropy(old) - entropy(old - 1) + entropy(new) - entropy(new + 1);
            }
            let merit = gain / loss.max(1e-9);
            if merit > best_merit {
                best_merit = merit;
                crossover.exchanges().clone_into(&mut self.chosen);
            }
        }
        self.barren_turns = if self.chosen.is_empty() {
            self.barren_turns + 1
        } else {
            0
        };
        if self.chosen.is_empty() {
            return;
        }
        crossover.apply(model, first, &self.chosen);
        for &[old, new] in &self.chosen {
            self.usage[slot_of(model, old)] -= 1;
            self.usage[slot_of(model, new)] += 1;
        }
        if first.weight() < self.record {
            self.record = first.weight();
            incumbent.offer(&first.nodes().collect::<Vec<_>>());
        }
    }
}

/// Where the users of an arc and of its reverse are counted.
fn slot_of(model: &Model, (from, to): (u32, u32)) -> usize {
    from.min(to) as usize * model.node_count() + from.max(to) as usize
}
