//! The default method. A sweep over time finds the best assignment with capacities ignored, which
//! is a bound. Timing that assignment either meets the bound or yields cuts for the next sweep.

mod cuts;
mod held;
mod layer;
mod programme;
mod step;

use std::time::Duration;

use super::Settings;
use super::outcome::{Findings, Infeasibility, Resource};
use super::plant::Plant;
use super::schedule::Schedule;
use super::timing::{Cut, Effort, Timer};
use crate::control::Control;
use programme::{Programme, Sweep};

/// The shares of the remaining time for the proof, and then for the search without proof.
const PROOF_SHARE: f64 = 0.6;
const BEAM_SHARE: f64 = 0.7;
/// The proof ends at a spot that stays undecided, so it tries long.
const PROOF_EFFORT: Effort = Effort {
    timing: 500_000,
    generalising: 500,
};
/// A beam can price a hard spot and go round it, so it gives up early.
const BEAM_EFFORT: Effort = Effort {
    timing: 500,
    generalising: 20,
};
/// Most proofs take milliseconds. One that takes longer than this, or than one of `FIRST_TRY_PARTS`
/// parts of the time, pauses until there is a schedule to fall back on.
const FIRST_TRY: Duration = Duration::from_secs(5);
const FIRST_TRY_PARTS: u32 = 8;
/// Each costs several times the one before, so the narrow ones add little to the widest.
const BEAM_WIDTHS: [usize; 3] = [16, 128, 2048];
/// Cuts may go on coming without closing the gap; these end a run that has no time limit.
const MAX_PROOF_SWEEPS: u64 = 5_000;
const MAX_BEAM_SWEEPS: u32 = 100;
/// A probe is only a shortcut to a proof of infeasibility, so it is kept small.
const MAX_PROBE_SWEEPS: u32 = 50;
/// The numbers of demands that it tries, fewest first, since states multiply with them.
const PROBE_LENGTHS: [usize; 3] = [3, 6, 10];

pub fn solve(
    plant: &Plant,
    settings: &Settings,
    findings: &mut Findings,
    control: &Control,
) -> Result<(), Infeasibility> {
    let share = |share| control.child(control.remaining().map(|time| time.mul_f64(share)));
    let mut run = Run {
        plant,
        settings,
        findings,
        control,
    };
    let mut proof = Proof::new(plant, settings, run.findings.min_cars());
    let first_try = control
        .remaining()
        .map_or(FIRST_TRY, |time| FIRST_TRY.min(time / FIRST_TRY_PARTS));
    let first_try = control.child(Some(first_try));
    run.prove(&mut proof, &first_try)?;
    if first_try.should_stop() && !run.findings.is_optimal() {
        // The proof may never end, so a schedule comes first.
        run.search_beam(BEAM_WIDTHS[0], &[], &share(BEAM_SHARE));
        run.prove(&mut proof, &share(PROOF_SHARE))?;
    }
    let mut cuts = proof.programme.cuts().to_vec();
    drop(proof);
    cuts.retain(|cut| !cut.is_about_waiting());
    // A narrow beam gives a schedule soon; wider ones improve on it while time lasts.
    let beam_control = share(BEAM_SHARE);
    for width in BEAM_WIDTHS {
        if !run.findings.is_optimal() && !beam_control.should_stop() {
            run.search_beam(width, &cuts, &beam_control);
        }
    }
    Ok(())
}

/// An exact search, which can be interrupted and taken up again.
struct Proof<'a> {
    programme: Programme<'a>,
    timer: Timer<'a>,
    cars_bind: bool,
    last_dead_end: Option<usize>,
}

impl<'a> Proof<'a> {
    fn new(plant: &'a Plant, settings: &Settings, cars: usize) -> Self {
        let mut programme = Programme::new(plant, settings.max_states);
        Self {
            cars_bind: programme.set_cars(Some(cars)),
            programme,
            timer: Timer::new(plant, PROOF_EFFORT),
            last_dead_end: None,
        }
    }
}

struct Run<'a> {
    plant: &'a Plant,
    settings: &'a Settings,
    findings: &'a mut Findings,
    /// Where progress goes.
    control: &'a Control<'a>,
}

