"""Telling which container holds the costs."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
from cglseq._sequencing.model.containers.captions import list_columns, role_of
from cglseq._sequencing.model.containers.frames import Frame, as_matrix
from cglseq._sequencing.model.containers.labels import label_key, positions
from cglseq._sequencing.model.containers.pairs import (
    Labelled,
    from_dict,
    from_graph,
    from_sparse,
    from_transitions,
    label_text,
)
from cglseq._sequencing.model.foreign import arrow_columns, is_a, is_missing
from cglseq._sequencing.model.limits import MAX_COILS, check_size

# Beside the coils, a table may have a column of names and some totals.
_SPARE = 10
_MOST_LIST_COLUMNS = 50
_NUMBER = re.compile(r"[\d.]+")


def unpack(costs: Any) -> Labelled | None:
    """None for anything that is none of these containers."""
    if is_a(costs, "scipy.sparse", "sparray", "spmatrix"):  # Before dicts, since one of them is.
        return from_sparse(costs)
    if is_a(costs, "networkx", "Graph"):
        return from_graph(costs)
    if is_a(costs, "pandas", "DataFrame"):
        return _from_pandas(costs)
    if is_a(costs, "pandas", "Series") and costs.index.nlevels == 2:
        is_reversed = [role_of(name) for name in costs.index.names] == ["to", "from"]
        pairs = (costs.swaplevel() if is_reversed else costs).items()
        return from_transitions((*pair, cost) for pair, cost in pairs)
    if isinstance(costs, Mapping):
        are_columns = all(isinstance(item, list | tuple | np.ndarray) for item in costs.values())
        return (_from_list(costs) if are_columns else None) or from_dict(costs)
    if (columns := arrow_columns(costs)) is not None:
        return _from_list(columns) or _from_arrow(columns)
    if isinstance(costs, list | tuple) and costs:
        if all(isinstance(row, Mapping) for row in costs):
            return _from_list({key: [row.get(key) for row in costs] for key in costs[0]})
        if all(_is_named_triple(row) for row in costs):
            return from_transitions(costs)
    return None


def _is_named_triple(row: object) -> bool:
    if not isinstance(row, list | tuple) or len(row) != 3:
        return False
    return [isinstance(item, str) for item in row] == [True, True, False]


def _listed(column: Any) -> list[Any]:
    for method in ("to_pylist", "to_list", "tolist"):
        if hasattr(column, method):
            return list(getattr(column, method)())
    return list(column)


def _from_list(columns: Mapping[Any, Any]) -> Labelled | None:
    found = list_columns(list(columns)) if len(columns) <= _MOST_LIST_COLUMNS else None
    if found is None:
        return None
    if found.doubt:
        notice(found.doubt)
    chosen = [_listed(list(columns.values())[position]) for position in found.positions]
    if len(set(map(len, chosen))) > 1:
        raise InputError("the columns differ in length")
    return from_transitions(zip(*chosen, strict=True))


def _holds_labels(heading: str, cells: Sequence[object], others: Sequence[str]) -> bool:
    """Whether a column names the rows, as the first of a matrix that was read from CSV does."""
    keys, known = [label_key(label_text(cell)) for cell in cells], set(map(label_key, others))
    if len(set(keys)) < len(keys) or label_key(heading) in keys:
        return False
    if all(isinstance(cell, str) for cell in cells):
        return not known.isdisjoint(keys)
    is_square = len(cells) == len(others) + 1
    return 2 * len(known.intersection(keys)) >= len(keys) and not (
        is_square and _NUMBER.fullmatch(heading)
    )


def _from_pandas(frame: Any) -> Labelled:
    if frame.shape[1] <= _MOST_LIST_COLUMNS and frame.columns.name is None:
        index = frame.index
        levels = {name: index.get_level_values(n) for n, name in enumerate(index.names) if name}
        # One named level may be the caption of a matrix's rows.
        columns = (levels if len(levels) > 1 else {}) | dict(frame.items())
        if listed := _from_list(columns):
            return listed
    check_size(max(frame.shape) if max(frame.shape) > MAX_COILS + _SPARE else 0)
    while frame.columns.nlevels > 1 and frame.columns.get_level_values(0).nunique() == 1:
        frame = frame.droplevel(0, axis=1)  # A pivot puts the name of its values above them.
    rows, headings = ([label_text(label) for label in axis] for axis in frame.axes)
    caption = label_text(frame.index.name)
    has_index = caption or frame.index.dtype.kind not in "iu"
    if headings and not has_index:
        cells = frame.iloc[:, 0].tolist()
        if _holds_labels(headings[0], cells, headings[1:]):
            rows, (caption, *headings) = list(map(label_text, cells)), headings
            frame = frame.iloc[:, 1:]
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in frame.dtypes):
        values = frame.to_numpy()
    else:
        values = np.where(frame.isna().to_numpy(), np.nan, frame.to_numpy(dtype=object))
    return as_matrix(Frame(values, rows, headings, caption, label_text(frame.columns.name)))


def _from_arrow(columns: dict[str, Any]) -> Labelled:
    height = max(map(len, columns.values()), default=0)
    largest = max(height, len(columns))
    check_size(largest if largest > MAX_COILS + _SPARE else 0)
    rows, caption, headings = positions(height), "", list(columns)
    # Arrow puts the index of a pandas frame last.
    for heading in dict.fromkeys(headings[:1] + headings[-1:]):
        cells, others = _listed(columns[heading]), [name for name in headings if name != heading]
        if _holds_labels(heading, cells, others):
            rows, caption, headings = list(map(label_text, cells)), heading, others
            break
    arrays = [_array(columns[heading]) for heading in headings]
    values = np.column_stack(arrays) if arrays else np.empty((0, 0))
    return as_matrix(Frame(values, rows, headings, caption))


def _array(column: Any) -> NDArray[Any]:
    array = np.asarray(column)
    if array.dtype.kind in "biuf":
        return array
    cells = (np.nan if is_missing(cell) else cell for cell in _listed(column))
    return np.fromiter(cells, object, len(column))
