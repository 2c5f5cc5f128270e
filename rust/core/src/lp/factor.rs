//! Sparse LU factorisation of the basis, with product-form updates.

use super::nucleus::Nucleus;
use super::sparse::Sparse;
use super::triangle::{Lanes, Operation, Triangle};
use super::updates::Updates;
use super::{Entry, NONE, refill};

/// Updates may hold this many times the entries of the factors.
const MAX_UPDATE_FILL: usize = 3;

const SMALLEST_PIVOT: f64 = 1e-9;
const MAX_UPDATES: usize = 100;

/// The factors as elimination produces them.
#[derive(Clone, Default)]
pub(super) struct Elimination {
    lower: Triangle,
    /// Until the end, its operations lead to candidate columns instead of rows.
    upper_transposed: Triangle,
    inverse_diagonal: Vec<f64>,
    /// The rows in the order of their pivots.
    pivots: Vec<u32>,
    /// For each candidate column, the row in which it is pivoted.
    pub row_of: Vec<u32>,
    /// For each row, the candidate column pivoted in it.
    pub column_of: Vec<u32>,
}

impl Elimination {
    #[inline]
    pub fn add_to_lower(&mut self, from: u32, to: u32, factor: f64) {
        self.lower.operations.push(Operation { from, to, factor });
    }

    #[inline]
    pub fn add_to_upper(&mut self, from: u32, to: u32, factor: f64) {
        self.upper_transposed
            .operations
            .push(Operation { from, to, factor });
    }

    /// Ends one pivot.
    pub fn close(&mut self, row: u32, column: u32, pivot: f64) {
        self.pivots.push(row);
        self.inverse_diagonal[row as usize] = 1.0 / pivot;
        self.row_of[column as usize] = row;
        self.column_of[row as usize] = column;
    }
}

#[derive(Clone, Default)]
pub(super) struct Factor {
    done: Elimination,
    lower_transposed: Triangle,
    upper: Triangle,
    pub updates: Updates,
    by_row: Sparse,
    nucleus: Nucleus,
    counts: Vec<u32>,
    queue: Vec<u32>,
}

impl Factor {
    /// Factorises an independent subset of the `candidates`, completed by the rows' own variables
    /// `activities`, and writes it to `basis` so that each variable sits at its pivot's row.
    pub fn rebuild(
        &mut self,
        columns: &Sparse,
        candidates: &[u32],
        activities: &[u32],
        basis: &mut Vec<u32>,
    ) {
        let rows = activities.len();
        let column = |candidate: u32| columns.line(candidates[candidate as usize] as usize);
        self.by_row
            .transpose_of((0..candidates.len() as u32).map(column), rows);
        self.updates.truncate(0);
        self.done.lower.operations.clear();
        self.done.upper_transposed.operations.clear();
        self.done.pivots.clear();
        // A row that gets no pivot keeps this one, its activity's.
        refill(&mut self.done.inverse_diagonal, rows, -1.0);
        refill(&mut self.done.row_of, candidates.len(), NONE);
        refill(&mut self.done.column_of, rows, NONE);

        self.pivot_column_singletons(column);
        self.pivot_row_singletons(column);
        self.nucleus
            .eliminate(column, &mut self.done, SMALLEST_PIVOT);

        let done = &mut self.done;
        basis.clear();
        for (row, &candidate) in done.column_of.iter().enumerate() {
            if candidate == NONE {
                basis.push(activities[row]);
                done.pivots.push(row as u32);
            } else {
                basis.push(candidates[candidate as usize]);
            }
        }
        done.upper_transposed.operations.retain_mut(|operation| {
            operation.to = done.row_of[operation.to as usize];
            operation.to != NONE
        });
        self.upper
            .transpose_of(&done.upper_transposed, &done.pivots, &mut self.counts);
        self.lower_transposed
            .transpose_of(&done.lower, &done.pivots, &mut self.counts);
        for triangle in [
            &mut done.lower,
            &mut done.upper_transposed,
            &mut self.upper,
            &mut self.lower_transposed,
        ] {
            triangle.find_long_lines();
        }
    }

