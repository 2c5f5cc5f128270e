"""A solver whose figures the checker contradicts gives an error, never a result."""

from types import SimpleNamespace

import numpy as np
import pytest

import cglseq
from cglseq._core import sequencing
from cglseq._sequencing.solve import chaining

FIELDS = ("sequence", "score", "min_violations", "lower_bound", "optimal", "iterations", "history")
LIES = {
    "cost": lambda true: {"score": (0, true.score[1] - 1)},
    "count of violations": lambda true: {"score": (1, true.score[1])},
    "gives a bound": lambda true: {"optimal": False, "lower_bound": true.score[1] + 1},
    "claims a proof": lambda true: {"lower_bound": true.score[1] - 1},
    "bound of None": lambda true: {"lower_bound": None},
    "on the violations": lambda true: {"optimal": False, "min_violations": 1},
    "checker finds": lambda true: {"sequence": true.sequence[::-1]},
}


def falsified(outcome, lie):
    return SimpleNamespace(**{name: getattr(outcome, name) for name in FIELDS} | lie(outcome))


@pytest.fixture(scope="module")
def costs():
    return np.random.default_rng(0).integers(1, 100, (8, 8))


@pytest.mark.parametrize("words", LIES)
@pytest.mark.parametrize("pins", [{}, {"together": [[1, 2]]}], ids=["plain", "pinned"])
def test_false_figures_are_an_internal_error(monkeypatch, costs, words, pins):
    solve, solve_chain, lie = sequencing.solve, chaining.solve_chain, LIES[words]
    monkeypatch.setattr(sequencing, "solve", lambda *given: falsified(solve(*given), lie))
    monkeypatch.setattr(
        chaining, "solve_chain", lambda *given: (falsified(solve_chain(*given)[0], lie), None)
    )
    with pytest.raises(cglseq.InternalError, match=words):
        cglseq.solve(costs, threads=1, **pins)
    with pytest.raises(cglseq.InternalError, match=words):
        cglseq.chain(costs, [[0, 1, 2, 3], [4, 5, 6, 7]], threads=1, **pins)


@pytest.mark.filterwarnings("ignore:the huge cost")
@pytest.mark.parametrize("seed", range(60))
def test_rounding_is_no_contradiction(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(4, 12))
    spread = rng.choice([0, 3, 14])
    costs = rng.random((size, size)) * 10.0 ** rng.integers(-spread, spread + 1, (size, size))
    costs = costs.round(rng.choice([0, 2, 6, 20]))
    costs[rng.random((size, size)) < rng.choice([0, 0.4, 0.7])] = -1
    results = [
        cglseq.solve(costs, method=method, iterations=20, threads=1)
        for method in ("auto", "local", "as-ir", "grasp")
    ]
    campaigns = np.array_split(np.arange(size), 3)
    results.append(cglseq.chain(costs, [list(part) for part in campaigns], threads=1))
    for result in results:
        assert result.lower_bound is None or result.lower_bound <= result.cost
        assert not result.optimal or result.lower_bound == result.cost
