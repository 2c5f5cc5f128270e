"""The raw cells of a coil table, from text or a workbook."""

import contextlib
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from cglseq._base.errors import InputError
from cglseq._base.notices import notice, quoted
from cglseq._files.cells import Cell, cell_text, fault_of, trimmed
from cglseq._files.files import MEGABYTE, FilePath
from cglseq._files.grid import CellRange, Grid, NothingHere, Row, column_letters
from cglseq._files.numbers import parse_number
from cglseq._files.spelling import column_key, is_total, matches
from cglseq._files.table_file import read_grid
from cglseq._sequencing.model.matrix import MAX_COILS
from cglseq._sequencing.model.tables.headings import needed_columns, resolve
from cglseq._sequencing.model.tables.rules import Rules

MAX_TABLE_BYTES = 50 * MEGABYTE
MAX_COLUMNS = 500
MAX_TITLE_ROWS = 50
IN_MEMORY = "table"
_USUAL_UNITS = ("mm", "cm", "m", "μm", "in", "°c", "°f", "k", "kg", "t", "g/m2", "m/min", "mpa")
_RULED_LINE = re.compile(r"[-=+: ]*")


@dataclass(frozen=True)
class RawTable:
    source: str
    columns: dict[str, list[Cell]]
    row_numbers: list[int]
    row_word: str = "row"
    separator: str | None = None
    letters: dict[str, str] = field(default_factory=dict)
    """Each heading's column in a worksheet."""
    stored: bool = False
    """A saved instance's table. Its costs were worked out from these very cells, so they stand."""
    units: dict[str, str] = field(default_factory=dict)
    """What a row of units below the header says of each heading."""

    @property
    def typed(self) -> bool:
        """Whether the source tells numbers from text itself."""
        return self.separator is None

    def with_unit(self, heading: str) -> str:
        """The heading as it would be if it named the unit that stands below it."""
        return f"{heading} ({self.units[heading]})" if self.units.get(heading) else heading

    def place(self, index: int, heading: str | None = None) -> str:
        column = "" if heading is None else f", column {quoted(heading)}"
        number = self.row_numbers[index]
        cell = f" (cell {self.letters[heading]}{number})" if heading in self.letters else ""
        return f"{self.row_word} {number}{column}{cell}"


def from_file(
    path: FilePath, rules: Rules, sheet: str | None, encoding: str | None, area: CellRange | None
) -> RawTable:
    categories = (name for rule in rules.categories for name in rule.values or rule.named)
    return read_grid(
        path,
        lambda grid: _from_grid(grid, rules),
        lambda grid: _fit(grid, rules),
        limit=MAX_TABLE_BYTES,
        sheet=sheet,
        area=area,
        encoding=encoding,
        expected={*needed_columns(rules), *categories},
    )


def _filled_rows(grid: Grid) -> Iterator[Row]:
    for number, cells in grid.rows():
        cells = list(map(trimmed, cells))
        if not all(isinstance(cell, str) and _RULED_LINE.fullmatch(cell) for cell in cells):
            yield Row(number, cells)


