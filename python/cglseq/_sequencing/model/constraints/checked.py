"""From constraints as a user gives them to the checked copies that an instance keeps.

In a checked copy, coils are indices and a per-coil value is a tuple with an entry for each coil.
"""

import graphlib
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, quoted
from cglseq._base.values import refuse_too_many
from cglseq._sequencing.model.constraints.base import Constraint, filled
from cglseq._sequencing.model.constraints.clock import Clock
from cglseq._sequencing.model.constraints.kinds import (
    Precedence,
    Profile,
    RunLimit,
    Selection,
    Total,
    Window,
)
from cglseq._sequencing.model.constraints.values import (
    MAX_NUMBER,
    Coils,
    Values,
    is_listed,
    items,
    number,
    two,
)
from cglseq._sequencing.model.matrix import Matrix, normalise

MAX_CONSTRAINTS = 1_000
MAX_PAIRS = 1_000_000
MAX_STOPS = 1_000
_Check = Callable[[Any, Coils], Any]


def checked(constraints: Iterable[Constraint] | None, coils: Coils) -> tuple[Constraint, ...]:
    """The checked copies, in the same order."""
    with errors_in("constraints"):
        given = [] if constraints is None else items(constraints, "constraints")
    refuse_too_many("constraints", len(given), MAX_CONSTRAINTS)
    copies = tuple(_copy(position, each, coils) for position, each in enumerate(given))
    for kind in (Clock, Selection):
        if sum(isinstance(copy, kind) for copy in copies) > 1:
            raise InputError(f"constraints: an instance has at most one {kind.__name__}")
    orders = [copy for copy in copies if isinstance(copy, Precedence)]
    if orders:
        _refuse_cycles(orders, coils)
    return copies


def _copy(position: int, constraint: object, coils: Coils) -> Constraint:
    checks = CHECKS.get(type(constraint))
    if checks is None or not isinstance(constraint, Constraint):
        kinds = ", ".join(kind.__name__ for kind in CHECKS)
        raise InputError(
            f"constraint {position}: expected one of {kinds}, not {quoted(constraint)}"
        )
    named = f" {quoted(constraint.name)}" if constraint.name else ""
    with errors_in(f"constraint {position} ({type(constraint).__name__}{named})"):
        fields = {}
        for key, check in {"name": _words, **checks}.items():
            with errors_in(key):
                fields[key] = check(getattr(constraint, key), coils)
        copy = replace(constraint, **fields)
        if isinstance(copy, Window | RunLimit | Total):
            _refuse_crossed_bounds(copy, coils)
    return copy


def _refuse_crossed_bounds(constraint: Window | RunLimit | Total, coils: Coils) -> None:
    least = filled(constraint.least, coils.size, -math.inf)
    most = filled(constraint.most, coils.size, math.inf)
    concerned: Any = () if isinstance(constraint, Total) else constraint.coils
    for coil in concerned or [0]:
        if least[coil] > most[coil]:
            where = f", for coil {coils.label(coil)}" if concerned else ""
            raise InputError(f"least, {least[coil]:g}, is above most, {most[coil]:g}{where}")


def _refuse_cycles(orders: list[Precedence], coils: Coils) -> None:
    earlier: dict[Any, list[Any]] = {}
    for order in orders:
        for first, second in order.pairs:
            earlier.setdefault(second, []).append(first)
    refuse_too_many("precedence pairs", sum(map(len, earlier.values())), MAX_PAIRS)
    try:
        graphlib.TopologicalSorter(earlier).prepare()
    except graphlib.CycleError as error:
        labels = list(map(coils.label, error.args[1]))
        if len(labels) > 12:
            labels[9:-2] = ["..."]
        named = ", ".join(quoted(order.name) for order in orders if order.name)
        raise InputError(
            f"the precedences{f' ({named})' * bool(named)} form a cycle: coil "
            f"{' before '.join(labels)}"
        ) from None


def _words(value: object, coils: Coils) -> str | None:
    if value is not None and not isinstance(value, str):
        raise InputError(f"expected text, not {quoted(value)}")
    return value or None


def _flag(value: object, coils: Coils) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"expected True or False, not {quoted(value)}")
    return bool(value)


def _members(value: object, coils: Coils) -> tuple[int, ...]:
    return coils.distinct(value)


def _per_coil(*, signed: bool = False, absent: float | None = None) -> _Check:
    def check(value: object, coils: Coils) -> Values | None:
        return None if value is None else coils.values(value, signed=signed, absent=absent)

    return check


def _required(*, signed: bool = False) -> _Check:
    def check(value: object, coils: Coils) -> Values:
        if value is None:
            raise InputError("expected a number, a list or a dict by coil, not None")
        return coils.values(value, signed=signed)

    return check


