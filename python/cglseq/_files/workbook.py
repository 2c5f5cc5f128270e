"""The worksheets of an xlsx, xls or ods workbook, as rows."""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from typing import TypeVar

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, notice, quoted
from cglseq._files.grid import CellRange, Grid, NothingHere, Row
from cglseq._files.sheets.archive import Archive
from cglseq._files.sheets.ods import ods_sheets
from cglseq._files.sheets.sheet import Sheet
from cglseq._files.sheets.xlsx import xlsx_sheets

_OLD_FORMAT = b"\xd0\xcf\x11\xe0"
# An empty row may be a coil that nothing can follow. A longer gap than this is only a gap.
_MOST_EMPTY_ROWS = 99
_Content = TypeVar("_Content")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _OLD_FORMAT))


def read_workbook(
    content: bytes,
    source: str,
    sheet: str | None,
    parse: Callable[[Grid], _Content],
    *,
    usual_sheet: str = "",
    area: CellRange | None = None,
) -> _Content:
    """What `parse` makes of the named sheet, or else of the only one that it finds anything in."""
    with errors_in(source):
        book = open_sheets(content)
        if sheet is None and usual_sheet and _named(book, usual_sheet):
            sheet = usual_sheet
        pages = _chosen_pages(book, sheet)
    found: dict[str, _Content] = {}
    faults: list[InputError] = []
    for page in pages:
        name = source if len(book) == 1 else f"{source}, sheet {quoted(page.title)}"
        try:
            found[page.title] = parse(_grid(name, page).within(area))
        except InputError as error:
            if not isinstance(error, NothingHere):
                hint = f"; {_sheet_hint(pages)}" if len(pages) > 1 else ""
                raise InputError(f"{name}: {error}{hint}") from None
            faults.append(InputError(f"{name}: {error}"))
        if len(found) > 1:
            raise InputError(f"{source}: more than one sheet fits; {_sheet_hint(pages)}")
    if not found:
        raise InputError(f"{faults[0]}; {_sheet_hint(pages)}") if len(pages) > 1 else faults[0]
    ((title, parsed),) = found.items()
    if title != pages[0].title:
        notice(f"{source}: read the sheet {quoted(title)}")
    return parsed


def _sheet_hint(pages: list[Sheet]) -> str:
    return f"choose among {listing(page.title for page in pages)} with --sheet (sheet= in Python)"


def _chosen_pages(pages: list[Sheet], sheet: str | None) -> list[Sheet]:
    if not pages:
        raise InputError("the workbook has no worksheet")
    if sheet is None:
        return [page for page in pages if page.visible] or pages
    if not (named := _named(pages, sheet)):
        raise InputError(f"there is no sheet {quoted(sheet)}; {_sheet_hint(pages)}")
    return named[:1]


def _named(pages: list[Sheet], title: str) -> list[Sheet]:
    wanted = str(title).strip().casefold()
    return [page for page in pages if page.title.strip().casefold() == wanted]


def open_sheets(content: bytes) -> list[Sheet]:
    if content.startswith(_OLD_FORMAT):
        from cglseq._files.sheets.xls import xls_sheets  # Spares other files the import of xlrd.

        with _damage_reported(
            "a damaged .xls, or a workbook with a password; save it as plain .xlsx"
        ):
            return xls_sheets(content)
    with _damage_reported("not a readable .xlsx or .ods workbook"):
        archive = Archive(content)
        if "content.xml" in archive:
            return ods_sheets(archive)
        if "_rels/.rels" not in archive and "xl/workbook.xml" not in archive:
            raise InputError("a zip archive, but not a workbook; unpack it first")
        return xlsx_sheets(archive)


@contextlib.contextmanager
def _damage_reported(what: str = "the sheet is damaged") -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # Zip, XML and xlrd fail in many ways, with no class in common.
        raise InputError(f"{what} ({error!s:.100})") from None


def _grid(name: str, page: Sheet) -> Grid:
    """The sheet is parsed once, and only as far as anyone has looked."""
    with _damage_reported():
        content = page.read()
    parsed: list[Row] = []
    failure: list[InputError] = []

    def parse_next() -> bool:
        if failure:
            raise failure[0]
        try:
            with _damage_reported():
                row = next(content.rows, None)
        except InputError as error:
            failure.append(error)  # Or a second look would take the damage for the end.
            raise
        if row is not None:
            first = max(parsed[-1].number + 1 if parsed else 1, row.number - _MOST_EMPTY_ROWS)
            parsed.extend([*(Row(empty, []) for empty in range(first, row.number)), row])
        return row is not None

    def rows() -> Iterator[Row]:
        for index in itertools.count():
            if index == len(parsed) and not parse_next():
                return
            yield parsed[index]

    return Grid(name, rows, least_rows=content.least_rows)
