"""Reading the sections of a rules file that span many coils."""

import math
from collections.abc import Mapping
from datetime import date, datetime, time

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, quoted
from cglseq._base.options import real_number, whole_number
from cglseq._base.values import flag
from cglseq._files.date_reader import DateReader
from cglseq._files.dates import date_order, iso_text, written_date
from cglseq._files.spelling import column_key
from cglseq._sequencing.model.tables.day_rules import (
    Amount,
    Before,
    ClockRule,
    Condition,
    DayRules,
    DummyRule,
    Limit,
    ProfileRule,
    SelectionRule,
    Stop,
    Wanted,
    Where,
)
from cglseq._sequencing.model.tables.sections import (
    MAX_NUMBER,
    Section,
    by_column,
    column_in,
    entries,
    number_in,
    require,
    section_of,
    text_in,
)

DAY_SECTIONS = ("clock", "run", "window", "before", "selection", "total", "profile", "dummy")
MAX_USES = 20
DATE_KEYS = ("release", "deadline", "due")
_DURATION_FROM = (("duration",), ("length", "speed"), ("weight", "width", "thickness", "speed"))
_MEASURES = ("duration", "length", "weight", "width", "thickness", "speed", "density")
_CLOCK_KEYS = (
    *("start", "zone", "date_format", "late_cost", "wait", "setup", "stops"),
    *DATE_KEYS,
    *_MEASURES,
)
_LIMIT_KEYS = ("name", "where", "least", "most", "of")


def parse_day(document: Section) -> DayRules | None:
    """None for rules that only concern neighbours."""
    if not any(key in document for key in DAY_SECTIONS):
        return None
    clock = _clock(document["clock"]) if "clock" in document else None
    order = clock.date_order if clock else None

    def listed(kind: str, *keys: str) -> list[tuple[str, Section]]:
        return list(entries(document.get(kind, []), f"[[{kind}]]", keys))

    return DayRules(
        clock,
        tuple(
            _limit(kind, *entry, order)
            for kind, more in (("run", ["each"]), ("window", []), ("total", []))
            for entry in listed(kind, *_LIMIT_KEYS, *more)
        ),
        tuple(_before(*one, order) for one in listed("before", "name", "first", "then", "same")),
        _selection(document["selection"], order) if "selection" in document else None,
        tuple(_profile(*item, order) for item in by_column(document, "profile").items()),
        tuple(_dummy(*entry, order) for entry in listed("dummy", "where", "cost", "uses")),
    )


def _amount(section: Section, place: str, key: str, *, with_unit: bool = False) -> Amount | None:
    """A number, a column's name, or a table with `column` and its `times` or `unit`."""
    if key not in section:
        return None
    if isinstance(section[key], str):
        return Amount(column_in(section, place, key))
    if not isinstance(section[key], Mapping):
        return Amount(None, number_in(section, place, 0.0, key))
    place = f"{place}, {key}"
    table = section_of(section[key], place, ("column", "times", *["unit"] * with_unit))
    require(table, place, "column")
    factor, unit = number_in(table, place, 1.0, "times"), text_in(table, place, "unit")
    return Amount(column_in(table, place, "column"), factor, unit or "")


def moment_text(value: object, place: str) -> str:
    """A date or a time of the rules as text, checked as far as that goes without a table."""
    if not isinstance(value, date | time | str):
        raise InputError(f"{place}: expected a date such as 2026-03-02T06:00:00, not {value!r:.60}")
    text = value if isinstance(value, str) else iso_text(value)
    with errors_in(place):
        if written_date(text) is None:
            raise InputError(f"{quoted(text)} is not a date")
    return text


def _clock(value: object) -> ClockRule:
    place = "[clock]"
    section = section_of(value, place, _CLOCK_KEYS)
    given = {key for key in _MEASURES if key in section}
    if given - ({"density"} if "weight" in given else set()) not in map(set, _DURATION_FROM):
        has = f", not {', '.join(key for key in _MEASURES if key in given)}" if given else ""
        raise InputError(
            f"{place}: give duration, or length and speed, or weight, width, thickness and "
            f"speed{has}"
        )
    if "late_cost" in section and "due" not in section:
        raise InputError(f"{place}: late_cost needs due, the column of due dates")
    layout = text_in(section, place, "date_format")
    with errors_in(place):
        order = None if layout is None else date_order(layout)
        wait = flag("wait", section.get("wait", False))
    changes: Section = {}
    if by_change := isinstance(section.get("setup"), Mapping):
        changes = section_of(section["setup"], f"{place}, setup", None)
    measures = {key: _amount(section, place, key, with_unit=True) for key in _MEASURES}
    stops = entries(section.get("stops", []), f"{place}, stop", ("from", "to", "minutes"))
    return ClockRule(
        start=moment_text(section["start"], f"{place}, start") if "start" in section else None,
        zone=text_in(section, place, "zone"),
        date_order=order,
        measures={key: amount for key, amount in measures.items() if amount},
        dates={key: name for key in DATE_KEYS if (name := column_in(section, place, key))},
        late_cost=_amount(section, place, "late_cost") or Amount(),
        wait=wait,
        setup=0.0 if by_change else number_in(section, place, 0.0, "setup"),
        setup_by_change={key: number_in(changes, f"{place}, setup", 0.0, key) for key in changes},
        stops=tuple(_stop(*entry) for entry in stops),
    )


