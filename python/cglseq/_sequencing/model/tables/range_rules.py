"""Rules between neighbours that look at two columns: overlapping ranges, and limits by band."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cglseq._files.numbers import number_text
from cglseq._sequencing.model.matrix import Matrix
from cglseq._sequencing.model.tables.step_rule import SLACK, StepRule

BAND_SIDES = ("both", "before", "after")


@dataclass(frozen=True)
class OverlapRule:
    """Neighbours' ranges, such as their annealing windows, must share at least `least`."""

    column: str
    """What the range is called. Its ends are in the columns `low` and `high`."""
    low: str
    high: str
    least: float = 0.0
    unit: str = ""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.low, self.high

    @property
    def label(self) -> str:
        return f"{self.column} overlap"

    def key(self, value: Any) -> tuple[float, float]:
        return float(value[0]), float(value[1])

    def costs(self, keys: Sequence[tuple[float, float]]) -> Matrix:
        ranges = np.array(keys).T
        costs = np.zeros((len(keys), len(keys)))
        for row, before in zip(costs, keys, strict=True):
            row[~self._overlap(before, ranges)] = np.inf
        return costs

    def _overlap(self, before: Any, after: Any) -> Any:
        low, high = np.maximum(before[0], after[0]), np.minimum(before[1], after[1])
        return high - low >= self.least - SLACK * (abs(low) + self.least)

    def allows(self, before: Any, after: Any) -> bool:
        return bool(self._overlap(self.key(before), self.key(after)))

    def describe_breach(self, before: Any, after: Any) -> str:
        one, other = (" to ".join(map(number_text, self.key(ends))) for ends in (before, after))
        ranges = f"{self.column} ranges {one} and {other} {self.unit}".rstrip()
        if (shared := min(before[1], after[1]) - max(before[0], after[0])) < 0:
            return f"{ranges} do not overlap"
        return f"{ranges} overlap by {shared:.10g}, at least {number_text(self.least)} needed"


class Band(NamedTuple):
    top: float
    includes_top: bool
    limits: StepRule


@dataclass(frozen=True)
class BandRule:
    """Limits on the step in `column` that depend on the band of a coil's value in `by`."""

    column: str
    by: str
    bands: tuple[Band, ...]
    """Rising. The last one has no top."""
    side: str = "both"
    """Whose band counts."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.column, self.by

    @property
    def label(self) -> str:
        return f"{self.column} step bands"

    def key(self, value: Any) -> tuple[float, int]:
        """The value that steps, and the number of its band."""
        fits = (value[1] < top or (closed and value[1] == top) for top, closed, _ in self.bands)
        return float(value[0]), list(fits).index(True)

    def costs(self, keys: Sequence[tuple[float, int]]) -> Matrix:
        values, bands = map(np.array, zip(*keys, strict=True))
        costs = np.zeros((len(keys), len(keys)))
        for row, (before, own) in zip(costs, keys, strict=True):
            lowest, highest = np.array([band.limits.reach(before) for band in self.bands]).T
            for band in self._counting(own, bands):
                row[(values < lowest[band]) | (values > highest[band])] = np.inf
        return costs

    def _counting(self, before: Any, after: Any) -> tuple[Any, ...]:
        return {"both": (before, after), "before": (before,), "after": (after,)}[self.side]

    def _broken(self, before: Any, after: Any) -> list[int]:
        bands = sorted(self._counting(self.key(before)[1], self.key(after)[1]))
        return [band for band in bands if not self.bands[band].limits.allows(before[0], after[0])]

    def allows(self, before: Any, after: Any) -> bool:
        return not self._broken(before, after)

    def describe_breach(self, before: Any, after: Any) -> str:
        number = self._broken(before, after)[0]
        top, closed, limits = self.bands[number]
        step = limits.describe_breach(before[0], after[0])
        if top < math.inf:
            return f"{step} for {self.by} {'up to' if closed else 'below'} {number_text(top)}"
        if not number:
            return step
        top, closed, _ = self.bands[number - 1]
        return f"{step} for {self.by} {'above' if closed else 'from'} {number_text(top)}"
