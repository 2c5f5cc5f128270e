"""The rules of a day, as a rules file states them: those that span many coils."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from cglseq._files.numbers import number_text

Wanted = str | int | float | bool


class Amount(NamedTuple):
    """A number for each coil: `factor` times its cell in `column`, or `factor` alone."""

    column: str | None = None
    factor: float = 1.0
    unit: str = ""


class Condition(NamedTuple):
    """What a `where` asks of one column. A bound is a number, or a date as ISO text."""

    column: str
    values: tuple[Wanted, ...] = ()
    excluded: tuple[Wanted, ...] = ()
    least: float | str | None = None
    most: float | str | None = None

    @property
    def on_dates(self) -> bool:
        return isinstance(self.least, str) or isinstance(self.most, str)

    @property
    def on_numbers(self) -> bool:
        return isinstance(self.least, float) or isinstance(self.most, float)

    def __str__(self) -> str:
        parts = [" or ".join(map(_wanted_text, self.values))] if self.values else []
        if self.least is not None and self.most is not None:
            parts.append(f"{_wanted_text(self.least)} to {_wanted_text(self.most)}")
        elif self.least is not None:
            parts.append(f"from {_wanted_text(self.least)}")
        elif self.most is not None:
            parts.append(f"up to {_wanted_text(self.most)}")
        if self.excluded:
            parts.append(f"other than {' or '.join(map(_wanted_text, self.excluded))}")
        return f"{self.column} {' '.join(parts)}"


def _wanted_text(value: Wanted) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (value or "blank") if isinstance(value, str) else number_text(value)


Where = tuple[Condition, ...]
"""All must hold, so an empty one picks every coil."""


def where_text(where: Where) -> str:
    return " and ".join(map(str, where))


class Stop(NamedTuple):
    """A planned stop, until `end` or for `minutes`. Times without a date come every day."""

    start: str
    end: str | None
    minutes: float | None


@dataclass(frozen=True)
class ClockRule:
    start: str | None
    zone: str | None
    date_order: str | None
    measures: dict[str, Amount]
    """By key: the duration, or what it is worked out from."""
    dates: dict[str, str]
    """The columns of `release`, `deadline` and `due`."""
    late_cost: Amount
    wait: bool
    setup: float
    setup_by_change: dict[str, float]
    stops: tuple[Stop, ...]


@dataclass(frozen=True)
class Limit:
    """A `run`, a `window` or a `total`: bounds on an amount of some coils."""

    kind: str
    place: str
    name: str | None
    where: Where
    least: float | None
    most: float | None
    of: Amount | None
    each: str | None
    """For a run: the column each of whose values has a limit of its own."""


@dataclass(frozen=True)
class Before:
    place: str
    name: str | None
    first: Where
    then: Where
    same: str | None
    """Only coils that agree in this column are put in order."""


@dataclass(frozen=True)
class SelectionRule:
    where: Where
    skip_cost: Amount | None
    run_cost: Amount | None


@dataclass(frozen=True)
class ProfileRule:
    place: str
    name: str | None
    column: str
    tolerance: float
    unit: str
    where: Where


@dataclass(frozen=True)
class DummyRule:
    place: str
    where: Where
    """Empty for all the stock."""
    cost: Amount
    uses: int


@dataclass(frozen=True)
class DayRules:
    clock: ClockRule | None
    limits: tuple[Limit, ...]
    befores: tuple[Before, ...]
    selection: SelectionRule | None
    profiles: tuple[ProfileRule, ...]
    dummies: tuple[DummyRule, ...]

    def _conditions(self) -> Iterator[Condition]:
        wheres = [rule.where for rule in self.limits]
        wheres += (rule.where for rule in self.profiles)
        wheres += (rule.where for rule in self.dummies)
        wheres += (side for rule in self.befores for side in (rule.first, rule.then))
        wheres += [self.selection.where] if self.selection else []
        return (condition for where in wheres for condition in where)

    @property
    def number_columns(self) -> list[str]:
        """Their cells hold numbers, or nothing."""
        amounts = [*(rule.of for rule in self.limits), *(rule.cost for rule in self.dummies)]
        if self.clock:
            amounts += [*self.clock.measures.values(), self.clock.late_cost]
        if self.selection:
            amounts += [self.selection.skip_cost, self.selection.run_cost]
        return [
            *(amount.column for amount in amounts if amount and amount.column),
            *(rule.column for rule in self.profiles),
            *(condition.column for condition in self._conditions() if condition.on_numbers),
        ]

    @property
    def date_columns(self) -> list[str]:
        own = self.clock.dates.values() if self.clock else ()
        return [*own, *(condition.column for condition in self._conditions() if condition.on_dates)]

    @property
    def columns(self) -> list[str]:
        """All that the rules name."""
        return [
            *self.number_columns,
            *self.date_columns,
            *(condition.column for condition in self._conditions()),
            *(self.clock.setup_by_change if self.clock else ()),
            *(rule.each for rule in self.limits if rule.each),
            *(rule.same for rule in self.befores if rule.same),
        ]
