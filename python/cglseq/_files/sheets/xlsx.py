"""Office Open XML workbooks, transitional and strict: `.xlsx` and `.xlsm`."""

import functools
import posixpath
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from cglseq._base.errors import InputError
from cglseq._files.cells import UNCALCULATED, Cell, fault_of, plain_cell
from cglseq._files.grid import Row, column_index, parse_range
from cglseq._files.sheets.archive import Archive, elements
from cglseq._files.sheets.sheet import (
    CellBudget,
    Content,
    Format,
    Sheet,
    built_in_code,
    iso_moment,
    number_format,
    unmerged,
)

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_MERGED = re.compile(rb"""mergeCell\s[^<>]{0,200}?ref\s*=\s*["']([A-Z]+\d+:[A-Z]+\d+)["']""")
_TRUE = ("1", "true")
_column_of = functools.lru_cache(maxsize=16_384)(column_index)


class _Book:
    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        main = dict(_relations(archive, "").values()).get("officeDocument", "xl/workbook.xml")
        if main.endswith(".bin"):
            raise InputError("a binary .xlsb workbook; save it as .xlsx")
        root = fromstring(archive.xml(main))
        self._relations = _relations(archive, main)
        self._part_of = dict(self._relations.values())
        self._entries = root.findall("{*}sheets/{*}sheet")
        self._from_1904 = _is_set(root, "workbookPr", "date1904")
        # A program that cannot calculate asks the spreadsheet to, and stores 0 until then.
        self._awaits_calculation = _is_set(root, "calcPr", "fullCalcOnLoad")

    def sheets(self) -> Iterator[Sheet]:
        for entry in self._entries:
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            kind, part = self._relations[link]
            if kind == "worksheet":
                visible = entry.get("state", "visible") == "visible"
                title = _unescaped(entry.get("name", ""))
                yield Sheet(title, visible, functools.partial(self._content, part))

    def _shared(self, kind: str) -> Element:
        part = self._part_of.get(kind, f"xl/{kind}.xml")
        return fromstring(self._archive.xml(part)) if part in self._archive else Element("none")

    @functools.cached_property
    def _texts(self) -> list[str]:
        return [_text(item) for item in self._shared("sharedStrings").iterfind("{*}si")]

    @functools.cached_property
    def _formats(self) -> dict[str, Format]:
        """By the number of a cell's style, for the styles that change what a number means."""
        styles = self._shared("styles")
        codes = {
            item.get("numFmtId"): item.get("formatCode", "")
            for item in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        formats = {}
        for style, item in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
            number = item.get("numFmtId", "0")
            code = codes[number] if number in codes else built_in_code(int(number))
            if found := number_format(code, from_1904=self._from_1904):
                formats[str(style)] = found
        return formats

    def _content(self, part: str) -> Content:
        xml = self._archive.xml(part)
        merged = [area for ref in _MERGED.findall(xml) if (area := parse_range(ref.decode()))]
        filled = sum(xml.count(end + b"</c></row>") for end in (b"</v>", b"</is>"))
        rows = self._rows(xml)
        return Content(
            unmerged(rows, merged) if merged else rows, filled - xml.count(b"<v></v></c></row>")
        )

    def _rows(self, xml: bytes) -> Iterator[Row]:
        budget, number = CellBudget(), 0
        for row in elements(xml):
            if not row.tag.endswith("}row"):
                continue
            space = row.tag.removesuffix("row")
            last, number = number, int(row.get("r") or number + 1)
            budget.spend(len(row), number)
            if number <= last:
                raise ValueError(f"row {number} is out of order")
            cells: list[Cell] = []
            column = -1
            for cell in row.findall(f"{space}c"):
                name = cell.get("r")
                column = _column_of(name.rstrip("0123456789")) if name else column + 1
                if len(cell) and (value := self._value(cell, space)) != "":
                    if column < len(cells):
                        raise ValueError(f"cell {name} is out of order")
                    if column > len(cells):
                        budget.spend(column - len(cells))
                        cells += [""] * (column - len(cells))
                    cells.append(value)
            row.clear()
            if cells:
                yield Row(number, cells)

    def _value(self, cell: Element, space: str) -> Cell:
        kind, text = cell.get("t", "n"), cell.findtext(f"{space}v")
        if kind == "inlineStr" and (inline := cell.find(f"{space}is")) is not None:
            return _text(inline)
        if (not text or text.strip() in ("0", "")) and cell.find(f"{space}f") is not None:
            gave_text = kind == "str" and text is not None  # As ="" does.
            if not gave_text and (self._awaits_calculation or not (text and text.strip())):
                return UNCALCULATED
        if not text or text.isspace():
            return ""
        if kind == "n":
            number = int(text) if text.lstrip("-").isdigit() else float(text)
            shown = self._formats.get(cell.get("s", "0"))
            return shown(number) if shown else plain_cell(number)
        if kind == "s":
            return self._texts[int(text)]
        if kind == "b":
            return text.strip() in _TRUE
        if kind == "e":
            return text if fault_of(text) else "#VALUE!"
        return iso_moment(text) if kind == "d" else _unescaped(text)


def xlsx_sheets(archive: Archive) -> list[Sheet]:
    return list(_Book(archive).sheets())


def _relations(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one links to, by the link's id."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    return {
        link.get("Id", ""): (
            link.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in (fromstring(archive.xml(listing)) if listing in archive else ())
    }


def _is_set(root: Element, tag: str, key: str) -> bool:
    return any(item.get(key) in _TRUE for item in root.iterfind("{*}" + tag))


def _text(item: Element) -> str:
    """A plain or a formatted text, without the hints at its pronunciation."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return _unescaped(item[0].text or "")
    runs = (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))
    return _unescaped("".join(run.text or "" for run in runs))


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    # Only what XML cannot hold is escaped, and the underscore that would start an escape.
    return _ESCAPE.sub(
        lambda code: chr(n) if (n := int(code[1], 16)) < 32 or n == ord("_") else code[0], text
    )
