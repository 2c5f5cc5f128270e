//! A candidate schedule and the four moves on it, each evaluated incrementally.
//!
//! A candidate always meets the events and the sulfur limits; only capacities may be exceeded.

use super::fleet::Fleet;
use super::occupancy::Occupancy;
use super::reductions::Domains;
use crate::control::Control;
use crate::random::Rng;
use crate::torpedo::matching::NONE;
use crate::torpedo::plant::{BUFFER, CONVERTER, Passage, Plant, STATION};
use crate::torpedo::schedule::Schedule;

/// A penalty that only an overload of many temperature steps grows to.
const LASTING_PENALTY: f64 = 10.0;
/// Loads searched for a spare one, so that a move stays cheap where no load goes to the pit.
const MAX_LOOK_BACK: usize = 1000;
/// Cars within the target, and treatment, count a little in the first stage: enough to give it a
/// slope to follow, far too little to outweigh a car beyond the target.
const SIDE_GOAL_WEIGHT: f64 = 0.02;
/// More than any treatment could save, so the second stage never takes another car.
const EXTRA_CAR_COST: f64 = 1e9;
/// The share of swaps among moves. Only a swap changes the treatment needed, so the second stage
/// makes more of them.
const SWAP_SHARE_FOR_CARS: f64 = 0.4;
const SWAP_SHARE_FOR_DESULFURIZATION: f64 = 0.6;
/// Where the draws for a change of buffer time, and of station time, end. The buffer gets most of
/// what the swaps leave, because waiting there is free.
const BUFFER_MOVES_END: f64 = 0.8;
const STATION_MOVES_END: f64 = 0.9;
/// Each unusual form of a move is drawn once in this many: it seldom helps, but some schedules
/// cannot be reached without it.
const UNUSUAL_ODDS: u8 = 8;
/// A redirected car comes at most this many levels' treatment early, to stay near its old slot.
const MAX_EARLY_LEVELS: i64 = 4;
/// Placing a demand can take a while in a crowded plant, so the clock is read often.
const DEMANDS_BETWEEN_CHECKS: usize = 16;

/// What a stage minimises, in units of one sulfur level's treatment.
#[derive(Clone, Copy)]
pub enum Goal {
    /// The square of the cars in use, and far more steeply of those beyond a target.
    Cars { target: i32 },
    /// Time at the station, with no more than these cars.
    Desulfurization { cars: i32 },
}

impl Goal {
    fn car_cost(self, in_use: i32) -> f64 {
        match self {
            Self::Cars { target } => {
                SIDE_GOAL_WEIGHT * f64::from(in_use).powi(2)
                    + f64::from((in_use - target).max(0)).powi(2)
            }
            Self::Desulfurization { cars } => EXTRA_CAR_COST * f64::from((in_use - cars).max(0)),
        }
    }

    /// The weight of a level's treatment, and the share of swaps among moves.
    fn parameters(self) -> (f64, f64) {
        match self {
            Self::Cars { .. } => (SIDE_GOAL_WEIGHT, SWAP_SHARE_FOR_CARS),
            Self::Desulfurization { .. } => (1.0, SWAP_SHARE_FOR_DESULFURIZATION),
        }
    }
}

pub struct Candidate<'a> {
    plant: &'a Plant,
    demand_of: Vec<u32>,
    load_of: Vec<u32>,
    passages: Vec<Passage>,
    desulfurization: i64,
    fleet: Fleet,
    pub occupancy: Occupancy,
}

/// The conditions under which moves are tried.
pub struct Climate<'a> {
    pub goal: Goal,
    pub temperature: f64,
    pub overload_weight: f64,
    pub domains: &'a Domains,
    pub swap_distance: usize,
}

/// A load on its way to a demand.
#[derive(Clone, Copy)]
struct Delivery {
    load: usize,
    demand: usize,
    passage: Passage,
}

fn station_time(passage: &Passage) -> i64 {
    passage[STATION + 1] - passage[STATION]
}

impl<'a> Candidate<'a> {
    /// `None` if stopped first.
    pub fn new(
        plant: &'a Plant,
        load_of: Vec<u32>,
        passages: Vec<Passage>,
        control: &Control,
    ) -> Option<Self> {
        if control.should_stop() {
            return None;
        }
        let time_scale = plant.desulfurization_duration as f64;
        let mut demand_of = vec![NONE; plant.loads.len()];
        let mut occupancy = Occupancy::new(plant, time_scale);
        for (demand, (&load, &passage)) in load_of.iter().zip(&passages).enumerate() {
            demand_of[load as usize] = demand as u32;
            let absent = [plant.converter_exit[demand]; 6];
            occupancy.replace(plant, demand, &absent, &passage);
            if demand % DEMANDS_BETWEEN_CHECKS == 0 && control.should_stop() {
                return None;
            }
        }
        Some(Self {
            plant,
            desulfurization: passages.iter().map(station_time).sum(),
            fleet: Fleet::new(plant, &demand_of, time_scale),
            demand_of,
            load_of,
            passages,
            occupancy,
        })
    }

