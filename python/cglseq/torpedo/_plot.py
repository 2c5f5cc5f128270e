"""A Gantt chart of the cars, and the number of cars in use."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from cglseq._base.errors import InputError
from cglseq._base.options import real_number
from cglseq._files.figures import get_axes
from cglseq._files.gantt import Bar, draw_gantt
from cglseq.torpedo._instance import Instance, require_instance
from cglseq.torpedo._result import Result, schedule_of
from cglseq.torpedo._schedule import Trip

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TRAVEL = "Track"
_PIT_ROUTE = (TRAVEL, "Furnace", "Pit")
_ROUTE = (
    *(TRAVEL, "Furnace", TRAVEL, "Full buffer", TRAVEL),
    *("Desulfurization", TRAVEL, "Converter", TRAVEL),
)
_LEGEND_ORDER = ("Furnace", "Full buffer", "Desulfurization", "Converter", "Pit", TRAVEL)


def plot(
    instance: Instance,
    result: Result | Iterable[Trip],
    *,
    ax: "Axes | None" = None,
    start: float | None = None,
    end: float | None = None,
) -> "Axes":
    """Draws a Gantt chart with a lane for each car.

    Args:
        instance: The plant and its events.
        result: A `Result`, a `Schedule`, or a list of trips.
        ax: The matplotlib axes to draw on. By default, those of a new figure.
        start: The first time shown. By default, the whole schedule is.
        end: The last time shown.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: There is no schedule.
        ImportError: matplotlib is not installed.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> torpedo.plot(plant, result).figure.savefig("trips.png")
    """
    trips = _trips(instance, result)
    first = -float("inf") if start is None else real_number("start", start, -float("inf"))
    last = float("inf") if end is None else real_number("end", end, first)
    lane_of = {car: lane for lane, car in enumerate(sorted({trip.torpedo for trip in trips}))}
    bars = [
        bar._replace(start=max(bar.start, first), end=min(bar.end, last))
        for trip in trips
        if trip.start_empty_buffer > first and departure(instance, trip) < last
        for bar in trip_bars(instance, trip, lane_of[trip.torpedo])
    ]
    bars.sort(key=lambda bar: _LEGEND_ORDER.index(bar.group))
    return draw_gantt([f"Car {car}" for car in lane_of], bars, ax=ax, title=instance.name)


def plot_cars(
    instance: Instance, result: Result | Iterable[Trip], *, ax: "Axes | None" = None
) -> "Axes":
    """Draws the number of cars in use over time.

    Args:
        instance: The plant and its events.
        result: A `Result`, a `Schedule`, or a list of trips.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: There is no schedule.
        ImportError: matplotlib is not installed.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> torpedo.plot_cars(plant, result).figure.savefig("cars.png")
    """
    changes: Counter[int] = Counter()
    for trip in _trips(instance, result):
        changes[departure(instance, trip)] += 1
        changes[trip.start_empty_buffer] -= 1
    times = sorted(changes)
    in_use = list(accumulate(changes[time] for time in times))
    ax = get_axes(ax, (11.0, 3.0))
    ax.step(times, in_use, where="post", linewidth=1.0)
    ax.set(xlabel="Time", ylabel="Cars in use", ylim=(0, max(in_use) + 0.5))
    ax.locator_params(axis="y", integer=True)
    ax.grid(alpha=0.3)
    return ax


def _trips(instance: Instance, result: Result | Iterable[Trip]) -> list[Trip]:
    require_instance(instance)
    if trips := list(schedule_of(result)):
        return trips
    raise InputError("there is no schedule to plot")


def departure(instance: Instance, trip: Trip) -> int:
    return trip.start_furnace - instance.travel_to_furnace


def trip_bars(instance: Instance, trip: Trip, lane: int) -> Iterator[Bar]:
    times = [departure(instance, trip), *(time for time in trip[3:-1] if time is not None)]
    route = _PIT_ROUTE if trip.converter_event is None else _ROUTE
    labels = {"Furnace": str(trip.furnace_event), "Converter": str(trip.converter_event)}
    for place, (start, end) in zip(route, pairwise(times), strict=True):
        yield Bar(lane, start, end, place, labels.get(place, ""))
