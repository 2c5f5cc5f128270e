//! The input of every sequencing method, and the order in which sequences are ranked.

use std::sync::{Mutex, PoisonError};
use std::thread::available_parallelism;

use crate::control::Control;

/// Quality of a sequence. Smaller is better, and violations count before cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Score {
    /// Forbidden transitions used.
    pub violations: usize,
    /// Sum over the allowed transitions.
    pub cost: f64,
}

/// A thread copies this many cells at a time. A smaller matrix is not worth a second thread.
const CELLS_PER_BATCH: usize = 1 << 20;
/// More threads would only wait for the memory.
const MOST_COPYING_THREADS: usize = 4;

/// Puts a square matrix into the form that [`Problem::new`] takes: -1, NaN and the diagonal become
/// infinite. Stops at the first other cost that is negative or above `largest`, and gives its index.
pub fn normalise_costs(costs: &mut [f64], largest: f64) -> Result<(), usize> {
    let size = costs.len().isqrt();
    let mut rows = costs.chunks_mut(size.max(1)).enumerate();
    rows.try_for_each(|(index, row)| normalise_row(row, index, largest))
}

/// The same for a copy. Each row is checked while it is in the cache, and a large matrix is shared
/// among threads, as most of the time goes into the first touch of the copy's memory.
pub fn copy_normalised(source: &[f64], copy: &mut [f64], largest: f64) -> Result<(), usize> {
    let size = source.len().isqrt().max(1);
    let cells = CELLS_PER_BATCH.div_ceil(size) * size;
    let batches = Mutex::new(source.chunks(cells).zip(copy.chunks_mut(cells)).enumerate());
    let next_batch = || {
        batches
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .next()
    };
    let copy_batches = |_| {
        while let Some((batch, (source, copy))) = next_batch() {
            let rows = source.chunks(size).zip(copy.chunks_mut(size));
            for (index, (source, row)) in (batch * cells / size..).zip(rows) {
                row.copy_from_slice(source);
                normalise_row(row, index, largest)?;
            }
        }
        Ok(())
    };
    if source.len() <= 2 * cells {
        return copy_batches(0);
    }
    let threads = available_parallelism().map_or(1, |cores| cores.get().min(MOST_COPYING_THREADS));
    let outcomes = Control::unlimited().run_workers(threads, copy_batches);
    (outcomes.into_iter().filter_map(Result::err).min()).map_or(Ok(()), Err)
}

fn normalise_row(row: &mut [f64], index: usize, largest: f64) -> Result<(), usize> {
    let is_bad = |cost: f64| (cost < 0.0) | ((cost > largest) & (cost != f64::INFINITY));
    row[index] = f64::INFINITY;
    let mut any_bad = false;
    for cost in row.iter_mut() {
        *cost = if (*cost == -1.0) | cost.is_nan() {
            f64::INFINITY
        } else {
            *cost
        };
        any_bad |= is_bad(*cost);
    }
    match any_bad {
        true => Err(index * row.len() + row.iter().take_while(|&&cost| !is_bad(cost)).count()),
        false => Ok(()),
    }
}

/// A cost matrix with its boundary coils.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    size: usize,
    costs: &'a [f64],
    /// The coil that must run first.
    pub start: Option<usize>,
    /// The coil that must run last.
    pub end: Option<usize>,
}

impl<'a> Problem<'a> {
    /// `costs` is row-major and non-negative, with infinity for forbidden transitions and on the
    /// diagonal.
    ///
    /// # Panics
    /// If the matrix is empty or not square, or a boundary coil is out of range, or both are the
    /// same one of several coils.
    pub fn new(costs: &'a [f64], start: Option<usize>, end: Option<usize>) -> Self {
        let size = costs.len().isqrt();
        assert!(size > 0 && size * size == costs.len(), "matrix not square");
        assert!(start.into_iter().chain(end).all(|coil| coil < size));
        assert!(size == 1 || start.is_none() || start != end);
        Self {
            size,
            costs,
            start,
            end,
        }
    }

    /// Number of coils.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The coils that are not boundary coils.
    pub fn inner_coils(&self) -> impl Iterator<Item = usize> + use<> {
        let boundary = [self.start, self.end];
        (0..self.size).filter(move |&coil| !boundary.contains(&Some(coil)))
    }

    /// Cost of a transition; infinite if it is forbidden.
    #[inline]
    pub fn cost(&self, from: usize, to: usize) -> f64 {
        self.costs[from * self.size + to]
    }

    /// Whether `to` may follow `from`.
    #[inline]
    pub fn allows(&self, from: usize, to: usize) -> bool {
        self.cost(from, to) < f64::INFINITY
    }

    /// Costs from one coil to all.
    #[inline]
    pub fn row(&self, from: usize) -> &'a [f64] {
        &self.costs[from * self.size..][..self.size]
    }

    /// Violations and cost of running the coils in this order.
    pub fn score(&self, sequence: &[usize]) -> Score {
        let mut score = Score::default();
        for pair in sequence.windows(2) {
            if self.allows(pair[0], pair[1]) {
                score.cost += self.cost(pair[0], pair[1]);
            } else {
                score.violations += 1;
            }
        }
        score
    }
}
