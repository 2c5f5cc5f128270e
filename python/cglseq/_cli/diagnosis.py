"""What the commands `explain` and `repair` share, and plans as the input of a command."""

import argparse
import os
import textwrap
from collections.abc import Sequence
from dataclasses import replace

from cglseq._base.errors import InputError
from cglseq._base.notices import listing
from cglseq._cli.common import add_run_options
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    parse_boundaries,
)
from cglseq._cli.outputs import add_output_option, check_outputs
from cglseq._cli.pins import parse_coils
from cglseq._sequencing.diagnosis.case import parts_of
from cglseq._sequencing.diagnosis.results import Explanation, Repair
from cglseq._sequencing.formats.plan import Plan, read_plan
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.report.text import printable
from cglseq._sequencing.report.write import write_report

_SET_BY_A_PLAN = (
    "start",
    "end",
    "first",
    "last",
    "rules",
    "sheet",
    "decimal",
    "encoding",
    "labels",
)


def add_diagnosis_options(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "FILE may also be a plan (.toml), as for chain."
    add_input_options(parser)
    add_boundary_options(parser)
    add = parser.add_argument
    add("--stock", action="append", metavar="COILS", help="coils that need not run: A,B or a file")
    add("--campaign", metavar="NAME", help="look at this campaign alone")
    add_run_options(parser, goals=False)
    add_output_option(parser)


def load_plan(arguments: argparse.Namespace) -> Plan | None:
    """None unless FILE is a plan."""
    if not arguments.file.lower().endswith(".toml"):
        return None
    for option in _SET_BY_A_PLAN:
        if getattr(arguments, option, None):
            raise InputError(f"--{option} cannot be used with a plan; put it in {arguments.file}")
    plan = read_plan(arguments.file)
    check_outputs(arguments, plan.files)
    return plan


def listed(instance: Instance, texts: list[str] | None, own: Sequence[int], role: str) -> list[int]:
    """The coils of an option, together with those that the coil table marks."""
    return list(dict.fromkeys([*own, *parse_coils(instance, texts or [], role)]))


def load_case(arguments: argparse.Namespace) -> tuple[Plan, list[int]]:
    """The coils in question, and the stock."""
    check_outputs(arguments)
    plan = load_plan(arguments)
    instance = plan.instance if plan else load_instance(arguments)
    stock = listed(instance, arguments.stock, instance.stock, "--stock")
    if plan is None:
        campaigns = None
        if arguments.campaign is not None:
            index = _position(arguments.campaign, instance.campaign_names)
            campaigns = {arguments.campaign: instance.campaigns[index]}
        parts = parts_of(instance, campaigns, *parse_boundaries(instance, arguments), stock)
        return Plan(instance, parts, []), stock
    if plan.is_joined:
        raise InputError(
            f"{arguments.file}: its campaigns have a file each; give one of those files"
        )
    if arguments.campaign is not None:
        names = [part.name for part in plan.parts]
        plan = replace(plan, parts=[plan.parts[_position(arguments.campaign, names)]])
    return plan, stock


def _position(name: str, names: Sequence[str | None]) -> int:
    if name not in names:
        known = f"the campaigns are {listing(filter(None, names))}" if names else "FILE has none"
        raise InputError(f"--campaign: no campaign is named {name!r}; {known}")
    return names.index(name)


def explanation_text(explanation: Explanation) -> str:
    points = [*map(str, explanation.reasons), *explanation.notes]
    return "\n".join([f"{explanation._verdict}.", *(bulleted("- ", point) for point in points)])


def bulleted(bullet: str, text: str) -> str:
    wrapper = textwrap.TextWrapper(
        100, f"  {bullet}", " " * (2 + len(bullet)), break_on_hyphens=False
    )
    return wrapper.fill(printable(text))


def emit_findings(
    arguments: argparse.Namespace,
    instance: Instance,
    explanation: Explanation,
    repairs: Sequence[Repair],
    text: str,
) -> None:
    """Writes each `-o` as a report on the best order, and prints `text`."""
    title = f"Coil sequence for {os.path.basename(arguments.file)}"
    try:
        for path in arguments.output:
            write_report(
                instance,
                explanation.result,
                path,
                explanation=explanation,
                repairs=repairs,
                title=title,
            )
    finally:  # A file that cannot be written must not lose the findings.
        print(text)
    if arguments.output and not arguments.json:
        print(f"\nWrote {', '.join(arguments.output)}")
