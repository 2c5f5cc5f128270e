import itertools
import json

import numpy as np
import pytest

import cglseq
from support.campaigns import random_costs, random_ends, score


@pytest.mark.parametrize("chained", [False, True])
def test_pins_agree_with_brute_force_and_are_refused_only_if_no_order_keeps_them(chained):
    rng = np.random.default_rng(5)
    outcomes = []
    for _ in range(600):
        size = int(rng.integers(3, 7))
        costs = random_costs(rng, size)
        start, end = (coil if rng.random() < 0.5 else None for coil in random_ends(rng, size))
        prefix = tuple(rng.permutation(size)[: rng.choice([0, 0, 1, 2, 3])].tolist())
        together, forbid = (
            [tuple(rng.permutation(size)[:2].tolist()) for _ in range(rng.integers(3))]
            for _ in "ab"
        )
        rank = rng.integers(3, size=size) * chained
        banned = costs.copy()
        for pair in forbid:
            banned[pair] = np.inf
        joints = {*together, *itertools.pairwise(prefix)}
        kept = [
            order
            for order in itertools.permutations(range(size))
            if order[: len(prefix)] == prefix
            and start in (None, order[0])
            and end in (None, order[-1])
            and joints <= set(itertools.pairwise(order))
            and all(rank[a] <= rank[b] for a, b in itertools.pairwise(order))
        ]
        solver, arguments = cglseq.solve, [costs]
        if chained:
            solver, arguments = (
                cglseq.chain,
                [costs, [np.flatnonzero(rank == k) for k in np.unique(rank)]],
            )
        pins = {
            "start": start,
            "end": end,
            "prefix": prefix,
            "together": together,
            "forbid": forbid,
        }
        outcomes.append(bool(kept) and joints.isdisjoint(forbid))
        if not outcomes[-1]:
            with pytest.raises(
                cglseq.InputError, match=r"contradictory pins|does not run|are both"
            ):
                solver(*arguments, **pins)
            continue
        result = solver(*arguments, **pins)
        assert result.optimal and result.sequence in kept
        best = min(score(banned, order) for order in kept)
        assert (
            (len(result.violations), result.cost)
            == (result.min_violations, result.lower_bound)
            == best
        )
    assert 100 < sum(outcomes) < 500


@pytest.mark.parametrize("method", ["local", "as", "as-ga-ir"])
def test_every_method_keeps_pins(method):
    result = cglseq.solve(
        cglseq.generate(12), method=method, iterations=3, prefix=[4, 2], together=[[7, 1, 9]]
    )
    at = result.sequence.index(7)
    assert result.sequence[:2] == (4, 2) and result.sequence[at : at + 3] == (7, 1, 9)


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ({"prefix": ["a", "b"], "start": "c"}, "start is c, but prefix begins with a"),
        (
            {"prefix": ["a", "b"], "together": [["a", "c"]]},
            "prefix puts b right after a, but together puts c right after a",
        ),
        ({"together": [["a", "b"]], "forbid": [("a", "b")]}, "b right after a, but forbid bans"),
        ({"together": [["a", "b"], ["b", "a"]]}, "form a circle, a -> b -> a"),
        ({"together": [["a", "b"]], "end": "a"}, "end puts a last, but together puts b"),
        ({"prefix": ["a", "b"], "end": "b"}, "leaves no place for c"),
        ({"prefix": ["a", "a"]}, "prefix: coil a is listed twice"),
        ({"prefix": "ab"}, "prefix must be a list"),
        ({"prefix": {"a", "b"}}, "the order matters"),
        ({"together": ["a", "b"]}, "together must be a list"),
        ({"forbid": (0, 1)}, "forbid must be a list of .from, to. pairs"),
        ({"together": [["a", "b"]], "initial": list("bacd")}, "b must follow a"),
    ],
)
def test_bad_pins_are_named(pins, message):
    with pytest.raises(cglseq.InputError, match=message):
        cglseq.solve(cglseq.Instance(np.ones((4, 4)), list("abcd")), **pins)


def test_pins_on_the_command_line(cli, samples, tmp_path):
    (tmp_path / "done.txt").write_text("5\n3\n")
    words = ["solve", samples / "campaign_40.txt", "--json", "--prefix", tmp_path / "done.txt"]
    _, out, _ = cli(*words, "--prefix", "8", "--together", "1,2", "--forbid", "8,9")
    order = json.loads(out)["sequence"]
    assert order[:3] == [5, 3, 8] and order[order.index(1) + 1] == 2
    status, _, err = cli(*words, "--forbid", "5,3")
    assert status == 2 and "prefix puts 3 right after 5, but forbid" in err
    assert "--forbid takes two coils" in cli(*words, "--forbid", "5")[2]
