"""OpenDocument spreadsheets: `.ods`."""

import datetime
import functools
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from cglseq._files.cells import UNCALCULATED, Cell, DateCell, fault_of, plain_cell
from cglseq._files.grid import CellRange, Row
from cglseq._files.sheets.archive import Archive, elements
from cglseq._files.sheets.sheet import CellBudget, Content, Sheet, iso_moment, unmerged

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_PADDED = re.compile(r"0\d+")


def ods_sheets(archive: Archive) -> list[Sheet]:
    """All sheets are in one part, so they are read at once and share the limit on cells."""
    sheets: list[Sheet] = []
    hidden_styles: set[str | None] = set()
    rows: list[Row] = []
    merged: list[CellRange] = []
    budget, number = CellBudget(), 1
    for element in elements(archive.xml("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            repeats = _count(element, "number-rows-repeated")
            if cells := _cells(element, number, merged, budget):
                budget.spend(len(cells) * (repeats - 1), number + repeats - 1)
                rows += (Row(number + n, cells.copy()) for n in range(repeats))
            number += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            visible = element.get(f"{_TABLE}style-name", "") not in hidden_styles
            content = functools.partial(_content, rows, merged)
            sheets.append(Sheet(element.get(f"{_TABLE}name", ""), visible, content))
            rows, merged, number = [], [], 1
        elif element.tag == f"{_STYLE}style" and any(
            part.get(f"{_TABLE}display") == "false" for part in element
        ):
            hidden_styles.add(element.get(f"{_STYLE}name"))
    return sheets


def _content(rows: list[Row], merged: list[CellRange]) -> Content:
    return Content(unmerged(rows, merged) if merged else iter(rows), len(rows))


def _count(element: Element, key: str) -> int:
    return max(int(element.get(_TABLE + key, 1)), 1)


def _cells(row: Element, number: int, merged: list[CellRange], budget: CellBudget) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for cell in row:
        repeats = _count(cell, "number-columns-repeated")
        # A covered cell keeps what it held before the merge, which nobody sees any more.
        if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) != "":
            budget.spend(column - len(cells) + repeats)
            cells += [""] * (column - len(cells)) + [value] * repeats
            down, across = (_count(cell, f"number-{way}-spanned") for way in ("rows", "columns"))
            if down * across > 1:
                merged.append(CellRange(number, column, number + down - 1, column + across - 1))
        column += repeats
    return cells


def _value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    lines = cell.findall(f"{_TEXT}p")
    shown = "\n".join("".join(_pieces(line)) for line in lines)
    if cell.get(f"{_CALC}value-type") == "error" or fault_of(shown):
        return shown if fault_of(shown) else "#VALUE!"
    if kind in ("float", "percentage", "currency"):
        text = cell.get(f"{_OFFICE}value")
        if not text:
            return UNCALCULATED if f"{_TABLE}formula" in cell.attrib else shown
        if _PADDED.fullmatch(shown) and float(shown) == float(text):
            return shown
        return int(text) if text.lstrip("-").isdigit() else plain_cell(float(text))
    if kind == "date":
        return iso_moment(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "time":
        return _duration(cell.attrib[f"{_OFFICE}time-value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").lower() == "true"
    if kind is None and not lines and f"{_TABLE}formula" in cell.attrib:
        return UNCALCULATED
    return cell.get(f"{_OFFICE}string-value") or shown


def _pieces(element: Element) -> Iterator[str]:
    yield element.text or ""
    for child in element:
        if child.tag == f"{_TEXT}s":
            yield " " * min(int(child.get(f"{_TEXT}c", 1)), 100)
        elif child.tag in (f"{_TEXT}tab", f"{_TEXT}line-break"):
            yield "\t" if child.tag.endswith("tab") else "\n"
        elif child.tag != f"{_OFFICE}annotation":
            yield from _pieces(child)
        yield child.tail or ""


def _duration(text: str) -> DateCell:
    match = _DURATION.fullmatch(text)
    if match is None:
        raise ValueError(f"{text!r} is no duration")
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups()[1:])
    span = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    return DateCell.of(-span if match[1] else span)
