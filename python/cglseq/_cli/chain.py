"""`cglseq chain`: from a plan, or a coil table with a campaign column, to a week's sequence."""

import argparse
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, notice
from cglseq._base.run import Run
from cglseq._cli.common import add_run_options, exit_status, run_solver
from cglseq._cli.diagnosis import load_plan
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    parse_boundaries,
)
from cglseq._cli.outputs import add_output_option, check_outputs, emit
from cglseq._cli.pins import parse_coils
from cglseq._sequencing.formats.plan import Plan
from cglseq._sequencing.model.chain_result import ChainResult
from cglseq._sequencing.model.joining import without_placeholders
from cglseq._sequencing.model.layout import lay_out
from cglseq._sequencing.solve.chaining import solve_parts
from cglseq._sequencing.solve.outcomes import finished


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "FILE is a plan (.toml), or a coil table with a campaign column."
    add_input_options(parser)
    add_boundary_options(parser)
    for side, verb in (("first", "opens"), ("last", "closes")):
        what = f"a coil that {verb} its campaign; may be repeated"
        parser.add_argument(f"--{side}", action="append", default=[], metavar="COIL", help=what)
    add_run_options(parser)
    add_output_option(parser)
    parser.set_defaults(run=_run)


def _from_table(arguments: argparse.Namespace) -> Plan:
    instance = load_instance(arguments)
    if not instance.campaigns:
        raise InputError(
            f"{arguments.file}: has no campaigns; give a coil table with a campaign column, or a "
            "plan (.toml) that lists each campaign's coils"
        )
    first = parse_coils(instance, arguments.first, "--first")
    last = parse_coils(instance, arguments.last, "--last")
    start, end = parse_boundaries(instance, arguments)
    return Plan(instance, lay_out(instance, None, start, end, first=first, last=last), [])


def _run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    plan = load_plan(arguments) or _from_table(arguments)

    def solver(**options: Any) -> ChainResult:
        run = Run(**options)
        return finished(run, solve_parts(plan.instance, plan.parts, run, unchecked=plan.unchecked))

    result, interrupted = run_solver(solver, arguments)
    shown = plan.instance
    if unchecked := [part.name for part in plan.parts if part.name in plan.unchecked]:
        notice(
            f"the link to campaign {listing(unchecked)} is unchecked: no file has its cost, so the "
            "total and the verdict leave it out"
        )
        shown = without_placeholders(plan.instance, plan.parts, plan.unchecked)
    emit(arguments, shown, result)
    return exit_status(feasible=result.feasible, interrupted=interrupted)
