"""`cglseq chain`: from a plan, or a coil table with a campaign column, to a week's sequence."""

import argparse
import functools

from cglseq._base.errors import InputError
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
from cglseq._sequencing.solve.chaining import chain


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


def _run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    plan = load_plan(arguments)
    instance = plan.instance if plan else load_instance(arguments)
    if not (plan or instance.campaigns):
        raise InputError(
            f"{arguments.file}: has no campaigns; give a coil table with a campaign column, or a "
            "plan (.toml) that lists each campaign's coils"
        )
    first = parse_coils(instance, arguments.first, "--first")
    last = parse_coils(instance, arguments.last, "--last")
    start, end = parse_boundaries(instance, arguments)
    solver = functools.partial(
        chain, plan or instance, start=start, end=end, first=first, last=last
    )
    result, interrupted = run_solver(solver, arguments)
    emit(arguments, instance, result)
    return exit_status(feasible=result.feasible, interrupted=interrupted)
