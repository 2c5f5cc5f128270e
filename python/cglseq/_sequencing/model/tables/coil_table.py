"""A planner's coil table together with the rules that apply to it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from cglseq._sequencing.model.matrix import Matrix
from cglseq._sequencing.model.tables.rules import Rule, Rules, remove_noise

Value = str | int | float | bool | None
_ROWS_AT_ONCE = 32
_USE_NUMBER = re.compile(r" #\d{1,2}$")


def copy_name(name: str, use: int) -> str:
    """The name of a dummy coil when it runs for the second time or more."""
    return f"{name} #{use}"


def original_name(name: str) -> str:
    return _USE_NUMBER.sub("", name)


@dataclass(frozen=True)
class CoilTable:
    """Columns that have been checked against the rules, and what they say of each coil's role."""

    columns: dict[str, tuple[Value, ...]]
    rules: Rules
    heading_of: dict[str, str]
    """The table's own spelling of each column that a rule names."""
    role_headings: dict[str, str]
    campaigns: tuple[tuple[int, ...], ...]
    campaign_names: tuple[str, ...]
    stock: tuple[int, ...]
    must_run: tuple[int, ...]

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def names(self) -> tuple[str, ...] | None:
        heading = self.role_headings.get("id")
        return None if heading is None else tuple(map(str, self.columns[heading]))

    def values(self, rule: Rule) -> tuple[Any, ...]:
        """Each coil's cell, or its two cells for a rule that looks at two columns."""
        first, *more = (self.columns[self.heading_of[column]] for column in rule.columns)
        return tuple(zip(first, *more, strict=True)) if more else first

    def broken_rules(self, before: int, after: int) -> Iterator[str]:
        for rule in self.rules.transitions:
            pair = self._value(rule, before), self._value(rule, after)
            if not rule.allows(*pair):
                yield rule.describe_breach(*pair)

    def _value(self, rule: Rule, coil: int) -> Any:
        cells = tuple(self.columns[self.heading_of[column]][coil] for column in rule.columns)
        return cells if len(cells) > 1 else cells[0]

    def cost_parts(self, before: int, after: int) -> Iterator[tuple[Rule, float]]:
        """What each rule adds to the cost of a transition, where that is above zero."""
        for rule in self.rules.transitions:
            keys: list[Any] = list(
                dict.fromkeys(rule.key(self._value(rule, coil)) for coil in (before, after))
            )
            if cost := float(rule.costs(keys)[0, -1]):
                yield rule, cost

    def cost_matrix(self, rules: Iterable[Rule] | None = None) -> Matrix:
        """The sum of the rules' costs. Each is worked out once for each pair of distinct values."""
        total = np.zeros((self.size, self.size))
        blocks = [slice(top, top + _ROWS_AT_ONCE) for top in range(0, self.size, _ROWS_AT_ONCE)]
        for rule in self.rules.transitions if rules is None else rules:
            code_of: dict[Any, int] = {}
            keys = map(rule.key, self.values(rule))
            codes = np.array([code_of.setdefault(key, len(code_of)) for key in keys])
            costs = rule.costs(list(code_of))
            for rows in blocks:
                total[rows] += costs[codes[rows]].take(codes, axis=1)
        for rows in blocks:
            remove_noise(total[rows])
        return total

    def to_fields(self) -> dict[str, Any]:
        return {"columns": self.columns, "rules": self.rules.document}
