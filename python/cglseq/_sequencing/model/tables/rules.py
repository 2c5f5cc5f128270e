"""A line's rules: what a transition between two coils costs, and when it is forbidden."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cglseq._files.spelling import column_key, folded
from cglseq._sequencing.model.matrix import Matrix
from cglseq._sequencing.model.tables.day_rules import DayRules
from cglseq._sequencing.model.tables.range_rules import BandRule, OverlapRule
from cglseq._sequencing.model.tables.step_rule import StepRule

_FIRST_KEYS = {"columns", "campaign_order", "step", "category"}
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

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    @property
    def label(self) -> str:
        return f"{self.column} change"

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


Rule = StepRule | CategoryRule | BandRule | OverlapRule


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
    bands: tuple[BandRule, ...] = ()
    overlaps: tuple[OverlapRule, ...] = ()
    day: DayRules | None = None

    @property
    def version(self) -> int:
        """The first version of the format that can hold these rules."""
        lists_values = any(rule.values is not None for rule in self.categories)
        has_new_keys = self.bands or not _FIRST_KEYS.issuperset(self.document)
        return 2 if lists_values or has_new_keys else 1

    @property
    def transitions(self) -> tuple[Rule, ...]:
        return (*self.steps, *self.bands, *self.overlaps, *self.categories)

    def valid_values(self, column: str) -> tuple[str, ...] | None:
        """The only values that a column may hold, if the rules list them."""
        own = (rule for rule in self.categories if column_key(rule.column) == column_key(column))
        return next((rule.values for rule in own), None)
