//! Sparse LU factorisation of the basis, with product-form updates.

use super::NONE;
use super::eta::{Entry, EtaFile};
use super::nucleus::Nucleus;
use super::sparse::Sparse;

const SMALLEST_PIVOT: f64 = 1e-9;
const MAX_UPDATES: usize = 64;

/// The factors as elimination produces them.
#[derive(Default)]
pub(super) struct Elimination {
    /// One eta for each pivot: the multiples of its row taken from the rows below.
    pub lower: EtaFile,
    /// One eta for each pivot: the rest of its row.
    pub upper_rows: EtaFile,
    /// For each candidate column, the row in which it is pivoted.
    pub row_of: Vec<u32>,
    /// For each row, the candidate column pivoted in it.
    pub column_of: Vec<u32>,
}

impl Elimination {
    /// Ends the etas of one pivot.
    pub fn close(&mut self, row: u32, column: u32, pivot: f64) {
        self.lower.close(row, 1.0);
        self.upper_rows.close(row, pivot);
        self.row_of[column as usize] = row;
        self.column_of[row as usize] = column;
    }
}

#[derive(Default)]
pub(super) struct Factor {
    done: Elimination,
    lower_rows: EtaFile,
    upper: EtaFile,
    pub updates: EtaFile,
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
        self.done.lower.truncate(0);
        self.done.upper_rows.truncate(0);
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
                done.lower.close(row as u32, 1.0);
                done.upper_rows.close(row as u32, -1.0);
            } else {
                basis.push(candidates[candidate as usize]);
            }
        }
        let row_of = &done.row_of;
        (done.upper_rows)
            .rename(|candidate| Some(row_of[candidate as usize]).filter(|&row| row != NONE));
        self.upper.transpose_of(&done.upper_rows, &mut self.counts);
        self.lower_rows.transpose_of(&done.lower, &mut self.counts);
        for file in [
            &mut done.lower,
            &mut done.upper_rows,
            &mut self.upper,
            &mut self.lower_rows,
        ] {
            file.drop_identities();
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
                    done.upper_rows.add(other, value);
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
                    done.lower.add(other, value / pivot);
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
    pub fn solve(&self, vector: &mut [f64]) {
        self.done.lower.solve(vector);
        self.upper.solve(vector);
        self.updates.solve(vector);
    }

    /// Multiplies by the transposed inverse of the basis.
    pub fn solve_transposed(&self, vector: &mut [f64]) {
        self.updates.solve_transposed(vector);
        self.done.upper_rows.solve(vector);
        self.lower_rows.solve(vector);
    }

    /// Whether the updates have grown so long that factorising afresh pays.
    pub fn is_worn(&self) -> bool {
        let fresh = self.done.lower.nonzeros() + self.upper.nonzeros() + self.done.column_of.len();
        self.updates.len() >= MAX_UPDATES || self.updates.nonzeros() > 3 * fresh
    }
}

pub(super) fn refill<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.clear();
    vector.resize(len, value);
}
