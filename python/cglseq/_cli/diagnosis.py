"""What the commands `explain` and `repair` share, and plans as the input of a command."""

import argparse
import textwrap
from collections.abc import Sequence
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._cli.common import add_run_options
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    parse_boundaries,
)
from cglseq._cli.outputs import add_output_option, check_outputs
from cglseq._cli.pins import parse_coils
from cglseq._sequencing.diagnosis.results import Explanation
from cglseq._sequencing.formats.plan import READING_KEYS, read_plan
from cglseq._sequencing.model.instance import Instance, refuse_constraints
from cglseq._sequencing.model.plan import Plan, refuse_unknown_campaign
from cglseq._sequencing.report.text import printable

_SET_BY_A_PLAN = ("start", "end", "first", "last", *READING_KEYS)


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
            flag = option.removeprefix("cell_")
            raise InputError(f"--{flag} cannot be used with a plan; put it in {arguments.file}")
    plan = read_plan(arguments.file, at=arguments.at)
    check_outputs(arguments, plan.files)
    return plan


def listed(instance: Instance, texts: list[str] | None, own: Sequence[int], role: str) -> list[int]:
    """The coils of an option, together with those that the coil table marks."""
    return list(dict.fromkeys([*own, *parse_coils(instance, texts or [], role)]))


def load_case(arguments: argparse.Namespace) -> tuple[Instance | Plan, dict[str, Any]]:
    """The coils in question, and the options that `explain` and `repair` share."""
    check_outputs(arguments)
    plan = load_plan(arguments)
    instance = plan.instance if plan else load_instance(arguments)
    start, end = parse_boundaries(instance, arguments)
    if arguments.campaign is not None:
        refuse_constraints(instance, "--campaign", "they hold across all campaigns")
    stock = listed(instance, arguments.stock, instance.stock, "--stock")
    options: dict[str, Any] = {"start": start, "end": end, "stock": stock}
    if (name := arguments.campaign) is not None:
        with errors_in("--campaign"):
            if plan:
                return plan.only(name), options
            refuse_unknown_campaign(name, instance.campaign_names)
        options["campaigns"] = {name: instance.campaigns[instance.campaign_names.index(name)]}
    return plan or instance, options


def explanation_text(explanation: Explanation) -> str:
    points = [*map(str, explanation.reasons), *explanation.notes]
    return "\n".join([f"{explanation._verdict}.", *(bulleted("- ", point) for point in points)])


def bulleted(bullet: str, text: str) -> str:
    wrapper = textwrap.TextWrapper(
        100, f"  {bullet}", " " * (2 + len(bullet)), break_on_hyphens=False
    )
    return wrapper.fill(printable(text))
