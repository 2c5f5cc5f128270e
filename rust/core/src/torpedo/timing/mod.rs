//! Times an assignment against the capacities, with the least time at the station.
//!
//! The search first allows no car more time there than its treatment takes. Where that fails, the
//! few demands involved are solved on their own. That gives a cut, and the extra station times
//! with which the search goes on. Windows that turn out to interact are merged.

mod cut;
mod generalise;
mod jobs;
mod network;
mod search;

use std::ops::Range;

pub use cut::{Condition, Cut};
pub use network::IMPOSSIBLE;

use super::plant::{Passage, Plant, STATION};
use crate::control::Control;
use generalise::generalise;
use jobs::Jobs;
use search::{Search, Verdict};

/// The dead ends after which a search gives up.
#[derive(Clone, Copy)]
pub struct Effort {
    /// On one spot of the schedule.
    pub timing: u32,
    /// On one attempt to weaken a cut.
    pub generalising: u32,
}

/// What timing an assignment has shown.
#[derive(Default)]
pub struct Report {
    /// Whether every demand has a passage.
    pub complete: bool,
    pub cuts: Vec<Cut>,
    /// Demands at which the search gave up.
    pub undecided: Vec<Range<usize>>,
}

/// Times one assignment after another, and redoes only the parts that differ.
pub struct Timer<'a> {
    plant: &'a Plant,
    effort: Effort,
    pub passages: Vec<Passage>,
    loads: Vec<u32>,
    /// Where the block that starts at a demand ends, if its passages are valid.
    block_end: Vec<usize>,
}

impl<'a> Timer<'a> {
    pub fn new(plant: &'a Plant, effort: Effort) -> Self {
        let demands = plant.demands.len();
        Self {
            plant,
            effort,
            passages: vec![[0; 6]; demands],
            loads: vec![0; demands],
            block_end: vec![0; demands],
        }
    }

    pub fn time(&mut self, loads: &[u32], control: &Control) -> Report {
        let mut report = Report {
            complete: true,
            ..Report::default()
        };
        for block in independent_blocks(self.plant, loads) {
            let same = self.loads[block.clone()] == loads[block.clone()];
            if same && self.block_end[block.start] == block.end {
                continue;
            }
            self.loads[block.clone()].copy_from_slice(&loads[block.clone()]);
            self.block_end[block.clone()].fill(0);
            let jobs = Jobs::new(self.plant, block.start, &loads[block.clone()]);
            if let Some(passages) = self.time_block(jobs, &mut report, control) {
                self.passages[block.clone()].copy_from_slice(&passages);
                self.block_end[block.start] = block.end;
            } else {
                report.complete = false;
            }
            if control.should_stop() {
                report.complete &= block.end == loads.len();
                break;
            }
        }
        report
    }

    fn time_block(
        &self,
        jobs: Jobs,
        report: &mut Report,
        control: &Control,
    ) -> Option<Vec<Passage>> {
        let first = jobs.first;
        let mut search = Search::new(jobs);
        let mut windows: Vec<Range<usize>> = Vec::new();
        loop {
            let mut window = match search.run(0, self.effort.timing, control) {
                Verdict::Solved => break,
                _ if control.should_stop() => return None,
                Verdict::Refuted { proof, .. } => proof.jobs(),
                Verdict::Undecided => {
                    let stuck = search.furthest - 1;
                    report.undecided.push(first + stuck..first + stuck + 1);
                    search.rewind(stuck);
                    search.jobs.skipped[stuck] = true;
                    continue;
                }
            };
            let mut culprit = window.end - 1;
            let is_new = !windows
                .iter()
                .any(|w| w.start <= window.start && window.end <= w.end);
            for other in &windows {
                if other.start < window.end && window.start < other.end {
                    window = window.start.min(other.start)..window.end.max(other.end);
                }
            }
            search.rewind(window.start);
            match self.solve_window(&search.jobs, window.clone(), report, control) {
                Ok(station_times) if is_new => {
                    for (job, time) in window.clone().zip(station_times) {
                        search.jobs.allow_station_time(job, time);
                    }
                    windows.retain(|other| !window.contains(&other.start));
                    windows.push(window);
                    continue;
                }
                Err(Some(job)) => culprit = job,
                _ => report
                    .undecided
                    .push(first + window.start..first + window.end),
            }
            search.jobs.skipped[culprit] = true;
        }
        let jobs = &search.jobs;
        (!jobs.skipped.contains(&true))
            .then(|| (0..jobs.loads.len()).map(|k| jobs.passage(k)).collect())
    }

    /// The best station times for a window alone. An error names a job of a proved conflict, or
    /// none if the search gave up.
    fn solve_window(
        &self,
        block: &Jobs,
        window: Range<usize>,
        report: &mut Report,
        control: &Control,
    ) -> Result<Vec<i64>, Option<usize>> {
        let mut jobs = Jobs::new(
            self.plant,
            block.first + window.start,
            &block.loads[window.clone()],
        );
        jobs.skipped.copy_from_slice(&block.skipped[window.clone()]);
        let mut search = Search::new(jobs);
        let station_times = |jobs: &Jobs| -> Vec<i64> {
            let passages = (0..window.len()).map(|job| jobs.passage(job));
            passages
                .map(|times| times[STATION + 1] - times[STATION])
                .collect()
        };
        match search.run(IMPOSSIBLE, self.effort.timing, control) {
            Verdict::Solved => {}
            Verdict::Undecided => return Err(None),
            Verdict::Refuted { proof, place } => {
                let culprit = window.start + proof.jobs().end - 1;
                report.cuts.push(generalise(
                    search,
                    proof,
                    place,
                    self.effort.generalising,
                    control,
                ));
                return Err(Some(culprit));
            }
        }
        let (mut best, mut best_excess) = (station_times(&search.jobs), search.jobs.network.excess);
        let (mut bound, mut refutation) = (0, None);
        while bound < best_excess {
            search.rewind(0);
            // A refutation lifts the bound past the limit, so halving needs few runs in any unit.
            let limit = bound + (best_excess - bound - 1) / 2;
            match search.run(limit, self.effort.timing, control) {
                Verdict::Solved => {
                    (best, best_excess) = (station_times(&search.jobs), search.jobs.network.excess);
                }
                Verdict::Undecided => break,
                Verdict::Refuted { proof, place } => {
                    bound = proof.excess;
                    refutation = Some((proof, place));
                }
            }
        }
        report.cuts.extend(refutation.map(|(proof, place)| {
            generalise(search, proof, place, self.effort.generalising, control)
        }));
        Ok(best)
    }
}

/// Splits the demands wherever no loaded car is under way.
fn independent_blocks(plant: &Plant, loads: &[u32]) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    let (mut end, mut first_filled) = (loads.len(), i64::MAX);
    for demand in (0..loads.len()).rev() {
        first_filled = first_filled.min(plant.filled(loads[demand] as usize));
        if demand == 0 || plant.converter_exit[demand - 1] <= first_filled {
            blocks.push(demand..end);
            end = demand;
        }
    }
    blocks.reverse();
    blocks
}
