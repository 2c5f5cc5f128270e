"""The rows of a CSV file or a worksheet, by the names of their columns."""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, notice, quoted
from cglseq._files.cells import Cell, as_typed, cell_text, fault_of, trimmed
from cglseq._files.csv_version import VERSION_COLUMN, check_version_cell
from cglseq._files.files import FilePath
from cglseq._files.grid import MOST_TITLE_ROWS, Grid, NothingHere, Row
from cglseq._files.numbers import DecimalMark, check_decimal, parse_number
from cglseq._files.spelling import is_total, matches
from cglseq._files.table_file import read_grid
from cglseq._files.table_file import sheet_names as sheet_names

MAX_ROWS = 250_000
MAX_COLUMNS = 5_100
Column = str | tuple[str, ...]
"""A column's name, or its name and then the other headings that it may have."""


@dataclass(frozen=True)
class Table:
    """What the records of one file share."""

    grid: Grid
    header: list[str]
    positions: dict[str, int]
    """Of each column that was asked for and is there."""
    mark: DecimalMark

    @property
    def headings(self) -> dict[str, str]:
        """The file's own spelling of each column that was asked for and is there."""
        return {column: self.header[position] for column, position in self.positions.items()}

    @property
    def unused(self) -> list[str]:
        """The headings of the other columns."""
        known = ("", VERSION_COLUMN, *self.headings.values())
        return [heading for heading in self.header if heading not in known]


@dataclass(frozen=True, slots=True)
class Record:
    """One row. Errors name the column; the caller puts `place` before them."""

    table: Table
    row: Row

    @property
    def place(self) -> str:
        return f"{self.table.grid.source}: {self.table.grid.row_word} {self.row.number}"

    @property
    def extras(self) -> dict[str, Cell]:
        """The cells of the columns that were not asked for, by their headings."""
        unused = set(self.table.unused)
        pairs = zip(self.table.header, self.row.cells, strict=False)
        return {heading: cell for heading, cell in pairs if heading in unused}

    def has(self, column: str) -> bool:
        """Whether the column is there, and its cell not blank."""
        return self.cell(column) != ""

    def cell(self, column: str) -> Cell:
        """Blank for a column that is not there. A column that was not asked for goes by heading."""
        table = self.table
        position = table.positions.get(column)
        if position is None and column in table.header:
            position = table.header.index(column)
        if position is None or position >= len(self.row.cells):
            return ""
        if fault := fault_of(cell := self.row.cells[position]):
            raise InputError(f"{column} ({table.grid.place(self.row.number, position)}): {fault}")
        return cell

    def text(self, column: str) -> str:
        return cell_text(self.cell(column))

    def number(self, column: str) -> float:
        cell = self.cell(column)
        if isinstance(cell, str) and (number := parse_number(cell)):
            with errors_in(column):
                return as_typed(self.table.mark.value(number, cell))
        if isinstance(cell, str | bool) or abs(cell) > 1e308:
            raise InputError(f"{column} must be a number, not {quoted(cell)}")
        return as_typed(float(cell))

    def optional_number(self, column: str) -> float | None:
        return self.number(column) if self.has(column) else None


def read_table(
    path: FilePath,
    columns: Sequence[Column],
    limit: int,
    *,
    optional: Sequence[Column] = (),
    sheet: str | None = None,
    usual_sheet: str = "",
    decimal: str | None = None,
    encoding: str | None = None,
    has_options: bool = False,
) -> list[Record]:
    """The rows that are not blank, below the first header that has all the `columns`.

    `limit` is in bytes. `usual_sheet` is read if the workbook has it and no `sheet` is named.
    Messages name `--decimal` and `--encoding` only if the caller `has_options`.
    """
    check_decimal(decimal)
    needed, wanted = _by_name(columns), _by_name([*columns, *optional])

    def parse(grid: Grid) -> list[Record]:
        rows = _filled_rows(grid)
        top = list(itertools.islice(rows, MOST_TITLE_ROWS))
        found, index = _best_header(top, needed)
        header = _headings(top[index]) if top else []
        if found < len(needed):
            there = f"; the likeliest has {listing(filter(None, header))}" if found else ""
            raise NothingHere(f"expected a header with the columns {', '.join(needed)}{there}")
        # Only where semicolons part the cells is a decimal comma the custom.
        custom = "," if grid.separator not in (";", None) else grid.separator
        mark = DecimalMark(decimal, custom, has_option=has_options)
        with errors_in(f"{grid.row_word} {top[index].number}"):
            table = Table(grid, header, _positions(header, wanted), mark)
        return _records(table, itertools.chain(top[index + 1 :], rows))

    return read_grid(
        path,
        parse,
        functools.partial(_fit, needed=needed),
        limit=limit,
        sheet=sheet,
        usual_sheet=usual_sheet,
        encoding=encoding,
        has_options=has_options,
    )


