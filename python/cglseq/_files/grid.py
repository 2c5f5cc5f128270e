"""Rows of cells: the form that delimited text and worksheets have in common."""

import dataclasses
import itertools
import re
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._files.cells import Cell

MOST_TITLE_ROWS = 50
"""How far down a header is looked for."""
_CORNER = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})?"
_RANGE = re.compile(f"{_CORNER} ?: ?{_CORNER}")


class NothingHere(InputError):
    """A grid is not of the kind that is looked for, as a cover page is not."""


class Row(NamedTuple):
    number: int
    """1-based, as an editor or a spreadsheet shows it."""
    cells: list[Cell]
    """Texts may still have spaces around them."""


class CellRange(NamedTuple):
    """1-based rows and 0-based columns, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclasses.dataclass(frozen=True)
class Grid:
    """Rows are streamed: the 25 million cells of a large matrix would not fit as objects."""

    source: str
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    """None for a worksheet, whose rows end at their last filled cell."""
    least_rows: int = 0
    """How many filled rows there are at least, where that is known without reading them."""
    file_column: Callable[[int], int] = int
    """Where a column of this grid is in the file, if the grid is only a part of it."""

    @property
    def row_word(self) -> str:
        return "row" if self.separator is None else "line"

    def place(self, row: int, column: int) -> str:
        """Where a cell is, from its row's number and its 0-based column."""
        column = self.file_column(column)
        if self.separator is None:
            return f"cell {column_letters(column)}{row}"
        return f"line {row}, column {column + 1}"

    def within(self, area: CellRange | None) -> "Grid":
        if area is None:
            return self

        def rows() -> Iterator[Row]:
            for row in itertools.takewhile(lambda row: row.number <= area.bottom, self.rows()):
                if row.number >= area.top:
                    yield Row(row.number, row.cells[area.left : area.right + 1])

        return Grid(self.source, rows, self.separator, 0, lambda column: column + area.left)


def parse_range(text: object) -> CellRange | None:
    """The cells of `B2:F9`. Without its rows, as in `B:F` or `B2:F`, a range is open-ended."""
    if text is None:
        return None
    match = _RANGE.fullmatch(text.strip().upper()) if isinstance(text, str) else None
    if match is None:
        raise InputError(f"a cell range is written like A1:E5, not {quoted(text)}")
    left, right = sorted(map(column_index, (match[1], match[3])))
    top, bottom = sorted((int(match[2] or 1), int(match[4] or sys.maxsize)))
    return CellRange(top, left, bottom, right)


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_index(letters: str) -> int:
    index = 0
    for letter in letters:
        index = 26 * index + ord(letter) - 64
    return index - 1
