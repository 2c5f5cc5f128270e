"""`cglseq check`: the cost and the faults of a given order. No solver is involved."""

import argparse

from cglseq._cli.common import exit_status
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    load_order,
    parse_boundaries,
)
from cglseq._files.numbers import number_text
from cglseq._sequencing.checking import Check, check_listed
from cglseq._sequencing.diagnosis.wording import coils_text
from cglseq._sequencing.model.instance import Instance, coil_label
from cglseq._sequencing.report.text import labelled, printable
from cglseq._sequencing.report.wording import violations_text


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add = parser.add_argument
    what = "a result as .json, .csv or .xlsx, a file that lists coils, or a list such as 2,0,1"
    add("solution", metavar="SOLUTION", help=what)
    add_boundary_options(parser)
    add("--closed", action="store_true", help="also count the last coil back to the first")
    add("--json", action="store_true", help="print the findings as JSON and nothing else")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    instance = load_instance(arguments)
    listed = load_order(arguments.solution, instance)
    start, end = parse_boundaries(instance, arguments)
    found = check_listed(instance, listed, arguments.solution, start, end, arguments.closed)
    print(found.to_json() if arguments.json else _text(instance, found))
    return exit_status(feasible=found.feasible)


def _text(instance: Instance, found: Check) -> str:
    lines, rules = [], found.broken_rules
    for (before, after), rule in zip(found.violations, rules, strict=True):
        pair = f"{coil_label(instance, before)} -> {coil_label(instance, after)}"
        lines.append(printable(f"{pair} (position {found.sequence.index(after) + 1}): {rule}"))
    lines += (printable(breach.text) for breach in found.breaches)
    causes = [violations_text(len(rules))] * bool(rules)
    if count := len(found.breaches):
        causes.append(f"{count:,} breach{'es' * (count > 1)}")
    causes += found.faults
    facts = {
        "Result": "feasible" if found.feasible else f"not feasible: {'; '.join(causes)}",
        "Coils": f"{len(found.sequence):,}" + (", as a closed tour" if found.closed else ""),
        "Cost": number_text(found.cost) + (", of the allowed transitions" if rules else ""),
    }
    if found.constrained:
        facts["Objective"] = number_text(found.objective)
    if found.skipped:
        facts["Left out"] = coils_text(instance, found.skipped)
    if instance.clock and found.ends:
        facts["Ends"] = instance.clock.time_text(found.ends[-1])
    return "\n".join([*lines, *[""] * bool(lines), *labelled(facts.items())])