def _width(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _header(rows: list[Row], rules: Rules) -> tuple[int, int]:
    """How many of the needed columns the likeliest header names, and its index."""
    needed = needed_columns(rules)
    widest = max(map(_width, rows))
    scores = []
    for row in rows:
        headings = [cell for cell in row.cells[:MAX_COLUMNS] if isinstance(cell, str) and cell]
        named = sum(bool(matches(headings, *column)) for column in needed.items())
        scores.append((named, 2 * _width(row) > widest))
        if scores[-1] == (len(needed), True):
            break
    best = scores.index(max(scores))
    return scores[best][0], best


def _fit(grid: Grid, rules: Rules) -> tuple[int, bool]:
    """How well a separator suits the text. Of equals, the first in `SEPARATORS` is taken."""
    rows: list[Row] = []
    with contextlib.suppress(InputError):  # The rows above a broken quote still tell.
        rows.extend(itertools.islice(_filled_rows(grid), MAX_TITLE_ROWS))
    if not rows:
        return 0, False
    named, index = _header(rows, rules)
    width = len(rows[index].cells)
    regular = 2 * sum(len(row.cells) >= width for row in rows[index:]) > len(rows) - index
    return named, width > 1 and regular


def _from_grid(grid: Grid, rules: Rules) -> RawTable:
    rows = _filled_rows(grid)
    top = list(itertools.islice(rows, MAX_TITLE_ROWS))
    if not top:
        raise NothingHere("the table is empty")
    named, index = _header(top, rules)
    header = top[index]
    if len(header.cells) > MAX_COLUMNS:
        raise InputError(f"the table has more columns than the limit of {MAX_COLUMNS}")
    headings = [" ".join(cell_text(cell).split()) for cell in header.cells]
    for position, heading in enumerate(headings):
        # It may be the heading of a column with a role, which would go unnoticed.
        if named == len(needed_columns(rules)) and (fault := fault_of(heading)):
            raise InputError(f"{grid.place(header.number, position)}: {fault}")
    try:
        resolve([heading for heading in headings if heading], rules)
    except InputError as error:
        kind = InputError if 2 * named > len(needed_columns(rules)) else NothingHere
        raise kind(f"{grid.row_word} {header.number}: {error}") from None
    if grid.separator is None and grid.least_rows > MAX_COILS + 2 * MAX_TITLE_ROWS:
        raise InputError(f"{grid.least_rows:,} rows are more than the limit of {MAX_COILS:,} coils")
    body = _body(grid, header, itertools.chain(top[index + 1 :], rows))
    units: dict[str, str] = {}
    if len(body) > 1 and _holds_units(body[0], headings, rules):
        words = (cell_text(cell).strip("()[] -") for cell in body.pop(0).cells)
        units = dict(zip(headings, words, strict=False))
    if not body:
        raise NothingHere(f"there are no coils below the header in {grid.row_word} {header.number}")
    columns: dict[str, list[Cell]] = {}
    letters: dict[str, str] = {}
    _refuse_short_lines(grid, body)
    cells = itertools.zip_longest(*(row.cells for row in (header, *body)), fillvalue="")
    for position, (_, *column) in enumerate(cells):
        heading = headings[position] if position < len(headings) else ""
        if heading or any(cell != "" for cell in column):
            heading = unused_heading(heading or f"column {position + 1}", columns)
            columns[heading] = column
            if grid.separator is None:
                letters[heading] = column_letters(grid.file_column(position))
    numbers = [row.number for row in body]
    return RawTable(
        grid.source, columns, numbers, grid.row_word, grid.separator, letters, units=units
    )


def _holds_units(row: Row, headings: list[str], rules: Rules) -> bool:
    """Whether the row below the header gives the rules' units, such as `mm` or `[mm]`."""
    cell_of = dict(zip(headings, row.cells, strict=False))
    found = [
        (column_key(str(cell_of.get(heading, "")).strip("()[]")), column_key(rule.unit))
        for rule in rules.steps
        for heading in matches(headings, rule.column, rule.unit)
    ]
    fits = (word in ("", unit) or (not unit and word in _USUAL_UNITS) for word, unit in found)
    return any(word for word, _ in found) and all(fits)


def _refuse_short_lines(grid: Grid, body: list[Row]) -> None:
    """A line may lack its last blank cells. If it lacks a number, the others may have slipped."""
    shortest = min(body, key=lambda row: len(row.cells))
    for row in body if grid.separator is not None else ():
        lacking = (parse_number(str(cell)) for cell in row.cells[len(shortest.cells) :])
        if any(number and number.value not in (0, 1) for number in lacking):
            raise InputError(
                f"line {shortest.number} has {len(shortest.cells)} cells, but line {row.number} "
                f"has {len(row.cells)}; a value is missing"
            )


def unused_heading(heading: str, taken: Mapping[str, object]) -> str:
    numbered = (f"{heading} {count}" for count in itertools.count(2))
    return next(name for name in itertools.chain([heading], numbered) if name not in taken)


def _body(grid: Grid, header: Row, rows: Iterable[Row]) -> list[Row]:
    """The coils' rows: without comments, totals, and the header repeated on each page."""
    body: list[Row] = []
    width = max(position for position, cell in enumerate(header.cells, 1) if cell != "")
    for row in rows:
        filled = [cell for cell in row.cells if cell != ""]
        place, lead = f"{grid.row_word} {row.number}", cell_text(filled[0])
        if row.cells == header.cells or (lead.startswith("# ") and len(filled) < 3):
            continue
        if is_total(lead):
            notice(
                f"{grid.source}: {place} starts with {quoted(lead)}, so it is not read as a coil"
            )
            continue
        if grid.separator is not None:
            _check_width(row, width, place, grid.separator)
        elif len(row.cells) > MAX_COLUMNS:
            raise InputError(f"{place} has more columns than the limit of {MAX_COLUMNS}")
        if len(body) == MAX_COILS:
            raise InputError(f"{place}: more coils than the limit of {MAX_COILS:,}")
        body.append(row)
    return body


def _check_width(row: Row, width: int, place: str, separator: str) -> None:
    """Refuses a line whose cells may have slipped into the wrong columns."""
    spills = any(cell != "" for cell in row.cells[width:])
    if spills or (len(row.cells) < width and separator.startswith(" ")):
        hints = {",": "; a cell that holds a comma needs quotes", ";": "", "\t": "", "|": ""}
        hint = hints.get(separator, "; a table aligned with spaces cannot have blank cells")
        raise InputError(f"{place} has {len(row.cells)} cells, but the header has {width}{hint}")
    del row.cells[width:]
