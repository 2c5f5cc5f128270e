//! The two-stage simulated annealing of Geiger, Kletzander and Musliu: first the cars, then
//! desulfurization with that many cars.

mod bounds;
mod cooling;
mod fleet;
mod initial;
mod moves;
mod occupancy;
mod reductions;

use super::Settings;
use super::matching::Matching;
use super::outcome::Findings;
use super::plant::Plant;
use crate::control::Control;
use crate::random::{self, Rng};
use bounds::Bounds;
use cooling::Cooling;
use moves::{Candidate, Climate, Goal};
use reductions::Domains;

/// A move is about as quick as reading the clock, so the stop is checked only this often.
const MOVES_BETWEEN_CHECKS: u64 = 32;
/// Whether cooling keeps pace with the clock matters less, and is checked more rarely still.
const MOVES_BETWEEN_LOOKS: u64 = 4096;
/// A step is cut short after this share of its stage's time, or a long instance would never cool.
const MAX_STEP_SHARE: f64 = 0.005;
/// One attempt at a number of cars gets one of this many parts of the remaining time and steps, which
/// leaves enough for further attempts and the second stage.
const CAR_ROUND_PARTS: u32 = 4;
/// Cooling plans to end within this share of its time, so that the final quench is not cut off.
const COOLING_SHARE: f64 = 0.95;
/// Within this share of that time the clock has no say, so that a short run can be repeated exactly.
const UNHURRIED_SHARE: f64 = 0.05;

/// Improves `findings` by independent runs, one on each thread.
pub fn solve(
    plant: &Plant,
    matching: &Matching,
    settings: &Settings,
    findings: &mut Findings,
    control: &Control,
) {
    let bounds = Bounds::new(plant);
    findings.prove_cars(bounds.values().into_iter().fold(0, usize::max));
    if control.should_stop() {
        return;
    }
    let domains = match settings.reductions {
        true => Domains::reduced(plant, matching, vec![0; plant.demands.len()]),
        false => Domains::temporal(plant),
    };
    let runs = control.run_workers(settings.threads, |worker| {
        let mut run = Run {
            plant,
            settings,
            findings: findings.clone(),
            rng: random::stream(settings.seed, worker as u64),
            reporter: (worker == 0).then_some(control),
        };
        run.both_stages(&bounds, &domains, control);
        run.findings
    });
    for run in runs {
        findings.iterations = findings.iterations.max(run.iterations);
        run.best.into_iter().for_each(|best| findings.offer(best));
    }
}

struct Run<'a> {
    plant: &'a Plant,
    settings: &'a Settings,
    findings: Findings,
    rng: Rng,
    reporter: Option<&'a Control<'a>>,
}

impl<'a> Run<'a> {
    /// `None` if stopped between stages.
    fn both_stages(&mut self, bounds: &Bounds, domains: &Domains, control: &Control) -> Option<()> {
        let (plant, settings) = (self.plant, self.settings);
        self.reduce_cars(domains, control)?;
        let cars = self.findings.objective()?.0;
        let mut candidate = self.start(control)?;
        let reduced = match settings.reductions {
            true => {
                let loads = &self.findings.best.as_ref()?.loads;
                let matching = Matching::complete(plant, loads, control).ok()??;
                if control.should_stop() {
                    return None;
                }
                Some(Domains::reduced(
                    plant,
                    &matching,
                    bounds.oldest_loads(plant, cars),
                ))
            }
            false => None,
        };
        let goal = Goal::Desulfurization { cars: cars as i32 };
        let steps = settings.steps.min(self.findings.iterations_left(settings));
        let domains = reduced.as_ref().unwrap_or(domains);
        self.cool(&mut candidate, goal, domains, steps, control);
        Some(())
    }

