//! Markowitz elimination of the part of a basis that is not triangular.

use super::factor::Elimination;
use super::{Entry, NEGLIGIBLE, NONE, refill};

/// A pivot is at least this share of the largest entry of its column.
const STABILITY: f64 = 0.1;
const BUCKETS: usize = 32;

/// Lines by their length. A line is filed again whenever its length changes.
#[derive(Clone, Default)]
struct ByLength([Vec<u32>; BUCKETS]);

impl ByLength {
    fn file(&mut self, line: u32, len: usize) {
        if len > 0 {
            self.0[len.min(BUCKETS) - 1].push(line);
        }
    }

    fn shortest<T>(&mut self, lines: &[Vec<T>]) -> Option<u32> {
        for (index, bucket) in self.0.iter_mut().enumerate() {
            while let Some(&line) = bucket.last() {
                if lines[line as usize].len().min(BUCKETS) == index + 1 {
                    return Some(line);
                }
                bucket.pop();
            }
        }
        None
    }
}

/// Working storage, kept between factorisations. All lines are empty between them.
#[derive(Clone, Default)]
pub(super) struct Nucleus {
    columns: Vec<Vec<Entry>>,
    rows: Vec<Vec<u32>>,
    short_columns: ByLength,
    short_rows: ByLength,
    multipliers: Vec<Entry>,
    slot_of_row: Vec<u32>,
}

impl Nucleus {
    /// Pivots what `done` has left open, and passes over dependent columns.
    pub fn eliminate<'a>(
        &mut self,
        column: impl Fn(u32) -> &'a [Entry],
        done: &mut Elimination,
        smallest_pivot: f64,
    ) {
        let (width, height) = (done.row_of.len(), done.column_of.len());
        self.columns
            .resize_with(width.max(self.columns.len()), Vec::new);
        self.rows.resize_with(height.max(self.rows.len()), Vec::new);
        refill(&mut self.slot_of_row, height, NONE);
        self.short_rows.0.iter_mut().for_each(Vec::clear);
        for candidate in (0..width).filter(|&candidate| done.row_of[candidate] == NONE) {
            for &(row, value) in column(candidate as u32) {
                if done.column_of[row as usize] == NONE {
                    self.columns[candidate].push((row, value));
                    self.rows[row as usize].push(candidate as u32);
                }
            }
            self.short_columns
                .file(candidate as u32, self.columns[candidate].len());
        }
        for row in 0..height {
            self.short_rows.file(row as u32, self.rows[row].len());
        }
        while let Some(shortest) = self.short_columns.shortest(&self.columns) {
            let mut best = self.best_in_column(shortest, smallest_pivot);
            let Some((fill, ..)) = best else {
                self.take_column(shortest, NONE, 1.0);
                self.refile_rows();
                continue;
            };
            if fill > 1
                && let Some(row) = self.short_rows.shortest(&self.rows)
            {
                for &other in self.rows[row as usize].iter().take(3) {
                    let rival = self.best_in_column(other, smallest_pivot);
                    if rival
                        .zip(best)
                        .is_some_and(|(rival, best)| rival.0 < best.0)
                    {
                        best = rival;
                    }
                }
            }
            if let Some((_, column, (row, pivot))) = best {
                self.pivot(row, column, pivot, done);
            }
        }
    }

    /// The stable entry with the least possible fill, as (fill, column, entry).
    fn best_in_column(&self, column: u32, smallest_pivot: f64) -> Option<(usize, u32, Entry)> {
        let entries = &self.columns[column as usize];
        let largest = entries
            .iter()
            .fold(0.0, |most, entry| entry.1.abs().max(most));
        let threshold = (STABILITY * largest).max(smallest_pivot);
        (entries.iter())
            .filter(|entry| entry.1.abs() >= threshold)
            .map(|&entry| {
                (
                    (self.rows[entry.0 as usize].len() - 1) * (entries.len() - 1),
                    column,
                    entry,
                )
            })
            .min_by_key(|choice| choice.0)
    }

    /// Removes a column, and leaves its entries outside `pivot_row`, over `pivot`, in `multipliers`.
    fn take_column(&mut self, column: u32, pivot_row: u32, pivot: f64) {
        self.multipliers.clear();
        for (row, value) in self.columns[column as usize].drain(..) {
            remove(&mut self.rows[row as usize], column);
            if row != pivot_row {
                self.multipliers.push((row, value / pivot));
            }
        }
    }

    fn refile_rows(&mut self) {
        for &(row, _) in &self.multipliers {
            self.short_rows.file(row, self.rows[row as usize].len());
        }
    }

    fn pivot(&mut self, row: u32, column: u32, pivot: f64, done: &mut Elimination) {
        self.take_column(column, row, pivot);
        while let Some(other) = self.rows[row as usize].pop() {
            let entries = &mut self.columns[other as usize];
            for (slot, entry) in entries.iter().enumerate() {
                self.slot_of_row[entry.0 as usize] = slot as u32;
            }
            let factor = std::mem::take(&mut entries[self.slot_of_row[row as usize] as usize].1);
            done.add_to_upper(row, other, factor / pivot);
            for &(below, multiplier) in &self.multipliers {
                match self.slot_of_row[below as usize] {
                    NONE => {
                        entries.push((below, -factor * multiplier));
                        self.rows[below as usize].push(other);
                    }
                    slot => entries[slot as usize].1 -= factor * multiplier,
                }
            }
            entries.retain(|&(at, value)| {
                self.slot_of_row[at as usize] = NONE;
                let cancelled = value.abs() <= NEGLIGIBLE;
                if cancelled && at != row {
                    remove(&mut self.rows[at as usize], other);
                    self.short_rows.file(at, self.rows[at as usize].len());
                }
                !cancelled
            });
            self.short_columns.file(other, entries.len());
        }
        for &(below, multiplier) in &self.multipliers {
            done.add_to_lower(row, below, multiplier);
        }
        self.refile_rows();
        done.close(row, column, pivot);
    }
}

fn remove(line: &mut Vec<u32>, index: u32) {
    if let Some(at) = line.iter().position(|&other| other == index) {
        line.swap_remove(at);
    }
}
