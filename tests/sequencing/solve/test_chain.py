import itertools
import math
import pickle
import threading

import numpy as np
import pytest

import cglseq
from support.campaigns import best_chain, public_cases, random_costs, score
from support.sequencing import COST_KINDS, hard_matrix


def assert_adds_up(result, costs, campaigns):
    assert [sorted(part.sequence) for part in result.campaigns] == list(map(sorted, campaigns))
    assert (len(result.violations), result.cost) == score(costs, result.sequence)
    for part in result.campaigns:
        assert (len(part.violations), part.cost) == score(costs, part.sequence)
        at = result.sequence.index(part.sequence[0])
        assert result.sequence[at : at + len(part.sequence)] == part.sequence
        link = costs[result.sequence[at - 1], part.sequence[0]] if at else None
        expected = {None: (None, None), math.inf: ("forbidden", None)}.get(link, ("allowed", link))
        assert (part.link, part.link_cost) == expected


@pytest.mark.parametrize("kind", COST_KINDS)
def test_agrees_with_brute_force(kind):
    rng = np.random.default_rng(list(kind.encode()))
    broken_links = 0
    for _ in range(80):
        sizes = rng.integers(1, 6, rng.integers(1, 6))
        costs = random_costs(rng, sizes.sum() + 2, kind)
        before, after, *coils = rng.permutation(len(costs)).tolist()
        campaigns = [part.tolist() for part in np.split(np.array(coils), sizes.cumsum()[:-1])]
        first, last = (
            [part[side] for part in campaigns if rng.random() < 0.15] for side in (0, -1)
        )
        start = [None, before, campaigns[0][0]][rng.integers(3)]
        end = [None, after, campaigns[-1][-1]][rng.integers(3 if len(coils) > 1 else 2)]
        result = cglseq.chain(
            costs, campaigns, start=start, end=end, first=first, last=last, threads=1
        )

        whole = [[before]] * (start == before) + campaigns + [[after]] * (end == after)
        violations, cost = best_chain(costs, whole, [*first, start], [*last, end])
        assert result.optimal and result.min_violations == len(result.violations) == violations
        assert result.lower_bound == result.cost == pytest.approx(cost, rel=1e-8, abs=0)
        assert start in (None, result.sequence[0]) and end in (None, result.sequence[-1])
        assert set(first) <= {part.sequence[0] for part in result.campaigns}
        assert set(last) <= {part.sequence[-1] for part in result.campaigns}
        assert (result.baseline_violations, result.baseline_cost * (1 + 1e-8)) >= (violations, cost)
        assert_adds_up(result, costs, campaigns)
        broken_links += any(part.link == "forbidden" for part in result.campaigns)
    assert broken_links >= 10


def test_the_baseline_solves_one_campaign_after_another():
    costs = np.random.default_rng(1).random((15, 15))
    campaigns = [range(5), range(5, 10), range(10, 15)]
    order = ()
    for coils in campaigns:
        orders = (order + tail for tail in itertools.permutations(coils))
        order = min(orders, key=lambda order: score(costs, order))
    result = cglseq.chain(costs, campaigns)
    assert result.baseline_cost == pytest.approx(score(costs, order)[1])
    assert result.saving == result.baseline_cost - result.cost > 0


def test_the_public_chains_are_proved(public_data):
    cases = [(case, costs) for case, costs in public_cases(public_data) if "campaign" in case]
    assert len(cases) == 23
    for case, costs in cases:
        campaigns = [np.flatnonzero(case["campaign"] == k) for k in np.unique(case["campaign"])]
        result = cglseq.chain(costs, campaigns, time_limit=None)
        assert (result.optimal, result.feasible, result.cost) == (True, True, case["cost"])
        assert_adds_up(result, costs, campaigns)


