"""The same rows as each kind of workbook, written by other people's libraries."""

import datetime
import zipfile

import xlsxwriter
import xlwt
from odf import opendocument, table, text

from support.saved_files import save_workbook

DAY = "yyyy-mm-dd"


def _filled(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell != "")


def _date_format(cell):
    formats = {datetime.date: DAY, datetime.datetime: f"{DAY} hh:mm", datetime.time: "hh:mm"}
    return formats.get(type(cell), "General")


def with_openpyxl(folder, rows, merged=()):
    """`merged` has (top, left, bottom, right), from 0. A text that starts with = is a formula."""

    def merge(sheet):
        for top, left, bottom, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)

    return save_workbook(folder, rows, merge)


def with_xlsxwriter(folder, rows, merged=()):
    with xlsxwriter.Workbook(path := folder / "written.xlsx") as book:
        sheet = book.add_worksheet()
        for area in merged:
            sheet.merge_range(*area, "")
        for r, c, cell in _filled(rows):
            sheet.write(r, c, cell, book.add_format({"num_format": _date_format(cell)}))
    return path


def as_strict(folder, rows, merged=()):
    strict = {
        b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
        b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
    }
    with (
        zipfile.ZipFile(with_xlsxwriter(folder, rows, merged)) as usual,
        zipfile.ZipFile(path := folder / "strict.xlsx", "w") as archive,
    ):
        for name in usual.namelist():
            content = usual.read(name)
            for old, new in strict.items():
                content = content.replace(old, new)
            archive.writestr(name, content)
    return path


def as_xls(folder, rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1", cell_overwrite_ok=True)
    for top, left, bottom, right in merged:
        sheet.merge(top, bottom, left, right)
    for r, c, cell in _filled(rows):
        if cell in ("#N/A", "#REF!", "#DIV/0!"):
            sheet.row(r).set_cell_error(c, "#N/A!" if cell == "#N/A" else cell)
        else:
            value = xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell
            sheet.write(r, c, value, xlwt.easyxf(num_format_str=_date_format(cell)))
    book.save(path := folder / "old.xls")
    return path


def as_ods(folder, rows, merged=()):
    spans = {
        (top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in merged
    }
    sheet = table.Table(name="Sheet1")
    for r, cells in enumerate(rows):
        sheet.addElement(row := table.TableRow())
        for c, cell in enumerate(cells):
            down, across = spans.get((r, c), (1, 1))
            made = table.TableCell(
                numberrowsspanned=down, numbercolumnsspanned=across, **_ods_value(cell)
            )
            if cell != "" and not str(cell).startswith("="):
                made.addElement(text.P(text=str(cell)))
            row.addElement(made)
        # LibreOffice pads each row, and the sheet, to the largest size.
        row.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    sheet.addElement(row := table.TableRow(numberrowsrepeated=1_000_000))
    row.addElement(table.TableCell(numbercolumnsrepeated=16_384))
    document = opendocument.OpenDocumentSpreadsheet()
    document.spreadsheet.addElement(sheet)
    document.save(path := folder / "open.ods")
    return path


def _ods_value(cell):
    if isinstance(cell, str):
        return (
            {"formula": f"of:{cell}"}
            if cell[:1] == "="
            else {"valuetype": "string"}
            if cell
            else {}
        )
    if isinstance(cell, datetime.date):
        return {"valuetype": "date", "datevalue": cell.isoformat()}
    if isinstance(cell, datetime.time):
        return {"valuetype": "time", "timevalue": cell.strftime("PT%HH%MM%SS")}
    return {"valuetype": "float", "value": repr(cell)}


WRITERS = (with_openpyxl, with_xlsxwriter, as_strict, as_xls, as_ods)
