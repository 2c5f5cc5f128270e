"""A planner's tables: operations, and setups, calendars and downtime beside them."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, notice, quoted
from cglseq._base.options import real_number
from cglseq._base.replanning import Span
from cglseq._files.files import FilePath
from cglseq._files.named_table import Column, Record, read_table, sheet_names
from cglseq._files.spelling import Spellings
from cglseq.jobshop._calendar import Calendar
from cglseq.jobshop._instance import Instance
from cglseq.jobshop._previous import MAX_BYTES
from cglseq.jobshop._values import MAX_TIME, MAX_WEIGHT, plain

_MACHINE = ("machine", "work center", "work centre", "resource")
_TIME = ("time", "duration", "processing time", "minutes", "hours")
_OPERATION = (("job", "order"), ("step", "operation", "op"), _MACHINE, _TIME)
_OF_JOB = {
    ("release", "release date", "available"): MAX_TIME,
    ("due", "due date"): MAX_TIME,
    ("late cost", "late_cost"): MAX_WEIGHT,
    ("priority",): MAX_WEIGHT,
}
_FAMILY = ("family", "setup family")
_PAUSE = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False, "": False}
_UNIT = re.compile(r"[(\[]\s*(\w+)\.?\s*[)\]]$|^(minutes|hours)$", re.IGNORECASE)


class Tables:
    """Reads the tables of one shop. Their times must all be in one unit."""

    def __init__(self, decimal: str | None, encoding: str | None) -> None:
        self._decimal, self._encoding = decimal, encoding
        self._units: dict[str, str] = {}

    def instance(self, path: FilePath, sheet: str | None) -> Instance:
        """A row is one machine that can do one step of one job."""
        records = self._read(path, _OPERATION, (*_OF_JOB, _FAMILY), sheet, "operations")
        if not records:
            raise InputError(f"{path}: there are no operations below the header")
        jobs: dict[str, dict[float, dict[str, float]]] = {}
        facts: dict[str, dict[Any, Any]] = {column[0]: {} for column in (*_OF_JOB, _FAMILY)}
        for record in records:
            with errors_in(record.place):
                job, machine = _name(record, "job"), _name(record, "machine")
                modes = jobs.setdefault(job, {}).setdefault(step := record.number("step"), {})
                if machine in modes:
                    raise InputError(
                        f"step {plain(step)} of job {quoted(job)} lists {quoted(machine)} twice"
                    )
                modes[machine] = _number(record, "time")
                for (column, *_), most in _OF_JOB.items():
                    if record.has(column):
                        _note(facts[column], job, _number(record, column, most), column, "job")
                if record.has("family"):
                    _note(facts["family"], (job, step), record.text("family"), "family", "step")
        machines = list(dict.fromkeys(record.text("machine") for record in records))
        _point_out_slips(path, jobs=list(jobs), machines=machines)
        with errors_in(path):
            if facts["priority"] and (lacking := [j for j in jobs if j not in facts["priority"]]):
                raise InputError(f"give every job a priority or none; {listing(lacking)} have none")
            return Instance(
                [[steps[step] for step in sorted(steps)] for steps in jobs.values()],
                job_names=list(jobs),
                machine_names=sorted(machines, key=_natural),
                priorities=[facts["priority"][job] for job in jobs] if facts["priority"] else None,
                release=facts["release"],
                due=facts["due"],
                late_cost=facts["late cost"],
                families=_families(jobs, facts["family"]),
            )

    def rules(self, path: FilePath, sheet: str | None) -> dict[str, Any]:
        """The rules in the other sheets of a workbook, as arguments of `Instance`."""
        readers: dict[str, Callable[[FilePath, str], Any]] = {
            "setups": self.setups,
            "calendars": self.calendars,
            "downtime": self.downtime,
        }
        rules = {}
        for name in sheet_names(path, MAX_BYTES):
            for rule, reader in readers.items():
                if name != sheet and name.strip().lower().rstrip("s") == rule.rstrip("s"):
                    rules[rule] = reader(path, name)
        return rules

    def setups(self, path: FilePath, sheet: str | None = None) -> list[tuple[Any, ...]]:
        columns = (("from", "from family"), ("to", "to family"), (*_TIME, "setup", "setup time"))
        rows = []
        for record in self._read(path, columns, [_MACHINE], sheet, "setups"):
            with errors_in(record.place):
                families = (_name(record, "from"), _name(record, "to"))
                rows.append((record.text("machine") or None, *families, _number(record, "time")))
        return rows

    def calendars(self, path: FilePath, sheet: str | None = None) -> dict[str, Calendar]:
        """A row is one shift."""
        shifts: dict[str, list[Span]] = {}
        periods: dict[str, float] = {}
        pauses: dict[str, bool] = {}
        columns = (_MACHINE, "period", ("from", "start"), ("to", "end"))
        for record in self._read(path, columns, ["pause"], sheet, "calendars"):
            with errors_in(record.place):
                machine, pause = _name(record, "machine"), record.text("pause").lower()
                if pause not in _PAUSE:
                    raise InputError(f"pause must be yes or no, not {quoted(pause)}")
                _note(periods, machine, _number(record, "period"), "period", "machine")
                if pause:
                    _note(pauses, machine, _PAUSE[pause], "pause", "machine")
                shift = (_number(record, "from"), _number(record, "to"))
                shifts.setdefault(machine, []).extend(Calendar(periods[machine], [shift]).shifts)
        with errors_in(path):
            return {m: Calendar(periods[m], own, pauses.get(m, False)) for m, own in shifts.items()}

    def downtime(self, path: FilePath, sheet: str | None = None) -> dict[str, list[Span]]:
        periods: dict[str, list[Span]] = {}
        columns = (_MACHINE, ("from", "start"), ("to", "end"))
        for record in self._read(path, columns, [], sheet, "downtime"):
            with errors_in(record.place):
                span = (_number(record, "from"), _number(record, "to"))
                periods.setdefault(_name(record, "machine"), []).append(span)
        return periods

    def _read(
        self,
        path: FilePath,
        columns: Sequence[Column],
        optional: Sequence[Column],
        sheet: str | None,
        usual_sheet: str,
    ) -> list[Record]:
        records = read_table(
            path,
            columns,
            MAX_BYTES,
            optional=optional,
            sheet=sheet,
            usual_sheet=usual_sheet,
            decimal=self._decimal,
            encoding=self._encoding,
            has_options=True,
        )
        for table in (record.table for record in records[:1]):
            if table.unused:
                notice(f"{table.grid.source}: the columns {listing(table.unused)} are not used")
            for column, heading in table.headings.items():
                is_time = column in ("time", "release", "due", "period", "from", "to")
                if is_time and (unit := _UNIT.search(heading)):
                    self._units.setdefault((unit[1] or unit[2])[0].lower(), heading)
            if len(self._units) > 1:
                headings = listing(self._units.values())
                raise InputError(f"{table.grid.source}: {headings} must be in the same unit")
        return records


def _name(record: Record, column: str) -> str:
    if not record.has(column):
        raise InputError(f"{column} is blank")
    return record.text(column)


def _number(record: Record, column: str, most: float = MAX_TIME) -> float:
    return plain(real_number(column, record.number(column), 0, most))


def _note(known: dict[Any, Any], key: object, value: object, column: str, owner: str) -> None:
    """One row is enough to state a fact, but rows must not disagree."""
    if known.setdefault(key, value) != value:
        earlier = f"an earlier row of this {owner} has {quoted(known[key])}"
        raise InputError(f"{column} is {quoted(value)}, but {earlier}")


def _families(
    jobs: dict[str, dict[float, Any]], stated: dict[tuple[str, float], str]
) -> list[list[str]] | None:
    """A step without a family has that of its job, if the other steps agree on one."""
    if not stated:
        return None
    families = []
    for job, steps in jobs.items():
        own = [stated.get((job, step), "") for step in sorted(steps)]
        if "" in own and len(set(own)) != 2:
            raise InputError(f"job {quoted(job)} needs one family, or one for every step")
        families.append([family or max(own) for family in own])
    return families


def _natural(name: str) -> list[Any]:
    """M2 goes before M10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _point_out_slips(path: FilePath, **kinds: list[str]) -> None:
    """A misspelt machine would be one more machine, and a misspelt job one more job."""
    for kind, names in kinds.items():
        seen = Spellings()
        for name in names:
            if near := seen.near(name):
                notice(f"{path}: {quoted(near[0])} and {quoted(name)} are taken as two {kind}")
            seen.add(name)