def _stop(place: str, entry: Section) -> Stop:
    if "from" not in entry or ("to" in entry) == ("minutes" in entry):
        raise InputError(f"{place}: give from, and either to or minutes")
    start = moment_text(entry["from"], f"{place}, from")
    if "to" in entry:
        return Stop(start, moment_text(entry["to"], f"{place}, to"), None)
    return Stop(start, None, number_in(entry, place, 0.0, "minutes"))


def _bounds(section: Section, place: str) -> tuple[float | None, float | None]:
    with errors_in(place):
        least, most = (
            real_number(key, section[key], 0, MAX_NUMBER) if key in section else None
            for key in ("least", "most")
        )
    if least is None and most is None:
        raise InputError(f"{place}: give least, most or both")
    if least is not None and most is not None and least > most:
        raise InputError(f"{place}: least is {least:g}, which is above most, {most:g}")
    return least, most


def _limit(kind: str, place: str, entry: Section, order: str | None) -> Limit:
    if kind != "total" and "each" not in entry:
        require(entry, place, "where")
    of = _amount(entry, place, "of", with_unit=True)
    if of is not None and of.column is None:
        raise InputError(f"{place}: of must be a column's name, not {quoted(entry['of'])}")
    name, each = text_in(entry, place, "name"), column_in(entry, place, "each")
    where = _where(entry, place, "where", order)
    return Limit(kind, place, name, where, *_bounds(entry, place), of, each)


def _before(place: str, entry: Section, order: str | None) -> Before:
    require(entry, place, "first", "then")
    first, then = (_where(entry, place, key, order) for key in ("first", "then"))
    return Before(
        place, text_in(entry, place, "name"), first, then, column_in(entry, place, "same")
    )


def _selection(value: object, order: str | None) -> SelectionRule:
    place = "[selection]"
    section = section_of(value, place, ("skip_cost", "run_cost", "where"))
    if "run_cost" not in section or "where" in section:
        require(section, place, "skip_cost")
    costs = (_amount(section, place, key) for key in ("skip_cost", "run_cost"))
    return SelectionRule(_where(section, place, "where", order), *costs)


def _profile(column: str, value: object, order: str | None) -> ProfileRule:
    place = f"[profile.{column}]"
    if not isinstance(value, Mapping):
        raise InputError("write a profile as [profile.COLUMN], such as [profile.width]")
    section = section_of(value, place, ("name", "tolerance", "unit", "where"))
    return ProfileRule(
        place,
        text_in(section, place, "name"),
        column,
        number_in(section, place, 0.0, "tolerance"),
        text_in(section, place, "unit") or "",
        _where(section, place, "where", order),
    )


def _dummy(place: str, entry: Section, order: str | None) -> DummyRule:
    require(entry, place, "cost")
    with errors_in(place):
        uses = whole_number("uses", entry.get("uses", 1), 1, MAX_USES)
    cost = _amount(entry, place, "cost") or Amount()
    return DummyRule(place, _where(entry, place, "where", order), cost, uses)


def _where(section: Section, place: str, key: str, order: str | None) -> Where:
    if key not in section:
        return ()
    place = f"{place}, {key}"
    table = section_of(section[key], place, None)
    if not table or not all(map(column_key, table)):
        raise InputError(f'{place}: name a column and its value, as {{ grade = "DX54D" }}')
    return tuple(_condition(column, table[column], f"{place}, {column}", order) for column in table)


def _condition(column: str, value: object, place: str, order: str | None) -> Condition:
    if isinstance(value, date):
        value = {"least": value, "most": value}
    if not isinstance(value, Mapping):
        return Condition(column, _wanted(value, place))
    table = section_of(value, place, ("least", "most", "not"))
    if not table:
        raise InputError(f"{place}: give least, most or not")
    least, most = (
        _edge(key, table[key], place, order) if key in table else None for key in ("least", "most")
    )
    if least is not None and most is not None:
        if type(least) is not type(most):
            raise InputError(f"{place}: least and most must both be numbers or both be dates")
        if least > (f"{most}~" if isinstance(most, str) else most):  # type: ignore[operator]
            raise InputError(f"{place}: least is {least}, which is above most, {most}")
    excluded = _wanted(table["not"], place) if "not" in table else ()
    return Condition(column, (), excluded, least, most)


def _edge(key: str, value: object, place: str, order: str | None) -> float | str:
    with errors_in(place):
        if not isinstance(value, str | date):
            return real_number(key, value, -MAX_NUMBER, MAX_NUMBER)
        text = value if isinstance(value, str) else iso_text(value)
        try:
            written = written_date(text)
        except InputError:
            written = None
        if written is None or written.serial or written.zone:
            raise InputError(
                f"{key} must be a number without quotes, or a date without a zone, not "
                f"{quoted(text)}"
            )
        day = DateReader(order, None, "under [clock]").day(written, text)
    if written.time is None:
        return iso_text(day)
    return iso_text(datetime.combine(day, time()) + written.time)


def _wanted(value: object, place: str) -> tuple[Wanted, ...]:
    items = tuple(value) if isinstance(value, list | tuple) and value else (value,)
    wanted: list[Wanted] = []
    for item in items:
        if not (isinstance(item, str | int) or (isinstance(item, float) and math.isfinite(item))):
            raise InputError(
                f"{place}: expected a value, a list of values or {{ least = …, most = … }}, not "
                f"{quoted(item)}"
            )
        wanted.append(item.strip() if isinstance(item, str) else item)
    return tuple(wanted)
