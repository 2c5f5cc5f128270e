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
    /// The part of a job's condition that a proof relies on.
    pub(super) fn used_by(proof: &Proof, jobs: &Jobs, job: usize) -> Self {
        let uses = |kind| {
            proof
                .edges
                .binary_search(&(job as u32 * EDGES_PER_JOB + kind))
                .is_ok()
        };
        let (assumed, demand) = (jobs.conditions[job], jobs.first + job);
        let mut used = Self::always(demand);
        if uses(FILLED) {
            used.from_load = assumed.from_load;
        }
        if uses(FURNACE_DEADLINE) {
            used.before_load = assumed.before_load;
        }
        if uses(NO_EXCESS) {
            // Excess counts from the real treatment, whatever was assumed.
            let sulfur = jobs.plant.loads[jobs.loads[job] as usize].sulfur;
            (used.min_treatment, used.absorbs) = (jobs.plant.treatment(sulfur, demand), true);
        } else if uses(TREATMENT) {
            used.min_treatment = assumed.min_treatment;
        }
        used
    }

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

impl Proof {
    /// The jobs from the first to the last that it mentions.
    pub(super) fn jobs(&self) -> std::ops::Range<usize> {
        let job = |index: usize| (self.edges[index] / EDGES_PER_JOB) as usize;
        job(0)..job(self.edges.len() - 1) + 1
    }
}

impl Cut {
    pub(super) fn from_proof(jobs: &Jobs, proof: &Proof, place: usize) -> Self {
        let span = proof.jobs();
        let last = jobs.first + span.end - 1;
        let mut conditions: Vec<_> = span
            .map(|job| Condition::used_by(proof, jobs, job))
            .collect();
        conditions.retain(|&condition| condition != Condition::always(condition.demand as usize));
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
