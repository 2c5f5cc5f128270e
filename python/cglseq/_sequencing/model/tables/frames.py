"""The raw cells of a coil table in memory: pandas, Polars, Arrow, a dict of columns or of rows."""

import datetime
import decimal
from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._files.cells import Cell, DateCell, plain_cell, trimmed
from cglseq._files.spelling import matches
from cglseq._sequencing.model.foreign import arrow_columns, is_a, is_missing
from cglseq._sequencing.model.matrix import check_size
from cglseq._sequencing.model.tables.sources import IN_MEMORY, RawTable, unused_heading


def from_memory(table: Any) -> RawTable | None:
    """None for anything that is no table, such as a path."""
    if is_a(table, "pandas", "DataFrame"):
        return _from_frame(table)
    if isinstance(table, Mapping):
        return from_columns(table)
    if (columns := arrow_columns(table)) is not None:
        return from_columns(columns)
    if isinstance(table, np.ndarray) and table.dtype.names:
        return from_columns({name: table[name] for name in table.dtype.names})
    if isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        check_size(len(table))
        headings = dict.fromkeys(heading for row in table for heading in row)
        return from_columns({name: [row.get(name) for row in table] for name in headings})
    return None


def _from_frame(frame: Any) -> RawTable:
    """A DataFrame's columns. A named index, or one of texts, is the first of them."""
    check_size(len(frame))
    index = frame.index
    if any(name is not None for name in index.names):
        frame = frame.reset_index(drop=all(name in frame.columns for name in index.names))
    elif index.inferred_type == "string" and not matches(list(map(str, frame.columns)), "coil"):
        frame = frame.rename_axis("id" if "id" not in frame.columns else "index").reset_index()
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"more than one column is named {quoted(repeated)}")
    return from_columns(dict(frame.items()))


def from_columns(columns: Mapping[Any, Any], *, stored: bool = False) -> RawTable:
    """A dict of columns. Messages number its rows from 0, as Python does."""
    cells: dict[str, list[Cell]] = {}
    for heading, column in columns.items():
        if isinstance(column, str | bytes | Mapping) or not (
            isinstance(column, Iterable) and isinstance(column, Sized)
        ):
            raise InputError(f"column {quoted(heading)}: expected a list, not {quoted(column)}")
        check_size(len(column))
        found = [_python_cell(value) for value in _values(column)]
        cells[unused_heading(str(heading), cells)] = (
            found if stored else _dates_alone(list(map(trimmed, found)))
        )
    sizes = {len(column): heading for heading, column in cells.items()}
    if len(sizes) > 1:
        lengths = ", ".join(f"{quoted(heading)} has {size}" for size, heading in sizes.items())
        raise InputError(f"the columns differ in length: {lengths}")
    if not any(sizes):
        raise InputError("the table is empty")
    return RawTable(IN_MEMORY, cells, list(range(max(sizes))), stored=stored)


def _values(column: Any) -> Iterable[object]:
    # Iterating widens a short float, and loses what tells 0.7 from 0.699999988079071.
    kind = str(getattr(column, "dtype", getattr(column, "type", ""))).lower().partition("[")[0]
    narrow = {"float32": np.float32, "float": np.float32, "float16": np.float16}.get(kind)
    values = column.to_pylist() if hasattr(column, "to_pylist") else column
    return (narrow(v) if isinstance(v, float) else v for v in values) if narrow else values


def _python_cell(value: Any) -> Cell:
    if is_missing(value):
        return ""
    if isinstance(value, np.floating):
        value = float(str(value))  # A float32 of 0.8 is 0.8, not 0.800000011920929.
    elif isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    elif isinstance(value, np.integer | np.bool_ | np.str_):
        value = value.item()
    elif isinstance(value, decimal.Decimal):
        whole = value.is_finite() and value == value.to_integral_value() and value.adjusted() < 99
        value = int(value) if whole else None if value.is_nan() else float(value)
    elif is_a(value, "pandas", "Timestamp"):
        value = value.to_pydatetime(warn=False)
    elif is_a(value, "pandas", "Timedelta"):
        value = value.to_pytimedelta()
    return plain_cell(value)


def _dates_alone(cells: list[Cell]) -> list[Cell]:
    """pandas has no type for a date, so a column of nothing but midnights is one of dates."""
    moments = {
        index: cell.value
        for index, cell in enumerate(cells)
        if isinstance(cell, DateCell) and isinstance(cell.value, datetime.datetime)
    }
    if all(moment.timetz() == datetime.time.min for moment in moments.values()):
        for index, moment in moments.items():
            cells[index] = DateCell.of(moment.date())
    return cells
