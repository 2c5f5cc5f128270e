//! What a run has found and proved.

use super::Settings;
use super::plant::Plant;
use super::schedule::{Schedule, Trip};
use crate::control::{Control, Progress};

/// Something that a plant can run short of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Resource {
    /// Loads that can reach the converters in time.
    Iron,
    /// The track from the empty buffer to the furnace.
    TrackToFurnace,
    /// The blast furnace.
    Furnace,
    /// The track from the furnace to the full buffer.
    TrackToBuffer,
    /// The full buffer.
    Buffer,
    /// The track from the full buffer to the station.
    TrackToStation,
    /// The desulfurization station.
    Station,
    /// The track from the station to the converters.
    TrackToConverter,
    /// The converters.
    Converter,
    /// The track from the converters to the empty buffer.
    TrackToEmptyBuffer,
}

/// Why no schedule exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasibility {
    /// What runs short.
    pub resource: Resource,
    /// The time of the event that cannot be served.
    pub time: i64,
}

/// The result of a run, in the caller's units and indices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// One trip for each load, in order of time. Empty if no schedule was found.
    pub trips: Vec<Trip>,
    /// The schedule's cars and desulfurization time.
    pub objective: Option<(usize, i64)>,
    /// Proved bound on the cars.
    pub min_cars: usize,
    /// Proved bound on the desulfurization of any schedule with no more cars than this one.
    pub lower_bound: i64,
    /// Whether the bounds meet the schedule.
    pub optimal: bool,
    /// Set only when it is proved that no schedule exists.
    pub infeasibility: Option<Infeasibility>,
    /// Sweeps and temperature steps.
    pub iterations: u64,
}

/// The state of a run, in the plant's units.
#[derive(Clone)]
pub struct Findings {
    pub best: Option<Schedule>,
    pub infeasibility: Option<Infeasibility>,
    pub iterations: u64,
    min_cars: usize,
    bound_with_min_cars: i64,
    bound_with_any_cars: i64,
    unit: i64,
    reported_cars: Option<usize>,
}

impl Findings {
    pub fn new(plant: &Plant) -> Self {
        let bound = plant.min_desulfurization();
        Self {
            best: None,
            infeasibility: None,
            iterations: 0,
            min_cars: plant.min_cars(),
            bound_with_min_cars: bound,
            bound_with_any_cars: bound,
            unit: plant.unit,
            reported_cars: None,
        }
    }

    pub fn min_cars(&self) -> usize {
        self.min_cars
    }

    pub fn prove_cars(&mut self, cars: usize) {
        if cars > self.min_cars {
            self.min_cars = cars;
            self.bound_with_min_cars = self.bound_with_any_cars;
        }
    }

    /// Records a bound for the schedules that have [`Self::min_cars`] cars.
    pub fn prove_desulfurization(&mut self, bound: i64) {
        self.bound_with_min_cars = self.bound_with_min_cars.max(bound);
    }

    pub fn objective(&self) -> Option<(usize, i64)> {
        self.best.as_ref().map(Schedule::objective)
    }

    pub fn is_improved_by(&self, objective: (usize, i64)) -> bool {
        self.objective().is_none_or(|best| objective < best)
    }

    pub fn offer(&mut self, schedule: Schedule) {
        if self.is_improved_by(schedule.objective()) {
            self.best = Some(schedule);
        }
    }

    pub fn is_optimal(&self) -> bool {
        self.objective() == Some((self.min_cars, self.bound_with_min_cars))
    }

    pub fn iterations_left(&self, settings: &Settings) -> u64 {
        (settings.iterations).map_or(u64::MAX, |limit| limit.saturating_sub(self.iterations))
    }

    fn lower_bound(&self) -> i64 {
        match self.objective() {
            Some((cars, _)) if cars == self.min_cars => self.bound_with_min_cars * self.unit,
            _ => self.bound_with_any_cars * self.unit,
        }
    }

    /// The gap and the target count only once no car can be saved.
    pub fn report(&mut self, control: &Control) {
        let progress = Progress {
            iteration: self.iterations,
            best: self.objective().map(|(_, time)| (time * self.unit) as f64),
            violations: 0,
            lower_bound: Some(self.lower_bound() as f64),
        };
        let cars = self.objective().map(|(cars, _)| cars);
        if std::mem::replace(&mut self.reported_cars, cars) != cars {
            control.note_improvement();
        }
        match cars == Some(self.min_cars) {
            true => control.report(progress),
            false => control.report_provisional(progress),
        }
    }

    pub fn into_outcome(self, plant: &Plant) -> Outcome {
        Outcome {
            trips: (self.best.as_ref()).map_or_else(Vec::new, |best| best.trips(plant)),
            objective: (self.objective()).map(|(cars, time)| (cars, time * self.unit)),
            min_cars: self.min_cars,
            lower_bound: self.lower_bound(),
            optimal: self.is_optimal(),
            infeasibility: self.infeasibility,
            iterations: self.iterations,
        }
    }
}
