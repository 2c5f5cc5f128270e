//! The casts to make, and what the objective weighs.

use std::ops::Range;
use std::sync::Arc;

use super::bound::{lateness_bound, workload_bound};
use super::calendar::Calendar;
use super::orders::{Cast, Order};
use super::routes::{Plant, Routes, Stage, Task};
use super::{Cost, Time};

/// The objective is `makespan` × the makespan + `waiting` × the total waiting, plus the prices
/// that the orders name.
#[derive(Clone, Copy, Debug)]
pub struct Weights {
    /// Cost of a tick of makespan.
    pub makespan: i64,
    /// Cost of a tick of waiting.
    pub waiting: i64,
}

impl Weights {
    pub(super) fn cost(self, makespan: Time, waiting: Cost) -> Cost {
        Cost::from(self.makespan) * Cost::from(makespan) + Cost::from(self.waiting) * waiting
    }
}

/// Its times are the least on any of its casters.
#[derive(Clone, Debug)]
pub(super) struct Charge {
    pub order: Order,
    pub cast: usize,
    /// The casting task of each of its ways.
    pub castings: Vec<usize>,
    /// The earliest that it can reach the caster.
    pub head: Time,
    /// The shortest casting time.
    pub casting: Time,
    /// Whether no charge must follow it without a break.
    pub ends_cast: bool,
    /// The least time from the start of its casting to the start of the caster's next.
    pub spacing: Time,
    /// The least time from the start of its casting until all that must follow is cast.
    pub tail: Time,
    /// Its neighbours in its cast, or among the casts whose order on a caster is given.
    pub previous: Option<usize>,
    pub next: Option<usize>,
}

impl Charge {
    /// Which of its ways ends with the task `casting`.
    pub fn way(&self, casting: usize) -> usize {
        let way = self.castings.iter().position(|&task| task == casting);
        way.expect("a charge is cast by one of its casting tasks")
    }
}

/// A valid instance. Charges are numbered cast by cast.
#[derive(Debug)]
pub struct Problem {
    pub(super) routes: Arc<Routes>,
    pub(super) calendar: Calendar,
    pub(super) charges: Vec<Charge>,
    pub(super) casts: Vec<Range<usize>>,
    /// The casts whose place the solver chooses, in rising order.
    pub(super) free_casts: Vec<usize>,
    pub(super) weights: Weights,
    pub(super) setup: Time,
    /// Whether a rule names a moment. If none does, a schedule may start at any time.
    pub(super) is_dated: bool,
    /// No schedule ends sooner.
    pub(super) least_makespan: Time,
    /// No schedule costs less.
    pub(super) lower_bound: Cost,
}

impl Problem {
    /// The caller has checked that there is a charge, and a crane wherever one may be needed.
    pub fn new(
        plant: &Plant,
        calendar: Calendar,
        casts: Vec<Cast>,
        setup: Time,
        weights: Weights,
    ) -> Self {
        let routes = Arc::new(Routes::new(plant));
        Self::from_routes(routes, calendar, casts, setup, weights)
    }

    /// The same plant with other work.
    pub(super) fn with(&self, casts: Vec<Cast>, calendar: Calendar, weights: Weights) -> Self {
        let routes = Arc::clone(&self.routes);
        Self::from_routes(routes, calendar, casts, self.setup, weights)
    }

