//! Orders the stays that overload a place, with conflict-directed backjumping.
//!
//! Jobs join one at a time, and a dead end goes back to the latest choice that its proof uses. So
//! the work stays local, and a refutation names only the facts that it needs.

use super::jobs::{DUE, EDGES_PER_JOB, Jobs, Overload, job_of_node};
use super::network::{IMPOSSIBLE, Mark, Precedence, Proof, proof};
use crate::control::Control;

pub enum Verdict {
    Solved,
    /// The proof uses only edges of jobs. `place` is where the overload could not be ended.
    Refuted {
        proof: Proof,
        place: usize,
    },
    /// Effort or time ran out.
    Undecided,
}

struct Choice {
    place: usize,
    untried: Vec<Precedence>,
    /// Why the remedies tried so far fail.
    failures: Proof,
    mark: Mark,
    active: usize,
    unchecked: Vec<usize>,
}

pub struct Search<'a> {
    pub jobs: Jobs<'a>,
    /// The jobs below this have joined.
    active: usize,
    /// The most that have ever joined since the last rewind.
    pub furthest: usize,
    unchecked: Vec<usize>,
    choices: Vec<Choice>,
}

impl<'a> Search<'a> {
    pub fn new(jobs: Jobs<'a>) -> Self {
        Self {
            jobs,
            active: 0,
            furthest: 0,
            unchecked: Vec::new(),
            choices: Vec::new(),
        }
    }

    /// Takes back everything since `job` joined. Needed before a run that follows a failed one.
    pub fn rewind(&mut self, job: usize) {
        self.active = job.min(self.active.saturating_sub(1));
        while let Some(choice) = self.choices.pop_if(|choice| choice.active > self.active) {
            self.jobs.network.undo(choice.mark);
        }
        self.furthest = self.active;
        self.unchecked.clear();
    }

    /// Looks for times with at most `max_excess`, giving up after `patience` dead ends in which
    /// no further job has joined.
    pub fn run(&mut self, max_excess: i64, patience: u32, control: &Control) -> Verdict {
        let mut dead_ends = 0;
        for step in 1u64.. {
            if dead_ends > patience || (step % 32 == 0 && control.should_stop()) {
                break;
            }
            let Some(&job) = self.unchecked.last() else {
                if self.active == self.jobs.loads.len() {
                    return Verdict::Solved;
                }
                self.unchecked.push(self.active);
                self.active += 1;
                if self.active > self.furthest {
                    (self.furthest, dead_ends) = (self.active, 0);
                }
                continue;
            };
            let Some(overload) = self.jobs.overload(job, self.active) else {
                self.unchecked.pop();
                continue;
            };
            self.open_choice(&overload);
            while let Err((mut proof, place)) = self.try_next_remedy(max_excess) {
                dead_ends += 1;
                // Each open choice has added one edge after those of the jobs.
                let job_edges = self.jobs.loads.len() as u32 * EDGES_PER_JOB;
                let Some(edge) = proof.edges.pop_if(|edge| *edge >= job_edges) else {
                    return Verdict::Refuted { proof, place };
                };
                let culprit = (edge - job_edges) as usize;
                self.choices.truncate(culprit + 1);
                let failures = &mut self.choices[culprit].failures;
                let edges = failures.edges.drain(..).chain(proof.edges);
                *failures = self::proof(edges, failures.excess.min(proof.excess));
            }
        }
        Verdict::Undecided
    }

    fn open_choice(&mut self, overload: &Overload) {
        let members = (overload.jobs.iter()).map(|&job| job as u32 * EDGES_PER_JOB + DUE);
        self.choices.push(Choice {
            place: overload.place,
            untried: self.jobs.remedies(overload),
            failures: proof(members, IMPOSSIBLE),
            mark: self.jobs.network.mark(),
            active: self.active,
            unchecked: self.unchecked.clone(),
        });
    }

    fn try_next_remedy(&mut self, max_excess: i64) -> Result<(), (Proof, usize)> {
        let choice = self.choices.last_mut().expect("a choice is open");
        let network = &mut self.jobs.network;
        network.undo(choice.mark);
        self.active = choice.active;
        let Some(remedy) = choice.untried.pop() else {
            return Err((choice.failures.clone(), choice.place));
        };
        (network.require(remedy, max_excess)).map_err(|proof| (proof, choice.place))?;
        self.unchecked.clone_from(&choice.unchecked);
        for job in network.moved_since(choice.mark).map(job_of_node) {
            if !self.unchecked.contains(&job) {
                self.unchecked.push(job);
            }
        }
        Ok(())
    }
}
