"""A cost matrix from a grid: a square of costs, or a long list of from, to and cost."""

import contextlib
import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import counted, listing, notice, quoted
from cglseq._files.cells import fault_of, is_not_available, trimmed
from cglseq._files.grid import Grid, NothingHere, Row
from cglseq._files.numbers import DecimalMark
from cglseq._sequencing.formats.cost_rows import (
    TEXT,
    CostParser,
    CostRow,
    cells_of,
    cost_fault,
    needs_settling,
    not_available_doubt,
    settled_cost,
)
from cglseq._sequencing.formats.long_list import find_list_header, read_long_list
from cglseq._sequencing.formats.matrix_layout import LABELS_HINT, Layout, TwoReadings, find_layout
from cglseq._sequencing.formats.matrix_options import MatrixOptions
from cglseq._sequencing.formats.orientation import is_transposed
from cglseq._sequencing.formats.pivot import find_block
from cglseq._sequencing.model.containers.captions import COLUMNS_HINT
from cglseq._sequencing.model.containers.doubts import (
    is_plain,
    mirrored,
    refuse_properties,
    table_doubt,
    totals_doubt,
    triangle_doubt,
)
from cglseq._sequencing.model.containers.labels import (
    index_order,
    is_margin,
    match_labels,
    positions,
)
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import MAX_COILS, Matrix

# Room for titles, labels, notes and spacing around the largest matrix.
_SPARE = 100
_RANGE_HINT = (
    "; if there is more than the matrix, give its cells with --range (cell_range= in Python)"
)
_TABLE_HINT = "; if this is a table of coils, give the line's rules with --rules (rules= in Python)"


class _Square(NamedTuple):
    """The costs, with NaN for a blank, and where in the grid they were."""

    costs: Matrix
    names: list[str] | None
    header: int | None
    body: list[int]
    margin: int
    doubts: list[str | None]


class _TooLarge(InputError):
    """There is no point in looking at the grid a second time."""


def read_matrix(grid: Grid, options: MatrixOptions) -> Instance:
    if options.labels is None and (header := find_list_header(grid, options.columns)):
        if options.rows is not None:
            raise InputError("rows is an option for a matrix, but this is a list of transitions")
        return read_long_list(grid, header, _parser(grid, options), symmetric=options.symmetric)
    if options.columns:
        raise NothingHere(f"no row has the headings {listing(options.columns)}")
    if options.symmetric and grid.separator is not None:
        grid = _padded(grid)
    try:
        square = _read_square(grid, options, options.labels)
    except (_TooLarge, NothingHere, TwoReadings):
        raise
    except InputError as error:
        square = _read_block(grid, options, error)
    return _instance(grid, square, options)


def _parser(grid: Grid, options: MatrixOptions) -> CostParser:
    return CostParser(DecimalMark(options.decimal, grid.separator), is_typed=grid.separator is None)


def _padded(grid: Grid) -> Grid:
    """The lines of a lower triangle end early."""
    width = min(max((len(row.cells) for row in grid.rows()), default=0), MAX_COILS + _SPARE)

    def rows() -> Iterator[Row]:
        return (Row(n, cells + [""] * (width - len(cells))) for n, cells in grid.rows())

    return dataclasses.replace(grid, rows=rows)


def _read_block(grid: Grid, options: MatrixOptions, error: InputError) -> _Square:
    """The matrix among other things, where the grid as a whole gave `error`."""
    block = None
    if options.labels in (None, "both"):
        with contextlib.suppress(InputError):
            block = find_block(grid)
    if block is None:
        raise error
    square = _read_square(block.grid, options, "both")
    costs, names = square.costs, square.names
    if names and (order := index_order(names)):
        costs, names = costs[np.ix_(order, order)], None
    doubts = [*block.doubts, *square.doubts]
    return _Square(costs, names, block.header, block.body, block.margin, doubts)


def _instance(grid: Grid, square: _Square, options: MatrixOptions) -> Instance:
    costs, names, doubts = square.costs, square.names, square.doubts
    if options.symmetric:
        costs = mirrored(costs, names)
    if blanks := int(np.isnan(costs).sum()):
        among = f"{counted(blanks, 'blank cell')} among {len(costs):,} coils"
        doubts.append(
            triangle_doubt(costs, in_any_order=True) or f"{among} read as forbidden transitions"
        )
        costs[np.isnan(costs)] = math.inf  # Or the instance would speak of them again.
    for sentence in filter(None, doubts):
        notice(f"{grid.source}: {sentence}")
    if options.rows is None:
        rows_are_to = is_transposed(grid, square.header, square.body, square.margin, names or ())
    else:
        rows_are_to = options.rows == "to"
    return Instance(costs.T if rows_are_to else costs, names)