    fn pivot_column_singletons<'a>(&mut self, column: impl Fn(u32) -> &'a [Entry]) {
        let Self {
            done,
            by_row,
            counts,
            queue,
            ..
        } = self;
        let candidates = 0..done.row_of.len() as u32;
        counts.clear();
        counts.extend(candidates.clone().map(|c| column(c).len() as u32));
        queue.extend(candidates.filter(|&c| counts[c as usize] == 1));
        while let Some(candidate) = queue.pop() {
            let open = |entry: &&Entry| done.column_of[entry.0 as usize] == NONE;
            let Some(&(row, pivot)) = column(candidate).iter().find(open) else {
                continue;
            };
            if pivot.abs() < SMALLEST_PIVOT {
                continue;
            }
            for &(other, value) in by_row.line(row as usize) {
                if other != candidate {
                    done.add_to_upper(row, other, value / pivot);
                    counts[other as usize] -= 1;
                    if counts[other as usize] == 1 {
                        queue.push(other);
                    }
                }
            }
            done.close(row, candidate, pivot);
        }
    }

    fn pivot_row_singletons<'a>(&mut self, column: impl Fn(u32) -> &'a [Entry]) {
        let Self {
            done,
            by_row,
            counts,
            queue,
            ..
        } = self;
        let rows = 0..done.column_of.len();
        // A column singleton has no entry in a row that is still open.
        counts.clear();
        counts.extend(rows.clone().map(|row| by_row.line(row).len() as u32));
        queue.extend(
            rows.filter(|&r| counts[r] == 1 && done.column_of[r] == NONE)
                .map(|r| r as u32),
        );
        while let Some(row) = queue.pop() {
            let open = |entry: &&Entry| done.row_of[entry.0 as usize] == NONE;
            let Some(&(candidate, pivot)) = by_row.line(row as usize).iter().find(open) else {
                continue;
            };
            if pivot.abs() < SMALLEST_PIVOT {
                continue;
            }
            for &(other, value) in column(candidate) {
                if other != row && done.column_of[other as usize] == NONE {
                    done.add_to_lower(row, other, value / pivot);
                    counts[other as usize] -= 1;
                    if counts[other as usize] == 1 {
                        queue.push(other);
                    }
                }
            }
            done.close(row, candidate, pivot);
        }
    }

    /// Multiplies by the inverse of the basis.
    pub fn solve<const N: usize>(&self, vector: &mut [Lanes<N>]) {
        self.done.lower.solve(vector);
        self.divide_by_diagonal(vector);
        self.upper.solve(vector);
        self.updates.solve(vector);
    }

    /// Multiplies by the transposed inverse of the basis.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        self.updates.solve_transposed(vector);
        let vector = vector.as_chunks_mut::<1>().0;
        self.done.upper_transposed.solve(vector);
        self.divide_by_diagonal(vector);
        self.lower_transposed.solve(vector);
    }

    fn divide_by_diagonal<const N: usize>(&self, vector: &mut [Lanes<N>]) {
        for (value, inverse) in vector.iter_mut().zip(&self.done.inverse_diagonal) {
            *value = value.map(|lane| lane * inverse);
        }
    }

    /// The operations in one solve.
    pub fn size(&self) -> usize {
        self.fresh_size() + self.updates.nonzeros()
    }

    fn fresh_size(&self) -> usize {
        self.done.lower.operations.len() + self.upper.operations.len() + self.done.pivots.len()
    }

    /// Whether the updates have grown so long that factorising afresh pays.
    pub fn is_worn(&self) -> bool {
        self.updates.len() >= MAX_UPDATES
            || self.updates.nonzeros() > MAX_UPDATE_FILL * self.fresh_size()
    }
}
