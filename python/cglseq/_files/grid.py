"""Rows of cells: the form that delimited text and worksheets have in common."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

Cell = str | int | float | bool
"""A blank is the empty text."""
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt(ergebnis)?|suma):?", re.IGNORECASE)


class Row(NamedTuple):
    number: int
    """1-based, as an editor or a spreadsheet shows it."""
    cells: list[Cell]
    """Texts may still have spaces around them."""


@dataclass(frozen=True)
class Grid:
    """Rows are streamed: the 25 million cells of a large matrix would not fit as objects."""

    source: str
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    """None for a worksheet, whose rows end at their last filled cell."""
    least_rows: int = 0
    """How many filled rows there are at least, where that is known without reading them."""

    @property
    def row_word(self) -> str:
        return "row" if self.separator is None else "line"

    def place(self, row: int, column: int) -> str:
        """Where a cell is, from its row's number and its 0-based column."""
        if self.separator is None:
            from openpyxl.utils import get_column_letter

            return f"cell {get_column_letter(column + 1)}{row}"
        return f"line {row}, column {column + 1}"


def trimmed(cell: Cell) -> Cell:
    """A cell without the spaces around it, or the guard that keeps it text in a spreadsheet."""
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.strip("\u200b\ufeff").strip())
        text = text.replace("\u00a0", " ")
    if text.startswith(("'=", "'+", "'-", "'@")):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text[2:].find('"') == len(text) - 3 else text


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name))


def cell_text(cell: Cell) -> str:
    """A cell as a name. The number 17.0 is the name `17`."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    return str(cell)
