//! What can be settled before any load is assigned.
//!
//! Empty cars are all alike. So some optimal schedule brings each to the furnace as late as it
//! can, and takes them from the converters first in, first out, as early as it can. With those
//! times fixed, the cars in use depend only on which loads are kept and which go to the pit.

use std::ops::{Deref, Range};

use super::outcome::{Infeasibility, Resource};
use super::problem::{Event, MAX_SULFUR, Problem};

/// The places between furnace and converter, in order. Stay `k` ends where stay `k + 1` starts.
pub const ROUTE: [Resource; 6] = [
    Resource::TrackToBuffer,
    Resource::Buffer,
    Resource::TrackToStation,
    Resource::Station,
    Resource::TrackToConverter,
    Resource::Converter,
];
pub const BUFFER: usize = 1;
pub const STATION: usize = 3;
pub const CONVERTER: usize = 5;

/// When a loaded car enters each place of [`ROUTE`].
pub type Passage = [i64; 6];

/// A problem with its events in order of time and its times in the coarsest unit.
#[derive(Clone)]
pub struct Plant {
    problem: Problem,
    /// The caller's time units in one of ours.
    pub unit: i64,
    /// The caller's index of each load.
    pub load_ids: Vec<u32>,
    /// The caller's index of each demand.
    pub demand_ids: Vec<u32>,
    /// When each load's car reaches the furnace.
    pub furnace_arrival: Vec<i64>,
    /// When each demand's car leaves the converter.
    pub converter_exit: Vec<i64>,
    /// For each demand, a number of loads past which none can serve it.
    pub reach: Vec<u32>,
    /// How many of the first `p` loads must be kept for the converters.
    pub min_kept: Vec<i64>,
    /// Keeping `k` of the first `p` loads takes at least `k + car_offset[p]` cars.
    car_offset: Vec<i64>,
}

impl Deref for Plant {
    type Target = Problem;

    fn deref(&self) -> &Problem {
        &self.problem
    }
}

fn sort_by_time(events: &mut Vec<Event>) -> Vec<u32> {
    let mut ids: Vec<u32> = (0..events.len() as u32).collect();
    if !events.is_sorted_by_key(|event| event.time) {
        let mut keys: Vec<_> = events.iter().map(|event| event.time).zip(0..).collect();
        keys.sort_unstable();
        ids = keys.into_iter().map(|(_, id)| id).collect();
        *events = ids.iter().map(|&id| events[id as usize]).collect();
    }
    ids
}

/// Moves `count` past the leading indices below `end` that `holds` for, and returns it.
pub fn advance(count: &mut usize, end: usize, holds: impl Fn(usize) -> bool) -> usize {
    while *count < end && holds(*count) {
        *count += 1;
    }
    *count
}

impl Plant {
    pub fn new(problem: &Problem) -> Self {
        let mut problem = problem.clone();
        let unit = problem.reduce_unit();
        let load_ids = sort_by_time(&mut problem.loads);
        let demand_ids = sort_by_time(&mut problem.demands);

        let mut furnace_arrival: Vec<_> = problem.loads.iter().map(|load| load.time).collect();
        for next in (1..furnace_arrival.len()).rev() {
            let clear_of_next = furnace_arrival[next] - problem.to_furnace;
            furnace_arrival[next - 1] = furnace_arrival[next - 1].min(clear_of_next);
        }
        let mut track_free = i64::MIN;
        let exit = |demand: &Event| {
            let exit = track_free.max(demand.time + problem.converter_duration);
            track_free = exit + problem.to_empty_buffer;
            exit
        };
        let mut plant = Self {
            converter_exit: problem.demands.iter().map(exit).collect(),
            problem,
            unit,
            load_ids,
            demand_ids,
            furnace_arrival,
            reach: Vec::new(),
            min_kept: Vec::new(),
            car_offset: Vec::new(),
        };
        plant.reach = plant.find_reach();
        plant.min_kept = plant.find_min_kept();
        plant.car_offset = plant.find_car_offsets();
        plant
    }

    /// The relaxation that has only these demands.
    pub fn with_demands(&self, demands: Range<usize>) -> Self {
        let mut problem = self.problem.clone();
        problem.demands = self.demands[demands].to_vec();
        let mut part = Self::new(&problem);
        part.unit *= self.unit;
        part
    }

    fn find_reach(&self) -> Vec<u32> {
        // Stopping early overstates the reach, which only weakens bounds.
        const MAX_LOOK_BACK: usize = 16;
        let mut ready = 0;
        let reach = |(demand, event): (usize, &Event)| {
            let end = advance(&mut ready, self.loads.len(), |i| {
                self.ready(i) <= event.time
            });
            let late = (0..end).rev().take(MAX_LOOK_BACK);
            (end - late.take_while(|&i| !self.can_serve(i, demand)).count()) as u32
        };
        self.demands.iter().enumerate().map(reach).collect()
    }

    fn find_min_kept(&self) -> Vec<i64> {
        let mut kept = vec![0; self.loads.len() + 1];
        for &reach in &self.reach {
            kept[reach as usize] += 1;
        }
        for p in 1..kept.len() {
            kept[p] += kept[p - 1];
        }
        for p in (1..kept.len()).rev() {
            kept[p - 1] = kept[p - 1].max(kept[p] - 1);
        }
        kept
    }

    fn find_car_offsets(&self) -> Vec<i64> {
        let (loads, demands) = (self.loads.len(), self.demands.len());
        let mut offsets = vec![i64::MIN / 2; loads + 1];
        let (mut past_pit, mut returned) = (0, 0);
        for load in 0..loads {
            let now = self.departure(load);
            advance(&mut past_pit, load, |i| self.pit_return(i) <= now);
            advance(&mut returned, demands, |j| self.converter_return(j) <= now);
            let offset = (load + 1 - past_pit) as i64 - returned as i64;
            offsets[past_pit] = offsets[past_pit].max(offset);
        }
        offsets
    }

