"""A schedule as a page or a workbook."""

import math
from collections.abc import Iterator, Sequence

from cglseq._base.errors import InputError
from cglseq._base.notices import counted
from cglseq._files.csv_version import with_version
from cglseq._files.files import FilePath
from cglseq._files.gantt_page import MAX_BARS, Block
from cglseq._files.numbers import number_text
from cglseq._files.plan_report import Figure, PlanReport, Table, gap_sentence, write_plan_report
from cglseq.jobshop._calendar import working_spans
from cglseq.jobshop._check import check
from cglseq.jobshop._check_rules import Rules
from cglseq.jobshop._instance import Instance, require_instance
from cglseq.jobshop._previous import OPERATIONS_SHEET
from cglseq.jobshop._result import Operation, Result, operation_rows

# The characters of a name that a narrow bar shows.
_SHORT_NAME = 4


def write_report(
    instance: Instance, result: Result, path: FilePath, *, title: str = "Job shop schedule"
) -> None:
    """Writes a schedule as one self-contained `.html` page or as an `.xlsx` workbook.

    Both have the verdict of `check`, the jobs, and a list for each machine. The page also has a
    Gantt chart.

    Args:
        instance: The shop.
        result: Its schedule.
        path: The file, which is written whole or not at all.
        title: The report's heading.

    Raises:
        InputError: The result is of another shop, or the file cannot be written.

    Examples:
        >>> shop = Instance([[{"saw": 4}, {"press": 5}]])
        >>> from cglseq.jobshop import solve
        >>> write_report(shop, solve(shop), "plan.html")
    """
    machines, jobs = names_for(instance, result)
    queues: list[list[Operation]] = [[] for _ in machines]
    for entry in sorted(result.operations, key=lambda entry: (entry.start, entry.end)):
        queues[entry.machine].append(entry)
    ends = {entry.job: entry.end for entry in sorted(result.operations)}
    dates = enumerate(instance.due or ())
    late = {j: ends[j] - due for j, due in dates if due is not None and ends.get(j, 0) > due}
    blocks, lists = list(closed_blocks(instance, result.makespan)), {}
    rules = Rules(instance, {}, 0)
    for machine, queue in zip(machines, queues, strict=True):
        rows: Table = []
        for before, entry in zip([None, *queue], queue, strict=False):
            job, step, lane, start, end = entry
            setup = rules.setup(before, entry) if before else 0
            family = instance.families[job][step] if instance.families else None
            status = "started" if start < (result.now or 0) else None
            rows.append([jobs[job], step, family, setup or None, start, end, status])
            details = [f"{jobs[job]}, operation {step}", f"{machine}: {_span(start, end)}"]
            details += [f"Family {family}"] * bool(family) + ["Started"] * bool(status)
            details += [f"The job ends {number_text(late[job])} late"] if job in late else []
            name = jobs[job] if instance.job_names else str(job)
            kind = "late" if job in late and end == ends[job] else "work"
            labels = (
                f"{name}/{step}",
                name,
                *[f"{name[:_SHORT_NAME]}…"] * (len(name) > _SHORT_NAME + 1),
            )
            blocks.append(Block(lane, start, end, "\n".join(details), jobs[job], labels, kind))
            if before and setup:
                begin = min(max(before.end, result.now or 0), start - setup)
                text = f"Setup of {number_text(setup)} for {jobs[job]}"
                blocks.append(Block(lane, begin, begin + setup, text, kind="setup"))
        lists[machine] = rows
    legend_order = {name: job for job, name in enumerate(jobs)}
    report = PlanReport(
        title=str(title),
        result=result,
        violations=check(instance, result).violations,
        distance=gap_sentence(result.lower_bound, result.gap),
        figures=list(_figures(instance, result, len(late))),
        lanes=machines,
        blocks=sorted(blocks, key=lambda block: legend_order.get(block.group, 0)),
        now=result.now,
        header=("job", "operation", "family", "setup", "start", "end", "status"),
        lists=lists,
        tables={"Jobs": _job_table(instance, result, jobs, late)},
        sheets={OPERATIONS_SHEET: with_version(operation_rows(result))},
    )
    write_plan_report(report, path)


def names_for(instance: Instance, result: Result) -> tuple[Sequence[str], Sequence[str]]:
    """What to call the machines and the jobs. Refuses a result of another shop."""
    require_instance(instance)
    if not isinstance(result, Result):
        raise InputError(f"expected a job shop Result, not {result!r:.80}")
    machines = instance.machine_names or [f"Machine {n}" for n in range(instance.machines)]
    jobs = instance.job_names or [f"Job {n}" for n in range(len(instance.jobs))]
    for job, operation, machine, *_ in result.operations:
        if job >= len(jobs) or machine >= len(machines):
            raise InputError(f"the instance has no job {job} on machine {machine}")
        if operation >= len(instance.jobs[job]):
            raise InputError(f"the instance has no operation {operation} in job {job}")
    return machines, jobs


def closed_blocks(instance: Instance, until: float) -> Iterator[Block]:
    """Downtime, and the time between shifts unless there are too many to draw."""
    for machine, periods in instance.downtime:
        for start, end in periods:
            yield Block(machine, start, end, f"Downtime: {_span(start, end)}", kind="down")
    if sum(until / own.period * len(own.shifts) for _, own in instance.calendars) > MAX_BARS / 2:
        return
    for machine, calendar in instance.calendars:
        shifts, period = working_spans(calendar), calendar.period
        starts = [start for start, _ in shifts[1:]] + [shifts[0][0] + period]
        for number in range(-1, math.ceil(until / period)):
            for (_, end), start in zip(shifts, starts, strict=True):
                closes, opens = end + number * period, start + number * period
                yield Block(machine, closes, opens, "Outside shifts", kind="closed")


def _span(start: float, end: float) -> str:
    return f"{number_text(start)} to {number_text(end)}"


def _figures(instance: Instance, result: Result, late: int) -> Iterator[Figure]:
    yield "Objective", result.objective, ""
    yield "Makespan", result.makespan, ""
    if result.minimize == "completion":
        yield "Weighted completion", result.weighted_completion, ""
    if instance.due:
        yield "Weighted tardiness", result.tardiness, f"{counted(late, 'job')} late"
    if result.now is not None:
        yield "Changes", result.changes, f"in the re-plan at {number_text(result.now)}"
    yield "Jobs", len(instance.jobs), counted(len(result.operations), "operation")
    yield "Highest workload", result.max_workload, f"of {number_text(result.total_workload)} in all"


def _job_table(
    instance: Instance, result: Result, names: Sequence[str], late: dict[int, float]
) -> Table:
    spans: dict[int, list[float]] = {}
    for entry in sorted(result.operations):
        spans.setdefault(entry.job, [entry.start, entry.end])[1] = entry.end
    table: Table = [["job", "release", "start", "end", "due", "late by"]]
    for job, span in spans.items():
        release, due = (dates[job] if dates else None for dates in (instance.release, instance.due))
        table.append(
            [names[job], release, *span, due, round(late[job], 9) if job in late else None]
        )
    return table
