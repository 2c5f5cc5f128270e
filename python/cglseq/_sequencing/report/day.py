"""What a result means under its instance's constraints: times, lateness, tonnes and runs."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

from cglseq._files.numbers import number_text
from cglseq._files.spelling import matches
from cglseq._files.stamp import Stamp
from cglseq._sequencing.model.constraints import RunLimit
from cglseq._sequencing.model.constraints.base import ALLOWANCE, amounts_of, filled
from cglseq._sequencing.model.constraints.wording import amount_text, title
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import Result

_WEIGHT_NAMES = ("tonnes", "weight", "tons", "mass", "gewicht", "poids", "peso")


class LimitedRun(NamedTuple):
    first: int
    last: int
    """Both are indices into the running order."""
    amount: str
    broken: bool


class Dates(NamedTuple):
    """A coil's dates on the clock; infinite where it has none."""

    release: float
    due: float
    deadline: float


class Day:
    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance, self.result, self.clock = instance, result, instance.clock
        self.starts, self.ends = result.starts or (), result.ends or ()
        self.dates: list[Dates] = []
        """By coil."""
        self.late: list[float] = []
        """In running order, by how much each coil misses its due date or its deadline."""
        if (clock := self.clock) is not None and self.ends:
            edges = (clock.release, -math.inf), (clock.due, math.inf), (clock.deadline, math.inf)
            columns = (filled(values, len(instance), none) for values, none in edges)
            self.dates = list(map(Dates, *columns))
            for coil, end in zip(result.sequence, self.ends, strict=True):
                latest = min(self.dates[coil][1:])
                self.late.append(end - latest if end - latest > ALLOWANCE * abs(latest) else 0.0)
        self.breaches_at: dict[int, list[str]] = {}
        """By coil. A run's breach stands at its last coil, and a total's at the plan's last."""
        for breach in result.breaches:
            coils = {"total": result.sequence, "run": breach.coils}.get(breach.kind)
            coil = coils[-1] if coils else breach.coils[0]
            self.breaches_at.setdefault(coil, []).append(breach.text)

    @property
    def in_minutes(self) -> bool:
        """Whether the clock's unit is known, as that of an order book always is."""
        return bool(self.clock and (self.clock.origin or self.instance._table))

    def when(self, time: float) -> Stamp | float:
        """On the calendar if there is one."""
        moment = self.clock.moment(time) if self.clock else None
        if moment is None or self.clock is None or self.clock.origin is None:
            return tidy(time)
        return Stamp.of(moment, self.clock.origin.year)

    def when_text(self, time: float) -> str:
        when = self.when(time)
        return when.short if isinstance(when, Stamp) else number_text(when)

    def minutes(self, span: float) -> float:
        """A length of time for a table: in minutes, or in the caller's own unnamed unit."""
        if self.clock is None or not self.in_minutes:
            return tidy(span)
        return tidy(max(round(span * self.clock.unit.total_seconds() / 60, 1), 0.1))

    def span_text(self, span: float) -> str:
        if not self.in_minutes:
            return number_text(tidy(span))
        hours, minutes = divmod(math.ceil(self.minutes(span)), 60)
        return " ".join([f"{hours} h"] * bool(hours) + [f"{minutes} min"] * bool(minutes))

    def running(self) -> dict[str, list[float]]:
        """The sum so far of the weight, and of each other column that a limit counts."""
        table = self.instance._table
        if table is None or (rules := table.rules.day) is None:
            return {}
        amounts = [rules.clock and rules.clock.measures.get("weight")]
        amounts += (limit.of for limit in rules.limits)
        headings = [table.heading_of[one.column] for one in amounts if one and one.column]
        named = (matches(list(table.columns), name) for name in _WEIGHT_NAMES)
        weights = [heading for found in named for heading in found]
        sums = {}
        for heading in [*weights[:1] * set(weights).isdisjoint(headings), *headings]:
            cells = [table.columns[heading][coil] or 0 for coil in self.result.sequence]
            numbers = [cell for cell in cells if not isinstance(cell, str)]
            if len(numbers) == len(cells):
                sums[heading] = list(map(tidy, itertools.accumulate(numbers)))
        return sums

    def limited_runs(self) -> Iterator[tuple[str, list[LimitedRun]]]:
        """For each run limit, its words and its runs."""
        constraints, order = self.instance.constraints, self.result.sequence
        for index, limit in enumerate(constraints):
            if not isinstance(limit, RunLimit):
                continue
            amounts, members = amounts_of(limit.amounts, len(self.instance)), set(limit.coils)
            broken = {one.coils[0] for one in self.result.breaches if one.constraint == index}
            runs, first = [], 0
            for is_member, group in itertools.groupby(order, members.__contains__):
                coils = list(group)
                if is_member:
                    amount = amount_text(limit, tidy(math.fsum(amounts[coil] for coil in coils)))
                    last = first + len(coils) - 1
                    runs.append(LimitedRun(first, last, amount, coils[0] in broken))
                first += len(coils)
            bounds = (("at least", limit.least), ("at most", limit.most))
            words = [f"{word} {amount_text(limit, n)}" for word, n in bounds if n is not None]
            if runs:
                yield f"{title(constraints, index)}: {', '.join(words)}", runs


def tidy(number: float) -> float:
    """Without the noise of a long sum, and an int if it is whole."""
    number = float(f"{number:.12g}")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