def _with_default(default: float) -> _Check:
    return lambda value, coils: tuple(filled(coils.values(value), coils.size, default))


def _bound(absent: float, *, per_coil: bool = False) -> _Check:
    def check(value: object, coils: Coils) -> Values | float | None:
        if per_coil and is_listed(value):
            return coils.values(value, signed=True, absent=absent)
        return number(value, signed=True, absent=absent)

    return check


def _pairs(value: object, coils: Coils) -> tuple[tuple[int, int], ...]:
    given = items(value, "(first, second) pairs")
    refuse_too_many("their number", len(given), MAX_PAIRS)
    pairs: dict[tuple[int, int], None] = {}
    for pair in given:
        is_plain = type(pair) in (tuple, list) and len(pair) == 2
        first, second = pair if is_plain else two(pair, "(first, second)")
        # There may be a million, so plain indices skip the call.
        if not (type(first) is type(second) is int and 0 <= first < coils.size > second >= 0):
            first, second = coils.index(first), coils.index(second)
        pairs[first, second] = None
    return tuple(pairs)


def _setup(value: Any, coils: Coils) -> Matrix | float | None:
    if not is_listed(value):
        return number(value)
    try:
        times, labels = normalise(value)
    except InputError as error:
        message = str(error).replace("cost", "setup").partition("; ")[0]
        raise InputError(message) from None
    if len(times) != coils.size:
        raise InputError(f"the matrix has {len(times)} rows for {coils.size} coils")
    if labels is not None and labels != coils.names:
        rows = np.argsort([coils.index(label) for label in labels])
        times = times[np.ix_(rows, rows)]
    times.flags.writeable = True
    np.fill_diagonal(times, 0.0)
    times.flags.writeable = False
    if times.max() > MAX_NUMBER:
        before, after = map(coils.label, divmod(int(times.argmax()), coils.size))
        raise InputError(
            f"from coil {before} to coil {after}: expected a time from 0 to {MAX_NUMBER:g}; only "
            "the cost matrix forbids a transition"
        )
    return times


def _stops(value: object, coils: Coils) -> tuple[tuple[float, float], ...]:
    """Sorted, with those that touch made one, and without what lies before 0."""
    given = [] if value is None else items(value, "(from, to) pairs")
    refuse_too_many("their number", len(given), MAX_STOPS)
    spans = []
    for stop in given:
        begin, end = (number(time, signed=True) for time in two(stop, "(from, to)"))
        if begin is None or end is None or end < begin:
            raise InputError(f"{quoted(stop)} must have a beginning, and an end after it")
        spans.append((max(begin, 0.0), end))
    merged: list[tuple[float, float]] = []
    for begin, end in sorted(spans):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        elif begin < end:
            merged.append((begin, end))
    return tuple(merged)


def _origin(value: object, coils: Coils) -> datetime | None:
    """A plain datetime, whose zone a file can name: one of the time zone database, or an offset."""
    if value is None:
        return None
    if not isinstance(value, datetime) or value != value:  # pandas' NaT is a datetime.
        raise InputError(f"expected a datetime, not {quoted(value)}")
    zone, offset = value.tzinfo, value.utcoffset()
    if not getattr(zone, "key", None):
        zone = None if offset is None else timezone(offset)
    return datetime.combine(value.date(), value.time(), zone)


def _unit_of_time(value: object, coils: Coils) -> timedelta:
    if not isinstance(value, timedelta) or value <= timedelta(0):
        raise InputError(f"expected a timedelta above 0, not {quoted(value)}")
    return timedelta(seconds=value.total_seconds())


_LIMITS = {
    "least": _bound(-math.inf),
    "most": _bound(math.inf),
    "amounts": _per_coil(),
    "unit": _words,
}
CHECKS: dict[type[Any], dict[str, _Check]] = {
    Clock: {
        "duration": _required(),
        "setup": _setup,
        "wait": _flag,
        "release": _per_coil(signed=True, absent=-math.inf),
        "deadline": _per_coil(signed=True, absent=math.inf),
        "due": _per_coil(signed=True, absent=math.inf),
        "late_cost": _with_default(1.0),
        "stops": _stops,
        "origin": _origin,
        "unit": _unit_of_time,
    },
    Precedence: {"pairs": _pairs},
    Window: {
        "coils": _members,
        **_LIMITS,
        "least": _bound(-math.inf, per_coil=True),
        "most": _bound(math.inf, per_coil=True),
    },
    RunLimit: {"coils": _members, **_LIMITS},
    Selection: {
        "skip_cost": lambda value, coils: coils.values(value, absent=math.inf),
        "run_cost": _with_default(0.0),
    },
    Total: _LIMITS,
    Profile: {
        "values": _required(signed=True),
        "tolerance": lambda value, coils: number(value) or 0.0,
        "unit": _words,
    },
}
