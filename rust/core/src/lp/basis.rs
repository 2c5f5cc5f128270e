//! The basic solution, and its recomputation from the data.

use super::{NONE, Simplex, refill, retain_marked};

/// What a pivot needs to know of a basic variable, side by side.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    /// Squared norm of this row of the inverse: the steepest-edge weight.
    pub weight: f64,
}

#[derive(Clone, Default)]
pub(super) struct Point {
    pub basis: Vec<u32>,
    pub slots: Vec<Slot>,
    /// For each variable, its place in the basis.
    pub position: Vec<u32>,
    /// Values of the non-basic variables.
    pub value: Vec<f64>,
    pub reduced: Vec<f64>,
    /// The way a variable may move: 1 from its lower bound, -1 from its upper, 0 if basic or fixed.
    pub direction: Vec<f64>,
    /// Holds the basic variables' weights while the basis is reordered.
    pub weight: Vec<f64>,
    pub objective: f64,
}

impl Point {
    pub fn add_variable(&mut self, value: f64) {
        self.position.push(NONE);
        self.value.push(value);
        self.reduced.push(0.0);
        self.direction.push(1.0);
        self.weight.push(1.0);
    }

    pub fn retain(&mut self, keep: &[bool]) {
        retain_marked(&mut self.position, keep);
        for values in [
            &mut self.value,
            &mut self.reduced,
            &mut self.direction,
            &mut self.weight,
        ] {
            retain_marked(values, keep);
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.basis.clone_from(&other.basis);
        self.slots.clone_from(&other.slots);
        self.position.clone_from(&other.position);
        self.value.clone_from(&other.value);
        self.reduced.clone_from(&other.reduced);
        self.direction.clone_from(&other.direction);
        self.weight.clone_from(&other.weight);
        self.objective = other.objective;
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
        if self.matrix_changed || self.needs_factor {
            self.refactor();
            self.recompute_reduced_costs();
            (self.matrix_changed, self.needs_factor) = (false, false);
        }
        self.recompute_values();
    }

    fn refactor(&mut self) {
        let point = &mut self.point;
        let candidates = &mut self.scratch.candidates;
        candidates.clone_from(&point.basis);
        self.factor.rebuild(
            &self.columns,
            candidates,
            &self.activities,
            &mut point.basis,
        );
        point.position.fill(NONE);
        point.slots.clear();
        for (position, &variable) in point.basis.iter().enumerate() {
            point.position[variable as usize] = position as u32;
            let weight = point.weight[variable as usize];
            point.slots.push(Slot {
                value: 0.0,
                lower: 0.0,
                upper: 0.0,
                weight,
            });
        }
        self.work += (150 * self.rows.len() + self.columns.nonzeros()) as u64;
    }

    fn recompute_reduced_costs(&mut self) {
        let point = &mut self.point;
        let multipliers = &mut self.scratch.column;
        multipliers.clear();
        multipliers.extend(
            point
                .basis
                .iter()
                .map(|&variable| self.cost[variable as usize]),
        );
        self.factor.solve_transposed(multipliers);
        point.reduced.copy_from_slice(&self.cost);
        for (row, &multiplier) in self.rows.iter().zip(multipliers.iter()) {
            if multiplier != 0.0 {
                for &(variable, value) in row {
                    point.reduced[variable as usize] -= multiplier * value;
                }
            }
        }
    }

    fn recompute_values(&mut self) {
        let point = &mut self.point;
        let values = &mut self.scratch.column;
        refill(values, self.rows.len(), 0.0);
        point.objective = 0.0;
        for variable in 0..self.cost.len() {
            if point.position[variable] != NONE {
                point.direction[variable] = 0.0;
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
            if value != 0.0 {
                point.objective += self.cost[variable] * value;
                for &(row, entry) in self.columns.line(variable) {
                    values[row as usize] -= entry * value;
                }
            }
        }
        self.factor.solve::<1>(values.as_chunks_mut().0);
        for ((slot, &variable), &value) in point.slots.iter_mut().zip(&point.basis).zip(&*values) {
            let variable = variable as usize;
            (slot.value, slot.lower, slot.upper) =
                (value, self.lower[variable], self.upper[variable]);
            point.objective += self.cost[variable] * value;
        }
        self.work += (3 * self.cost.len() + 10 * self.rows.len()) as u64;
    }
}
