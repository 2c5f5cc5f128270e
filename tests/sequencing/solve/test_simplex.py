"""The dual simplex against HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np
import pytest

from cglseq._core.lp import Simplex


@dataclass
class Programme:
    costs: np.ndarray
    matrix: np.ndarray
    column_bounds: np.ndarray
    row_bounds: np.ndarray


def random_programme(rng, degenerate):
    rows, columns = rng.integers(1, 40), rng.integers(1, 70)
    present = rng.random((rows, columns)) < rng.uniform(0.05, 0.6)
    if degenerate:
        matrix = present * rng.choice([1.0, 1.0, 1.0, -1.0], present.shape)
        matrix[rng.integers(rows, size=rows // 4)] = matrix[0]
        costs = rng.integers(0, 3, columns).astype(float)
        column_bounds = np.tile([0.0, 1.0], (columns, 1))
        point = rng.integers(0, 2, columns)
        room = rng.choice([0.0, 0.0, 1.0], (rows, 2))
    else:
        matrix = present * rng.normal(size=present.shape)
        costs = rng.normal(size=columns) * 10
        column_bounds = np.sort(rng.uniform(-5, 5, (columns, 2)))
        point = rng.uniform(*column_bounds.T)
        room = rng.exponential(size=(rows, 2)) * (rng.random((rows, 1)) < 0.7)
    centre = matrix @ point + (rng.random() < 0.3) * rng.integers(-2, 3, rows)
    return Programme(costs, matrix, column_bounds, centre[:, None] + room * [-1, 1])


def highs_optimum(programme):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    for cost, bounds in zip(programme.costs, programme.column_bounds, strict=True):
        highs.addCol(cost, *bounds, 0, [], [])
    for row, bounds in zip(programme.matrix, programme.row_bounds, strict=True):
        (used,) = row.nonzero()
        highs.addRow(*bounds, len(used), used, row[used])
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


def entries(variables, line):
    return [(variable, value) for variable, value in zip(variables, line, strict=False) if value]


def dual_bound(programme, costs, multipliers):
    reduced = costs - multipliers @ programme.matrix
    of_rows = (multipliers[:, None] * programme.row_bounds).min(axis=1).sum()
    return of_rows + (reduced[:, None] * programme.column_bounds).min(axis=1).sum()


def assert_solves(simplex, programme, rows, columns):
    status, optimum = simplex.solve(20_000), highs_optimum(programme)
    if optimum is None:
        assert status == "Infeasible"
        assert dual_bound(programme, 0, np.array([simplex.ray(row) for row in rows])) > 1e-9
        return
    assert status == "Optimal"
    values = np.array([simplex.value(column) for column in columns])
    for level, bounds in [
        (values, programme.column_bounds),
        (programme.matrix @ values, programme.row_bounds),
    ]:
        assert np.all(level >= bounds[:, 0] - 1e-6) and np.all(level <= bounds[:, 1] + 1e-6)
    multipliers = np.array([simplex.reduced_cost(row) for row in rows])
    figures = simplex.objective(), programme.costs @ values
    bound = dual_bound(programme, programme.costs, multipliers)
    assert [*figures, bound] == pytest.approx([optimum] * 3, abs=1e-5)


@pytest.mark.parametrize("degenerate", [False, True])
@pytest.mark.parametrize("seed", range(100))
def test_agrees_with_highs_from_cold_and_warm_starts(seed, degenerate):
    rng = np.random.default_rng(seed)
    whole = random_programme(rng, degenerate)
    simplex, rows, columns = Simplex(), [], []
    for share in (0.6, 1.0):
        height, width = (int(np.ceil(share * size)) for size in whole.matrix.shape)
        for at in range(len(columns), width):
            column = entries(rows, whole.matrix[:, at])
            columns.append(simplex.add_column(whole.costs[at], (*whole.column_bounds[at],), column))
        for at in range(len(rows), height):
            rows.append(
                simplex.add_row((*whole.row_bounds[at],), entries(columns, whole.matrix[at]))
            )
        part = Programme(
            whole.costs[:width],
            whole.matrix[:height, :width],
            whole.column_bounds[:width],
            whole.row_bounds[:height],
        )
        assert_solves(simplex, part, rows, columns)
    for at in rng.integers(len(columns), size=2):
        whole.column_bounds[at] = rng.choice(whole.column_bounds[at])
        simplex.set_bounds(columns[at], (*whole.column_bounds[at],))
        assert_solves(simplex, whole, rows, columns)
    # Any set is a valid suggestion: too small, too large or dependent.
    simplex.suggest_basis([variable for variable in rows + columns if rng.random() < 0.4])
    assert_solves(simplex, whole, rows, columns)
