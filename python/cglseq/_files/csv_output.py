"""CSV for spreadsheets, in which users' text stays text."""

import csv
import io
from collections.abc import Iterable

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """The rows as CSV. A text that a spreadsheet would run as a formula gets a leading `'`."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_inert, row) for row in rows)
    return buffer.getvalue()


def for_spreadsheets(text: str) -> str:
    """With a byte-order mark where Excel needs one to see that the text is UTF-8."""
    return text if text.isascii() else f"\ufeff{text}"


def _inert(cell: object) -> object:
    if isinstance(cell, str) and (
        cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r"))
    ):
        return f"'{cell}"
    return cell
