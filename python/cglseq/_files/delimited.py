"""Text with separated or aligned cells, as rows."""

import csv
import itertools
import re
from collections.abc import Iterator
from typing import cast

from cglseq._base.errors import InputError
from cglseq._files.cells import Cell
from cglseq._files.grid import Grid, Row
from cglseq._files.numbers import parse_number

SPACES = " "
WIDE_SPACES = "  "
"""Two or more spaces between cells, which may themselves hold single ones."""
SEPARATORS = (";", "\t", "|", ",", WIDE_SPACES, SPACES)
MAX_LINES = 2_000_000
MAX_LINE_LENGTH = 1_000_000
_DECLARED = re.compile(r'"?sep=([;,|\t])"?[;, ]*', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table|mime-version:)", re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_WIDE_GAP = re.compile(r"[ \t]{2,}|\t")
_SAMPLED_LINES = 25
_SAMPLED_CHARACTERS = 400


def split_lines(text: str) -> tuple[list[str], str | None]:
    """The lines, and the separator if the first declares one as Excel understands it."""
    if _MARKUP.match(text):  # As some systems export under the name .xls.
        raise InputError("a web page or XML; open it in a spreadsheet and save it as .xlsx")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"more lines than the limit of {MAX_LINES:,}")
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > MAX_LINE_LENGTH)
        raise InputError(
            f"line {number} is longer than the limit of {MAX_LINE_LENGTH:,} characters"
        )
    if declared := _DECLARED.fullmatch(lines[0]):
        lines[0] = ""
        return lines, declared[1]
    return lines, None


def matrix_separator(lines: list[str]) -> str:
    """What stands between the cells of a file that is mostly numbers."""
    filled = (line for line in reversed(lines) if line.strip() and not line.startswith("#"))
    sample = [
        _QUOTED.sub("0", line.strip(" ")[:_SAMPLED_CHARACTERS])
        for line in itertools.islice(filled, _SAMPLED_LINES)
    ]
    present = [mark for mark in ";\t|," if 2 * sum(mark in line for line in sample) >= len(sample)]
    if not present:
        return SPACES
    if present[0] != ",":
        return present[0]
    # `1,5 2,5` is two numbers, and `1, 5, 2` three.
    spaced = [line.split() for line in sample]
    if 2 * sum(len(cells) > 1 for cells in spaced) <= len(sample):
        return ","
    by_comma = _numeric_share([line.split(",") for line in sample])
    return SPACES if _numeric_share(spaced) >= by_comma else ","


def _numeric_share(rows: list[list[str]]) -> float:
    cells = [cell.strip() for row in rows for cell in row[1:] if cell.strip()]
    return sum(parse_number(cell) is not None for cell in cells) / max(len(cells), 1)


def text_grid(source: str, lines: list[str], separator: str) -> Grid:
    """Lines with nothing on them, not even a separator, are left out."""

    def rows() -> Iterator[Row]:
        numbered = enumerate(lines, 1)
        for number, line in numbered:
            if not line or (line.isspace() and (separator != "\t" or "\t" not in line)):
                continue
            if separator == WIDE_SPACES:
                cells = [cell.strip('"') for cell in _WIDE_GAP.split(line.strip())]
            elif separator == SPACES:
                plain = line.isascii() and '"' not in line
                cells = line.split() if plain else [a or b for a, b in _WORD.findall(line)]
            elif '"' in line:
                rest = (text for _, text in numbered)
                cells = _quoted_cells(itertools.chain([line], rest), separator, number)
            else:
                cells = line.split(separator)
            yield Row(number, cast(list[Cell], cells))

    # A line that ends in a digit is neither empty nor, as a rule, a part of a quoted cell.
    filled = sum(line[-8:].rstrip(";,| \t")[-1:].isdigit() for line in lines)
    return Grid(source, rows, separator, filled)


def _quoted_cells(lines: Iterator[str], separator: str, number: int) -> list[str]:
    """One record, which takes further lines from `lines` while a quote is open."""
    padding = re.compile(f'(?<=") +(?={re.escape(separator)}|$)')
    records = (padding.sub("", line) + "\n" for line in lines)
    try:
        # Strict, or a quote left open would swallow the rows below it without a word.
        return next(csv.reader(records, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise InputError(f"line {number}: a quoted cell is not closed properly ({error})") from None
