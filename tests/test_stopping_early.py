"""`gap`, `target` and `stall`, in every solver."""

import json

import numpy as np
import pytest

import cglseq
from cglseq import torpedo

UNLIMITED = {"time_limit": 600, "threads": 1}


@pytest.fixture(scope="module")
def table():
    return cglseq.generate(250, seed=1, twins=False)


@pytest.fixture(scope="module")
def week():
    return cglseq.generate(50, campaigns=4, seed=1, twins=False)


@pytest.mark.parametrize("method", ["auto", "exact", "local"])
def test_a_gap_stops_before_the_proof(table, method):
    result = cglseq.solve(table, method=method, gap=0.3, **UNLIMITED)
    assert result.stop_reason == "gap"
    assert 0 < result.gap <= 0.3
    assert cglseq.Result.from_json(result.to_json()) == result


@pytest.mark.parametrize("method", ["auto", "exact", "local", "as-ga-ir"])
def test_a_target_stops_at_a_feasible_sequence(table, method):
    result = cglseq.solve(table, method=method, target=10**6, **UNLIMITED)
    assert (result.stop_reason, result.feasible) == ("target", True)


@pytest.mark.parametrize("method", ["local", "as"])
def test_a_stall_stops_a_method_that_would_go_on(method):
    instance = cglseq.generate(40, seed=2, twins=False)
    result = cglseq.solve(instance, method=method, stall=0.02, **UNLIMITED)
    assert result.stop_reason == "stall"
    assert result.runtime >= 0.02


def test_a_proof_outranks_a_goal():
    result = cglseq.solve(cglseq.generate(30), gap=0.0, target=-1, **UNLIMITED)
    assert result.stop_reason == "proved"
    assert json.loads(result.to_json())["version"] == 1


def test_the_target_counts_what_pins_hide():
    costs = np.array(cglseq.generate(40, seed=2, twins=False).costs)
    costs[0, 1] = 10**6
    options = {"method": "local", "iterations": 50, "together": [[0, 1]], **UNLIMITED}
    assert cglseq.solve(costs, target=10**6, **options).stop_reason == "iterations"
    assert cglseq.solve(costs, target=2 * 10**6, **options).stop_reason == "target"
    costs[0, 1] = -1
    assert cglseq.solve(costs, target=2 * 10**6, **options).stop_reason == "iterations"


@pytest.mark.parametrize(("goal", "value"), [("gap", 0.2), ("target", 10**6), ("stall", 0.0)])
def test_a_chain_stops_early(week, goal, value):
    result = cglseq.chain(week, **{goal: value}, **UNLIMITED)
    assert result.stop_reason == goal
    assert json.loads(result.to_json())["version"] == 2
    assert cglseq.ChainResult.from_json(result.to_json()) == result
    assert goal != "gap" or result.gap <= value
    assert goal != "target" or result.feasible


@pytest.mark.parametrize(("goal", "value"), [("gap", 1.0), ("target", 10**9), ("stall", 0.0)])
def test_torpedo_stops_early(goal, value):
    plant = torpedo.generate(100, seed=1)
    result = torpedo.solve(plant, method="annealing", **{goal: value}, **UNLIMITED)
    assert (result.stop_reason, result.feasible) == (goal, True)
    assert json.loads(result.to_json())["version"] == 2
    assert torpedo.Result.from_json(result.to_json()) == result
    assert goal == "stall" or result.torpedoes == result.min_torpedoes


@pytest.mark.parametrize(
    ("goal", "value"),
    [("gap", -0.1), ("gap", 5), ("gap", "1%"), ("target", float("nan")), ("stall", -1)],
)
def test_a_bad_goal_is_refused_by_name(goal, value):
    with pytest.raises(cglseq.InputError, match=goal):
        cglseq.solve([[0, 1], [1, 0]], **{goal: value})


@pytest.mark.parametrize(("goal", "value"), [("gap", 0.3), ("target", 10**6), ("stall", 0)])
def test_the_flags_reach_the_solver(cli, table, tmp_path, goal, value):
    path = tmp_path / "table.npy"
    np.save(path, table.costs)
    _, out, _ = cli("solve", path, f"--{goal}", value, "--json")
    assert (json.loads(out)["stop_reason"], json.loads(out)["version"]) == (goal, 2)
