"""Costs from a caller's vectorised function."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, quoted
from cglseq._files.cells import fault_of
from cglseq._files.spelling import matches
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import Matrix
from cglseq._sequencing.model.tables.coil_table import CoilTable

Columns = Mapping[str, NDArray[Any]]
CostFunction = Callable[[Columns, Columns], ArrayLike]


class _NoSuchColumn(InputError, KeyError):
    """Also a `KeyError`, so that `in` and `get` work."""

    __str__ = InputError.__str__


class _Columns(Columns):
    """A table's columns by name, in any letter case, as arrays of one shape."""

    def __init__(self, table: CoilTable, shape: tuple[int, int]) -> None:
        self._columns = table.columns
        self._shape = shape

    def __getitem__(self, name: str) -> NDArray[Any]:
        found = [name] if name in self._columns else matches(list(self._columns), str(name))
        if len(found) != 1:
            raise _NoSuchColumn(
                f"the cost function asks for {quoted(name)}, but the columns are {listing(self)}"
            )
        values = self._columns[found[0]]
        if None in values:
            # As NaN it would silently forbid every transition of that coil.
            raise InputError(
                f"the cost function uses the column {quoted(found[0])}, which has no value for "
                f"the coil at index {values.index(None)}"
            )
        for index, value in enumerate(values):
            if fault := fault_of(value):
                raise InputError(
                    f"the cost function uses the column {quoted(found[0])}, but for the coil at "
                    f"index {index} {fault}"
                )
        array = np.array(values)
        return (array.astype(float) if array.dtype.kind == "i" else array).reshape(self._shape)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def function_costs(table: CoilTable, cost: CostFunction) -> Matrix:
    """The function's matrix, checked like any other. Its own exceptions reach the caller."""
    size = table.size
    returned = cost(_Columns(table, (size, 1)), _Columns(table, (1, size)))
    with errors_in("the cost function's result"):
        costs = (
            np.ma.filled(returned.astype(float), np.inf)
            if isinstance(returned, np.ma.MaskedArray)
            else np.asarray(returned)
        )
        if costs.ndim != 2 or not set(costs.shape) <= {1, size}:
            raise InputError(f"expected an array of shape ({size}, {size}), not {costs.shape}")
        if costs.dtype.kind in "if" and (negative := np.argwhere(costs < 0)).size:
            # A difference without `abs` gives -1 by accident, so it is no marker here.
            row, column = negative[0]
            raise InputError(
                f"row {row}, column {column}: the cost {costs[row, column]:g} is negative; "
                "inf marks a forbidden transition"
            )
        return Instance(np.broadcast_to(costs, (size, size))).costs
