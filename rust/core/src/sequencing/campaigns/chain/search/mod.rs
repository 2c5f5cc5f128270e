//! Decides which campaign to solve next, and at which prices.

mod proving;
mod sweep;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::bounds::{self, Table};
use super::stage::{Answer, Pair, Query, Side, Stage};
use super::value::{Unit, Value};
use super::{Campaign, Chain, coils_of};
use crate::control::{Control, Progress};
use crate::sequencing::{HistoryEntry, Outcome, Problem, Score};

/// The share of the remaining time that one pass over the campaigns may take.
const SHARE_OF_A_PASS: f64 = 0.5;

pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    campaigns: &'a [Campaign],
    control: &'a Control<'a>,
    unit: Unit,
    seed: u64,
    threads: usize,
    stages: Vec<Stage<'a>>,
    tables: Vec<Table>,
    bound: Value,
    /// Proved apart from `bound`, with costs ignored.
    min_violations: i32,
    best: (Value, Vec<Pair>),
    solves: u64,
    history: Vec<HistoryEntry>,
}

impl<'a> Search<'a> {
    /// None if `control` stops the work.
    pub fn new(
        problem: &'a Problem<'a>,
        campaigns: &'a [Campaign],
        unit: Unit,
        seed: u64,
        threads: usize,
        control: &'a Control<'a>,
    ) -> Option<Self> {
        let stages = campaigns.iter().enumerate().map(|(index, campaign)| {
            let neighbours = [index.wrapping_sub(1), index + 1]
                .map(|at| coils_of(campaigns, at))
                .into();
            Stage::new(problem, unit, campaign, neighbours, control)
        });
        let stages: Vec<Stage> = stages.collect::<Option<_>>()?;
        Some(Self {
            problem,
            campaigns,
            control,
            unit,
            seed,
            threads,
            best: bounds::best_known(&stages),
            stages,
            tables: Vec::new(),
            bound: Value::ZERO,
            min_violations: 0,
            solves: 0,
            history: Vec::new(),
        })
    }

    pub fn run(mut self) -> Chain {
        let mut one_after_another = None;
        if self.solve_alone() {
            one_after_another = self.solve_in_turn();
            self.mend_violations();
            let swept = self.has_time_to_sweep();
            if swept {
                self.sweep();
            } else {
                self.polish();
            }
            self.close_gap(swept);
        }
        self.take_stock();
        Chain {
            outcome: Outcome {
                sequence: self.sequence(&self.best.1),
                score: Some(self.best_score()),
                min_violations: self.bound.violations.max(self.min_violations) as usize,
                lower_bound: self.lower_bound(),
                optimal: self.is_proved(),
                iterations: self.solves,
                history: self.history,
            },
            one_after_another,
        }
    }

    /// Starts each table from a bound on the campaign with free ends. False if time runs out.
    fn solve_alone(&mut self) -> bool {
        let count = self.stages.len();
        let jobs: Vec<_> = (0..count)
            .map(|index| {
                // With a choice of entries it is solved again anyway, and a first bound will do.
                let nodes = (self.stages[index].entries.len() > 1).then_some(1);
                let free = Query::new(Side::Free, Side::Free);
                (index, Query { nodes, ..free })
            })
            .collect();
        let is_all = (self.stages.iter()).all(|stage| stage.entries.len() * stage.exits.len() == 1);
        let answers = self.solve_all(&jobs, if is_all { 1.0 } else { SHARE_OF_A_PASS });
        for (stage, answer) in self.stages.iter().zip(answers) {
            let floor = answer.map_or(Value::ZERO, |answer| answer.bound);
            self.bound = self.bound + floor;
            self.tables.extend(Table::new(stage, floor, self.control));
        }
        self.take_stock();
        self.tables.len() == count
    }

    /// Today's practice: each campaign from the last coil of the one before, blind to the next.
    fn solve_in_turn(&mut self) -> Option<Score> {
        let count = self.stages.len();
        let mut route: Vec<Pair> = Vec::with_capacity(count);
        for index in 0..count {
            let entry = route
                .last()
                .map_or(Side::Free, |pair| self.entry_after(index, pair.1));
            let job = [(index, Query::new(entry, Side::Free))];
            if matches!(job[0].1.entry, Side::Priced(_)) {
                self.learn(&job, SHARE_OF_A_PASS / (count - index) as f64)
                    .pop()??;
            }
            route.push(self.stages[index].best_known(&job[0].1)?.0);
        }
        self.take_stock();
        Some(self.problem.score(&self.sequence(&route)))
    }

    fn entry_after(&self, index: usize, exit: usize) -> Side {
        let (earlier, stage) = (&self.stages[index - 1], &self.stages[index]);
        Side::priced(
            (0..stage.entries.len())
                .map(|entry| earlier.link(exit, stage, entry))
                .collect(),
        )
    }

