"""What the formats have in common: a sheet's rows, its merged cells and its number formats."""

import datetime
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from cglseq._base.errors import InputError
from cglseq._files.cells import Cell, DateCell, trimmed
from cglseq._files.grid import CellRange, Row
from cglseq._files.numbers import parse_number

MAX_ROWS = 1_048_576
MAX_CELLS = 2_000_000
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)
_SECONDS_A_DAY = 86_400
Format = Callable[[int | float], Cell]


@dataclass(frozen=True)
class Content:
    rows: Iterator[Row]
    """Those that have a cell, in order."""
    least_rows: int = 0


@dataclass(frozen=True)
class Sheet:
    title: str
    visible: bool
    read: Callable[[], Content]


class CellBudget:
    """Refuses a sheet as soon as it passes a limit."""

    def __init__(self) -> None:
        self._room = MAX_CELLS

    def spend(self, cells: int, row: int = 0) -> None:
        self._room -= cells
        if row > MAX_ROWS:
            raise InputError(f"the sheet has more rows than the limit of {MAX_ROWS:,}")
        if self._room < 0:
            raise InputError(f"the sheet has more cells than the limit of {MAX_CELLS:,}")


def unmerged(rows: Iterable[Row], merged: Sequence[CellRange]) -> Iterator[Row]:
    """Gives each cell of a merged range the value that the sheet shows for it.

    A row or column with no cell of its own only makes its neighbour taller or wider, and stays
    empty. Text across columns is a title, and stays in the first.
    """
    by_number = {row.number: row.cells for row in rows}
    used = {n for cells in by_number.values() for n, cell in enumerate(cells) if cell != ""}
    budget = CellBudget()
    for top, left, bottom, right in merged:
        value = "" if left >= len(by_number.get(top, ())) else by_number[top][left]
        if value == "":
            continue
        is_title = isinstance(value, str) and parse_number(str(trimmed(value))) is None
        columns = [left] if is_title else [n for n in range(left, right + 1) if n in used]
        budget.spend((bottom - top + 1) + (right - left + 1))
        for cells in filter(None, map(by_number.get, range(top, bottom + 1))):
            budget.spend(max(len(columns), columns[-1] + 1 - len(cells)))
            cells.extend([""] * (columns[-1] + 1 - len(cells)))
            for column in columns:
                cells[column] = value
    return (Row(*item) for item in by_number.items())


def number_format(code: str, *, from_1904: bool) -> Format | None:
    """What a format code makes of a number: a date, a time or a padded id. None for a number."""
    if len(code) > 1 and not code.strip("0"):
        return lambda number: f"{int(number):0{len(code)}}" if number % 1 == 0 else number
    letters = _LITERAL.sub("", code).partition(";")[0].lower()
    if not re.search("[ymdhs]", letters):
        return None
    has_time = bool(re.search("[hs]", letters))
    has_date = bool(re.search("[yd]", letters)) or not has_time

    def moment(days: int | float) -> Cell:
        try:
            span = datetime.timedelta(seconds=round(days * _SECONDS_A_DAY, 3))
            if "[" in letters:
                return DateCell.of(span)
            if not has_date and 0 <= span.total_seconds() < _SECONDS_A_DAY:
                return DateCell.of((datetime.datetime.min + span).time())
            # Excel counts a 29 February 1900, which never was.
            zero = (1904, 1, 1) if from_1904 else (1899, 12, 30 if days >= 60 else 31)
            value = datetime.datetime(*zero) + span
        except (OverflowError, ValueError):
            return "#VALUE!"
        return DateCell.of(value if has_time or value.time() != datetime.time.min else value.date())

    return moment


def built_in_code(number: int) -> str:
    """A code of the same kind as a format that workbooks name only by its number."""
    if number == 22:
        return "yyyy-mm-dd hh:mm"
    if number == 46:
        return "[h]:mm:ss"
    if number in (18, 19, 20, 21, 32, 33, 45, 47):
        return "h:mm:ss"
    return "yyyy-mm-dd" if 14 <= number <= 17 or 27 <= number <= 36 or 50 <= number <= 58 else ""


def iso_moment(text: str) -> DateCell:
    """A date or a time that the file spells out."""
    text = text.removesuffix("Z")  # A sheet has no time zone, whatever its writer appends.
    if ":" not in text:
        return DateCell.of(datetime.date.fromisoformat(text))
    kind = datetime.time if text.lstrip("T")[2:3] == ":" else datetime.datetime
    return DateCell.of(kind.fromisoformat(text))
