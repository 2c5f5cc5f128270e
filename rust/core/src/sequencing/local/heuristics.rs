//! One thread's heuristics: kicks, and once the relaxation can guide it, a population as well.

use std::sync::Arc;

use super::guide::Guide;
use super::population::Population;
use super::search::Search;
use crate::control::Control;
use crate::random;
use crate::sequencing::incumbent::Incumbent;
use crate::sequencing::model::Model;

/// The share of the work that goes into kicking the best tour once there is a population.
const KICK_SHARE: f64 = 0.1;

pub(in crate::sequencing) struct Heuristics<'a> {
    pub search: Search<'a>,
    /// The population's own descents, which would otherwise interrupt the cooling cycles.
    founder: Option<Search<'a>>,
    population: Population<'a>,
    /// The guide whose candidates the searches have.
    guide: Option<Arc<Guide>>,
}

impl<'a> Heuristics<'a> {
    pub fn new(model: &'a Model, search: Search<'a>, seed: u64, worker: usize) -> Self {
        let rng = random::stream(!seed, worker as u64);
        Self {
            search,
            population: Population::new(model, rng),
            founder: None,
            guide: None,
        }
    }

    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub fn work(&self) -> u64 {
        self.search.work() + self.population.work() + self.founder.as_ref().map_or(0, Search::work)
    }

    /// Does about this much work.
    pub fn run(&mut self, work: u64, incumbent: &Incumbent, control: &Control) {
        let before = self.work();
        let kicks_are_due = self.search.work() as f64 <= KICK_SHARE * before as f64;
        let Some(guide) = incumbent.guide() else {
            return self.search.run(work, u64::MAX, incumbent, control);
        };
        if !(self.guide.replace(guide.clone())).is_some_and(|last| Arc::ptr_eq(&last, &guide)) {
            for search in std::iter::once(&mut self.search).chain(&mut self.founder) {
                search.set_candidates(guide.candidates.clone());
            }
        }
        let founder = self.founder.get_or_insert_with(|| self.search.fork());
        if kicks_are_due {
            return self.search.run(work, u64::MAX, incumbent, control);
        }
        let goal = founder.work() + self.population.work() + work;
        while founder.work() + self.population.work() < goal && !control.should_stop() {
            self.population.step(&guide, founder, incumbent, control);
        }
    }
}
