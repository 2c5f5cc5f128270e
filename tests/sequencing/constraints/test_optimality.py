"""The constrained solver and its checker against brute force and CP-SAT."""

import itertools
import json
import random

import numpy as np
import pytest

import cglseq
from cglseq.constraints import Clock, Precedence, Profile, RunLimit, Selection, Total, Window
from support.constraint_cases import random_day
from support.constraint_model import solve_with_cp_sat
from support.constraint_pools import pool, shuffled


def figures(day, found):
    return len(found.violations), len(found.breaches), round(found.objective * day.divisor, 6)


def assert_sound(day, result, best):
    """Whatever the run has or has not proved is true."""
    score = day.score(result.sequence)
    assert day.keeps_pins(result.sequence)
    assert figures(day, result) == score
    assert result.min_violations <= best[0] and result.min_breaches <= best[1]
    assert (result.lower_bound or 0) * day.divisor <= best[2] + 1e-6
    assert score == best or not result.optimal
    assert set(result.skipped) == day.optional.difference(result.sequence)


def check_day(seed, day, **options):
    solver = cglseq.solve if day.campaigns is None else cglseq.chain
    result, best = solver(day.instance(), seed=seed, **day.pins, **options), day.best()
    assert_sound(day, result, best)
    return result, best


def test_the_checker_agrees_with_exact_arithmetic():
    for seed in range(1024):
        day = random_day(seed, pins=False)
        instance, orders = day.instance(), list(itertools.islice(day.orders(), 200))
        for order in random.Random(seed).sample(orders, min(len(orders), 3)):
            assert figures(day, cglseq.evaluate(instance, order)) == day.score(order), (seed, order)


@pytest.mark.parametrize(("method", "seeds"), [("auto", range(1024)), ("exact", range(1280, 2304))])
def test_small_days_are_proved_at_the_brute_force_optimum(method, seeds):
    feasible = 0
    for seed in seeds:
        day = random_day(seed)
        result, best = check_day(seed, day, method=method, threads=1 + (seed % 7 == 0))
        assert result.optimal and (result.min_violations, result.min_breaches) == best[:2], seed
        feasible += result.feasible
    assert 0.2 < feasible / len(seeds) < 0.8


def test_local_search_finds_the_optimum_of_nearly_all_small_days():
    days = [(seed, random_day(seed)) for seed in range(2304, 2432)]
    runs = [
        (day, *check_day(seed, day, method="local", iterations=300, threads=1))
        for seed, day in days
    ]
    assert sum(figures(day, result) != best for day, result, best in runs) <= len(days) // 100


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"iterations": 1}])
def test_a_run_that_is_cut_short_is_sound_and_no_worse_than_its_initial(limit):
    for seed in range(3000, 3192):
        day = random_day(seed, sizes=[4, 5])
        initial = random.Random(seed).choice(list(day.orders())) if seed % 2 else None
        result, _ = check_day(seed, day, initial=initial, threads=1, **limit)
        assert initial is None or figures(day, result) <= day.score(initial), seed


def test_chains_are_proved_at_the_brute_force_optimum():
    for seed in range(4000, 4256):
        day = random_day(seed, sizes=[3, 4, 5, 5, 6], campaigns=True)
        result, _ = check_day(seed, day, threads=1)
        assert result.optimal, seed
        for campaign in result.campaigns:
            own = day.campaigns[int(campaign.name) - 1]
            assert set(own).intersection(result.sequence) <= set(campaign.sequence), seed


def test_the_cp_sat_model_agrees_with_brute_force():
    for seed in range(1, 256, 3):
        day = random_day(seed, pins=False)
        clock = day.given("Clock")
        if clock and clock["stops"] and not all(clock["duration"]):
            continue
        instance = day.instance()
        pinned = cglseq.Instance(
            instance.costs, start=day.start, end=day.end, constraints=instance.constraints
        )
        answer = solve_with_cp_sat(pinned, 60, scale=day.divisor, cost_scale=day.divisor)
        best = day.best()
        expected = None if any(best[:2]) else pytest.approx(best[2] / day.divisor)
        assert (answer.objective, answer.proved) == (expected, True), seed


