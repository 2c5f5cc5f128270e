//! The four published bounds on the cars, and the assignments that they rule out.

use crate::torpedo::plant::{Plant, advance};

/// A lower estimate of the cars in use at each load's departure.
struct Profile {
    cars: Vec<i64>,
    /// Whether loads that serve no demand count too.
    counts_every_load: bool,
}

pub struct Bounds {
    /// ECO, CCF, CCB and CCMA.
    profiles: [Profile; 4],
    /// For each load, the first departure by which its car can be back from any trip.
    soonest_back: Vec<usize>,
}

impl Bounds {
    pub fn new(plant: &Plant) -> Self {
        let (loads, demands) = (plant.loads.len(), plant.demands.len());
        // For times that only rise.
        let first_from =
            |passed: &mut usize, time| advance(passed, loads, |i| plant.departure(i) < time);
        let (mut by_load, mut by_demand) = (0, 0);
        // The published bounds take the pit trip to be the shortest. Here it need not be.
        let unloading = plant.converter_duration + plant.to_empty_buffer;
        let back = |load| {
            first_from(
                &mut by_load,
                plant.pit_return(load).min(plant.ready(load) + unloading),
            )
        };
        let soonest_back: Vec<_> = (0..loads).map(back).collect();
        let closest = |demand: usize| {
            let load = plant.reach[demand] as usize - 1;
            (
                load,
                first_from(&mut by_demand, plant.converter_return(demand)),
            )
        };
        let closest: Vec<_> = (0..demands).map(closest).collect();
        let covering = |order: &mut dyn Iterator<Item = &(usize, usize)>| {
            let mut ends = vec![None; loads];
            for &(load, end) in order {
                ends[load].get_or_insert(end);
            }
            let trips = (0..loads).map(|load| (load, ends[load].unwrap_or(soonest_back[load])));
            Profile::new(loads, trips, true)
        };
        let profiles = [
            covering(&mut std::iter::empty()),
            covering(&mut closest.iter()),
            covering(&mut closest.iter().rev()),
            Profile::new(loads, closest.iter().copied(), false),
        ];
        Self {
            profiles,
            soonest_back,
        }
    }

    /// The bounds ECO, CCF, CCB and CCMA.
    pub fn values(&self) -> [usize; 4] {
        let peak = |profile: &Profile| profile.cars.iter().copied().fold(0, i64::max) as usize;
        self.profiles.each_ref().map(peak)
    }

    /// For each demand, the oldest load that can serve it with this many cars: no load can wait
    /// through a moment at which all of them are needed elsewhere.
    pub fn oldest_loads(&self, plant: &Plant, cars: usize) -> Vec<u32> {
        let mut oldest_for_closest = vec![0; plant.loads.len() + 1];
        for moment in 0..plant.loads.len() {
            let full = self
                .profiles
                .iter()
                .filter(|p| p.cars[moment] >= cars as i64);
            let excluded = full.map(|profile| match profile.counts_every_load {
                true => self.soonest_back.partition_point(|&back| back <= moment),
                false => moment + 1,
            });
            oldest_for_closest[moment + 1] = excluded.fold(oldest_for_closest[moment], usize::max);
        }
        let oldest = |&reach: &u32| oldest_for_closest[reach as usize - 1] as u32;
        plant.reach.iter().map(oldest).collect()
    }
}

impl Profile {
    fn new(
        loads: usize,
        trips: impl Iterator<Item = (usize, usize)>,
        counts_every_load: bool,
    ) -> Self {
        let mut cars = vec![0; loads + 1];
        for (start, end) in trips {
            cars[start] += 1;
            cars[end] -= 1;
        }
        for moment in 1..cars.len() {
            cars[moment] += cars[moment - 1];
        }
        Self {
            cars,
            counts_every_load,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::torpedo::testing::{assignments, random_plant};

    #[test]
    fn bounds_and_their_reductions_hold_for_every_assignment() {
        let (mut tight, mut reduced) = ([0; 4], 0);
        for plant in (0..400).map(random_plant) {
            let all = assignments(&plant);
            if all.is_empty() || plant.check_fixed_times().is_err() {
                continue;
            }
            let bounds = Bounds::new(&plant);
            for loads in all {
                let cars = plant.cars_for(&loads);
                assert!(plant.min_cars() <= cars);
                for (bound, tight) in bounds.values().into_iter().zip(&mut tight) {
                    assert!(bound <= cars);
                    *tight += usize::from(bound == cars);
                }
                let oldest = bounds.oldest_loads(&plant, cars);
                assert!(
                    loads
                        .iter()
                        .zip(&oldest)
                        .all(|(load, oldest)| load >= oldest)
                );
                reduced += oldest.iter().filter(|&&load| load > 0).count();
            }
        }
        assert!(reduced > 0 && tight.iter().all(|&count| count > 0));
    }
}
