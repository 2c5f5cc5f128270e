"""What a sequencing command prints, and writes with `-o`."""

import argparse
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from cglseq._cli.common import add_outputs, check_output, write_each
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.report.findings import Findings
from cglseq._sequencing.report.schedule import Schedule
from cglseq._sequencing.report.text import findings_text, result_text
from cglseq._sequencing.report.write import REPORT_EXTENSIONS, report_json, write_report

if TYPE_CHECKING:
    from cglseq._sequencing.diagnosis.results import Explanation, Repair
    from cglseq._sequencing.diagnosis.rule_cost import RuleCost


def add_output_option(parser: argparse.ArgumentParser) -> None:
    add_outputs(parser, f"write the result as {', '.join(REPORT_EXTENSIONS)}")


def check_outputs(arguments: argparse.Namespace, inputs: Iterable[str] = ()) -> None:
    """Call before solving. FILE and the rules are protected, and so are any further `inputs`."""
    protected = [getattr(arguments, name, None) for name in ("file", "rules", "config")]
    protected += inputs
    for output in arguments.output:
        check_output(output, REPORT_EXTENSIONS, protected)


def emit(
    arguments: argparse.Namespace,
    instance: Instance,
    result: Result,
    *,
    explanation: "Explanation | None" = None,
    repairs: "Iterable[Repair]" = (),
    rule_costs: "Iterable[RuleCost]" = (),
    text: str | None = None,
) -> None:
    """Writes each `-o`, and prints JSON or text. `text` replaces either."""
    repairs, rule_costs = tuple(repairs), tuple(rule_costs)
    findings = Findings(instance, explanation, repairs, rule_costs)
    title = f"Coil sequence for {os.path.basename(arguments.file)}"
    try:
        found: dict[str, Any] = {"explanation": explanation, "repairs": repairs, "title": title}
        found["rule_costs"] = rule_costs
        write_each(arguments.output, lambda path: write_report(instance, result, path, **found))
    finally:  # A file that cannot be written must not lose the result.
        if text is not None:
            print(text)
        elif arguments.json:
            print(report_json(Schedule(instance, result), findings))
        else:
            print(result_text(instance, result) + findings_text(findings))
    if arguments.output and not arguments.json:
        print(f"\nWrote {', '.join(arguments.output)}")