@pytest.mark.parametrize("seed", range(6))
def test_larger_pools_have_the_optimum_of_cp_sat(seed):
    instance = pool(9 + seed // 2, seed)
    if seed % 2:
        widths = np.random.default_rng(seed).integers(0, 10, len(instance))
        more = [*instance.constraints, Profile(widths, tolerance=7)]
        instance = cglseq.Instance(instance.costs, constraints=more)
    answer, result = solve_with_cp_sat(instance, 600), cglseq.solve(instance, time_limit=None)
    assert answer.proved and result.optimal
    assert answer.objective == (result.objective if result.feasible else None)


@pytest.mark.parametrize(
    "kinds", [(Precedence,), (Window,), (RunLimit,), (Selection, Total), (Precedence, Window)]
)
@pytest.mark.parametrize("size", [16, 18])
def test_days_beyond_brute_force_have_the_optimum_of_cp_sat(kinds, size):
    whole = pool(size, seed=size)
    day = whole.with_constraints(each for each in whole.constraints if isinstance(each, kinds))
    answer, result = solve_with_cp_sat(day, 600), cglseq.solve(day, time_limit=None)
    assert answer.proved and result.optimal
    assert answer.objective == (result.objective if result.feasible else None)


@pytest.mark.parametrize("seed", range(4))
def test_days_of_narrow_time_windows_have_the_optimum_of_cp_sat(seed):
    rng, size = np.random.default_rng(seed), 16
    setup = rng.integers(20, 60, (size, size))
    starts = np.cumsum([0, *setup.diagonal(1)])
    release = np.maximum(starts - rng.integers(0, 120, size), 0)
    due = starts + rng.integers(0, 40, size) if seed % 2 else None
    clock = Clock(5, setup, True, release, starts + 5 * np.arange(size) + 130, due)
    day = shuffled(cglseq.Instance(setup, constraints=[clock]), rng)
    answer, result = solve_with_cp_sat(day, 600), cglseq.solve(day, time_limit=None)
    assert answer.proved and result.optimal and result.feasible
    assert answer.objective == result.objective


@pytest.mark.parametrize(("name", "optimum"), [("rbg172a", 10950), ("rbg193", 12535)])
def test_long_days_of_time_windows_are_proved_at_the_best_known_value(public_data, name, optimum):
    day = cglseq.read(next((public_data / "tsptw").glob(f"{name}.t*")))
    result = cglseq.solve(day, method="exact", time_limit=None)
    assert (result.objective, result.feasible, result.optimal) == (optimum, True, True)


def test_large_pools_start_without_a_violation_and_mostly_without_a_breach():
    pools = (pool(1000, seed) for seed in range(8))
    results = [cglseq.solve(each, method="local", iterations=1, threads=1) for each in pools]
    assert not any(result.violations for result in results)
    assert sum(result.feasible for result in results) > len(results) / 2


def test_the_smallest_real_days_have_their_proved_optima(public_data):
    rows = map(json.loads, (public_data / "lines" / "cases.jsonl").read_text().splitlines())
    small = [row for row in rows if (row["cpsat_proved_in"] or 1) < 0.5]
    assert small
    for row in small:
        costs = cglseq.read(public_data / "cgl" / f"{row['instance']}.txt").costs
        rules = [
            getattr(cglseq.constraints, each.pop("type"))(**each) for each in row["constraints"]
        ]
        instance = cglseq.Instance(costs[np.ix_(row["coils"], row["coils"])], constraints=rules)
        result = cglseq.solve(instance, start=row["start"], time_limit=60)
        assert (result.objective, result.feasible) == (row["best_known"], True)


def test_twins_in_the_matrix_are_told_apart_by_their_constraints():
    clock = Clock(10, deadline=[None, 30, 10, 20, None])
    rules = [clock, Selection({0: 3, 4: 0.5})]
    result = cglseq.solve(cglseq.Instance(np.ones((5, 5)), constraints=rules))
    assert (result.sequence, result.objective, result.optimal) == ((2, 3, 1, 0), 3.5, True)
