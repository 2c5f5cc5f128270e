//! Trial pivots, which estimate what another bound on a basic variable would cost.
//!
//! They never touch the basis. The lines of its tableau are worked out when first needed and serve
//! all trials, and each pivot is kept as one product of two vectors to be taken off them. Single
//! precision is enough for an estimate.

use multiversion::multiversion;

use super::vectors::subtract_multiple;
use super::{NONE, Simplex, Variable, refill};

const PRIMAL_TOLERANCE: f32 = 1e-4;
const PIVOT_TOLERANCE: f32 = 1e-4;
/// Vectors are padded to a multiple of this, so that no loop has a remainder.
const PADDING: usize = 32;

/// The basic variables by position, or the others that may move by their place in the tableau.
#[derive(Clone, Default)]
struct Side {
    /// The values, or the reduced costs.
    values: Vec<f32>,
    lower: Vec<f32>,
    upper: Vec<f32>,
    /// The weights, or the directions.
    scales: Vec<f32>,
}

impl Side {
    fn fill(&mut self, items: impl Iterator<Item = [f64; 4]>, padding: [f32; 4]) {
        let mut vectors = [
            &mut self.values,
            &mut self.lower,
            &mut self.upper,
            &mut self.scales,
        ];
        vectors.iter_mut().for_each(|vector| vector.clear());
        for item in items {
            (vectors.iter_mut().zip(item)).for_each(|(vector, value)| vector.push(value as f32));
        }
        for (vector, value) in vectors.into_iter().zip(padding) {
            vector.resize((vector.len() + 1).next_multiple_of(PADDING), value);
        }
    }

    fn copy_from(&mut self, other: &Self) {
        self.values.clone_from(&other.values);
        self.lower.clone_from(&other.lower);
        self.upper.clone_from(&other.upper);
        self.scales.clone_from(&other.scales);
    }
}

/// The rows of the tableau, or its columns.
#[derive(Default)]
struct Lines {
    len: usize,
    /// Where each line begins in `known`.
    starts: Vec<u32>,
    known: Vec<f32>,
    /// This side's vector of each pivot so far.
    pivots: Vec<f32>,
}

impl Lines {
    fn reset(&mut self, count: usize, len: usize) {
        self.len = len;
        refill(&mut self.starts, count, NONE);
        self.known.clear();
    }

    fn store(&mut self, index: usize, values: impl Iterator<Item = f64>) {
        let start = self.known.len();
        self.starts[index] = start as u32;
        self.known.extend(values.map(|value| value as f32));
        self.known.resize(start + self.len, 0.0);
    }

    /// Appends the line, as it is after `done` pivots, to this side's vectors.
    fn push_current(&mut self, index: usize, done: usize, across: &Self) -> &mut [f32] {
        (self.pivots).extend(&self.known[self.starts[index] as usize..][..self.len]);
        let (earlier, line) = self.pivots.split_at_mut(done * self.len);
        for (pivot, vector) in earlier.chunks_exact(self.len).enumerate() {
            let factor = across.pivots[pivot * across.len + index];
            if factor.abs() > 1e-6 {
                subtract_multiple(line, factor, vector);
            }
        }
        line
    }
}

/// Storage for the trials at one solution.
#[derive(Default)]
pub(super) struct Trials {
    movable: Vec<u32>,
    start: [Side; 2],
    now: [Side; 2],
    rows: Lines,
    columns: Lines,
    keys: Vec<u32>,
}

/// A copy of a programme makes its own trials.
impl Clone for Trials {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Simplex {
    /// To be called before a series of probes.
    pub fn prepare_probes(&mut self) {
        self.needs_factor |= !self.is_dense && self.factor.updates.len() > 4;
        if self.needs_factor || self.matrix_changed {
            self.prepare();
        }
        (0..self.rows.len()).for_each(|position| _ = self.weight(position));
        let Trials {
            movable,
            start: [basic, others],
            rows,
            columns,
            ..
        } = &mut self.trials;
        let (point, slots) = (&self.point, &self.point.slots);
        let of_basic = |at: usize| {
            [
                slots.value[at],
                slots.lower[at],
                slots.upper[at],
                slots.weight[at],
            ]
        };
        basic.fill((0..self.rows.len()).map(of_basic), [0.0, 0.0, 0.0, 1.0]);
        super::vectors::select_large(&point.direction, 0.0, movable);
        let of_other = |at: usize| {
            [
                point.reduced[at],
                self.lower[at],
                self.upper[at],
                point.direction[at],
            ]
        };
        others.fill(movable.iter().map(|&at| of_other(at as usize)), [0.0; 4]);
        rows.reset(basic.values.len(), others.values.len());
        columns.reset(others.values.len(), basic.values.len());
    }

