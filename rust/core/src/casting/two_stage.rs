//! The two-stage local search of De Moerloose and Maenhout (2022).

use std::collections::{HashSet, VecDeque};

use super::decoder::{Decoder, Encoding};
use super::problem::Problem;
use super::schedule::{Outcome, Schedule, progress};
use super::timing::Timing;
use super::{ANY_COST, Cost, Time};
use crate::control::Control;
use crate::random::{Rng, stream};

/// How the first stage changes the sequence of charges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SequenceOperator {
    /// Makes a cast overlap more with those before it.
    Cast,
    /// Exchanges two charges.
    Swap,
    /// Moves one charge.
    Shift,
}

/// The settings of [`two_stage`].
#[derive(Clone, Copy, Debug)]
pub struct TwoStageParams {
    /// The move of the first stage.
    pub operator: SequenceOperator,
    /// Changes of the sequence in one iteration.
    pub sequence_moves: u64,
    /// Changes of a machine in one iteration.
    pub machine_moves: u64,
    /// The longest wait after an operation that the decoder allows.
    pub margin: Time,
}

/// Bounds the memory of a long climb with many neighbours.
const MAX_REMEMBERED: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Move {
    AdvanceCast(usize),
    Swap(usize, usize),
    Shift(usize, usize),
    /// A charge and step, and the index of the new machine.
    Machine((usize, usize), usize),
}

struct Climber<'a> {
    decoder: Decoder<'a>,
    timing: Timing<'a>,
    /// The repair of `best`, from which later repairs start.
    best_timing: Timing<'a>,
    encoding: Encoding,
    /// What `encoding` decodes to, before the repair.
    draft: Schedule,
    trial: Schedule,
    /// Casting constraints that no timing of `draft` meets. They guide the search until it has
    /// a schedule.
    broken: u32,
    best: Option<Schedule>,
    cost: Cost,
    /// The moves that have failed on this encoding, and would fail again.
    rejected: HashSet<Move>,
}

/// Climbs until `control` stops it, `iterations` have run, or it meets the lower bound. The
/// problem must be of the published model: undated, with no free cast and no further rule.
pub fn two_stage(
    problem: &Problem,
    params: TwoStageParams,
    seed: u64,
    iterations: Option<u64>,
    control: &Control,
) -> Outcome {
    let rng = &mut stream(seed, 0);
    let groups = machine_choices(problem);
    let mut climber = Climber {
        decoder: Decoder::new(problem, params.margin),
        timing: Timing::new(problem),
        best_timing: Timing::new(problem),
        encoding: first_encoding(problem, &groups, rng),
        draft: Schedule::castings_only(problem),
        trial: Schedule::default(),
        broken: u32::MAX,
        best: None,
        cost: ANY_COST,
        rejected: HashSet::new(),
    };
    climber.improves(0, control);
    let mut done = 0;
    'search: while iterations.is_none_or(|limit| done < limit) {
        for turn in 0..params.sequence_moves + params.machine_moves {
            if climber.cost <= problem.lower_bound || control.should_stop() {
                break 'search;
            }
            let change = if turn < params.sequence_moves {
                draw_sequence_move(problem, params.operator, rng)
            } else {
                climber.draw_machine_move(&groups, rng)
            };
            if let Some(change) = change {
                climber.try_move(change, control);
            }
        }
        done += 1;
        let best = climber.best.as_ref().map(|_| climber.cost);
        control.report(progress(done, best, problem.lower_bound));
    }
    Outcome {
        schedule: climber.best,
        lower_bound: problem.lower_bound,
        impossible_cast: None,
        iterations: done,
    }
}

fn draw_sequence_move(
    problem: &Problem,
    operator: SequenceOperator,
    rng: &mut Rng,
) -> Option<Move> {
    let (casts, charges) = (problem.casts.len(), problem.charges.len());
    match operator {
        // Cast 0 opens the first sequence, so there is nothing for it to overlap.
        SequenceOperator::Cast => (casts > 1).then(|| Move::AdvanceCast(rng.usize(1..casts))),
        SequenceOperator::Swap => Some(Move::Swap(rng.usize(..charges), rng.usize(..charges))),
        SequenceOperator::Shift => Some(Move::Shift(rng.usize(..charges), rng.usize(..charges))),
    }
}

