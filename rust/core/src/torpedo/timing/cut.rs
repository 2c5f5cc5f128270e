//! What the capacities say about every assignment that resembles a given one.

use super::jobs::{EDGES_PER_JOB, FILLED, FURNACE_DEADLINE, Jobs, NO_EXCESS, TREATMENT};
use super::network::{IMPOSSIBLE, Proof};
use crate::torpedo::outcome::Resource;
use crate::torpedo::plant::ROUTE;

/// A condition on the load that serves one demand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Condition {
    pub demand: u32,
    /// The load's index is at least this.
    pub from_load: u32,
    /// The load's index is below this.
    pub before_load: u32,
    pub min_treatment: i64,
    /// Whether treatment beyond the minimum counts towards the cut's excess.
    pub absorbs: bool,
}

/// If all conditions hold, their cars spend `excess` more time at the station than the minimum
/// treatments, or cannot be timed at all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cut {
    /// In order of demand; never empty.
    pub conditions: Vec<Condition>,
    pub excess: i64,
    pub resource: Resource,
}

impl Condition {
    fn always(demand: usize) -> Self {
        Self {
            demand: demand as u32,
            from_load: 0,
            before_load: u32::MAX,
            min_treatment: 0,
            absorbs: false,
        }
    }
}

impl Cut {
    pub(super) fn from_proof(jobs: &Jobs, proof: &Proof, place: usize) -> Self {
        let mut conditions = Vec::new();
        let mut last = jobs.first;
        for edges in (proof.edges).chunk_by(|a, b| a / EDGES_PER_JOB == b / EDGES_PER_JOB) {
            let job = (edges[0] / EDGES_PER_JOB) as usize;
            let (load, demand) = (jobs.loads[job], jobs.first + job);
            let uses = |kind| edges.iter().any(|edge| edge % EDGES_PER_JOB == kind);
            let mut condition = Condition::always(demand);
            if uses(FILLED) {
                condition.from_load = load;
            }
            if uses(FURNACE_DEADLINE) {
                condition.before_load = load + 1;
            }
            condition.absorbs = uses(NO_EXCESS);
            if uses(TREATMENT) || condition.absorbs {
                let sulfur = jobs.plant.loads[load as usize].sulfur;
                condition.min_treatment = jobs.plant.treatment(sulfur, demand);
            }
            if condition != Condition::always(demand) {
                conditions.push(condition);
            }
            last = demand;
        }
        if conditions.is_empty() {
            conditions.push(Condition::always(last));
        }
        Self {
            conditions,
            excess: proof.excess,
            resource: ROUTE[place],
        }
    }

    pub fn forbids(&self) -> bool {
        self.excess == IMPOSSIBLE
    }

    pub fn last_demand(&self) -> usize {
        self.conditions[self.conditions.len() - 1].demand as usize
    }

    /// Whether the cut comes from loads that wait, rather than from loads in a hurry.
    pub fn is_about_waiting(&self) -> bool {
        (self.conditions.iter()).any(|condition| condition.before_load != u32::MAX)
    }
}