impl Run<'_> {
    fn sweep(
        &mut self,
        programme: &mut Programme,
        must_be_exact: bool,
        control: &Control,
    ) -> Sweep {
        if self.findings.iterations_left(self.settings) == 0 {
            return Sweep::Stopped;
        }
        self.findings.report(self.control);
        self.findings.iterations += 1;
        programme.sweep(must_be_exact, control)
    }

    fn offer(&mut self, loads: &[u32], timer: &Timer) {
        let schedule = Schedule::new(self.plant, loads.to_vec(), timer.passages.clone());
        self.findings.offer(schedule);
    }

    fn prove(&mut self, proof: &mut Proof, control: &Control) -> Result<(), Infeasibility> {
        let Proof {
            programme,
            timer,
            cars_bind,
            last_dead_end,
        } = proof;
        let plant = self.plant;
        while !self.findings.is_optimal() && self.findings.iterations < MAX_PROOF_SWEEPS {
            match self.sweep(programme, true, control) {
                Sweep::Stopped => break,
                Sweep::DeadEnd(demand) if !*cars_bind => {
                    return Err(cause(plant, programme, demand));
                }
                Sweep::DeadEnd(demand) => {
                    self.findings.prove_cars(self.findings.min_cars() + 1);
                    if last_dead_end.replace(demand) == Some(demand) {
                        probe(plant, demand, self.settings, control)?;
                    }
                    *cars_bind = programme.set_cars(Some(self.findings.min_cars()));
                }
                Sweep::Assigned { loads, cost } => {
                    self.findings.prove_desulfurization(cost);
                    let report = timer.time(&loads, control);
                    if report.complete {
                        self.offer(&loads, timer);
                    }
                    if report
                        .cuts
                        .iter()
                        .filter(|cut| programme.add_cut(cut))
                        .count()
                        == 0
                    {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Sweeps with few states. Cuts about waiting loads would multiply them, so crowded spots get a
    /// rising price instead.
    fn search_beam(&mut self, width: usize, cuts: &[Cut], control: &Control) {
        let mut programme = Programme::new(self.plant, width.min(self.settings.max_states));
        for cut in cuts {
            programme.add_cut(cut);
        }
        let mut timer = Timer::new(self.plant, BEAM_EFFORT);
        let mut cars = self.findings.min_cars();
        let mut cars_bind = programme.set_cars(Some(cars));
        for _ in 0..MAX_BEAM_SWEEPS {
            let loads = match self.sweep(&mut programme, false, control) {
                Sweep::Assigned { loads, .. } => loads,
                Sweep::DeadEnd(_) if cars_bind && self.findings.is_improved_by((cars + 1, 0)) => {
                    cars += 1;
                    cars_bind = programme.set_cars(Some(cars));
                    continue;
                }
                _ => return,
            };
            let report = timer.time(&loads, control);
            if report.complete {
                self.offer(&loads, &timer);
            }
            let mut changed = !report.undecided.is_empty();
            for cut in &report.cuts {
                if cut.is_about_waiting() {
                    programme.raise_prices(programme.steps_of(cut));
                    changed = true;
                }
                if cut.forbids() || !cut.is_about_waiting() {
                    changed |= programme.add_cut(cut);
                }
            }
            for demands in report.undecided {
                let oldest = loads[demands.clone()]
                    .iter()
                    .min()
                    .map_or(0, |&i| i as usize);
                programme.raise_prices(programme.steps_between(oldest, demands.end - 1));
            }
            if !changed {
                return;
            }
        }
    }
}

/// Tries to show that the last few demands up to `demand` fail on their own, with any number of
/// cars. Raising the cars until they no longer bind would show it too, but with far more states.
fn probe(
    plant: &Plant,
    demand: usize,
    settings: &Settings,
    control: &Control,
) -> Result<(), Infeasibility> {
    for length in PROBE_LENGTHS {
        let part = plant.with_demands((demand + 1).saturating_sub(length)..demand + 1);
        let mut programme = Programme::new(&part, settings.max_states);
        let mut timer = Timer::new(&part, BEAM_EFFORT);
        programme.set_cars(None);
        for _ in 0..MAX_PROBE_SWEEPS {
            let loads = match programme.sweep(true, control) {
                Sweep::Assigned { loads, .. } => loads,
                Sweep::DeadEnd(demand) => return Err(cause(&part, &programme, demand)),
                Sweep::Stopped => return Ok(()),
            };
            let cuts = timer.time(&loads, control).cuts;
            if cuts
                .iter()
                .filter(|cut| cut.forbids() && programme.add_cut(cut))
                .count()
                == 0
            {
                break;
            }
        }
    }
    Ok(())
}

/// What stopped a sweep that had cars enough. There is iron enough too, so without a cut nearby
/// the plant has no room for the loads that must wait.
fn cause(plant: &Plant, programme: &Programme, demand: usize) -> Infeasibility {
    let cuts = programme.cuts().iter();
    let last = cuts
        .rev()
        .find(|cut| cut.forbids() && cut.last_demand() == demand);
    let resource = last.map_or(Resource::Buffer, |cut| cut.resource);
    plant.infeasibility(resource, plant.demands[demand].time)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::torpedo::Method;
    use crate::torpedo::testing::{assignments, random_plant};

    #[test]
    fn cuts_and_dominance_lose_no_optimum() {
        let control = Control::unlimited();
        let settings = Settings {
            method: Method::Auto,
            iterations: None,
            seed: 0,
            threads: 1,
            max_states: 10_000,
            steps: 1,
            moves_per_event: 1,
            swap_distance: 1,
            reductions: true,
        };
        let (mut needed_cuts, mut infeasible) = (0, 0);
        for plant in (0..6000).map(random_plant) {
            let all = assignments(&plant);
            if all.is_empty() || plant.check_fixed_times().is_err() {
                continue;
            }
            let timed = all.into_iter().filter_map(|loads| {
                let mut timer = Timer::new(
                    &plant,
                    Effort {
                        timing: u32::MAX,
                        generalising: 0,
                    },
                );
                let complete = timer.time(&loads, &control).complete;
                complete.then(|| Schedule::new(&plant, loads, timer.passages).objective())
            });
            let optimum = timed.min();
            let mut findings = Findings::new(&plant);
            let verdict = solve(&plant, &settings, &mut findings, &control);
            assert_eq!(findings.objective(), optimum);
            assert_eq!(verdict.is_ok(), optimum.is_some());
            assert_eq!(findings.is_optimal(), optimum.is_some());
            needed_cuts += usize::from(findings.iterations > 2);
            infeasible += usize::from(optimum.is_none());
        }
        assert!(
            needed_cuts > 20 && infeasible > 5,
            "{needed_cuts}, {infeasible}"
        );
    }
}
