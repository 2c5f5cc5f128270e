//! Orders the stays that overload a place, with conflict-directed backjumping.
//!
//! Jobs join one at a time, and a dead end goes back to the latest choice that its proof uses. So
//! the work stays local, and a refutation names only the facts that it needs.

use super::jobs::{DUE, EDGES_PER_JOB, Jobs, Overload, Stay, stays_at};
use super::network::{IMPOSSIBLE, Mark, Precedence, Proof, proof};
use crate::control::Control;

/// Which overloads are ended first, by place: those upstream, whose order the furnace dictates.
const URGENCY: [u8; 6] = [5, 4, 1, 2, 0, 3];
/// Most steps are too quick to be worth a look at the clock each.
const STEPS_BETWEEN_CHECKS: u64 = 128;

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

/// One remedy of an overload, imposed or else ruled out. Each choice adds one edge to the network.
struct Choice {
    remedy: Precedence,
    /// Why the remedy fails, once its opposite is imposed instead.
    refutation: Option<Proof>,
    conflict: Conflict,
    mark: Mark,
    active: usize,
    unchecked: Vec<Stay>,
}

#[derive(Default)]
struct Conflict {
    place: usize,
    untried: Vec<Precedence>,
    jobs: Vec<usize>,
    /// The edges that rule out the remedies tried.
    edges: Vec<u32>,
}

pub struct Search<'a> {
    pub jobs: Jobs<'a>,
    /// The jobs below this have joined.
    active: usize,
    /// The most that have ever joined since the last rewind.
    pub furthest: usize,
    unchecked: Vec<Stay>,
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
        // The last choice may be half made, so it always goes.
        let last_chosen = self
            .choices
            .last()
            .map_or(self.active, |choice| choice.active);
        self.active = job.min(last_chosen.saturating_sub(1));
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
            if dead_ends > patience || (step % STEPS_BETWEEN_CHECKS == 0 && control.should_stop()) {
                break;
            }
            let urgency = |&k: &usize| URGENCY[self.unchecked[k].1];
            let Some(next) = (0..self.unchecked.len()).max_by_key(urgency) else {
                if self.active == self.jobs.loads.len() {
                    return Verdict::Solved;
                }
                self.unchecked
                    .extend((0..URGENCY.len()).map(|place| (self.active, place)));
                self.active += 1;
                if self.active > self.furthest {
                    (self.furthest, dead_ends) = (self.active, 0);
                }
                continue;
            };
            let Some(overload) = self.jobs.overload(self.unchecked[next], self.active) else {
                self.unchecked.remove(next);
                continue;
            };
            let mut attempt = self.try_remedy(self.conflict(&overload), max_excess);
            while let Err((proof, place)) = attempt {
                dead_ends += 1;
                if let Err(proof) = self.backjump(proof) {
                    return Verdict::Refuted { proof, place };
                }
                attempt = self.try_opposite(max_excess);
            }
        }
        Verdict::Undecided
    }

    fn conflict(&self, overload: &Overload) -> Conflict {
        Conflict {
            place: overload.place,
            untried: self.jobs.remedies(overload),
            jobs: overload.jobs.clone(),
            edges: Vec::new(),
        }
    }

    fn edge_of_choice(&self, choice: usize) -> u32 {
        self.jobs.loads.len() as u32 * EDGES_PER_JOB + choice as u32
    }

    fn try_remedy(
        &mut self,
        mut conflict: Conflict,
        max_excess: i64,
    ) -> Result<(), (Proof, usize)> {
        let place = conflict.place;
        let Some(remedy) = conflict.untried.pop() else {
            let members = (conflict.jobs.iter()).map(|&job| job as u32 * EDGES_PER_JOB + DUE);
            return Err((proof(members.chain(conflict.edges), IMPOSSIBLE), place));
        };
        self.choices.push(Choice {
            remedy,
            refutation: None,
            conflict,
            mark: self.jobs.network.mark(),
            active: self.active,
            unchecked: self.unchecked.clone(),
        });
        self.impose(remedy, max_excess)
            .map_err(|proof| (proof, place))
    }

    /// Imposes the opposite of the last choice's remedy, so that no order is searched twice, and
    /// goes on to the next remedy.
    fn try_opposite(&mut self, max_excess: i64) -> Result<(), (Proof, usize)> {
        let edge = self.edge_of_choice(self.choices.len() - 1);
        let choice = self.choices.last_mut().expect("a choice is open");
        self.jobs.network.undo(choice.mark);
        self.active = choice.active;
        self.unchecked = std::mem::take(&mut choice.unchecked);
        let mut conflict = std::mem::take(&mut choice.conflict);
        conflict.edges.push(edge);
        let Precedence {
            from: to,
            to: from,
            lag,
        } = choice.remedy;
        let opposite = Precedence {
            from,
            to,
            lag: 1 - lag,
        };
        self.impose(opposite, max_excess)
            .map_err(|proof| (proof, conflict.place))?;
        self.try_remedy(conflict, max_excess)
    }

    fn impose(&mut self, rule: Precedence, max_excess: i64) -> Result<(), Proof> {
        let mark = self.jobs.network.mark();
        self.jobs.network.require(rule, max_excess)?;
        for stay in self.jobs.network.moved_since(mark).flat_map(stays_at) {
            if !self.unchecked.contains(&stay) {
                self.unchecked.push(stay);
            }
        }
        Ok(())
    }

    /// Drops the choices after the latest one that the failure depends on and whose opposite is
    /// untried. If there is none, returns the failure in terms of the jobs alone.
    fn backjump(&mut self, mut failure: Proof) -> Result<(), Proof> {
        let first = self.edge_of_choice(0);
        while let Some(edge) = failure.edges.pop_if(|edge| *edge >= first) {
            let culprit = (edge - first) as usize;
            self.choices.truncate(culprit + 1);
            let Some(other) = self.choices[culprit].refutation.take() else {
                self.choices[culprit].refutation = Some(failure);
                return Ok(());
            };
            let edges = failure.edges.into_iter().chain(other.edges);
            failure = proof(edges, failure.excess.min(other.excess));
        }
        Err(failure)
    }
}
