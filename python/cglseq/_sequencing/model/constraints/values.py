"""The values that constraints are made of, checked against an instance's coils."""

import math
import numbers
import sys
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted

# Sums and products of such numbers stay far from overflow, whatever weights a solver gives them.
MAX_NUMBER = 1e18
Values = tuple[float | None, ...]


def number(value: Any, *, signed: bool = False, absent: float | None = None) -> float | None:
    """`value` as a float. None, and the infinity `absent`, mean that there is no value."""
    if value is None or value is np.ma.masked:
        return None
    is_number = isinstance(value, float | int | numbers.Real) or type(value).__name__ == "Decimal"
    if not is_number or isinstance(value, bool | np.timedelta64):
        raise InputError(f"{quoted(value)} is not a number")
    try:
        result = float(value)
    except OverflowError:
        raise InputError(f"the value is beyond the limit of {MAX_NUMBER:g}") from None
    if result == absent:
        return None
    if math.isnan(result):
        raise InputError("NaN is not a number; None means no value")
    if result < 0 and not signed:
        raise InputError(f"{result:g} is negative")
    if abs(result) > MAX_NUMBER:
        raise InputError(f"{result:g} is beyond the limit of {MAX_NUMBER:g}")
    return result


def is_listed(value: object) -> bool:
    """Whether `value` is a list or the like, and not text or a single number."""
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_scalar


def items(value: Any, what: str) -> list[Any]:
    if not is_listed(value) or isinstance(value, Mapping):
        raise InputError(f"expected a list of {what}, not {quoted(value)}")
    return value.tolist() if isinstance(value, np.ndarray) else list(value)


def two(value: object, what: str) -> list[Any]:
    """The two items of an ordered pair."""
    if is_listed(value) and not isinstance(value, Set) and len(both := items(value, what)) == 2:
        return both
    raise InputError(f"expected a pair {what}, not {quoted(value)}")


@dataclass(frozen=True, slots=True)
class Coils:
    """What a constraint's checks know of an instance."""

    size: int
    names: tuple[str, ...] | None
    index: Callable[[object], int]
    """Of a coil given by index or name."""

    def label(self, coil: int) -> str:
        return self.names[coil] if self.names else str(coil)

    def distinct(self, coils: object) -> tuple[int, ...]:
        return tuple(sorted(set(map(self.index, items(coils, "coils")))))

    def values(self, given: Any, *, signed: bool = False, absent: float | None = None) -> Values:
        """A per-coil value with an entry for each coil."""
        if not is_listed(given):
            return (number(given, signed=signed, absent=absent),) * self.size
        checked: list[float | None] = []
        for coil, entry in enumerate(self._entries(given)):
            try:
                checked.append(number(entry, signed=signed, absent=absent))
            except InputError as error:
                raise InputError(f"coil {self.label(coil)}: {error}") from None
        return tuple(checked)

    def _entries(self, given: Any) -> list[Any]:
        if isinstance(given, Mapping):
            return self._by_coil(given.items())
        pandas = sys.modules.get("pandas")
        if pandas is not None and isinstance(given, pandas.Series):
            labels = list(map(str, given.index))
            is_named = set(labels) == set(self.names or ()) or given.index.inferred_type == "string"
            if is_named:
                return self._by_coil(zip(labels, given, strict=True))
        if isinstance(given, Set):
            raise InputError("the order matters, so give a list or a dict, not a set")
        if isinstance(given, np.ndarray) and given.dtype.kind in "mM":
            raise InputError(f"expected plain numbers, not {given.dtype}")
        entries = items(given, "numbers")
        if len(entries) < self.size:
            first = self.label(len(entries))
            raise InputError(
                f"there are {len(entries)} values for {self.size} coils, so coil {first} has none"
            )
        if len(entries) > self.size:
            raise InputError(f"there are {len(entries)} values for {self.size} coils")
        return entries

    def _by_coil(self, pairs: Iterable[tuple[object, Any]]) -> list[Any]:
        entries: dict[int, Any] = {}
        for coil, value in pairs:
            if (index := self.index(coil)) in entries:
                raise InputError(f"coil {self.label(index)} is listed twice")
            entries[index] = value
        return list(map(entries.get, range(self.size)))
