"""Numbers as people write them: decimal commas, grouped thousands, scientific notation."""

import math
import re
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted

_PLAIN = re.compile(r"[+-]?(?:\d+(?:([.,])\d+|(\.))?|([.,])\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])(?:\d{2,3}\1)*\d{3}(?:(?!\1)([.,])\d+)?", re.ASCII)
_LOOK_ALIKES = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '") | {
    0xFEE0 + code: code
    for code in b"0123456789.,+-"  # Full width, as East Asian keyboards type.
}
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_LONGEST = 400


class Number(NamedTuple):
    """A cell's value. `mark` is the decimal mark that its spelling implies, if any."""

    value: float
    mark: str | None = None
    if_grouped: float | None = None
    """Its value if the mark groups thousands instead, as it may in `1,250`."""


def parse_number(text: str) -> Number | None:
    """None if the text is not a finite number."""
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = text.translate(_LOOK_ALIKES)
    plain, grouped = _PLAIN.fullmatch(text), _GROUPED.fullmatch(text)
    if plain:
        mark = plain[1] or plain[2] or plain[3]
        other = float(text.replace(mark, "")) if grouped else None
        number = Number(float(text.replace(",", ".")), mark, other)
    elif grouped:
        digits = text.replace(grouped[1], "").replace(",", ".")
        number = Number(float(digits), grouped[2] or _OTHER_MARK.get(grouped[1]))
    else:
        return None
    return number if math.isfinite(number.value) else None


def check_decimal(decimal: object) -> None:
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")


class DecimalMark:
    """Settles cells like `1,250` from the option, or else from the file's other numbers."""

    def __init__(
        self, given: str | None, separator: str | None = None, *, has_option: bool = True
    ) -> None:
        self._given = given
        self._has_option = has_option
        self._seen: set[str] = set()
        # A locale with decimal commas does not put commas between cells.
        self._point_is_likely = separator == ","

    def observe(self, number: Number) -> None:
        if number.if_grouped is None:
            if number.mark:
                self._seen.add(number.mark)
            elif abs(number.value) >= 1000:
                self._point_is_likely = True  # Thousands are not grouped here.

    @property
    def known(self) -> str | None:
        return self._given or (next(iter(self._seen)) if len(self._seen) == 1 else None)

    def value(self, number: Number, text: str) -> float:
        """Raises if the number contradicts the option, or if nothing settles it."""
        if number.mark is None:
            return number.value
        if number.if_grouped is None:
            if self._given not in (None, number.mark):
                name = _MARK_NAMES[_OTHER_MARK[number.mark]]
                raise InputError(f"{quoted(text)} is not a number with a decimal {name}")
            return number.value
        mark = self.known
        if mark is None and not self._seen and number.mark == "." and self._point_is_likely:
            mark = "."
        if mark != number.mark and not self._has_option:
            raise InputError(
                f"{quoted(text)} is ambiguous: write it as {number.if_grouped:.0f} or {text}0"
            )
        if mark is None:
            raise InputError(
                f"{quoted(text)} is ambiguous: it may be {number.value:g} or "
                f"{number.if_grouped:g}; give the decimal mark with --decimal ',' or "
                "--decimal '.' (decimal= in Python)"
            )
        return number.value if mark == number.mark else number.if_grouped


def number_text(value: float) -> str:
    """A number for people: no binary noise and no needless decimals."""
    return f"{value:.0f}" if value == round(value, 0) and abs(value) < 1e15 else f"{value:.12g}"
