"""From a solver's outcome to a result, with the solver's figures held against the checker's."""

import dataclasses
import math
from collections.abc import Sequence
from typing import TypeVar

from cglseq._base.errors import InternalError
from cglseq._base.run import Progress, Run
from cglseq._core.sequencing import Outcome
from cglseq._sequencing.model.evaluate import Evaluation, evaluate_indices
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import HistoryEntry, Result, measured_fields

# Sums in another order round differently, and a chain's proof may leave a share of 1e-8.
_COST_TOLERANCE = 1e-9
_BOUND_TOLERANCE = 2e-8
_Result = TypeVar("_Result", bound=Result)


def checked_result(instance: Instance, outcome: Outcome, method: str, run: Run) -> Result:
    """The outcome as a result. Raises `InternalError` if the checker contradicts it."""
    fields = measured_fields(instance, outcome.sequence)
    cost, violations = fields["cost"], len(fields["violations"])
    if outcome.score is not None:
        confirm("count of violations", outcome.score[0], violations)
        confirm("cost", outcome.score[1], cost)
    confirm_bound("violations", outcome.min_violations, violations, outcome.optimal)
    bound = outcome.lower_bound
    if violations == outcome.min_violations:
        bound = confirm_bound("cost", bound, cost, outcome.optimal)
    return Result(
        **fields,
        min_violations=outcome.min_violations,
        lower_bound=bound,
        optimal=outcome.optimal,
        stop_reason=run.stop_reason(proved=outcome.optimal, iterations=outcome.iterations),
        history=tuple(map(HistoryEntry._make, outcome.history)),
        runtime=run.elapsed,
        method=method,
        seed=run.seed,
    )


def confirm(what: str, claimed: float, found: float) -> None:
    """Raises unless the solver's figure is the checker's."""
    if not math.isclose(claimed, found, rel_tol=_COST_TOLERANCE, abs_tol=1e-300):
        raise _contradiction(f"the solver's {what} is {claimed!r}", found)


def confirm_bound(what: str, bound: float | None, found: float, proved: bool) -> float | None:
    """`bound` without its rounding. Raises if it is too high, or too low for a claimed proof."""
    meets = bound is not None and math.isclose(
        bound, found, rel_tol=_BOUND_TOLERANCE, abs_tol=1e-300
    )
    if not meets and (proved or (bound is not None and bound > found)):
        claim = "claims a proof with" if proved else "gives"
        raise _contradiction(f"the solver {claim} a bound of {bound!r} on the {what}", found)
    return found if proved else None if bound is None else min(bound, found)


def _contradiction(claim: str, found: float) -> InternalError:
    return InternalError(f"a bug in cglseq: {claim}, but the checker finds {found!r}")


def expanded(
    seen: _Result, instance: Instance, sequence: Sequence[int], run: Run, closed: bool = False
) -> _Result:
    """The result for a reduced instance, as one for `sequence` in the whole `instance`."""
    fields = measured_fields(instance, sequence, evaluate_indices(instance, sequence, closed))
    # What the reduction hid from the method is the same in every sequence.
    cost, violations = fields["cost"] - seen.cost, len(fields["violations"]) - len(seen.violations)
    bound = seen.lower_bound
    if bound is not None:
        bound = fields["cost"] - max(seen.cost - bound, 0.0)
    return dataclasses.replace(
        seen,
        **fields,
        min_violations=seen.min_violations + violations,
        lower_bound=None if bound is None else max(bound, 0.0),
        history=tuple(_shifted(entry, cost, violations) for entry in seen.history),
        runtime=run.elapsed,
        closed=closed,
    )


def measure_hidden(run: Run, whole: Evaluation, seen: Evaluation) -> None:
    """Has `gap` and `target` count what pins hide from the solver, given any one sequence."""
    violations = len(whole.violations) - len(seen.violations)
    run.measure(offset=whole.cost - seen.cost, violations=violations)


def finished(run: Run, result: _Result, iterations: int | None = None) -> _Result:
    """Ends the run. By default, the iterations are those up to the last improvement."""
    if not run.shows_progress:
        return run.finish(result)
    if iterations is None:
        iterations = result.history[-1].iteration if result.history else 0
    faults = len(result.violations) + len(result.breaches)
    figures = (iterations, result.objective, faults, result.lower_bound)
    return run.finish(result, Progress(result.runtime, *figures))


def _shifted(entry: HistoryEntry, cost: float, violations: int) -> HistoryEntry:
    return entry._replace(
        best_cost=entry.best_cost + cost,
        best_violations=entry.best_violations + violations,
        min_violations=entry.min_violations + violations,
        mean_violations=entry.mean_violations + violations,
        max_violations=entry.max_violations + violations,
        feasible_ants=0 if violations else entry.feasible_ants,
    )
