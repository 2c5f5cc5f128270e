"""Interval Reconstruction on a caller's own sequence."""

from collections.abc import Iterable

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.run import CancelEvent, ProgressCallback, Run
from cglseq._sequencing.model.instance import (
    Coil,
    Instance,
    as_instance,
    boundary_indices,
    refuse_constraints,
    sequence_indices,
)
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.solve.outcomes import checked_result, finished
from cglseq._sequencing.solve.published.methods import run_published


def reconstruct_intervals(
    instance: Instance | ArrayLike,
    sequence: Iterable[Coil],
    *,
    start: Coil | None = None,
    end: Coil | None = None,
    iterations: int | None = 1000,
    time_limit: float | None = 10.0,
    seed: int = 0,
    params: object = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
) -> Result:
    """Improves a sequence by Interval Reconstruction. The result is never worse.

    Args:
        instance: An `Instance`, or a matrix.
        sequence: Every coil once, by index or name.
        start: A coil that stays first. The sequence must begin with it.
        end: A coil that stays last. The sequence must finish with it.
        iterations: The most iterations, each of which makes at most one improvement.
        time_limit: Seconds for the whole call. None for no limit.
        seed: Seed of the random choices.
        params: An `AntParams`, a dict, or the path of a TOML file.
        progress: Called with a `Progress` about 40 times a second.
        cancel: A `threading.Event`. Once it is set, what has been found so far is returned.

    Returns:
        The improved sequence.

    Raises:
        InputError: The sequence misses or repeats a coil, or an option is not valid.
        Interrupted: On Ctrl-C. Its `result` is the best so far.

    Examples:
        >>> instance = cglseq.generate(20)
        >>> rough = cglseq.solve(instance, method="as-ga", iterations=1)
        >>> better = cglseq.reconstruct_intervals(instance, rough.sequence, iterations=50)
        >>> (len(better.violations), better.cost) <= (len(rough.violations), rough.cost)
        True
    """
    run = Run(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=1,
        progress=progress,
        cancel=cancel,
    )
    instance = as_instance(instance)
    refuse_constraints(instance, "Interval Reconstruction", "give the sequence to solve as initial")
    first, last = boundary_indices(instance, start, end)
    order = sequence_indices(instance, sequence, "sequence")
    if first not in (None, order[0]):
        raise InputError("sequence does not begin with the start coil")
    if last not in (None, order[-1]):
        raise InputError("sequence does not finish with the end coil")
    outcome = run_published(instance, first, last, "ir", params, order, run)
    return finished(run, checked_result(instance, outcome, "ir", run), outcome.iterations)
