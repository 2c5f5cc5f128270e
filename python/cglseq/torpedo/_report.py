"""A schedule as a page or a workbook."""

from collections.abc import Iterator

from cglseq._base.errors import InputError
from cglseq._files.files import FilePath
from cglseq._files.gantt_page import MAX_BARS, Block
from cglseq._files.plan_report import PlanReport, Table, write_plan_report
from cglseq.torpedo._check import check
from cglseq.torpedo._instance import Instance, require_instance
from cglseq.torpedo._plot import TRAVEL, departure, trip_bars
from cglseq.torpedo._result import Result
from cglseq.torpedo._schedule import Trip

_HEADER = (
    *("furnace event", "goes to", "leaves", "at furnace", "at full buffer", "at desulfurization"),
    *("desulfurized for", "at converter", "back"),
)


def write_report(
    instance: Instance, result: Result, path: FilePath, *, title: str = "Torpedo schedule"
) -> None:
    """Writes a schedule as one self-contained `.html` page or as an `.xlsx` workbook.

    Both have the verdict of `check` and a list for each car. The page also has a Gantt chart.

    Args:
        instance: The plant and its events.
        result: What `solve` returned. Without a schedule, the report says why there is none.
        path: The file, which is written whole or not at all.
        title: The report's heading.

    Raises:
        InputError: An argument is of the wrong kind, or the file cannot be written.

    Examples:
        >>> from cglseq.torpedo import generate, solve
        >>> plant = generate(20)
        >>> write_report(plant, solve(plant), "cars.html")
    """
    require_instance(instance)
    if not isinstance(result, Result):
        raise InputError(f"expected a torpedo Result, not {result!r:.80}")
    if not result.feasible:
        failure = ("No schedule found", "One may exist: give the search more time.")
        if result.infeasible:
            failure = ("No schedule exists", f"It is proved that {result.infeasibility}.")
        return write_plan_report(PlanReport(title=str(title), result=result, failure=failure), path)
    trips = sorted(result.trips, key=lambda trip: trip.start_furnace)
    lane_of = {car: lane for lane, car in enumerate(sorted({trip.torpedo for trip in trips}))}
    lists: dict[str, Table] = {f"Car {car}": [] for car in lane_of}
    for trip in trips:
        lists[f"Car {trip.torpedo}"].append(_row(instance, trip))
    to_pit = sum(trip.converter_event is None for trip in trips)
    report = PlanReport(
        title=str(title),
        result=result,
        violations=check(instance, result).violations,
        distance=(
            f"At least {result.min_torpedoes} cars are needed, and with {result.torpedoes} the "
            f"desulfurization takes at least {result.lower_bound}."
        ),
        figures=[
            ("Cars", len(lane_of), ""),
            ("Desulfurization", result.desulfurization or 0, "time at the station"),
            ("Trips", len(trips), f"{to_pit:,} to the pit"),
        ],
        lane_noun="car",
        lanes=list(lists),
        # A trip has several bars, so the chart has no room for later trips than these.
        blocks=[
            b for t in trips[: MAX_BARS // 2] for b in _blocks(instance, t, lane_of[t.torpedo])
        ],
        header=_HEADER,
        lists=lists,
    )
    return write_plan_report(report, path)


def _goal(trip: Trip) -> str:
    return "pit" if trip.converter_event is None else f"converter event {trip.converter_event}"


def _row(instance: Instance, trip: Trip) -> list[object]:
    start, end = trip.start_desulfurization, trip.end_desulfurization
    return [
        *(trip.furnace_event, _goal(trip), departure(instance, trip), trip.start_furnace),
        *(trip.start_full_buffer, start, None if start is None or end is None else end - start),
        *(trip.start_converter, trip.start_empty_buffer),
    ]


def _blocks(instance: Instance, trip: Trip, lane: int) -> Iterator[Block]:
    about = f"Car {trip.torpedo}, from furnace event {trip.furnace_event} to the {_goal(trip)}"
    for _, start, end, place, label, _ in trip_bars(instance, trip, lane):
        details = f"{place}: {start} to {end}\n{about}"
        if place == TRAVEL:
            yield Block(lane, start, end, details, kind="track")
        else:
            labels = (f"{place} {label}", f"{place[0]}{label}", label) if label else ()
            yield Block(lane, start, end, details, place, labels)
