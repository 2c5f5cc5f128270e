"""Generated pools that are known to be feasible, and instances with their coils shuffled."""

from dataclasses import replace

import numpy as np

import cglseq
from cglseq.constraints import Clock, Precedence, RunLimit, Selection, Total, Window

_PER_COIL = (
    *("duration", "release", "deadline", "due", "late_cost", "amounts", "least", "most"),
    *("skip_cost", "run_cost", "values"),
)


def shuffled(instance, rng):
    """The same instance with its coils in a random order, without names or a table."""
    order = rng.permutation(len(instance)).tolist()
    place = np.argsort(order).tolist()

    def moved(key, value):
        if key == "coils":
            return [place[coil] for coil in value]
        if key == "pairs":
            return sorted((place[a], place[b]) for a, b in value)
        if isinstance(value, np.ndarray):
            return value[np.ix_(order, order)]
        is_per_coil = key in _PER_COIL and isinstance(value, tuple)
        return [value[coil] for coil in order] if is_per_coil else value

    constraints = [
        replace(each, **{key: moved(key, value) for key, value in vars(each).items()})
        for each in instance.constraints
    ]
    start, end = (None if coil is None else place[coil] for coil in (instance.start, instance.end))
    costs = instance.costs[np.ix_(order, order)]
    return cglseq.Instance(costs, start=start, end=end, constraints=constraints)


def _walk(rng, size, low, high, step):
    """Whole numbers that drift up and down by at most `step`, between `low` and `high`."""
    path = rng.integers(low, high) - low + rng.integers(-step, step + 1, size).cumsum()
    return high - np.abs(path % (2 * (high - low)) - (high - low))


def _costs(width, gauge, hard):
    costs = np.empty((len(width), len(width)))
    for coil, row in enumerate(costs):
        across, through = np.abs(width - width[coil]), np.abs(gauge - gauge[coil])
        row[:] = across + (width > width[coil]) * (across // 2) + 4 * through
        row += 40 * (hard != hard[coil])
        row[(across > 150) | (through > 30)] = np.inf
    return costs


def pool(size, seed):
    """A pool with all six constraints, drawn around a hidden plan that keeps them.

    The plan runs 85 % of the coils. It is far from cheap, and the shuffle hides it.
    """
    rng = np.random.default_rng(seed)
    width, gauge = _walk(rng, size, 800, 1700, 120), _walk(rng, size, 40, 200, 24)
    hard = rng.random(size) < 0.25
    tonnes, minutes = rng.integers(10, 31, size), rng.integers(15, 46, size)
    planned = round(0.85 * size)
    ends, before = minutes.cumsum(), tonnes.cumsum() - tonnes
    day, weight = int(ends[planned - 1]), int(tonnes[:planned].sum())

    def some(share):
        return np.flatnonzero(rng.random(size) < share).tolist()

    def slack():
        return int(rng.integers(day // 10, day // 3 + 1))

    clock = Clock(
        minutes,
        release={coil: int(ends[coil] - minutes[coil]) - slack() for coil in some(0.15)},
        deadline={coil: int(ends[coil]) + slack() for coil in some(0.15)},
        due={coil: int(ends[coil]) + slack() // 2 for coil in some(0.15)},
    )
    longest = run = 0
    for coil in range(planned):
        run = run + int(tonnes[coil]) if hard[coil] else 0
        longest = max(longest, run)
    optional = [*some(0.4), *range(planned, size)]
    pairs = np.sort([rng.choice(size, 2, replace=False) for _ in range(size // 10 + 1)])
    constraints = [
        clock,
        Precedence(pairs),
        Window([c for c in some(0.1) if before[c] <= weight // 2], None, weight // 2, tonnes),
        RunLimit(np.flatnonzero(hard), most=longest, amounts=tonnes),
        Selection({coil: int(rng.integers(20, 300)) for coil in optional}),
        Total(tonnes, least=weight * 97 // 100, most=weight * 103 // 100),
    ]
    instance = cglseq.Instance(_costs(width, gauge, hard), constraints=constraints)
    assert cglseq.evaluate(instance, range(planned)).feasible
    return shuffled(instance, rng)
