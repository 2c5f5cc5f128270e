"""`cglseq explain`: why a set of coils can or cannot be sequenced."""

import argparse
from typing import Any

from cglseq._base.run import Run
from cglseq._cli.common import exit_status, run_solver
from cglseq._cli.diagnosis import add_diagnosis_options, emit_findings, explanation_text, load_case
from cglseq._sequencing.diagnosis.case import FIRST_SOLVE_SHARE, best_order
from cglseq._sequencing.diagnosis.explaining import explain_result
from cglseq._sequencing.diagnosis.results import Explanation


def configure(parser: argparse.ArgumentParser) -> None:
    add_diagnosis_options(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    plan, _ = load_case(arguments)

    def solver(**options: Any) -> Explanation:
        run = Run(**options)
        result = best_order(plan.instance, plan.parts, run, FIRST_SOLVE_SHARE)
        return run.finish(explain_result(plan.instance, plan.parts, result, run))

    explanation, interrupted = run_solver(solver, arguments)
    text = explanation.to_json() if arguments.json else explanation_text(explanation)
    emit_findings(arguments, plan.instance, explanation, (), text)
    return exit_status(feasible=explanation.feasible, interrupted=interrupted)
