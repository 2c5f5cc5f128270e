"""How long each coil takes: from a column, its length and speed, or its weight and section."""

import re
import statistics
from dataclasses import replace

from cglseq._base.errors import InputError
from cglseq._base.notices import notice, quoted
from cglseq._files.cells import Cell
from cglseq._files.numbers import parse_number
from cglseq._sequencing.formats.day.book import Book
from cglseq._sequencing.formats.day.units import Unit, is_unit, unit_example, unit_of
from cglseq._sequencing.model.tables.day_rules import Amount, ClockRule
from cglseq._sequencing.model.tables.sources import RawTable

_STEEL_DENSITY = 7850.0
# A wrong unit is out by 1,000, which takes any real coil beyond these lengths in metres.
_STRIP_LENGTHS = (20, 100_000)
# Real coils take between these minutes. Outside them, a column is likely in days or seconds.
_USUAL_MINUTES = (0.2, 600)
_AS_TIME = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_WITH_UNIT = re.compile(r"([\d.,]+) ?([a-z]+)\.?", re.IGNORECASE)


def with_plain_durations(raw: RawTable, heading: str, amount: Amount) -> RawTable:
    """With cells such as 0:25 and 25 min as numbers in the column's own unit."""
    unit = unit_of("duration", raw.with_unit(heading), amount.unit)
    cells = []
    for index, cell in enumerate(raw.columns[heading]):
        try:
            minutes = _spelt_minutes(cell, heading, unit)
        except InputError as error:
            raise InputError(f"{raw.place(index, heading)}: {error}") from None
        cells.append(cell if minutes is None else minutes / unit.size)
    return replace(raw, columns=raw.columns | {heading: cells})


def _spelt_minutes(cell: Cell, heading: str, unit: Unit) -> float | None:
    if match := _AS_TIME.fullmatch(str(cell)):
        days, first, second, third = (float(part or 0) for part in match.groups())
        if match[4] is None and unit.word.endswith("m:ss") and "h" not in unit.word:
            return first + second / 60
        if match[4] is None and unit.stated and unit.size < 60:
            raise InputError(
                f"{quoted(cell)} may be hours and minutes, or minutes and seconds; say which "
                f'under [clock], as {unit_example("duration", heading, "h:mm")} or "m:ss"'
            )
        return 1440 * days + 60 * first + second + third / 60
    match = _WITH_UNIT.fullmatch(str(cell))
    number = parse_number(match[1]) if match and is_unit(match[2]) else None
    if match is None or number is None or number.if_grouped is not None:
        return None
    return number.value * unit_of("duration", "", match[2]).size


def minutes_of(book: Book, clock: ClockRule) -> list[float]:
    """Each coil's duration."""
    values = {key: _measure(book, key, amount) for key, amount in clock.measures.items()}
    if "duration" in values:
        _doubt_unit(book, clock.measures["duration"], values["duration"])
        return values["duration"]
    if (lengths := values.get("length")) is None:
        density = values.get("density") or [_STEEL_DENSITY] * book.table.size
        sections = zip(values["weight"], values["width"], values["thickness"], density, strict=True)
        lengths = [mass / (wide * thick * dense) for mass, wide, thick, dense in sections]
        if not _STRIP_LENGTHS[0] <= (usual := statistics.median(lengths)) <= _STRIP_LENGTHS[1]:
            example = unit_example("weight", clock.measures["weight"].column or "weight", "kg")
            raise InputError(
                f"[clock]: weight, width and thickness make the usual coil {usual:,.6g} m long; "
                f"they are read as t, mm and mm unless a unit is given, as {example}"
            )
    return [length / speed for length, speed in zip(lengths, values["speed"], strict=True)]


def unit_in(book: Book, quantity: str, amount: Amount) -> Unit:
    heading = book.heading(amount.column) if amount.column else ""
    steps = book.table.rules.steps
    stepped = (rule.unit for rule in steps if book.heading(rule.column) == heading)
    usual = next((unit for unit in stepped if is_unit(unit)), "")
    return unit_of(quantity, book.raw.with_unit(heading), amount.unit, usual)


def _measure(book: Book, quantity: str, amount: Amount) -> list[float]:
    values = book.filled(amount, book.coils)
    if quantity not in ("duration", "length", "weight") and 0 in values:
        if amount.column is None or not amount.factor:
            raise InputError(f"[clock]: {quantity} must be above 0")
        raise book.fault(values.index(0), amount.column, f"the {quantity} must be above 0")
    size = unit_in(book, quantity, amount).size
    return [value * size for value in values]


def _doubt_unit(book: Book, amount: Amount, minutes: list[float]) -> None:
    if amount.column is None or amount.factor != 1 or unit_in(book, "duration", amount).stated:
        return
    if not _USUAL_MINUTES[0] <= (usual := statistics.median(minutes)) <= _USUAL_MINUTES[1]:
        example = unit_example("duration", amount.column, "s" if usual > 1 else "days")
        notice(
            f"{book.raw.source}: the usual coil is read as taking {usual:.6g} minutes; another "
            f"unit is given under [clock], as {example}"
        )
