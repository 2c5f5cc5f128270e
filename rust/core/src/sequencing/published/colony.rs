//! The loop that all methods share: build sequences, improve them, update the pheromone.

use std::sync::{Mutex, RwLock};

use super::ant::{Ant, Guide};
use super::crew::Crew;
use super::intervals::Reconstructor;
use super::record::{Record, Tally};
use super::trails::Trails;
use super::{Limits, MAIN_STREAM, Params, Rule, Setting};
use crate::control::Control;
use crate::random::{Rng, stream};
use crate::sequencing::{Problem, Score};

/// Threads share an iteration only if each gets about this many steps, else they cost more than
/// they save.
const STEPS_PER_THREAD: usize = 400;
const UNPOISONED: &str = "no other thread has panicked";

/// The sequences of one iteration.
#[derive(Default)]
struct Harvest {
    tally: Tally,
    /// The best few, best first. The ant's number breaks ties, whichever thread was quicker.
    leaders: Vec<((Score, u64), Vec<usize>)>,
}

/// One thread's scratch space.
struct Worker<'a, const W: usize> {
    ant: Ant<'a, W>,
    reconstructor: Reconstructor<'a, W>,
}

struct Colony<'a, const W: usize> {
    setting: &'a Setting<'a, W>,
    seed: u64,
    /// GRASP has none.
    trails: Option<RwLock<Trails<'a, W>>>,
    harvest: Mutex<Harvest>,
    crew: Crew,
}

/// Searches until `record` is finished. None if `control` stops it first.
pub(super) fn run<const W: usize>(
    problem: &Problem,
    params: &Params,
    limits: Limits,
    record: &mut Record,
    control: &Control,
) -> Option<()> {
    let setting = Setting::<W>::new(problem, params, control)?;
    let mut rng = stream(limits.seed, MAIN_STREAM);
    let mut scout = Ant::new(&setting, false)?;
    scout.build(Guide::Costs(0.0), false, &mut rng)?;
    let nearest_neighbour = problem.score(&scout.sequence).cost;
    record.stand_in = Some(scout.sequence);

    let mut trails = None;
    if params.rule != Rule::Grasp {
        let trails = trails.insert(Trails::new(&setting, nearest_neighbour)?);
        if let (Some((score, initial)), Rule::AntSystem) = (record.best(), params.rule) {
            // As much as a whole colony lays, so that it stands out from the initial pheromone.
            trails.deposit(initial, score, params.ants);
        }
    }
    let colony = Colony {
        setting: &setting,
        seed: limits.seed,
        trails: trails.map(RwLock::new),
        harvest: Mutex::default(),
        crew: Crew::default(),
    };
    let useful_threads = match params.rule {
        Rule::AntSystem => params.ants * problem.size() / STEPS_PER_THREAD,
        // Each ant walks on the trails that the one before it has left.
        Rule::AntColonySystem => 1,
        Rule::Grasp => params.ants,
    };
    let threads = limits.threads.min(useful_threads).clamp(1, params.ants);
    let leader = Mutex::new((record, rng));
    control.run_workers(threads, |thread| {
        let mut worker = Worker {
            ant: Ant::new(&setting, params.checking_ants > 0)?,
            reconstructor: Reconstructor::new(&setting),
        };
        if thread > 0 {
            return (colony.crew).help(control, |number| colony.send_ant(number, &mut worker));
        }
        let (record, rng) = &mut *leader.lock().expect(UNPOISONED);
        while !record.is_finished() && colony.iterate(&mut worker, record, rng).is_some() {}
        colony.crew.dismiss();
        Some(())
    })[0]
}

impl<const W: usize> Colony<'_, W> {
    /// An iteration that is cut short still offers its best sequence, but does not count.
    fn iterate(&self, worker: &mut Worker<W>, record: &mut Record, rng: &mut Rng) -> Option<()> {
        let Setting {
            problem,
            params,
            control,
            ..
        } = *self.setting;
        let finished =
            (self.crew).lead(params.ants, control, |number| self.send_ant(number, worker));
        let Harvest { tally, mut leaders } =
            std::mem::take(&mut *self.harvest.lock().expect(UNPOISONED));
        let ((score, _), best) = leaders.first_mut()?;
        let polish = params.local_search && params.rule != Rule::Grasp;
        if polish && worker.reconstructor.improve(best, rng) {
            *score = problem.score(best);
        }
        record.offer(*score, best);
        if finished.is_none() || control.should_stop() {
            return None;
        }
        record.end_iteration(tally);

        let Some(trails) = &self.trails else {
            return Some(());
        };
        let mut trails = trails.write().expect(UNPOISONED);
        if params.rule == Rule::AntColonySystem {
            let (score, sequence) = record.best()?;
            trails.reinforce(sequence, score);
            return Some(());
        }
        trails.evaporate()?;
        let mut pacer = self.setting.pacer();
        for ((score, _), sequence) in &leaders {
            pacer.step()?;
            trails.deposit(sequence, *score, 1);
        }
        Some(())
    }

    /// Builds the sequence of one ant. Its number, counted over all iterations, is its random stream.
    fn send_ant(&self, number: u64, worker: &mut Worker<W>) -> Option<()> {
        let (params, ant) = (self.setting.params, &mut worker.ant);
        let rng = &mut stream(self.seed, number);
        let checking = number % (params.ants as u64) < params.checking_ants as u64;
        if let Some(trails) = &self.trails {
            let reader = trails.read().expect(UNPOISONED);
            ant.build(Guide::Weights(reader.weights()), checking, rng)?;
            drop(reader);
            if params.rule == Rule::AntColonySystem {
                trails.write().expect(UNPOISONED).fade(&ant.sequence);
            }
        } else {
            ant.build(Guide::Costs(params.rcl), checking, rng)?;
            while params.local_search && worker.reconstructor.improve(&mut ant.sequence, rng) {}
        }

        let rank = (self.setting.problem.score(&ant.sequence), number);
        let mut harvest = self.harvest.lock().expect(UNPOISONED);
        harvest.tally.add(rank.0);
        let place = harvest.leaders.partition_point(|(other, _)| *other < rank);
        if place < params.n_best {
            harvest.leaders.truncate(params.n_best - 1);
            harvest.leaders.insert(place, (rank, ant.sequence.clone()));
        }
        Some(())
    }
}
