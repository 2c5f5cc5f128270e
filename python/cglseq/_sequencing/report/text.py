"""A result for the terminal."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence

from cglseq._files.page import column_texts
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.model.tables.rules import Rule
from cglseq._sequencing.report import day_tables, wording
from cglseq._sequencing.report.findings import Findings
from cglseq._sequencing.report.left_out import left_out
from cglseq._sequencing.report.schedule import Schedule, Step
from cglseq._sequencing.report.tables import campaign_table, note, summary

_WIDTH = 100
_MOST_TABLE_ROWS = 200
_MOST_VIOLATIONS = 50
_MOST_LEFT_OUT = 10


def printable(text: str) -> str:
    """With control characters spelt out, so that a name cannot steer the terminal."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
    )


def aligned(rows: Sequence[Sequence[object]]) -> list[str]:
    """A header and rows as lines. Columns of numbers are aligned to the right."""
    columns = []
    for heading, *values in zip(*rows, strict=True):
        numeric = all(isinstance(value, int | float | None) for value in values)
        texts = list(map(printable, column_texts([heading, *values])))
        width = max(map(len, texts))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def labelled(facts: Iterable[tuple[str, str]]) -> list[str]:
    return [printable(f"{label + ':':<11} {text}") for label, text in facts]


def result_text(instance: Instance, result: Result) -> str:
    """The order, then the verdict, which is then what stays on the screen."""
    schedule = Schedule(instance, result)
    blocks = [_order(schedule)]
    if len(schedule.campaigns) > 1:
        blocks.append(aligned(campaign_table(schedule)))
    blocks += [_left_out_lines(schedule), violation_lines(schedule), _breach_lines(schedule)]
    blocks.append(labelled(summary(schedule)))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def violation_lines(schedule: Schedule) -> list[str]:
    steps = schedule.violations
    lines = [
        printable(
            f"  {schedule.label(step.before)} -> {step.label} (position {step.position}): "
            f"{step.violation}"
        )
        for step in steps[:_MOST_VIOLATIONS]
    ]
    if len(steps) > len(lines):
        lines.append(f"  and {len(steps) - len(lines):,} more")
    return ["Forbidden transitions:", *lines] if lines else []


def _breach_lines(schedule: Schedule) -> list[str]:
    breaches = schedule.result.breaches
    lines = [line for one in breaches[:_MOST_VIOLATIONS] for line in _item("- ", one.text)]
    if len(breaches) > _MOST_VIOLATIONS:
        lines.append(f"  and {len(breaches) - _MOST_VIOLATIONS:,} more")
    return ["Breaches:", *lines] if lines else []


def _left_out_lines(schedule: Schedule) -> list[str]:
    day = schedule.day
    count = sum(not one.is_dummy for one in left_out(day)) if day else 0
    if day is None or not count:
        return []
    shown = min(count, _MOST_LEFT_OUT)
    lines = aligned(day_tables.left_out_table(schedule, day, (), shown))
    if count > shown:
        lines.append(f"and {count - shown:,} more, which -o writes to a page, workbook or CSV file")
    return ["Left out:", *(f"  {line}" for line in lines)]


def _order(schedule: Schedule) -> list[str]:
    table, day = schedule.instance._table, schedule.day
    if (table is None and not (day and day.ends)) or len(schedule.steps) > _MOST_TABLE_ROWS:
        return [
            line
            for name, steps in itertools.groupby(schedule.steps, key=lambda step: step.campaign)
            for line in _wrapped("Order" if name is None else f"Campaign {name}", steps)
        ]
    steps = schedule.steps
    columns: list[tuple[str, Sequence[object]]] = [
        ("#", [step.position for step in steps]),
        ("coil", [step.label for step in steps]),
        *(day_tables.time_columns(day, brief=True).items() if day else ()),
    ]
    if len(schedule.campaigns) > 1:
        columns.append(("campaign", [step.campaign for step in steps]))
    if table is not None:
        rules: tuple[Rule, ...] = (*table.rules.steps, *table.rules.categories)
        for heading in dict.fromkeys(table.heading_of[rule.column] for rule in rules):
            columns.append((heading, [table.columns[heading][coil] for coil in schedule.order]))
    columns += day_tables.outcome_columns(day).items() if day else ()
    columns.append(("cost", [step.cost for step in steps]))
    columns.append(("", [note(schedule, step) for step in steps]))
    return aligned(list(zip(*([name, *values] for name, values in columns), strict=True)))


def _wrapped(title: str, steps: Iterable[Step]) -> list[str]:
    labels = [printable(step.label) for step in steps]
    separator = ", " if any(" " in label for label in labels) else " "
    return textwrap.wrap(
        f"{printable(title)}: {separator.join(labels)}",
        _WIDTH,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def findings_text(findings: Findings) -> str:
    """The reasons and the repairs, each block after an empty line."""
    lines = ["", "", f"{findings.heading}:"] if findings.reasons else []
    for reason in findings.reasons:
        lines += _item("- ", reason)
    if findings.repairs:
        lines += [""] * (1 if lines else 2) + ["What would make it feasible:"]
    for number, (change, minimal, plan) in enumerate(findings.repairs, 1):
        proof = "proved smallest" if minimal else "not proved smallest"
        cost = wording.cost_text(plan.result, plan.result.objective)
        lines += _item(f"{number}. ", f"{change} (cost {cost}, {proof})")
    if findings.rule_costs:
        lines += [""] * (1 if lines else 2) + ["What each rule costs:"]
        columns = zip(*findings.rule_cost_table(), strict=True)
        used = (column for column in columns if any(cell is not None for cell in column[1:]))
        lines += (f"  {line}" for line in aligned(list(zip(*used, strict=True))))
    return "\n".join(lines)


def _item(bullet: str, text: str) -> list[str]:
    indent = " " * (2 + len(bullet))
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=f"  {bullet}",
        subsequent_indent=indent,
        break_on_hyphens=False,
    )
