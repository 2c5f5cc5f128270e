"""The raw cells of a coil table, from text, a workbook, a DataFrame or a dict of columns."""

import contextlib
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, notice, quoted
from cglseq._files.delimited import SEPARATORS, split_lines, text_grid
from cglseq._files.files import MEGABYTE, FilePath, read_bytes
from cglseq._files.grid import Cell, Grid, Row, cell_text, is_total, trimmed
from cglseq._files.numbers import parse_number
from cglseq._files.text import ENCODING_REMEDY, decode
from cglseq._files.workbook import NothingHere, is_workbook, plain_cell, read_workbook
from cglseq._sequencing.model.matrix import MAX_COILS, check_size
from cglseq._sequencing.model.tables.headings import matches, needed_columns, resolve
from cglseq._sequencing.model.tables.rules import Rules, column_key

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

    @property
    def typed(self) -> bool:
        """Whether the source tells numbers from text itself."""
        return self.separator is None

    def place(self, index: int, heading: str | None = None) -> str:
        column = "" if heading is None else f", column {quoted(heading)}"
        return f"{self.row_word} {self.row_numbers[index]}{column}"


def from_file(path: FilePath, rules: Rules, sheet: str | None, encoding: str | None) -> RawTable:
    source, content = str(path), read_bytes(path, limit=MAX_TABLE_BYTES)
    if is_workbook(content):
        return read_workbook(content, source, sheet, lambda grid: _from_grid(grid, rules))
    if sheet is not None:
        raise InputError(f"{source}: a sheet was named, but this is not a workbook")
    categories = (key for rule in rules.categories for pair in rule.pairs for key in pair)
    expected = {*needed_columns(rules), *categories}
    text = decode(content, source, encoding, expected=expected, remedy=ENCODING_REMEDY)
    with errors_in(source):
        lines, declared = split_lines(text)
        grids = [
            text_grid(source, lines, mark) for mark in ([declared] if declared else SEPARATORS)
        ]
        return _from_grid(max(grids, key=lambda grid: _fit(grid, rules)), rules)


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
    try:
        resolve([heading for heading in headings if heading], rules)
    except InputError as error:
        kind = InputError if 2 * named > len(needed_columns(rules)) else NothingHere
        raise kind(f"{grid.row_word} {header.number}: {error}") from None
    if grid.separator is None and grid.least_rows > MAX_COILS + 2 * MAX_TITLE_ROWS:
        raise InputError(f"{grid.least_rows:,} rows are more than the limit of {MAX_COILS:,} coils")
    body = _body(grid, header, itertools.chain(top[index + 1 :], rows))
    if len(body) > 1 and _holds_units(body[0], headings, rules):
        del body[0]
    if not body:
        raise NothingHere(f"there are no coils below the header in {grid.row_word} {header.number}")
    columns: dict[str, list[Cell]] = {}
    _refuse_short_lines(grid, body)
    cells = itertools.zip_longest(*(row.cells for row in (header, *body)), fillvalue="")
    for position, (_, *column) in enumerate(cells):
        heading = headings[position] if position < len(headings) else ""
        if heading or any(cell != "" for cell in column):
            columns[_unused(heading or f"column {position + 1}", columns)] = column
    numbers = [row.number for row in body]
    return RawTable(grid.source, columns, numbers, grid.row_word, grid.separator)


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


def _unused(heading: str, taken: Mapping[str, object]) -> str:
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


def from_frame(frame: Any) -> RawTable:
    """A DataFrame's columns. A named index, or one of texts, is the first of them."""
    check_size(len(frame))
    index = frame.index
    if any(name is not None for name in index.names):
        frame = frame.reset_index(drop=all(name in frame.columns for name in index.names))
    elif index.inferred_type == "string" and not matches(list(map(str, frame.columns)), "coil"):
        frame = frame.rename_axis("id" if "id" not in frame.columns else "index").reset_index()
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"more than one column is named {quoted(repeated)}")
    return from_columns(
        {
            heading: [
                None if blank else cell
                for cell, blank in zip(_cells(column), column.isna(), strict=True)
            ]
            for heading, column in frame.items()
        }
    )


def _cells(column: Any) -> Any:
    return column.to_numpy() if column.dtype == np.float32 else column.tolist()


def from_columns(columns: Mapping[Any, Any]) -> RawTable:
    """A dict of columns. Messages number its rows from 0, as Python does."""
    cells: dict[str, list[Cell]] = {}
    for heading, column in columns.items():
        if isinstance(column, str | bytes | Mapping) or not (
            isinstance(column, Iterable) and isinstance(column, Sized)
        ):
            raise InputError(f"column {quoted(heading)}: expected a list, not {quoted(column)}")
        check_size(len(column))
        cells[_unused(str(heading), cells)] = [trimmed(_python_cell(cell)) for cell in column]
    sizes = {len(column): heading for heading, column in cells.items()}
    if len(sizes) > 1:
        lengths = ", ".join(f"{quoted(heading)} has {size}" for size, heading in sizes.items())
        raise InputError(f"the columns differ in length: {lengths}")
    if not any(sizes):
        raise InputError("the table is empty")
    return RawTable(IN_MEMORY, cells, list(range(max(sizes))))


def _python_cell(value: object) -> Cell:
    if isinstance(value, np.floating):
        value = float(str(value))  # A float32 of 0.8 is 0.8, not 0.800000011920929.
    elif isinstance(value, np.integer | np.bool_ | np.str_):
        value = value.item()
    return plain_cell(value)
