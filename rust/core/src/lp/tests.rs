use super::basis::MOST_DENSE_ROWS;
use super::*;
use crate::random::Rng;

type Entries = Vec<(Variable, f64)>;

/// A programme beside a plain copy of its data.
struct Programme {
    lp: Simplex,
    /// For each variable, its cost, and its entries if it is a row.
    variables: Vec<(f64, Option<Entries>)>,
}

impl Programme {
    fn add_column(&mut self, rng: &mut Rng) {
        let (cost, column) = (rng.f64() - 0.7, self.variables.len());
        let mut entries = Vec::new();
        for (row, (_, own)) in self.variables.iter_mut().enumerate() {
            if let Some(own) = own.as_mut().filter(|_| rng.usize(..column) < 2) {
                own.push((column, 1.0));
                entries.push((row, 1.0));
            }
        }
        self.lp.add_column(cost, (0.0, 1.0), entries);
        self.variables.push((cost, None));
    }

    /// All zeros keep every row.
    fn add_row(&mut self, rng: &mut Rng) {
        let mut columns: Vec<_> = (0..5).map(|_| rng.usize(..self.variables.len())).collect();
        columns.retain(|&at| self.variables[at].1.is_none());
        columns.sort_unstable();
        columns.dedup();
        let entries: Vec<_> = columns
            .iter()
            .map(|&at| (at, 1.0 + f64::from(rng.u8(..3))))
            .collect();
        self.lp
            .add_row((0.0, 1.0 + rng.f64()), entries.iter().copied());
        self.variables.push((0.0, Some(entries)));
    }

    fn drop_loose_rows(&mut self) {
        let is_kept = |at: usize| self.variables[at].1.is_none() || !self.lp.is_basic(at);
        let keep: Vec<bool> = (0..self.variables.len()).map(is_kept).collect();
        self.lp.retain(&keep);
        retain_marked(&mut self.variables, &keep);
        for entry in self
            .variables
            .iter_mut()
            .flat_map(|own| own.1.iter_mut().flatten())
        {
            entry.0 = keep[..entry.0].iter().filter(|&&kept| kept).count();
        }
    }

    /// Values that are feasible and cost what the multipliers prove are optimal.
    fn solve_and_check(&mut self) {
        let lp = &mut self.lp;
        assert_eq!(
            lp.solve(f64::INFINITY, 100_000, &Control::unlimited()),
            Status::Optimal
        );
        let mut reduced: Vec<f64> = self.variables.iter().map(|own| own.0).collect();
        for (row, (_, entries)) in self.variables.iter().enumerate() {
            let Some(entries) = entries else { continue };
            let sum: f64 = entries
                .iter()
                .map(|&(at, entry)| entry * lp.value(at))
                .sum();
            assert!((sum - lp.value(row)).abs() < 1e-7);
            reduced[row] = lp.reduced_cost(row);
            (entries.iter()).for_each(|&(at, entry)| reduced[at] -= entry * lp.reduced_cost(row));
        }
        let (mut cost, mut bound) = (0.0, 0.0);
        for (at, price) in reduced.into_iter().enumerate() {
            let (lower, upper) = lp.bounds(at);
            assert!((lower - 1e-7..=upper + 1e-7).contains(&lp.value(at)));
            cost += self.variables[at].0 * lp.value(at);
            bound += (price * lower).min(price * upper);
        }
        assert!((cost - bound).abs() < 1e-6 && (cost - lp.objective()).abs() < 1e-6);
    }
}

fn random_programme(size: usize, rng: &mut Rng) -> Programme {
    let mut programme = Programme {
        lp: Simplex::new(1e-10),
        variables: Vec::new(),
    };
    (0..size).for_each(|_| programme.add_column(rng));
    (0..size).for_each(|_| programme.add_row(rng));
    programme
}

#[test]
fn stays_optimal_through_changes_in_both_forms_of_the_basis() {
    let (mut rng, mut switches) = (Rng::with_seed(0), 0);
    for size in [3, 20, 70, MOST_DENSE_ROWS - 30, 2 * MOST_DENSE_ROWS] {
        let mut programme = random_programme(size, &mut rng);
        for round in 1..=20 {
            let was_dense = programme.lp.is_dense;
            programme.solve_and_check();
            switches += usize::from(round > 1 && was_dense != programme.lp.is_dense);
            if round % 4 == 0 {
                programme.drop_loose_rows();
            }
            (0..size / 5 + 1).for_each(|_| programme.add_row(&mut rng));
            programme.add_column(&mut rng);
            programme.lp.set_bounds(rng.usize(..size), (0.0, rng.f64()));
        }
    }
    assert!(switches >= 2);
}

#[test]
fn a_long_probe_finds_what_a_solve_does() {
    let (mut rng, control, mut probes) = (Rng::with_seed(1), Control::unlimited(), 0);
    for size in [40, 2 * MOST_DENSE_ROWS] {
        let mut programme = random_programme(size, &mut rng);
        programme.solve_and_check();
        let lp = &mut programme.lp;
        lp.prepare_probes();
        let basic: Vec<_> = (0..size).filter(|&at| lp.is_basic(at)).take(10).collect();
        for column in basic {
            for bounds in [(0.0, 0.0), (1.0, 1.0)] {
                let mut copy = lp.clone();
                copy.set_bounds(column, bounds);
                let solved = match copy.solve(f64::INFINITY, 100_000, &control) {
                    Status::Infeasible => 1.0,
                    _ => copy.objective(),
                };
                assert!((lp.probe(column, bounds, 1.0, 300) - solved).abs() < 1e-3);
                probes += usize::from(solved > lp.objective() + 0.01);
            }
        }
    }
    assert!(probes > 15);
}
