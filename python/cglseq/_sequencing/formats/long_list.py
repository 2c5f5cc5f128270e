"""A matrix as a list of transitions, with the columns from, to and cost."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import counted, errors_in, notice, quoted
from cglseq._files.cells import Cell, cell_text, fault_of, is_not_available, trimmed
from cglseq._files.delimited import SPACES, WIDE_SPACES, text_grid
from cglseq._files.grid import MOST_TITLE_ROWS, Grid
from cglseq._files.spelling import is_total
from cglseq._sequencing.formats.cost_rows import (
    CostParser,
    cost_fault,
    needs_settling,
    not_available_doubt,
    settled_cost,
)
from cglseq._sequencing.model.containers.captions import ListColumns, list_columns, named_columns
from cglseq._sequencing.model.containers.doubts import mirrored
from cglseq._sequencing.model.containers.labels import ListedCoils, index_order
from cglseq._sequencing.model.instance import Instance

_MOST_COLUMNS = 50


class ListHeader(NamedTuple):
    number: int
    columns: ListColumns
    width: int


def find_list_header(grid: Grid, named: tuple[str, ...] | None) -> ListHeader | None:
    top = list(itertools.islice(grid.rows(), MOST_TITLE_ROWS))
    for place, (number, cells) in enumerate(top, 1):
        below = top[place : place + 1]
        if grid.separator == SPACES and any(len(row.cells) != len(cells) for row in below):
            continue  # A title, such as "Cost from coil to coil".
        headings = [cell_text(trimmed(cell)) for cell in cells[:_MOST_COLUMNS]]
        with errors_in(f"{grid.row_word} {number}"):
            found = named_columns(headings, named) if named else list_columns(headings)
        if found:
            width = max(n for n, cell in enumerate(cells, 1) if trimmed(cell) != "")
            return ListHeader(number, found, width)
    return None


def list_separator(lines: list[str], named: tuple[str, ...] | None) -> str | None:
    """What parts the header of a list, whose rows hold too few numbers to tell by."""
    top = [line[:1000].replace('"', "") for line in lines[:MOST_TITLE_ROWS]]
    for separator in (";", "\t", "|", ",", SPACES, WIDE_SPACES):
        if find_list_header(text_grid("", top, separator), named):
            return separator
    return None


class _Coils(dict[Cell, int]):
    """Each coil's index by its cell as it is written, which spares most cells the checks."""

    def __init__(self) -> None:
        super().__init__()
        self.listed = ListedCoils()

    def __missing__(self, cell: Cell) -> int:
        index = self[cell] = self.listed.index(cell_text(trimmed(cell)))
        return index


def read_long_list(
    grid: Grid, header: ListHeader, parser: CostParser, *, symmetric: bool
) -> Instance:
    """A transition that is not listed is forbidden."""
    coils = _Coils()
    entries: dict[tuple[int, int], tuple[int, Cell]] = {}
    source, target, price = header.columns.positions
    said = [header.columns.doubt]
    for number, cells in grid.rows():
        if number <= header.number or not any(map(str.strip, map(str, cells))):
            continue
        try:
            if len(cells) != header.width:
                cells = _fitted(cells, header.width, grid)
            if cells[source] not in coils or cells[target] not in coils:
                if _is_total(cells[source], cells[target]):
                    said.append(f"{grid.row_word} {number} holds a total, and is left out")
                    continue
                _check_names(cells, (source, target), grid, number)
            pair, cell = (coils[cells[source]], coils[cells[target]]), cells[price]
            if pair[0] == pair[1]:
                continue
            if (cost := parser[cell]) < 0 and cost != -1:
                place = f"{grid.place(number, price)}: " if fault_of(trimmed(cell)) else ""
                raise InputError(place + cost_fault(trimmed(cell), cost))
            first, earlier = entries.setdefault(pair, (number, cell))
            if first != number and trimmed(earlier) != trimmed(cell):
                ends = " to ".join(quoted(trimmed(cells[column])) for column in (source, target))
                raise InputError(f"{ends} has another cost in {grid.row_word} {first}")
        except InputError as error:
            has_place = str(error).startswith(("cell ", "line "))
            raise InputError(error if has_place else f"{grid.row_word} {number}: {error}") from None
    if not coils:
        raise InputError(f"there are no transitions below {grid.row_word} {header.number}")
    names = coils.listed.names()
    costs = np.full((len(names),) * 2, math.nan)
    unsettled = needs_settling(parser)
    for pair, (number, cell) in entries.items():
        try:
            costs[pair] = (
                settled_cost(cell, parser[cell], parser.mark) if unsettled else parser[cell]
            )
        except InputError as error:
            raise InputError(f"{grid.place(number, price)}: {error}") from None
    if blanks := sum(math.isnan(costs.item(pair)) for pair in entries):
        said.append(f"{counted(blanks, 'blank cost')} read as forbidden transitions")
    if parser.not_available:
        first, cell = next(
            entry for entry in entries.values() if is_not_available(trimmed(entry[1]))
        )
        said.append(not_available_doubt(grid.place(first, price), cell))
    for sentence in filter(None, (*said, coils.listed.doubt())):
        notice(f"{grid.source}: {sentence}")
    if symmetric:
        costs = mirrored(costs, names)
    costs[np.isnan(costs)] = math.inf  # A list that runs one way only is no triangle.
    order = index_order(names)
    return Instance(costs[np.ix_(order, order)]) if order else Instance(costs, names)


def _is_total(*ends: Cell) -> bool:
    names = {cell_text(trimmed(cell)) for cell in ends}
    return "" in names and any(map(is_total, names))


def _check_names(cells: list[Cell], columns: tuple[int, int], grid: Grid, number: int) -> None:
    for column in columns:
        if fault := fault_of(trimmed(cells[column])):
            raise InputError(f"{grid.place(number, column)}: {fault}")


def _fitted(cells: list[Cell], width: int, grid: Grid) -> list[Cell]:
    spills = any(trimmed(cell) != "" for cell in cells[width:])
    if grid.separator is not None and (spills or len(cells) < width):
        raise InputError(f"the header has {width} cells, but this line has {len(cells)}")
    return cells + [""] * (width - len(cells))
