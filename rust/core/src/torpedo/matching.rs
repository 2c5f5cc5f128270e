//! Gives each demand a load that can reach it in time, or finds a Hall set that lacks one.

use std::collections::VecDeque;

use super::outcome::{Infeasibility, Resource};
use super::plant::{Plant, advance};
use super::problem::MAX_SULFUR;
use crate::control::Control;

pub const NONE: u32 = u32::MAX;
const LEVELS: usize = MAX_SULFUR as usize + 1;
/// Steps of the search between looks at the clock: well under a millisecond of work.
const WORK_BETWEEN_CHECKS: usize = 10_000;

/// Who can serve whom, in linear space: of each sulfur level, a demand accepts the loads up to
/// some latest one.
pub struct Candidates {
    by_level: [Vec<u32>; LEVELS],
    /// For each load, the one before it of the same level.
    pub previous: Vec<u32>,
    /// For each demand and level, how many loads it accepts.
    accepted: Vec<[u32; LEVELS]>,
}

impl Candidates {
    pub fn new(plant: &Plant) -> Self {
        let mut by_level: [Vec<u32>; LEVELS] = Default::default();
        let mut previous = Vec::with_capacity(plant.loads.len());
        for (load, event) in plant.loads.iter().enumerate() {
            let level = &mut by_level[usize::from(event.sulfur)];
            previous.push(level.last().copied().unwrap_or(NONE));
            level.push(load as u32);
        }
        // Among demands with one limit, the counts only grow.
        let mut counts = [[0; LEVELS]; LEVELS];
        let accepted = (0..plant.demands.len()).map(|demand| {
            let counts = &mut counts[usize::from(plant.demands[demand].sulfur)];
            std::array::from_fn(|level| {
                let loads = &by_level[level];
                let serves = |k: usize| plant.can_serve(loads[k] as usize, demand);
                advance(&mut counts[level], loads.len(), serves) as u32
            })
        });
        Self {
            accepted: accepted.collect(),
            by_level,
            previous,
        }
    }

    /// The latest load of each level that can serve the demand.
    pub fn latest(&self, demand: usize) -> impl Iterator<Item = u32> {
        let levels = self.by_level.iter().zip(self.accepted[demand]);
        levels.filter_map(|(loads, count)| loads[..count as usize].last().copied())
    }
}

/// An assignment that respects times and sulfur, but not capacities.
#[derive(Clone)]
pub struct Matching {
    pub load_of: Vec<u32>,
    /// `NONE` for a load that goes to the pit.
    pub demand_of: Vec<u32>,
}

impl Matching {
    /// Extends the usable pairs of `start`, a load for each demand. `None` if stopped first.
    pub fn complete(
        plant: &Plant,
        start: &[u32],
        control: &Control,
    ) -> Result<Option<Self>, Infeasibility> {
        if control.should_stop() {
            return Ok(None);
        }
        let mut matching = Self {
            load_of: vec![NONE; plant.demands.len()],
            demand_of: vec![NONE; plant.loads.len()],
        };
        for (demand, &load) in start.iter().enumerate() {
            if load != NONE && plant.can_serve(load as usize, demand) {
                matching.load_of[demand] = load;
                matching.demand_of[load as usize] = demand as u32;
            }
        }
        let mut search = PathSearch {
            candidates: Candidates::new(plant),
            seen: vec![(NONE, NONE); plant.loads.len()],
            queue: VecDeque::new(),
            work: 0,
        };
        let (mut ready, mut spare) = (0, Vec::new());
        for (demand, event) in plant.demands.iter().enumerate() {
            let first_new = ready;
            advance(&mut ready, plant.loads.len(), |i| {
                plant.ready(i) <= event.time
            });
            spare.extend(first_new..ready);
            if matching.load_of[demand] != NONE {
                continue;
            }
            // A shortcut for the usual case, in which a path search could walk far back.
            while spare.pop_if(|i| matching.demand_of[*i] != NONE).is_some() {}
            if let Some(load) = spare.pop_if(|load| plant.can_serve(*load, demand)) {
                matching.load_of[demand] = load as u32;
                matching.demand_of[load] = demand as u32;
            } else if !search.augment(&mut matching, demand as u32) {
                return Err(plant.infeasibility(Resource::Iron, event.time));
            }
            search.work += 1;
            if search.work > WORK_BETWEEN_CHECKS {
                search.work = 0;
                if control.should_stop() {
                    return Ok(None);
                }
            }
        }
        Ok(Some(matching))
    }
}

struct PathSearch {
    candidates: Candidates,
    /// For each load: the search that last saw it, and the demand that it could move to.
    seen: Vec<(u32, u32)>,
    queue: VecDeque<(u32, u32)>,
    work: usize,
}

impl PathSearch {
    fn augment(&mut self, matching: &mut Matching, root: u32) -> bool {
        let offers = |demand| (self.candidates.latest(demand as usize)).map(move |i| (i, demand));
        self.queue.clear();
        self.queue.extend(offers(root));
        while let Some((mut load, demand)) = self.queue.pop_front() {
            self.work += 1;
            if load == NONE || self.seen[load as usize].0 == root {
                continue;
            }
            self.seen[load as usize] = (root, demand);
            let holder = matching.demand_of[load as usize];
            if holder == NONE {
                while load != NONE {
                    let demand = self.seen[load as usize].1;
                    matching.demand_of[load as usize] = demand;
                    load = std::mem::replace(&mut matching.load_of[demand as usize], load);
                }
                return true;
            }
            let earlier = self.candidates.previous[load as usize];
            self.queue.push_back((earlier, demand));
            self.queue.extend(offers(holder));
        }
        false
    }
}
