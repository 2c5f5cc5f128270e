"""Random campaigns, and references that share nothing with the solvers."""

import functools
import itertools
import math

import numpy as np

COST_KINDS = {
    "whole": lambda rng, shape: rng.integers(0, 1000, shape).astype(float),
    "ties": lambda rng, shape: rng.integers(0, 3, shape).astype(float),
    "zero": lambda rng, shape: np.zeros(shape),
    "cents": lambda rng, shape: rng.integers(0, 500, shape) / 100,
    "fractional": lambda rng, shape: rng.random(shape),
    "tiny": lambda rng, shape: rng.random(shape) * 1e-200,
    "huge": lambda rng, shape: rng.random(shape) * 1e200,
    "spread": lambda rng, shape: 10 ** rng.uniform(-12, 12, shape),
    "close": lambda rng, shape: 1 + rng.random(shape) * 1e-6,
    "irrational ties": lambda rng, shape: rng.integers(0, 4, shape) * math.pi,
    "soft bans": lambda rng, shape: rng.integers(0, 20, shape) + 1e10 * (rng.random(shape) < 0.6),
}


def random_campaign(rng, size, kind):
    """A matrix, often with twins and with clusters that force subtours, and boundary coils."""
    classes = size if rng.random() < 0.5 else rng.integers(1, size + 1)
    costs = COST_KINDS[kind](rng, (classes, classes))
    if rng.random() < 0.5:
        costs = np.minimum(costs, costs.T)
    costs[rng.random(costs.shape) < rng.choice([0.0, 0.3, 0.6, 0.8])] = np.inf
    class_of = rng.permutation(np.r_[:classes, rng.integers(classes, size=size - classes)])
    start, end = (
        int(coil) if rng.random() < 0.5 else None for coil in rng.permutation(size)[[0, -1]]
    )
    return costs[np.ix_(class_of, class_of)], start, end


@functools.cache
def _all_orders(size):
    return np.array(list(itertools.permutations(range(size))), dtype=np.int8)


def brute_force(costs, start=None, end=None, closed=False):
    """The fewest violations, and the lowest cost with that many."""
    orders = _all_orders(len(costs))
    if start is not None:
        orders = orders[orders[:, 0] == start]
    if end is not None:
        orders = orders[orders[:, -1] == end]
    if closed and len(costs) > 1:
        orders = np.c_[orders, orders[:, 0]]
    steps = costs[orders[:, :-1], orders[:, 1:]]
    violations = np.isinf(steps).sum(axis=1)
    steps = steps[violations == violations.min()]
    return int(violations.min()), float(np.where(np.isinf(steps), 0, steps).sum(axis=1).min())


def assert_consistent(result, costs, start=None, end=None):
    """The result is an order of all the coils, and its figures are that order's."""
    sequence = result.sequence
    assert sorted(sequence) == list(range(len(costs)))
    assert start in (None, sequence[0]) and end in (None, sequence[-1])
    pairs = list(itertools.pairwise(sequence + sequence[: result.closed and len(sequence) > 1]))
    forbidden = tuple(pair for pair in pairs if not 0 <= costs[pair] < math.inf)
    assert result.violations == forbidden and result.feasible == (not forbidden)
    total = sum(costs[pair] for pair in pairs if pair not in forbidden)
    assert math.isclose(result.cost, total, rel_tol=1e-12)
    assert result.min_violations <= len(forbidden)


def shuffled(rng, costs, start=None, end=None):
    order = rng.permutation(len(costs))
    place = np.argsort(order)
    return costs[np.ix_(order, order)], *(c if c is None else int(place[c]) for c in (start, end))


def hard_matrix(size, seed=0):
    """Symmetric distances, on which proofs take far longer than on campaigns of the same size."""
    points = np.random.default_rng(seed).random((size, 2)) * 10_000
    return np.hypot(*(axis[:, None] - axis for axis in points.T)).round()
