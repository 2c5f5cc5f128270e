"""`cglseq solve`: from a file to a sequence."""

import argparse
import functools
from typing import Any

from cglseq._base.errors import InputError
from cglseq._cli.common import add_run_options, exit_status, run_solver
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    load_order,
    parse_boundaries,
)
from cglseq._cli.outputs import add_output_option, check_outputs, emit
from cglseq._cli.pins import add_pin_options, pin_options
from cglseq._sequencing.diagnosis.costing import refuse_without_rules, rule_costs
from cglseq._sequencing.diagnosis.rule_cost import RuleCost
from cglseq._sequencing.formats.orders import parse_order
from cglseq._sequencing.planning import schedule
from cglseq._sequencing.solve.solving import METHODS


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
    add(
        "--rule-costs", action="store_true", help="say what each rule costs, in a second time limit"
    )
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    instance = load_instance(arguments)
    if arguments.rule_costs and arguments.closed:
        raise InputError("--rule-costs is for an open sequence, so it cannot be used with --closed")
    if arguments.rule_costs:
        refuse_without_rules(instance)
    start, end = parse_boundaries(instance, arguments)
    options = {"start": start, "end": end, "closed": arguments.closed}
    options |= pin_options(arguments, instance)
    if arguments.initial is not None:
        coils = load_order(arguments.initial, instance).coils
        options["initial"], _ = parse_order(instance, coils, arguments.initial)
    solver = functools.partial(schedule, instance, diagnose=_wants_diagnosis(arguments), **options)
    found, interrupted = run_solver(solver, arguments)
    findings: dict[str, Any] = {"explanation": found.explanation, "repairs": found.repairs}
    if arguments.rule_costs and not interrupted:
        pins = {key: options[key] for key in ("start", "end", "prefix", "together", "forbid")}

        def costing(**limits: Any) -> tuple[RuleCost, ...]:
            shared = {key: limits[key] for key in ("time_limit", "seed", "threads", "progress")}
            return rule_costs(instance, result=found.result, **pins, **shared)

        findings["rule_costs"], interrupted = run_solver(costing, arguments)
    emit(arguments, instance, found.result, **findings)
    return exit_status(feasible=found.feasible, interrupted=interrupted)


def _wants_diagnosis(arguments: argparse.Namespace) -> bool:
    """For a planner. A bare matrix that goes to a program is only solved."""
    for_people = any(path.lower().endswith((".html", ".xlsx")) for path in arguments.output)
    return not arguments.no_repairs and (arguments.rules is not None or for_people)