impl Climber<'_> {
    fn draw_machine_move(&self, choices: &[(usize, usize)], rng: &mut Rng) -> Option<Move> {
        let &(charge, step) = rng.choice(choices)?;
        let options = &self.timing.problem.stages(charge)[step].tasks;
        let present = self.encoding.tasks[charge][step] - options.start;
        let other = (present + rng.usize(1..options.len())) % options.len();
        Some(Move::Machine((charge, step), other))
    }

    fn try_move(&mut self, change: Move, control: &Control) {
        if self.rejected.contains(&change) {
            return;
        }
        let problem = self.timing.problem;
        let old = self.encoding.clone();
        let sequence = &mut self.encoding.sequence;
        match change {
            Move::AdvanceCast(cast) => advance_cast(sequence, |c| problem.charges[c].cast == cast),
            Move::Swap(one, other) => sequence.swap(one, other),
            Move::Shift(from, to) => {
                let charge = sequence.remove(from);
                sequence.insert(to, charge);
            }
            Move::Machine(at, option) => assign(problem, &mut self.encoding, at, option),
        }
        let new = &self.encoding;
        let changed = (old.sequence.iter().zip(&new.sequence))
            .position(|(&was, &is)| was != is || old.tasks[is] != new.tasks[is]);
        if changed.is_some_and(|unchanged| self.improves(unchanged, control)) {
            return self.rejected.clear();
        }
        self.encoding = old;
        if self.rejected.len() < MAX_REMEMBERED {
            self.rejected.insert(change);
        }
    }

    /// Decodes and repairs the encoding, and keeps the result if it is better.
    fn improves(&mut self, unchanged: usize, control: &Control) -> bool {
        self.trial.visits.clone_from(&self.draft.visits);
        if !(self.decoder).decode(&self.encoding, unchanged, &mut self.trial, control) {
            return false;
        }
        if self.best.is_some() {
            let cost = (self.timing).optimise_from(&self.best_timing, &self.trial, control);
            if cost.is_none_or(|cost| cost >= self.cost) {
                return false;
            }
        } else {
            let loaded = self.timing.load(&self.trial, &[], control);
            let Some(broken) = loaded.filter(|&broken| broken <= self.broken) else {
                return false;
            };
            self.broken = broken;
            if broken == 0 {
                // A first repair that is cut short still has feasible times.
                self.timing.optimise(ANY_COST, control);
            }
        }
        if self.broken == 0 {
            let schedule = self.best.insert(self.timing.schedule());
            self.cost = schedule.cost(self.timing.problem);
            std::mem::swap(&mut self.timing, &mut self.best_timing);
        }
        std::mem::swap(&mut self.draft, &mut self.trial);
        true
    }
}

/// The charges and steps whose machine is free to choose.
fn machine_choices(problem: &Problem) -> Vec<(usize, usize)> {
    let of_charge = |charge| {
        (problem.stages(charge).iter().enumerate())
            .filter(|(_, stage)| !stage.stay && stage.tasks.len() > 1)
            .map(move |(step, _)| (charge, step))
    };
    (0..problem.charges.len()).flat_map(of_charge).collect()
}

/// Gives a step, and those that stay on its machine, the machine with index `option`.
fn assign(problem: &Problem, encoding: &mut Encoding, at: (usize, usize), option: usize) {
    let (charge, first) = at;
    for (step, stage) in problem.stages(charge).iter().enumerate().skip(first) {
        if step > first && !stage.stay {
            break;
        }
        encoding.tasks[charge][step] = stage.tasks.start + option;
    }
}

/// Whole casts from each caster in turn, on random machines.
fn first_encoding(problem: &Problem, choices: &[(usize, usize)], rng: &mut Rng) -> Encoding {
    let charges = &problem.charges;
    let mut turns: VecDeque<usize> = (0..charges.len())
        .filter(|&charge| charges[charge].previous.is_none())
        .collect();
    let mut sequence = Vec::new();
    while let Some(first) = turns.pop_front() {
        let members = problem.casts[charges[first].cast].clone();
        turns.extend(charges[members.end - 1].next);
        sequence.extend(members);
    }
    let first_tasks = |c| problem.stages(c).iter().map(|s| s.tasks.start).collect();
    let tasks = (0..charges.len()).map(first_tasks).collect();
    let mut encoding = Encoding { sequence, tasks };
    for &(charge, step) in choices {
        let option = rng.usize(..problem.stages(charge)[step].tasks.len());
        assign(problem, &mut encoding, (charge, step), option);
    }
    encoding
}

/// The cast operator. The cast's first charge moves up one place, and so does each later one
/// that has two strangers before it. Only strangers change places, so each cast keeps its order.
fn advance_cast(sequence: &mut [usize], in_cast: impl Fn(usize) -> bool) {
    let Some(first) = sequence.iter().position(|&charge| in_cast(charge)) else {
        return;
    };
    sequence.swap(first, first.saturating_sub(1));
    for i in first + 1..sequence.len().saturating_sub(1) {
        if !in_cast(sequence[i - 1]) && !in_cast(sequence[i]) && in_cast(sequence[i + 1]) {
            sequence.swap(i, i + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Calendar, Cast, Machine, Plant, Step, Weights};
    use super::*;

    #[test]
    fn the_cast_operator_follows_the_published_example() {
        let mut sequence = [1, 2, 3, 4, 5, 6, 7, 8];
        advance_cast(&mut sequence, |charge| charge > 4);
        assert_eq!(sequence, [1, 2, 3, 5, 4, 6, 7, 8]);
        advance_cast(&mut sequence, |charge| charge > 4);
        assert_eq!(sequence, [1, 2, 5, 3, 6, 4, 7, 8]);
    }

    #[test]
    fn the_first_sequence_takes_casts_from_the_casters_in_turn() {
        let casting = |caster| Step {
            times: vec![(caster, 1)],
            ..Step::default()
        };
        let plant = Plant {
            machines: vec![Machine::default(); 2],
            cranes: Vec::new(),
            routes: vec![vec![casting(0)], vec![casting(1)]],
        };
        let casts = [(0, 2), (0, 1), (0, 1), (1, 2), (1, 1)]
            .map(|(route, size)| Cast::plain(vec![(route, 1); size]));
        let weights = Weights {
            makespan: 1,
            waiting: 1,
        };
        let problem = Problem::new(&plant, Calendar::default(), casts.into(), 0, weights);
        let encoding = first_encoding(&problem, &[], &mut stream(0, 0));
        assert_eq!(encoding.sequence, [0, 1, 4, 5, 2, 6, 3]);
    }
}
