"""A plant and its furnace and converter events."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.options import whole_number
from cglseq._base.values import fields_of

FORMAT = Format("torpedo.instance")
MAX_EVENTS = 200_000
MAX_SULFUR = 9
MAX_TIME = 10**15
_MAX_DURATION = 10**10
_MAX_SLOTS = 10**6

# The lowest and highest value of each number that describes the plant.
PLANT_LIMITS = {
    "furnace_duration": (1, _MAX_DURATION),
    "desulfurization_duration": (1, _MAX_DURATION),
    "converter_duration": (1, _MAX_DURATION),
    "full_buffer_slots": (0, _MAX_SLOTS),
    "desulfurization_slots": (0, _MAX_SLOTS),
    "converter_slots": (1, _MAX_SLOTS),
    "travel_to_full_buffer": (0, _MAX_DURATION),
    "travel_to_desulfurization": (0, _MAX_DURATION),
    "travel_to_converter": (0, _MAX_DURATION),
    "travel_to_empty_buffer": (0, _MAX_DURATION),
    "travel_to_furnace": (0, _MAX_DURATION),
    "travel_via_pit": (0, _MAX_DURATION),
}


class Event(NamedTuple):
    """When pouring starts, and the load's sulfur level or the most that the converter accepts.

    Examples:
        >>> cglseq.torpedo.Event(time=30, sulfur=2)
        Event(time=30, sulfur=2)
    """

    time: int
    sulfur: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance:
    """Events are `(time, sulfur)` pairs in any order, and are known by their index.

    All numbers are whole, and all times share one unit.

    Raises:
        InputError: A number is not whole, or lies outside its limits.

    Examples:
        >>> import dataclasses
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> dataclasses.replace(plant, desulfurization_slots=3).desulfurization_slots
        3
    """

    furnace_events: Sequence[Event]
    converter_events: Sequence[Event]
    furnace_duration: int
    desulfurization_duration: int
    """The time that lowers sulfur by one level."""
    converter_duration: int
    full_buffer_slots: int
    desulfurization_slots: int
    converter_slots: int
    travel_to_full_buffer: int
    travel_to_desulfurization: int
    travel_to_converter: int
    travel_to_empty_buffer: int
    travel_to_furnace: int
    travel_via_pit: int
    """From the furnace over the emergency pit to the empty buffer."""
    name: str = dataclasses.field(default="", compare=False)
    """The name of the file, which a solution file repeats."""

    if TYPE_CHECKING:
        _tables: tuple[NDArray[np.int64], NDArray[np.int64]] = dataclasses.field(init=False)

    def __post_init__(self) -> None:
        for key, limits in PLANT_LIMITS.items():
            object.__setattr__(self, key, whole_number(key, getattr(self, key), *limits))
        if not isinstance(self.name, str):
            raise InputError(f"name must be text, not {self.name!r:.80}")
        tables = []
        for key in ("furnace_events", "converter_events"):
            events = _events(key, getattr(self, key))
            object.__setattr__(self, key, events)
            # Made now, so that converting takes nothing from a solver's time limit.
            numbers = (number for event in events for number in event)
            tables.append(np.fromiter(numbers, np.int64).reshape(-1, 2))
        object.__setattr__(self, "_tables", tuple(tables))
        if not self.furnace_events:
            raise InputError("there are no furnace events")

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return (
            f"Instance({name}{len(self.furnace_events)} furnace events, "
            f"{len(self.converter_events)} converter events)"
        )

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        fields = {key: getattr(self, key) for key in ("name", *PLANT_LIMITS)}
        for key in ("furnace_events", "converter_events"):
            fields[key] = [event._asdict() for event in getattr(self, key)]
        return FORMAT.dump(fields)

    @classmethod
    def from_json(cls, text: str | bytes, *, source: str = "instance") -> Self:
        """The instance that `to_json` wrote. Errors name `source`."""
        with FORMAT.reading(text, source) as fields:
            fields_of(fields, ["furnace_events", "converter_events", *PLANT_LIMITS], ["name"])
            return cls(**fields)


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected a torpedo Instance, as from cglseq.torpedo.read, not {instance!r:.80}"
        )


def as_event(time: object, sulfur: object) -> Event:
    return Event(
        whole_number("time", time, 0, MAX_TIME), whole_number("sulfur", sulfur, 0, MAX_SULFUR)
    )


def _events(key: str, entries: object) -> tuple[Event, ...]:
    if not isinstance(entries, Iterable) or isinstance(entries, str | bytes | Mapping):
        raise InputError(f"{key} must be a list of (time, sulfur) pairs, not {entries!r:.80}")
    events = []
    for index, entry in enumerate(entries):
        if index == MAX_EVENTS:
            raise InputError(f"{key}: more than the limit of {MAX_EVENTS:,} events")
        try:
            if isinstance(entry, dict):
                fields_of(entry, Event._fields)
                events.append(as_event(**entry))
            elif isinstance(entry, tuple | list | np.ndarray) and len(entry) == 2:
                events.append(as_event(*entry))
            else:
                raise InputError(f"expected a (time, sulfur) pair, not {entry!r:.80}")
        except InputError as error:
            raise InputError(f"{key}[{index}]: {error}") from None
    return tuple(events)
