//! The cuts found so far, and how a path through the sweep keeps track of them.

use std::collections::HashSet;

use crate::torpedo::plant::Plant;
use crate::torpedo::timing::{Condition, Cut, IMPOSSIBLE};

/// The cuts whose conditions have all held so far, each with the excess not yet paid for.
pub type Pending = Vec<(u32, i64)>;

struct Check {
    cut: u32,
    condition: Condition,
    /// The cut's excess, if this is its first condition.
    opens: Option<i64>,
    closes: bool,
}

pub struct CutPool {
    pub cuts: Vec<Cut>,
    known: HashSet<Cut>,
    /// For each demand, in order of cut.
    checks: Vec<Vec<Check>>,
    /// For each load, the number of demands for which cuts tell it from the load before.
    pub boundary_until: Vec<u32>,
}

impl CutPool {
    pub fn new(plant: &Plant) -> Self {
        Self {
            cuts: Vec::new(),
            known: HashSet::new(),
            checks: plant.demands.iter().map(|_| Vec::new()).collect(),
            boundary_until: vec![0; plant.loads.len()],
        }
    }

    /// Returns whether the cut is new.
    pub fn add(&mut self, cut: &Cut) -> bool {
        if !self.known.insert(cut.clone()) {
            return false;
        }
        for (index, &condition) in cut.conditions.iter().enumerate() {
            self.checks[condition.demand as usize].push(Check {
                cut: self.cuts.len() as u32,
                condition,
                opens: (index == 0).then_some(cut.excess),
                closes: index + 1 == cut.conditions.len(),
            });
            for load in boundaries(&condition) {
                if let Some(until) = self.boundary_until.get_mut(load) {
                    *until = (*until).max(condition.demand + 1);
                }
            }
        }
        self.cuts.push(cut.clone());
        true
    }

    pub fn concerns(&self, demand: usize) -> bool {
        !self.checks[demand].is_empty()
    }

    /// The cuts still pending and the excess to pay now, or `None` if a cut forbids this load.
    ///
    /// Cuts that overlap may count the same excess, so a payment is credited to all pending cuts.
    /// A path then pays for the dearest set of cuts that do not overlap.
    pub fn serve(
        &self,
        pending: &Pending,
        demand: usize,
        load: u32,
        treatment: i64,
    ) -> Option<(Pending, i64)> {
        let mut next = Pending::new();
        let mut payment = 0;
        let mut earlier = pending.iter().copied().peekable();
        for check in &self.checks[demand] {
            next.extend(std::iter::from_fn(|| {
                earlier.next_if(|open| open.0 < check.cut)
            }));
            let owed = earlier
                .next_if(|open| open.0 == check.cut)
                .map(|open| open.1);
            let Some(mut owed) = owed.or(check.opens) else {
                continue;
            };
            let condition = &check.condition;
            let surplus = treatment - condition.min_treatment;
            if surplus < 0 || !(condition.from_load..condition.before_load).contains(&load) {
                continue;
            }
            if condition.absorbs && owed != IMPOSSIBLE {
                owed -= surplus;
            }
            if !check.closes {
                next.push((check.cut, owed));
            } else if owed == IMPOSSIBLE {
                return None;
            } else {
                payment = payment.max(owed);
            }
        }
        next.extend(earlier);
        next.retain_mut(|(_, owed)| {
            *owed -= if *owed == IMPOSSIBLE { 0 } else { payment };
            *owed > 0
        });
        Some((next, payment))
    }
}

/// The loads that a condition tells from their predecessors.
pub fn boundaries(condition: &Condition) -> impl Iterator<Item = usize> {
    let both = [condition.from_load, condition.before_load].into_iter();
    (both.filter(|&load| load != 0 && load != u32::MAX)).map(|load| load as usize)
}
