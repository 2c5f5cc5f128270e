//! The passages of consecutive demands as a network of times, and the overloads among them.

use super::cut::Condition;
use super::network::{Network, ORIGIN, Precedence};
use crate::torpedo::plant::{CONVERTER, Passage, Plant, STATION};

/// What an edge of a job stands for. The first four depend on the load that it carries.
pub const FILLED: u32 = 0;
pub const FURNACE_DEADLINE: u32 = 1;
pub const TREATMENT: u32 = 2;
pub const NO_EXCESS: u32 = 3;
pub const DUE: u32 = 4;
pub const EDGES_PER_JOB: u32 = 9;

/// A job and a place on its route.
pub type Stay = (usize, usize);

/// One car too many in a place.
pub struct Overload {
    pub place: usize,
    pub jobs: Vec<usize>,
}

/// Job `k` carries `loads[k]` to demand `first + k`.
pub struct Jobs<'a> {
    pub plant: &'a Plant,
    pub first: usize,
    pub loads: &'a [u32],
    /// Jobs that take no room, so that the search can go on past a conflict.
    pub skipped: Vec<bool>,
    /// What the network assumes of each job's load.
    pub conditions: Vec<Condition>,
    pub network: Network,
    /// The first and last job that each may meet.
    neighbours: Vec<(usize, usize)>,
    overlapping: Vec<(usize, i64, i64)>,
}

fn node(job: usize, place: usize) -> u32 {
    (1 + 6 * job + place) as u32
}

/// The stays that begin or end at a node.
pub fn stays_at(node: u32) -> impl Iterator<Item = Stay> {
    let (job, place) = ((node as usize - 1) / 6, (node as usize - 1) % 6);
    (place.saturating_sub(1)..=place).map(move |place| (job, place))
}

impl<'a> Jobs<'a> {
    pub fn new(plant: &'a Plant, first: usize, loads: &'a [u32]) -> Self {
        let passages =
            (loads.iter().zip(first..)).map(|(&i, j)| plant.direct_passage(i as usize, j));
        let mut network = Network::new([0].into_iter().chain(passages.flatten()).collect());
        let mut neighbours: Vec<(usize, usize)> = Vec::with_capacity(loads.len());
        let mut conditions = Vec::with_capacity(loads.len());
        for (job, &load) in loads.iter().enumerate() {
            let (load, demand) = (load as usize, first + job);
            let treatment = plant.treatment(plant.loads[load].sulfur, demand);
            conditions.push(Condition {
                demand: demand as u32,
                from_load: load as u32,
                before_load: load as u32 + 1,
                min_treatment: treatment,
                absorbs: false,
            });
            let at = |place| node(job, place);
            let edges: [_; EDGES_PER_JOB as usize] = [
                (ORIGIN, at(0), plant.filled(load)),
                (at(0), ORIGIN, -plant.furnace_deadline(load)),
                (at(STATION), at(STATION + 1), treatment),
                (at(STATION + 1), at(STATION), -treatment),
                (at(CONVERTER), ORIGIN, -plant.demands[demand].time),
                (at(0), at(1), plant.to_buffer),
                (at(1), at(2), 0),
                (at(2), at(3), plant.to_station),
                (at(4), at(5), plant.to_converter),
            ];
            for ((from, to, lag), kind) in edges.into_iter().zip(0..) {
                network.link(Precedence { from, to, lag }, kind == NO_EXCESS);
            }
            let exits = &plant.converter_exit[first..demand];
            let earliest = exits.partition_point(|&exit| exit <= plant.filled(load));
            neighbours.push((earliest, job));
            neighbours[earliest].1 = job;
        }
        for job in 1..loads.len() {
            neighbours[job].1 = neighbours[job].1.max(neighbours[job - 1].1);
        }
        Self {
            plant,
            first,
            loads,
            skipped: vec![false; loads.len()],
            conditions,
            network,
            neighbours,
            overlapping: Vec::new(),
        }
    }

    pub fn passage(&self, job: usize) -> Passage {
        std::array::from_fn(|place| self.network.times[node(job, place) as usize])
    }

    /// Makes this much time at the station free of charge.
    pub fn allow_station_time(&mut self, job: usize, time: i64) {
        (self.network).set_lag(job as u32 * EDGES_PER_JOB + NO_EXCESS, -time);
    }

    /// Assumes only this of the job's load, which must meet it. No choice may be open.
    pub fn assume(&mut self, job: usize, condition: Condition) {
        let deadline = self
            .plant
            .furnace_deadline(condition.before_load as usize - 1);
        for (kind, lag) in [
            (FILLED, self.plant.filled(condition.from_load as usize)),
            (FURNACE_DEADLINE, -deadline),
            (TREATMENT, condition.min_treatment),
        ] {
            self.network.set_lag(job as u32 * EDGES_PER_JOB + kind, lag);
        }
        self.conditions[job] = condition;
    }

    /// The end of a stay, as a node and an offset.
    fn exit(&self, job: usize, place: usize) -> (u32, i64) {
        match place {
            CONVERTER => (ORIGIN, self.plant.converter_exit[self.first + job]),
            _ => (node(job, place + 1), 0),
        }
    }

    fn stay(&self, job: usize, place: usize) -> (i64, i64) {
        let (exit, offset) = self.exit(job, place);
        let time = |node: u32| self.network.times[node as usize];
        (time(node(job, place)), time(exit) + offset)
    }

    /// An overload that involves this stay and jobs below `active`.
    pub fn overload(&mut self, (job, place): Stay, active: usize) -> Option<Overload> {
        let capacity = self.plant.capacities()[place];
        let (start, end) = self.stay(job, place);
        let others = self.neighbours[job].0..active.min(self.neighbours[job].1 + 1);
        if start == end || self.skipped[job] || others.len() <= capacity {
            return None;
        }
        self.overlapping.clear();
        for other in others {
            let (from, to) = self.stay(other, place);
            if from.max(start) < to.min(end) && other != job && !self.skipped[other] {
                self.overlapping.push((other, from.max(start), to));
            }
        }
        if self.overlapping.len() < capacity {
            return None;
        }
        let present = |time| (self.overlapping.iter()).filter(move |s| s.1 <= time && time < s.2);
        let mut entries = [start]
            .into_iter()
            .chain(self.overlapping.iter().map(|s| s.1));
        let time = entries.find(|&time| present(time).count() >= capacity)?;
        let others = present(time).take(capacity).map(|stay| stay.0);
        let jobs = others.chain([job]).collect();
        Some(Overload { place, jobs })
    }

    /// Every way to end an overload, with the smallest change last. Intervals with no common point
    /// include one that ends before another starts, or one that is empty.
    pub fn remedies(&self, overload: &Overload) -> Vec<Precedence> {
        let (plant, place) = (self.plant, overload.place);
        let shortest = [
            plant.to_buffer,
            0,
            plant.to_station,
            0,
            plant.to_converter,
            plant.converter_duration,
        ];
        let mut remedies = Vec::new();
        for &earlier in &overload.jobs {
            // Exits from the converter are fixed and in order, so only the first can help.
            if place == CONVERTER && overload.jobs.iter().any(|&other| other < earlier) {
                continue;
            }
            let (from, lag) = self.exit(earlier, place);
            for &later in &overload.jobs {
                if later != earlier || shortest[place] == 0 {
                    let to = node(later, place);
                    remedies.push(Precedence { from, to, lag });
                }
            }
        }
        remedies.sort_by_key(|&remedy| -self.network.violation(remedy));
        remedies
    }
}