def _by_name(columns: Sequence[Column]) -> dict[str, tuple[str, ...]]:
    names = ((column,) if isinstance(column, str) else column for column in columns)
    return {headings[0]: headings for headings in names}


def _filled_rows(grid: Grid) -> Iterator[Row]:
    for number, cells in grid.rows():
        if len(cells) > MAX_COLUMNS:
            raise InputError(
                f"{grid.row_word} {number}: more cells than the limit of {MAX_COLUMNS:,}"
            )
        cells = list(map(trimmed, cells))
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(number, cells)


def _headings(row: Row) -> list[str]:
    return [" ".join(cell_text(cell).split()) for cell in row.cells]


def _found(header: list[str], names: tuple[str, ...]) -> list[str]:
    return next(filter(None, (matches(header, name) for name in names)), [])


def _best_header(top: list[Row], needed: dict[str, tuple[str, ...]]) -> tuple[int, int]:
    """How many of the needed columns the likeliest header has, and its index."""
    best = 0, 0
    for index, header in enumerate(map(_headings, top)):
        found = sum(bool(_found(header, names)) for names in needed.values())
        if found == len(needed):
            return found, index
        if found > best[0]:
            best = found, index
    return best


def _fit(grid: Grid, needed: dict[str, tuple[str, ...]]) -> int:
    top: list[Row] = []
    with contextlib.suppress(InputError):  # The rows above a broken quote still tell.
        top.extend(itertools.islice(_filled_rows(grid), MOST_TITLE_ROWS))
    return _best_header(top, needed)[0]


def _positions(header: list[str], wanted: dict[str, tuple[str, ...]]) -> dict[str, int]:
    positions = {}
    for column, names in wanted.items():
        if len(found := _found(header, names)) > 1:
            raise InputError(f"more than one column may be {quoted(column)}: {listing(found)}")
        if found:
            positions[column] = header.index(found[0])
    return positions


def _records(table: Table, rows: Iterator[Row]) -> list[Record]:
    records: list[Record] = []
    grid, width = table.grid, len(table.header)
    for row in rows:
        place = f"{grid.row_word} {row.number}"
        if len(row.cells) > width and grid.separator is not None:
            raise InputError(f"{place}: more cells than the header has")
        if len(row.cells) < width and (grid.separator or "").isspace() and grid.separator != "\t":
            raise InputError(f"{place}: a table aligned with spaces cannot have blank cells")
        if len(records) == MAX_ROWS:
            raise InputError(f"more than the limit of {MAX_ROWS:,} {grid.row_word}s")
        if not records:
            check_version_cell(table.header, _headings(row), place)
        if row.cells[0] == table.header[0] and _headings(row) == table.header:
            continue  # Repeated on each page.
        filled = [cell_text(cell) for cell in row.cells if cell != ""]
        if is_total(filled[0]) and len(filled) < width:
            notice(f"{grid.source}: {place} starts with {quoted(filled[0])}, so it is left out")
            continue
        records.append(Record(table, row))
    asked = table.positions.values()
    for cell in {r.row.cells[n] for r in records for n in asked if n < len(r.row.cells)}:
        # A whole number may be an id, which says nothing of how thousands are written.
        if isinstance(cell, str) and (number := parse_number(cell)) and number.mark:
            table.mark.observe(number)
    return records
