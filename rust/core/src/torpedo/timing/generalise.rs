//! Weakens the conditions of a cut for as long as its refutation holds, so that it covers more
//! assignments. Without this, each of many loads that merely wait would need a cut of its own.

use super::cut::{Condition, Cut};
use super::jobs::EDGES_PER_JOB;
use super::network::Proof;
use super::search::{Search, Verdict};
use crate::control::Control;

/// `proof` must be a refutation by `search`, which is of no further use afterwards.
pub fn generalise(
    search: Search,
    proof: Proof,
    place: usize,
    patience: u32,
    control: &Control,
) -> Cut {
    let mut trial = Trial {
        search,
        proof,
        place,
        patience,
        control,
    };
    let jobs = &mut trial.search.jobs;
    jobs.skipped.fill(true);
    for edge in &trial.proof.edges {
        jobs.skipped[(edge / EDGES_PER_JOB) as usize] = false;
    }
    let members: Vec<_> = (0..jobs.loads.len())
        .filter(|&job| !jobs.skipped[job])
        .collect();
    let newest = members.iter().map(|&job| jobs.loads[job]).fold(0, u32::max);
    let level_time = jobs.plant.desulfurization_duration;
    trial.drop_unused(&members);
    for &job in &members {
        let before = trial.condition(job).before_load;
        if before != u32::MAX && !trial.holds(job, |c| c.before_load = u32::MAX) {
            let (mut known, mut limit) = (before, newest + 1);
            while known < limit {
                let middle = (known + limit).div_ceil(2);
                match trial.holds(job, |c| c.before_load = middle) {
                    true => known = middle,
                    false => limit = middle - 1,
                }
            }
        }
    }
    for &job in &members {
        if trial.condition(job).from_load > 0 && !trial.holds(job, |c| c.from_load = 0) {
            while trial.condition(job).from_load > 0 && trial.holds(job, |c| c.from_load -= 1) {}
        }
        while trial.condition(job).min_treatment > 0
            && trial.holds(job, |c| c.min_treatment -= level_time)
        {}
    }
    Cut::from_proof(&trial.search.jobs, &trial.proof, trial.place)
}

struct Trial<'a> {
    search: Search<'a>,
    proof: Proof,
    place: usize,
    patience: u32,
    control: &'a Control<'a>,
}

impl Trial<'_> {
    fn condition(&self, job: usize) -> Condition {
        self.search.jobs.conditions[job]
    }

    fn drop_unused(&mut self, members: &[usize]) {
        self.search.rewind(0);
        for &job in members {
            let used = Condition::used_by(&self.proof, &self.search.jobs, job);
            self.search.jobs.assume(job, used);
        }
    }

    /// Keeps the change if the same excess can still be proved.
    fn holds(&mut self, job: usize, change: impl Fn(&mut Condition)) -> bool {
        let old = self.condition(job);
        let mut new = old;
        change(&mut new);
        if self.control.should_stop() {
            return false;
        }
        self.search.jobs.assume(job, new);
        let verdict = self
            .search
            .run(self.proof.excess - 1, self.patience, self.control);
        self.search.rewind(0);
        let Verdict::Refuted { proof, place } = verdict else {
            self.search.jobs.assume(job, old);
            return false;
        };
        (self.proof, self.place) = (proof, place);
        true
    }
}
