//! The basic solution, and its recomputation from the data.

use super::inverse::NOISE;
use super::vectors::subtract_multiple;
use super::{NONE, Simplex, refill, retain_marked};

/// With more rows, a written-out inverse outgrows the cache, and sparse factors are quicker.
pub(super) const MOST_DENSE_ROWS: usize = 256;
/// Pivots after which a written-out inverse is worked out afresh, as errors add up in it.
const OLDEST_INVERSE: usize = 1000;

/// The basic variables, by position.
#[derive(Clone, Default)]
pub(super) struct Slots {
    pub value: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Squared norm of this row of the inverse: the steepest-edge weight. NaN until it is needed.
    pub weight: Vec<f64>,
}

#[derive(Clone, Default)]
pub(super) struct Point {
    pub basis: Vec<u32>,
    pub slots: Slots,
    /// For each variable, its place in the basis.
    pub position: Vec<u32>,
    /// Values of the non-basic variables.
    pub value: Vec<f64>,
    pub reduced: Vec<f64>,
    /// The way a variable may move: 1 from its lower bound, -1 from its upper, 0 if basic or fixed.
    pub direction: Vec<f64>,

    pub objective: f64,
}

impl Point {
    pub fn add_variable(&mut self, value: f64) {
        self.position.push(NONE);
        self.value.push(value);
        self.reduced.push(0.0);
        self.direction.push(1.0);
    }

    pub fn retain(&mut self, keep: &[bool]) {
        retain_marked(&mut self.position, keep);
        for values in [&mut self.value, &mut self.reduced, &mut self.direction] {
            retain_marked(values, keep);
        }
        self.note_positions();
    }

    fn note_positions(&mut self) {
        self.position.fill(NONE);
        for (position, &variable) in self.basis.iter().enumerate() {
            self.position[variable as usize] = position as u32;
        }
    }
}

impl Simplex {
    /// Brings the basic solution up to date with every change, and makes it dual feasible.
    pub(super) fn prepare(&mut self) {
        if self.matrix_changed {
            self.columns
                .transpose_of(self.rows.iter().map(Vec::as_slice), self.cost.len());
            self.work += 4 * self.columns.nonzeros() as u64;
        }
        self.needs_factor |= self.is_dense && self.rows.len() > MOST_DENSE_ROWS;
        if !self.needs_factor && self.matrix_changed {
            // The basic variables' reduced costs show how far the basis has drifted.
            let (multipliers, point) = (&mut self.scratch.column, &self.point);
            let of_row = |&at: &u32| match point.position[at as usize] {
                NONE => point.reduced[at as usize],
                _ => 0.0,
            };
            multipliers.clear();
            multipliers.extend(self.activities.iter().map(of_row));
            self.needs_factor = self.recompute_reduced_costs() > self.dual_tolerance;
        }
        if self.needs_factor {
            self.refactor();
            let multipliers = &mut self.scratch.column;
            multipliers.clear();
            multipliers.extend(self.point.basis.iter().map(|&at| self.cost[at as usize]));
            self.factor.solve_transposed(multipliers);
            self.recompute_reduced_costs();
        }
        self.recompute_values();
        (self.matrix_changed, self.needs_factor) = (false, false);
    }

    /// Whether factorising afresh is due.
    pub(super) fn is_worn(&self) -> bool {
        match self.is_dense {
            true => self.inverse.age >= OLDEST_INVERSE,
            false => self.factor.is_worn(),
        }
    }

