"""`cglseq explain`: why a set of coils can or cannot be sequenced."""

import argparse
import functools

from cglseq._cli.common import exit_status, run_solver
from cglseq._cli.diagnosis import add_diagnosis_options, explanation_text, load_case
from cglseq._cli.outputs import emit
from cglseq._sequencing.diagnosis.explaining import explain
from cglseq._sequencing.model.plan import instance_of


def configure(parser: argparse.ArgumentParser) -> None:
    add_diagnosis_options(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    case, options = load_case(arguments)
    explanation, interrupted = run_solver(functools.partial(explain, case, **options), arguments)
    text = explanation.to_json() if arguments.json else explanation_text(explanation)
    emit(arguments, instance_of(case), explanation.result, explanation=explanation, text=text)
    return exit_status(feasible=explanation.feasible, interrupted=interrupted)
