"""Writing a result in the format of a file's extension."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._files.csv_version import with_version
from cglseq._files.files import FilePath, as_path, write_atomically
from cglseq._files.table_output import TABLE_EXTENSIONS, write_tables
from cglseq._sequencing.model.instance import Instance, as_instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.report.day_tables import breach_table, left_out_table
from cglseq._sequencing.report.findings import Findings
from cglseq._sequencing.report.page import page_html
from cglseq._sequencing.report.schedule import Schedule
from cglseq._sequencing.report.tables import (
    Table,
    campaign_table,
    order_table,
    summary,
    violation_table,
)
from cglseq._sequencing.report.tour import tour_text

if TYPE_CHECKING:
    from cglseq._sequencing.diagnosis.results import Explanation, Repair
    from cglseq._sequencing.diagnosis.rule_cost import RuleCost

REPORT_EXTENSIONS = (".json", *TABLE_EXTENSIONS, ".html", ".tour")


def write_report(
    instance: Instance | ArrayLike,
    result: Result,
    path: FilePath,
    *,
    explanation: "Explanation | None" = None,
    repairs: "Iterable[Repair]" = (),
    rule_costs: "Iterable[RuleCost]" = (),
    title: str = "Coil sequence",
) -> None:
    """Writes a result for a planner, whole or not at all.

    Args:
        instance: What was solved.
        result: From `solve` or `chain`.
        path: Its extension picks the format: `.json`, `.csv`, `.xlsx`, or `.html` for one page.
        explanation: From `explain`. A CSV file has no place for it, nor for the next two.
        repairs: From `repair`.
        rule_costs: From `rule_costs`.
        title: Of the page or the workbook.

    Raises:
        InputError: The result is not of this instance, or the file cannot be written.

    Examples:
        >>> day = cglseq.read("instances/coils.csv", rules="instances/line.toml")
        >>> cglseq.write_report(day, cglseq.solve(day), "report.html", title="Line 3, Monday")
    """
    extension = as_path(path).suffix.lower()
    if extension not in REPORT_EXTENSIONS:
        raise InputError(f"{path}: the name must end in one of {', '.join(REPORT_EXTENSIONS)}")
    schedule = Schedule(as_instance(instance), result)
    findings = Findings(schedule.instance, explanation, repairs, rule_costs)
    if extension == ".json":
        write_atomically(path, report_json(schedule, findings) + "\n")
    elif extension == ".html":
        write_atomically(path, page_html(schedule, findings, str(title)))
    elif extension == ".tour":
        write_atomically(path, tour_text(result, as_path(path).stem))
    elif extension == ".csv":
        rows = order_table(schedule, with_left_out=True)
        write_tables(path, {"Sequence": with_version(rows, schedule.format_version)})
    else:
        table = schedule.instance._table
        names = [*(table.role_headings.values() if table else ()), "coil", "from", "to"]
        write_tables(path, _sheets(schedule, findings, str(title)), text=names)


def report_json(schedule: Schedule, findings: Findings) -> str:
    """The result's own JSON, with a `report` object that `from_json` passes over."""
    report: dict[str, object] = {"broken_rules": [step.violation for step in schedule.violations]}
    clock, result = schedule.instance.clock, schedule.result
    if clock is not None and clock.origin is not None and result.starts and result.ends:
        for key, times in (("start_times", result.starts), ("end_times", result.ends)):
            report[key] = [moment and moment.isoformat() for moment in map(clock.moment, times)]
    elif not schedule.violations and not findings.to_fields():
        return schedule.result.to_json()
    return json.dumps(
        json.loads(schedule.result.to_json()) | {"report": report | findings.to_fields()}
    )


def _sheets(schedule: Schedule, findings: Findings, title: str) -> dict[str, Table]:
    verdict: Table = [["Report", title]]
    verdict += ([label, text] for label, text in summary(schedule))
    verdict += ([findings.heading, reason] for reason in findings.reasons)
    sheets: dict[str, Table] = {
        "Sequence": order_table(schedule),
        "Summary": [*verdict, ["Format", f"cglseq.report {schedule.format_version}"]],
    }
    if len(schedule.campaigns) > 1:
        sheets["Campaigns"] = campaign_table(schedule)
    if schedule.violations:
        sheets["Violations"] = violation_table(schedule)
    if (day := schedule.day) is not None:
        more = {
            "Breaches": breach_table(schedule),
            "Left out": left_out_table(schedule, day, schedule.instance.columns),
        }
        sheets |= {name: rows for name, rows in more.items() if len(rows) > 1}
    if findings.rule_costs:
        sheets["Rule costs"] = findings.rule_cost_table()
    if findings.repairs:
        sheets["Repairs"] = findings.repair_table()
    for number, option in enumerate(findings.repairs, 1):
        sheets[f"Option {number}"] = order_table(option.schedule)
    return sheets
