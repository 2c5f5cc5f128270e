"""Trips, and a compact list of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Self, overload

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InputError
from cglseq._base.options import whole_number
from cglseq._base.values import fields_of

MAX_NUMBER = 10**18


class Trip(NamedTuple):
    """One round of a car. A trip to the pit has None for its converter and the stays it skips.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> sum(trip.converter_event is None for trip in result.trips)
        1
    """

    torpedo: int
    furnace_event: int
    converter_event: int | None
    start_furnace: int
    end_furnace: int
    start_full_buffer: int | None
    end_full_buffer: int | None
    start_desulfurization: int | None
    end_desulfurization: int | None
    start_converter: int | None
    end_converter: int | None
    start_empty_buffer: int
    end_empty_buffer: int
    """The car's next departure."""


CONVERTER_FIELDS = Trip._fields[5:11]
_PIT_FIELDS = tuple(field for field in Trip._fields if field not in CONVERTER_FIELDS)
_PIT = -1


class Schedule(Sequence[Trip]):
    """An immutable sequence of trips, made from `Trip`s or mappings of their fields.

    `torpedoes` is the number of cars that the schedule declares; by default, those that it uses.

    Raises:
        InputError: A trip lacks a field, or holds something other than whole numbers.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> torpedo.Schedule(trip._asdict() for trip in result.trips) == result.trips
        True
    """

    # One array, since making an object for each trip could take longer than solving.
    __slots__ = ("_table", "_torpedoes")

    def __init__(
        self, trips: Iterable[Trip | Mapping[str, object]] = (), *, torpedoes: int | None = None
    ) -> None:
        if not isinstance(trips, Iterable) or isinstance(trips, str | bytes | Mapping):
            raise InputError(f"expected a torpedo Result or a list of trips, not {trips!r:.80}")
        rows = []
        for index, trip in enumerate(trips):
            try:
                rows.append(_to_row(trip))
            except InputError as error:
                raise InputError(f"trips[{index}]: {error}") from None
        self._table: NDArray[np.int64] = np.array(rows, np.int64).reshape(-1, len(Trip._fields))
        used = len({row[0] for row in rows})
        self._torpedoes = used if torpedoes is None else whole_number("torpedoes", torpedoes)

    @classmethod
    def _from_table(cls, table: NDArray[np.int64], torpedoes: int) -> Self:
        schedule = cls(torpedoes=torpedoes)
        schedule._table = table
        return schedule

    @property
    def torpedoes(self) -> int:
        return self._torpedoes

    def __len__(self) -> int:
        return len(self._table)

    @overload
    def __getitem__(self, index: int) -> Trip: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Trip, ...]: ...
    def __getitem__(self, index: int | slice) -> Trip | tuple[Trip, ...]:
        rows = self._table[index].tolist()
        return tuple(map(_to_trip, rows)) if isinstance(index, slice) else _to_trip(rows)

    def __iter__(self) -> Iterator[Trip]:
        return (_to_trip(row.tolist()) for row in self._table)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return self.torpedoes == other.torpedoes and np.array_equal(self._table, other._table)

    def __hash__(self) -> int:
        return hash(self._table.tobytes())

    def __repr__(self) -> str:
        return f"Schedule({len(self)} trips, {self.torpedoes} torpedoes)"


def _to_trip(row: list[int | None]) -> Trip:
    if row[2] == _PIT:
        row[2] = None
        row[5:11] = [None] * len(CONVERTER_FIELDS)
    return Trip._make(row)


def _to_row(trip: object) -> list[int]:
    fields = trip._asdict() if isinstance(trip, Trip) else trip
    if not isinstance(fields, Mapping):
        raise InputError(f"expected a Trip, not {trip!r:.80}")
    fields_of(fields, _PIT_FIELDS, CONVERTER_FIELDS)
    to_pit = fields["converter_event"] is None
    row = []
    for position, key in enumerate(Trip._fields):
        value = fields.get(key)
        if to_pit and key == "converter_event":
            row.append(_PIT)
        elif to_pit and key in CONVERTER_FIELDS:
            if value is not None:
                raise InputError(f"a trip to the pit has no {key}")
            row.append(0)
        else:
            row.append(whole_number(key, value, 0 if position < 3 else -MAX_NUMBER, MAX_NUMBER))
    return row
