"""Any array-like of costs to the one form that solvers see."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
from cglseq._core import sequencing
from cglseq._sequencing.model.foreign import is_missing
from cglseq._sequencing.model.limits import MAX_COILS as MAX_COILS
from cglseq._sequencing.model.limits import MAX_COST as MAX_COST
from cglseq._sequencing.model.limits import Matrix as Matrix
from cglseq._sequencing.model.limits import check_size as check_size


def normalise(costs: object) -> tuple[Matrix, tuple[str, ...] | None]:
    """A new read-only float64 matrix, infinite where forbidden, and its labels, if any."""
    labels = None
    if not (is_bare := _is_bare(costs)):
        # The words and rules for labels would slow `import cglseq`.
        from cglseq._sequencing.model.containers.unpacking import unpack

        costs, labels = unpack(costs) or (costs, None)
    source = costs if isinstance(costs, np.ndarray) else _from_rows(costs)
    if source.size == 0:
        raise InputError("the cost matrix is empty")
    if source.ndim != 2 or source.shape[0] != source.shape[1]:
        shape = " × ".join(map(str, source.shape)) or "a single value"
        raise InputError(f"the cost matrix must be square, not {shape}")
    check_size(len(source))
    if type(source) is not np.ndarray and isinstance(source, np.ma.MaskedArray):
        kind = np.float64 if source.dtype.kind in "biuf" else object
        source = np.ma.filled(source.astype(kind), np.inf)
    if (
        is_bare
        and source.dtype.kind in "fO"
        and _is_blank(source.item(0, -1)) != _is_blank(source.item(-1, 0))
    ):
        _notice_triangle(source)
    return _checked_copy(np.asarray(source), labels), labels


def _is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, (float, np.floating)) and math.isnan(cell))


def _notice_triangle(source: NDArray[Any]) -> None:
    from cglseq._sequencing.model.containers.doubts import triangle_doubt  # As `unpack` above.

    try:
        costs = np.asarray(source, float)
    except (TypeError, ValueError, OverflowError):
        return  # The cell that is no number is named later.
    if doubt := triangle_doubt(costs):
        notice(doubt)


def _is_bare(costs: object) -> bool:
    """Whether this is an array, or a list that begins with a row of numbers."""
    if isinstance(costs, list | tuple) and costs and isinstance(costs[0], list | tuple):
        return not any(isinstance(cell, str) for cell in costs[0][:1])
    return isinstance(costs, np.ndarray)


def _checked_copy(source: NDArray[Any], labels: Sequence[str] | None) -> Matrix:
    if source.dtype.kind not in "biuf":
        source = _from_cells(source, labels)
    if source.dtype == np.float64 and source.flags.c_contiguous and source.flags.aligned:
        matrix = np.empty(source.shape)
        bad = sequencing.copy_normalised(source, matrix, MAX_COST)
    else:
        matrix = np.array(source, dtype=np.float64, order="C")
        bad = sequencing.normalise(matrix, MAX_COST)
    if bad is not None:
        row, column = divmod(bad, len(matrix))
        value = matrix[row, column]
        cause = "is negative; -1 marks a forbidden transition" if value < 0 else "is too large"
        raise InputError(f"{_cell(row, column, labels)}: the cost {value:g} {cause}")
    matrix.flags.writeable = False
    return matrix


def _cell(row: int, column: int, labels: Sequence[str] | None) -> str:
    named = f" (from {labels[row]!r} to {labels[column]!r})" if labels else ""
    return f"row {row}, column {column}{named}"


def _from_rows(costs: Any) -> NDArray[Any]:
    if hasattr(costs, "__array__"):
        return np.asarray(costs)
    if isinstance(costs, str | bytes) or not isinstance(costs, Sequence):
        raise InputError(f"expected a cost matrix, not {costs!r:.60}; cglseq.read opens a file")
    check_size(len(costs))
    for index, row in enumerate(costs):
        if isinstance(row, str | bytes) or not (isinstance(row, Sequence) or np.ndim(row) == 1):
            raise InputError(f"row {index}: expected a list of costs, not {row!r:.60}")
        if len(row) != len(costs):
            raise InputError(
                f"row {index} has {len(row)} cells, but a square matrix of {len(costs)} rows "
                f"needs {len(costs)}"
            )
    if any(isinstance(row, np.ndarray) and type(row) is not np.ndarray for row in costs):
        costs = [row.tolist() if isinstance(row, np.ndarray) else row for row in costs]  # Masks.
    try:
        array = np.array(costs)
        if array.dtype.kind in "biuf":
            return array
    except ValueError:
        pass  # Some cell is itself a list; `_from_cells` names it.
    cells = np.empty((len(costs), len(costs)), dtype=object)
    for index, row in enumerate(costs):
        cells[index] = np.fromiter(row, dtype=object, count=len(costs))
    return cells


def _from_cells(cells: NDArray[Any], labels: Sequence[str] | None) -> Matrix:
    matrix = np.full(cells.shape, np.inf)
    is_time = cells.dtype.kind in "mM"
    for row, values in enumerate(cells):
        for column, value in enumerate(values):
            if row == column or is_missing(value):
                continue
            if isinstance(value, complex | np.complexfloating):
                value = value.real if value.imag == 0 else str(value)
            if is_time or not isinstance(value, numbers.Number | np.bool_):
                shown = str(value) if isinstance(value, str) else value
                raise InputError(f"{_cell(row, column, labels)}: {shown!r:.60} is not a number")
            try:
                matrix[row, column] = value
            except (OverflowError, ValueError, TypeError):
                place = _cell(row, column, labels)
                raise InputError(f"{place}: the cost does not fit a float") from None
    return matrix


def refuse_repeats(names: Sequence[str], what: str) -> None:
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name, index) != index:
            raise InputError(f"the {what} {name!r} is at both position {first[name]} and {index}")
