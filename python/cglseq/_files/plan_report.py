"""The page and the workbook that the torpedo, casting and job shop schedules share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import counted
from cglseq._files.files import FilePath, as_path, write_atomically
from cglseq._files.gantt_page import Block, gantt_html
from cglseq._files.numbers import number_text
from cglseq._files.page import framed, note_html, section_html, stylesheet, table_html, verdict_html
from cglseq._files.table_output import write_tables

REPORT_EXTENSIONS = (".xlsx", ".html")
# A browser takes seconds to lay out more rows than this. A workbook always has them all.
_MAX_PAGE_ROWS = 12_000
_MAX_VIOLATIONS_SHOWN = 50
# With more lanes than this, each one's list is folded until it is asked for.
_MAX_OPEN_LISTS, _MAX_OPEN_ROWS = 40, 1_000
# Lists with no more columns than this fit side by side.
_MAX_NARROW_COLUMNS = 7

Table = list[list[object]]
Figure = tuple[str, float, str]
"""A name, its value and a remark."""


@dataclass(frozen=True, kw_only=True)
class PlanReport:
    """What is shown of a schedule. Without one, there are no lanes and `failure` says why."""

    title: str
    result: Any
    """Its `optimal`, `method`, `runtime`, `seed` and `stop_reason` are shown."""
    violations: Sequence[str] = ()
    failure: tuple[str, str] | None = None
    """A headline and a sentence."""
    distance: str = ""
    """A sentence on how far from the best the schedule may be."""
    figures: Sequence[Figure] = ()
    lane_noun: str = "machine"
    lanes: Sequence[str] = ()
    blocks: Sequence[Block] = ()
    now: float | None = None
    header: Sequence[str] = ()
    lists: Mapping[str, Table] = field(default_factory=dict)
    """The rows under `header`, for each machine or car."""
    tables: Mapping[str, Table] = field(default_factory=dict)
    """Further tables with their headers, such as that of the jobs."""
    sheets: Mapping[str, Table] = field(default_factory=dict)
    """Those that only the workbook has."""


def gap_sentence(lower_bound: float, gap: float) -> str:
    bound = number_text(round(lower_bound, 6))
    return f"No schedule has an objective below {bound}, so at most {gap:.1%} can be saved."


def write_plan_report(report: PlanReport, path: FilePath) -> None:
    extension = as_path(path).suffix.lower()
    if extension == ".html":
        write_atomically(path, _page(report))
    elif extension == ".xlsx":
        sheets = _sheets(report)
        headings = [str(heading) for table in sheets.values() for heading in table[0]]
        write_tables(path, sheets, text=headings)
    else:
        raise InputError(f"{path}: the name must end in {' or '.join(REPORT_EXTENSIONS)}")


def _verdict(report: PlanReport) -> tuple[str, str, str]:
    """A tone, a headline and a sentence."""
    if report.failure:
        return "bad", *report.failure
    if report.violations:
        count = counted(len(report.violations), "violation")
        return "bad", "Not feasible", f"The check of this schedule finds {count}."
    if report.result.optimal:
        return "good", "Optimal schedule", "It is proved that no schedule is better."
    return "open", "Feasible schedule", f"It is not proved optimal. {report.distance}"


def _run(result: Any) -> str:
    reason = result.stop_reason.replace("_", " ")
    return f"method {result.method}, seed {result.seed}, {result.runtime:.2f} s, ended by: {reason}"


def _page(report: PlanReport) -> str:
    tone, headline, sentence = _verdict(report)
    tiles = [(name, number_text(round(value, 6)), remark) for name, value, remark in report.figures]
    parts = [verdict_html(tone, report.title, headline, sentence, tiles)]
    if report.violations:
        items = (f"<li>{escape(text)}</li>" for text in report.violations[:_MAX_VIOLATIONS_SHOWN])
        more = len(report.violations) - _MAX_VIOLATIONS_SHOWN
        rest = note_html(f"And {more:,} more, which a workbook lists.") if more > 0 else ""
        parts.append(section_html("violations", "Violations", f"<ul>{''.join(items)}</ul>", rest))
    if report.lanes:
        chart = gantt_html(report.lanes, report.blocks, report.now)
        parts.append(section_html("gantt", "Gantt chart", chart))
        parts += [section_html(n.lower(), n, table_html(t)) for n, t in report.tables.items()]
        parts.append(section_html("lists", f"Work of each {report.lane_noun}", _lists(report)))
    style = stylesheet("cglseq._files", "gantt_page.css")
    return framed(report.title, parts, _run(report.result), style)


def _lists(report: PlanReport) -> str:
    total = sum(map(len, report.lists.values()))
    is_open = len(report.lists) <= _MAX_OPEN_LISTS and total <= _MAX_OPEN_ROWS
    most = total if total <= _MAX_PAGE_ROWS else _MAX_PAGE_ROWS // len(report.lists)
    parts = []
    for name, rows in report.lists.items():
        body = table_html([report.header, *rows[:most]]) if rows else note_html("Nothing planned.")
        if len(rows) > most:
            body += note_html(f"And {len(rows) - most:,} more, which a workbook lists.")
        parts.append(
            f"<div><h3>{escape(name)}</h3>{body}</div>"
            if is_open
            else f"<details><summary>{escape(name)} ({len(rows):,})</summary>{body}</details>"
        )
    side_by_side = is_open and len(report.header) <= _MAX_NARROW_COLUMNS
    return f'<div class="{"lists" * side_by_side}">{"".join(parts)}</div>'


def _sheets(report: PlanReport) -> dict[str, Table]:
    _, headline, sentence = _verdict(report)
    summary: Table = [["Report", report.title], ["Verdict", headline], ["Status", sentence]]
    summary += ([name, value] for name, value, _ in report.figures)
    summary += [["Run", _run(report.result)], ["Format", "cglseq.report 1"]]
    sheets = {"Summary": summary}
    if report.violations:
        sheets["Violations"] = [[text] for text in ("violation", *report.violations)]
    if report.lanes:
        sheets[f"By {report.lane_noun}"] = [
            [report.lane_noun, *report.header],
            *([name, *row] for name, rows in report.lists.items() for row in rows),
        ]
    return sheets | dict(report.tables) | dict(report.sheets)
