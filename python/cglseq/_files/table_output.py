"""Tables as CSV or xlsx, in which users' text stays text."""

import datetime
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from cglseq._files.csv_output import csv_text, for_spreadsheets
from cglseq._files.files import FilePath, as_path, write_atomically

TABLE_EXTENSIONS = (".csv", ".xlsx")
Rows = Sequence[Sequence[object]]
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ISO_DATE = re.compile(r"(19|2\d)\d\d-\d\d-\d\d( \d\d:\d\d:\d\d)?", re.ASCII)
_WIDEST_COLUMN = 70


def write_tables(path: FilePath, tables: Mapping[str, Rows], *, text: Sequence[str] = ()) -> None:
    """A workbook has a sheet for each table, and a CSV file only the first. Each has a header.

    ISO dates become the workbook's dates, except in the columns that are headed by one of `text`.
    """
    if as_path(path).suffix.lower() == ".csv":
        write_atomically(path, for_spreadsheets(csv_text(next(iter(tables.values())))))
        return
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, rows in tables.items():
        _fill(book.create_sheet(title), rows, text)
    book.save(buffer := io.BytesIO())
    write_atomically(path, buffer.getvalue())


def _fill(sheet: Any, rows: Rows, text: Sequence[str]) -> None:
    from openpyxl.styles import Font

    for number, row in enumerate(rows, 1):
        for column, (heading, value) in enumerate(zip(rows[0], row, strict=True), 1):
            if not isinstance(value, str):
                sheet.cell(number, column, value)
            elif number > 1 and heading not in text and (date := _as_date(value)):
                sheet.cell(number, column, date)
            else:
                # openpyxl would store "=1+1" as a formula, and "#N/A" as an error.
                cell = sheet.cell(number, column, _NOT_IN_XML.sub("\ufffd", value))
                cell.data_type = "s"
                if value.startswith(("=", "+", "-", "@")):
                    cell.quotePrefix = True  # It then stays text when someone edits it, too.
    for cell, values in zip(sheet[1], zip(*rows, strict=True), strict=True):
        cell.font = Font(bold=True)
        width = max(len(str(value)) for value in values if value is not None) + 2
        sheet.column_dimensions[cell.column_letter].width = min(width, _WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    sheet.print_title_rows = "1:1"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _as_date(text: str) -> datetime.date | None:
    if not (match := _ISO_DATE.fullmatch(text)):
        return None
    try:
        return (datetime.datetime if match[2] else datetime.date).fromisoformat(text)
    except ValueError:
        return None
