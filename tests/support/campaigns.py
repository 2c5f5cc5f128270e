"""Brute force for chains, pins and repairs, and a checker of reasons. None uses the solvers."""

import functools
import itertools
import json
import math

import numpy as np

import cglseq
from support.sequencing import COST_KINDS


def random_costs(rng, size, kind="whole", banned=(0.0, 0.3, 0.6, 0.8)):
    """Half of these have twins."""
    classes = size if rng.random() < 0.5 else rng.integers(1, size + 1)
    costs = COST_KINDS[kind](rng, (classes, classes))
    costs[rng.random(costs.shape) < rng.choice(banned)] = np.inf
    class_of = rng.permutation(np.r_[:classes, rng.integers(classes, size=size - classes)])
    costs = costs[np.ix_(class_of, class_of)]
    np.fill_diagonal(costs, np.inf)
    return costs


def random_ends(rng, size):
    return [int(coil) if rng.random() < 0.5 else None for coil in rng.permutation(size)[[0, -1]]]


def score(costs, order):
    steps = [costs[pair] for pair in itertools.pairwise(order)]
    return steps.count(math.inf), math.fsum(step for step in steps if step < math.inf)


def best_chain(costs, campaigns, first=(), last=()):
    """Tries every order of each campaign after the best way to each coil of the one before."""
    reached = {None: (0, 0.0)}
    for coils in campaigns:
        opening, closing = set(first) & set(coils), set(last) & set(coils)
        ends = {}
        for order in itertools.permutations(coils):
            if opening <= {order[0]} and closing <= {order[-1]}:
                for before, so_far in reached.items():
                    step = score(costs, order if before is None else (before, *order))
                    total = so_far[0] + step[0], so_far[1] + step[1]
                    ends[order[-1]] = min(ends.get(order[-1], total), total)
        reached = ends
    return min(reached.values())


def feasible_paths(costs):
    """`cheapest(coils, first, last)`: the least cost of a feasible order of a frozenset, or inf."""

    @functools.cache
    def between(coils, first, last):
        if len(coils) == 1:
            return 0.0
        rest = coils - {last}
        return min(
            (
                between(rest, first, before) + costs[before, last]
                for before in rest
                if costs[before, last] < math.inf and (before != first or len(rest) == 1)
            ),
            default=math.inf,
        )

    def cheapest(coils, first=None, last=None):
        lasts = coils if last is None else [last]
        return min(
            (between(coils, first, c) for c in lasts if c != first or len(coils) == 1),
            default=math.inf,
        )

    return cheapest


def assert_true_reason(reason, costs, start, end):
    """Checks a structural reason by counting, from its fields alone."""
    allowed = np.isfinite(costs)
    if start is not None:
        allowed[:, start] = False
    if end is not None:
        allowed[end] = False
    if reason.kind != "groups":
        (coils,) = reason.groups
        arcs, boundary = (allowed, end) if reason.kind == "successors" else (allowed.T, start)
        assert set(np.flatnonzero(arcs[list(coils)].any(axis=0))) == set(reason.others)
        assert boundary not in coils and len(coils) > len(reason.others) + (boundary is None)
        return
    others = list(reason.others)
    allowed[others] = allowed[:, others] = False
    route = allowed | np.eye(len(costs), dtype=bool)
    for _ in range(len(costs).bit_length()):
        route = route @ route
    coils = [coil for group in reason.groups for coil in group]
    assert not {start, end, *others} & set(coils) and not {start, end} & set(others)
    for one, other in itertools.permutations(reason.groups, 2):
        assert not route[np.ix_(one, other)].any()
    stretches = len(others) + 1
    if "from the start coil" in reason.text:
        assert not route[start, coils].any()
        stretches -= 1
    if "to the end coil" in reason.text:
        assert not route[coils, end].any()
        stretches -= 1
    assert len(reason.groups) > max(stretches, 0)


def assert_working_repair(option, costs, start, end, stock=()):
    planned = set(range(len(costs))) - set(stock)
    assert set(option.postponed) <= planned and set(option.inserted) <= set(stock)
    assert sorted(option.sequence) == sorted(planned - set(option.postponed) | set(option.inserted))
    assert start in (None, option.sequence[0], *option.released)
    assert end in (None, option.sequence[-1], *option.released)
    assert score(costs, option.sequence) == (0, option.cost)


def public_cases(public_data):
    """Each case with its matrix, shuffled once more."""
    rng = np.random.default_rng(0)
    for line in (public_data / "cgl" / "cases.jsonl").read_text().splitlines():
        case = json.loads(line)
        if "campaign" in case or case["violations"]:
            order = rng.permutation(len(case["coils"]))
            coils = np.array(case["coils"])[order]
            for side in ("start", "end"):
                case[side] = None if case[side] is None else order.tolist().index(case[side])
            if "campaign" in case:
                case["campaign"] = np.array(case["campaign"])[order]
            costs = cglseq.read(public_data / "cgl" / f"{case['instance']}.txt").costs
            yield case, costs[np.ix_(coils, coils)]
