"""A matrix as a list of transitions, with the columns from, to and cost."""

import itertools
import math
import re
from typing import NamedTuple

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import counted, notice, quoted
from cglseq._files.cells import Cell, cell_text, trimmed
from cglseq._files.delimited import SPACES, text_grid
from cglseq._files.grid import Grid
from cglseq._sequencing.formats.cost_rows import (
    CostParser,
    cost_fault,
    needs_settling,
    settled_cost,
)
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import MAX_COILS

_HEADINGS = tuple(
    re.compile(f"(coil)?({words})(coil)?(id)?")
    for words in (
        "from|source|origin|before|predecessor",
        "to|target|destination|after|successor",
        "(transition)?costs?|value|weight|penalty",
    )
)
_MOST_TITLE_ROWS = 50


class ListHeader(NamedTuple):
    number: int
    columns: tuple[int, ...]
    """Of from, to and cost."""
    width: int


def find_list_header(grid: Grid) -> ListHeader | None:
    top = list(itertools.islice(grid.rows(), _MOST_TITLE_ROWS))
    for place, (number, cells) in enumerate(top, 1):
        below = top[place : place + 1]
        if grid.separator == SPACES and any(len(row.cells) != len(cells) for row in below):
            continue  # A title, such as "Cost from coil to coil".
        keys = [re.sub(r"[\W_]", "", str(cell)[:40].casefold()) for cell in cells[:50]]
        found = [[n for n, key in enumerate(keys) if words.fullmatch(key)] for words in _HEADINGS]
        if all(found):
            if any(len(columns) > 1 for columns in found):
                raise InputError(
                    f"{grid.row_word} {number}: more than one column may be from, to or cost"
                )
            width = max(n for n, cell in enumerate(cells, 1) if trimmed(cell) != "")
            return ListHeader(number, tuple(columns[0] for columns in found), width)
    return None


def list_separator(lines: list[str]) -> str | None:
    """What parts the header of a list, whose rows hold too few numbers to tell by."""
    top = [line[:1000].replace('"', "") for line in lines[:_MOST_TITLE_ROWS]]
    for separator in (";", "\t", "|", ",", SPACES):
        if find_list_header(text_grid("", top, separator)):
            return separator
    return None


class _Coils(dict[Cell, int]):
    """Each name's index, in order of first appearance, by the cell as it is written."""

    def __init__(self) -> None:
        super().__init__()
        self.index_of: dict[str, int] = {}

    def __missing__(self, cell: Cell) -> int:
        name = cell_text(trimmed(cell))
        if not name:
            raise InputError("a coil's name is missing")
        index = self[cell] = self.index_of.setdefault(name, len(self.index_of))
        if index >= MAX_COILS:
            raise InputError(f"more coils than the limit of {MAX_COILS:,}")
        return index


def read_long_list(grid: Grid, header: ListHeader, parser: CostParser) -> Instance:
    """A transition that is not listed is forbidden."""
    coils = _Coils()
    entries: dict[tuple[int, int], tuple[int, Cell]] = {}
    source, target, price = header.columns
    for number, cells in grid.rows():
        if number <= header.number or not any(map(str.strip, map(str, cells))):
            continue
        try:
            if len(cells) != header.width:
                cells = _fitted(cells, header.width, grid)
            pair, cell = (coils[cells[source]], coils[cells[target]]), cells[price]
            if pair[0] == pair[1]:
                continue
            if (cost := parser[cell]) < 0 and cost != -1:
                raise InputError(cost_fault(trimmed(cell), cost))
            first, earlier = entries.setdefault(pair, (number, cell))
            if first != number and trimmed(earlier) != trimmed(cell):
                ends = " to ".join(quoted(trimmed(cells[column])) for column in (source, target))
                raise InputError(f"{ends} has another cost in {grid.row_word} {first}")
        except InputError as error:
            raise InputError(f"{grid.row_word} {number}: {error}") from None
    if not coils:
        raise InputError(f"there are no transitions below {grid.row_word} {header.number}")
    costs = np.full((len(coils.index_of),) * 2, math.inf)
    unsettled = needs_settling(parser)
    for pair, (number, cell) in entries.items():
        try:
            costs[pair] = (
                settled_cost(cell, parser[cell], parser.mark) if unsettled else parser[cell]
            )
        except InputError as error:
            raise InputError(f"{grid.place(number, price)}: {error}") from None
    if blanks := int(np.isnan(costs).sum()):
        notice(f"{grid.source}: {counted(blanks, 'blank cost')} read as forbidden transitions")
    names = list(coils.index_of)
    positions = list(map(str, range(len(names))))
    if set(names) != set(positions):
        return Instance(costs, names)
    order = [coils.index_of[name] for name in positions]  # Coils 0 to n - 1 are indices.
    return Instance(costs[np.ix_(order, order)])


def _fitted(cells: list[Cell], width: int, grid: Grid) -> list[Cell]:
    spills = any(trimmed(cell) != "" for cell in cells[width:])
    if grid.separator is not None and (spills or len(cells) < width):
        raise InputError(f"the header has {width} cells, but this line has {len(cells)}")
    return cells + [""] * (width - len(cells))
