"""`solve`: one campaign, by any method."""

import math
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.options import one_of
from cglseq._base.run import CancelEvent, ProgressCallback, Run
from cglseq._core import sequencing
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import (
    Coil,
    Instance,
    as_instance,
    boundary_indices,
    optional_coils,
    refuse_constraints,
    sequence_indices,
)
from cglseq._sequencing.model.pins import Pinned, apply_pins
from cglseq._sequencing.model.problem import broken_pin, pinned_problem
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.model.traps import notice_campaigns, notice_indices, notice_odd_costs
from cglseq._sequencing.solve.closed import OpenedTour, open_tour
from cglseq._sequencing.solve.constrained import solve_problem
from cglseq._sequencing.solve.outcomes import checked_result, expanded, finished, measure_hidden

_OWN_METHODS = ("auto", "exact", "local")
METHODS = (*_OWN_METHODS, "as", "acs", "as-ir", "as-ga", "as-ga-ir", "grasp")
_NO_PINS = ()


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
    gap: float | None = None,
    target: float | None = None,
    stall: float | None = None,
    closed: bool = False,
    prefix: Iterable[Coil] = _NO_PINS,
    together: Iterable[Iterable[Coil]] = _NO_PINS,
    forbid: Iterable[tuple[Coil, Coil]] = _NO_PINS,
) -> Result:
    """Orders the coils: fewest forbidden transitions first, then fewest breaches, then lowest cost.

    With constraints, the cost that counts is the result's `objective`. The instance's stock coils
    are left out, unless a boundary, a pin or `initial` names them, or they have a skip cost.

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
        gap: Stop once the proved gap is at most this share, such as 0.01.
        target: Stop at a feasible sequence that costs at most this.
        stall: Stop after this many seconds without a better sequence.
        closed: Also count the transition from the last coil back to the first.
        prefix: Coils that have already run, in order.
        together: Runs of coils that stay back to back, in the given order.
        forbid: Further forbidden `(from, to)` transitions.

    Returns:
        The best sequence found, and what is proved about it. Coils that have no feasible sequence
        give a result with violations, not an error.

    Raises:
        InputError: The matrix or an option is not valid, or cannot honour the constraints.
        Interrupted: On Ctrl-C. Its `result` is the best so far.

    Examples:
        >>> costs = [[0, 1, 5], [4, 0, 2], [7, 3, 0]]
        >>> result = cglseq.solve(costs, start=2)
        >>> result.sequence, result.cost, result.optimal
        ((2, 1, 0), 7.0, True)
    """
    run = Run(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        progress=progress,
        cancel=cancel,
        gap=gap,
        target=target,
        stall=stall,
    )
    one_of("method", method, METHODS)
    instance = as_instance(instance)
    notice_campaigns(instance)
    notice_indices(
        instance,
        start=start,
        end=end,
        initial=initial,
        prefix=prefix,
        together=together,
        forbid=forbid,
    )
    pins: dict[str, Any] = {"prefix": prefix, "together": together, "forbid": forbid}
    result, iterations = solve_in(
        run, instance, start, end, initial, method=method, params=params, closed=closed, **pins
    )
    notice_odd_costs(instance, result.sequence, result.cost)
    return finished(run, result, iterations)


def solve_in(
    run: Run,
    instance: Instance,
    start: Coil | None,
    end: Coil | None,
    initial: Iterable[Coil] | None,
    *,
    method: str = "auto",
    params: object = None,
    closed: bool = False,
    **pins: Any,
) -> tuple[Result, int]:
    """`solve` within a run that it does not end. Gives the iterations too."""
    if method not in _OWN_METHODS:
        refuse_constraints(instance, f"the method {method!r}", "auto, exact and local can")
    elif params is not None:
        raise InputError(f"params set the published methods; the method {method!r} has none")
    if method == "local" and run.time_limit == math.inf and run.iterations is None:
        raise InputError("the method 'local' needs a time_limit or iterations")
    if closed:
        refuse_constraints(instance, "a closed tour")
    first, last = boundary_indices(instance, start, end, closed=closed)
    order = None
    if initial is not None:
        order = sequence_indices(instance, initial, "initial", closed=closed)
    idle = set(instance.stock)
    if idle:
        idle.difference_update(order or (), optional_coils(instance))
    if instance.constraints:
        problem = pinned_problem(instance, first, last, idle, **pins)
        if order is not None and (pin := broken_pin(problem, order)):
            raise InputError(f"initial breaks a pin: {pin}")
        return solve_problem(problem, run, method, order)
    solved = instance
    reductions: list[Pinned | OpenedTour] = []
    if instance.stock or not all(pin is _NO_PINS for pin in pins.values()):
        pinned = apply_pins(instance, first, last, idle=idle, **pins)
        reductions.append(pinned)
        instance, solved, first, last = pinned.full, pinned.instance, pinned.start, pinned.end
        order = order and pinned.reduce(order)
    if order is not None:
        _check_boundaries(order, first, last)
    if closed and (opened := open_tour(solved, first, last, order)):
        reductions.append(opened)
        solved, first, last = opened.instance, opened.start, opened.end
        order = order and opened.reduce(order)

    def expand(sequence: list[int]) -> list[int]:
        for reduction in reversed(reductions):
            sequence = reduction.expand(sequence)
        return sequence

    if run.has_goals and (reductions or closed):
        some = sorted(range(len(solved)), key=lambda coil: (coil != first, coil == last))
        measure_hidden(
            run, evaluate_indices(instance, expand(some), closed), evaluate_indices(solved, some)
        )
    outcome = _run_method(solved, first, last, method, params, order, run)
    result = checked_result(solved, outcome, method, run)
    if reductions or closed:
        result = expanded(result, instance, expand(outcome.sequence), run, bool(closed))
    return result, outcome.iterations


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
        # The published methods would slow `import cglseq`.
        from cglseq._sequencing.solve.published.methods import run_published

        return run_published(instance, first, last, method, params, initial, run)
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
