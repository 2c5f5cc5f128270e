"""`solve`: one campaign, by any method."""

import math
from collections.abc import Iterable

from numpy.typing import ArrayLike

from cglseq._core import sequencing
from cglseq._errors import InputError
from cglseq._evaluate import evaluate_indices
from cglseq._instance import Coil, Instance, as_instance, boundary_indices, sequence_indices
from cglseq._options import one_of
from cglseq._result import HistoryEntry, Result
from cglseq._run import CancelEvent, Progress, ProgressCallback, Run

_OWN_METHODS = ("auto", "exact", "local")
METHODS = (*_OWN_METHODS, "as", "acs", "as-ir", "as-ga", "as-ga-ir", "grasp")


def solve(
    instance: Instance | ArrayLike,
    *,
    start: Coil | None = None,
    end: Coil | None = None,
    method: str = "auto",
    time_limit: float | None = 10.0,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Iterable[Coil] | None = None,
    progress: ProgressCallback | None = None,
    params: object = None,
    cancel: CancelEvent | None = None,
    closed: bool = False,
    prefix: Iterable[Coil] = (),
    together: Iterable[Iterable[Coil]] = (),
    forbid: Iterable[tuple[Coil, Coil]] = (),
) -> Result:
    """Orders the coils: fewest forbidden transitions first, then lowest cost.

    Args:
        instance: An `Instance`, or a matrix as an array, nested list or DataFrame.
        start: The coil that runs first, as a 0-based index or a name. Free if None.
        end: The coil that runs last.
        method: "auto", "exact", "local", or a published method: "as", "acs", "as-ir", "as-ga",
            "as-ga-ir" or "grasp".
        time_limit: Seconds for the whole call. None for no limit.
        iterations: The most search nodes ("auto", "exact"), kicks ("local") or iterations.
        seed: Seed of the random choices.
        threads: By default, every core.
        initial: A sequence to start from. The result is never worse.
        progress: Called with a `Progress` about 40 times a second, and once at the end.
        params: For a published method: an `AntParams`, a dict, or the path of a TOML file.
        cancel: A `threading.Event`. Once it is set, the best sequence so far is returned.
        closed: Also count the transition from the last coil back to the first.
        prefix: Coils that have already run, in order.
        together: Runs of coils that stay back to back, in the given order.
        forbid: Further forbidden `(from, to)` transitions.

    Raises:
        InputError: The matrix or an option is not valid.
        Interrupted: On Ctrl-C. Its `result` is the best so far.
    """
    run = Run(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        progress=progress,
        cancel=cancel,
    )
    one_of("method", method, METHODS)
    instance = as_instance(instance)
    first, last = boundary_indices(instance, start, end)
    order = None if initial is None else sequence_indices(instance, initial, "initial")
    if closed:
        from cglseq._closed import open_tour

        solved, first, last, order = open_tour(instance, first, last, order)
    else:
        solved = instance
    if order is not None:
        _check_boundaries(order, first, last)

    outcome = _run_method(solved, first, last, method, params, order, run)

    sequence = outcome.sequence[: len(instance)]
    evaluation = evaluate_indices(instance, sequence, closed)
    lower_bound = evaluation.cost if outcome.optimal else outcome.lower_bound
    result = Result(
        sequence=tuple(sequence),
        names=instance.names and tuple(map(instance.names.__getitem__, sequence)),
        cost=evaluation.cost,
        violations=evaluation.violations,
        min_violations=outcome.min_violations,
        lower_bound=lower_bound,
        optimal=outcome.optimal,
        stop_reason=run.stop_reason(proved=outcome.optimal, iterations=outcome.iterations),
        history=tuple(map(HistoryEntry._make, outcome.history)),
        runtime=run.elapsed,
        method=method,
        seed=run.seed,
        closed=bool(closed),
    )
    violations = len(result.violations)
    final = Progress(result.runtime, outcome.iterations, result.cost, violations, lower_bound)
    return run.finish(result, final)


def _check_boundaries(order: list[int], first: int | None, last: int | None) -> None:
    if first is not None and order[0] != first:
        raise InputError("initial does not begin with the start coil")
    if last is not None and order[-1] != last:
        raise InputError("initial does not finish with the end coil")


def _run_method(
    instance: Instance,
    first: int | None,
    last: int | None,
    method: str,
    params: object,
    initial: list[int] | None,
    run: Run,
) -> sequencing.Outcome:
    if method not in _OWN_METHODS:
        from cglseq._published import run_published

        return run_published(instance, first, last, method, params, initial, run)
    if params is not None:
        raise InputError(f"params set the published methods; the method {method!r} has none")
    if method == "local" and run.time_limit == math.inf and run.iterations is None:
        raise InputError("the method 'local' needs a time_limit or iterations")
    return sequencing.solve(
        instance.costs,
        (first, last),
        method,
        initial,
        run.seed,
        run.iterations,
        run.threads,
        run.control,
    )
