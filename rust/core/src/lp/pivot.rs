//! One iteration: steepest-edge choice of row, a bound-flipping Harris ratio test, and the update.

use super::basis::Slot;
use super::{NEGLIGIBLE, NONE, Simplex, Status, refill};

const PRIMAL_TOLERANCE: f64 = 1e-8;
const PIVOT_TOLERANCE: f64 = 1e-8;
const SMALLEST_WEIGHT: f64 = 1e-3;

/// A variable that could enter the basis.
#[derive(Clone, Copy)]
struct Breakpoint {
    variable: u32,
    /// Size of its entry in the pivot row.
    rate: f64,
    /// Distance of its reduced cost from zero.
    slack: f64,
}

#[derive(Clone, Default)]
pub(super) struct Scratch {
    pub inverse_row: Vec<f64>,
    pub ray_sign: f64,
    pub column: Vec<f64>,
    pub candidates: Vec<u32>,
    pivot_row: Vec<f64>,
    breakpoints: Vec<Breakpoint>,
    flips: Vec<u32>,
    /// The entering column beside the row of the inverse, both to be multiplied by the inverse.
    pair: Vec<[f64; 2]>,
    indices: Vec<u32>,
}

/// The indices of the true flags. It does not branch on them, since they follow no pattern.
#[inline]
fn select(flags: impl ExactSizeIterator<Item = bool>, indices: &mut Vec<u32>) -> &[u32] {
    if indices.len() < flags.len() {
        indices.resize(flags.len(), 0);
    }
    let (slots, mut count) = (indices.as_mut_slice(), 0);
    for (index, flag) in flags.enumerate() {
        slots[count] = index as u32;
        count += usize::from(flag);
    }
    &slots[..count]
}

impl Simplex {
    /// Pivots once, or says why there is no need to.
    pub(super) fn iterate(&mut self, cutoff: f64) -> Option<Status> {
        if self.point.objective > cutoff {
            return Some(Status::Cutoff);
        }
        let Some(position) = self.leaving_position() else {
            return Some(Status::Optimal);
        };
        let slot = self.point.slots[position];
        let bound = slot.value.clamp(slot.lower, slot.upper);
        self.compute_pivot_row(position);
        self.scratch.ray_sign = (slot.value - bound).signum();
        let Some(entering) = self.ratio_test(slot.value - bound) else {
            return Some(Status::Infeasible);
        };
        self.flip_bounds();

        let Scratch {
            pair,
            inverse_row,
            pivot_row,
            ..
        } = &mut self.scratch;
        pair.clear();
        pair.extend(inverse_row.iter().map(|&entry| [0.0, entry]));
        for &(row, value) in self.columns.line(entering) {
            pair[row as usize][0] = value;
        }
        self.factor.solve(pair);
        let (pivot, expected) = (pair[position][0], pivot_row[entering]);
        if (pivot - expected).abs() > 1e-6 * expected.abs() && self.factor.updates.len() > 0 {
            self.needs_factor = true;
            return None;
        }
        self.exchange(position, entering, bound);
        self.work +=
            (2 * self.cost.len() + 25 * self.rows.len() + self.columns.nonzeros() / 4) as u64;
        None
    }

