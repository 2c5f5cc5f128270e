//! The cars in use over time, as loads change between pit and converter.
//!
//! Departures and returns from the converters are fixed, so time is cut into spans at those and at
//! the possible returns from the pit. Nothing depends on the unit of time.

use std::ops::Range;

use crate::torpedo::matching::NONE;
use crate::torpedo::plant::Plant;

/// A span's length counts up to this many levels' treatment, or one long lull would outweigh the peaks.
const MAX_SPAN_LEVELS: f64 = 4.0;

pub struct Fleet {
    /// Cars in use in each span.
    cars: Vec<i32>,
    weights: Vec<f64>,
    /// The span that starts when a load's car is back from the pit.
    pit_span: Vec<usize>,
    /// How many spans have each number of cars.
    spans_with: Vec<u32>,
    peak: usize,
}

impl Fleet {
    pub fn new(plant: &Plant, demand_of: &[u32], time_scale: f64) -> Self {
        let (loads, mut changes) = (0..plant.loads.len(), Vec::new());
        changes.extend(loads.clone().map(|i| (plant.departure(i), 1, NONE)));
        changes.extend(loads.map(|i| {
            (
                plant.pit_return(i),
                -i32::from(demand_of[i] == NONE),
                i as u32,
            )
        }));
        changes.extend((0..plant.demands.len()).map(|j| (plant.converter_return(j), -1, NONE)));
        changes.sort_by_key(|change| change.0);
        let mut fleet = Self {
            cars: Vec::new(),
            weights: Vec::new(),
            pit_span: vec![0; plant.loads.len()],
            spans_with: vec![0; plant.loads.len() + 1],
            peak: 0,
        };
        let mut cars = 0;
        for (index, &(time, change, load)) in changes.iter().enumerate() {
            cars += change;
            if load != NONE {
                fleet.pit_span[load as usize] = fleet.cars.len();
            }
            let end = changes.get(index + 1).map_or(time + 1, |next| next.0);
            if end > time {
                fleet.cars.push(cars);
                // The shortest peak costs a car too, so a span counts for more than its length.
                (fleet.weights).push(1.0 + ((end - time) as f64 / time_scale).min(MAX_SPAN_LEVELS));
                fleet.spans_with[cars as usize] += 1;
                fleet.peak = fleet.peak.max(cars as usize);
            }
        }
        fleet
    }

    pub fn peak(&self) -> usize {
        self.peak
    }

    pub fn cars_around(&self, load: usize) -> i32 {
        self.cars[self.pit_span[load]]
    }

    /// The spans that change, and by how much, if `dumped` goes to the pit in place of `kept`.
    fn effect(&self, kept: usize, dumped: usize) -> (Range<usize>, i32) {
        let (from, to) = (self.pit_span[kept], self.pit_span[dumped]);
        if from < to {
            (from..to, 1)
        } else {
            (to..from, -1)
        }
    }

    /// The change in the weighted sum of `cost(cars)`.
    pub fn cost_of_exchange(&self, kept: usize, dumped: usize, cost: impl Fn(i32) -> f64) -> f64 {
        let (spans, change) = self.effect(kept, dumped);
        let spans = self.cars[spans.clone()].iter().zip(&self.weights[spans]);
        spans
            .map(|(&cars, weight)| weight * (cost(cars + change) - cost(cars)))
            .sum()
    }

    pub fn exchange(&mut self, kept: usize, dumped: usize) {
        let (spans, change) = self.effect(kept, dumped);
        for cars in &mut self.cars[spans] {
            self.spans_with[*cars as usize] -= 1;
            *cars += change;
            self.spans_with[*cars as usize] += 1;
            self.peak = self.peak.max(*cars as usize);
        }
        while self.spans_with[self.peak] == 0 {
            self.peak -= 1;
        }
    }
}
