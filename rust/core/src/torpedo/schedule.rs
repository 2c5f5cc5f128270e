//! A feasible schedule, and its division among cars.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::plant::{Passage, Plant, STATION};

/// The numbers in a [`Trip`].
pub const TRIP_FIELDS: usize = 13;

/// Car, load and demand, then the start and end of the stays at the furnace, full buffer, station,
/// converter and empty buffer. A pit trip has demand -1, and zeros for the stays that it skips.
pub type Trip = [i64; TRIP_FIELDS];

/// The load and the passage of each demand.
#[derive(Clone)]
pub struct Schedule {
    pub loads: Vec<u32>,
    pub passages: Vec<Passage>,
    cars: usize,
    desulfurization: i64,
}

impl Schedule {
    pub fn new(plant: &Plant, loads: Vec<u32>, passages: Vec<Passage>) -> Self {
        let at_station = |passage: &Passage| passage[STATION + 1] - passage[STATION];
        Self {
            cars: plant.cars_for(&loads),
            desulfurization: passages.iter().map(at_station).sum(),
            loads,
            passages,
        }
    }

    pub fn objective(&self) -> (usize, i64) {
        (self.cars, self.desulfurization)
    }

    /// Each trip takes the car that has been back the longest, or a new one if none is.
    pub fn trips(&self, plant: &Plant) -> Vec<Trip> {
        let mut demand_of = vec![None; plant.loads.len()];
        for (demand, &load) in self.loads.iter().enumerate() {
            demand_of[load as usize] = Some(demand);
        }
        let mut trips: Vec<Trip> = Vec::with_capacity(demand_of.len());
        let mut returns = BinaryHeap::<Reverse<(i64, usize)>>::new();
        for (load, demand) in demand_of.into_iter().enumerate() {
            let mut trip = [0; TRIP_FIELDS];
            let back = demand.map_or(plant.pit_return(load), |j| plant.converter_return(j));
            trip[0] = returns.len() as i64;
            if let Some(&Reverse((time, earlier))) = returns.peek()
                && time <= plant.departure(load)
            {
                returns.pop();
                trip[0] = trips[earlier][0];
                trips[earlier][12] = plant.departure(load) * plant.unit;
            }
            returns.push(Reverse((back, load)));
            trip[1] = plant.load_ids[load].into();
            trip[2] = demand.map_or(-1, |demand| plant.demand_ids[demand].into());
            trip[3] = plant.furnace_arrival[load];
            trip[4] = plant.filled(load);
            if let Some(demand) = demand {
                trip[4..10].copy_from_slice(&self.passages[demand]);
                trip[10] = plant.converter_exit[demand];
            }
            trip[11..].fill(back);
            trip[3..].iter_mut().for_each(|time| *time *= plant.unit);
            trips.push(trip);
        }
        debug_assert_eq!(returns.len(), self.cars);
        trips
    }
}