    fn leaving_position(&self) -> Option<usize> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (position, slot) in self.point.slots.iter().enumerate() {
            let (below, above) = (slot.lower - slot.value, slot.value - slot.upper);
            let excess = if below > above { below } else { above };
            if (excess - PRIMAL_TOLERANCE) * excess.abs() > best_merit * slot.weight {
                (best, best_merit) = (Some(position), excess * excess / slot.weight);
            }
        }
        best
    }

    fn compute_pivot_row(&mut self, position: usize) {
        let Scratch {
            inverse_row,
            pivot_row,
            indices,
            ..
        } = &mut self.scratch;
        refill(inverse_row, self.rows.len(), 0.0);
        inverse_row[position] = 1.0;
        self.factor.solve_transposed(inverse_row);
        refill(pivot_row, self.cost.len(), 0.0);
        let mut weight = 0.0;
        for &row in select(
            inverse_row.iter().map(|entry| entry.abs() > NEGLIGIBLE),
            indices,
        ) {
            let (multiplier, pivot_row) = (inverse_row[row as usize], pivot_row.as_mut_slice());
            weight += multiplier * multiplier;
            for &(variable, value) in &self.rows[row as usize] {
                pivot_row[variable as usize] += multiplier * value;
            }
        }
        self.point.slots[position].weight = weight;
    }

    /// The entering variable. Those passed on the way to it are left in `flips`.
    fn ratio_test(&mut self, excess: f64) -> Option<usize> {
        let Scratch {
            pivot_row,
            breakpoints,
            flips,
            indices,
            ..
        } = &mut self.scratch;
        let (point, sign) = (&self.point, excess.signum());
        breakpoints.clear();
        flips.clear();
        let rates = pivot_row
            .iter()
            .zip(&point.direction)
            .map(|(entry, direction)| sign * entry * direction);
        let eligible = select(rates.map(|rate| rate > PIVOT_TOLERANCE), indices);
        breakpoints.extend(eligible.iter().map(|&variable| Breakpoint {
            variable,
            rate: pivot_row[variable as usize].abs(),
            slack: point.reduced[variable as usize] * point.direction[variable as usize],
        }));
        let mut slope = excess.abs();
        while !breakpoints.is_empty() {
            let mut step = f64::INFINITY;
            for point in breakpoints.iter() {
                let reach = point.slack + self.dual_tolerance;
                if reach < step * point.rate {
                    step = reach / point.rate;
                }
            }
            let step = step.max(0.0) * (1.0 + 1e-14);
            let passed = flips.len();
            let (mut entering, mut largest) = (None, 0.0);
            for point in breakpoints
                .iter()
                .filter(|point| point.slack <= step * point.rate)
            {
                let variable = point.variable as usize;
                slope -= point.rate * (self.upper[variable] - self.lower[variable]);
                flips.push(point.variable);
                if point.rate > largest {
                    (entering, largest) = (Some(variable), point.rate);
                }
            }
            if slope <= PRIMAL_TOLERANCE || entering.is_none() {
                flips.truncate(passed);
                return entering;
            }
            breakpoints.retain(|point| point.slack > step * point.rate);
        }
        None
    }

    fn flip_bounds(&mut self) {
        let Scratch { flips, column, .. } = &mut self.scratch;
        if flips.is_empty() {
            return;
        }
        let point = &mut self.point;
        refill(column, self.rows.len(), 0.0);
        for variable in flips.iter().map(|&variable| variable as usize) {
            let rises = point.direction[variable] > 0.0;
            let target = if rises {
                self.upper[variable]
            } else {
                self.lower[variable]
            };
            let change = target - std::mem::replace(&mut point.value[variable], target);
            point.direction[variable] = -point.direction[variable];
            point.objective += change * point.reduced[variable];
            for &(row, value) in self.columns.line(variable) {
                column[row as usize] += value * change;
            }
        }
        self.factor.solve::<1>(column.as_chunks_mut().0);
        for (slot, change) in point.slots.iter_mut().zip(column.iter()) {
            slot.value -= change;
        }
    }

    fn exchange(&mut self, position: usize, entering: usize, bound: f64) {
        let Scratch {
            pair,
            pivot_row,
            indices,
            ..
        } = &mut self.scratch;
        let point = &mut self.point;
        let leaving = point.basis[position] as usize;
        let old = point.slots[position];
        let pivot = std::mem::take(&mut pair[position][0]);
        let primal_step = (old.value - bound) / pivot;

        // A reduced cost just past zero counts as zero, or the objective would go backwards.
        if point.reduced[entering] * point.direction[entering] < 0.0 {
            point.reduced[entering] = 0.0;
        }
        point.objective += primal_step * point.reduced[entering];
        let dual_step = point.reduced[entering] / pivot_row[entering];
        for (reduced, entry) in point.reduced.iter_mut().zip(pivot_row.iter()) {
            *reduced -= dual_step * entry;
        }
        point.reduced[leaving] = -dual_step;

        let inverse_pivot = 1.0 / pivot;
        let changed = select(
            pair.iter().map(|[entry, _]| entry.abs() > NEGLIGIBLE),
            indices,
        );
        for at in changed.iter().map(|&at| at as usize) {
            let (slot, [entry, overlap]) = (&mut point.slots[at], pair[at]);
            let ratio = entry * inverse_pivot;
            let weight = slot.weight + ratio * (ratio * old.weight - 2.0 * overlap);
            slot.weight = weight.max(SMALLEST_WEIGHT);
            slot.value -= primal_step * entry;
            point.weight[point.basis[at] as usize] = slot.weight;
        }
        self.factor.updates.push(
            position,
            pivot,
            changed.iter().map(|&at| (at, pair[at as usize][0])),
        );

        point.weight[entering] = (old.weight * inverse_pivot * inverse_pivot).max(SMALLEST_WEIGHT);
        point.slots[position] = Slot {
            value: point.value[entering] + primal_step,
            lower: self.lower[entering],
            upper: self.upper[entering],
            weight: point.weight[entering],
        };
        point.basis[position] = entering as u32;
        point.position[entering] = position as u32;
        point.direction[entering] = 0.0;
        point.position[leaving] = NONE;
        point.value[leaving] = bound;
        point.direction[leaving] =
            f64::from(i8::from(bound < old.upper) - i8::from(bound > old.lower));
    }
}
