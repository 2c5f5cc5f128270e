"""The units of the columns that durations are worked out from."""

import re
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._files.spelling import column_key


def _scale(*units: tuple[float, str]) -> dict[str, float]:
    return {column_key(word): size for size, words in units for word in words.split()}


_FOOT, _INCH, _POUND = 0.3048, 0.0254, 0.45359237
_DISTANCES = _scale(
    (1, "m metre metres meter meters"),
    (1e-6, "μm um"),
    (1e-3, "mm"),
    (1e-2, "cm"),
    (1e3, "km"),
    (_INCH, "in inch inches"),
    (_FOOT, "ft feet"),
)
# In minutes, metres and kilograms. A ton is left out, since there are three of them.
_SIZES = {
    "duration": _scale(
        (1, "min mins minute minutes minuten minutos mm:ss m:ss"),
        (1 / 60, "s sec secs second seconds sekunden secondes segundos"),
        (60, "h hr hrs hour hours std stunden heures horas hh:mm h:mm hh:mm:ss h:mm:ss"),
        (1440, "days"),
    ),
    "length": _DISTANCES,
    "width": _DISTANCES,
    "thickness": _DISTANCES,
    "weight": _scale(
        (1e3, "t to mt tonne tonnes tonnen toneladas"),
        (1, "kg"),
        (_POUND, "lb lbs"),
        (2000 * _POUND, "short_ton short_tons"),
    ),
    "speed": _scale(
        (1, "m/min mpm"),
        (60, "m/s"),
        (1 / 60, "m/h"),
        (1e3 / 60, "km/h"),
        (_FOOT, "ft/min fpm"),
    ),
    "density": _scale((1, "kg/m3"), (1e3, "t/m3 g/cm3 kg/dm3")),
}
_USUAL = {
    "duration": "min",
    "length": "m",
    "width": "mm",
    "thickness": "mm",
    "weight": "t",
    "speed": "m/min",
    "density": "kg/m3",
}
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


class Unit(NamedTuple):
    word: str
    size: float
    stated: bool


def bracketed(heading: str) -> str:
    """The unit of a heading such as `Weight (t)`, or nothing."""
    match = _IN_BRACKETS.search(heading)
    return match[1].strip() if match else ""


def is_unit(word: str) -> bool:
    return column_key(word) in ("tons", *(key for sizes in _SIZES.values() for key in sizes))


def unit_of(quantity: str, heading: str, given: str = "", usual: str = "") -> Unit:
    """The unit that the rules give, else the one that the heading names, else the usual one."""
    sizes = _SIZES[quantity]
    last_word = re.split(r"[\s_,]+", heading.strip())[-1]
    named = bracketed(heading) or (last_word if column_key(last_word) in sizes else "")
    word = given or named or usual or _USUAL[quantity]
    if (size := sizes.get(column_key(word))) is None:
        known = {size: word for word, size in reversed(sizes.items())}
        raise InputError(
            f"[clock]: {quoted(word)} is not a unit of {quantity}; give one of "
            f"{', '.join(reversed(known.values()))}, as {unit_example(quantity, heading)}"
        )
    if given and sizes.get(column_key(named), size) != size:
        raise InputError(f"[clock]: {quantity} is in {given}, but its column is {quoted(heading)}")
    return Unit(word, size, bool(given or named))


def unit_example(quantity: str, heading: str, unit: str = "") -> str:
    return f'{quantity} = {{ column = "{heading}", unit = "{unit or _USUAL[quantity]}" }}'
