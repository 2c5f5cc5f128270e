//! Proofs that do not depend on the simplex, and cutoffs.

use super::{BranchAndCut, Context};
use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::exact::{self, Options};
use crate::sequencing::incumbent::Incumbent;
use crate::sequencing::local::{Candidates, Heuristics, Search};
use crate::sequencing::model::Model;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::{Problem, Score};

/// Symmetric, so that the assignment is full of subtours.
fn random_costs(rng: &mut Rng, size: usize, forbidden_share: f64) -> Vec<f64> {
    let mut costs = vec![f64::INFINITY; size * size];
    for from in 0..size {
        for to in (0..from)
            .filter(|_| rng.f64() >= forbidden_share)
            .collect::<Vec<_>>()
        {
            let cost = f64::from(10 * rng.u16(..50));
            (costs[from * size + to], costs[to * size + from]) = (cost, cost);
        }
    }
    costs
}

fn brute_force(problem: &Problem, order: &mut [usize], placed: usize) -> Score {
    let mut best = problem.score(order);
    for next in placed..order.len() {
        order.swap(placed, next);
        let score = brute_force(problem, order, placed + 1);
        best = if score < best { score } else { best };
        order.swap(placed, next);
    }
    best
}

#[test]
fn a_misled_simplex_costs_time_but_not_the_answer() {
    let (mut rng, control) = (Rng::with_seed(0), Control::unlimited());
    for _ in 0..10 {
        let costs = random_costs(&mut rng, 6, 0.0);
        let problem = Problem::new(&costs, None, None);
        let model = Model::new(&problem, &control).unwrap();
        let incumbent = Incumbent::new(&model, (0..model.node_count()).collect(), &control);
        let search = Search::new(&model, Candidates::new(&model, std::iter::empty()), 0);
        let local = Heuristics::new(&model, search, 0, 0);
        let mut context = Context {
            model: &model,
            incumbent: &incumbent,
            local,
        };
        let stage = Stage::new(&model, 0, model.penalty(), &control).unwrap();
        let mut search = BranchAndCut::new(stage, None, &context);
        loop {
            let columns: Vec<_> = search.relaxation.arcs().map(|(column, _)| column).collect();
            for column in columns {
                search.relaxation.lp.set_cost(column, 5.0 * rng.f64());
            }
            if !search.step(u64::MAX, &mut context, &control) {
                break;
            }
        }
        assert_eq!(
            incumbent.score(),
            brute_force(&problem, &mut [0, 1, 2, 3, 4, 5], 0)
        );
    }
}

#[test]
fn a_cutoff_hides_nothing_that_beats_it() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let forbidden_share = 0.8 * rng.f64();
        let costs = random_costs(&mut rng, 7, forbidden_share);
        let problem = Problem::new(&costs, None, None);
        let best = brute_force(&problem, &mut [0, 1, 2, 3, 4, 5, 6], 0);
        let cutoff = Score {
            violations: (best.violations + rng.usize(..3)).saturating_sub(1),
            cost: (best.cost + [-30.0, 0.0, 0.25, 10.0][rng.usize(..4)]).max(0.0),
        };
        let options = Options {
            cutoff: Some(cutoff),
            ..Options::default()
        };
        let outcome = exact::solve(&problem, &options, &Control::unlimited());
        assert!(outcome.optimal || best >= cutoff);
        assert!(!outcome.optimal || problem.score(&outcome.sequence) == best);
        assert!(outcome.min_violations <= best.violations);
        assert!(outcome.lower_bound.is_none_or(|bound| bound <= best.cost));
    }
}
