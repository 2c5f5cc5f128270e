import collections
import math
import pickle

import numpy as np
import pytest

import cglseq
from support.campaigns import (
    assert_true_reason,
    feasible_paths,
    public_cases,
    random_costs,
    random_ends,
)


def graph(names, arcs):
    """`arcs` is like "ab bc": one word for each allowed transition."""
    costs = np.full((len(names), len(names)), np.inf)
    for before, after in arcs.split():
        costs[names.index(before), names.index(after)] = 1
    return cglseq.Instance(costs, list(names))


def test_every_claim_agrees_with_brute_force():
    rng = np.random.default_rng(2)
    seen = collections.Counter()
    for _ in range(900):
        size = int(rng.integers(2, 9))
        costs = random_costs(rng, size, banned=(0.4, 0.55, 0.7))
        start, end = random_ends(rng, size)
        cheapest, coils = feasible_paths(costs), frozenset(range(size))
        found = cglseq.explain(costs, start=start, end=end)

        assert found.proved and found.complete
        assert found.feasible == (cheapest(coils, start, end) < math.inf) == (not found.reasons)
        assert set(found.can_start) == {c for c in coils if cheapest(coils, c, end) < math.inf}
        assert set(found.can_end) == {c for c in coils if cheapest(coils, start, c) < math.inf}
        needed = {c for c in coils - {start, end} if cheapest(coils - {c}, start, end) == math.inf}
        assert set(found.essential) == (needed if found.feasible else set())
        for reason in found.reasons:
            seen[reason.kind, bool(reason.others)] += 1
            if reason.structural:
                assert_true_reason(reason, costs, start, end)
            elif reason.kind != "search":
                kept = {"start": (None, end), "end": (start, None), "boundaries": (None, None)}
                assert cheapest(coils, *kept[reason.kind]) < math.inf
    assert len(seen) == 10, seen


def test_the_public_infeasible_cases_are_explained(public_data):
    cases = [(case, costs) for case, costs in public_cases(public_data) if case["violations"]]
    assert len(cases) == 29
    structural = 0
    for case, costs in cases:
        found = cglseq.explain(costs, start=case["start"], end=case["end"], time_limit=None)
        assert found.reasons and not found.feasible
        structural += found.structural
        for reason in filter(lambda reason: reason.structural, found.reasons):
            assert_true_reason(reason, costs, case["start"], case["end"])
    assert structural >= 28


@pytest.mark.parametrize(
    ("instance", "ends", "text"),
    [
        (
            graph("abc", "ab ac"),
            {},
            "Nothing may follow b or c, and only one of them can run last.",
        ),
        (graph("abcd", "ab ba cd dc"), {}, "2 groups do not connect: "),
        (graph("abc", "ab bc ba"), {"end": "b"}, "The end coil b is a cause"),
        (graph("abcd", "ab ba ac ca ad da"), {}, "3 coils (b, c and d) have only 1 possible"),
        (graph("abcde", "ab bc cd db be dc cb"), {"start": "a", "end": "e"}, "except through b"),
        (graph("abc", "ab bc"), {}, "without b, the rest cannot be sequenced"),
        (graph("abc", "ab bc"), {}, "Only a can start it"),
    ],
)
def test_the_words(instance, ends, text):
    assert text in str(cglseq.explain(instance, **ends))


def test_a_reason_names_the_rule_and_leaves_stock_out(samples):
    day = cglseq.read(samples / "infeasible_day.csv", rules=samples / "line.toml")
    found = cglseq.explain(day)
    assert "width step" in found.reasons[0].text and cglseq.explain(day, stock=()).feasible
    assert cglseq.Explanation.from_json(found.to_json()) == found
    assert pickle.loads(pickle.dumps(found)) == found


def test_without_time_nothing_is_claimed():
    found = cglseq.explain(cglseq.generate(300), time_limit=0)
    assert not (found.proved or found.reasons or found.complete) and "may exist" in str(found)


def test_a_chain_names_the_campaign_or_the_link():
    week = graph("abcdef", "ab ac cd ef de")
    (reason,) = cglseq.explain(week, campaigns={"x": list("ab"), "y": list("cd")}).reasons
    assert (reason.kind, reason.groups, reason.structural) == ("link", ((1,), (2,)), False)
    (reason,) = cglseq.explain(week, campaigns={"x": list("ab"), "y": list("ef")}).reasons
    assert (
        reason.structural and "from any coil of campaign x to any coil of campaign y" in reason.text
    )
    found = cglseq.explain(week, campaigns={"x": list("abc"), "y": list("def")})
    assert found.reasons[0].text.startswith("Campaign x: Nothing may follow b or c")
    assert cglseq.Explanation.from_json(found.to_json()) == found
