//! The construction of one sequence: Algorithm 5 of Álvarez-García et al. (2024).

use super::choice::{Chooser, restricted};
use super::{Pacer, Rule, Setting};
use crate::random::Rng;
use crate::sequencing::graph::{Check, Set};

/// What guides the choice of the next coil.
#[derive(Clone, Copy)]
pub(super) enum Guide<'a> {
    /// The weight of each arc, row by row.
    Weights(&'a [f64]),
    /// Costs alone: any coil in this lowest share of their range. Zero is the nearest neighbour.
    Costs(f64),
}

pub(super) struct Ant<'a, const W: usize> {
    setting: &'a Setting<'a, W>,
    check: Option<Check<W>>,
    chooser: Chooser,
    pacer: Pacer<'a>,
    pub sequence: Vec<usize>,
}

impl<'a, const W: usize> Ant<'a, W> {
    /// None if the search stops first.
    pub fn new(setting: &'a Setting<'a, W>, can_check: bool) -> Option<Self> {
        let (size, level) = (setting.problem.size(), setting.params.level);
        let check = match can_check {
            true => Some(Check::new(setting.graph.clone(), level, setting.control)?),
            false => None,
        };
        Some(Self {
            setting,
            check,
            chooser: Chooser::new(size),
            pacer: setting.pacer(),
            sequence: Vec::with_capacity(size),
        })
    }

    /// Builds `sequence` anew. None if the search stops first.
    pub fn build(&mut self, guide: Guide, mut checking: bool, rng: &mut Rng) -> Option<()> {
        let graph = &*self.setting.graph;
        let blind_when_stuck = checking || matches!(guide, Guide::Costs(_));
        let mut open = Set::all(graph.size()) - graph.start.into_iter().chain(graph.end).collect();
        self.sequence.clear();
        self.sequence.extend(graph.start);
        if let Some(check) = &mut self.check {
            check.reset();
        }
        while !open.is_empty() {
            self.pacer.step()?;
            let last = self.sequence.last();
            let adjacent = last.map_or(open, |&last| graph.successors[last] & open);
            let first_step = self.sequence.len() == usize::from(graph.start.is_some());
            let (mut chosen, mut stuck) = (None, adjacent.is_empty());
            if checking {
                chosen = self.selection_round(guide, adjacent, rng)?;
                checking = chosen.is_some();
                // If the very first check fails, no sequence is feasible and the ant walks unchecked.
                stuck |= !checking && !first_step;
            }
            let coil = match chosen {
                Some(coil) => coil,
                None if !stuck => self.choose(guide, &adjacent, rng),
                None if !blind_when_stuck => self.choose(guide, &open, rng),
                None if adjacent == open => self.chooser.uniform(&open, rng),
                None => self.chooser.uniform(&(open - adjacent), rng),
            };
            open.remove(coil);
            self.sequence.push(coil);
        }
        if self.sequence.len() < graph.size() {
            self.sequence.extend(graph.end);
        }
        Some(())
    }

    /// Draws from the listed `candidates` until the check accepts one. If it rejects the whole list,
    /// the other candidates make a new one.
    #[inline]
    fn selection_round(
        &mut self,
        guide: Guide,
        mut candidates: Set<W>,
        rng: &mut Rng,
    ) -> Option<Option<usize>> {
        // Not drawing those that fail the first level changes no probability, provided that they
        // still count in making the list.
        let hopeful = self.check.as_ref()?.hopeful();
        while !(candidates & hopeful).is_empty() {
            let list = self.list(guide, &candidates);
            let mut pool = list & hopeful;
            while !pool.is_empty() {
                let coil = self.draw(guide, &pool, rng);
                if self.check.as_mut()?.try_push(coil) {
                    return Some(Some(coil));
                }
                pool.remove(coil);
                self.pacer.step()?;
            }
            candidates = candidates - list;
            self.pacer.step()?;
        }
        Some(None)
    }

    #[inline]
    fn choose(&mut self, guide: Guide, candidates: &Set<W>, rng: &mut Rng) -> usize {
        self.draw(guide, &self.list(guide, candidates), rng)
    }

    /// The candidates that may be drawn: all for an ant, the cheapest for GRASP.
    #[inline]
    fn list(&self, guide: Guide, candidates: &Set<W>) -> Set<W> {
        match (guide, self.sequence.last()) {
            (Guide::Costs(share), Some(&last)) => {
                restricted(candidates, self.setting.problem.row(last), share)
            }
            _ => *candidates,
        }
    }

    #[inline]
    fn draw(&mut self, guide: Guide, pool: &Set<W>, rng: &mut Rng) -> usize {
        let (problem, params) = (self.setting.problem, self.setting.params);
        let Some(&last) = self.sequence.last() else {
            return self.chooser.uniform(pool, rng);
        };
        match guide {
            Guide::Costs(_) => self.chooser.uniform(pool, rng),
            Guide::Weights(weights) => {
                let row = &weights[last * problem.size()..][..problem.size()];
                if params.rule == Rule::AntColonySystem && rng.f64() < params.q0 {
                    self.chooser.heaviest(pool, rng, |coil| row[coil])
                } else {
                    self.chooser.proportional(pool, rng, |coil| row[coil])
                }
            }
        }
    }
}