    fn refactor(&mut self) {
        let point = &mut self.point;
        let (candidates, weight_of) = (&mut self.scratch.candidates, &mut self.scratch.pivot_row);
        candidates.clone_from(&point.basis);
        refill(weight_of, self.cost.len(), 1.0);
        for (&variable, &weight) in point.basis.iter().zip(&point.slots.weight) {
            weight_of[variable as usize] = weight;
        }
        self.factor.rebuild(
            &self.columns,
            candidates,
            &self.activities,
            &mut point.basis,
        );
        point.note_positions();
        refill(&mut point.slots.value, point.basis.len(), 0.0);
        point.slots.weight.clear();
        (point.slots.weight).extend(point.basis.iter().map(|&at| weight_of[at as usize]));
        self.is_dense = self.rows.len() <= MOST_DENSE_ROWS;
        if self.is_dense {
            let is_loose = |&activity: &u32| point.position[activity as usize] != NONE;
            (self.inverse).rebuild(&self.factor, self.activities.iter().map(is_loose));
            point.slots.weight.fill(f64::NAN);
        }
        self.work += (150 * self.rows.len() + self.columns.nonzeros()) as u64;
    }

    /// From the multipliers in the scratch column. Returns the largest of a basic variable, which
    /// would be zero without rounding.
    fn recompute_reduced_costs(&mut self) -> f64 {
        let (point, multipliers) = (&mut self.point, &self.scratch.column);
        let reduced = point.reduced.as_mut_slice();
        reduced.copy_from_slice(&self.cost);
        for (row, &multiplier) in self.rows.iter().zip(multipliers.iter()) {
            if multiplier != 0.0 {
                for &(variable, value) in row {
                    reduced[variable as usize] -= multiplier * value;
                }
            }
        }
        (point.basis.iter()).fold(0.0, |most, &at| reduced[at as usize].abs().max(most))
    }

    /// Puts each other variable at its cheaper bound, and corrects the basic ones by what the rows
    /// then lack. After a round of cuts, that is little.
    fn recompute_values(&mut self) {
        let point = &mut self.point;
        refill(&mut self.scratch.column, self.rows.len(), 0.0);
        let lacking = self.scratch.column.as_mut_slice();
        let mut count = |variable: usize, value: f64| {
            if value != 0.0 {
                for &(row, entry) in self.columns.line(variable) {
                    lacking[row as usize] -= entry * value;
                }
            }
        };
        point.objective = 0.0;
        for variable in 0..self.cost.len() {
            if point.position[variable] != NONE {
                point.direction[variable] = 0.0;
                count(
                    variable,
                    point.slots.value[point.position[variable] as usize],
                );
                continue;
            }
            let (lower, upper) = (self.lower[variable], self.upper[variable]);
            let reduced = point.reduced[variable];
            // Twice the tolerance, or rounding would flip what the ratio test has just let pass.
            let at_upper = if reduced.abs() <= 2.0 * self.dual_tolerance {
                point.value[variable] >= upper
            } else {
                reduced < 0.0
            };
            let (value, direction) = if at_upper {
                (upper, -1.0)
            } else {
                (lower, 1.0)
            };
            point.value[variable] = value;
            point.direction[variable] = if lower == upper { 0.0 } else { direction };
            point.objective += self.cost[variable] * value;
            count(variable, value);
        }
        if self.needs_factor || !self.is_dense {
            self.factor.solve::<1>(lacking.as_chunks_mut().0);
        } else {
            let mut entries = std::mem::take(&mut self.scratch.entries);
            entries.clear();
            entries.extend(
                (0..)
                    .zip(lacking.iter().copied())
                    .filter(|entry| entry.1.abs() > NOISE),
            );
            self.solve_sparse(&entries);
            self.scratch.entries = entries;
        }
        let point = &mut self.point;
        let (basis, slots) = (point.basis.iter().map(|&at| at as usize), &mut point.slots);
        subtract_multiple(&mut slots.value, -1.0, &self.scratch.column);
        for (own, all) in [
            (&mut slots.lower, &self.lower),
            (&mut slots.upper, &self.upper),
        ] {
            own.clear();
            own.extend(basis.clone().map(|variable| all[variable]));
        }
        let costs = basis
            .zip(&slots.value)
            .map(|(at, value)| self.cost[at] * value);
        point.objective += costs.sum::<f64>();
        self.work += (3 * self.cost.len() + 10 * self.rows.len()) as u64;
    }
}
