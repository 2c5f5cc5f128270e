"""Micro-benchmarks of the surrogate check, one ant and one move, on generated campaigns.

Each times a batch in one call. `extra_info` holds the batch's size and the time of one item.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Literal, TypeVar

import numpy as np
import pytest
from numpy.typing import NDArray
from pytest_benchmark.fixture import BenchmarkFixture

import cglseq
from cglseq.feasibility import SurrogateCheck

_Value = TypeVar("_Value")
pytestmark = pytest.mark.parametrize("coils", [30, 100, 300, 1000])


@cache
def campaign(coils: int) -> tuple[cglseq.Instance, tuple[int, ...]]:
    """A campaign with its boundary coils, and a feasible sequence of it."""
    free = cglseq.generate(coils, seed=0)
    best = cglseq.solve(free, method="local", iterations=2000, threads=1, time_limit=None)
    assert best.feasible
    return cglseq.Instance(free.costs, start=best.sequence[0], end=best.sequence[-1]), best.sequence


@cache
def constructions(coils: int) -> NDArray[np.int64]:
    """The steps of checking ants, about 10,000 in all."""
    ant = partial(cglseq.solve, campaign(coils)[0], method="as-ga", iterations=1, threads=1)
    seeds = range(10_000 // coils)
    return np.array([ant(seed=seed, params={"ants": 1}).sequence[1:] for seed in seeds])


def measure(
    benchmark: BenchmarkFixture, group: str, items: int, call: Callable[[], _Value]
) -> _Value:
    benchmark.group = group
    result: _Value = benchmark(call)
    if benchmark.stats is not None:
        each = benchmark.stats.stats.median / items
        benchmark.extra_info.update(items=items, nanoseconds_each=round(each * 1e9))
    return result


@pytest.mark.parametrize("incremental", [True, False], ids=["incremental", "scratch"])
@pytest.mark.parametrize("level", ["first", "paper", "strong"])
def test_check(benchmark: BenchmarkFixture, coils: int, level: str, incremental: bool) -> None:
    check = SurrogateCheck(campaign(coils)[0], level="strong" if level == "strong" else "paper")
    steps = constructions(coils)
    replay = partial(check.replay, steps, look_ahead=level != "first", incremental=incremental)
    assert measure(benchmark, f"check, {coils} coils", steps.size, replay).any()


@pytest.mark.parametrize("level", [None, "paper", "strong"])
def test_ant(
    benchmark: BenchmarkFixture, coils: int, level: Literal["paper", "strong"] | None
) -> None:
    ants = 100_000 // coils
    params = cglseq.AntParams(ants=ants, check_share=float(bool(level)), level=level or "paper")
    solve = partial(cglseq.solve, campaign(coils)[0], method="as-ga", iterations=1, threads=1)
    result = measure(benchmark, f"ant, {coils} coils", ants, partial(solve, params=params))
    assert result.stop_reason == "iterations"


@pytest.mark.parametrize("target", ["cost", "violation"])
def test_move(benchmark: BenchmarkFixture, coils: int, target: str) -> None:
    """A move is one pair of windows with up to 30 refills."""
    instance, sequence = campaign(coils)
    if target == "violation":  # One that no move can mend, so that all of them target it.
        costs = instance.costs.copy()
        costs[:, sequence[coils // 2]] = -1
        instance = cglseq.Instance(costs, start=instance.start, end=instance.end)
    moves = 30_000 // coils
    params = cglseq.AntParams(max_improvement_tries=1)
    improve = partial(cglseq.reconstruct_intervals, iterations=moves, params=params)
    result = measure(benchmark, f"move, {coils} coils", moves, partial(improve, instance, sequence))
    assert result.feasible == (target == "cost")
