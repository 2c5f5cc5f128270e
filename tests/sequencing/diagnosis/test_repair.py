import collections
import itertools
import math
import pickle

import numpy as np
import pytest

import cglseq
from support.campaigns import (
    assert_working_repair,
    best_chain,
    feasible_paths,
    public_cases,
    random_costs,
    random_ends,
)


def smallest_change(cheapest, planned, movable, start, end):
    """The fewest of `movable` to take out or put in, and the lowest cost with that many."""
    for count in range(len(movable) + 1):
        sets = (planned.symmetric_difference(c) for c in itertools.combinations(movable, count))
        cost = min((cheapest(coils, start, end) for coils in sets if coils), default=math.inf)
        if cost < math.inf:
            return count, cost
    return None


@pytest.mark.parametrize("kind", ["whole", "ties", "zero", "fractional", "huge", "spread"])
def test_agrees_with_brute_force(kind):
    rng = np.random.default_rng(list(kind.encode()))
    seen = collections.Counter()
    for _ in range(200):
        size = int(rng.integers(2, 8))
        costs = random_costs(rng, size + rng.integers(4), kind, banned=(0.55, 0.7, 0.8))
        planned, stock = frozenset(range(size)), list(range(size, len(costs)))
        start, end = random_ends(rng, size)
        must_run = [coil for coil in planned if rng.random() < 0.2]
        options = cglseq.repair(costs, start=start, end=end, stock=stock, must_run=must_run)
        cheapest = feasible_paths(costs)
        if cheapest(planned, start, end) < math.inf:
            assert options == ()
            continue

        assert [option.changes for option in options] == sorted(o.changes for o in options)
        for option in options:
            seen[option.kind] += 1
            assert_working_repair(option, costs, start, end, stock)
            assert not set(option.postponed) & set(must_run)
            kept = (None if coil in option.released else coil for coil in (start, end))
            best = cheapest(frozenset(option.sequence), *kept)
            assert option.result.optimal and option.cost == pytest.approx(best, rel=1e-8, abs=0)
        postponable = sorted(planned - {start, end, *must_run})
        for name, movable in (("postpone", postponable), ("insert", stock)):
            best = smallest_change(cheapest, planned, movable, start, end)
            found = [option for option in options if option.kind == name]
            assert len(found) == (best is not None)
            for option in found:
                assert option.minimal and option.cheapest and option.changes == best[0]
                assert option.cost == pytest.approx(best[1], rel=1e-6, abs=0)
        if mixed := smallest_change(cheapest, planned, postponable + stock, start, end):
            assert options[0].changes <= mixed[0]
        freed = {(start,): (None, end), (end,): (start, None)}
        working = {coils for coils, ends in freed.items() if cheapest(planned, *ends) < math.inf}
        if not working and cheapest(planned) < math.inf:
            working = {(start, end)}
        assert {option.released for option in options if option.kind == "release"} == working
    assert len(seen) == 4, seen


def test_the_public_infeasible_cases_are_repaired(public_data):
    cases = [(case, costs) for case, costs in public_cases(public_data) if case["violations"]]
    assert len(cases) == 29
    for case, costs in cases:
        options = cglseq.repair(costs, start=case["start"], end=case["end"], time_limit=None)
        assert options
        for option in options:
            assert_working_repair(option, costs, case["start"], case["end"])
            assert option.minimal or option.kind == "mixed"


def test_chains_are_repaired_without_interleaving():
    rng = np.random.default_rng(4)
    campaigns, stock, repaired = [[0, 1, 2], [3, 4, 5], [6, 7]], [8, 9], 0
    for _ in range(150):
        costs = random_costs(rng, 10, banned=(0.4, 0.6))
        for option in cglseq.repair(costs, campaigns=campaigns, stock=stock):
            repaired += 1
            assert_working_repair(option, costs, None, None, stock)
            ranks = [coil // 3 for coil in option.sequence if coil < 8]
            assert ranks == sorted(ranks)
            if option.kind == "postpone" and option.minimal:
                for fewer in itertools.combinations(range(8), option.changes - 1):
                    rest = [[coil for coil in part if coil not in fewer] for part in campaigns]
                    assert best_chain(costs, filter(None, rest))[0] > 0
    assert repaired > 50


def test_a_set_too_large_for_the_search_is_still_repaired():
    place = np.random.default_rng(0).permutation(800)
    step = place - place[:, None]
    costs = np.where(((place < 5) == (place[:, None] < 5)) & (step > -30), abs(step), np.inf)
    (option,) = cglseq.repair(costs, time_limit=2, threads=1)
    assert_working_repair(option, costs, None, None)
    assert option.changes >= 5 and (option.changes == 5 or not option.minimal)


def test_the_table_supplies_stock_and_options_survive_json(samples):
    day = cglseq.read(samples / "infeasible_day.csv", rules=samples / "line.toml")
    insert, postpone = cglseq.repair(day)
    assert (insert.kind, postpone.kind) == ("insert", "postpone")
    assert cglseq.Repair.from_json(insert.to_json()) == pickle.loads(pickle.dumps(insert)) == insert
    with pytest.raises(cglseq.InputError, match="cannot be in both stock and must_run"):
        cglseq.repair(day, must_run=day.stock[:1])
    with pytest.raises(cglseq.InputError, match="missing or malformed"):
        cglseq.Repair.from_json(insert.to_json().replace('"minimal"', '"small"'))
