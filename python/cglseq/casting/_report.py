"""A schedule as a page or a workbook."""

from collections.abc import Iterator

from cglseq._base.errors import InputError
from cglseq._base.notices import counted
from cglseq._files.csv_version import with_version
from cglseq._files.files import FilePath
from cglseq._files.gantt_page import Block
from cglseq._files.numbers import number_text
from cglseq._files.plan_report import Figure, PlanReport, Table, gap_sentence, write_plan_report
from cglseq.casting._check import check
from cglseq.casting._instance import Instance, require_instance
from cglseq.casting._result import Operation, Result, require_result

_OXYGEN = "oxygen"
# Times have three decimals; rounding to these takes the binary noise out of their differences.
_DECIMALS = 6


def write_report(
    instance: Instance, result: Result, path: FilePath, *, title: str = "Casting schedule"
) -> None:
    """Writes a schedule as one self-contained `.html` page or as an `.xlsx` workbook.

    Both have the verdict of `check`, the casts, and a list for each machine. The page also has a
    Gantt chart.

    Args:
        instance: The plant and its casts.
        result: What `solve` returned. Without a schedule, the report says why there is none.
        path: The file, which is written whole or not at all.
        title: The report's heading.

    Raises:
        InputError: The result is of another plant, or the file cannot be written.

    Examples:
        >>> from cglseq.casting import generate, solve
        >>> plant = generate()
        >>> write_report(plant, solve(plant, time_limit=0.2), "casts.html")
    """
    require_instance(instance)
    if not require_result(result).feasible:
        failure = ("No schedule found", "One may exist: give the search more time.")
        if result.impossible_cast is not None:
            cause = f"It is proved that cast {result.impossible_cast} cannot be made."
            failure = ("No schedule exists", cause)
        return write_plan_report(PlanReport(title=str(title), result=result, failure=failure), path)
    casts = {charge.name: cast.name for cast in instance.casts for charge in cast.charges}
    lists: dict[str, Table] = {machine: [] for machine in instance.all_machines}
    for charge, machine, start, end, waiting, step in sorted(
        result.operations, key=lambda o: o.start
    ):
        if charge not in casts or machine not in lists:
            raise InputError(
                f"the result is not of this instance: it has charge {charge!r} on {machine!r}"
            )
        lists[machine].append([charge, casts[charge], step, start, end, waiting or None])
    last = {entry.charge: entry for entry in result.operations}
    dates = ((charge.name, charge.due) for charge in instance.charges if charge.name in last)
    late = {n: last[n].end - due for n, due in dates if due is not None and last[n].end > due}
    blocks = list(_blocks(instance, result, casts, last, late))
    line_of = {machine: line for line, members in instance.lines.items() for machine in members}
    lanes = [f"{name} ({line_of[name]})" if name in line_of else name for name in lists]
    report = PlanReport(
        title=str(title),
        result=result,
        violations=check(instance, result).violations,
        distance=gap_sentence(result.lower_bound or 0, result.gap or 0),
        figures=list(_figures(instance, result, len(late))),
        lanes=lanes + [_OXYGEN] * any(block.lane == len(lanes) for block in blocks),
        blocks=blocks,
        header=("charge", "cast", "step", "start", "end", "waiting"),
        lists=lists,
        tables={"Casts": _cast_table(instance, last, late)},
        sheets={"Operations": with_version([Operation._fields, *result.operations])},
    )
    return write_plan_report(report, path)


def _span(start: float, end: float) -> str:
    return f"{number_text(start)} to {number_text(end)}"


def _blocks(
    instance: Instance,
    result: Result,
    casts: dict[str, str],
    last: dict[str, Operation],
    late: dict[str, float],
) -> Iterator[Block]:
    lane_of = {machine: lane for lane, machine in enumerate(instance.all_machines)}
    grades = {charge.name: charge.grade for charge in instance.charges}
    mates = {machine: members for members in instance.lines.values() for machine in members}
    for machine, periods in dict(instance.downtime).items():
        for start, end in periods:
            yield Block(lane_of[machine], start, end, f"Downtime: {_span(start, end)}", kind="down")
    for entry in result.operations:
        charge, machine, start, end, waiting, step = entry
        done, route = round(end - waiting, _DECIMALS), instance.grades[grades[charge]]
        about = f"Charge {charge}, cast {casts[charge]}, grade {grades[charge]}"
        task = "move" if step is None else f"step {step}"
        details = f"{about}\n{machine}, {task}: {_span(start, done)}"
        if charge in late:
            details += f"\nIts casting ends {number_text(round(late[charge], _DECIMALS))} late"
        kind = "late" if charge in late and entry is last[charge] else "work"
        uses_oxygen = step is not None and step < len(route) and route[step].oxygen
        for lane in (lane_of[machine], len(lane_of))[: 1 + uses_oxygen]:
            yield Block(lane, start, done, details, casts[charge], [charge], kind)
            waits = f"{about}\nWaits on {machine}: {_span(done, end)}"
            yield Block(lane, done, end, waits, casts[charge], kind="waiting")
        for mate in mates.get(machine, ()):
            if mate != machine:
                text = f"The line's wagon is at {machine}: {_span(start, end)}"
                yield Block(lane_of[mate], start, end, text, kind="blocked")


def _figures(instance: Instance, result: Result, late: int) -> Iterator[Figure]:
    yield "Objective", result.objective or 0, ""
    yield "Makespan", result.makespan or 0, ""
    yield "Waiting", result.waiting or 0, "of all charges"
    if result.tardiness is not None:
        yield "Weighted tardiness", result.tardiness, f"{counted(late, 'charge')} late"
    if result.changes is not None:
        yield "Changes", result.changes, "of machine, in the re-plan"
    yield "Charges", len(instance.charges), f"in {counted(len(instance.casts), 'cast')}"


def _cast_table(instance: Instance, last: dict[str, Operation], late: dict[str, float]) -> Table:
    table: Table = [["cast", "caster", "charges", "start", "end", "charges late"]]
    for cast in instance.casts:
        if own := [last[charge.name] for charge in cast.charges if charge.name in last]:
            count = sum(entry.charge in late for entry in own) or None
            table.append([cast.name, own[0].machine, len(own), own[0].start, own[-1].end, count])
    return table
