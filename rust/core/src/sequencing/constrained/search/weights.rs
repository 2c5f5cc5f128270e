//! The weights of the penalties follow how often their constraints are broken.

use super::state::State;
use super::trackers::Aim;

/// A weight rises faster than it falls, so that its constraint holds most of the time.
const RISE: f64 = 1.1;
const FALL: f64 = 0.96;
/// With more coils it falls more slowly, since a breach is then harder to mend.
const COILS_AT_FULL_FALL: f64 = 100.0;
/// A breach weighs at most this many typical steps, which is as good as a ban.
const HEAVIEST_BREACH: f64 = 1e3;
/// A violation must outweigh the breaches that it could save.
pub(super) const HEAVIEST_VIOLATION: f64 = 1e6;

/// To be called after each batch of moves.
pub(super) fn adapt(state: &mut State, temperature: f64, step: f64) {
    let fall = FALL.powf((COILS_AT_FULL_FALL / state.route.order.len() as f64).min(1.0));
    let adapted = |weight: f64, is_broken: bool, heaviest: f64| {
        (weight * if is_broken { RISE } else { fall }).clamp(temperature.min(step), heaviest * step)
    };
    let mut violation_weight = adapted(
        state.violation_weight,
        state.violations > 0,
        HEAVIEST_VIOLATION,
    );
    state.set_weights(|weight, is_broken| adapted(weight, is_broken, HEAVIEST_BREACH));
    if state.aim == Aim::FewBreaches {
        // Every breach counts the same, and no violation counts for less.
        let weights = state.tracked.iter().map(|tracked| tracked.weight);
        let heaviest = weights.fold(0.0, f64::max);
        state.set_weights(|_, _| heaviest);
        violation_weight = violation_weight.max(heaviest);
    }
    state.violation_weight = violation_weight;
    state.recount();
}
