"""A schedule as tables, each a header and rows."""

import itertools
import math
from collections.abc import Sequence

from cglseq._base.notices import counted
from cglseq._files.numbers import number_text
from cglseq._files.spelling import column_key
from cglseq._sequencing.report import wording
from cglseq._sequencing.report.schedule import Schedule

Table = list[list[object]]
_MOST_DECIMALS = 4


def column_texts(values: Sequence[object]) -> list[str]:
    """A column's values as people read them. Numbers get equally many decimals."""
    texts = [
        "" if value is None else number_text(value) if isinstance(value, float) else str(value)
        for value in values
    ]
    fractions = [text for text, value in zip(texts, values, strict=True) if type(value) is float]
    decimals = max((len(text.partition(".")[2]) for text in fractions), default=0)
    if not 0 < decimals <= _MOST_DECIMALS or any("e" in text for text in fractions):
        return texts
    return [
        f"{value:.{decimals}f}" if type(value) in (int, float) else text
        for text, value in zip(texts, values, strict=True)
    ]


def order_table(schedule: Schedule) -> Table:
    """The planner's own columns in running order, with each transition's cost."""
    table, steps = schedule.instance._table, schedule.steps
    steps = steps + ([schedule.closing] if schedule.closing else [])
    own = table.columns if table else {}
    roles = table.role_headings if table else {}
    taken = set(map(column_key, own))

    def heading(name: str) -> str:
        while column_key(name) in taken:  # A report may well be read again as the next input.
            name = f"new {name}"
        return name

    columns: dict[str, list[object]] = {heading("position"): [step.position for step in steps]}
    if "id" not in roles:
        named = schedule.instance.names is not None
        columns[heading("coil")] = [step.label if named else step.coil for step in steps]
    if schedule.campaigns and "campaign" not in roles:
        columns[heading("campaign")] = [step.campaign for step in steps]
    columns |= {name: [values[step.coil] for step in steps] for name, values in own.items()}
    columns[heading("transition cost")] = [_plain(step.cost) for step in steps]
    columns[heading("violation")] = [step.violation for step in steps]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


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
    idle = len(set(instance.stock).difference(schedule.order))
    return text + (f"; {counted(idle, 'stock coil')} not used" if idle else "")


def savings(schedule: Schedule) -> list[wording.Saving]:
    listed, result = schedule.file_order(), schedule.result
    rivals = [(listed.cost, len(listed.violations), "the order in the file")]
    if len(schedule.campaigns) > 1 and (cost := getattr(result, "baseline_cost", None)) is not None:
        violations = getattr(result, "baseline_violations", 0)
        rivals.append((cost, violations, "solving one campaign after another"))
    return [wording.saving(result, *rival) for rival in rivals]


def summary(schedule: Schedule) -> list[tuple[str, str]]:
    """The verdict, as labels and texts."""
    result = schedule.result
    cost = number_text(result.cost)
    if result.violations:
        cost += f", and {wording.violations_text(len(result.violations))}"
    return [
        ("Result", wording.headline(result)),
        ("Coils", coils_text(schedule) + (", as a closed tour" if result.closed else "")),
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
