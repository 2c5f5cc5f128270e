"""A result for the terminal."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence

from cglseq._files.numbers import number_text
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.report.findings import Findings
from cglseq._sequencing.report.schedule import Schedule, Step
from cglseq._sequencing.report.tables import campaign_table, column_texts, summary

_WIDTH = 100
_MOST_TABLE_ROWS = 200
_MOST_VIOLATIONS = 50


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
    return [f"{label + ':':<12}{printable(text)}" for label, text in facts]


def result_text(instance: Instance, result: Result) -> str:
    """The order, then the verdict, which is then what stays on the screen."""
    schedule = Schedule(instance, result)
    blocks = [_order(schedule)]
    if len(schedule.campaigns) > 1:
        blocks.append(aligned(campaign_table(schedule)))
    blocks += [violation_lines(schedule), labelled(summary(schedule))]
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


def _order(schedule: Schedule) -> list[str]:
    table = schedule.instance._table
    if table is None or len(schedule.steps) > _MOST_TABLE_ROWS:
        return [
            line
            for name, steps in itertools.groupby(schedule.steps, key=lambda step: step.campaign)
            for line in _wrapped("Order" if name is None else f"Campaign {name}", steps)
        ]
    headings = dict.fromkeys(table.heading_of[rule.column] for rule in table.rules.transitions)
    chained = len(schedule.campaigns) > 1
    rows: list[list[object]] = [["#", "coil", *["campaign"] * chained, *headings, "cost", ""]]
    rows += (
        [
            step.position,
            step.label,
            *[step.campaign] * chained,
            *(table.columns[heading][step.coil] for heading in headings),
            step.cost,
            "forbidden" if step.violation else "",
        ]
        for step in schedule.steps
    )
    return aligned(rows)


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
        lines += _item(f"{number}. ", f"{change} (cost {number_text(plan.result.cost)}, {proof})")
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
