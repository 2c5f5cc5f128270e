//! Puts a job back, operation by operation, where it ends early and delays the others little.

use super::Rebuilder;
use crate::jobshop::problem::Time;
use crate::random::Rng;

/// The ranges from which each job draws, against a tick by which it ends later itself, the cost of
/// a tick by which it delays others and of a tick of machine time.
const COURTESY: (f64, f64) = (0.5, 8.0);
const THRIFT: (f64, f64) = (0.1, 2.0);
/// The chance that a place is overlooked, so that the same jobs can go back in other ways.
const BLINK: f32 = 0.05;
/// Where changes have a price, the share of jobs that try to return to their previous places.
const LOYAL_SHARE: f32 = 0.7;
/// Places tried on one machine, which bounds the time of a step.
const MAX_PLACES: usize = 32;

impl Rebuilder<'_> {
    /// Puts the missing operations of `job` back, each at a later rank than the one before.
    pub(super) fn insert(&mut self, job: usize, rng: &mut Rng) {
        let shop = self.shop;
        let mut draw = |(low, high): (f64, f64)| low * (high / low).powf(rng.f64());
        let taste = Taste {
            courtesy: draw(COURTESY),
            thrift: draw(THRIFT),
            is_loyal: shop.prices_changes() && rng.f32() < LOYAL_SHARE,
        };
        let (cut, order) = (self.cuts[job], &self.table.order);
        let is_started = cut > shop.front.next[job];
        let before = is_started.then(|| order.iter().position(|&other| other == cut - 1));
        let mut first_rank = before.flatten().map_or(0, |rank| rank + 1);
        let mut ready = self.job_ends[job];
        self.inserted.clear();
        self.cuts[job] = shop.problem.last_of(job) + 1;
        for operation in cut..self.cuts[job] {
            ready = ready.max(if taste.is_loyal {
                shop.hold_of(operation)
            } else {
                0
            });
            let mut best = Place::NONE;
            for &mode in &shop.choices[operation] {
                self.try_machine(
                    (operation, mode),
                    (ready, first_rank),
                    &taste,
                    &mut best,
                    rng,
                );
            }
            (ready, first_rank) = (best.end, best.rank);
            self.table.modes[operation] = best.mode;
            self.table.held[operation] = taste.is_loyal;
            self.table.ends[operation] = best.end;
            self.inserted.push((operation, best.rank));
        }
        for &(operation, rank) in self.inserted.iter().rev() {
            self.table.order.insert(rank, operation);
        }
    }

    /// Improves `best` with the places on the machine of `mode` that lie at `first_rank` or later.
    fn try_machine(
        &mut self,
        (operation, index): (usize, usize),
        (ready, first_rank): (Time, usize),
        taste: &Taste,
        best: &mut Place,
        rng: &mut Rng,
    ) {
        let (shop, table, setups) = (self.shop, &self.table, &self.shop.rules.setups);
        let mode = shop.problem.modes[index];
        let (queue, hours) = (&self.queues[mode.machine], &shop.rules.hours[mode.machine]);
        let price = taste.thrift * self.prices[mode.machine];
        let is_disloyal = taste.is_loyal && shop.changes_machine(operation, index);
        let disloyalty = f64::from(is_disloyal) * taste.courtesy * mode.duration as f64;
        let fixed = price * mode.duration as f64 + disloyalty;
        let is_past = |&rank: &usize| rank < first_rank || table.ends[table.order[rank]] <= ready;
        let first = queue.partition_point(is_past);
        let mut previous = queue[..first].last().map(|&rank| table.order[rank]);
        let mut rank = queue[..first]
            .last()
            .map_or(first_rank, |&r| first_rank.max(r + 1));
        let on_machine = |o: usize| shop.problem.modes[table.modes[o]].machine == mode.machine;
        if let Some(&(own, own_rank)) = self.inserted.iter().rfind(|entry| on_machine(entry.0))
            && queue[..first].last().is_none_or(|&rank| rank < own_rank)
        {
            previous = Some(own);
        }
        for place in first..=queue.len().min(first + MAX_PLACES) {
            let next = queue.get(place).map(|&rank| table.order[rank]);
            let mut setup = previous.map_or(0, |p| setups.between(table.modes[p], index));
            let set_up = previous.map_or(shop.openings[index], |p| table.ends[p] + setup);
            if (ready.max(set_up - setup) + mode.duration) as f64 + fixed >= best.cost {
                return;
            }
            let (_, end) =
                hours.fit_near(&mut self.windows[index], ready.max(set_up), mode.duration);
            let mut delay = 0;
            if let Some(next) = next {
                let after = setups.between(index, table.modes[next]);
                let saved =
                    previous.map_or(0, |p| setups.between(table.modes[p], table.modes[next]));
                delay = (end + after - self.latest[next]).max(0);
                setup += after - saved;
                previous = Some(next);
            }
            let cost = end as f64 + fixed + price * setup as f64 + taste.courtesy * delay as f64;
            if cost < best.cost && (best.cost == f64::INFINITY || rng.f32() >= BLINK) {
                *best = Place {
                    cost,
                    mode: index,
                    rank,
                    end,
                };
            }
            rank = queue.get(place).map_or(rank, |rank| rank + 1);
        }
    }
}

/// How one job weighs its places.
struct Taste {
    courtesy: f64,
    thrift: f64,
    is_loyal: bool,
}

struct Place {
    cost: f64,
    mode: usize,
    /// The rank of the operation before which it goes.
    rank: usize,
    end: Time,
}

impl Place {
    const NONE: Self = Self {
        cost: f64::INFINITY,
        mode: 0,
        rank: 0,
        end: 0,
    };
}
