//! The overload of slots and tracks, kept up to date as passages come and go.
//!
//! The published method has an array cell for each unit of time. Here a bucket covers a few events
//! and lists where stays begin and end in it, so the unit does not matter.

use std::ops::Range;

use crate::torpedo::plant::{Passage, Plant, advance};

/// Fewer would make a stay touch more buckets; more would put more stays in each.
const EVENTS_PER_BUCKET: usize = 3;
/// An overload that lasts through a temperature step grows this much dearer.
const WEIGHT_GROWTH: f64 = 1.1;
/// A weight falls far slower than it grows, so that an overload does not return at once.
const WEIGHT_DECAY: f64 = 0.99;
/// An overload that nothing can end must not grow dearer without limit.
const MAX_WEIGHT: f64 = 1e4;

/// One place in one bucket.
#[derive(Clone, Default)]
struct Cell {
    at_start: i32,
    /// Entries (+1) and exits (-1), in order.
    changes: Vec<(i64, i32)>,
    /// Cars too many, times how long.
    overload: i64,
}

impl Cell {
    fn toggle(&mut self, change: (i64, i32), add: bool) {
        let position = self
            .changes
            .iter()
            .take_while(|&&other| other < change)
            .count();
        if add {
            self.changes.insert(position, change);
        } else {
            debug_assert_eq!(self.changes[position], change);
            self.changes.remove(position);
        }
    }

    fn measure(&self, span: Range<i64>, capacity: i32) -> i64 {
        let (mut surplus, mut since, mut total) = (self.at_start - capacity, span.start, 0);
        for &(time, change) in &self.changes {
            total += i64::from(surplus.max(0)) * (time - since);
            (surplus, since) = (surplus + change, time);
        }
        total + i64::from(surplus.max(0)) * (span.end - since)
    }
}

pub struct Occupancy {
    /// Bucket `b` runs from `edges[b]` to `edges[b + 1]`.
    edges: Vec<i64>,
    cells: Vec<[Cell; 6]>,
    /// For each bucket, the sum of its cells' penalties.
    penalties: Vec<f64>,
    weights: Vec<f64>,
    bucket_of_load: Vec<u32>,
    bucket_of_exit: Vec<u32>,
    capacities: [i32; 6],
    time_scale: f64,
    overloaded_cells: usize,
}

impl Occupancy {
    pub fn new(plant: &Plant, time_scale: f64) -> Self {
        let filled = || (0..plant.loads.len()).map(|load| plant.filled(load));
        let mut times: Vec<_> = filled()
            .chain(plant.converter_exit.iter().copied())
            .collect();
        times.sort();
        let mut edges: Vec<_> = times.iter().copied().step_by(EVENTS_PER_BUCKET).collect();
        edges.extend(times.last().map(|last| last + 1));
        edges.dedup();
        let buckets_of = |times: &mut dyn Iterator<Item = i64>| {
            let mut passed = 0;
            times
                .map(|time| advance(&mut passed, edges.len(), |k| edges[k] <= time) as u32 - 1)
                .collect()
        };
        Self {
            bucket_of_load: buckets_of(&mut filled()),
            bucket_of_exit: buckets_of(&mut plant.converter_exit.iter().copied()),
            cells: vec![Default::default(); edges.len()],
            penalties: vec![0.0; edges.len()],
            weights: vec![1.0; edges.len()],
            edges,
            capacities: plant.capacities().map(|slots| slots as i32),
            time_scale,
            overloaded_cells: 0,
        }
    }

    pub fn is_feasible(&self) -> bool {
        self.overloaded_cells == 0
    }

    /// The most that the penalty can fall when this load no longer serves this demand as it does.
    pub fn penalty_along(&self, load: usize, demand: usize) -> f64 {
        if self.is_feasible() {
            return 0.0;
        }
        let buckets = self.bucket_of_load[load] as usize..=self.bucket_of_exit[demand] as usize;
        buckets
            .map(|bucket| self.penalties[bucket] * self.weights[bucket])
            .sum()
    }

    /// Changes the passage of the demand's car, and returns the change in the penalty.
    pub fn replace(&mut self, plant: &Plant, demand: usize, old: &Passage, new: &Passage) -> f64 {
        let exit = plant.converter_exit[demand];
        let stay =
            |times: &Passage, place| times[place]..times.get(place + 1).map_or(exit, |&end| end);
        let mut buckets = [self.bucket_of_exit[demand] as usize; 2];
        let mut change = 0.0;
        for place in (0..old.len()).rev() {
            let (before, after) = (stay(old, place), stay(new, place));
            if before != after {
                change += self.toggle(&mut buckets[0], place, before, false);
                change += self.toggle(&mut buckets[1], place, after, true);
            }
        }
        change
    }

    /// Adds or removes a stay, walking back from `bucket`, which must not lie before its end.
    fn toggle(&mut self, bucket: &mut usize, place: usize, stay: Range<i64>, add: bool) -> f64 {
        let mut change = 0.0;
        while !stay.is_empty() {
            if self.edges[*bucket] < stay.end {
                change += self.toggle_in_bucket(*bucket, place, stay.clone(), add);
            }
            if self.edges[*bucket] <= stay.start {
                break;
            }
            *bucket -= 1;
        }
        change
    }

    fn toggle_in_bucket(
        &mut self,
        bucket: usize,
        place: usize,
        stay: Range<i64>,
        add: bool,
    ) -> f64 {
        let span = self.edges[bucket]..self.edges[bucket + 1];
        let cell = &mut self.cells[bucket][place];
        if stay.start > span.start {
            cell.toggle((stay.start, 1), add);
        } else {
            cell.at_start += if add { 1 } else { -1 };
        }
        if stay.end < span.end {
            cell.toggle((stay.end, -1), add);
        }
        let before = cell.overload;
        if add || before > 0 {
            cell.overload = cell.measure(span, self.capacities[place]);
        }
        if cell.overload == before {
            return 0.0;
        }
        self.overloaded_cells += usize::from(before == 0);
        self.overloaded_cells -= usize::from(cell.overload == 0);
        // The briefest overload breaks a rule too, so each has a fixed part.
        let penalty = |overload: i64| overload.signum() as f64 + overload as f64 / self.time_scale;
        let total = self.cells[bucket]
            .iter()
            .map(|cell| penalty(cell.overload))
            .sum();
        (total - std::mem::replace(&mut self.penalties[bucket], total)) * self.weights[bucket]
    }

    /// Makes lasting overloads dearer, so that no single spot keeps a long schedule infeasible.
    pub fn reweigh(&mut self) {
        for (weight, &penalty) in self.weights.iter_mut().zip(&self.penalties) {
            let factor = if penalty > 0.0 {
                WEIGHT_GROWTH
            } else {
                WEIGHT_DECAY
            };
            *weight = (*weight * factor).clamp(1.0, MAX_WEIGHT);
        }
    }
}
