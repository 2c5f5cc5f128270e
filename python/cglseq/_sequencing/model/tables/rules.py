"""A line's rules: what a transition between two coils costs, and when it is forbidden."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cglseq._files.numbers import number_text
from cglseq._files.spelling import folded
from cglseq._sequencing.model.matrix import Matrix

# In binary, 0.8 - 0.6 is above 0.2. A step that is at its limit in decimal has to pass.
_SLACK = 1e-12
_SIGNIFICANT_DIGITS = 14
_TIDY_DECIMALS = 8
_NOISE = 2e-15
_DECIMAL = re.compile(r"(-?\d+)[.,](\d+)")


def category_key(value: object) -> str:
    """The same for categories that differ only in case, spacing, invisibles or a last `.0`."""
    text = " ".join(folded(str(value)).split())
    number = _DECIMAL.fullmatch(text)
    if number is None:
        return text
    return f"{number[1]}.{number[2]}" if number[2].strip("0") else number[1]


def remove_noise(costs: Matrix) -> None:
    """Turns 0.30000000000000004 into 0.3. A cost moves by a few units in its last place at most."""
    tidy = costs.round(_TIDY_DECIMALS)
    with np.errstate(invalid="ignore"):  # Forbidden minus forbidden.
        np.copyto(costs, tidy, where=abs(tidy - costs) <= _NOISE * costs)


class Direction(NamedTuple):
    """The limits and the cost per unit of a step up, or of a step down."""

    limit: float = math.inf
    limit_percent: float = math.inf
    cost: float = 0.0


@dataclass(frozen=True)
class StepRule:
    """Limits and costs on the change in a numeric column."""

    column: str
    up: Direction
    down: Direction
    unit: str = ""

    def key(self, value: Any) -> float:
        return float(value)

    def costs(self, keys: Sequence[float]) -> Matrix:
        """The cost from each of the distinct values to each other; infinite where forbidden."""
        values = np.array(keys)
        largest = float(np.abs(values).max())
        # A difference has the noise of the larger values that it comes from.
        decimals = _SIGNIFICANT_DIGITS - math.ceil(math.log10(max(largest, 1e-8)))
        costs = np.empty((len(values), len(values)))
        for row, before in zip(costs, keys, strict=True):
            step = (values - before).round(max(decimals, 0))
            np.multiply(step, np.where(step < 0, -self.down.cost, self.up.cost), out=row)
            lowest, highest = self._reach(before)
            row[(values < lowest) | (values > highest)] = np.inf
        return costs

    def _reach(self, before: float) -> tuple[float, float]:
        """The lowest and the highest value that may follow."""
        down, up = (min(way.limit, _share(way, before)) for way in (self.down, self.up))
        slack = _SLACK * abs(before)
        return before - down * (1 + _SLACK) - slack, before + up * (1 + _SLACK) + slack

    def allows(self, before: Any, after: Any) -> bool:
        lowest, highest = self._reach(before)
        return bool(lowest <= after <= highest)

    def describe_breach(self, before: Any, after: Any) -> str:
        step = abs(after - before)
        way, name = (self.up, "up") if after > before else (self.down, "down")
        direction = "" if self.up[:2] == self.down[:2] else f" {name}"
        size = f"{self.column} step {step:.10g} {self.unit}".rstrip()
        if way.limit <= _share(way, before):
            return f"{size}, limit {number_text(way.limit)}{direction}"
        limit = f"{_share(way, before):.10g}{direction}"
        return f"{size}, limit {limit} ({number_text(way.limit_percent)} % of {before:.10g})"


def _share(way: Direction, before: float) -> float:
    return math.inf if way.limit_percent == math.inf else abs(before) * way.limit_percent / 100


@dataclass(frozen=True)
class CategoryRule:
    """Costs and bans on the change in a column of categories. An infinite cost is a ban."""

    column: str
    change_cost: float = 0.0
    pairs: dict[tuple[str, str], float] = field(default_factory=dict)
    """By `category_key`. A pair's cost replaces `change_cost`."""
    named: tuple[str, ...] = field(default=(), compare=False)
    """The categories in the pairs, as the rules spell them."""
    values: tuple[str, ...] | None = None
    """The only categories that the column may hold, as the rules spell them."""

    def key(self, value: Any) -> str:
        return category_key(value)

    def costs(self, keys: Sequence[str]) -> Matrix:
        """The cost from each of the distinct categories to each other."""
        costs = np.full((len(keys), len(keys)), self.change_cost)
        np.fill_diagonal(costs, 0.0)
        index = {key: position for position, key in enumerate(keys)}
        for (before, after), cost in self.pairs.items():
            if before in index and after in index:
                costs[index[before], index[after]] = cost
        return costs

    def allows(self, before: Any, after: Any) -> bool:
        pair = category_key(before), category_key(after)
        return self.pairs.get(pair, 0.0 if pair[0] == pair[1] else self.change_cost) != math.inf

    def describe_breach(self, before: Any, after: Any) -> str:
        return f"{self.column} {before} to {after} is not allowed"


Rule = StepRule | CategoryRule


@dataclass(frozen=True)
class Rules:
    """The content of a rules file."""

    steps: tuple[StepRule, ...] = ()
    categories: tuple[CategoryRule, ...] = ()
    roles: dict[str, str | None] = field(default_factory=dict)
    """The column named for a role. None turns a role off; one left out is looked for by name."""
    campaign_order: tuple[str, ...] | None = None
    document: dict[str, Any] = field(default_factory=dict, compare=False)
    """What these were parsed from, which is also how they are stored."""

    @property
    def version(self) -> int:
        """The first version of the format that can hold these rules."""
        return 2 if any(rule.values is not None for rule in self.categories) else 1

    @property
    def transitions(self) -> tuple[Rule, ...]:
        return (*self.steps, *self.categories)