    pub fn objective(&self) -> (usize, i64) {
        (self.fleet.peak(), self.desulfurization)
    }

    pub fn to_schedule(&self) -> Schedule {
        let schedule = Schedule::new(self.plant, self.load_of.clone(), self.passages.clone());
        debug_assert_eq!(schedule.objective(), self.objective());
        schedule
    }

    pub fn try_move(&mut self, climate: &Climate, rng: &mut Rng) {
        let mut load = rng.usize(..self.demand_of.len());
        if let Goal::Cars { .. } = climate.goal {
            // Only the peak counts, so busy times get more attention.
            let rival = rng.usize(..self.demand_of.len());
            if self.fleet.cars_around(rival) > self.fleet.cars_around(load) && rng.bool() {
                load = rival;
            }
        }
        let draw = rng.f64();
        if draw < climate.goal.parameters().1 {
            return self.try_swap(load, climate, rng);
        }
        let Some(old) = self.delivery(load) else {
            return;
        };
        let mut new = old;
        match draw {
            ..BUFFER_MOVES_END => self.change_buffer_time(&mut new, rng),
            ..STATION_MOVES_END => self.change_station_time(&mut new, rng),
            _ => self.change_converter_time(&mut new, rng),
        }
        if new.passage != old.passage {
            self.replace(&[old], &[new], 0.0, climate, rng);
        }
    }

    fn delivery(&self, load: usize) -> Option<Delivery> {
        let demand = self.demand_of[load] as usize;
        let &passage = self.passages.get(demand)?;
        Some(Delivery {
            load,
            demand,
            passage,
        })
    }

    /// A load to swap with, which may lie past either end.
    fn partner(&self, load: usize, climate: &Climate, rng: &mut Rng) -> usize {
        // An overload among cars with no time to spare takes a spare load, however far back.
        if rng.u8(..UNUSUAL_ODDS) == 0
            && let Some(delivery) = self.delivery(load)
            && self.occupancy.penalty_along(load, delivery.demand) > LASTING_PENALTY
            && let Some(spare) = (0..load)
                .rev()
                .take(MAX_LOOK_BACK)
                .find(|&i| self.demand_of[i] == NONE)
        {
            return spare;
        }
        // Near partners are likelier to suit, so they are drawn more often.
        let mut draw = || rng.usize(1..=climate.swap_distance);
        let distance = draw().min(draw());
        if rng.bool() {
            load + distance
        } else {
            load.wrapping_sub(distance)
        }
    }

    fn try_swap(&mut self, load: usize, climate: &Climate, rng: &mut Rng) {
        let other = self.partner(load, climate, rng);
        let Some(&other_demand) = self.demand_of.get(other) else {
            return;
        };
        let allows = |load, demand| climate.domains.allows(self.plant, load, demand);
        if !allows(load, other_demand) || !allows(other, self.demand_of[load]) {
            return;
        }
        let accepted = match (self.delivery(load), self.delivery(other)) {
            (None, None) => false,
            (Some(first), Some(second)) => {
                let new = [
                    self.redirect(other, &first, rng),
                    self.redirect(load, &second, rng),
                ];
                self.replace(&[first, second], &new, 0.0, climate, rng)
            }
            (Some(old), None) | (None, Some(old)) => {
                let kept = load + other - old.load;
                let cost = |cars| climate.goal.car_cost(cars);
                let change = self.fleet.cost_of_exchange(kept, old.load, cost);
                let new = self.redirect(kept, &old, rng);
                let accepted = self.replace(&[old], &[new], change, climate, rng);
                if accepted {
                    self.fleet.exchange(kept, old.load);
                }
                accepted
            }
        };
        if accepted {
            self.demand_of.swap(load, other);
        }
    }

    /// `load` takes over a delivery with just the treatment that it needs. It mostly arrives as the
    /// other car did, since that fitted among the rest.
    fn redirect(&self, load: usize, old: &Delivery, rng: &mut Rng) -> Delivery {
        let demand = old.demand;
        let mut passage = self.plant.direct_passage(load, demand);
        let slack = passage[BUFFER + 1] - passage[BUFFER];
        let early = match rng.u8(..UNUSUAL_ODDS) {
            0 => 0,
            1 => rng.i64(0..=slack.min(MAX_EARLY_LEVELS * self.plant.desulfurization_duration)),
            _ => (passage[STATION + 1] - old.passage[STATION + 1]).min(slack),
        };
        passage[BUFFER + 1..]
            .iter_mut()
            .for_each(|time| *time -= early);
        Delivery {
            load,
            demand,
            passage,
        }
    }

