"""`cglseq repair`: changes that make a set of coils feasible."""

import argparse
import json
from typing import Any

from cglseq._base.documents import Format
from cglseq._base.run import Run
from cglseq._cli.common import exit_status, run_solver
from cglseq._cli.diagnosis import (
    add_diagnosis_options,
    bulleted,
    emit_findings,
    explanation_text,
    listed,
    load_case,
)
from cglseq._files.numbers import number_text
from cglseq._sequencing.diagnosis.case import FIRST_SOLVE_SHARE, best_order
from cglseq._sequencing.diagnosis.explaining import explain_result
from cglseq._sequencing.diagnosis.repairing import repair_result, roles_of
from cglseq._sequencing.diagnosis.results import Explanation, Repair
from cglseq._sequencing.model.instance import Instance, coil_label

_EXPLAINING_SHARE = 0.15


def configure(parser: argparse.ArgumentParser) -> None:
    add_diagnosis_options(parser)
    what = "coils that may not be postponed: A,B or a file"
    parser.add_argument("--must-run", action="append", metavar="COILS", help=what)
    parser.set_defaults(run=_run)


def _text(instance: Instance, explanation: Explanation, repairs: tuple[Repair, ...]) -> str:
    if explanation.feasible:
        cost = number_text(explanation.result.cost)
        return f"A feasible sequence exists, at cost {cost}. Nothing needs to change."
    lines = [explanation_text(explanation), ""]
    lines.append("What would make it feasible:" if repairs else "No repair was found.")
    for number, option in enumerate(repairs, 1):
        proof = "proved smallest" if option.minimal else "not proved smallest"
        order = " ".join(coil_label(instance, coil) for coil in option.sequence)
        bullet = f"{number}. "
        lines.append(bulleted(bullet, f"{option} (cost {number_text(option.cost)}, {proof})"))
        lines.append(bulleted(" " * len(bullet), f"Order: {order}"))
    return "\n".join(lines)


def _run(arguments: argparse.Namespace) -> int:
    plan, stock = load_case(arguments)
    instance, parts = plan.instance, plan.parts
    must_run = listed(instance, arguments.must_run, instance.must_run, "--must-run")
    stock, must_run = roles_of(instance, stock, must_run)

    def solver(**options: Any) -> tuple[Explanation, tuple[Repair, ...]]:
        run = Run(**options)
        result = best_order(instance, parts, run, FIRST_SOLVE_SHARE)
        explanation = explain_result(instance, parts, result, run, _EXPLAINING_SHARE)
        repairs = repair_result(instance, parts, explanation.result, stock, must_run, run)
        return run.finish((explanation, repairs))

    (explanation, repairs), interrupted = run_solver(solver, arguments)
    if arguments.json:
        fields = {
            "feasible": explanation.feasible,
            "explanation": json.loads(explanation.to_json()),
            "repairs": [json.loads(option.to_json()) for option in repairs],
        }
        text = Format("repairs").dump(fields)
    else:
        text = _text(instance, explanation, repairs)
    emit_findings(arguments, instance, explanation, repairs, text)
    return exit_status(feasible=explanation.feasible or bool(repairs), interrupted=interrupted)
