"""The Gantt chart of a schedule."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cglseq._base.errors import InputError
from cglseq._files.gantt import Bar, draw_gantt
from cglseq.casting._instance import Instance, require_instance
from cglseq.casting._result import Result, require_result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_OXYGEN = "oxygen"
_BLOCKED_GREY = "0.82"


def plot(instance: Instance, result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draws a lane for each machine and for the oxygen, with a colour for each cast.

    Waiting is hatched. A machine is grey while another machine of its line has the wagon.

    Args:
        instance: The plant and its casts.
        result: From `solve`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: The result has no schedule of this instance.
        ImportError: matplotlib is not installed.

    Examples:
        >>> from cglseq import casting
        >>> plant = casting.read("instances/casting/example.json")
        >>> result = casting.solve(plant, iterations=5, threads=1)
        >>> casting.plot(plant, result).figure.savefig("casts.png")
    """
    require_instance(instance)
    if not require_result(result).feasible:
        raise InputError("the result has no schedule to draw")
    machines = list(instance.all_machines)
    lane_of = {machine: lane for lane, machine in enumerate(machines)}
    bars = list(_bars(instance, result, lane_of))
    line_of = {machine: line for line, members in instance.lines.items() for machine in members}
    lanes = [f"{m} ({line_of[m]})" if m in line_of else m for m in machines]
    if any(bar.lane == len(machines) for bar in bars):
        lanes.append(_OXYGEN)
    title = f"Makespan {result.makespan:g}, waiting {result.waiting:g}"
    ax = draw_gantt(lanes, bars, ax=ax, title=title)
    _draw_blocked(ax, instance, result, lane_of)
    return ax


def _bars(instance: Instance, result: Result, lane_of: dict[str, int]) -> Iterator[Bar]:
    homes = {c.name: (cast.name, c.grade) for cast in instance.casts for c in cast.charges}
    for charge, machine, start, end, waiting, step in result.operations:
        cast, grade = homes.get(charge, ("", ""))
        route = instance.grades.get(grade, ())
        if machine not in lane_of or (step or 0) >= len(route):
            raise InputError(
                f"the result is not of this instance: it has charge {charge!r} on {machine!r}"
            )
        uses_oxygen = step is not None and route[step].oxygen
        for lane in (lane_of[machine], len(lane_of))[: 1 + uses_oxygen]:
            yield Bar(lane, start, end - waiting, cast, charge)
            yield Bar(lane, end - waiting, end, cast, hatched=True)


def _draw_blocked(ax: "Axes", instance: Instance, result: Result, lane_of: dict[str, int]) -> None:
    from matplotlib.legend import Legend
    from matplotlib.patches import Patch

    line_of = {machine: members for members in instance.lines.values() for machine in members}
    blocked: dict[str, list[tuple[float, float]]] = {}
    for operation in result.operations:
        for mate in line_of.get(operation.machine, ()):
            if mate != operation.machine:
                span = (operation.start, operation.end - operation.start)
                blocked.setdefault(mate, []).append(span)
    for machine, spans in blocked.items():
        ax.broken_barh(spans, (lane_of[machine] - 0.2, 0.4), color=_BLOCKED_GREY, linewidth=0)
    if blocked:
        # A legend of its own, since the chart's legend lists the casts.
        legend = Legend(
            ax,
            [Patch(color=_BLOCKED_GREY)],
            ["Line blocked"],
            loc="lower right",
            bbox_to_anchor=(1.0, 1.0),
            borderaxespad=0,
            fontsize="small",
            frameon=False,
        )
        ax.add_artist(legend).set_clip_on(False)
