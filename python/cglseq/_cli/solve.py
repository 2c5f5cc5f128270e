"""`cglseq solve`: from a file to a sequence."""

import argparse
import functools

from cglseq._cli.common import add_run_options, exit_status, run_solver
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    load_order,
    parse_boundaries,
    parse_order,
)
from cglseq._cli.outputs import add_output_option, check_outputs, emit
from cglseq._cli.pins import add_pin_options, pin_options
from cglseq._solve import METHODS, solve


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add_boundary_options(parser)
    add_run_options(parser, METHODS)
    add_output_option(parser)
    add_pin_options(parser)
    add = parser.add_argument
    add("--closed", action="store_true", help="also count the last coil back to the first")
    add("--initial", metavar="SOLUTION", help="an order to start from, as for check")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    instance = load_instance(arguments)
    start, end = parse_boundaries(instance, arguments)
    initial = None
    if arguments.initial is not None:
        coils = load_order(arguments.initial, instance).coils
        initial, _ = parse_order(instance, coils, arguments.initial)
    solver = functools.partial(
        solve,
        instance,
        start=start,
        end=end,
        closed=arguments.closed,
        initial=initial,
        **pin_options(arguments, instance),
    )
    result, interrupted = run_solver(solver, arguments)
    emit(arguments, instance, result)
    return exit_status(feasible=result.feasible, interrupted=interrupted)
