"""What a cell holds: text, a number, a date, or a spreadsheet's sign that it has no value."""

import datetime
import math
import re
import struct
import unicodedata

from cglseq._base.notices import quoted

Cell = str | int | float | bool
"""A blank is the empty text."""
Moment = datetime.date | datetime.time | datetime.timedelta
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose workbook holds no value for it."""
# What a lookup that finds nothing shows, in the languages of Excel.
_NOT_AVAILABLE = re.compile(
    r"#([^\W\d]/[^\W\d]!?|nv|saknas!|puuttuu!|yok|hiányzik|nedostupný|není_k_dispozici)",
    re.IGNORECASE,
)
_ERROR_VALUE = re.compile(
    r"#[¡¿]?[^\W\d][\w/.' ]{1,30}[!?]"  # The shape of the others in every language.
    r"|#(getting_data|daten_abrufen|obteniendo_datos|chargement_donnees|error|fehler)"
    r"|#{4,}"  # A column too narrow for its number, saved as shown.
    r"|(err|fehler|erreur|errore?|fout) ?: ?5\d\d",  # LibreOffice.
    re.IGNORECASE,
)
# The joiners U+200C and U+200D are not among these: some scripts spell with them.
_UNPRINTED = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
_ESCAPED_SPACE = re.compile(r"_x000([9AD])_", re.IGNORECASE)
# A 32-bit float holds about 7 digits, and shows at least this many once it is widened.
_WIDENED_DIGITS = 12


class DateCell(str):
    """A date, a time or a duration. As text it is ISO, or `h:mm:ss`, and `value` is itself."""

    value: Moment

    @classmethod
    def of(cls, value: Moment) -> "DateCell":
        if isinstance(value, datetime.timedelta):
            hours, rest = divmod(abs(value), datetime.timedelta(hours=1))
            sign = "-" if value < datetime.timedelta(0) else ""
            cell = cls(f"{sign}{hours}{str(rest)[1:]}")
        else:
            cell = cls(value)
        cell.value = value
        return cell


def plain_cell(value: object) -> Cell:
    """A value of Python's as a cell."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else "" if math.isnan(value) else str(value)
    if isinstance(value, str | int):
        return value
    if isinstance(value, Moment):
        return DateCell.of(value)
    return "" if value is None else str(value)


def trimmed(cell: Cell) -> Cell:
    """A cell without the spaces around it, or the guard that keeps it text in a spreadsheet."""
    if not isinstance(cell, str) or type(cell) is DateCell:
        return cell
    if "_x000" in cell:  # A line end in a workbook, which pandas and openpyxl leave escaped.
        cell = _ESCAPED_SPACE.sub(lambda code: chr(int(code[1], 16)), cell)
    text = cell.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFC", _UNPRINTED.sub("", text).strip())
        text = text.replace("\u00a0", " ")
    if text.startswith(("'=", "'+", "'-", "'@")):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text[2:].find('"') == len(text) - 3 else text


def cell_text(cell: Cell) -> str:
    """A cell as a name. The number 17.0 is the name `17`."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    return str(cell)


def is_not_available(cell: object) -> bool:
    """Whether this is `#N/A`, in any language."""
    return isinstance(cell, str) and bool(_NOT_AVAILABLE.fullmatch(cell))


def fault_of(cell: object) -> str | None:
    """Why a trimmed cell has no value although it is not blank, as a sentence for an error."""
    if not isinstance(cell, str):
        return None
    if cell == UNCALCULATED:
        return (
            "the formula was never calculated, so it has no saved value; open the workbook in a "
            "spreadsheet, recalculate and save it"
        )
    if _ERROR_VALUE.fullmatch(cell) or is_not_available(cell):
        return f"the value is missing: {quoted(cell)} is a spreadsheet's error value"
    return None


def as_typed(value: float) -> float:
    """0.7 for 0.699999988079071, which is what 32 bits made of it. Other numbers stay."""
    if value.is_integer() or not 1e-30 < abs(value) < 1e30:
        return value
    (narrow,) = struct.unpack("f", bits := struct.pack("f", value))
    # A spreadsheet saves 15 digits.
    if (
        abs(narrow - value) > 1e-14 * abs(value)
        or float(f"{value:.{_WIDENED_DIGITS - 1}g}") == value
    ):
        return value
    shorter = (float(f"{value:.{digits}g}") for digits in (6, 7))
    return next((short for short in shorter if struct.pack("f", short) == bits), value)
