"""The Gantt chart of a schedule."""

from typing import TYPE_CHECKING

from cglseq._files.gantt import Bar, draw_gantt
from cglseq.jobshop._instance import Instance
from cglseq.jobshop._report import closed_blocks, names_for
from cglseq.jobshop._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(instance: Instance, result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draws a lane for each machine and a colour for each job. A bar reads `job/operation`.

    Downtime and the time outside shifts are grey.

    Args:
        instance: The shop.
        result: From `solve`.
        ax: The matplotlib axes to draw on. By default, those of a new figure.

    Returns:
        The axes, for further drawing or saving.

    Raises:
        InputError: The result is not of this instance.
        ImportError: matplotlib is not installed.

    Examples:
        >>> from cglseq import jobshop
        >>> shop = jobshop.Instance([[{0: 3, 1: 5}, {1: 2}], [{0: 4}]])
        >>> result = jobshop.solve(shop)
        >>> jobshop.plot(shop, result).figure.savefig("shop.png")
    """
    lanes, jobs = names_for(instance, result)
    bars = [
        Bar(machine, start, end, jobs[job], f"{job}/{operation}")
        for job, operation, machine, start, end in result.operations
    ]
    title = f"Makespan {result.makespan:.10g}"
    if result.objective != result.makespan:
        title += f", objective {result.objective:.10g}"
    ax = draw_gantt(lanes, bars, ax=ax, title=title + " (optimal)" * result.optimal)
    closed: dict[int, list[tuple[float, float]]] = {}
    for block in closed_blocks(instance, result.makespan):
        closed.setdefault(block.lane, []).append((block.start, block.end - block.start))
    for lane, spans in closed.items():
        ax.broken_barh(spans, (lane - 0.5, 1), color="grey", alpha=0.35, linewidth=0)
    return ax