def _read_square(grid: Grid, options: MatrixOptions, labels: str | None) -> _Square:
    parser = _parser(grid, options)
    rows = _cost_rows(grid, parser)
    try:
        layout = find_layout(grid, rows, labels)
    except InputError as error:
        hint = _RANGE_HINT + _TABLE_HINT * _looks_like_table(rows)
        if rows and rows[-1].filled == 3 and rows[-1].texts == 2:
            hint = f"; if this is a list of transitions, it needs a header, and {COLUMNS_HINT}"
        is_whole = isinstance(error, NothingHere | TwoReadings) or "--symmetric" in str(error)
        raise type(error)(f"{error}{'' if is_whole else hint}") from None
    if len(layout.rows) > MAX_COILS:
        raise _TooLarge(f"{len(layout.rows):,} coils are more than the limit of {MAX_COILS:,}")
    if not layout.row_names and layout.header and not labels and not is_plain(layout.diagonal()):
        refuse_properties(layout.header_names)
    names, order, doubt = _names(grid, layout)
    column_of = order or range(len(layout.rows))
    diagonal = [
        -1 if math.isnan(cost := row.cost(layout.margin + column)) else cost
        for row, column in zip(layout.rows, column_of, strict=True)
    ]
    _refuse_totals(grid, layout, names or [], diagonal)
    costs = _square(grid, layout, column_of, diagonal)
    del rows
    if needs_settling(parser):
        _settle(grid, layout, costs, parser.mark)
    doubts = [doubt, _not_available(grid, layout, column_of) if parser.not_available else None]
    costs = costs if order is None else costs[:, order]
    is_named_twice = names and layout.labels == "both" and layout.row_names != positions(len(costs))
    if not (labels or is_named_twice):
        doubts.append(table_doubt(names or (), costs, diagonal))
    doubts.append(totals_doubt(costs, diagonal))
    header = layout.header.number if layout.header else None
    body = [row.number for row in layout.rows]
    return _Square(costs, names, header, body, layout.margin, doubts)


def _refuse_totals(grid: Grid, layout: Layout, names: list[str], diagonal: list[float]) -> None:
    for index, name in enumerate(names):
        plain = not 0 < diagonal[index] < math.inf or diagonal[index] == diagonal[index - 1]
        if is_margin(name, is_last=index == len(names) - 1, has_plain_diagonal=plain):
            number = layout.rows[index].number
            raise InputError(f"{grid.row_word} {number}: totals are not a coil{_RANGE_HINT}")


def _not_available(grid: Grid, layout: Layout, column_of: Sequence[int]) -> str | None:
    """About the first `#N/A` that is not on the diagonal."""
    own = {row.number: column for row, column in zip(layout.rows, column_of, strict=True)}
    for number, cells in grid.rows():
        for column, cell in enumerate(cells[layout.margin :] if number in own else ()):
            if column != own[number] and is_not_available(trimmed(cell)):
                return not_available_doubt(grid.place(number, layout.margin + column), cell)
    return None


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


def _square(grid: Grid, layout: Layout, column_of: Sequence[int], diagonal: list[float]) -> Matrix:
    size = len(layout.rows)
    costs = np.full((size, size), np.nan)
    dashed = all(cost == TEXT for cost in diagonal)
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


def _names(grid: Grid, layout: Layout) -> tuple[list[str] | None, list[int] | None, str | None]:
    """The coils' names, the order of the columns where it is not that of the rows, and a doubt."""
    above, beside, word = layout.header_names, layout.row_names, grid.row_word
    if layout.header is not None:
        number = layout.header.number
        _check_names(above, [grid.place(number, layout.margin + n) for n in range(len(above))])
    if beside:
        _check_names(beside, [grid.place(row.number, layout.margin - 1) for row in layout.rows])
    indices = positions(len(layout.rows))
    names, order, doubt = beside or above or None, None, None
    if above and beside and above != beside:
        column_of, names, doubt = match_labels(beside, above)
        lone = [index for index in range(len(beside)) if index not in column_of]
        if not lone:
            order = [column_of[index] for index in range(len(beside))]
        elif indices in (above, beside) and not _is_pivot(layout, column_of):
            # pandas numbers an axis that was given no names.
            names, doubt = above if beside == indices else beside, None
        else:
            raise InputError(
                f"{word} {layout.rows[lone[0]].number}: the coil {quoted(beside[lone[0]])} is not "
                f"in the header; {LABELS_HINT}{_TABLE_HINT if len(lone) == len(beside) else ''}"
            )
    return None if names == indices else names, order, doubt


def _is_pivot(layout: Layout, column_of: dict[int, int]) -> bool:
    """Whether the coils' costs to themselves are where the labels meet, not on the diagonal."""
    by_label = [layout.rows[row].cost(layout.margin + column) for row, column in column_of.items()]
    if not by_label or any(0 < cost < math.inf for cost in by_label):
        return False
    return any(0 < cost < math.inf for cost in layout.diagonal())


def _check_names(names: Sequence[str], places: Sequence[str]) -> None:
    first: dict[str, str] = {}
    for name, place in zip(names, places, strict=True):
        if not name:
            raise InputError(f"{place}: the coil's name is missing")
        if fault := fault_of(name):
            raise InputError(f"{place}: {fault}")
        if first.setdefault(name, place) != place:
            raise InputError(f"{place}: the coil {quoted(name)} is already in {first[name]}")
