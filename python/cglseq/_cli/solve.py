"""`cglseq solve`: from a file to a sequence."""

import argparse
import functools
import time
from collections.abc import Callable, Iterator
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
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
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.solve.chaining import chain
from cglseq._sequencing.solve.solving import METHODS, solve


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add_boundary_options(parser)
    add_run_options(parser, METHODS)
    add_output_option(parser)
    add_pin_options(parser)
    add = parser.add_argument
    add("--closed", action="store_true", help="also count the last coil back to the first")
    add("--initial", metavar="SOLUTION", help="an order to start from, as for check")
    add("--no-repairs", action="store_true", help="do not explain and repair an infeasible day")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    instance = load_instance(arguments)
    start, end = parse_boundaries(instance, arguments)
    ends = {"start": start, "end": end}
    pins = {name: pin for name, pin in pin_options(arguments, instance).items() if pin}
    make_solver = _chainer if len(instance.campaigns) > 1 else _solver
    result, interrupted = run_solver(make_solver(instance, arguments, ends | pins), arguments)
    findings: dict[str, Any] = {}
    # Reasons and repairs are those of the open sequence with no pins.
    if result.min_violations and not (interrupted or pins or arguments.closed):
        try:
            if _wants_diagnosis(arguments):
                findings.update(_diagnosis(instance, arguments, ends, result.runtime))
        except KeyboardInterrupt:
            interrupted = True
    emit(arguments, instance, result, **findings)
    return exit_status(feasible=result.feasible, interrupted=interrupted)


def _solver(
    instance: Instance, arguments: argparse.Namespace, options: dict[str, Any]
) -> Callable[..., Result]:
    initial = None
    if arguments.initial is not None:
        coils = load_order(arguments.initial, instance).coils
        initial, _ = parse_order(instance, coils, arguments.initial)
    return functools.partial(solve, instance, closed=arguments.closed, initial=initial, **options)


def _chainer(
    instance: Instance, arguments: argparse.Namespace, options: dict[str, Any]
) -> Callable[..., Result]:
    for flag, given in (
        ("--method", arguments.method != METHODS[0]),
        ("--iterations", arguments.iterations is not None),
        ("--config", arguments.config is not None),
        ("--initial", arguments.initial is not None),
        ("--closed", arguments.closed),
    ):
        if given:
            raise InputError(
                f"{flag} is for one campaign, but {arguments.file} has {len(instance.campaigns)}; "
                "campaign = false under [columns] in the rules would make them one"
            )

    def run(method: str, iterations: None, params: None, **limits: Any) -> Result:
        return chain(instance, **options, **limits)

    return run


def _wants_diagnosis(arguments: argparse.Namespace) -> bool:
    """For a planner. A bare matrix that goes to a program is only solved."""
    for_people = any(path.lower().endswith((".html", ".xlsx")) for path in arguments.output)
    return not arguments.no_repairs and (arguments.rules is not None or for_people)


def _diagnosis(
    instance: Instance, arguments: argparse.Namespace, ends: dict[str, Any], spent: float
) -> Iterator[tuple[str, Any]]:
    """The explanation and then the repairs, within what is left of the time limit."""
    from cglseq._sequencing.diagnosis.explaining import explain
    from cglseq._sequencing.diagnosis.repairing import repair

    deadline = time.perf_counter() + arguments.time_limit - spent

    def left() -> float:
        return max(deadline - time.perf_counter(), 0.0)

    try:
        yield "explanation", explain(instance, **ends, time_limit=left() / 2)
        yield "repairs", repair(instance, **ends, time_limit=left(), threads=arguments.threads)
    except InputError as error:  # The sequence is still worth having.
        notice(f"no repairs were looked for: {error}")
