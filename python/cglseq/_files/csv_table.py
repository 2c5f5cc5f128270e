"""CSV files with named columns, as programs and spreadsheets save them."""

import csv
import io
import re
from collections.abc import Sequence

from cglseq._base.errors import InputError
from cglseq._files.csv_version import check_version_cell
from cglseq._files.files import FilePath
from cglseq._files.text import read_text

_MAX_ROWS = 250_000
_MAX_LINES_ABOVE_HEADER = 20
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_MAYBE_GROUPED_BY_POINT = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")


def read_table(path: FilePath, columns: Sequence[str], limit: int) -> list[tuple[int, list[str]]]:
    """The line number and the cells in `columns` of each row that is not blank."""
    text = read_text(path, limit=limit)
    if text.count("\n") > _MAX_ROWS:
        raise InputError(f"{path}: more than the limit of {_MAX_ROWS:,} lines")
    try:
        skipped, delimiter, header = _find_header(path, text, columns)
        places = [header.index(column) for column in columns]
        body = io.StringIO(text.split("\n", skipped)[-1] if text.count("\n") >= skipped else "")
        reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
        rows: list[tuple[int, list[str]]] = []
        for row in reader:
            cells, line = [cell.strip() for cell in row], skipped + reader.line_num
            if any(cells[len(header) :]):
                raise InputError(f"{path}: line {line}: more cells than the header has")
            if not rows:
                check_version_cell(header, cells, f"{path}: line {line}")
            if any(cells):
                rows.append((line, [cells[p] if p < len(cells) else "" for p in places]))
    except csv.Error as error:
        raise InputError(f"{path}: not valid CSV: {error}") from None
    if delimiter != ",":
        _refuse_grouping_points(path, rows, delimiter)
    return rows


def _refuse_grouping_points(
    path: FilePath, rows: list[tuple[int, list[str]]], delimiter: str
) -> None:
    """Where decimal commas are the custom, 1.050 may mean 1050."""
    numbers = [(line, cell) for line, cells in rows for cell in cells if _NUMBER.fullmatch(cell)]
    pointed = [(line, cell) for line, cell in numbers if "." in cell]
    doubtful = [entry for entry in pointed if _MAYBE_GROUPED_BY_POINT.fullmatch(entry[1])]
    has_commas = any("," in cell for _, cell in numbers)
    if doubtful and (has_commas or (delimiter == ";" and doubtful == pointed)):
        line, cell = doubtful[0]
        plain = f"{cell.replace('.', '')} or {cell}0"
        raise InputError(f"{path}: line {line}: {cell!r} is ambiguous: write it as {plain}")


def _find_header(path: FilePath, text: str, columns: Sequence[str]) -> tuple[int, str, list[str]]:
    lines = text.split("\n", _MAX_LINES_ABOVE_HEADER)[:_MAX_LINES_ABOVE_HEADER]
    for number, line in enumerate(lines, 1):
        for delimiter in ",;\t|":
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            header = [cell.strip().lower() for cell in cells]
            if all(header.count(column) == 1 for column in columns):
                while not header[-1]:
                    header.pop()
                return number, delimiter, header
    raise InputError(f"{path}: expected a header with the columns {', '.join(columns)}, once each")


def number_in(column: str, cell: str) -> float:
    """The number in a cell, with a decimal point or comma."""
    if not _NUMBER.fullmatch(cell):
        raise InputError(f"{column} must be a number, not {cell!r:.80}")
    if _MAYBE_THOUSANDS.fullmatch(cell):
        plain = f"{cell.replace(',', '')} or {cell.replace(',', '.')}"
        raise InputError(f"{column} is ambiguous: write {cell!r} as {plain}")
    return float(cell.replace(",", "."))
