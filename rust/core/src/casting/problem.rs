//! The casts to make, and what the objective weighs.

use std::ops::Range;
use std::sync::Arc;

use super::bound::workload_bound;
use super::routes::{Plant, Routes, Stage, Task};
use super::{Cost, Time};

/// A cast. Those of one caster run in the order given.
#[derive(Clone, Debug)]
pub struct Cast {
    /// The route of each charge, with the longest that its casting may last.
    pub charges: Vec<(usize, Time)>,
}

/// The objective is `makespan` × the makespan + `waiting` × the total waiting.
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

#[derive(Clone, Debug)]
pub(super) struct Charge {
    pub route: usize,
    pub cast: usize,
    pub casting_task: usize,
    /// The least time that it takes to reach the caster.
    pub head: Time,
    /// The shortest casting time.
    pub casting: Time,
    /// The longest casting time, if the next charge must follow without a break.
    pub unbroken_within: Option<Time>,
    /// The least time from the start of its casting to the start of the caster's next.
    pub spacing: Time,
    /// The least time from the start of its casting until the caster has done all its work.
    pub tail: Time,
    pub previous: Option<usize>,
    pub next: Option<usize>,
}

/// A valid instance. Charges are numbered cast by cast.
#[derive(Debug)]
pub struct Problem {
    pub(super) routes: Arc<Routes>,
    pub(super) charges: Vec<Charge>,
    pub(super) casts: Vec<Range<usize>>,
    pub(super) weights: Weights,
    /// No schedule costs less.
    pub(super) lower_bound: Cost,
    setup: Time,
}

impl Problem {
    /// The caller has checked that there is a charge, and a crane wherever one may be needed.
    pub fn new(plant: &Plant, casts: &[Cast], setup: Time, weights: Weights) -> Self {
        Self::from_routes(Arc::new(Routes::new(plant)), casts, setup, weights)
    }

    fn from_routes(routes: Arc<Routes>, casts: &[Cast], setup: Time, weights: Weights) -> Self {
        let mut charges: Vec<Charge> = Vec::new();
        let mut ranges = Vec::new();
        let mut last_on_caster: Vec<Option<usize>> = vec![None; routes.resource_count()];
        for (cast, members) in casts.iter().enumerate() {
            let first = charges.len();
            for (place, &(route, longest)) in members.charges.iter().enumerate() {
                let stages = &routes.stages[route];
                let casting_task = stages[stages.len() - 1].tasks.start;
                let task = &routes.tasks[casting_task];
                let ends_cast = place + 1 == members.charges.len();
                charges.push(Charge {
                    route,
                    cast,
                    casting_task,
                    head: task.head,
                    casting: task.time,
                    unbroken_within: (!ends_cast).then_some(longest),
                    spacing: task.time + if ends_cast { setup } else { 0 },
                    tail: task.time,
                    previous: last_on_caster[task.machine].replace(charges.len()),
                    next: None,
                });
            }
            ranges.push(first..charges.len());
        }
        for charge in (0..charges.len()).rev() {
            if let Some(previous) = charges[charge].previous {
                charges[previous].next = Some(charge);
                charges[previous].tail = charges[previous].spacing + charges[charge].tail;
            }
        }
        Self {
            lower_bound: weights.cost(workload_bound(&routes, &charges), 0),
            routes,
            charges,
            casts: ranges,
            weights,
            setup,
        }
    }

    /// The same plant with nothing to make but `cast`.
    pub(super) fn only(&self, cast: usize) -> Self {
        let charges = (self.charges[self.casts[cast].clone()].iter())
            .map(|charge| (charge.route, charge.unbroken_within.unwrap_or(0)))
            .collect();
        let routes = Arc::clone(&self.routes);
        Self::from_routes(routes, &[Cast { charges }], self.setup, self.weights)
    }

    pub(super) fn task(&self, task: usize) -> &Task {
        &self.routes.tasks[task]
    }

    pub(super) fn stages(&self, charge: usize) -> &[Stage] {
        &self.routes.stages[self.charges[charge].route]
    }

    /// The mean casting time: the scale for temperatures and noise.
    pub(super) fn pace(&self) -> f64 {
        let total: Time = self.charges.iter().map(|charge| charge.casting).sum();
        total as f64 / self.charges.len() as f64
    }

    /// The charges, those first that must start soonest for a short makespan.
    pub(super) fn by_urgency(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.charges.len()).collect();
        order.sort_by_key(|&charge| -self.charges[charge].tail);
        order
    }
}
