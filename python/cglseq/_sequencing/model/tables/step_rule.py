"""Limits and costs on the step in a numeric column from one coil to the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cglseq._files.numbers import number_text
from cglseq._sequencing.model.matrix import Matrix

# In binary, 0.8 - 0.6 is above 0.2. A step that is at its limit in decimal has to pass.
SLACK = 1e-12
_SIGNIFICANT_DIGITS = 14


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

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,)

    @property
    def label(self) -> str:
        return f"{self.column} step"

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
            lowest, highest = self.reach(before)
            row[(values < lowest) | (values > highest)] = np.inf
        return costs

    def reach(self, before: float) -> tuple[float, float]:
        """The lowest and the highest value that may follow."""
        down, up = (min(way.limit, _share(way, before)) for way in (self.down, self.up))
        slack = SLACK * abs(before)
        return before - down * (1 + SLACK) - slack, before + up * (1 + SLACK) + slack

    def allows(self, before: Any, after: Any) -> bool:
        lowest, highest = self.reach(before)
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
