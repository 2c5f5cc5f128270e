"""The worksheets of an xlsx workbook, as rows."""

import contextlib
import datetime
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, notice, quoted
from cglseq._files.files import MEGABYTE
from cglseq._files.grid import Cell, Grid, Row

MAX_UNPACKED_BYTES = 40 * MEGABYTE
# Texts and styles are parsed whole before the first row can be counted.
MAX_SHARED_BYTES = 5 * MEGABYTE
MAX_PARTS = 1_000
MAX_ROWS = 1_048_576
MAX_CELLS = 2_000_000
_OLD_FORMAT = b"\xd0\xcf\x11\xe0"
_UNSAVED_FORMULA = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
UNSAVED = "a formula with no saved value; open and save the workbook"
_Content = TypeVar("_Content")


class NothingHere(InputError):
    """A sheet is not of the kind that is looked for, as a cover page is not."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", _OLD_FORMAT))


def read_workbook(
    content: bytes,
    source: str,
    sheet: str | None,
    parse: Callable[[Grid], _Content],
    *,
    usual_sheet: str = "",
) -> _Content:
    """What `parse` makes of the named sheet, or else of the only one that it finds anything in."""
    with errors_in(source):
        book = _open(content)
        pages = _chosen_pages(book, usual_sheet if usual_sheet in book.sheetnames else sheet)
    found: dict[str, _Content] = {}
    faults: list[InputError] = []
    for page in pages:
        name = source if len(book.worksheets) == 1 else f"{source}, sheet {quoted(page.title)}"
        try:
            found[page.title] = parse(_grid(name, page))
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


def _sheet_hint(pages: list[Any]) -> str:
    return f"choose among {listing(page.title for page in pages)} with --sheet (sheet= in Python)"


def _chosen_pages(book: Any, sheet: str | None) -> list[Any]:
    pages = list(book.worksheets)
    if not pages:
        raise InputError("the workbook has no worksheet")
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"] or pages
    wanted = str(sheet).strip().casefold()
    named = [page for page in pages if page.title.strip().casefold() == wanted]
    if not named:
        raise InputError(f"there is no sheet {quoted(sheet)}; {_sheet_hint(pages)}")
    return named[:1]


def _open(content: bytes) -> Any:
    if content.startswith(_OLD_FORMAT):
        raise InputError("an old .xls workbook, or one with a password; save it as plain .xlsx")
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_archive(archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions, not values.
            return openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file.
        raise InputError(f"not a readable .xlsx workbook ({error!s:.100})") from None


def _check_archive(archive: zipfile.ZipFile) -> None:
    """Judges by the declared sizes; `zipfile` never unpacks more than those."""
    parts = archive.infolist()
    if len(parts) > MAX_PARTS:
        raise InputError(f"the workbook has more parts than the limit of {MAX_PARTS:,}")
    shared = [part for part in parts if part.filename.count("/") < 2]
    for what, group, limit in (
        ("the workbook unpacks", parts, MAX_UNPACKED_BYTES),
        ("the workbook's texts and styles unpack", shared, MAX_SHARED_BYTES),
    ):
        if (size := sum(part.file_size for part in group)) > limit:
            raise InputError(
                f"{what} to {size / MEGABYTE:,.1f} MB, more than the limit of "
                f"{limit // MEGABYTE} MB; save the sheet as CSV"
            )
    for part in parts:
        if part.filename.endswith((".xml", ".rels")):
            with archive.open(part) as file:
                if b"<!ENTITY" in file.read(part.file_size):
                    raise InputError(
                        "the workbook defines XML entities, which unpack without limit"
                    )


def _grid(name: str, page: Any) -> Grid:
    with _damage_reported(), page._get_source() as file:
        xml = file.read()
    # openpyxl shows these as blanks, which would pass for forbidden transitions.
    unsaved = (
        {match[1].decode() for match in _UNSAVED_FORMULA.finditer(xml)} if b"<f" in xml else set()
    )
    filled = sum(xml.count(end + b"</c></row>") for end in (b"</v>", b"</is>"))
    filled -= xml.count(b"<v></v></c></row>")

    def rows() -> Iterator[Row]:
        with _damage_reported():
            yield from _rows(page, unsaved)

    return Grid(name, rows, least_rows=filled)


@contextlib.contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the sheet is damaged ({error!s:.100})") from None


def _rows(page: Any, unsaved: set[str]) -> Iterator[Row]:
    page.reset_dimensions()  # Some programs declare a wrong size, which would cut rows off.
    room, last_filled = MAX_CELLS, 0
    for number, row in enumerate(page.iter_rows(), 1):
        room -= len(row)
        if number > MAX_ROWS:
            raise InputError(f"the sheet has more rows than the limit of {MAX_ROWS:,}")
        if room < 0:
            raise InputError(f"the sheet has more cells than the limit of {MAX_CELLS:,}")
        if not row:
            continue
        cells = [_cell(cell, unsaved) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            # An empty row may be a coil that nothing can follow. A long gap is only a gap.
            yield from (
                Row(empty, []) for empty in range(max(last_filled + 1, number - 99), number)
            )
            yield Row(number, cells)
            last_filled = number


def _cell(cell: Any, unsaved: set[str]) -> Cell:
    value = cell.value
    if value is None:
        return UNSAVED if unsaved and getattr(cell, "coordinate", None) in unsaved else ""
    if type(value) is int and cell.has_style and len(layout := cell.number_format) > 1:
        return f"{value:0{len(layout)}}" if not layout.strip("0") else value
    return plain_cell(value)


def plain_cell(value: object) -> Cell:
    """A value from a workbook or a DataFrame. Dates become ISO text."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else "" if math.isnan(value) else str(value)
    if isinstance(value, str | int):
        return value
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
