import numpy as np
import pytest

import cglseq
from cglseq import InputError, reconstruct_intervals


@pytest.mark.parametrize("fix_start", [False, True])
@pytest.mark.parametrize("fix_end", [False, True])
def test_each_move_improves_and_boundary_coils_stay(fix_start, fix_end):
    rng = np.random.default_rng(0)
    improved = 0
    for size in [1, 2, 3, 4, 5, 8, 13, 40] * 4:
        costs = np.where(rng.random((size, size)) < 0.5, rng.random((size, size)), -1)
        order = rng.permutation(size).tolist()
        start, end = (order[0] if fix_start else None), (order[-1] if fix_end else None)
        result = reconstruct_intervals(costs, order, start=start, end=end, iterations=30)
        before = cglseq.evaluate(costs, order)
        ranks = [(len(before.violations), before.cost * (1 + 1e-12))]
        ranks += [(entry.best_violations, entry.best_cost) for entry in result.history]
        assert ranks == sorted(ranks, reverse=True)
        assert start in (None, result.sequence[0])
        assert end in (None, result.sequence[-1])
        improved += len(result.violations) < len(before.violations)
    assert improved > 12


def test_it_is_blind_to_cost_while_it_targets_a_violation():
    rng = np.random.default_rng(1)
    allowed = rng.random((30, 30)) < 0.4
    repairs = []
    for _ in range(2):
        costs = np.where(allowed, rng.random((30, 30)) * 1000, -1)
        moves = (reconstruct_intervals(costs, range(30), iterations=1, seed=s) for s in range(40))
        repairs.append([move.sequence for move in moves])
    # Costs only decide between refills with equal violations, so most moves are the same.
    assert sum(first == second for first, second in zip(*repairs, strict=True)) > 20


def test_the_second_window_fetches_a_coil_from_afar():
    costs = np.full((20, 20), -1)
    order = [*range(3), *range(4, 17), 3, *range(17, 20)]
    costs[range(19), range(1, 20)] = costs[16, 3] = costs[3, 17] = 1
    result = reconstruct_intervals(costs, order, params={"max_window_len": 2})
    assert (result.sequence, result.method) == (tuple(range(20)), "ir")


def test_a_feasible_sequence_gets_cheaper():
    places = np.random.default_rng(2).permutation(15)
    costs = abs(places[:, None] - places)
    assert reconstruct_intervals(costs, range(15), iterations=3000).cost == 14


@pytest.mark.parametrize(
    ("sequence", "ends", "message"),
    [
        ([0, 1], {}, "leaves out coil 2"),
        ([0, 1, 2], {"start": 1}, "does not begin with the start"),
        ([0, 1, 2], {"end": 1}, "does not finish with the end"),
    ],
)
def test_a_bad_sequence_is_refused(sequence, ends, message):
    with pytest.raises(InputError, match=message):
        reconstruct_intervals(np.ones((3, 3)), sequence, **ends)