    /// Finds the fewest violations with costs ignored, which takes far less time than the sweep.
    fn mend_violations(&mut self) -> Option<()> {
        if self.best.0.violations == self.bound.violations {
            return None;
        }
        let pass = self.pass(SHARE_OF_A_PASS);
        let (problem, campaigns) = (self.problem, self.campaigns);
        let mut blind = Search::new(
            problem,
            campaigns,
            Unit::BLIND,
            self.seed,
            self.threads,
            &pass,
        )?;
        for (stage, own) in blind.stages.iter_mut().zip(&self.stages) {
            for path in own.known.values() {
                stage.record(path.order.clone());
            }
        }
        if blind.solve_alone() {
            blind.close_gap(false);
        }
        blind.take_stock();
        self.min_violations = blind.bound.violations;
        // The new orders keep their ends, but have yet to be made cheap.
        let mut jobs = Vec::new();
        for (index, &pair) in blind.best.1.iter().enumerate() {
            let (stage, path) = (&mut self.stages[index], &blind.stages[index].known[&pair]);
            if (stage.known.get(&pair))
                .is_none_or(|own| own.value.violations > path.value.violations)
            {
                stage.record(path.order.clone());
                jobs.push((index, Query::new(Side::Fixed(pair.0), Side::Fixed(pair.1))));
            }
        }
        self.learn(&jobs, SHARE_OF_A_PASS);
        self.take_stock();
        Some(())
    }

    /// Solves each campaign between its neighbours in the best chain, which cannot make it worse.
    fn polish(&mut self) {
        let count = self.stages.len();
        for parity in 0..2 {
            let route = &self.best.1;
            let jobs: Vec<_> = ((parity..count - 1).step_by(2))
                .filter(|&index| self.stages[index].exits.len() > 1 && !self.is_proved())
                .map(|index| {
                    let (stage, next) = (&self.stages[index], &self.stages[index + 1]);
                    let links = (0..stage.exits.len())
                        .map(|exit| stage.link(exit, next, route[index + 1].0));
                    let entry = match index {
                        0 => Side::Free,
                        _ => self.entry_after(index, route[index - 1].1),
                    };
                    (index, Query::new(entry, Side::priced(links.collect())))
                })
                .collect();
            self.learn(&jobs, SHARE_OF_A_PASS);
            self.take_stock();
        }
    }

    /// Solves, and raises the tables by what that proves.
    fn learn(&mut self, jobs: &[(usize, Query)], share: f64) -> Vec<Option<Answer>> {
        let answers = self.solve_all(jobs, share);
        for ((index, query), answer) in jobs.iter().zip(&answers) {
            if let Some(answer) = answer {
                self.tables[*index].raise(query, answer.bound, self.control);
                self.tables[*index].settle(&self.stages[*index], self.unit);
            }
        }
        answers
    }

    /// Solves side by side within `share` of the remaining time, and records the orders found.
    fn solve_all(&mut self, jobs: &[(usize, Query)], share: f64) -> Vec<Option<Answer>> {
        let workers = self.threads.min(jobs.len()).max(1);
        let pass = self.pass(share);
        let next = AtomicUsize::new(0);
        let done = pass.run_workers(workers, |_| {
            let mut done = Vec::new();
            loop {
                let job = next.fetch_add(1, Relaxed);
                let Some((index, query)) = jobs.get(job) else {
                    return done;
                };
                let turns = (jobs.len() - job).div_ceil(workers) as u32;
                let slice = pass.child(pass.remaining().map(|time| time / turns));
                let threads = self.threads / workers;
                done.push((
                    job,
                    self.stages[*index].solve(query, self.seed, threads, &slice),
                ));
            }
        });
        let mut done: Vec<_> = done.into_iter().flatten().collect();
        done.sort_by_key(|(job, _)| *job);
        for (job, answer) in &done {
            if let Some(answer) = answer {
                self.stages[jobs[*job].0].record(answer.order.clone());
                self.solves += 1;
            }
        }
        done.into_iter().map(|(_, answer)| answer).collect()
    }

    fn pass(&self, share: f64) -> Control<'a> {
        (self.control).child(self.control.remaining().map(|time| time.mul_f64(share)))
    }

    fn take_stock(&mut self) {
        self.best = bounds::best_known(&self.stages);
        let best = self.best_score();
        if self.history.last().is_none_or(|entry| best < entry.best) {
            let elapsed = self.control.elapsed().as_secs_f64();
            (self.history).push(HistoryEntry::of_improvement(self.solves, elapsed, best));
        }
        self.control.report(Progress {
            iteration: self.solves,
            best: Some(best.cost),
            violations: best.violations,
            lower_bound: self.lower_bound(),
        });
    }

    fn best_score(&self) -> Score {
        Score {
            violations: self.best.0.violations as usize,
            cost: self.unit.cost_of(self.best.0.cost),
        }
    }

    fn is_proved(&self) -> bool {
        self.unit.proves(self.bound, self.best.0)
    }

    fn lower_bound(&self) -> Option<f64> {
        let best = self.best.0;
        (self.bound.violations == best.violations)
            .then(|| self.unit.cost_of(self.bound.cost.min(best.cost)))
    }

    fn sequence(&self, route: &[Pair]) -> Vec<usize> {
        (self.stages.iter().zip(route))
            .flat_map(|(stage, pair)| stage.known[pair].order.iter().map(|&at| stage.coils[at]))
            .collect()
    }
}
