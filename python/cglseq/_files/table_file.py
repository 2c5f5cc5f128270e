"""The one way in for a table with a header, whether it is delimited text or a workbook."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._files.delimited import SEPARATORS, split_lines, text_grid
from cglseq._files.files import FilePath, read_bytes
from cglseq._files.grid import CellRange, Grid
from cglseq._files.text import ENCODING_REMEDY, decode
from cglseq._files.workbook import is_workbook, open_sheets, read_workbook

_Content = TypeVar("_Content")


def read_grid(
    path: FilePath,
    parse: Callable[[Grid], _Content],
    fit: Callable[[Grid], Any],
    *,
    limit: int,
    sheet: str | None = None,
    usual_sheet: str = "",
    area: CellRange | None = None,
    encoding: str | None = None,
    expected: Iterable[str] = (),
    has_options: bool = True,
) -> _Content:
    """What `parse` makes of the file. Text is split at the separator with the highest `fit`.

    Words that are `expected` help to tell a code page. Messages name the options for reading only
    if the caller `has_options`.
    """
    source, content = str(path), read_bytes(path, limit=limit)
    if is_workbook(content):
        return read_workbook(content, source, sheet, parse, usual_sheet=usual_sheet, area=area)
    if sheet is not None:
        raise InputError(f"{source}: a sheet was named, but this is not a workbook")
    remedy = ENCODING_REMEDY if has_options else "save it as UTF-8"
    text = decode(content, source, encoding, expected=expected, remedy=remedy)
    with errors_in(source):
        lines, declared = split_lines(text)
        marks = [declared] if declared else SEPARATORS
        return parse(max((text_grid(source, lines, mark).within(area) for mark in marks), key=fit))


def sheet_names(path: FilePath, limit: int) -> list[str]:
    """The titles of a workbook's sheets; none for text."""
    content = read_bytes(path, limit=limit)
    with errors_in(path):
        return [page.title for page in open_sheets(content)] if is_workbook(content) else []
