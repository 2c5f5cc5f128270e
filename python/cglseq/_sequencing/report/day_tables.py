"""The columns and tables that constraints add to a report."""

import contextlib
from collections.abc import Collection, Sequence
from datetime import date, datetime

from cglseq._base.notices import counted
from cglseq._files.dates import DAY
from cglseq._files.numbers import number_text
from cglseq._files.stamp import Stamp
from cglseq._sequencing.model.constraints.base import filled
from cglseq._sequencing.model.constraints.wording import title
from cglseq._sequencing.model.tables.day_rules import Amount
from cglseq._sequencing.model.tables.rules import Rule
from cglseq._sequencing.report import wording
from cglseq._sequencing.report.day import Day, tidy
from cglseq._sequencing.report.left_out import Reasons, left_out
from cglseq._sequencing.report.schedule import Schedule

Table = list[list[object]]
Columns = dict[str, list[object]]
_FOR_DURATION = ("duration", "speed", "density")


def own_columns(schedule: Schedule, coils: Sequence[int]) -> Columns:
    """The order book's cells of these coils, with its dates as dates."""
    table, day = schedule.instance._table, schedule.day
    if table is None:
        return {}
    columns: Columns = {name: [cells[n] for n in coils] for name, cells in table.columns.items()}
    if day and day.clock and day.clock.origin and table.rules.day:
        for heading in {table.heading_of[column] for column in table.rules.day.date_columns}:
            columns[heading] = [_stamp(cell, day.clock.origin.year) for cell in columns[heading]]
    return columns


def _stamp(cell: object, year: int) -> object:
    for kind in (date, datetime) if isinstance(cell, str) and "+" not in cell else ():
        with contextlib.suppress(ValueError):
            if getattr(value := kind.fromisoformat(str(cell)), "tzinfo", None) is None:
                return Stamp.of(value, year)
    return cell


def time_columns(day: Day, *, brief: bool) -> Columns:
    """With `brief`, an end is only a time of day, unless the coil takes most of a day."""
    if not day.ends:
        return {}
    starts, ends = (list(map(day.when, times)) for times in (day.starts, day.ends))
    for start, end in zip(starts, ends, strict=True) if brief else ():
        if (
            isinstance(start, Stamp)
            and isinstance(end, Stamp)
            and end.value - start.value < DAY / 2
        ):
            end.short = end.short[end.short.index(":") - 2 :]
    return {"start": list(starts), "end": list(ends)}


def outcome_columns(day: Day) -> Columns:
    columns: Columns = {f"running {name}": list(sums) for name, sums in day.running().items()}
    if day.clock and (day.clock.due is not None or day.clock.deadline is not None):
        name = "minutes late" if day.in_minutes else "late"
        columns[name] = [day.minutes(late) if late else None for late in day.late]
    return columns


def details(schedule: Schedule) -> set[str]:
    """The order book's columns that go into a plan, but that the line need not see."""
    table = schedule.instance._table
    if table is None or (rules := table.rules.day) is None:
        return set()
    prices: list[Amount | None] = [dummy.cost for dummy in rules.dummies]
    prices += [rules.selection.skip_cost, rules.selection.run_cost] if rules.selection else []
    prices += [rules.clock.late_cost] if rules.clock else []
    named = [price.column for price in prices if price and price.factor == 1]
    named += [rules.clock.dates.get("release")] if rules.clock else []
    if rules.clock:
        named += (one.column for key, one in rules.clock.measures.items() if key in _FOR_DURATION)
    named += (column for rule in table.rules.overlaps for column in rule.columns)
    hidden = {table.heading_of[column] for column in named if column}
    hidden |= {table.role_headings.get(role, "") for role in ("stock", "must_run")}
    shown: tuple[Rule, ...] = (*table.rules.steps, *table.rules.categories)
    return hidden - {table.heading_of[rule.column] for rule in shown}


def essentials(schedule: Schedule, day: Day) -> set[str]:
    """The few columns by which a planner knows a coil."""
    if (table := schedule.instance._table) is None:
        return set()
    first: tuple[Rule, ...] = (*table.rules.steps[:1], *table.rules.categories[:1])
    clock = table.rules.day.clock if table.rules.day else None
    named = [rule.column for rule in first]
    named += (column for key, column in (clock.dates if clock else {}).items() if key != "release")
    return {*map(table.heading_of.__getitem__, named), *list(day.running())[:1]}


def breach_table(schedule: Schedule) -> Table:
    position_of = {step.coil: step.position for step in schedule.steps}
    rows: Table = [["position", "rule", "breach"]]
    for breach in schedule.result.breaches:
        position = None if breach.kind == "total" else position_of[breach.coils[0]]
        is_date = breach.kind in ("release", "deadline")
        rule = breach.kind if is_date else title(schedule.instance.constraints, breach.constraint)
        rows.append([position, rule, breach.text.replace(f" ({rule}).", ".")])
    return rows


def left_out_table(
    schedule: Schedule, day: Day, shown: Collection[str], most: int | None = None
) -> Table:
    """With the `shown` columns of the order book."""
    coils, table = left_out(day)[:most], schedule.instance._table
    own = own_columns(schedule, [one.coil for one in coils])
    own.pop(table.role_headings.get("id", "") if table else "", None)
    own = {name: cells for name, cells in own.items() if name in shown}
    reasons = Reasons(day)
    rows: Table = [["coil", *own, "skip cost", "why it is left out"]]
    for number, one in enumerate(coils):
        cells = (column[number] for column in own.values())
        rows.append([schedule.label(one.coil), *cells, tidy(one.price), reasons(one)])
    return rows


def day_facts(schedule: Schedule, day: Day) -> list[tuple[str, str, str]]:
    """The figures of a day, each as a name, a figure and a detail."""
    facts = []
    if day.ends:
        began = f"from {day.when_text(day.starts[0])}"
        facts.append(("Ends", day.when_text(day.ends[-1]), began))
    for name, sums in list(day.running().items())[:1]:
        facts.append(
            (name[0].upper() + name[1:], number_text(sums[-1]), _of_dummies(schedule, sums))
        )
    if day.clock and day.dates and (day.clock.due is not None or day.clock.deadline is not None):
        late = list(filter(None, day.late))
        worst = f"by up to {day.span_text(max(late))}" if late else ""
        facts.append(("Late", counted(len(late), "coil") if late else "none", worst))
    return facts


def _of_dummies(schedule: Schedule, sums: list[float]) -> str:
    stock = set(schedule.instance.stock)
    steps = zip(schedule.order, sums, [0.0, *sums], strict=False)
    share = sum(after - before for coil, after, before in steps if coil in stock)
    return f"of which {number_text(round(share, 6))} from stock" if share else ""


def cost_parts(schedule: Schedule) -> str:
    """What the objective is made of; nothing if that is the transitions alone."""
    result, selection = schedule.result, schedule.instance.selection
    size = len(schedule.instance)
    prices = filled(selection.run_cost if selection else None, size, 0.0)
    running = sum(prices[coil] for coil in result.sequence)
    are_dummies = all(n in schedule.instance.stock for n in result.sequence if prices[n])
    parts = {
        "transitions": result.cost,
        "lateness": result.lateness_cost,
        "left out": round(result.selection_cost - running, 9),
        "dummy coils" if are_dummies else "running": running,
    }
    texts = [f"{name} {wording.money(cost)}" for name, cost in parts.items() if cost]
    return ", ".join(texts) if result.objective != result.cost else ""
