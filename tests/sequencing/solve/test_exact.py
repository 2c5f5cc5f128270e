"""The exact and local methods against brute force, CP-SAT and the public optima."""

import csv
import json

import numpy as np
import pytest
from ortools.sat.python import cp_model

import cglseq
from support.sequencing import (
    COST_KINDS,
    assert_consistent,
    brute_force,
    hard_matrix,
    random_campaign,
    shuffled,
)


def assert_proves(costs, start, end, violations, cost, tolerance=0.0, **options):
    result = cglseq.solve(costs, start=start, end=end, time_limit=None, **options)
    assert_consistent(result, costs, start, end)
    assert result.optimal and result.stop_reason == "proved"
    assert len(result.violations) == result.min_violations == violations
    assert result.lower_bound == result.cost == pytest.approx(cost, rel=tolerance, abs=0)


def assert_honest(result, violations, cost):
    assert result.min_violations <= violations <= len(result.violations)
    assert result.lower_bound is None or result.lower_bound <= cost * (1 + 1e-9)
    if result.optimal:
        assert len(result.violations) == violations and result.cost <= cost * (1 + 1e-9)


@pytest.mark.parametrize("kind", COST_KINDS)
def test_agrees_with_brute_force(kind):
    rng = np.random.default_rng(list(COST_KINDS).index(kind))
    tolerance = {"whole": 0, "ties": 0, "soft bans": 0, "cents": 1e-14}.get(kind, 1e-9)
    for size in [*range(1, 9)] * 15 + [9] * 5:
        costs, start, end = random_campaign(rng, size, kind)
        best = brute_force(costs, start, end)
        for method in ("auto", "exact"):
            assert_proves(costs, start, end, *best, tolerance, method=method)
        local = cglseq.solve(costs, start=start, end=end, method="local", iterations=50, threads=1)
        assert_consistent(local, costs, start, end)
        assert_honest(local, *best)


def test_closed_tours_agree_with_brute_force():
    rng = np.random.default_rng(0)
    for size in [*range(1, 8)] * 30:
        costs, start, end = random_campaign(rng, size, "whole")
        assert_proves(costs, start, end, *brute_force(costs, start, end, closed=True), closed=True)


def cp_sat_optimum(costs, start, end):
    size, penalty = len(costs), 10**6
    weights = np.pad(np.minimum(costs, penalty).astype(int), (0, 1))
    model = cp_model.CpModel()
    arcs = [
        (a, b, model.new_bool_var(""))
        for a, b in np.ndindex(weights.shape)
        if a != b and (a < size or start in (None, b)) and (b < size or end in (None, a))
    ]
    model.add_circuit(arcs)
    model.minimize(sum(int(weights[a, b]) * used for a, b, used in arcs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    assert solver.solve(model) == cp_model.OPTIMAL
    return divmod(round(solver.objective_value), penalty)


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_cp_sat_where_it_must_branch(seed):
    rng = np.random.default_rng(seed)
    classes = rng.integers(14, 24)
    costs = hard_matrix(classes, seed)
    costs[costs > np.quantile(costs, rng.choice([0.15, 0.25, 0.5]))] = np.inf
    class_of = np.r_[:classes, rng.integers(classes, size=rng.choice([0, 5]))]
    costs, start, end = shuffled(rng, costs[np.ix_(class_of, class_of)], [None, 0][seed % 2], 1)
    best = cp_sat_optimum(costs, start, end)
    assert_proves(costs, start, end, *best)
    assert_proves(costs / 7e9, start, end, best[0], best[1] / 7e9, 1e-9)
    assert_honest(cglseq.solve(costs, start=start, end=end, iterations=1), *best)


def test_a_stopped_search_has_an_honest_bound():
    costs = hard_matrix(80)
    optimum = cglseq.solve(costs, time_limit=None)
    for options in ({"iterations": 1}, {"method": "local", "iterations": 9}):
        result = cglseq.solve(costs, **options)
        assert_consistent(result, costs)
        assert not result.optimal and result.stop_reason in options
        assert 0 < result.lower_bound <= optimum.cost <= result.cost
        assert result.gap == pytest.approx(1 - result.lower_bound / result.cost)


def test_local_search_finds_the_optimum_of_a_generated_campaign():
    instance = cglseq.generate(60, seed=1, twins=False)
    local = cglseq.solve(instance, method="local", iterations=20_000, threads=1, time_limit=None)
    assert local.feasible and local.cost == cglseq.solve(instance).cost


def test_a_quick_proof_gives_the_same_sequence_on_any_threads():
    instance = cglseq.generate(100, seed=3)
    assert len({cglseq.solve(instance, threads=threads).sequence for threads in (1, 2, 4)}) == 1


def test_published_optima(public_data):
    rng = np.random.default_rng(0)
    rows = list(csv.DictReader((public_data / "cgl/optima.csv").read_text().splitlines()))
    assert len(rows) == 30
    for row in rows:
        costs = cglseq.read(public_data / f"cgl/{row['instance']}.txt").costs
        assert_proves(*shuffled(rng, costs), 0, int(row["free_optimum"]))
        fixed = shuffled(rng, costs, int(row["start"]), int(row["end"]))
        assert_proves(*fixed, 0, int(row["fixed_optimum"]))


def test_public_cases_with_other_boundaries_and_subsets(public_data):
    rng = np.random.default_rng(0)
    cases = map(json.loads, (public_data / "cgl/cases.jsonl").read_text().splitlines())
    single = [case for case in cases if case["kind"] != "chain"]
    assert len(single) == 120
    for case in single:
        costs = cglseq.read(public_data / f"cgl/{case['instance']}.txt").costs
        costs = costs[np.ix_(case["coils"], case["coils"])]
        problem = shuffled(rng, costs, case["start"], case["end"])
        assert_proves(*problem, case["violations"], case["cost"])


def test_tsplib_optima(public_data):
    rng = np.random.default_rng(0)
    rows = list(csv.DictReader((public_data / "atsp/optima.csv").read_text().splitlines()))
    assert len(rows) == 19
    for row in rows:
        costs = cglseq.read(public_data / f"atsp/{row['instance']}.atsp").costs
        assert_proves(*shuffled(rng, costs), 0, int(row["optimum"]), closed=True)


def test_a_matrix_copied_by_several_threads_is_checked_whole():
    costs = np.ones((1600, 1600))
    costs[1599, 3] = -1
    checked = cglseq.Instance(costs).costs
    assert np.argwhere(np.isinf(checked) != np.eye(1600, dtype=bool)).tolist() == [[1599, 3]]
    costs[1500, 1] = costs[700, 2] = -2
    with pytest.raises(cglseq.InputError, match="row 700, column 2"):
        cglseq.Instance(costs)
