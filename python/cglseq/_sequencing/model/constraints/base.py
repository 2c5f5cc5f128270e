"""What all constraints have in common."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

Coil = int | np.integer[Any] | str
PerCoil = float | Sequence[float | None] | Mapping[Any, float | None] | NDArray[Any]

# A value keeps a bound that it passes by no more than this share, so that 0.1 + 0.2 keeps 0.3.
ALLOWANCE = 1e-11
_MOST_SHOWN = 6


@dataclass(frozen=True, eq=False, repr=False)
class Constraint:
    """The base of all constraints. They are checked when an `Instance` takes them.

    Examples:
        >>> from cglseq.constraints import Constraint, RunLimit
        >>> rule = RunLimit([0, 1], most=1, name="run of wide coils")
        >>> isinstance(rule, Constraint), rule.name
        (True, 'run of wide coils')
    """

    name: str | None = field(default=None, kw_only=True)
    """The planner's words for it, which breaches, reasons and repairs then use."""

    def __post_init__(self) -> None:
        # A second instance would find a generator used up, and so lose the constraint.
        for key, value in vars(self).items():
            if isinstance(value, Iterator):
                object.__setattr__(self, key, tuple(value))

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return all(_same(value, getattr(other, key)) for key, value in vars(self).items())

    def __hash__(self) -> int:
        return hash((type(self), self.name))

    def __repr__(self) -> str:
        given = (
            f"{each.name}={_brief(value)}"
            for each in sorted(fields(self), key=lambda each: bool(each.kw_only))
            if not _same(value := getattr(self, each.name), each.default)
        )
        return f"{type(self).__name__}({', '.join(given)})"


def _same(one: Any, other: Any) -> bool:
    if hasattr(one, "__array__") or hasattr(other, "__array__"):
        return np.array_equal(np.asarray(one), np.asarray(other))
    return bool(one == other)


def _brief(value: Any) -> str:
    if getattr(value, "ndim", 0) == 2:
        return f"<{' × '.join(map(str, value.shape))} matrix>"
    if isinstance(value, list | tuple | Mapping | np.ndarray) and len(value) > _MOST_SHOWN:
        return f"<{len(value):,} entries>"
    return repr(value)


def filled(values: PerCoil | None, size: int, missing: float) -> list[float]:
    """A checked constraint's per-coil value as a number for each coil."""
    if isinstance(values, tuple):
        return [missing if value is None else value for value in values]
    return [values if isinstance(values, float) else missing] * size


def amounts_of(amounts: PerCoil | None, size: int) -> list[float]:
    """A checked constraint's amounts. Without any, coils are counted."""
    return filled(amounts, size, 1.0 if amounts is None else 0.0)
