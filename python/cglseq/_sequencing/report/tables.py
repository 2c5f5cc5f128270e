"""A schedule as tables, each a header and rows."""

import itertools
import math
from collections.abc import Iterable

from cglseq._base.notices import counted
from cglseq._files.spelling import column_key
from cglseq._sequencing.model.tables.headings import LEFT_OUT
from cglseq._sequencing.report import day_tables, wording
from cglseq._sequencing.report.left_out import Reasons, left_out
from cglseq._sequencing.report.schedule import Schedule, Step

Table = day_tables.Table


def order_table(schedule: Schedule, *, brief: bool = False, with_left_out: bool = False) -> Table:
    """The planner's own columns in running order, with each transition's cost.

    `brief` is for a page, which has no room for all that an order book holds. `with_left_out` is
    for a file of one table: the coils that do not run follow those that do.
    """
    table, steps, day = schedule.instance._table, schedule.steps, schedule.day
    steps = steps + ([schedule.closing] if schedule.closing else [])
    idle = left_out(day) if day and with_left_out else []
    coils = [*(step.coil for step in steps), *(one.coil for one in idle)]
    own = day_tables.own_columns(schedule, coils)
    roles = table.role_headings if table else {}
    taken = set(map(column_key, own))
    columns: day_tables.Columns = {}

    def add(name: str, values: Iterable[object]) -> None:
        while column_key(name) in taken:  # A report may well be read again as the next input.
            name = f"new {name}"
        columns[name] = list(values)

    add("#" if brief and day else "position", (step.position for step in steps))
    if "id" not in roles:
        add("coil", map(schedule.label, coils) if schedule.instance.names else coils)
    elif day:
        columns[roles["id"]] = own[roles["id"]]
    for name, values in day_tables.time_columns(day, brief=brief).items() if day else ():
        add(name, values)
    if schedule.campaigns and "campaign" not in roles:
        add("campaign", (step.campaign for step in steps))
    hidden = day_tables.details(schedule) if brief else set()
    columns |= {name: values for name, values in own.items() if name not in hidden}
    for name, values in day_tables.outcome_columns(day).items() if day else ():
        add(name, values)
    add("cost" if brief and day else "transition cost", (_plain(step.cost) for step in steps))
    if brief and day:
        add("note", (note(schedule, step) or None for step in steps))
    else:
        add("violation", (step.violation for step in steps))
    if day and not brief:
        add("breach", (" ".join(day.breaches_at.get(step.coil, ())) or None for step in steps))
    if day and with_left_out:
        add(LEFT_OUT, [*[None] * len(steps), *map(Reasons(day), idle)])
    return [list(columns), *map(list, itertools.zip_longest(*columns.values()))]


def note(schedule: Schedule, step: Step) -> str:
    """A word on a coil whose faults are spelt out elsewhere."""
    day = schedule.day
    marks = {
        "forbidden": step.violation,
        "breach": day and step.coil in day.breaches_at,
        "dummy": day and step.coil in schedule.instance.stock,
    }
    return ", ".join(word for word, applies in marks.items() if applies)


def _plain(cost: float | None) -> float | None:
    return int(cost) if cost is not None and cost.is_integer() and cost < 1e15 else cost


def campaign_table(schedule: Schedule) -> Table:
    rows: Table = [["campaign", "coils", "first", "last", "link cost", "cost", "forbidden"]]
    for name, group in itertools.groupby(schedule.steps, key=lambda step: step.campaign):
        first, *rest = steps = list(group)
        if name is None:
            continue  # The coil that is on the line now.
        unknown = first.before is not None and first.cost is None
        link = "forbidden" if first.violation else "unchecked" if unknown else _plain(first.cost)
        cost = _plain(math.fsum(step.cost or 0 for step in rest))
        forbidden = sum(bool(step.violation) for step in steps)
        rows.append([name, len(steps), first.label, steps[-1].label, link, cost, forbidden])
    return rows


def coils_text(schedule: Schedule) -> str:
    instance, campaigns = schedule.instance, len(schedule.campaigns)
    text = f"{len(schedule.order):,}" + (f" in {campaigns} campaigns" if campaigns > 1 else "")
    stock, skipped = set(instance.stock), set(schedule.result.skipped)
    if schedule.day and (dummies := len(stock.intersection(schedule.order))):
        text += f", with {counted(dummies, 'dummy coil')}"
    if skipped - stock:
        text += f"; {len(skipped - stock):,} left out"
    idle = len(stock.difference(schedule.order, skipped))
    return text + (f"; {counted(idle, 'stock coil')} not used" if idle else "")


def savings(schedule: Schedule) -> list[wording.Saving]:
    listed, result = schedule.file_order(), schedule.result
    faults = len(listed.violations), len(listed.breaches)
    rivals = [wording.Rival("the order in the file", "sequencing", listed.objective, *faults)]
    cost = None if result.constrained else getattr(result, "baseline_cost", None)
    if len(schedule.campaigns) > 1 and cost is not None:
        name, violations = (
            "solving one campaign after another",
            getattr(result, "baseline_violations", 0),
        )
        rivals.append(wording.Rival(name, "chaining", cost, violations))
    return [wording.saving(result, rival) for rival in rivals]


def summary(schedule: Schedule) -> list[tuple[str, str]]:
    """The verdict, as labels and texts."""
    result, day = schedule.result, schedule.day
    cost = wording.cost_text(result, result.objective)
    if parts := day and day_tables.cost_parts(schedule):
        cost += f" ({parts})"
    if not result.feasible:
        cost += f", and {wording.faults_text(len(result.violations), len(result.breaches))}"
    facts = day_tables.day_facts(schedule, day) if day else []
    return [
        ("Result", wording.headline(result)),
        ("Coils", coils_text(schedule) + (", as a closed tour" if result.closed else "")),
        *((name, f"{figure} ({detail})" if detail else figure) for name, figure, detail in facts),
        ("Cost", cost),
        ("Status", wording.proof(result)),
        *zip(
            ("Saving", "Chaining"), (saving.sentence for saving in savings(schedule)), strict=False
        ),
        ("Run", wording.run_details(result)),
    ]


def violation_table(schedule: Schedule) -> Table:
    rows: Table = [["position", "from", "to", "rule"]]
    return rows + [
        [step.position, schedule.label(step.before), step.label, step.violation]
        for step in schedule.violations
    ]


def dearest_table(schedule: Schedule, count: int) -> Table:
    rows: Table = [["position", "from", "to", "cost", "main causes"]]
    return rows + [
        [
            step.position,
            schedule.label(step.before),
            step.label,
            step.cost,
            schedule.cost_causes(step) or None,
        ]
        for step in schedule.dearest(count)
    ]
