"""Workbooks of Excel 2003 and before: `.xls`."""

import functools
import io
from collections.abc import Iterator
from typing import Any

import xlrd

from cglseq._base.errors import InputError
from cglseq._files.cells import UNCALCULATED, Cell, plain_cell
from cglseq._files.files import MEGABYTE
from cglseq._files.grid import CellRange, Row
from cglseq._files.sheets.archive import MAX_UNPACKED_BYTES
from cglseq._files.sheets.sheet import (
    CellBudget,
    Content,
    Format,
    Sheet,
    built_in_code,
    number_format,
    unmerged,
)

# How xlwt signs its files. It stores an empty text for a formula, and a blank for "".
_WRITTEN_BY_XLWT = b"\x5c\x00\x70\x00None"


def xls_sheets(content: bytes) -> list[Sheet]:
    if len(content) > MAX_UNPACKED_BYTES:
        raise InputError(f"larger than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB")
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    formats = []
    for style in book.xf_list:
        own = book.format_map.get(style.format_key)
        code = built_in_code(style.format_key) or (own and own.format_str) or ""
        formats.append(number_format(code, from_1904=bool(book.datemode)))
    uncalculated = _WRITTEN_BY_XLWT in content[:10_000]
    return [
        Sheet(
            page.name,
            page.visibility == 0,
            functools.partial(_content, page, formats, uncalculated),
        )
        for page in book.sheets()
    ]


def _content(page: Any, formats: list[Format | None], uncalculated: bool) -> Content:
    merged = [
        CellRange(top + 1, left, below, beyond - 1)
        for top, below, left, beyond in page.merged_cells
    ]
    rows = _rows(page, formats, uncalculated)
    return Content(unmerged(rows, merged) if merged else rows)


def _rows(page: Any, formats: list[Format | None], uncalculated: bool) -> Iterator[Row]:
    budget = CellBudget()
    for index in range(page.nrows):
        budget.spend(page.row_len(index))
        cells = [_value(cell, formats, uncalculated) for cell in page.row(index)]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(index + 1, cells)


def _value(cell: Any, formats: list[Format | None], uncalculated: bool) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        whole = cell.value.is_integer() and abs(cell.value) < 1e15
        number = int(cell.value) if whole else cell.value
        shown = formats[cell.xf_index]
        return shown(number) if shown else plain_cell(number)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_TEXT and uncalculated and not cell.value:
        return UNCALCULATED
    return str(cell.value)
