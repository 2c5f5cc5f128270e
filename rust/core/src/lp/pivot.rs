//! One iteration: steepest-edge choice of row, a bound-flipping Harris ratio test, and the update.

use super::inverse::NOISE;
use super::vectors::{select_large, select_outside, select_products, subtract_multiple};
use super::{Entry, NEGLIGIBLE, NONE, Simplex, Status, refill};

const PRIMAL_TOLERANCE: f64 = 1e-8;
const PIVOT_TOLERANCE: f64 = 1e-8;
/// A smaller pivot may be an error that has grown in a written-out inverse.
const LEAST_TRUSTED_PIVOT: f64 = 1e-5;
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
    pub pivot_row: Vec<f64>,
    breakpoints: Vec<Breakpoint>,
    flips: Vec<u32>,
    pub entries: Vec<Entry>,
    /// The entering column beside the row of the inverse, both to be multiplied by the inverse.
    pair: Vec<[f64; 2]>,
    indices: Vec<u32>,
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
        let slots = &self.point.slots;
        let value = slots.value[position];
        let bound = value.clamp(slots.lower[position], slots.upper[position]);
        self.compute_pivot_row(position);
        self.scratch.ray_sign = (value - bound).signum();
        let Some(entering) = self.ratio_test(value - bound) else {
            return Some(Status::Infeasible);
        };
        self.flip_bounds();
        if self.is_dense {
            self.compute_column(entering);
            let pivot = self.scratch.column[position];
            if pivot.abs() < LEAST_TRUSTED_PIVOT && self.inverse.age > 0 {
                self.needs_factor = true;
                return None;
            }
            self.update_inverse(position, entering);
        } else if !self.update_factor(position, entering) {
            self.needs_factor = true;
            return None;
        }
        self.exchange(position, entering, bound);
        None
    }

    fn leaving_position(&mut self) -> Option<usize> {
        let (slots, mut outside) = (&self.point.slots, std::mem::take(&mut self.scratch.flips));
        let bounded = [&slots.value[..], &slots.lower, &slots.upper];
        select_outside(bounded, PRIMAL_TOLERANCE, &mut outside);
        let (mut best, mut best_merit) = (None, 0.0);
        for position in outside.iter().map(|&at| at as usize) {
            let (weight, slots) = (self.weight(position), &self.point.slots);
            let value = slots.value[position];
            let excess = (slots.lower[position] - value).max(value - slots.upper[position]);
            if excess * excess > best_merit * weight {
                (best, best_merit) = (Some(position), excess * excess / weight);
            }
        }
        self.scratch.flips = outside;
        best
    }

    #[inline]
    pub(super) fn weight(&mut self, position: usize) -> f64 {
        if self.point.slots.weight[position].is_nan() {
            self.point.slots.weight[position] = self.exact_weight(position);
        }
        self.point.slots.weight[position]
    }

    fn exact_weight(&mut self, position: usize) -> f64 {
        if self.is_dense {
            let is_activity = self.row_of[self.point.basis[position] as usize] != NONE;
            return self.inverse.weight(position) + f64::from(is_activity);
        }

        self.compute_inverse_row(position);
        (self.scratch.inverse_row.iter())
            .map(|entry| entry * entry)
            .sum()
    }

    fn compute_inverse_row(&mut self, position: usize) {
        refill(&mut self.scratch.inverse_row, self.rows.len(), 0.0);
        let inverse_row = self.scratch.inverse_row.as_mut_slice();
        if self.is_dense {
            (self.inverse).read_line(position, |row, entry| inverse_row[row] = entry);
            let own = self.row_of[self.point.basis[position] as usize];
            if own != NONE {
                inverse_row[own as usize] = -1.0;
            }
        } else {
            inverse_row[position] = 1.0;
            self.factor.solve_transposed(inverse_row);
            self.work += self.factor.size() as u64;
        }
    }

    pub(super) fn compute_pivot_row(&mut self, position: usize) {
        self.compute_inverse_row(position);
        let Scratch {
            inverse_row,
            pivot_row,
            indices,
            ..
        } = &mut self.scratch;
        refill(pivot_row, self.cost.len(), 0.0);
        select_large(inverse_row, NOISE, indices);
        let (pivot_row, mut weight, mut read) = (pivot_row.as_mut_slice(), 0.0, 0);
        for &row in indices.iter() {
            let (multiplier, row) = (inverse_row[row as usize], &self.rows[row as usize]);
            weight += multiplier * multiplier;
            read += row.len();
            for &(variable, value) in row {
                pivot_row[variable as usize] += multiplier * value;
            }
        }
        self.point.slots.weight[position] = weight;
        self.work += (2 * read + self.cost.len()) as u64;
    }

    /// Leaves the inverse times a variable's column in the scratch column.
    pub(super) fn compute_column(&mut self, variable: usize) {
        let mut entries = std::mem::take(&mut self.scratch.entries);
        entries.clear();
        entries.extend(self.columns.line(variable));
        self.solve_sparse(&entries);
        self.scratch.entries = entries;
    }

    pub(super) fn solve_sparse(&mut self, entries: &[Entry]) {
        let column = &mut self.scratch.column;
        if self.is_dense {
            let place = |row: usize| self.point.position[self.activities[row] as usize] as usize;
            self.inverse.solve_sparse(entries, place, column);
            self.work += 4 * self.rows.len() as u64;
        } else {
            refill(column, self.rows.len(), 0.0);
            for &(row, value) in entries {
                column[row as usize] += value;
            }
            self.factor.solve::<1>(column.as_chunks_mut().0);
            self.work += self.factor.size() as u64;
        }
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
        select_products(
            [pivot_row, &point.direction],
            sign,
            PIVOT_TOLERANCE,
            indices,
        );
        breakpoints.extend(indices.iter().map(|&variable| Breakpoint {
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
        if self.scratch.flips.is_empty() {
            return;
        }
        let (point, mut entries) = (&mut self.point, std::mem::take(&mut self.scratch.entries));
        entries.clear();
        for variable in self.scratch.flips.iter().map(|&variable| variable as usize) {
            let rises = point.direction[variable] > 0.0;
            let target = if rises {
                self.upper[variable]
            } else {
                self.lower[variable]
            };
            let change = target - std::mem::replace(&mut point.value[variable], target);
            point.direction[variable] = -point.direction[variable];
            point.objective += change * point.reduced[variable];
            let column = self.columns.line(variable).iter();
            entries.extend(column.map(|&(row, value)| (row, value * change)));
        }
        self.solve_sparse(&entries);
        subtract_multiple(&mut self.point.slots.value, 1.0, &self.scratch.column);
        self.scratch.entries = entries;
    }

    fn update_inverse(&mut self, position: usize, entering: usize) {
        let Scratch {
            column, indices, ..
        } = &mut self.scratch;
        let weights = self.point.slots.weight.as_mut_slice();
        select_large(column, NOISE, indices);
        indices
            .iter()
            .for_each(|&at| weights[at as usize] = f64::NAN);
        let others = indices
            .iter()
            .map(|&at| at as usize)
            .filter(|&at| at != position);
        let leaving = self.point.basis[position] as usize;
        self.inverse.exchange(
            (position, column[position]),
            others.map(|at| (at, column[at])),
            (self.row_of[leaving], self.row_of[entering]),
        );
        self.work += (4 * indices.len() * self.inverse.width()) as u64;
    }

    /// Also works out the entering column. False if the factors have become too inexact.
    fn update_factor(&mut self, position: usize, entering: usize) -> bool {
        let Scratch {
            pair,
            inverse_row,
            pivot_row,
            column,
            indices,
            ..
        } = &mut self.scratch;
        pair.clear();
        pair.extend(inverse_row.iter().map(|&entry| [0.0, entry]));
        for &(row, value) in self.columns.line(entering) {
            pair[row as usize][0] = value;
        }
        self.factor.solve(pair);
        self.work += (2 * self.factor.size() + 5 * self.rows.len()) as u64;
        let (pivot, expected) = (pair[position][0], pivot_row[entering]);
        if (pivot - expected).abs() > 1e-6 * expected.abs() && self.factor.updates.len() > 0 {
            return false;
        }
        column.clear();
        column.extend(pair.iter().map(|[entry, _]| entry));
        column[position] = 0.0;
        select_large(column, NEGLIGIBLE, indices);
        column[position] = pivot;
        let weights = self.point.slots.weight.as_mut_slice();
        let (own, inverse_pivot) = (weights[position], 1.0 / pivot);
        for at in indices.iter().map(|&at| at as usize) {
            let [entry, overlap] = pair[at];
            let ratio = entry * inverse_pivot;
            let weight = weights[at] + ratio * (ratio * own - 2.0 * overlap);
            weights[at] = if weight < SMALLEST_WEIGHT {
                SMALLEST_WEIGHT
            } else {
                weight
            };
        }
        weights[position] = (own * inverse_pivot * inverse_pivot).max(SMALLEST_WEIGHT);
        let others = indices.iter().map(|&at| (at, column[at as usize]));
        self.factor.updates.push(position, pivot, others);
        true
    }

    fn exchange(&mut self, position: usize, entering: usize, bound: f64) {
        let Scratch {
            column, pivot_row, ..
        } = &self.scratch;
        let point = &mut self.point;
        let (leaving, slots) = (point.basis[position] as usize, &mut point.slots);
        let primal_step = (slots.value[position] - bound) / column[position];

        // A reduced cost just past zero counts as zero, or the objective would go backwards.
        if point.reduced[entering] * point.direction[entering] < 0.0 {
            point.reduced[entering] = 0.0;
        }
        point.objective += primal_step * point.reduced[entering];
        let dual_step = point.reduced[entering] / pivot_row[entering];
        subtract_multiple(&mut point.reduced, dual_step, pivot_row);
        point.reduced[leaving] = -dual_step;

        subtract_multiple(&mut slots.value, primal_step, column);
        slots.value[position] = point.value[entering] + primal_step;
        let lower = std::mem::replace(&mut slots.lower[position], self.lower[entering]);
        let upper = std::mem::replace(&mut slots.upper[position], self.upper[entering]);
        point.basis[position] = entering as u32;
        point.position[entering] = position as u32;
        point.direction[entering] = 0.0;
        point.position[leaving] = NONE;
        point.value[leaving] = bound;
        point.direction[leaving] = f64::from(i8::from(bound < upper) - i8::from(bound > lower));
    }
}
