//! Held and Karp's bound, for campaigns whose linear programme takes too long.
//!
//! The arcs by which a tour leaves each vertex for the last time all lead to the depot. So no tour
//! costs less than the cheapest such arborescence plus the cheapest arc for each other visit. A toll
//! for entering each vertex changes all tours alike, and a subgradient ascent seeks the tolls that
//! give the highest bound. It works on a core of the arcs; the bound is then proved over all of
//! them, in integers.

mod arborescence;
mod heap;

use arborescence::{Arborescence, Charges, Graph};

use crate::control::Control;
use crate::profile::Phase;
use crate::sequencing::local::Guide;
use crate::sequencing::model::network::{Arc, Network};
use crate::sequencing::model::shortlist::Shortlist;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::model::{DEPOT, Model};

/// Steps between two proofs. More would exploit the arcs that the core lacks.
const STEPS_PER_ROUND: usize = 50;
/// The weight of the latest arborescence in the running mean that gives the direction.
const FRESHNESS: f64 = 0.1;
/// The first step, in mean arcs for each unit of imbalance.
const FIRST_STEP: f64 = 0.1;
/// A step that sets no record shrinks by this, which settles in a few hundred steps.
const SHRINKAGE: f64 = 0.98;
/// An arc that costs this many mean arcs more than its tail's cheapest is no candidate.
const REACH: f64 = 2.0;
/// A round that raises the bound by less than this share ends the ascent.
const LEAST_GAIN: f64 = 3e-4;
/// An arc with more flow in the running mean stays in the core.
const LEAST_FLOW: f64 = 0.01;
/// Tolls stay below this, so that no sum of costs, tolls and charges overflows.
const MOST_TOLL: i64 = 1 << 52;

pub(super) struct Ascent {
    /// No tour with the stage's breaks costs fewer units.
    pub bound: i64,
    pub rounds: usize,
    pub is_finished: bool,
    core: Network,
    /// Indices in the stage's network of the arcs that keep the core connected.
    backbone: Vec<usize>,
    /// The running mean of each core arc's use.
    flows: Vec<f64>,
    /// The running mean of how much too often each vertex is entered.
    excess: Vec<f64>,
    tolls: Vec<i64>,
    tree: Arborescence,
    step: f64,
    unit: f64,
    core_value: i128,
}

impl Ascent {
    /// `tour` has the indices of a good tour's arcs, and `unit` is about the cost of one.
    pub fn new(stage: &Stage, tour: Vec<usize>, unit: f64) -> Self {
        let vertices = stage.network.vertex_count();
        let mut ascent = Self {
            bound: stage.bound,
            rounds: 0,
            is_finished: false,
            core: Network {
                visits: stage.network.visits.clone(),
                arcs: Vec::new(),
            },
            backbone: tour,
            flows: Vec::new(),
            excess: vec![0.0; vertices],
            tolls: (0..vertices)
                .map(|head| stage.assignment.toll(head).clamp(-MOST_TOLL, MOST_TOLL))
                .collect(),
            tree: Arborescence::new(vertices),
            step: FIRST_STEP * unit,
            unit,
            core_value: 0,
        };
        let loops = (0..vertices).filter_map(|vertex| stage.network.find(vertex, vertex));
        ascent.backbone.extend(loops);
        ascent.renew_core(&stage.network, &stage.promising);
        ascent
    }

    fn renew_core(&mut self, network: &Network, indices: &[usize]) {
        let used = self
            .core
            .arcs
            .iter()
            .copied()
            .zip(self.flows.iter().copied());
        let mut arcs: Vec<(Arc, f64)> = used.filter(|(_, flow)| *flow > LEAST_FLOW).collect();
        arcs.extend((indices.iter().chain(&self.backbone)).map(|&at| (network.arcs[at], 0.0)));
        arcs.sort_by_key(|(arc, _)| arc.ends());
        arcs.dedup_by_key(|(arc, _)| arc.ends());
        (self.core.arcs, self.flows) = arcs.into_iter().unzip();
    }

    /// The bound on the core at these tolls. Leaves the arcs used, and how often, in `used`.
    fn evaluate(
        &mut self,
        starts: &[usize],
        tolls: &[i64],
        used: &mut Vec<(usize, usize)>,
    ) -> i128 {
        let arcs = &self.core.arcs;
        let mut value = self.tree.solve(&Graph {
            arcs,
            starts,
            tolls,
        });
        used.clear();
        used.extend(self.tree.arcs.iter().map(|&index| (index, 1)));
        for (vertex, &visits) in self.core.visits.iter().enumerate() {
            value -= visits as i128 * i128::from(tolls[vertex]);
            let others = visits - usize::from(vertex != DEPOT);
            let cost = |&index: &usize| arcs[index].cost + tolls[usize::from(arcs[index].head)];
            if others > 0
                && let Some(index) = (starts[vertex]..starts[vertex + 1]).min_by_key(cost)
            {
                value += others as i128 * i128::from(cost(&index));
                used.push((index, others));
            }
        }
        value
    }

