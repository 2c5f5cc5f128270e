//! Proofs that do not depend on the simplex, and cutoffs.

use super::{BranchAndCut, Context, Crew};
use crate::control::Control;
use crate::random::Rng;
use crate::sequencing::exact::ascent::Ascent;
use crate::sequencing::exact::folding::Folding;
use crate::sequencing::exact::{self, Options};
use crate::sequencing::incumbent::Incumbent;
use crate::sequencing::local::{Candidates, Heuristics, Search};
use crate::sequencing::model::Model;
use crate::sequencing::model::stage::Stage;
use crate::sequencing::{Problem, Score, opening};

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
        let mut search = BranchAndCut::new(stage, None, &context, &control);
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

/// Costs by a step rule on a grid, dearer one way, with some one-sided bans and charges. The last
/// coil may be the first one's twin.
fn rule_costs(rng: &mut Rng, size: usize) -> Vec<f64> {
    let mut places: Vec<[i32; 3]> = (0..size).map(|_| [(); 3].map(|()| rng.i32(0..9))).collect();
    if rng.bool() {
        places[size - 1] = places[0];
    }
    let (limit, unit) = (rng.i32(4..9), [1.0, 0.1, 1.0 / 3.0][rng.usize(..3)]);
    let cost = |at: usize| {
        let (from, to) = (places[at / size], places[at % size]);
        let [a, b, c] = [0, 1, 2].map(|axis| to[axis] - from[axis]);
        let charge = if from[2] == 0 && to[2] > 2 { 9 } else { 0 };
        match at / size == at % size || a > limit {
            true => f64::INFINITY,
            false => unit * f64::from(3 * a.abs() + a + 3 * b.abs() + 2 * c.abs() + charge),
        }
    };
    (0..size * size).map(cost).collect()
}

/// For each last coil, the cheapest sequence without violations, by Held and Karp's recursion.
fn cheapest_endings(problem: &Problem) -> Vec<f64> {
    let size = problem.size();
    let mut least = vec![vec![f64::INFINITY; size]; 1 << size];
    for first in (0..size).filter(|&first| problem.start.is_none_or(|start| start == first)) {
        least[1 << first][first] = 0.0;
    }
    for set in 1..1 << size {
        for (last, next) in (0..size * size).map(|at| (at / size, at % size)) {
            if set >> next & 1 == 0 {
                let cost = least[set][last] + problem.cost(last, next);
                least[set | 1 << next][next] = least[set | 1 << next][next].min(cost);
            }
        }
    }
    least.swap_remove((1 << size) - 1)
}

#[test]
fn folded_tables_agree_with_dynamic_programming() {
    let (mut rng, control) = (Rng::with_seed(2), Control::unlimited());
    let (mut folded, mut raised) = (0, 0);
    for _ in 0..200 {
        let costs = rule_costs(&mut rng, 12);
        let problem = Problem::new(&costs, rng.bool().then_some(3), None);
        let endings = cheapest_endings(&problem);
        let best = endings.iter().copied().fold(f64::INFINITY, f64::min);
        let outcome = exact::solve(&problem, &Options::default(), &control);
        let score = problem.score(&outcome.sequence);
        assert!(outcome.optimal && (score.violations > 0) == best.is_infinite());
        if best.is_infinite() {
            continue;
        }
        assert!((score.cost - best).abs() < 1e-9);
        let options = Options {
            initial: Some(&outcome.sequence),
            ..Options::default()
        };
        let bounds = exact::ending_bounds(&problem, &options, 3.0, &control).unwrap();
        assert!((bounds.iter().zip(&endings)).all(|(bound, cost)| *bound <= cost + 1e-9));
        raised += bounds.iter().filter(|&&bound| bound > best + 0.05).count();

        let model = Model::new(&problem, &control).unwrap();
        let mut stage = Stage::new(&model, 0, model.penalty(), &control).unwrap();
        folded += usize::from(Folding::of(&stage, &model, model.largest_cost * 4.0).is_some());
        let unit = stage.scale.units(best) as f64 / 12.0;
        let mut ascent = Ascent::new(&stage, Vec::new(), unit);
        (0..3).for_each(|_| _ = ascent.climb(&mut stage, &control));
        let bound = stage.scale.lower_bound(ascent.bound);
        assert!(0.8 * best <= bound && bound <= best + 1e-9);
    }
    assert!(folded > 100 && raised > 1000);
}

#[test]
fn threads_that_share_a_tree_prove_the_same_optimum() {
    let (mut rng, control) = (Rng::with_seed(3), Control::unlimited());
    let mut shared_work = 0;
    for _ in 0..20 {
        let costs = rule_costs(&mut rng, 50);
        let problem = Problem::new(&costs, None, None);
        let alone = exact::solve(&problem, &Options::default(), &control);
        opening::open(&problem, None, 0, &control, |opening| {
            let (model, incumbent) = (opening.model, opening.incumbent);
            let local = Heuristics::new(model, opening.search, 0, 0);
            let mut context = Context {
                model,
                incumbent,
                local,
            };
            let (mut search, crew) = (
                BranchAndCut::new(opening.stage, None, &context, &control),
                Crew::default(),
            );
            let mut hands = [crew.hand(), crew.hand()];
            while search.step(u64::MAX, &mut context, &control) {
                crew.invite(&search);
                shared_work += hands[rng.usize(..2)]
                    .step(&mut context, &control)
                    .unwrap_or(0);
            }
            assert!((incumbent.score().cost - problem.score(&alone.sequence).cost).abs() < 1e-9);
            incumbent.outcome()
        });
    }
    assert!(shared_work > 0);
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
