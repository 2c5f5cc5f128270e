//! Greedy schedules from a ranking of the jobs, and a hill climb over such rankings.
//!
//! Moving single operations is slow to carry a whole job past others, which is what due dates
//! mostly ask for. A change of rank does that in one step.

use super::shop::Shop;
use super::timetable::Timetable;
use crate::jobshop::problem::{Criterion, Time};
use crate::random::Rng;

/// Idle periods tried on one machine before an operation goes to its end.
const MAX_GAPS_TRIED: usize = 64;
/// The range of the weight of machine time spent against an early end.
const THRIFT: (f64, f64) = (0.25, 16.0);
/// The share of a climb's steps that change a setting. The others change a job's rank.
const SETTING_SHARE: f64 = 0.1;
/// A job's rank moves by up to this share of the range of ranks: most gains are nearby.
const RANK_STEP: f64 = 0.3;

/// The recipe of a greedy schedule.
#[derive(Clone)]
pub(super) struct Draft {
    /// Jobs of lower rank are placed first. Ranks are in ticks.
    ranks: Vec<f64>,
    /// At 0 jobs are placed whole, one after another; at 1 their operations mix as time passes.
    mixing: f64,
    thrift: f64,
    /// The ticks of delay that an operation accepts to stay on its previous machine.
    loyalty: f64,
    /// Whether operations are ranked by their previous starts, to which `ranks` are added.
    follows: bool,
    holds: bool,
}

#[derive(Clone, Copy)]
struct Booking {
    start: Time,
    end: Time,
    mode: usize,
}

impl Draft {
    /// The previous plan with its operations pushed later as needed; then variants of it.
    pub fn repairs(shop: &Shop) -> Vec<Self> {
        let shifted = Self {
            ranks: vec![0.0; shop.problem.jobs()],
            mixing: 1.0,
            thrift: 1.0,
            loyalty: f64::MAX,
            follows: true,
            holds: true,
        };
        let table = shifted.build(shop, &vec![1.0; shop.problem.machines]);
        let horizon = table.ends.iter().copied().max().unwrap_or(0) as f64;
        let rerouted = Self {
            loyalty: shop.mean_duration(),
            ..shifted.clone()
        };
        // The jobs that have lost a place go last, into the gaps, and so disturb no other.
        let mut aside = rerouted.clone();
        for &operation in shop.free.iter().filter(|&&o| has_lost_its_place(shop, o)) {
            aside.ranks[shop.problem.job_of[operation]] = horizon;
        }
        let eager = [&shifted, &rerouted].map(|draft| Self {
            holds: false,
            ..draft.clone()
        });
        [shifted, rerouted, aside]
            .into_iter()
            .chain(eager)
            .collect()
    }

    /// A blend of three dispatching rules: most work left, least slack, and Smith's ratio.
    pub fn random(shop: &Shop, rng: &mut Rng) -> Self {
        let problem = &shop.problem;
        let lengths: Vec<f64> = (0..problem.jobs())
            .map(|job| {
                problem.shortest[shop.left_of(&shop.front, job)]
                    .iter()
                    .sum::<Time>() as f64
            })
            .collect();
        let weight = |job: usize| match problem.objective.criterion {
            Criterion::Makespan => shop.rules.late_costs[job],
            Criterion::Completion => shop.urgency(job, Time::MAX, 0),
        };
        let mean_weight = (0..lengths.len()).map(weight).sum::<f64>() / lengths.len() as f64;
        let horizon = shop.rules.now as f64 + lengths.iter().sum::<f64>();
        let [by_work, by_due, by_ratio, by_release] = [(); 4].map(|()| rng.f64().powi(2));
        let rank = |job: usize| {
            let is_due = shop.rules.late_costs[job] > 0.0;
            let due = if is_due {
                shop.rules.due[job] as f64
            } else {
                horizon
            };
            let ratio = 2.0 * mean_weight / (mean_weight + weight(job)).max(f64::MIN_POSITIVE);
            by_due * due
                + by_release * shop.front.job_ends[job] as f64
                + (2.0 * by_ratio * ratio - by_work) * lengths[job]
        };
        Self {
            ranks: (0..problem.jobs()).map(rank).collect(),
            mixing: rng.f64(),
            thrift: THRIFT.0 * (THRIFT.1 / THRIFT.0).powf(rng.f64()),
            loyalty: f64::from(shop.prices_changes()) * shop.mean_duration(),
            follows: false,
            holds: false,
        }
    }

    /// A recipe that differs in one setting or one job's rank.
    pub fn varied(&self, shop: &Shop, rng: &mut Rng) -> Self {
        let mut draft = self.clone();
        let step = 2.0 * rng.f64() - 1.0;
        let [job, other] = [(); 2].map(|()| shop.problem.job_of[shop.any_free(rng)]);
        if rng.f64() < SETTING_SHARE {
            match rng.u8(..3) {
                0 => draft.thrift *= step.exp2(),
                1 => draft.mixing *= step.exp2(),
                _ => {
                    draft.loyalty = draft.loyalty.min(shop.mean_duration() * THRIFT.1) * step.exp2()
                }
            }
        } else {
            let range = (self.ranks[job] - self.ranks[other]).abs() + shop.mean_duration();
            let reach = if rng.bool() {
                RANK_STEP
            } else {
                1.0 / RANK_STEP
            };
            draft.ranks[job] += step * reach * range;
        }
        draft
    }