    /// Estimates the objective, up to `cutoff`, with other bounds on one basic variable. Nothing
    /// may have changed since [`Simplex::prepare_probes`].
    pub fn probe(
        &mut self,
        variable: Variable,
        bounds: (f64, f64),
        cutoff: f64,
        max_pivots: usize,
    ) -> f64 {
        debug_assert!(!self.matrix_changed && self.is_basic(variable));
        let mut trials = std::mem::take(&mut self.trials);
        (0..2).for_each(|side| trials.now[side].copy_from(&trials.start[side]));
        let (basic, position) = (&mut trials.now[0], self.point.position[variable] as usize);
        (basic.lower[position], basic.upper[position]) = (bounds.0 as f32, bounds.1 as f32);
        trials.rows.pivots.clear();
        trials.columns.pivots.clear();
        let mut objective = self.point.objective;
        for done in 0..max_pivots {
            match self.try_pivot(&mut trials, done) {
                Some(gain) => objective += f64::from(gain),
                None => break,
            }
            if objective >= cutoff {
                break;
            }
        }
        self.trials = trials;
        objective.min(cutoff)
    }

    /// The rise of the objective, which is infinite if no values are feasible. None at the optimum.
    fn try_pivot(&mut self, trials: &mut Trials, done: usize) -> Option<f32> {
        let Trials {
            movable,
            now: [basic, others],
            rows,
            columns,
            keys,
            ..
        } = trials;
        let position = most_infeasible(basic, keys)?;
        let value = basic.values[position];
        let range = (basic.lower[position], basic.upper[position]);
        let bound = value.max(range.0).min(range.1);
        self.work += ((rows.len + columns.len) * (6 + done) / 4) as u64;

        if rows.starts[position] == NONE {
            self.compute_pivot_row(position);
            let whole = &self.scratch.pivot_row;
            rows.store(position, movable.iter().map(|&at| whole[at as usize]));
        }
        let row = rows.push_current(position, done, columns);
        let tolerance = self.dual_tolerance as f32;
        let Some(place) = least_ratio(others, row, (value - bound).signum(), tolerance, keys)
        else {
            return Some(f32::INFINITY);
        };
        let (pivot, direction) = (row[place], others.scales[place]);
        let reduced = (others.values[place] * direction).max(0.0) * direction;
        row[place] += 1.0;
        scale(row, 1.0 / pivot);
        others.values[place] = reduced;
        subtract_multiple(&mut others.values, reduced, row);

        if columns.starts[place] == NONE {
            self.compute_column(movable[place] as usize);
            columns.store(place, self.scratch.column.iter().copied());
        }
        let column = columns.push_current(place, done, rows);
        let (step, weight) = (
            (value - bound) / pivot,
            basic.scales[position] / (pivot * pivot),
        );
        move_basics(basic, column, step, weight);
        column[position] = pivot - 1.0;

        let entering = (others.lower[place], others.upper[place]);
        basic.values[position] = step
            + if direction > 0.0 {
                entering.0
            } else {
                entering.1
            };
        basic.scales[position] = weight.max(0.1);
        (basic.lower[position], basic.upper[position]) = entering;
        (others.lower[place], others.upper[place]) = range;
        others.scales[place] = f32::from(i8::from(bound < range.1) - i8::from(bound > range.0));
        Some(step * reduced)
    }
}

fn scale(vector: &mut [f32], factor: f32) {
    vector.iter_mut().for_each(|value| *value *= factor);
}

/// The weights follow Devex's rule, as the exact ones would need the whole inverse.
#[multiversion(targets("x86_64+avx2"))]
fn move_basics(basic: &mut Side, column: &[f32], step: f32, weight: f32) {
    for ((value, own), entry) in basic.values.iter_mut().zip(&mut basic.scales).zip(column) {
        *value -= step * entry;
        let passed_on = entry * entry * weight;
        *own = if passed_on > *own { passed_on } else { *own };
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn most_infeasible(basic: &Side, keys: &mut Vec<u32>) -> Option<usize> {
    keys.resize(basic.values.len(), 0);
    let bounds = basic.lower.iter().zip(&basic.upper);
    for ((key, (value, weight)), (lower, upper)) in keys
        .iter_mut()
        .zip(basic.values.iter().zip(&basic.scales))
        .zip(bounds)
    {
        let (below, above) = (lower - value, value - upper);
        let excess = if below > above { below } else { above };
        let merit = !(excess * excess / weight).to_bits();
        *key = if excess > PRIMAL_TOLERANCE {
            merit
        } else {
            NONE
        };
    }
    least(keys)
}

/// Of nearly equal ratios, `tolerance` prefers the larger pivot.
#[multiversion(targets("x86_64+avx2"))]
fn least_ratio(
    others: &Side,
    row: &[f32],
    sign: f32,
    tolerance: f32,
    keys: &mut Vec<u32>,
) -> Option<usize> {
    keys.resize(row.len(), 0);
    for ((key, entry), (reduced, direction)) in keys
        .iter_mut()
        .zip(row)
        .zip(others.values.iter().zip(&others.scales))
    {
        let (rate, slack) = (sign * entry * direction, reduced * direction);
        let ratio = (if slack > 0.0 { slack } else { 0.0 } + tolerance) / rate;
        *key = if rate > PIVOT_TOLERANCE {
            ratio.to_bits()
        } else {
            NONE
        };
    }
    least(keys)
}

/// Positive numbers compare as their bits do, and a least whole number needs no order of steps.
#[inline(always)]
fn least(keys: &[u32]) -> Option<usize> {
    let least = keys.iter().fold(NONE, |least, &key| least.min(key));
    let mut first = NONE;
    for (at, &key) in keys.iter().enumerate() {
        first = first.min(if key == least { at as u32 } else { NONE });
    }
    (least != NONE).then_some(first as usize)
}
