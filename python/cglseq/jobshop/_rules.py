"""Validation of an instance's dates, setups, calendars and downtime."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, notice, quoted
from cglseq._base.options import real_number, whole_number
from cglseq._base.replanning import Span, downtime_of, merged
from cglseq._base.values import name_of, refuse_too_many
from cglseq.jobshop._calendar import Calendar, as_calendar, never_closes, working_spans
from cglseq.jobshop._values import MAX_TIME, MAX_WEIGHT, Modes, plain, sequence_of

RULES = ("release", "due", "late_cost", "families", "setups", "calendars", "downtime")
# Both the entries given, and the pairs of families that can meet on a machine.
MAX_SETUPS = 4_000_000
# A time that is this much longer than a shift differs from it only by rounding.
_FLOAT_NOISE = 1e-15

Setup = tuple[int | None, str | None, str | None, float]
_Jobs = Sequence[Sequence[Modes]]
_Value = TypeVar("_Value")


class Names:
    """The jobs or the machines of a shop, which users give by name or by index."""

    def __init__(self, noun: str, count: int, names: Sequence[str] | None) -> None:
        self.noun, self.count, self._names = noun, count, names
        self._indices = {name: index for index, name in enumerate(names or ())}

    def index(self, key: object) -> int:
        if not isinstance(key, str):
            return whole_number(f"a {self.noun}", key, 0, self.count - 1)
        if key in self._indices:
            return self._indices[key]
        # The keys of JSON and TOML, and the words of a command, are text even for numbers.
        if self._names is None and key.isascii() and key.isdigit() and len(key) < 10:
            return self.index(int(key))
        known = listing(self._names) if self._names else f"numbered from 0 to {self.count - 1}"
        raise InputError(f"there is no {self.noun} {quoted(key)}; the {self.noun}s are {known}")

    def label(self, index: int) -> str:
        return f"{self.noun} {quoted(self._names[index]) if self._names else index}"

    def by_index(self, given: Mapping[Any, _Value]) -> dict[int, _Value]:
        values: dict[int, _Value] = {}
        for key, value in given.items():
            if (index := self.index(key)) in values:
                raise InputError(f"{self.label(index)} is listed twice")
            values[index] = value
        return values


def checked_rules(
    given: Mapping[str, Any], jobs: _Jobs, job_names: Names, machines: Names
) -> dict[str, Any]:
    """The rules as an instance stores them."""

    def per_job(what: str, most: float, default: float | None) -> tuple[Any, ...] | None:
        def number(_: int, value: object) -> float | None:
            return default if value is None else plain(real_number(what, value, 0, most))

        values = _per_job(what, given[what], job_names, number)
        return None if values is None or set(values) == {default} else values

    due = per_job("due", MAX_TIME, None)
    late_cost = per_job("late_cost", MAX_WEIGHT, 1)
    if late_cost and not due:
        raise InputError("late_cost prices the time after a due date, but no job has one")
    families = _families(given["families"], jobs, job_names)
    with errors_in("setups"):
        setups = _setups(given["setups"], machines)
    with errors_in("calendars"):
        calendars = _calendars(given["calendars"], machines)
    _refuse_misfits(jobs, job_names, machines, setups, dict(calendars))
    return {
        "release": per_job("release", MAX_TIME, 0),
        "due": due,
        "late_cost": late_cost,
        "families": families,
        "setups": setups,
        "calendars": calendars,
        "downtime": _downtime(given["downtime"], machines),
    }


def _per_job(
    what: str, given: object, jobs: Names, convert: Callable[[int, Any], _Value]
) -> tuple[_Value, ...] | None:
    """One value for all, a list with an entry for each job, or a dict by job."""
    if given is None:
        return None
    if hasattr(given, "keys") and hasattr(given, "items"):  # A pandas Series has labels too.
        with errors_in(what):
            by_job = jobs.by_index(dict(given.items()))
        values = [by_job.get(job) for job in range(jobs.count)]
    elif isinstance(given, Iterable) and not isinstance(given, str):
        values = list(sequence_of(what, given))
        if len(values) != jobs.count:
            raise InputError(f"{what} has {len(values)} entries for {jobs.count} jobs")
    else:
        values = [given] * jobs.count
    converted = []
    for job, value in enumerate(values):
        with errors_in(jobs.label(job)):
            converted.append(convert(job, value))
    return tuple(converted)


def _family(value: object) -> str:
    is_number = isinstance(value, int) and not isinstance(value, bool)
    return str(value) if is_number else name_of("a family", value)


def _families(given: object, jobs: _Jobs, names: Names) -> tuple[tuple[str, ...], ...] | None:
    def of_job(job: int, value: object) -> tuple[str, ...]:
        if value is None:
            raise InputError("it has no family; give one to every job or to none")
        if isinstance(value, str) or not isinstance(value, Iterable):
            return (_family(value),) * len(jobs[job])
        families = tuple(map(_family, sequence_of("its families", value)))
        if len(families) != len(jobs[job]):
            raise InputError(f"it has {len(families)} families for {len(jobs[job])} operations")
        return families

    return _per_job("families", given, names, of_job)


def _setups(given: object, machines: Names) -> tuple[Setup, ...]:
    if given is None:
        return ()
    if isinstance(given, Mapping):
        given = [(*key, time) if isinstance(key, tuple) else (key,) for key, time in given.items()]
    times: dict[tuple[int | None, str | None, str | None], float] = {}
    for row in sequence_of("its entries", given, MAX_SETUPS):
        if not isinstance(row, list | tuple) or len(row) not in (3, 4):
            shapes = "{(from, to): time} or {(machine, from, to): time}"
            raise InputError(f"expected {shapes}, but it holds {quoted(row)}")
        machine, before, after, time = row if len(row) == 4 else (None, *row)
        try:
            key = (
                None if machine in (None, "*") else machines.index(machine),
                None if before in (None, "*") else _family(before),
                None if after in (None, "*") else _family(after),
            )
            if key in times:
                raise InputError("is listed twice")
            times[key] = plain(real_number("the time", time, 0, MAX_TIME))
        except InputError as error:
            raise InputError(f"{quoted(tuple(row[:-1]))}: {error}") from None
    return tuple((*key, time) for key, time in times.items())


def _by_machine(given: object) -> object:
    """A dict from the `(machine, value)` pairs in which instances and their JSON keep one."""
    if isinstance(given, list | tuple) and all(
        isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], int | str)
        for pair in given
    ):
        if len(by_machine := dict(given)) < len(given):
            raise InputError("a machine is listed twice")
        return by_machine
    return given


def _calendars(given: object, machines: Names) -> tuple[tuple[int, Calendar], ...]:
    if isinstance(given, Calendar):
        given = dict.fromkeys(range(machines.count), given)
    given = _by_machine({} if given is None else given)
    if not isinstance(given, Mapping):
        raise InputError(f"expected a Calendar or {{machine: Calendar}}, not {quoted(given)}")
    calendars = []
    for machine, entry in sorted(machines.by_index(given).items()):
        with errors_in(machines.label(machine)):
            calendars.append((machine, as_calendar(entry)))
    return tuple(pair for pair in calendars if not never_closes(pair[1]))


def _downtime(given: object, machines: Names) -> tuple[tuple[int, tuple[Span, ...]], ...]:
    """A machine may be given both by name and by index, so that periods are easily added."""
    periods: dict[int, list[Span]] = {}
    for key, spans in downtime_of(_by_machine(given), MAX_TIME).items():
        with errors_in("downtime"):
            periods.setdefault(machines.index(key), []).extend(
                (plain(start), plain(end)) for start, end in spans
            )
    return tuple((machine, merged(spans)) for machine, spans in sorted(periods.items()) if spans)


def _refuse_misfits(
    jobs: _Jobs,
    job_names: Names,
    machines: Names,
    setups: Sequence[Setup],
    calendars: Mapping[int, Calendar],
) -> None:
    if not (setups or calendars):
        return
    with_setups = {row[0] for row in setups if row[3]}
    longest = [math.inf] * machines.count
    for machine, calendar in calendars.items():
        if not calendar.pause:
            longest[machine] = max(end - start for start, end in working_spans(calendar))
            longest[machine] += _FLOAT_NOISE * calendar.period
    for job, operations in enumerate(jobs):
        for number, modes in enumerate(operations):
            fault = None
            if all(time > longest[machine] for machine, time in modes):
                fault = "it is longer than any shift of its machines; a Calendar may let it pause"
            elif any(not time and with_setups & {None, machine} for machine, time in modes):
                fault = "it takes no time on a machine with setups, which leaves their order open"
            if fault:
                raise InputError(f"{job_names.label(job)}: operation {number}: {fault}")


def review_setups(setups: Sequence[Setup], jobs: _Jobs, families: Sequence[Sequence[str]]) -> None:
    """Refuses too many pairs of families, and points out those that no setup mentions."""
    machines = {row[0] for row in setups}
    met: dict[int, set[str]] = {}
    for operations, own in zip(jobs, families, strict=True):
        for modes, family in zip(operations, own, strict=True):
            for machine, _ in modes:
                if machine in machines or None in machines:
                    met.setdefault(machine, set()).add(family)
    pairs = sum(len(families) ** 2 for families in met.values())
    refuse_too_many("pairs of families that can meet on a machine", pairs, MAX_SETUPS)
    used = set().union(*met.values())
    named = {family for row in setups for family in row[1:3]}
    unnamed, unused = used - named, named - used - {None}
    if unnamed and (unused or None not in named):
        hint = f", but some mention {listing(sorted(map(str, unused)))}" if unused else ""
        notice(f"no setup mentions the families {listing(sorted(unnamed))}{hint}")