    /// Books each operation in turn into the gap where it ends early and wastes little time.
    pub fn build(&self, shop: &Shop, prices: &[f64]) -> Timetable {
        let problem = &shop.problem;
        let mut table = shop.started.clone();
        let mut bookings = vec![Vec::<Booking>::new(); problem.machines];
        let mut job_ends = shop.front.job_ends.clone();
        table.order = self.ranking(shop);
        for &operation in &table.order {
            let job = problem.job_of[operation];
            let hold = if self.holds {
                shop.hold_of(operation)
            } else {
                0
            };
            let ready = job_ends[job].max(hold);
            let offers = shop.choices[operation].iter().map(|&index| {
                let mode = problem.modes[index];
                let (place, booking, setup) = find_gap(shop, &bookings[mode.machine], index, ready);
                let spent = self.thrift * prices[mode.machine] * (mode.duration + setup) as f64;
                let disloyal = self.loyalty * f64::from(shop.changes_machine(operation, index));
                (booking.end as f64 + spent + disloyal, place, booking)
            });
            let best = offers.min_by(|a, b| a.0.total_cmp(&b.0));
            let (_, place, booking) = best.expect("every operation has a mode");
            bookings[problem.modes[booking.mode].machine].insert(place, booking);
            job_ends[job] = booking.end;
            table.modes[operation] = booking.mode;
            table.held[operation] = self.holds;
            (table.starts[operation], table.ends[operation]) = (booking.start, booking.end);
        }
        (table.order).sort_by_key(|&operation| (table.starts[operation], table.ends[operation]));
        table.timed(shop)
    }

    fn ranking(&self, shop: &Shop) -> Vec<usize> {
        let last_start = shop.free.iter().map(|&o| shop.hold_of(o)).max();
        let mut keys = Vec::with_capacity(shop.free.len());
        for job in 0..shop.problem.jobs() {
            let mut offset = 0.0_f64;
            for operation in shop.left_of(&shop.front, job) {
                if self.follows {
                    let planned = shop.rules.previous[operation].map(|placement| placement.start);
                    offset = offset.max(planned.or(last_start).unwrap_or(0) as f64);
                }
                keys.push((self.ranks[job] + offset, operation));
                if !self.follows {
                    offset += self.mixing * shop.problem.shortest[operation] as f64;
                }
            }
        }
        keys.sort_by(|a, b| a.0.total_cmp(&b.0));
        keys.into_iter().map(|key| key.1).collect()
    }
}

fn has_lost_its_place(shop: &Shop, operation: usize) -> bool {
    let start = shop.hold_of(operation);
    let still_fits = |&index: &usize| {
        let mode = shop.problem.modes[index];
        let ready = (shop.front.job_ends[shop.problem.job_of[operation]])
            .max(shop.front.machine_ends[mode.machine]);
        let fit = shop.rules.hours[mode.machine].fit(ready.max(start), mode.duration);
        shop.changes(operation, index, fit.start) == 0
    };
    !shop.choices[operation].iter().any(still_fits)
}

/// The first place among `bookings` where `mode` fits from `ready` on, and the setup time it adds.
fn find_gap(shop: &Shop, bookings: &[Booking], mode: usize, ready: Time) -> (usize, Booking, Time) {
    let (setups, duration) = (&shop.rules.setups, shop.problem.modes[mode].duration);
    let hours = &shop.rules.hours[shop.problem.modes[mode].machine];
    let try_at = |place: usize| {
        let (before, after) = (bookings[..place].last(), bookings.get(place));
        let setup_before = before.map_or(0, |before| setups.between(before.mode, mode));
        let set_up = before.map_or(shop.openings[mode], |before| before.end + setup_before);
        let setup_after = after.map_or(0, |after| setups.between(mode, after.mode));
        let latest_end = after.map_or(Time::MAX, |after| after.start - setup_after);
        let ready = ready.max(set_up);
        let fit = (ready + duration <= latest_end).then(|| hours.fit(ready, duration))?;
        let saved = before
            .zip(after)
            .map_or(0, |(a, b)| setups.between(a.mode, b.mode));
        let booking = Booking {
            start: fit.start,
            end: fit.end,
            mode,
        };
        (fit.end <= latest_end).then_some((place, booking, setup_before + setup_after - saved))
    };
    let first = bookings.partition_point(|booking| booking.start < ready + duration);
    let mut places = (first..bookings.len())
        .take(MAX_GAPS_TRIED)
        .chain([bookings.len()]);
    places.find_map(try_at).expect("the last gap has no end")
}