    fn from_routes(
        routes: Arc<Routes>,
        calendar: Calendar,
        casts: Vec<Cast>,
        setup: Time,
        weights: Weights,
    ) -> Self {
        let mut charges: Vec<Charge> = Vec::new();
        let (mut ranges, mut free_casts) = (Vec::new(), Vec::new());
        let mut last_on_caster: Vec<Option<usize>> = vec![None; routes.resource_count()];
        for (cast, members) in casts.into_iter().enumerate() {
            let (first, end) = (charges.len(), charges.len() + members.charges.len());
            free_casts.extend(members.is_free.then_some(cast));
            for (index, order) in (first..).zip(members.charges) {
                let castings: Vec<usize> = (order.ways.iter())
                    .map(|&(route, _)| routes.casting(route))
                    .collect();
                let tasks = || castings.iter().map(|&task| &routes.tasks[task]);
                let casting = tasks().map(|task| task.time).min().unwrap_or(0);
                let ends_cast = index + 1 == end;
                let previous = if members.is_free {
                    (index > first).then(|| index - 1)
                } else {
                    last_on_caster[routes.tasks[castings[0]].machine].replace(index)
                };
                charges.push(Charge {
                    order,
                    cast,
                    head: tasks().map(|task| task.head).min().unwrap_or(0),
                    castings,
                    casting,
                    ends_cast,
                    spacing: casting + if ends_cast { setup } else { 0 },
                    tail: casting,
                    previous,
                    next: None,
                });
            }
            ranges.push(first..end);
        }
        for charge in (0..charges.len()).rev() {
            if let Some(previous) = charges[charge].previous {
                charges[previous].next = Some(charge);
                charges[previous].tail = charges[previous].spacing + charges[charge].tail;
            }
        }
        let least_makespan = workload_bound(&routes, &charges, setup);
        Self {
            is_dated: routes.is_dated
                || calendar.has_downtime()
                || !calendar.taken.is_empty()
                || (charges.iter()).any(|charge| !charge.order.targets.is_empty()),
            lower_bound: weights.cost(least_makespan, 0) + lateness_bound(&charges),
            least_makespan,
            routes,
            calendar,
            charges,
            casts: ranges,
            free_casts,
            weights,
            setup,
        }
    }

    /// The cast as it was given.
    pub(super) fn cast(&self, cast: usize) -> Cast {
        let charges = self.charges[self.casts[cast].clone()].iter();
        Cast {
            charges: charges.map(|charge| charge.order.clone()).collect(),
            is_free: self.is_free(cast),
        }
    }

    pub(super) fn is_free(&self, cast: usize) -> bool {
        self.free_casts.binary_search(&cast).is_ok()
    }

    /// How many casters `cast` may use.
    pub(super) fn way_count(&self, cast: usize) -> usize {
        self.charges[self.casts[cast].start].castings.len()
    }

    /// The charges of `casts`, in that order.
    pub(super) fn members<'a>(&'a self, casts: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
        casts.iter().flat_map(|&cast| self.casts[cast].clone())
    }

    pub(super) fn task(&self, task: usize) -> &Task {
        &self.routes.tasks[task]
    }

    /// The steps of the charge's first way. Its other ways have as many.
    pub(super) fn stages(&self, charge: usize) -> &[Stage] {
        &self.routes.stages[self.charges[charge].order.ways[0].0]
    }

    pub(super) fn has_started(&self, charge: usize) -> bool {
        self.task(self.stages(charge)[0].tasks.start).started
    }

    /// Whether its casting has started, so that nothing about it is left to choose.
    pub(super) fn is_settled(&self, charge: usize) -> bool {
        self.task(self.charges[charge].castings[0]).started
    }

    /// Whether every charge can wait for its caster on a tower.
    pub(super) fn has_towers(&self) -> bool {
        let mut castings = self.charges.iter().flat_map(|charge| &charge.castings);
        castings.all(|&casting| {
            let before = self.routes.before(casting);
            before.is_empty() || before.iter().any(|&task| self.task(task).tower)
        })
    }

    /// The mean casting time: the scale for temperatures and noise.
    pub(super) fn pace(&self) -> f64 {
        let total: Time = self.charges.iter().map(|charge| charge.casting).sum();
        total as f64 / self.charges.len() as f64
    }

    /// The charges that are not settled: first those under way, then those that must start soonest
    /// for a short makespan.
    pub(super) fn by_urgency(&self) -> Vec<usize> {
        let all = 0..self.charges.len();
        let mut order: Vec<usize> = all.filter(|&charge| !self.is_settled(charge)).collect();
        order.sort_by_key(|&charge| (!self.has_started(charge), -self.charges[charge].tail));
        order
    }
}