    /// Finds the conflicts that no assignment can avoid at the furnace and the converters.
    pub fn check_fixed_times(&self) -> Result<(), Infeasibility> {
        let later_loads = || 1..self.loads.len();
        if let Some(i) = later_loads().find(|&i| self.loads[i].time < self.filled(i - 1)) {
            return Err(self.infeasibility(Resource::Furnace, self.loads[i].time));
        }
        if let Some(i) = later_loads().find(|&i| self.furnace_arrival[i] < self.filled(i - 1)) {
            return Err(self.infeasibility(Resource::TrackToFurnace, self.loads[i].time));
        }
        for (earlier, demand) in self.demands.iter().skip(self.converter_slots).enumerate() {
            if demand.time < self.demands[earlier].time + self.converter_duration {
                return Err(self.infeasibility(Resource::Converter, demand.time));
            }
            if demand.time < self.converter_exit[earlier] {
                return Err(self.infeasibility(Resource::TrackToEmptyBuffer, demand.time));
            }
        }
        Ok(())
    }

    pub fn infeasibility(&self, resource: Resource, time: i64) -> Infeasibility {
        let time = time * self.unit;
        Infeasibility { resource, time }
    }

    pub fn capacities(&self) -> [usize; 6] {
        let (buffer, station) = (self.buffer_slots, self.station_slots);
        [1, buffer, 1, station, 1, self.converter_slots]
    }

    /// When the load's car leaves the empty buffer.
    pub fn departure(&self, load: usize) -> i64 {
        self.furnace_arrival[load] - self.to_furnace
    }

    /// The earliest time at which the load can leave the furnace.
    pub fn filled(&self, load: usize) -> i64 {
        self.loads[load].time + self.furnace_duration
    }

    /// The latest time at which the load can leave the furnace.
    pub fn furnace_deadline(&self, load: usize) -> i64 {
        (self.furnace_arrival.get(load + 1)).map_or(i64::MAX / 4, |&arrival| arrival)
    }

    /// The earliest time at which the load can be at a converter, untreated.
    pub fn ready(&self, load: usize) -> i64 {
        self.filled(load) + self.to_buffer + self.to_station + self.to_converter
    }

    pub fn pit_return(&self, load: usize) -> i64 {
        self.filled(load) + self.via_pit
    }

    pub fn converter_return(&self, demand: usize) -> i64 {
        self.converter_exit[demand] + self.to_empty_buffer
    }

    /// The least time at the station for iron of this sulfur level.
    pub fn treatment(&self, sulfur: u8, demand: usize) -> i64 {
        let levels = sulfur.saturating_sub(self.demands[demand].sulfur);
        i64::from(levels) * self.desulfurization_duration
    }

    /// The time that the load has to spare on its way to the demand.
    pub fn slack(&self, load: usize, demand: usize) -> i64 {
        let treatment = self.treatment(self.loads[load].sulfur, demand);
        self.demands[demand].time - self.ready(load) - treatment
    }

    pub fn can_serve(&self, load: usize, demand: usize) -> bool {
        self.slack(load, demand) >= 0
    }

    /// The passage that waits only in the full buffer, and arrives just in time.
    pub fn direct_passage(&self, load: usize, demand: usize) -> Passage {
        let (filled, due) = (self.filled(load), self.demands[demand].time);
        let treated = due - self.to_converter;
        let at_station = treated - self.treatment(self.loads[load].sulfur, demand);
        let (at_buffer, called) = (filled + self.to_buffer, at_station - self.to_station);
        [filled, at_buffer, called, at_station, treated, due]
    }

    /// A bound on the cars, from counting loads.
    pub fn min_cars(&self) -> usize {
        let cars = self.min_kept.iter().zip(&self.car_offset);
        cars.map(|(kept, offset)| kept + offset).fold(0, i64::max) as usize
    }

    /// The cars needed when these loads are kept and the others go to the pit.
    pub fn cars_for(&self, loads: &[u32]) -> usize {
        let mut kept = vec![0; self.car_offset.len()];
        loads.iter().for_each(|&load| kept[load as usize + 1] = 1);
        let (mut total, mut cars) = (0, 0);
        for (kept, offset) in kept.iter().zip(&self.car_offset) {
            total += kept;
            cars = cars.max(total + offset);
        }
        cars as usize
    }

    /// A bound on desulfurization: the cleanest loads serve the demands, whatever their times.
    pub fn min_desulfurization(&self) -> i64 {
        let at_most = |events: &[Event], level| events.iter().filter(|e| e.sulfur <= level).count();
        let short =
            |level| at_most(&self.demands, level).saturating_sub(at_most(&self.loads, level));
        (0..MAX_SULFUR).map(short).sum::<usize>() as i64 * self.desulfurization_duration
    }

    /// How many of the first `p` loads can be kept, given the cars and the room in the plant.
    pub fn max_kept(&self, cars: Option<usize>) -> Vec<i64> {
        let demands = self.demands.len();
        let room: usize = self.capacities().iter().sum();
        let mut gone = 0;
        let mut kept = vec![0];
        for load in 0..self.loads.len() {
            let now = self.furnace_deadline(load);
            advance(&mut gone, demands, |j| self.converter_exit[j] <= now);
            let by_cars = cars.map_or(i64::MAX, |cars| cars as i64 - self.car_offset[load + 1]);
            kept.push(by_cars.min(demands.min(gone + room).min(load + 1) as i64));
        }
        for p in (1..kept.len()).rev() {
            kept[p - 1] = kept[p - 1].min(kept[p]);
        }
        kept
    }
}