    /// The first stage. It aims at the bound, and at more cars for as long as that fails.
    fn reduce_cars(&mut self, domains: &Domains, control: &Control) -> Option<()> {
        let mut candidate = self.start(control)?;
        self.keep_if_best(&candidate);
        let mut least_untried = self.findings.min_cars();
        let mut target = least_untried;
        while !control.should_stop() && self.findings.iterations_left(self.settings) > 0 {
            let goal = Goal::Cars {
                target: target as i32,
            };
            let steps = self
                .findings
                .iterations_left(self.settings)
                .div_ceil(CAR_ROUND_PARTS.into());
            let round = control.child(control.remaining().map(|time| time / CAR_ROUND_PARTS));
            self.cool(
                &mut candidate,
                goal,
                domains,
                steps.min(self.settings.steps),
                &round,
            );
            if !self.has_reached(goal) {
                least_untried = target + 1;
            }
            target = match self.findings.objective() {
                Some((cars, _)) if cars <= least_untried => break,
                Some((cars, _)) => least_untried.midpoint(cars - 1),
                None if target >= self.plant.loads.len() => break,
                None => target + (target - self.findings.min_cars()).max(1),
            };
        }
        Some(())
    }

    /// The best schedule so far, or else the initial heuristic's, with its misses repaired.
    fn start(&self, control: &Control) -> Option<Candidate<'a>> {
        let plant = self.plant;
        if control.should_stop() {
            return None;
        }
        if let Some(best) = &self.findings.best {
            return Candidate::new(plant, best.loads.clone(), best.passages.clone(), control);
        }
        let loads = Matching::complete(plant, &initial::pair_in_order(plant), control)
            .ok()??
            .load_of;
        let passages = (loads.iter().zip(0..)).map(|(&i, j)| plant.direct_passage(i as usize, j));
        Candidate::new(plant, loads.clone(), passages.collect(), control)
    }

    fn keep_if_best(&mut self, candidate: &Candidate) {
        if candidate.occupancy.is_feasible() && self.findings.is_improved_by(candidate.objective())
        {
            self.findings.offer(candidate.to_schedule());
        }
    }

    fn has_reached(&self, goal: Goal) -> bool {
        match (goal, self.findings.objective()) {
            (Goal::Cars { target }, Some((cars, _))) => cars <= target as usize,
            _ => self.findings.is_optimal(),
        }
    }

    /// Cools geometrically over `steps`, or faster if the time would not last.
    fn cool(
        &mut self,
        candidate: &mut Candidate,
        goal: Goal,
        domains: &Domains,
        steps: u64,
        control: &Control,
    ) {
        let cooling = Cooling::of(goal);
        let moves = cooling.effort * self.settings.moves_per_event * self.plant.loads.len() as u64;
        let clock = control.child(None);
        let budget = control
            .remaining()
            .map_or(f64::INFINITY, |time| COOLING_SHARE * time.as_secs_f64());
        let time_used = || {
            let share = clock.elapsed().as_secs_f64() / budget;
            ((share - UNHURRIED_SHARE) / (1.0 - UNHURRIED_SHARE)).min(1.0)
        };
        for step in 0..steps {
            if self.has_reached(goal) {
                return;
            }
            let progress = ((step + 1) as f64 / steps as f64).max(time_used());
            let climate = Climate {
                goal,
                temperature: cooling.temperature(progress),
                overload_weight: cooling.overload_weight(progress),
                domains,
                swap_distance: self.settings.swap_distance,
            };
            for done in 0..moves {
                if done % MOVES_BETWEEN_CHECKS == 0 && control.should_stop() {
                    return self.keep_if_best(candidate);
                }
                if done % MOVES_BETWEEN_LOOKS == 0 && time_used() > progress + MAX_STEP_SHARE {
                    break;
                }
                candidate.try_move(&climate, &mut self.rng);
            }
            self.keep_if_best(candidate);
            candidate.occupancy.reweigh();
            self.findings.iterations += 1;
            self.reporter
                .inspect(|control| self.findings.report(control));
        }
    }
}
