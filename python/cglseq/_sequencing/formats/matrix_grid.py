"""A cost matrix from a grid: a square of costs, or a long list of from, to and cost."""

import contextlib
import itertools
import math
from collections.abc import Sequence

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import counted, notice, quoted
from cglseq._files.grid import Grid
from cglseq._files.numbers import DecimalMark
from cglseq._files.spelling import is_total
from cglseq._sequencing.formats.cost_rows import (
    TEXT,
    CostParser,
    CostRow,
    cells_of,
    cost_fault,
    needs_settling,
    settled_cost,
)
from cglseq._sequencing.formats.long_list import find_list_header, read_long_list
from cglseq._sequencing.formats.matrix_layout import LABELS_HINT, Layout, find_layout
from cglseq._sequencing.formats.pivot import costs_only
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import MAX_COILS, Matrix

# Room for titles, labels, notes and spacing around the largest matrix.
_SPARE = 100
_TABLE_HINT = "; if this is a table of coils, give the line's rules with --rules (rules= in Python)"


class _TooLarge(InputError):
    """There is no point in looking at the grid a second time."""


def read_matrix(grid: Grid, decimal: str | None, labels: str | None) -> Instance:
    parser = CostParser(DecimalMark(decimal, grid.separator))
    if labels is None and (header := find_list_header(grid)):
        return read_long_list(grid, header, parser)
    try:
        return _read_square(grid, parser, labels)
    except InputError as error:
        if labels in (None, "both") and not isinstance(error, _TooLarge):
            with contextlib.suppress(InputError):
                if bare := costs_only(grid):
                    instance = _read_square(
                        bare, CostParser(DecimalMark(decimal, grid.separator)), "both"
                    )
                    notice(f"{grid.source}: totals and remarks beside the costs are left out")
                    return instance
        raise


def _read_square(grid: Grid, parser: CostParser, labels: str | None) -> Instance:
    rows = _cost_rows(grid, parser)
    try:
        layout = find_layout(grid, rows, labels)
    except InputError as error:
        raise type(error)(f"{error}{_TABLE_HINT if _looks_like_table(rows) else ''}") from None
    if len(layout.rows) > MAX_COILS:
        raise _TooLarge(f"{len(layout.rows):,} coils are more than the limit of {MAX_COILS:,}")
    names, order = _names(grid, layout)
    if names and is_total(names[-1]):
        raise InputError(f"{grid.row_word} {layout.rows[-1].number}: totals are not a coil")
    costs = _square(grid, layout, order or range(len(layout.rows)))
    del rows
    if needs_settling(parser):
        _settle(grid, layout, costs, parser.mark)
    if blanks := int(np.isnan(costs).sum()):
        notice(
            f"{grid.source}: {counted(blanks, 'blank cell')} among {len(costs):,} coils "
            "read as forbidden transitions"
        )
    return Instance(costs if order is None else costs[:, order], names)


def _looks_like_table(rows: Sequence[CostRow]) -> bool:
    has_header = any(row.texts == row.filled > 1 for row in rows[:50])
    return has_header and abs(len(rows) - rows[-1].extent) > 2


def _cost_rows(grid: Grid, parser: CostParser) -> list[CostRow]:
    rows: list[CostRow] = []
    filled = 0
    for row in grid.rows():
        rows.append(last := CostRow.parse(row, parser))
        filled += bool(last.extent)
        # Told from the first rows, so that the refusal does not wait for all the others.
        too_long = not last.texts and grid.least_rows - filled >= MAX_COILS
        unnamed = last.filled > MAX_COILS and (too_long or last.cost(last.first) in (-1, math.inf))
        if unnamed or last.filled > MAX_COILS + 1 or len(row.cells) > MAX_COILS + _SPARE:
            raise _TooLarge(
                f"{grid.row_word} {row.number} has {len(row.cells):,} cells, for more coils than "
                f"the limit of {MAX_COILS:,}"
            )
        if filled > MAX_COILS + _SPARE or len(rows) > 4 * MAX_COILS:
            hint = _TABLE_HINT if _looks_like_table(rows) else ""
            raise _TooLarge(f"there are more rows than the limit of {MAX_COILS:,} coils{hint}")
    return rows


def _square(grid: Grid, layout: Layout, column_of: Sequence[int]) -> Matrix:
    size = len(layout.rows)
    costs = np.full((size, size), np.nan)
    dashed = all(cost == TEXT for cost in layout.diagonal())
    for index, row in enumerate(layout.rows):
        cells = row.costs[layout.margin : layout.margin + size]
        costs[index, : len(cells)] = cells
        own = column_of[index]  # A coil's cost to itself is ignored.
        if dashed or costs[index, own] != TEXT:
            costs[index, own] = math.inf
        faults = np.flatnonzero((costs[index] < 0) & (costs[index] != -1))
        if faults.size:
            column = layout.margin + int(faults[0])
            cause = cost_fault(cells_of(grid, row.number)[column], row.cost(column))
            raise InputError(f"{grid.place(row.number, column)}: {cause}")
        row.costs = row.costs[:0].copy()
    return costs


def _settle(grid: Grid, layout: Layout, costs: Matrix, mark: DecimalMark) -> None:
    """Goes over the cells again, now that the decimal mark is known or known to be in doubt."""
    index_of = {row.number: index for index, row in enumerate(layout.rows)}
    for number, cells in grid.rows():
        if (index := index_of.get(number)) is None:
            continue
        for column, cell in enumerate(itertools.islice(cells, layout.margin, None)):
            if column < len(costs) and costs[index, column] != math.inf:
                try:
                    costs[index, column] = settled_cost(cell, costs.item(index, column), mark)
                except InputError as error:
                    place = grid.place(number, layout.margin + column)
                    raise InputError(f"{place}: {error}") from None


def _names(grid: Grid, layout: Layout) -> tuple[list[str] | None, list[int] | None]:
    """The coils' names, and the order of the columns where it is not that of the rows."""
    above, beside, word = layout.header_names, layout.row_names, grid.row_word
    if layout.header is not None:
        number = layout.header.number
        _check_names(above, [grid.place(number, layout.margin + n) for n in range(len(above))])
    if beside:
        _check_names(beside, [f"{word} {row.number}" for row in layout.rows])
    positions = list(map(str, range(len(layout.rows))))
    names, order = beside or above or None, None
    if above and beside and above != beside:
        column_of = {name: column for column, name in enumerate(above)}
        folded = {name.casefold(): column for name, column in column_of.items()}
        if len(folded) == len({name.casefold() for name in beside}) == len(above):
            column_of = {
                name: folded[name.casefold()] for name in beside if name.casefold() in folded
            }
        lone = [index for index, name in enumerate(beside) if name not in column_of]
        if not lone:
            order = [column_of[name] for name in beside]
        elif positions in (above, beside):  # pandas numbers an axis that was given no names.
            names = above if beside == positions else beside
        else:
            raise InputError(
                f"{word} {layout.rows[lone[0]].number}: the coil {quoted(beside[lone[0]])} is not "
                f"in the header; {LABELS_HINT}{_TABLE_HINT if len(lone) == len(beside) else ''}"
            )
    return None if names == positions else names, order


def _check_names(names: Sequence[str], places: Sequence[str]) -> None:
    first: dict[str, str] = {}
    for name, place in zip(names, places, strict=True):
        if not name:
            raise InputError(f"{place}: the coil's name is missing")
        if first.setdefault(name, place) != place:
            raise InputError(f"{place}: the coil {quoted(name)} is already in {first[name]}")
