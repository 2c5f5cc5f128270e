//! Torpedo scheduling: cars carry iron from the blast furnace to the converters. Fewest cars come
//! first, then the least time at the desulfurization station.

mod annealing;
mod matching;
mod outcome;
mod plant;
mod problem;
mod schedule;
mod sweep;
#[cfg(test)]
mod testing;
mod timing;

pub use outcome::{Infeasibility, Outcome, Resource};
pub use problem::{Event, MAX_SULFUR, Problem};
pub use schedule::{TRIP_FIELDS, Trip};

use crate::control::Control;
use matching::Matching;
use outcome::Findings;
use plant::Plant;

/// How to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The exact sweep, then annealing if that proves nothing.
    Auto,
    /// The two-stage annealing of Geiger, Kletzander and Musliu.
    Annealing,
}

/// Limits and parameters of a run.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// How to search.
    pub method: Method,
    /// Most sweeps and temperature steps, together.
    pub iterations: Option<u64>,
    /// Seed of the annealer.
    pub seed: u64,
    /// Independent annealing runs.
    pub threads: usize,
    /// Most states that the sweep carries from one event to the next.
    pub max_states: usize,
    /// Temperature steps in each stage of annealing.
    pub steps: u64,
    /// Moves for each furnace event in one step of the first stage; the second takes four times as many.
    pub moves_per_event: u64,
    /// How many furnace events apart two trips may be to swap their destinations.
    pub swap_distance: usize,
    /// Whether the annealer rules out assignments by Hall sets and bounds.
    pub reductions: bool,
}

/// Solves `problem`, whose durations must be positive and whose other numbers not negative.
pub fn solve(problem: &Problem, settings: &Settings, control: &Control) -> Outcome {
    let plant = Plant::new(problem);
    let mut findings = Findings::new(&plant);
    if let Err(cause) = search(&plant, settings, &mut findings, control) {
        findings.infeasibility = Some(cause);
    }
    findings.into_outcome(&plant)
}

fn search(
    plant: &Plant,
    settings: &Settings,
    findings: &mut Findings,
    control: &Control,
) -> Result<(), Infeasibility> {
    plant.check_fixed_times()?;
    let Some(matching) = Matching::complete(plant, &[], control)? else {
        return Ok(());
    };
    if settings.method == Method::Auto {
        sweep::solve(plant, settings, findings, control)?;
    }
    if !findings.is_optimal() && findings.iterations_left(settings) > 0 && !control.should_stop() {
        annealing::solve(plant, &matching, settings, findings, control);
    }
    Ok(())
}
