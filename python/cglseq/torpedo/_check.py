"""Checks a schedule against the rules. It shares no code with the solvers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import cast

from cglseq.torpedo._instance import Event, Instance, require_instance
from cglseq.torpedo._result import Result, schedule_of
from cglseq.torpedo._schedule import Trip

_MAX_NAMED_TRIPS = 10
_PIT_ROUTE = "route over the pit"
_TRACK_TO_FURNACE = "track to the furnace"
_STATION = "desulfurization station"


@dataclass(frozen=True)
class Check:
    """Each broken rule in words, and the objectives as recomputed from the trips.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> found = torpedo.check(plant, result.trips[1:])
        >>> found.feasible, len(found.violations) > 0
        (False, True)
    """

    violations: tuple[str, ...]
    torpedoes: int
    desulfurization: int

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(instance: Instance, result: Result | Iterable[Trip]) -> Check:
    """Lists every rule that a schedule breaks, and any figure that it claims wrongly.

    Args:
        instance: The plant and its events.
        result: A `Result`, a `Schedule`, or a list of trips.

    Returns:
        The broken rules, and the objectives as recomputed. The code is not the solver's.

    Raises:
        InputError: An argument is of the wrong kind, or a trip is malformed.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> torpedo.check(plant, result).feasible
        True
    """
    require_instance(instance)
    schedule = schedule_of(result)
    trips = list(schedule)
    if not trips:
        return Check(("the schedule has no trips",), 0, 0)
    checker = _Checker(instance)
    violations = list(checker.violations(trips))
    torpedoes = len({trip.torpedo for trip in trips})
    desulfurization = sum(end - start for start, end, _ in checker.stays[_STATION])
    if isinstance(result, Result):
        for key, actual in (("torpedoes", torpedoes), ("desulfurization", desulfurization)):
            if (claimed := getattr(result, key)) != actual:
                violations.append(f"the result gives {key} as {claimed}, but its trips {actual}")
    elif schedule.torpedoes < torpedoes:
        violations.append(f"the schedule declares {schedule.torpedoes} cars but uses {torpedoes}")
    return Check(tuple(violations), torpedoes, desulfurization)


class _Checker:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        # The places of a trip to a converter, each with its slots and its shortest stay.
        self.route = {
            "furnace": (1, 0),
            "track to the full buffer": (1, instance.travel_to_full_buffer),
            "full buffer": (instance.full_buffer_slots, 0),
            f"track to the {_STATION}": (1, instance.travel_to_desulfurization),
            _STATION: (instance.desulfurization_slots, 0),
            "track to the converter": (1, instance.travel_to_converter),
            "converter": (instance.converter_slots, 0),
            "track to the empty buffer": (1, instance.travel_to_empty_buffer),
        }
        self.stays: dict[str, list[tuple[int, int, int]]] = defaultdict(list)

    def violations(self, trips: list[Trip]) -> Iterator[str]:
        instance = self.instance
        served = [trip.converter_event for trip in trips if trip.converter_event is not None]
        yield from _coverage("furnace", len(instance.furnace_events), [t[1] for t in trips])
        yield from _coverage("converter", len(instance.converter_events), served)
        previous_of: dict[int, Trip] = {}
        for trip in sorted(trips, key=lambda trip: trip.start_furnace):
            previous = previous_of.get(trip.torpedo)
            for fault in (*self._travel_faults(trip, previous), *self._pouring_faults(trip)):
                yield f"car {trip.torpedo}, furnace event {trip.furnace_event}: {fault}"
            previous_of[trip.torpedo] = trip
        yield from _overloads(_TRACK_TO_FURNACE, 1, self.stays[_TRACK_TO_FURNACE])
        for place, (slots, _) in self.route.items():
            yield from _overloads(place, slots, self.stays[place])

    def _travel_faults(self, trip: Trip, previous: Trip | None) -> Iterator[str]:
        approach = self.instance.travel_to_furnace
        departure = previous.end_empty_buffer if previous else trip.start_furnace - approach
        if trip.converter_event is None:
            route = [("furnace", 0), (_PIT_ROUTE, self.instance.travel_via_pit)]
        else:
            route = [(place, shortest) for place, (_, shortest) in self.route.items()]
        route = [(_TRACK_TO_FURNACE, approach), *route, ("empty buffer", 0)]
        times = [departure, *(time for time in trip[3:] if time is not None)]
        for (place, shortest), (start, end) in zip(route, pairwise(times), strict=True):
            self.stays[place].append((start, end, trip.furnace_event))
            if end < start:
                yield f"leaves the {place} at {end}, before it enters at {start}"
            elif end - start < shortest:
                yield f"spends {end - start} on the {place}, which takes {shortest}"

    def _pouring_faults(self, trip: Trip) -> Iterator[str]:
        instance = self.instance
        load = demand = None
        if trip.furnace_event < len(instance.furnace_events):
            load = instance.furnace_events[trip.furnace_event]
            stay = trip.start_furnace, trip.end_furnace
            yield from _absence("furnace", stay, load, instance.furnace_duration)
        if trip.converter_event is None:
            return
        start_station, end_station, arrival, leaving = cast("tuple[int, ...]", trip[7:11])
        if trip.converter_event < len(instance.converter_events):
            demand = instance.converter_events[trip.converter_event]
            yield from _absence(
                "converter", (arrival, leaving), demand, instance.converter_duration
            )
        if load and demand:
            lowered = max(end_station - start_station, 0) // instance.desulfurization_duration
            if load.sulfur - lowered > demand.sulfur:
                yield (
                    f"brings sulfur level {load.sulfur - lowered} to converter event "
                    f"{trip.converter_event}, which accepts {demand.sulfur}"
                )


def _coverage(kind: str, count: int, served: list[int]) -> Iterator[str]:
    trips = Counter(served)
    for event in range(count):
        if trips[event] != 1:
            yield f"{kind} event {event} has {trips[event]} trips, but needs one"
    yield from (f"there is no {kind} event {event}" for event in sorted(trips) if event >= count)


def _absence(place: str, stay: tuple[int, int], event: Event, duration: int) -> Iterator[str]:
    if stay[0] > event.time:
        yield f"reaches the {place} at {stay[0]}, after the event at {event.time}"
    if stay[1] < event.time + duration:
        yield f"leaves the {place} at {stay[1]}, before pouring ends at {event.time + duration}"


def _overloads(place: str, slots: int, stays: list[tuple[int, int, int]]) -> Iterator[str]:
    """One message for each unbroken span of time with too many cars."""
    changes = []
    for index, (start, end, _) in enumerate(stays):
        if start < end:
            changes += [(start, index), (end, index)]
    present: set[int] = set()
    involved: set[int] = set()
    since = peak = 0
    for time, group in groupby(sorted(changes), key=lambda change: change[0]):
        moving = {index for _, index in group}
        present ^= moving
        if len(present) > slots:
            if not involved:
                since, peak, involved = time, 0, set(present)
            involved |= moving & present
            peak = max(peak, len(present))
        elif involved:
            events = sorted(stays[index][2] for index in involved)
            names = ", ".join(map(str, events[:_MAX_NAMED_TRIPS]))
            more = ", ..." if len(events) > _MAX_NAMED_TRIPS else ""
            yield (
                f"the {place} holds {peak} cars between {since} and {time}, but has room for "
                f"{slots} (furnace events {names}{more})"
            )
            involved = set()
