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

REPORT_EXTENSIONS = (".json", *TABLE_EXTENSIONS, ".html", ".tour")


def write_report(
    instance: Instance | ArrayLike,
    result: Result,
    path: FilePath,
    *,
    explanation: "Explanation | None" = None,
    repairs: "Iterable[Repair]" = (),
    title: str = "Coil sequence",
) -> None:
    """Writes a result as `.json`, `.csv`, `.xlsx` or one `.html` page, whole or not at all.

    `explanation` and `repairs` come from `explain` and `repair`. A CSV file has no place for them.
    """
    extension = as_path(path).suffix.lower()
    if extension not in REPORT_EXTENSIONS:
        raise InputError(f"{path}: the name must end in one of {', '.join(REPORT_EXTENSIONS)}")
    schedule = Schedule(as_instance(instance), result)
    findings = Findings(schedule.instance, explanation, repairs)
    if extension == ".json":
        write_atomically(path, report_json(schedule, findings) + "\n")
    elif extension == ".html":
        write_atomically(path, page_html(schedule, findings, str(title)))
    elif extension == ".tour":
        write_atomically(path, tour_text(result, as_path(path).stem))
    elif extension == ".csv":
        write_tables(path, {"Sequence": with_version(order_table(schedule))})
    else:
        table = schedule.instance._table
        names = [*(table.role_headings.values() if table else ()), "coil", "from", "to"]
        write_tables(path, _sheets(schedule, findings, str(title)), text=names)


def report_json(schedule: Schedule, findings: Findings) -> str:
    """The result's own JSON, with a `report` object that `from_json` passes over."""
    report = {"broken_rules": [step.violation for step in schedule.violations]}
    if not schedule.violations and not findings.to_fields():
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
        "Summary": [*verdict, ["Format", "cglseq.report 1"]],
    }
    if len(schedule.campaigns) > 1:
        sheets["Campaigns"] = campaign_table(schedule)
    if schedule.violations:
        sheets["Violations"] = violation_table(schedule)
    if findings.repairs:
        sheets["Repairs"] = findings.repair_table()
    for number, option in enumerate(findings.repairs, 1):
        sheets[f"Option {number}"] = order_table(option.schedule)
    return sheets
