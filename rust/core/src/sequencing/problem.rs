//! The input of every sequencing method, and the order in which sequences are ranked.

/// Quality of a sequence. Smaller is better, and violations count before cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Score {
    /// Forbidden transitions used.
    pub violations: usize,
    /// Sum over the allowed transitions.
    pub cost: f64,
}

/// Puts a square matrix into the form that [`Problem::new`] takes: -1, NaN and the diagonal become
/// infinite. Stops at the first other cost that is negative or above `largest`, and gives its index.
pub fn normalise_costs(costs: &mut [f64], largest: f64) -> Result<(), usize> {
    let size = costs.len().isqrt();
    let is_bad = |cost: f64| (cost < 0.0) | ((cost > largest) & (cost != f64::INFINITY));
    for (index, row) in costs.chunks_mut(size.max(1)).enumerate() {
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
        if any_bad {
            return Err(index * size + row.iter().take_while(|&&cost| !is_bad(cost)).count());
        }
    }
    Ok(())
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
