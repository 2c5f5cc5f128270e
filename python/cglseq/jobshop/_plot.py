"""The Gantt chart of a schedule."""

from typing import TYPE_CHECKING

from cglseq._base.errors import InputError
from cglseq._files.gantt import Bar, draw_gantt
from cglseq.jobshop._instance import Instance, require_instance
from cglseq.jobshop._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(instance: Instance, result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draws a lane for each machine and a colour for each job. A bar reads `job/operation`."""
    require_instance(instance)
    if not isinstance(result, Result):
        raise InputError(f"expected a job shop Result, not {result!r:.80}")
    lanes = instance.machine_names or [f"Machine {index}" for index in range(instance.machines)]
    jobs = instance.job_names or [f"Job {index}" for index in range(len(instance.jobs))]
    bars = []
    for job, operation, machine, start, end in result.operations:
        if job >= len(jobs) or machine >= len(lanes):
            raise InputError(f"the instance has no job {job} on machine {machine}")
        bars.append(Bar(machine, start, end, jobs[job], f"{job}/{operation}"))
    title = f"Makespan {result.makespan:.10g}"
    if result.objective != result.makespan:
        title += f", objective {result.objective:.10g}"
    return draw_gantt(lanes, bars, ax=ax, title=title + " (optimal)" * result.optimal)
