"""Times that the solvers hold exactly, and tables that cannot change."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from typing import Any, TypeVar

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import real_number
from cglseq._base.values import name_of, refuse_too_many

MAX_TIME = 100_000
MAX_MOMENT = 10**9
MAX_WEIGHT = 10_000
# The solvers count in millionths, so that a time times the stretch is still a whole number.
TICKS = 1_000_000

_Value = TypeVar("_Value")


class FrozenMap(Mapping[str, _Value]):
    """A mapping that cannot change. Unlike `MappingProxyType`, it can be pickled and hashed."""

    __slots__ = ("_entries",)

    def __init__(self, entries: Mapping[str, _Value]) -> None:
        self._entries = dict(entries)

    def __getitem__(self, key: str) -> _Value:
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __hash__(self) -> int:
        return hash(frozenset(self._entries.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenMap, (self._entries,)

    def __repr__(self) -> str:
        return repr(self._entries)


def ticks(number: float) -> int:
    return round(number * TICKS)


def ticks_up(moment: float) -> int:
    """The first tick that is not before `moment`, but for floating-point noise."""
    return math.ceil(round(moment * TICKS, 2))


def ticks_outside(span: tuple[float, float]) -> tuple[int, int]:
    """The shortest span of whole ticks that covers `span`."""
    return -ticks_up(-span[0]), ticks_up(span[1])


def price(what: str, value: object) -> float:
    """A weight of the objective."""
    return decimal(what, value, high=MAX_WEIGHT, places=6)


def limit(what: str, value: object) -> float | None:
    return None if value is None else decimal(what, value)


def restore(target: Any, state: list[Any]) -> None:
    """`__setstate__` of a slotted dataclass. Fields added since it was pickled take defaults."""
    for place, entry in enumerate(fields(target)):
        value = state[place] if place < len(state) else entry.default
        object.__setattr__(target, entry.name, value)


def decimal(what: str, value: object, *, high: float = MAX_TIME, places: int = 3) -> float:
    """`value` as a number from 0 to `high` that the solvers can hold without rounding."""
    number = real_number(what, value, 0.0, high)
    rounded = round(number, places)
    if not math.isclose(number, rounded, rel_tol=1e-12):
        raise InputError(f"{what} must have at most {places} decimals, not {value}")
    return int(rounded) if rounded.is_integer() else rounded


def duration(what: str, value: object) -> float:
    time = decimal(what, value)
    if time == 0:
        raise InputError(f"{what} must be more than 0")
    return time


def table_of(
    what: str, value: object, most: int, convert: Callable[[str, Any], _Value]
) -> FrozenMap[_Value]:
    """`value` as a table of names, each with `convert(name, entry)`."""
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must be an object with names as keys, not {value!r:.80}")
    refuse_too_many(what, len(value), most)
    with errors_in(what):
        return FrozenMap({name_of("a key", key): convert(key, value[key]) for key in value})
