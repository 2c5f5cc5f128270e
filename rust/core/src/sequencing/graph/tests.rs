//! Seeded property tests against plain references.

use super::*;
use crate::random::{Rng, stream};

fn random_costs(rng: &mut Rng, size: usize, density: f64) -> Vec<f64> {
    let symmetric = rng.bool();
    let mut costs = vec![f64::INFINITY; size * size];
    for from in 0..size {
        for to in (0..size).filter(|&to| to != from) {
            if symmetric && to < from && rng.f64() < 0.9 {
                costs[from * size + to] = costs[to * size + from];
            } else if rng.f64() < density {
                costs[from * size + to] = 1.0;
            }
        }
    }
    if rng.bool() {
        for _ in 0..size / 2 {
            make_twin(&mut costs, size, rng.usize(..size), rng.usize(..size));
        }
    }
    costs
}

fn make_twin(costs: &mut [f64], size: usize, coil: usize, model: usize) {
    for other in (0..size).filter(|&other| other != coil) {
        let [to, from] = match other == model {
            true => [1.0; 2],
            false => [costs[model * size + other], costs[other * size + model]],
        };
        (costs[coil * size + other], costs[other * size + coil]) = (to, from);
    }
}

/// Calls `examine` with the unplaced coils after each of many random pushes and pops.
fn walk(
    rng: &mut Rng,
    problem: &Problem,
    level: Level,
    steps: usize,
    mut examine: impl FnMut(&mut dyn SurrogateCheck, &[usize]),
) {
    let mut check = surrogate_check(problem, level);
    for _ in 0..steps {
        let unplaced = (0..problem.size()).filter(|coil| !check.sequence().contains(coil));
        let mut choices: Vec<_> = unplaced.collect();
        examine(&mut *check, &choices);
        choices.retain(|&coil| check.can_place(coil));
        rng.shuffle(&mut choices);
        let careful = rng.f64() < 0.8;
        let accepted = choices.iter().find(|&&coil| careful && check.accepts(coil));
        match accepted.or(choices.first()) {
            Some(&coil) if rng.f64() < 0.7 => check.push(coil),
            _ => drop(check.pop()),
        }
    }
}

fn for_small_problems(seed: u64, count: u64, mut test: impl FnMut(&mut Rng, &Problem)) {
    for case in 0..count {
        let rng = &mut stream(seed, case);
        let (size, density) = (rng.usize(1..=9), 0.2 + 0.5 * rng.f64());
        let costs = random_costs(rng, size, density);
        let (start, end) = (rng.bool().then_some(0), rng.bool().then_some(size - 1));
        test(rng, &Problem::new(&costs, start, end));
    }
}

fn reachable(problem: &Problem, coils: &[usize], from: usize) -> Vec<bool> {
    let mut seen = vec![false; problem.size()];
    let mut stack = vec![from];
    while let Some(coil) = stack.pop() {
        if !std::mem::replace(&mut seen[coil], true) && Some(coil) != problem.end {
            stack.extend(coils.iter().filter(|&&next| problem.allows(coil, next)));
        }
    }
    seen
}

fn completable(problem: &Problem, last: Option<usize>, next: usize, coils: &[usize]) -> bool {
    let rest: Vec<_> = coils.iter().copied().filter(|&coil| coil != next).collect();
    last.is_none_or(|last| problem.allows(last, next))
        && (rest.is_empty()
            || Some(next) != problem.end
                && (rest.iter()).any(|&coil| completable(problem, Some(next), coil, &rest)))
}

fn assert_components(problem: &Problem, check: &dyn SurrogateCheck, unplaced: &[usize]) {
    let reach: Vec<_> = (0..problem.size())
        .map(|coil| reachable(problem, unplaced, coil))
        .collect();
    let mut rank = vec![None; problem.size()];
    let components = check.components();
    for (index, members) in components.iter().enumerate() {
        assert!(!members.is_empty());
        members.iter().for_each(|&coil| rank[coil] = Some(index));
    }
    assert_eq!(components.concat().len(), unplaced.len());
    for &a in unplaced {
        for &b in unplaced {
            assert_eq!(rank[a] == rank[b], reach[a][b] && reach[b][a]);
            assert!(!reach[a][b] || rank[a].unwrap() <= rank[b].unwrap());
        }
    }
}

#[test]
fn the_incremental_decomposition_equals_one_from_scratch() {
    for_small_problems(1, 800, |rng, problem| {
        walk(rng, problem, Level::Paper, 30, |check, unplaced| {
            assert_components(problem, check, unplaced);
        });
    });
    for (size, steps) in [(70, 150), (128, 30), (140, 30)] {
        let rng = &mut stream(2, size as u64);
        let costs = random_costs(rng, size, 2.5 / size as f64);
        let problem = Problem::new(&costs, None, Some(3));
        walk(rng, &problem, Level::Paper, steps, |check, unplaced| {
            assert_components(&problem, check, unplaced);
        });
    }
}

#[test]
fn no_level_rejects_a_completable_coil() {
    for level in [Level::Paper, Level::Strong] {
        let mut completions = 0;
        for_small_problems(3, 4000, |rng, problem| {
            walk(rng, problem, level, 20, |check, unplaced| {
                let last = check.sequence().last().copied();
                for &coil in unplaced {
                    if completable(problem, last, coil, unplaced) {
                        assert!(check.accepts(coil), "{problem:?} {:?}", check.sequence());
                        completions += 1;
                    }
                }
            });
        });
        assert!(completions > 10_000);
    }
}

#[test]
fn a_verdict_does_not_depend_on_the_steps_before_it() {
    let scratch = Replay {
        look_ahead: true,
        incremental: false,
    };
    for case in 0..600 {
        let rng = &mut stream(4, case);
        let size = rng.usize(5..20);
        let costs = random_costs(rng, size, 3.5 / size as f64);
        let problem = Problem::new(&costs, rng.bool().then_some(0), rng.bool().then_some(1));
        walk(rng, &problem, Level::Strong, 30, |check, unplaced| {
            for &coil in unplaced {
                let mut verdict = [false];
                let placed = check.replay(&[coil], scratch, &mut verdict).is_ok();
                assert_eq!(check.accepts(coil), placed && verdict[0]);
            }
        });
    }
}
