//! A bounded dual simplex that keeps its basis while rows, columns, bounds and costs change.
//!
//! Every row has a variable of its own, its activity, and is known by it. All bounds are finite.
//! So any basis is dual feasible once each other variable sits at the right bound, and no first
//! phase is needed. The answers are in floating point: a caller that needs a proof takes the
//! multipliers and works it out itself.

mod basis;
mod factor;
mod inverse;
mod nucleus;
mod pivot;
mod sparse;
#[cfg(test)]
mod tests;
mod trials;
mod triangle;
mod updates;
mod vectors;

use basis::Point;
use factor::Factor;
use inverse::Inverse;
use pivot::Scratch;
use sparse::Sparse;
use trials::Trials;

use crate::control::Control;
use crate::profile::Phase;

const NONE: u32 = u32::MAX;
/// Smaller values are rounding noise.
const NEGLIGIBLE: f64 = 1e-13;

/// An index with its coefficient.
type Entry = (u32, f64);

/// A column, or a row's activity. Variables are numbered in the order they were added.
pub type Variable = usize;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The values are feasible and optimal.
    Optimal,
    /// No values are feasible; [`Simplex::ray`] shows it.
    Infeasible,
    /// The objective, a lower bound throughout, has passed the cutoff.
    Cutoff,
    /// The pivots or the time ran out.
    Unfinished,
}

/// A linear programme, to be minimised, with its current basis.
#[derive(Clone, Default)]
pub struct Simplex {
    cost: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    /// For an activity, its row.
    row_of: Vec<u32>,
    activities: Vec<u32>,
    /// Each row sums to zero, with its activity at coefficient -1.
    rows: Vec<Vec<Entry>>,
    columns: Sparse,
    matrix_changed: bool,
    needs_factor: bool,
    dual_tolerance: f64,
    factor: Factor,
    /// Whether `inverse` stands for the basis, instead of `factor`.
    is_dense: bool,
    inverse: Inverse,
    point: Point,
    trials: Trials,
    scratch: Scratch,
    work: u64,
}

impl Simplex {
    /// An empty programme in which reduced costs may be wrong by `dual_tolerance`.
    pub fn new(dual_tolerance: f64) -> Self {
        Self {
            dual_tolerance,
            matrix_changed: true,
            needs_factor: true,
            ..Self::default()
        }
    }

    /// Changes the tolerance given to [`Simplex::new`].
    pub fn set_dual_tolerance(&mut self, dual_tolerance: f64) {
        self.dual_tolerance = dual_tolerance;
    }

    /// Makes room for this many more variables, which spares a small programme much of its set-up.
    pub fn reserve(&mut self, variables: usize) {
        let Point {
            value,
            reduced,
            direction,
            position,
            ..
        } = &mut self.point;
        for values in [
            &mut self.cost,
            &mut self.lower,
            &mut self.upper,
            value,
            reduced,
            direction,
        ] {
            values.reserve(variables);
        }
        position.reserve(variables);
        self.row_of.reserve(variables);
    }

    fn add_variable(&mut self, cost: f64, (lower, upper): (f64, f64), row: u32) -> Variable {
        debug_assert!(lower.is_finite() && upper.is_finite() && lower <= upper);
        self.cost.push(cost);
        self.lower.push(lower);
        self.upper.push(upper);
        self.row_of.push(row);
        self.point.add_variable(lower);
        self.matrix_changed = true;
        self.cost.len() - 1
    }

    /// Adds a column with coefficients in distinct rows.
    pub fn add_column(
        &mut self,
        cost: f64,
        bounds: (f64, f64),
        entries: impl IntoIterator<Item = (Variable, f64)>,
    ) -> Variable {
        let column = self.add_variable(cost, bounds, NONE);
        for (row, value) in entries {
            self.rows[self.row_of[row] as usize].push((column as u32, value));
        }
        column
    }

    /// Adds a row with coefficients in distinct columns, and returns its activity.
    pub fn add_row(
        &mut self,
        bounds: (f64, f64),
        entries: impl IntoIterator<Item = (Variable, f64)>,
    ) -> Variable {
        let activity = self.add_variable(0.0, bounds, self.rows.len() as u32);
        let entries = entries.into_iter();
        let mut row = Vec::with_capacity(16 + entries.size_hint().0);
        row.push((activity as u32, -1.0));
        row.extend(entries.map(|(column, value)| (column as u32, value)));
        self.needs_factor |= !self.is_dense;
        if !self.needs_factor {
            let placed = |&(column, value): &Entry| {
                let position = self.point.position[column as usize];
                (position != NONE).then_some((position as usize, value))
            };
            self.inverse.add_row(row.iter().filter_map(placed));
        }
        self.rows.push(row);
        self.activities.push(activity as u32);
        self.point.position[activity] = self.point.basis.len() as u32;
        self.point.basis.push(activity as u32);
        self.point.slots.weight.push(f64::NAN);
        self.point.slots.value.push(0.0);
        activity
    }

    /// Gives a row coefficients in columns that were added since the last solve without any there.
    pub fn extend_row(&mut self, row: Variable, entries: impl Iterator<Item = (Variable, f64)>) {
        let entries = entries.map(|(column, value)| (column as u32, value));
        self.rows[self.row_of[row] as usize].extend(entries);
    }