    /// Moves the exit from the buffer with all that follows. Now and then it moves only an end of
    /// the stay, so that the car waits at the furnace or on a track instead.
    fn change_buffer_time(&self, delivery: &mut Delivery, rng: &mut Rng) {
        let (plant, times) = (self.plant, &mut delivery.passage);
        match rng.u8(..UNUSUAL_ODDS) {
            0 => times[1] = vary(times[1], times[0] + plant.to_buffer, times[2], rng),
            1 => times[2] = vary(times[2], times[1], times[3] - plant.to_station, rng),
            2 => {
                let latest = plant
                    .furnace_deadline(delivery.load)
                    .min(times[2] - plant.to_buffer);
                times[0] = vary(times[0], plant.filled(delivery.load), latest, rng);
                times[1] = times[0] + plant.to_buffer;
            }
            _ => {
                let spare = plant.demands[delivery.demand].time - times[CONVERTER];
                let shift = vary(0, times[BUFFER] - times[BUFFER + 1], spare, rng);
                times[BUFFER + 1..]
                    .iter_mut()
                    .for_each(|time| *time += shift);
            }
        }
    }

    /// Lengthens or shortens the stay at the station, at the expense of the buffer or the converter.
    fn change_station_time(&self, delivery: &mut Delivery, rng: &mut Rng) {
        let (plant, times) = (self.plant, &mut delivery.passage);
        let treatment = plant.treatment(plant.loads[delivery.load].sulfur, delivery.demand);
        if rng.bool() {
            let earliest = times[BUFFER] + plant.to_station;
            times[3] = vary(times[3], earliest, times[4] - treatment, rng);
            times[2] = times[2].min(times[3] - plant.to_station);
        } else {
            let latest = plant.demands[delivery.demand].time - plant.to_converter;
            times[4] = vary(times[4], times[3] + treatment, latest, rng);
            times[5] = times[5].max(times[4] + plant.to_converter);
        }
    }

    /// Changes the wait at the converter; the rest of it is spent on the track.
    fn change_converter_time(&self, delivery: &mut Delivery, rng: &mut Rng) {
        let (plant, times) = (self.plant, &mut delivery.passage);
        let due = plant.demands[delivery.demand].time;
        times[5] = vary(times[5], times[4] + plant.to_converter, due, rng);
    }

    /// Makes the change if the Metropolis rule accepts it. Drawing the threshold first lets most
    /// moves fail before the occupancy is touched.
    fn replace(
        &mut self,
        old: &[Delivery],
        new: &[Delivery],
        car_cost: f64,
        climate: &Climate,
        rng: &mut Rng,
    ) -> bool {
        let plant = self.plant;
        let (level_weight, _) = climate.goal.parameters();
        let total =
            |trips: &[Delivery]| trips.iter().map(|d| station_time(&d.passage)).sum::<i64>();
        let extra_time = total(new) - total(old);
        let levels = extra_time as f64 / plant.desulfurization_duration as f64;
        let threshold = -climate.temperature * (1.0 - rng.f64()).ln();
        let allowance = (threshold - car_cost - level_weight * levels) / climate.overload_weight;
        let at_stake = old
            .iter()
            .map(|d| self.occupancy.penalty_along(d.load, d.demand));
        if allowance < 0.0 && allowance + at_stake.sum::<f64>() < 0.0 {
            return false;
        }
        let mut exchange = |out: &[Delivery], into: &[Delivery]| -> f64 {
            let pairs = out.iter().zip(into);
            pairs
                .map(|(a, b)| {
                    self.occupancy
                        .replace(plant, a.demand, &a.passage, &b.passage)
                })
                .sum()
        };
        if exchange(old, new) > allowance {
            exchange(new, old);
            return false;
        }
        self.desulfurization += extra_time;
        for delivery in new {
            self.load_of[delivery.demand] = delivery.load as u32;
            self.passages[delivery.demand] = delivery.passage;
        }
        true
    }
}

/// A limit, or a step from `value` whose order of magnitude is uniform, which suits any unit.
fn vary(value: i64, low: i64, high: i64, rng: &mut Rng) -> i64 {
    match rng.u8(..UNUSUAL_ODDS) {
        0 => low,
        1 => high,
        _ => {
            let largest = 2 << rng.u32(..=(high - low).max(1).ilog2());
            (value + rng.i64(-largest..=largest)).clamp(low, high)
        }
    }
}
