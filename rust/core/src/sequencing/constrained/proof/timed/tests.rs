//! The bound must hold whatever the rewards, so they are drawn at random.

use super::super::levels::Levels;
use super::super::prices::{Multipliers, Prices};
use super::super::steps::Steps;
use super::super::tightening::Tightened;
use super::super::twin_order::Pooling;
use super::*;
use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::constrained::Options;
use crate::sequencing::constrained::model::Value;
use crate::sequencing::constrained::record::Record;
use crate::sequencing::constrained::tests::{best_value, with_day};

fn for_small_days(
    seeds: std::ops::Range<u64>,
    mut check: impl FnMut(&Day, &Tightened<1>, TimedBound),
) {
    for seed in seeds {
        with_day(seed, |day| {
            if let Ok(order) = Tightened::new(day, &Control::unlimited())
                && let Some(network) = Network::new(day, &order)
                && has_room(&network, network.longest_cell() / 2.0)
            {
                let mut rng = Rng::with_seed(seed);
                let most = [0.0, 1.0, 20.0][rng.usize(..3)];
                let rewards = (0..day.depot).map(|_| (rng.f64() - 0.2) * most).collect();
                check(day, &order, TimedBound::new(&network, rewards));
            }
        });
    }
}

/// The bound on the whole day, and with each further coil of the sequence.
fn bounds_along(timed: &TimedBound, steps: &Steps<1>, sequence: &[usize]) -> Vec<f64> {
    let (day, mut levels) = (steps.day, steps.first_levels());
    let (mut open, mut last, mut value) = (Set::all(day.depot), day.depot, Value::default());
    let mut bounds = vec![timed.bound];
    for &coil in sequence {
        bounds.push(timed.after(day, (open, last), &levels, value.objective)(
            coil,
        ));
        steps
            .step((last, coil), &mut open, &mut levels, &mut value)
            .unwrap();
        last = coil;
    }
    bounds
}

#[test]
fn no_beginning_of_a_feasible_sequence_is_bounded_above_it() {
    let (mut rng, mut checked, mut tight) = (Rng::with_seed(0), 0, 0);
    for_small_days(40_000..48_000, |day, order, timed| {
        let steps = Steps::new(day, order, Pooling::None, true);
        let mut drawn = Vec::from_iter(0..day.depot);
        for _ in 0..40 {
            rng.shuffle(&mut drawn);
            let sequence = day.pins.enforce(&drawn);
            let value = day.value(&sequence);
            if value.is_feasible() {
                let bounds = bounds_along(&timed, &steps, &sequence);
                let highest = bounds.into_iter().fold(f64::NEG_INFINITY, f64::max);
                assert!(
                    highest <= value.objective,
                    "{sequence:?}: {highest} against {value:?}"
                );
                checked += 1;
                tight += usize::from(highest > value.objective - 0.01);
            }
        }
    });
    assert!(
        checked > 3000 && tight > checked / 3,
        "{tight} of {checked}"
    );
}

#[test]
fn a_beam_that_it_guides_proves_the_optimum() {
    let (options, control, mut feasible) = (Options::default(), Control::unlimited(), 0);
    for_small_days(50_000..58_000, |day, order, timed| {
        let record = Record::new(day.problem, day.model, &options, &control);
        let count = day.groups.len();
        let cost = |pair: usize| {
            let (from, to) = day.ends(pair / count, pair % count);
            day.arc(from, to).min(f64::INFINITY)
        };
        let costs: Vec<f64> = (0..count * count).map(cost).collect();
        let (prices, mut levels) = (
            Prices::new(day, &costs, Multipliers::zero(day)),
            Levels::new(day, order),
        );
        levels.guide_by(timed);
        while levels.pass((&prices, 0.0), None, &record).is_some() {}
        let (outcome, best) = (record.outcome(), best_value(day));
        assert_eq!(outcome.infeasible, !best.is_feasible());
        if best.is_feasible() {
            assert!(outcome.optimal && outcome.value.objective <= best.objective + 1e-8);
            feasible += 1;
        }
    });
    assert!(feasible > 200, "{feasible}");
}