    /// Starts from as many of these variables as are independent.
    pub fn suggest_basis(&mut self, variables: impl IntoIterator<Item = Variable>) {
        self.point.basis.clear();
        self.point
            .basis
            .extend(variables.into_iter().map(|variable| variable as u32));
        refill(&mut self.point.slots.weight, self.point.basis.len(), 1.0);
        self.needs_factor = true;
    }

    /// Removes the rows and columns that are not kept, and renumbers the rest in order. The basis
    /// survives if only basic activities and non-basic columns go.
    pub fn retain(&mut self, keep: &[bool]) {
        let marks = |variables: &[u32]| variables.iter().map(|&at| keep[at as usize]).collect();
        let (rows, positions): (Vec<_>, Vec<_>) =
            (marks(&self.activities), marks(&self.point.basis));
        let spoils_basis = |at: usize| !keep[at] && self.is_basic(at) == (self.row_of[at] == NONE);
        self.needs_factor |= !self.is_dense || (0..keep.len()).any(spoils_basis);
        if !self.needs_factor {
            self.inverse.retain(&rows, &positions);
        }
        retain_marked(&mut self.point.slots.weight, &positions);
        retain_marked(&mut self.point.slots.value, &positions);
        let mut next = 0;
        let renumber = |&kept: &bool| {
            next += u32::from(kept);
            if kept { next - 1 } else { NONE }
        };
        let new_number: Vec<u32> = keep.iter().map(renumber).collect();
        let translate = |variable: &mut u32| {
            *variable = new_number[*variable as usize];
            *variable != NONE
        };
        self.rows.retain(|row| keep[row[0].0 as usize]);
        for row in &mut self.rows {
            row.retain_mut(|entry| translate(&mut entry.0));
        }
        self.activities.retain_mut(translate);
        self.point.basis.retain_mut(translate);
        self.point.retain(keep);
        for values in [&mut self.cost, &mut self.lower, &mut self.upper] {
            retain_marked(values, keep);
        }
        refill(&mut self.row_of, self.cost.len(), NONE);
        for (row, &activity) in self.activities.iter().enumerate() {
            self.row_of[activity as usize] = row as u32;
        }
        self.matrix_changed = true;
    }

    /// Changes a variable's bounds.
    pub fn set_bounds(&mut self, variable: Variable, (lower, upper): (f64, f64)) {
        debug_assert!(lower <= upper);
        self.lower[variable] = lower;
        self.upper[variable] = upper;
    }

    /// Changes a column's cost.
    pub fn set_cost(&mut self, column: Variable, cost: f64) {
        self.cost[column] = cost;
        self.needs_factor = true;
    }

    /// Optimises from the current basis, for at most `max_pivots`.
    pub fn solve(&mut self, cutoff: f64, max_pivots: usize, control: &Control) -> Status {
        const WORK_BETWEEN_CLOCK_READINGS: u64 = 50_000;
        let timer = control.time(Phase::Simplex);
        self.prepare();
        let mut next_reading = self.work + WORK_BETWEEN_CLOCK_READINGS;
        for _ in 0..max_pivots {
            if self.needs_factor || self.is_worn() {
                self.needs_factor = true;
                self.prepare();
            }
            if let Some(status) = self.iterate(cutoff) {
                return status;
            }
            timer.count(1);
            if self.work > next_reading {
                next_reading = self.work + WORK_BETWEEN_CLOCK_READINGS;
                if control.should_stop() {
                    break;
                }
            }
        }
        Status::Unfinished
    }

    /// A variable's bounds.
    pub fn bounds(&self, variable: Variable) -> (f64, f64) {
        (self.lower[variable], self.upper[variable])
    }

    /// Whether the variable is in the basis.
    pub fn is_basic(&self, variable: Variable) -> bool {
        self.point.position[variable] != NONE
    }

    /// A variable's value after the last solve.
    pub fn value(&self, variable: Variable) -> f64 {
        match self.point.position[variable] {
            NONE => self.point.value[variable],
            position => self.point.slots.value[position as usize],
        }
    }

    /// A column's reduced cost, or a row's multiplier.
    pub fn reduced_cost(&self, variable: Variable) -> f64 {
        if self.is_basic(variable) {
            0.0
        } else {
            self.point.reduced[variable]
        }
    }

    /// After [`Status::Infeasible`], a row's part in the direction along which the dual is unbounded.
    pub fn ray(&self, row: Variable) -> f64 {
        self.scratch.ray_sign * self.scratch.inverse_row[self.row_of[row] as usize]
    }

    /// The objective after the last solve.
    pub fn objective(&self) -> f64 {
        self.point.objective
    }

    /// Number of rows.
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// A repeatable measure of the effort so far, in roughly nanoseconds.
    pub fn work(&self) -> u64 {
        self.work
    }
}

fn refill<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    vector.resize(len, value);
}

/// Keeps the items whose mark is set.
pub(crate) fn retain_marked<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut marks = keep.iter();
    items.retain(|_| marks.next() == Some(&true));
}