@pytest.mark.parametrize("count", [2, 3, 4, 7])
@pytest.mark.parametrize("twins", [True, False])
def test_a_generated_week_agrees_with_one_solve_that_bans_interleaving(twins, count):
    week = cglseq.generate(14, campaigns=count, twins=twins, seed=3)
    rank = np.arange(len(week)) // 14
    banned = np.where(np.isin(rank - rank[:, None], (0, 1)), week.costs, np.inf)
    whole = cglseq.solve(banned, time_limit=None)
    results = [cglseq.chain(week, threads=threads, time_limit=None) for threads in (1, 3)]
    assert whole.optimal and whole.feasible and results[0].optimal
    assert results[0].cost == whole.cost and results[0].sequence == results[1].sequence
    assert [part.name for part in results[0].campaigns] == list(week.campaign_names)


def test_a_stopped_chain_is_whole_and_its_bound_is_honest():
    week = cglseq.generate(30, campaigns=4, twins=False, seed=1)
    best = cglseq.chain(week, time_limit=None)
    for limit in (0, 0.002, 0.02, 0.1):
        result = cglseq.chain(week, time_limit=limit)
        assert_adds_up(result, week.costs, week.campaigns)
        assert result.min_violations == 0 and (result.lower_bound or 0) <= best.cost
        assert result.stop_reason == ("proved" if result.optimal else "time_limit")
        assert not result.optimal or result.cost == best.cost


@pytest.mark.parametrize("seed", [6, 10, 12])
def test_violations_go_within_a_few_solves_a_campaign(seed):
    """So that a chain which is too hard to prove is still feasible when time runs out."""
    week = cglseq.generate(25, campaigns=6, twins=False, seed=seed)
    result = cglseq.chain(week, time_limit=None, threads=1)
    assert result.baseline_violations > 0
    assert min(entry.iteration for entry in result.history if entry.best_violations == 0) <= 3 * 6


def test_cancel_and_ctrl_c_keep_the_best_so_far():
    costs, campaigns = hard_matrix(900), [range(300), range(300, 600), range(600, 900)]
    cancel = threading.Event()
    cancel.set()
    assert cglseq.chain(costs, campaigns, time_limit=None, cancel=cancel).stop_reason == "cancelled"

    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(cglseq.Interrupted) as caught:
        cglseq.chain(costs, campaigns, time_limit=None, progress=interrupt)
    assert caught.value.result.stop_reason == "interrupted"
    assert_adds_up(caught.value.result, costs, campaigns)


def test_the_result_survives_json_and_pickle():
    result = cglseq.chain(cglseq.generate(6, campaigns=3))
    assert cglseq.ChainResult.from_json(result.to_json()) == result
    assert pickle.loads(pickle.dumps(result)) == result
    assert "18 coils in 3 campaigns" in repr(result)


@pytest.mark.parametrize(
    ("campaigns", "options", "message"),
    [
        (None, {}, "there are no campaigns"),
        ([0, 1], {}, "campaign 1 must be a list of coils, not 0"),
        ([[0], []], {}, "campaign 2 has no coils"),
        ([[0, 0]], {}, "campaign 1: coil 0 is listed twice"),
        ({"a": [0, 1], "b": [1]}, {}, "coil 1 is in both campaign a and campaign b"),
        ([[0], [9]], {}, "campaign 2: there is no coil 9"),
        ([[0], [1]], {"start": 1}, "coil 1 is in campaign 2, which does not run first"),
        ([[0], [1]], {"last": [2]}, "last: coil 2 is in no campaign"),
        ([[0, 1]], {"first": [0], "start": 1}, "both 0 and 1 are to run first in campaign 1"),
        ([[0, 1]], {"first": [0], "last": [0]}, "0 is to run both first and last"),
        ([[0, 1], [2]], {"prefix": [0, 2]}, "leaves no place for 1"),
        ([[0], [1], [2]], {"together": [[0, 2]]}, "its campaign does not run next"),
    ],
)
def test_bad_input_is_named(campaigns, options, message):
    with pytest.raises(cglseq.InputError, match=message):
        cglseq.chain(np.ones((4, 4)), campaigns, **options)
