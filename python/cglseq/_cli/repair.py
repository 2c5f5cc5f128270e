"""`cglseq repair`: changes that make a set of coils feasible."""

import argparse
import functools
import json

from cglseq._base.documents import Format
from cglseq._cli.common import exit_status, run_solver
from cglseq._cli.diagnosis import (
    add_diagnosis_options,
    bulleted,
    explanation_text,
    listed,
    load_case,
)
from cglseq._cli.outputs import emit
from cglseq._files.numbers import number_text
from cglseq._sequencing.diagnosis.repairing import explain_and_repair
from cglseq._sequencing.diagnosis.results import Explanation, Repair
from cglseq._sequencing.model.instance import Instance, coil_label
from cglseq._sequencing.model.plan import instance_of


def configure(parser: argparse.ArgumentParser) -> None:
    add_diagnosis_options(parser)
    what = "coils that may not be postponed: A,B or a file"
    parser.add_argument("--must-run", action="append", metavar="COILS", help=what)
    parser.set_defaults(run=_run)


def _text(instance: Instance, explanation: Explanation, repairs: tuple[Repair, ...]) -> str:
    measure = "objective" if instance.constraints else "cost"
    if explanation.feasible:
        cost = number_text(explanation.result.objective)
        return f"A feasible sequence exists, at {measure} {cost}. Nothing needs to change."
    lines = [explanation_text(explanation), ""]
    lines.append("What would make it feasible:" if repairs else "No repair was found.")
    for number, option in enumerate(repairs, 1):
        proof = "proved smallest" if option.minimal else "not proved smallest"
        order = " ".join(coil_label(instance, coil) for coil in option.sequence)
        bullet = f"{number}. "
        figure = f"{measure} {number_text(option.objective)}"
        lines.append(bulleted(bullet, f"{option} ({figure}, {proof})"))
        lines.append(bulleted(" " * len(bullet), f"Order: {order}"))
    return "\n".join(lines)


def _run(arguments: argparse.Namespace) -> int:
    case, options = load_case(arguments)
    instance = instance_of(case)
    must_run = listed(instance, arguments.must_run, instance.must_run, "--must-run")
    solver = functools.partial(explain_and_repair, case, must_run=must_run, **options)
    (explanation, repairs), interrupted = run_solver(solver, arguments)
    if arguments.json:
        fields = {
            "feasible": explanation.feasible,
            "explanation": json.loads(explanation.to_json()),
            "repairs": [json.loads(option.to_json()) for option in repairs],
        }
        text = Format("repairs").dump(fields, at_least=2 if instance.constraints else 1)
    else:
        text = _text(instance, explanation, repairs)
    emit(
        arguments, instance, explanation.result, explanation=explanation, repairs=repairs, text=text
    )
    return exit_status(feasible=explanation.feasible or bool(repairs), interrupted=interrupted)