    /// Climbs for one round and proves the bound. Returns the work done.
    pub fn climb(&mut self, stage: &mut Stage, control: &Control) -> u64 {
        let timer = control.time(Phase::Ascent);
        let (starts, mut used, mut trial) = (self.core.starts(), Vec::new(), self.tolls.clone());
        let mut best = self.evaluate(&starts, &trial, &mut used);
        for _ in (0..STEPS_PER_ROUND).take_while(|_| !control.should_stop()) {
            self.flows
                .iter_mut()
                .for_each(|flow| *flow *= 1.0 - FRESHNESS);
            for (excess, &visits) in self.excess.iter_mut().zip(&self.core.visits) {
                *excess += FRESHNESS * (-(visits as f64) - *excess);
            }
            for &(index, times) in &used {
                self.flows[index] += FRESHNESS * times as f64;
                self.excess[usize::from(self.core.arcs[index].head)] += FRESHNESS * times as f64;
            }
            for (trial, excess) in trial.iter_mut().zip(&self.excess) {
                let moved = trial.saturating_add((self.step * excess) as i64);
                *trial = moved.clamp(-MOST_TOLL, MOST_TOLL);
            }
            let value = self.evaluate(&starts, &trial, &mut used);
            if value > best {
                best = value;
                self.tolls.clone_from(&trial);
            } else {
                self.step *= SHRINKAGE;
            }
            timer.count(1);
        }
        self.evaluate(&starts, &self.tolls.clone(), &mut used);
        let before = self.bound;
        if let Some(promising) = self.prove(&stage.network, control) {
            self.renew_core(&stage.network, &promising);
            stage.promising = promising;
        }
        let least_gain = LEAST_GAIN * self.bound as f64;
        self.is_finished = ((self.bound - before) as f64) <= least_gain
            && (best - self.core_value) as f64 <= least_gain;
        (self.core_value, self.rounds) = (best, self.rounds + 1);
        (STEPS_PER_ROUND * 50 * self.core.arcs.len() + 3 * stage.network.arcs.len()) as u64
    }

    /// Raises the bound to what the tolls and the groups' charges prove over all arcs, whatever they
    /// are. Returns the arcs that are cheapest at these prices. None if `control` stops it.
    fn prove(&mut self, network: &Network, control: &Control) -> Option<Vec<usize>> {
        let vertices = network.vertex_count();
        let charges = Charges::new(&self.tree.groups, vertices);
        let (mut cheapest, mut last_exit) = (vec![i64::MAX; vertices], vec![i64::MAX; vertices]);
        let (tolls, groups) = (&self.tolls, &self.tree.groups);
        let firsts = self
            .core
            .arcs
            .iter()
            .take_while(|arc| usize::from(arc.tail) == DEPOT);
        let first_cost = firsts
            .map(|arc| arc.cost + tolls[usize::from(arc.head)])
            .min()
            .unwrap_or(0);
        let reach = (REACH * self.unit) as i64;
        let promising = network.shortlist(Shortlist::of_candidates(vertices), control, |arc| {
            let (tail, head) = arc.ends();
            let cost = arc.cost + tolls[head];
            cheapest[tail] = cheapest[tail].min(cost);
            // The depot has no last exit, and its arcs compete by their cost alone.
            let own = if tail == DEPOT {
                first_cost
            } else {
                groups[tail].charge
            };
            let is_far = cost - charges.around[tail] > last_exit[tail].max(own + reach);
            (tail != head && !is_far).then(|| {
                let reduced = cost - charges.of(tail, head);
                last_exit[tail] = last_exit[tail].min(reduced);
                reduced - own
            })
        })?;
        last_exit[DEPOT] = cheapest[DEPOT];
        let share = |vertex: usize| {
            let (visits, toll) = (network.visits[vertex] as i128, i128::from(tolls[vertex]));
            i128::from(last_exit[vertex]) + (visits - 1) * i128::from(cheapest[vertex])
                - visits * toll
        };
        let bound = charges.total + (0..vertices).map(share).sum::<i128>();
        self.bound = bound.clamp(self.bound.into(), i64::MAX.into()) as i64;
        Some(promising)
    }

    /// The core, cheapest where the arborescences have used it.
    pub fn guide(&self, model: &Model, is_two_way: bool) -> Guide {
        let charges = Charges::new(&self.tree.groups, self.tolls.len());
        let charged = |(arc, flow): (&Arc, &f64)| {
            let (tail, head) = arc.ends();
            let paid = match tail == head || tail == DEPOT {
                true => arc.cost + self.tolls[head],
                false => charges.of(tail, head) + self.tree.groups[tail].charge,
            };
            Guide::charged(arc, arc.cost + self.tolls[head] - paid, *flow, self.unit)
        };
        let network = Network {
            visits: self.core.visits.clone(),
            arcs: self
                .core
                .arcs
                .iter()
                .zip(&self.flows)
                .map(charged)
                .collect(),
        };
        Guide::new(model, network, self.unit, is_two_way)
    }
}
