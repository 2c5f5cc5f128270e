"""A cost matrix from a grid: a square of costs, or a long list of from, to and cost."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from cglseq._errors import InputError
from cglseq._instance import Instance
from cglseq._io.cost_rows import (
    CostParser,
    CostRow,
    cells_of,
    cost_fault,
    needs_settling,
    settled_cost,
)
from cglseq._io.grid import Grid
from cglseq._io.long_list import find_list_header, read_long_list
from cglseq._io.matrix_layout import LABELS_HINT, Layout, find_layout
from cglseq._io.notices import counted, notice, quoted
from cglseq._io.numbers import DecimalMark
from cglseq._matrix import MAX_COILS, Matrix, check_size

# Room for titles, labels, notes and spacing around the largest matrix.
_SPARE = 100
_TABLE_HINT = "; if this is a table of coils, give the line's rules with --rules (rules= in Python)"


def read_matrix(grid: Grid, decimal: str | None, labels: str | None) -> Instance:
    parser = CostParser(DecimalMark(decimal, grid.separator))
    if labels is None and (header := find_list_header(grid)):
        return read_long_list(grid, header, parser)
    rows = _cost_rows(grid, parser)
    try:
        layout = find_layout(grid, rows, labels)
        check_size(len(layout.rows))
    except InputError as error:
        raise type(error)(f"{error}{_TABLE_HINT if _looks_like_table(rows) else ''}") from None
    costs = _square(grid, layout)
    del rows
    if needs_settling(parser):
        _settle(grid, layout, costs, parser.mark)
    if blanks := int(np.isnan(costs).sum()):
        notice(
            f"{grid.source}: {counted(blanks, 'blank cell')} among {len(costs):,} coils "
            "read as forbidden transitions"
        )
    names, order = _names(grid, layout)
    layout.rows.clear()
    return Instance(costs if order is None else costs[:, order], names)


def _looks_like_table(rows: Sequence[CostRow]) -> bool:
    has_header = any(row.texts == row.filled > 1 for row in rows[:50])
    return has_header and abs(len(rows) - rows[-1].extent) > 2


def _cost_rows(grid: Grid, parser: CostParser) -> list[CostRow]:
    rows: list[CostRow] = []
    filled = 0
    for row in grid.rows():
        rows.append(CostRow.parse(row, parser))
        filled += bool(rows[-1].extent)
        # Told from the first full row, so that the refusal does not wait for all the others.
        if (width := rows[-1].filled) > MAX_COILS + 1 or _one_too_many(rows[-1]):
            raise InputError(
                f"{grid.row_word} {row.number} has {width:,} cells, for more coils than the limit "
                f"of {MAX_COILS:,}"
            )
        if len(row.cells) > MAX_COILS + _SPARE:
            raise InputError(
                f"{grid.row_word} {row.number} has more cells than {MAX_COILS:,} coils need"
            )
        if filled > MAX_COILS + _SPARE or len(rows) > 4 * MAX_COILS:
            hint = _TABLE_HINT if _looks_like_table(rows) else ""
            raise InputError(f"there are more rows than the limit of {MAX_COILS:,} coils{hint}")
    return rows


def _one_too_many(row: CostRow) -> bool:
    """Whether a row of one cell more than the limit starts with a cost, and so has no label."""
    return row.filled > MAX_COILS and row.costs[row.first] in (-1, math.inf)


def _square(grid: Grid, layout: Layout) -> Matrix:
    size = len(layout.rows)
    costs = np.full((size, size), np.nan)
    for index, row in enumerate(layout.rows):
        cells = row.costs[layout.margin : layout.margin + size]
        costs[index, : len(cells)] = cells
        costs[index, index] = math.inf  # Whatever is written there, even a dash, is ignored.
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
            if column != index and column < len(costs):
                try:
                    costs[index, column] = settled_cost(cell, costs.item(index, column), mark)
                except InputError as error:
                    place = grid.place(number, layout.margin + column)
                    raise InputError(f"{place}: {error}") from None


def _names(grid: Grid, layout: Layout) -> tuple[list[str] | None, list[int] | None]:
    """The coils' names, and the order of the columns where it is not that of the rows."""
    above, beside, word = layout.header_names, layout.row_names, grid.row_word
    if above is not None and layout.header is not None:
        number = layout.header.number
        _check_names(above, [grid.place(number, layout.margin + n) for n in range(len(above))])
    if beside is not None:
        _check_names(beside, [f"{word} {row.number}" for row in layout.rows])
    positions = list(map(str, range(len(layout.rows))))
    names, order = beside or above, None
    if above and beside and above != beside:
        column_of = {name: column for column, name in enumerate(above)}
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
