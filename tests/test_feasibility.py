import copy
import functools
import pickle

import numpy as np
import pytest

from cglseq import InputError, Instance
from cglseq.feasibility import SurrogateCheck

LEVELS = ["paper", "strong"]


def from_arcs(size, arcs):
    costs = np.full((size, size), -1)
    for first, second in arcs:
        costs[first, second] = 1
    return costs


def both_ways(*groups):
    return [(a, b) for group in groups for a in group for b in group]


def reach(arcs, coils, origin):
    seen, stack = {origin}, [origin]
    while stack:
        found = (arcs[stack.pop()] & coils) - seen
        seen |= found
        stack += found
    return seen


def is_strongly_connected(arcs, coils, candidate, end):
    """Algorithm 3. With a free end, any coil may close the cycle, and it keeps its arcs."""
    if end is None:
        closings = [arcs | {coil: arcs[coil] | {candidate}} for coil in coils]
    else:
        closings = [arcs | {end: {candidate}}]
    return any(all(reach(closed, coils, coil) == coils for coil in coils) for closed in closings)


def surrogate_feasibility(arcs, last, coils, candidate, end):
    """Algorithm 2, with the second level on the graph without the candidate."""
    if (last is not None and candidate not in arcs[last]) or (candidate == end and len(coils) > 1):
        return False
    if len(coils) <= (1 if end is None else 2):
        return True
    if not is_strongly_connected(arcs, coils, candidate, end):
        return False
    rest = coils - {candidate}
    following = (arcs[candidate] & rest) - {end}
    return any(is_strongly_connected(arcs, rest, coil, end) for coil in following)


def random_states(seed, cases, level):
    """Checks after random pushes and pops, with their arcs, end and unplaced coils."""
    rng = np.random.default_rng(seed)
    for _ in range(cases):
        size = int(rng.integers(1, 10))
        allowed = (rng.random((size, size)) < rng.uniform(0.2, 0.7)) & ~np.eye(size, dtype=bool)
        arcs = {coil: set(np.flatnonzero(allowed[coil]).tolist()) for coil in range(size)}
        start, end = rng.choice([None, 0]), rng.choice([None, size - 1])
        check = SurrogateCheck(np.where(allowed, 1, -1), start=start, end=end, level=level)
        for _ in range(14):
            unplaced = frozenset(range(size)) - set(check.sequence)
            yield check, arcs, end, unplaced
            choices = check.candidates() if rng.random() < 0.8 else []
            choices = choices or sorted(unplaced - {end})
            if choices and rng.random() < 0.75:
                check.push(rng.choice(choices))
            elif len(check.sequence) > (start is not None):
                check.pop()


def test_level_paper_equals_the_algorithms_as_printed():
    accepted = 0
    for check, arcs, end, unplaced in random_states(1, 400, "paper"):
        last = check.sequence[-1] if check.sequence else None
        expected = [c for c in unplaced if surrogate_feasibility(arcs, last, unplaced, c, end)]
        assert check.candidates() == sorted(expected)
        accepted += len(expected)
    assert accepted > 2000


def test_the_first_level_alone_equals_algorithm_3():
    for check, arcs, end, unplaced in random_states(2, 100, "paper"):
        for coil in unplaced - {end}:
            adjacent = not check.sequence or coil in arcs[check.sequence[-1]]
            expected = adjacent and is_strongly_connected(arcs, unplaced, coil, end)
            assert check.replay([coil], look_ahead=False)[0] == expected


@pytest.mark.parametrize("level", LEVELS)
def test_no_completable_coil_is_rejected(level):
    for check, arcs, end, unplaced in random_states(3, 200, level):

        @functools.cache
        def completable(coil, rest, arcs=arcs, end=end):
            if not rest:
                return end in (None, coil)
            return any(completable(after, rest - {after}) for after in arcs[coil] & rest)

        for coil in arcs[check.sequence[-1]] & unplaced if check.sequence else unplaced:
            assert check.accepts(coil) or not completable(coil, unplaced - {coil})


