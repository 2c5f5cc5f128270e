"""Each rule of a running plant, on small random plants, against CP-SAT's optimum."""

import math
import random

import pytest

from cglseq import InputError, casting
from support.casting_model import solve_with_cp_sat
from support.casting_plants import RULES, breakdown, crossing_plant, small_plant, with_rules

CASES = 8


def solve(instance, **options):
    return casting.solve(instance, iterations=20_000, time_limit=None, threads=1, **options)


def proved_optimum(instance, seed, **replan):
    """The objective, or None if there is no schedule, once both solvers have proved the same."""
    result = solve(instance, **replan)
    peer = solve_with_cp_sat(instance, seconds=math.inf, workers=1, **replan)
    assert result.stop_reason == "proved", seed
    if peer.status == "INFEASIBLE":
        assert not result.feasible and result.impossible_cast, seed
        return None
    assert peer.status == "OPTIMAL" and result.optimal, seed
    assert result.objective == result.lower_bound == pytest.approx(peer.objective), seed
    assert casting.check(instance, result, **replan).violations == (), seed
    return result.objective


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_matches_cp_sat_and_matters(rule):
    mattered = 0
    for seed in range(CASES):
        plain = small_plant(seed, charges=3)
        if rule == "swaps":
            plain = crossing_plant(seed)
        elif "waiting" in rule:  # Fast casters and free waiting make the best plans wait.
            plain = small_plant(seed, charges=3, hurried=seed % 2 == 1).replace(waiting_weight=0)
        optimum = proved_optimum(with_rules(plain, seed, [rule]), seed)
        mattered += optimum != solve(plain).objective
    assert mattered >= 2


def test_all_rules_together_match_cp_sat():
    plants = (small_plant(seed, charges=3) for seed in range(100, 100 + CASES))
    optima = [proved_optimum(with_rules(p, n, RULES), n) for n, p in enumerate(plants)]
    assert sum(optimum is not None for optimum in optima) >= CASES / 2


@pytest.mark.parametrize("rules", [["release"], ["release", "due", "casters", "swaps", "waiting"]])
def test_a_replan_after_a_breakdown_matches_cp_sat(rules):
    moved = 0
    for seed in range(CASES):
        rng = random.Random(seed)
        plant = with_rules(small_plant(seed, charges=4), seed, rules)
        plan = casting.solve(plant, iterations=1, threads=1)
        if not plan.feasible:
            continue
        now = rng.randint(1, int(plan.makespan * 0.7))
        coming = [op.machine for op in plan.operations if op.start >= now] or ["CV1"]
        broken = breakdown(plant, plan, rng.choice(coming), now, rng.randint(2, 15))
        prices = {"change_cost": rng.choice([0, 0.5, 3]), "shift_cost": rng.choice([0, 0.1, 2])}
        optimum = proved_optimum(broken, seed, previous=plan, now=now, **prices)
        moved += optimum != solve(plant, previous=plan, now=now, **prices).objective
    assert moved >= 2


@pytest.mark.parametrize("rule", RULES)
def test_the_published_method_refuses_the_rule(rule):
    with pytest.raises(InputError, match=r"two-stage .* cannot honour"):
        casting.solve(with_rules(small_plant(1, charges=6), 1, [rule]), method="two-stage")
