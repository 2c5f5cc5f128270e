//! Working hours against a count of ticks; bounds, proofs and searches against enumeration.

use super::hours::{Hours, Shifts};
use super::moves::make_move;
use super::schedule::Schedule;
use super::shop::{Placement, Rules, Setups, Shop};
use super::timetable::Front;
use super::{draft::Draft, proof, relaxation};
use crate::control::Control;
use crate::jobshop::bound::lower_bound;
use crate::jobshop::problem::{Problem, Time};
use crate::jobshop::testing::{OBJECTIVES, random_shop};
use crate::random::{Rng, stream};

fn random_hours(rng: &mut Rng, longest: Time) -> Hours {
    let (from, first, second) = (rng.i64(0..4), rng.i64(1..5), longest.max(1) + rng.i64(0..4));
    let shifts = Shifts {
        period: first + second + 2 + rng.i64(1..4) + from,
        open: vec![
            (from + 2, from + 2 + first),
            (from + 4 + first, from + 4 + first + second),
        ],
        pause: rng.bool(),
    };
    let down = rng.i64(0..20);
    Hours {
        shifts: rng.bool().then_some(shifts),
        downtime: [(down, down + rng.i64(1..9)), (30, 33)][..rng.usize(..3)].to_vec(),
    }
}

#[test]
fn hours_agree_with_a_count_of_ticks() {
    for seed in 0..300 {
        let rng = &mut stream(seed, 0);
        let hours = random_hours(rng, 6);
        let is_open = |tick: Time| {
            hours.shifts.as_ref().is_none_or(|s| {
                (s.open.iter()).any(|(from, to)| (tick - from).rem_euclid(s.period) < to - from)
            })
        };
        let is_up = |tick: Time| !hours.downtime.iter().any(|d| (d.0..d.1).contains(&tick));
        let pauses = hours.shifts.as_ref().is_some_and(|shifts| shifts.pause);
        let (ready, duration) = (rng.i64(0..40), rng.i64(1..=if pauses { 40 } else { 6 }));
        let end_from = |start: Time| {
            let last = (start..)
                .filter(|&t| is_open(t))
                .nth(duration as usize - 1)?;
            let unbroken = pauses || last + 1 - start == duration;
            (is_open(start) && unbroken && (start..=last).all(is_up)).then_some((start, last + 1))
        };
        let fit = hours.fit(ready, duration);
        assert_eq!(Some((fit.start, fit.end)), (ready..).find_map(end_from));
        let working = (ready..70).filter(|&tick| is_open(tick) && is_up(tick));
        assert_eq!(hours.capacity(ready, 70), working.count() as Time);
    }
}

fn random_rules(problem: &Problem, rng: &mut Rng) -> Rules {
    let longest = problem.modes.iter().map(|m| m.duration).max().unwrap_or(0);
    let mut times = |count, most| (0..count).map(|_| rng.i64(0..=most)).collect::<Vec<_>>();
    let (jobs, modes) = (problem.jobs(), problem.modes.len());
    let columns: Vec<_> = times(modes, 2).iter().map(|&f| f as usize).collect();
    Rules {
        release: times(jobs, longest),
        due: times(jobs, 3 * longest),
        late_costs: times(jobs, 2).iter().map(|&cost| cost as f64).collect(),
        setups: Setups {
            times: times(9, longest),
            rows: columns.iter().map(|family| 3 * family).collect(),
            columns,
        },
        hours: (0..3).map(|_| random_hours(rng, longest)).collect(),
        previous: vec![None; problem.operations()],
        now: 0,
        restart: false,
        change_cost: 0.0,
        slack: 0,
    }
}

/// Every second shop is a re-plan of a greedy schedule.
fn running_shop(seed: u64, jobs: usize, operations: usize) -> Shop {
    let problem = || random_shop(seed, jobs, operations, OBJECTIVES[seed as usize % 5]);
    let rng = &mut stream(seed, 1);
    let mut rules = random_rules(&problem(), rng);
    let shop = Shop::new(problem(), rules.clone()).unwrap();
    if seed.is_multiple_of(2) {
        return shop;
    }
    let plan = Draft::random(&shop, rng).build(&shop, &[1.0; 3]);
    for (operation, &mode) in plan.modes.iter().enumerate() {
        let (machine, start) = (shop.problem.modes[mode].machine, plan.starts[operation]);
        rules.previous[operation] = Some(Placement { machine, start });
    }
    rules.now = rng.i64(0..=plan.starts.iter().sum::<Time>() / plan.starts.len() as Time);
    rules.change_cost = f64::from(rng.u8(..4));
    // Operations of no length that start together have no order, so their setups may conflict.
    Shop::new(problem(), rules).unwrap_or(shop)
}

/// The best of every order of operations in every mode, held or not.
fn enumerate(shop: &Shop, front: &Front) -> f64 {
    let mut best = None::<f64>;
    for job in 0..shop.problem.jobs() {
        for operation in shop.left_of(front, job).take(1) {
            for &mode in &shop.choices[operation] {
                for &held in &[false, true][..=usize::from(shop.prices_changes())] {
                    let (start, end) = front.place(shop, operation, mode, held);
                    let mut later = front.clone();
                    later.record(&shop.problem, job, mode, end);
                    later.changes += shop.changes(operation, mode, start);
                    best = Some(enumerate(shop, &later).min(best.unwrap_or(f64::MAX)));
                }
            }
        }
    }
    best.unwrap_or_else(|| shop.value(&front.job_ends, &front.loads, front.changes))
}

#[test]
fn bounds_hold_and_branch_and_bound_finds_the_optimum() {
    let control = Control::unlimited();
    for seed in 0..400 {
        let (jobs, operations) = [(2, 3), (3, 2), (4, 1)][seed as usize % 3];
        let shop = running_shop(seed, jobs, operations);
        let optimum = enumerate(&shop, &shop.front);
        let bound = relaxation::lower_bound(&shop, &lower_bound(&shop.problem, &control));
        assert!(bound <= optimum + 1e-9, "{shop:?}");
        let mut table = Draft::random(&shop, &mut stream(seed, 2)).build(&shop, &[1.0; 3]);
        assert!(proof::prove(&shop, &mut table, u64::MAX, &control));
        assert!((table.value - optimum).abs() < 1e-9, "{shop:?}");
    }
}

#[test]
fn moves_and_their_undoing_agree_with_a_fresh_timing() {
    for seed in 0..60 {
        let shop = running_shop(seed, 8, 5);
        let rng = &mut stream(seed, 2);
        let mut table = Draft::random(&shop, rng).build(&shop, &[1.0; 3]);
        let mut schedule = Schedule::new(&shop, &[1.0; 3], &table);
        for _ in 0..300 {
            make_move(&mut schedule, &[], rng);
            schedule.update_times();
            if rng.bool() {
                schedule.undo();
            } else {
                schedule.keep();
                schedule.sort_by_start();
            }
            schedule.copy_into(&mut table);
            table = table.timed(&shop);
            assert!((table.value - schedule.value()).abs() < 1e-9);
            for &operation in &shop.free {
                let node = &schedule.nodes[operation];
                assert_eq!(node.times.end, table.ends[operation]);
                assert!(schedule.nodes[node.job_previous].times.end <= node.times.start);
            }
        }
    }
}
