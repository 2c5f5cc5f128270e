"""A table in memory that holds a matrix, or a list of transitions."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, notice, quoted
from cglseq._files.cells import fault_of
from cglseq._sequencing.model.containers import doubts
from cglseq._sequencing.model.containers.captions import other_role, role_of, rows_by_corner
from cglseq._sequencing.model.containers.labels import (
    Matching,
    index_order,
    is_margin,
    is_summary,
    match_labels,
    positions,
)
from cglseq._sequencing.model.containers.pairs import Labelled
from cglseq._sequencing.model.limits import check_size


@dataclass(frozen=True)
class Frame:
    """What pandas, Polars and Arrow tables have in common. NaN is a blank."""

    values: NDArray[Any]
    rows: list[str]
    columns: list[str]
    row_caption: str = ""
    column_caption: str = ""

    def cost(self, row: int, column: int) -> float:
        """-1 for a ban, and for whatever is no number."""
        value = self.values[row, column]
        if not isinstance(value, numbers.Real) or isinstance(value, np.timedelta64):
            return -1
        return float(value) if 0 <= value < 1e308 else -1  # type: ignore[operator]

    def part(self, rows: Sequence[int], columns: Sequence[int]) -> "Frame":
        return replace(
            self,
            values=self.values[np.ix_(rows, columns)],
            rows=[self.rows[n] for n in rows],
            columns=[self.columns[n] for n in columns],
        )


def as_matrix(frame: Frame) -> Labelled:
    """The square whose rows and columns are the same coils, with the rows as `from`."""
    if not frame.values.size:
        raise InputError("the cost matrix is empty")
    for axis, labels in (("row", frame.rows), ("column", frame.columns)):
        _check_labels(labels, axis)
    frame = _without_totals(frame)
    if not frame.values.size:
        raise InputError("the cost matrix holds nothing but totals")
    matching = match_labels(frame.rows, frame.columns)
    size, shared = len(frame.rows), len(matching.column_of)
    if size == len(frame.columns) == shared:
        order = [matching.column_of[row] for row in range(size)]
        values = frame.values if order == sorted(order) else frame.values[:, order]
        names, said = matching.names, [matching.doubt, *_doubts(values)]
    elif _has_one_labelled_axis(frame, matching):
        values, names = frame.values, frame.columns if frame.rows == positions(size) else frame.rows
        said = _doubts(values, names)
    elif _is_pivot(frame, matching):
        values, names = _union(frame, matching)
        said = [matching.doubt, _doubt_of_union(frame, matching)]
    else:
        raise InputError(_mismatch(frame, matching))
    is_transposed, doubt = _orientation(frame)
    for sentence in filter(None, (*said, doubt)):
        notice(sentence)
    return values.T if is_transposed else values, (
        None if names == positions(len(names)) else tuple(names)
    )


def _check_labels(labels: list[str], axis: str) -> None:
    first: dict[str, int] = {}
    for index, label in enumerate(labels):
        if fault := fault_of(label) or (not label and "it is missing"):
            raise InputError(f"the {axis} label at position {index}: {fault}")
        if first.setdefault(label, index) != index:
            raise InputError(
                f"the {axis} label {label!r} is at both position {first[label]} and {index}"
            )


def _without_totals(frame: Frame) -> Frame:
    summaries = {name for name in (*frame.rows, *frame.columns) if is_summary(name)}
    if not summaries:
        return frame
    unlabelled = [axis == positions(len(axis)) for axis in (frame.rows, frame.columns)]
    column_of = match_labels(frame.rows, frame.columns).column_of
    if any(unlabelled) and not column_of:
        if len(frame.rows) != len(frame.columns):
            return frame
        column_of = {n: n for n in range(len(frame.rows))}
    rows, columns = list(range(len(frame.rows))), list(range(len(frame.columns)))
    usual = [
        frame.cost(*cell) for cell in column_of.items() if frame.rows[cell[0]] not in summaries
    ]
    for row, column in column_of.items():
        name = frame.columns[column] if unlabelled[0] else frame.rows[row]
        plain = frame.cost(row, column) <= 0 or frame.cost(row, column) in usual[:1]
        if not is_margin(name, is_last=row == len(rows) - 1, has_plain_diagonal=plain):
            summaries.discard(name)
    gone = {n for n in rows if frame.rows[n] in summaries}
    gone_columns = {n for n in columns if frame.columns[n] in summaries}
    gone |= {row for row, column in column_of.items() if column in gone_columns}
    gone_columns |= {column_of[row] for row in gone if row in column_of}
    if not summaries:
        return frame
    notice(f"the totals under {listing(sorted(summaries))} are left out")
    return frame.part(
        [n for n in rows if n not in gone], [n for n in columns if n not in gone_columns]
    )


def _doubts(values: NDArray[Any], header: list[str] | None = None) -> list[str | None]:
    try:
        costs = np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        doubts.refuse_properties(header or ())
        return []  # The cell that is no number is named later.
    diagonal = np.nan_to_num(costs.diagonal(), nan=-1, posinf=math.inf).tolist()
    table = header and doubts.table_doubt(header, costs, diagonal)
    return [table or None, doubts.totals_doubt(costs, diagonal), doubts.triangle_doubt(costs)]


def _has_one_labelled_axis(frame: Frame, matching: Matching) -> bool:
    """pandas numbers an axis that was given no labels, but a pivot's ids may start at 0 too."""
    size = len(frame.rows)
    if size != len(frame.columns) or positions(size) not in (frame.rows, frame.columns):
        return False
    if not matching.column_of:
        return True
    by_label = all(frame.cost(*cell) <= 0 for cell in matching.column_of.items())
    by_position = all(frame.cost(n, n) <= 0 for n in range(size))
    if by_label != by_position:
        return by_position
    return not (frame.row_caption if frame.rows == positions(size) else frame.column_caption)


