"""How much room a feasible set of coils has."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cglseq._sequencing.diagnosis.trials import Trials, unpriced
from cglseq._sequencing.model.problem import Problem

# A question may take this many times its equal share of the time, as most need far less.
_GENEROSITY = 4


class Leeway(NamedTuple):
    can_start: Sequence[int] = ()
    can_end: Sequence[int] = ()
    essential: Sequence[int] = ()
    complete: bool = False


def constrained_leeway(problem: Problem, feasible: Sequence[int], trials: Trials) -> Leeway:
    """Asks the solver about each coil that no sequence found so far has answered for."""
    bare = replace(problem, instance=unpriced(problem.instance))
    inner = [coil for coil in feasible if coil not in (problem.start, problem.end)]
    questions = [
        *(("essential", coil) for coil in inner if len(problem.coils) > 1),
        *(("start", coil) for coil in problem.coils if coil != problem.end),
        *(("end", coil) for coil in problem.coils if coil != problem.start),
    ]
    found = {"start": {feasible[0]}, "end": {feasible[-1]}, "essential": set()}
    complete = True
    for done, (kind, coil) in enumerate(questions):
        if not trials.left:
            complete = False
            break
        if coil in found[kind]:
            continue
        others = [other for other in feasible if other != coil]
        if kind == "essential":
            variant, near = replace(bare, coils=[c for c in bare.coils if c != coil]), others
        elif kind == "start":
            variant, near = replace(bare, start=coil), [coil, *others]
        else:
            variant, near = replace(bare, end=coil), [*others, coil]
        decision = trials.decide(variant, near, min(_GENEROSITY / (len(questions) - done), 1.0))
        complete &= decision.refuted or decision.sequence is not None
        if decision.refuted if kind == "essential" else decision.sequence:
            found[kind].add(coil)
    return Leeway(
        sorted(found["start"]), sorted(found["end"]), sorted(found["essential"]), complete
    )
