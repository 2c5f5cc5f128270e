//! Tiny random plants, and brute force over them.

use super::plant::Plant;
use super::problem::{Event, Problem};
use crate::random;

pub fn random_plant(seed: u64) -> Plant {
    let mut rng = random::stream(seed, 0);
    let mut events = |count, mut time, least_gap| -> Vec<Event> {
        let event = |_| {
            time += rng.i64(least_gap..9);
            let sulfur = rng.u8(1..=4);
            Event { time, sulfur }
        };
        (0..count).map(event).collect()
    };
    let (loads, demands) = (events(6, 0, 3), events(4, 16, 0));
    Plant::new(&Problem {
        furnace_duration: rng.i64(1..=3),
        desulfurization_duration: rng.i64(1..=5),
        converter_duration: rng.i64(1..=4),
        buffer_slots: rng.usize(0..=1),
        station_slots: 1,
        converter_slots: 2,
        to_buffer: rng.i64(0..=3),
        to_station: rng.i64(0..=3),
        to_converter: rng.i64(0..=3),
        to_empty_buffer: rng.i64(0..=3),
        to_furnace: rng.i64(0..=3),
        via_pit: rng.i64(0..=20),
        loads,
        demands,
    })
}

/// Every choice of a load for each demand that respects times and sulfur.
pub fn assignments(plant: &Plant) -> Vec<Vec<u32>> {
    let mut partial = vec![Vec::new()];
    for demand in 0..plant.demands.len() {
        let able =
            || (0..plant.loads.len() as u32).filter(|&i| plant.can_serve(i as usize, demand));
        let extend = |start: Vec<u32>| -> Vec<_> {
            let unused = able().filter(|load| !start.contains(load));
            unused.map(|load| [&start[..], &[load]].concat()).collect()
        };
        partial = partial.into_iter().flat_map(extend).collect();
    }
    partial
}