TRAPS = {
    # Coil 3 is the only way into and out of 4, 5 and 6, as in Fig. 12 of the paper.
    "articulation": (9, [(0, 1), *both_ways([1, 2, 3, 7], [3, 4, 5, 6]), (2, 8), (7, 8)]),
    "two branches": (7, [(0, 1), (1, 2), (2, 3), (2, 4), (3, 5), (4, 5), (5, 6)]),
    "shared successors": (
        8,
        [(0, 1), (1, 2), (3, 7), *both_ways(*([a, b] for a in (2, 3) for b in (4, 5, 6)))],
    ),
}


@pytest.mark.parametrize("trap", TRAPS)
def test_level_strong_sees_what_level_paper_misses(trap):
    size, arcs = TRAPS[trap]
    paper, strong = (
        SurrogateCheck(from_arcs(size, arcs), start=0, end=size - 1, level=level)
        for level in LEVELS
    )
    assert (paper.candidates(), strong.candidates()) == ([1], [])


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("size", [20, 129, 400, 1030])
def test_a_replay_gives_the_verdicts_of_single_steps(level, size):
    rng = np.random.default_rng(size)
    width = rng.permutation(size)
    step = width[None, :] - width[:, None]
    check = SurrogateCheck(np.where((step >= -2) & (step <= 4), 1, -1), level=level)
    orders = np.argsort(width + np.array([[2], [6]]) * rng.random((2, size)))
    expected = np.zeros(orders.shape, dtype=bool)
    for row, order in enumerate(orders):
        for column, coil in enumerate(order):
            expected[row, column] = check.accepts(coil)
            check.push(coil)
        assert [check.pop() for _ in order] == order[::-1].tolist()
    assert expected.any()
    assert not expected.all()
    assert np.array_equal(check.replay(orders), expected)
    assert np.array_equal(check.replay(orders, incremental=False), expected)
    assert check.sequence == ()


def test_components_come_in_running_order():
    costs = from_arcs(5, [(4, 2), (3, 0), *both_ways([2, 3], [0, 1])])
    check = SurrogateCheck(costs)
    assert check.components() == [[4], [2, 3], [0, 1]]
    check.push(4)
    assert check.components() == [[2, 3], [0, 1]]


@pytest.mark.parametrize("duplicate", [copy.copy, lambda check: pickle.loads(pickle.dumps(check))])
def test_a_copy_goes_its_own_way(duplicate):
    check = SurrogateCheck(Instance(np.ones((4, 4)), ["a", "b", "c", "d"]), start="c", end="a")
    check.push("d")
    other = duplicate(check)
    assert other.pop() == 3
    assert (check.sequence, other.sequence, other.candidates()) == ((2, 3), (2,), [1, 3])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda check: check.push(0), "coil 0 is already placed"),
        (lambda check: check.push(3), "coil 3 is the end"),
        (lambda check: check.push(4), "there is no coil 4"),
        (lambda check: check.accepts(-1), "there is no coil -1"),
        (lambda check: check.accepts(True), "a coil is a 0-based index"),
        (lambda check: check.pop(), "no pushed coil"),
        (lambda check: check.replay([[1, 2], [2, 2]]), "construction 1, position 1: coil 2 is al"),
        (lambda check: check.replay([[1, 2], [2]]), "all of one length"),
        (lambda check: check.replay([1.5]), "coil indices"),
        (lambda check: check.replay([1, -1]), "there is no coil -1"),
        (lambda _: SurrogateCheck([[0]], level="best"), "level must be one of paper, strong"),
    ],
)
def test_misuse_is_named_and_changes_nothing(call, message):
    check = SurrogateCheck(np.ones((4, 4)), start=0, end=3)
    with pytest.raises(InputError, match=message):
        call(check)
    assert (check.sequence, check.candidates()) == ((0,), [1, 2])
