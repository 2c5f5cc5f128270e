//! Orders twins where swapping two of them can do no harm, so that only one order is tried.

use super::tightening::Tightened;
use crate::sequencing::constrained::day::Day;
use crate::sequencing::graph::Set;

/// How finely twins are told apart. The twins in a pool share their amounts: the k-th of them to
/// run counts as the k-th smallest against upper bounds, and as the k-th largest against lower
/// ones. That only relaxes the constraints, and lets far more twins be ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pooling {
    /// All that must run and have no due date.
    Wide,
    /// Those of them that no gauge bounds.
    Narrow,
    None,
}

impl Pooling {
    /// Each coil's pool, which may be the coil alone.
    pub fn pools<const W: usize>(self, day: &Day) -> Vec<Set<W>> {
        let is_pooled = |coil: usize| {
            let mut marks = day.model.gauges.iter().map(|gauge| &gauge.marks[coil]);
            day.must_run(coil)
                && match self {
                    Self::Wide => marks.all(|mark| mark.late_cost == 0.0),
                    Self::Narrow => marks.all(|mark| !mark.is_bound()),
                    Self::None => false,
                }
        };
        let mut pools: Vec<Set<W>> = (0..day.depot).map(Set::only).collect();
        for group in &day.groups[..day.groups.len() - 1] {
            let pool: Set<W> = group
                .iter()
                .copied()
                .filter(|&coil| is_pooled(coil))
                .collect();
            if pool.any(|coil| {
                pool.first()
                    .is_some_and(|first| !has_same_amounts(day, first, coil))
            }) {
                pool.for_each(|coil| pools[coil] = pool);
            }
        }
        pools
    }
}

fn has_same_amounts(day: &Day, first: usize, second: usize) -> bool {
    let mut gauges = day.model.gauges.iter();
    gauges.all(|gauge| gauge.marks[first].amount == gauge.marks[second].amount)
        && has_same_loads(day, first, second)
}

fn has_same_loads(day: &Day, first: usize, second: usize) -> bool {
    let mut limits = day.model.run_limits.iter();
    limits.all(|limit| !limit.members[first] || limit.amounts[first] == limit.amounts[second])
}

/// For each coil, the twins that must have run before it. Among the best sequences, one keeps this.
/// Where breaches are allowed, only twins that are alike in everything are ordered.
pub(super) fn leaders<const W: usize>(
    day: &Day,
    order: &Tightened<W>,
    pools: &[Set<W>],
    is_strict: bool,
) -> Vec<Set<W>> {
    let model = day.model;
    let is_lower_bounded: Vec<bool> = (model.gauges.iter())
        .map(|gauge| {
            gauge
                .marks
                .iter()
                .any(|mark| mark.earliest.max(mark.ready) > 0.0)
        })
        .collect();
    let paired: Set<W> = model
        .precedences
        .iter()
        .flat_map(|&(a, b)| [a, b])
        .collect();
    let are_alike = |first: usize, second: usize| {
        let same = |values: &[f64]| values[first].to_bits() == values[second].to_bits();
        (model.gauges.iter()).all(|gauge| gauge.marks[first] == gauge.marks[second])
            && has_same_loads(day, first, second)
            && model.totals.iter().all(|total| same(&total.amounts))
            && model.profiles.iter().all(|profile| same(&profile.values))
            && same(&model.skip_cost)
            && same(&model.run_cost)
            && !paired.contains(first)
            && !paired.contains(second)
            && order.before[first] == order.before[second]
            && order.after[first] == order.after[second]
            && !pools[first].has_several()
            && !pools[second].has_several()
    };
    let may_lead = |first: usize, second: usize| {
        let is_pooled = pools[first].contains(second);
        let suits_gauge = |(index, &is_lower_bounded): (usize, &bool)| {
            let (marks, latest) = (&model.gauges[index].marks, &order.latest[index]);
            let (own, other) = (&marks[first], &marks[second]);
            let may_swap = match is_pooled || own.amount == other.amount {
                true => latest[first] <= latest[second],
                // The coils between them then run earlier, and those after them as before.
                false => {
                    !is_lower_bounded
                        && (0.0 < own.amount && own.amount < other.amount)
                        && latest[first] + own.amount <= latest[second] + other.amount
                }
            };
            may_swap
                && (own.ready <= other.ready && own.earliest <= other.earliest)
                && (own.due <= other.due && own.late_cost >= other.late_cost)
        };
        let are_exact = !pools[first].has_several() && !pools[second].has_several();
        (is_pooled || (are_exact && has_same_loads(day, first, second)))
            && is_lower_bounded.iter().enumerate().all(suits_gauge)
            && order.before[first].is_subset(&order.before[second])
            && order.after[second].is_subset(&order.after[first])
    };
    let leads = |first: usize, second: usize| {
        if is_strict && day.must_run(first) && day.must_run(second) {
            may_lead(first, second) && (first < second || !may_lead(second, first))
        } else {
            first < second && are_alike(first, second)
        }
    };
    let twins = |coil: usize| day.groups[day.group_of[coil]].iter().copied();
    let leaders = |coil: usize| {
        twins(coil)
            .filter(|&twin| twin != coil && leads(twin, coil))
            .collect()
    };
    (0..day.depot).map(leaders).collect()
}