def _is_pivot(frame: Frame, matching: Matching) -> bool:
    """Whether the labels differ because some coil only ever comes first, or last."""
    if not matching.column_of:
        return bool(role_of(frame.row_caption) and role_of(frame.column_caption))
    # Rows that are merely numbered make a pivot only beside real ids, and with no diagonal.
    if not frame.row_caption and frame.rows == positions(len(frame.rows)):
        return any(frame.cost(*cell) < 0 for cell in matching.column_of.items()) and (
            frame.columns != positions(len(frame.columns))
        )
    if not _lines_up(frame, matching):
        return True
    # A coil's cost to itself under two different labels: one of them is a mistake.
    lone = next(row for row in range(len(frame.rows)) if row not in matching.column_of)
    usual = frame.cost(*next(iter(matching.column_of.items())))
    return usual < 0 or frame.cost(lone, lone) != usual


def _lines_up(frame: Frame, matching: Matching) -> bool:
    in_place = all(row == column for row, column in matching.column_of.items())
    return in_place and len(frame.rows) == len(frame.columns)


def _union(frame: Frame, matching: Matching) -> tuple[NDArray[Any], list[str]]:
    coil_of = {column: row for row, column in matching.column_of.items()}
    names = list(matching.names)
    for column, name in enumerate(frame.columns):
        if coil_of.setdefault(column, len(names)) == len(names):
            names.append(name)
    check_size(len(names))
    kind = float if frame.values.dtype.kind in "biuf" else object
    values = np.full((len(names), len(names)), np.inf, kind)
    values[: len(frame.rows), [coil_of[n] for n in range(len(frame.columns))]] = frame.values
    order = index_order(names)
    return (values[np.ix_(order, order)], positions(len(names))) if order else (values, names)


def _doubt_of_union(frame: Frame, matching: Matching) -> str | None:
    """None where nothing speaks against a pivot, which has captions or no diagonal."""
    has_diagonal = any(frame.cost(*cell) >= 0 for cell in matching.column_of.items())
    is_captioned = frame.row_caption and frame.column_caption
    if is_captioned or not (has_diagonal or _lines_up(frame, matching)):
        return None
    return union_doubt(frame.rows, frame.columns, matching)


def union_doubt(rows: Sequence[str], columns: Sequence[str], matching: Matching) -> str:
    taken = set(matching.column_of.values())
    lone = (
        ("row", [name for n, name in enumerate(rows) if n not in matching.column_of]),
        ("column", [name for n, name in enumerate(columns) if n not in taken]),
    )
    sides = " and ".join(f"only a {axis} has {listing(names, 5)}" for axis, names in lone if names)
    return f"the labels differ: {sides}; the transitions that have no cell are forbidden"


def _mismatch(frame: Frame, matching: Matching) -> str:
    hint = "" if matching.column_of else f"; {doubts.NEEDS_RULES}"
    if len(frame.rows) != len(frame.columns):
        return f"the cost matrix must be square, not {len(frame.rows)} × {len(frame.columns)}{hint}"
    lone = next(name for row, name in enumerate(frame.rows) if row not in matching.column_of)
    return f"the row label {quoted(lone)} is not among the column labels{hint}"


def _orientation(frame: Frame) -> tuple[bool, str | None]:
    """Whether the rows are `to`, and what to tell the user."""
    rows, is_sure = rows_by_corner(frame.row_caption)
    if by_columns := other_role(role_of(frame.column_caption)):
        rows, is_sure = rows or by_columns, rows in (None, by_columns)
    if rows != "to":
        return False, None
    if is_sure:
        return True, "the captions say that the rows are 'to', so the matrix is read transposed"
    return False, (
        f"the rows are captioned {quoted(frame.row_caption)}, but are read as 'from'; if the "
        "matrix is transposed, pass its transpose"
    )
