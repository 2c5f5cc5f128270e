//! The first sequences and bounds, from the plain sequencer and from simple sums.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Options;
use super::day::Day;
use super::dispatch::dispatch;
use super::model::Value;
use super::precision::ROUNDING;
use super::record::Record;
use super::search::MOST_COILS_SELDOM_STUCK;
use crate::sequencing::exact;

/// The plain problem gets this many nodes and this share of the time: it is only a relaxation.
const PLAIN_NODES: u64 = 20;
const PLAIN_SHARE: f64 = 0.03;
/// It gets this share more when the constraints do not mind its sequence.
const SLACK_SHARE: f64 = 0.5;

pub(super) fn offer_first_sequences(day: &Day, record: &Record) {
    let sorted = in_precedence(day, &Vec::from_iter(0..day.depot));
    record.offer(&day.pins.enforce(&sorted));
    if day.depot > MOST_COILS_SELDOM_STUCK
        && let Some(sequence) = dispatch(day, &sorted, &record.control)
    {
        record.offer(&sequence);
    }
}

/// Solves the day without its constraints. That is the answer if it keeps them, and a bound if not.
pub(super) fn solve_plain(day: &Day, record: &Record, options: &Options) {
    let (mut initial, mut limits) = (None, (Some(PLAIN_NODES), PLAIN_SHARE));
    while !record.control.should_stop() {
        let plain_options = exact::Options {
            seed: options.seed,
            initial: initial.as_deref(),
            iterations: limits.0,
            ..exact::Options::default()
        };
        let time = record
            .control
            .remaining()
            .map(|left| left.mul_f64(limits.1));
        let plain = exact::solve(day.problem, &plain_options, &record.control.child(time));
        let score = day.problem.score(&plain.sequence);
        // The search mends a few broken pairs at a lower price than waiting does.
        let value = record.hint(
            day.pins
                .enforce(&match day.model.precedences.len() > day.depot {
                    true => in_precedence(day, &plain.sequence),
                    false => plain.sequence.clone(),
                }),
        );
        if day.has_optional_coils() {
            return;
        }
        let prices = day.model.run_cost.iter().sum::<f64>();
        let bound = if plain.optimal {
            Some(score.cost)
        } else {
            plain.lower_bound
        };
        record.prove(Value {
            violations: plain.min_violations,
            ..Value::default()
        });
        record.prove_objective(plain.min_violations, bound.unwrap_or(0.0) + prices);
        let is_slack =
            value.breaches == 0 && value.objective <= (score.cost + prices) * (1.0 + ROUNDING);
        if plain.optimal || !is_slack || initial.is_some() || options.iterations.is_some() {
            return;
        }
        (initial, limits) = (Some(plain.sequence), (None, SLACK_SHARE));
    }
}

/// The same order, but that a coil waits until all that precede it have run.
fn in_precedence(day: &Day, order: &[usize]) -> Vec<usize> {
    let (mut awaited, mut followers) = (vec![0; day.depot], vec![Vec::new(); day.depot]);
    for &(first, second) in &day.model.precedences {
        awaited[second] += 1;
        followers[first].push(second);
    }
    let mut place = vec![0; day.depot];
    order
        .iter()
        .enumerate()
        .for_each(|(at, &coil)| place[coil] = at);
    let free = (0..order.len()).filter(|&at| awaited[order[at]] == 0);
    let mut free: BinaryHeap<_> = free.map(Reverse).collect();
    let mut sequence = Vec::with_capacity(order.len());
    while let Some(Reverse(at)) = free.pop() {
        sequence.push(order[at]);
        for &follower in &followers[order[at]] {
            awaited[follower] -= 1;
            free.extend((awaited[follower] == 0).then_some(Reverse(place[follower])));
        }
    }
    sequence
}

/// Each coil is skipped or entered by some arc, and only one is entered for free.
pub(super) fn bound_by_entries(day: &Day, record: &Record) {
    let mut entries = vec![f64::INFINITY; day.depot];
    for from in 0..day.depot {
        for (to, entry) in entries.iter_mut().enumerate() {
            *entry = entry.min(day.arc(from, to));
        }
        if from % 128 == 127 && record.control.should_stop() {
            return;
        }
    }
    let price = |coil: usize, entry: f64| match day.must_run(coil) {
        true => day.model.run_cost[coil] + entry,
        false => (day.model.run_cost[coil] + entry).min(day.model.skip_cost[coil]),
    };
    let saving = |coil: usize| price(coil, entries[coil]) - price(coil, 0.0);
    let first = (0..day.depot).max_by(|&a, &b| saving(a).total_cmp(&saving(b)));
    let entry = |coil: usize| {
        if Some(coil) == first {
            0.0
        } else {
            entries[coil]
        }
    };
    let bound: f64 = (0..day.depot).map(|coil| price(coil, entry(coil))).sum();
    if bound < f64::INFINITY {
        record.prove_objective(0, bound * (1.0 - ROUNDING));
    }
}
