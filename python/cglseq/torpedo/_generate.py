"""Random instances with the shape of the challenge's."""

import math
import random

from cglseq._base.options import whole_number
from cglseq.torpedo._instance import MAX_EVENTS, PLANT_LIMITS, Event, Instance

_RANGES = {
    "furnace_duration": (10, 27),
    "desulfurization_duration": (10, 27),
    "converter_duration": (10, 27),
    "travel_to_full_buffer": (1, 3),
    "travel_to_desulfurization": (1, 3),
    "travel_to_converter": (1, 3),
    "travel_to_empty_buffer": (6, 10),
    "travel_to_furnace": (1, 3),
    "travel_via_pit": (13, 27),
}
_MEAN_CONVERTER_PAUSE = 120
_MEAN_SLACK = 20


def generate(
    furnace_events: int,
    converter_events: int | None = None,
    *,
    seed: int = 0,
    full_buffer_slots: int = 6,
    desulfurization_slots: int = 2,
    converter_slots: int = 2,
) -> Instance:
    """A random instance that has a schedule.

    Args:
        furnace_events: The number of loads that the blast furnace pours.
        converter_events: The number that the converters ask for. By default, one load in twenty
            goes to the pit.
        seed: Seed of the random choices.
        full_buffer_slots: The cars that the full buffer holds.
        desulfurization_slots: The cars that the desulfurization station holds.
        converter_slots: The cars that the converter zone holds.

    Returns:
        The instance. The same arguments always give the same one.

    Raises:
        InputError: A count is out of its range.

    Examples:
        >>> plant = cglseq.torpedo.generate(40, 32, seed=1)
        >>> len(plant.furnace_events), len(plant.converter_events)
        (40, 32)
    """
    loads = whole_number("furnace_events", furnace_events, 1, MAX_EVENTS)
    if converter_events is None:
        converter_events = loads - loads // 20
    demands = whole_number("converter_events", converter_events, 0, loads)
    # Only `random()` is used: Python promises to keep its sequence, and no other method's.
    draw = random.Random(whole_number("seed", seed, 0, 2**64 - 1)).random

    def between(low: int, high: int) -> int:
        return low + int(draw() * (high - low + 1))

    def pause(mean: float) -> int:
        return int(-mean * math.log(1.0 - draw()))

    plant = {key: between(*limits) for key, limits in _RANGES.items()}
    for key, slots in (
        ("full_buffer_slots", full_buffer_slots),
        ("desulfurization_slots", desulfurization_slots),
        ("converter_slots", converter_slots),
    ):
        plant[key] = whole_number(key, slots, 1, PLANT_LIMITS[key][1])

    line = _Line(plant)
    furnace: list[Event] = []
    converter: list[Event] = []
    time = plant["travel_to_furnace"]
    for load in range(loads):
        time += pause(_MEAN_CONVERTER_PAUSE * max(demands / loads, 0.1))
        sulfur = between(1, 5)
        if draw() * (loads - load) < demands - len(converter):
            limit = between(1, 5)
            time, arrival = line.send(time, max(sulfur - limit, 0), pause(_MEAN_SLACK))
            converter.append(Event(arrival, limit))
        furnace.append(Event(time, sulfur))
        time += plant["furnace_duration"]
    return Instance(furnace_events=furnace, converter_events=converter, name="", **plant)


class _Line:
    """Sends loads to the converters in order, within the capacities, so that a schedule exists."""

    def __init__(self, plant: dict[str, int]) -> None:
        self.plant = plant
        self.exits: dict[str, list[int]] = {
            "full_buffer": [],
            "desulfurization": [],
            "converter": [],
        }

    def _freed(self, place: str, slots: int | None = None) -> int:
        """When the car that many slots ahead has left."""
        exits, slots = self.exits[place], slots or self.plant[f"{place}_slots"]
        return exits[-slots] if len(exits) >= slots else 0

    def send(self, tapping: int, levels: int, slack: int) -> tuple[int, int]:
        """The time of the furnace event, put off while the buffer is full, and of the demand."""
        plant = self.plant
        to_buffer = plant["furnace_duration"] + plant["travel_to_full_buffer"]
        to_station, to_converter = plant["travel_to_desulfurization"], plant["travel_to_converter"]
        treatment = levels * plant["desulfurization_duration"]
        tapping = max(tapping, self._freed("full_buffer") - to_buffer)
        called = max(
            tapping + to_buffer + slack,
            self._freed("full_buffer", 1) + to_station,
            self._freed("desulfurization") - to_station,
            self._freed("desulfurization", 1) + to_converter - treatment - to_station,
            self._freed("converter") - to_converter - treatment - to_station,
        )
        treated = called + to_station + treatment
        arrival = treated + to_converter
        track_free = self._freed("converter", 1) + plant["travel_to_empty_buffer"]
        self.exits["full_buffer"].append(called)
        self.exits["desulfurization"].append(treated)
        self.exits["converter"].append(max(arrival + plant["converter_duration"], track_free))
        return tapping, arrival
