//! Combs in small graphs whose answer is known.

use super::*;

/// Two triangles of halves, joined by three paths of whole edges.
fn prism(rung: impl Fn(usize) -> Vec<Edge>) -> Vec<Edge> {
    let halves = (0..6).map(|at| (at, at / 3 * 3 + (at + 1) % 3, 0.5));
    halves.chain((0..3).flat_map(rung)).collect()
}

fn worst_violation(vertices: usize, edges: &[Edge]) -> f64 {
    let support = Support::new(vertices, edges.iter().copied());
    let (rng, control) = (&mut Rng::with_seed(0), &Control::unlimited());
    let (combs, _) = violated_combs(&support, 1, usize::MAX, rng, control);
    combs.iter().fold(0.0, |most, comb| comb.0.max(most))
}

#[test]
fn finds_a_blossom_and_a_comb_that_only_contraction_shows() {
    assert_eq!(
        worst_violation(6, &prism(|at| vec![(at, at + 3, 1.0)])),
        0.5
    );
    let forked = prism(|at| {
        let (a, b) = (6 + 2 * at, 7 + 2 * at);
        let halves = [(at, a), (at, b), (at + 3, a), (at + 3, b)].map(|(x, y)| (x, y, 0.5));
        halves.into_iter().chain([(a, b, 1.0)]).collect()
    });
    assert_eq!(worst_violation(12, &forked), 0.5);
}

#[test]
fn a_tour_breaks_no_comb() {
    let tour: Vec<Edge> = (0..9).map(|at| (at, (at + 1) % 9, 1.0)).collect();
    assert_eq!(worst_violation(9, &tour), 0.0);
}
