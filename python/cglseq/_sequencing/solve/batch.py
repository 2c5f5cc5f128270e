"""`solve_many`: independent campaigns or what-if cases, spread over an executor."""

import contextlib
import inspect
import os
from collections.abc import Iterable, Mapping
from concurrent.futures import CancelledError, Executor
from typing import Any

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError, Interrupted
from cglseq._base.executors import DaskClient, opened
from cglseq._base.jobs import completed
from cglseq._base.run import CancelEvent
from cglseq._base.values import refuse_unknown_keys
from cglseq._files.toml import read_toml
from cglseq._sequencing.model.instance import Instance, as_instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.solve.solving import solve

_JOB_KEYS = [name for name in inspect.signature(solve).parameters if name != "cancel"]


def solve_many(
    jobs: Iterable[Instance | ArrayLike | Mapping[str, Any]],
    *,
    executor: Executor | DaskClient | None = None,
    cancel: CancelEvent | None = None,
    **options: Any,
) -> list[Result | BaseException]:
    """Solves each job. Gives, in the jobs' order, its `Result` or the exception that ended it.

    Args:
        jobs: Instances or matrices, or dicts of `solve`'s arguments with the key "instance".
        executor: Any `concurrent.futures.Executor`, or a Dask `Client`. It is left open. By
            default, one thread a core.
        cancel: A `threading.Event`. Once it is set, jobs without a result give `CancelledError`.
        **options: Arguments of `solve` for every job that does not give its own. Here `threads`
            defaults to 1, and `time_limit` holds for each job from when it starts.

    Returns:
        One entry a job. A job that is not valid gives its `InputError` here, and loses no other.

    Raises:
        InputError: An option, `executor` or `cancel` is not valid, or `jobs` is no list.
        Interrupted: On Ctrl-C. Its `result` is the list so far.

    Examples:
        >>> costs = [[0, 1, 5], [4, 0, 2], [7, 3, 0]]
        >>> jobs = [{"instance": costs, "start": coil} for coil in range(3)]
        >>> [result.cost for result in cglseq.solve_many(jobs)]
        [3.0, 9.0, 7.0]
    """
    refuse_unknown_keys(options, _JOB_KEYS, "solve_many")
    if isinstance(jobs, str | Mapping) or not isinstance(jobs, Iterable):
        raise InputError(f"jobs must be a list of instances or of dicts, not {jobs!r:.60}")
    if cancel is not None and not callable(getattr(cancel, "is_set", None)):
        raise InputError(f"cancel must be a threading.Event, not {cancel!r}")
    listed = list(jobs)
    outcomes: list[Result | BaseException] = [
        CancelledError("the batch was stopped before this job ended") for _ in listed
    ]
    ready = []
    instances: dict[int, tuple[object, Instance]] = {}
    try:
        for index, given in enumerate(listed):
            if cancel is not None and cancel.is_set():
                break
            own = given if isinstance(given, Mapping) else {"instance": given}
            try:
                job = _prepare({"threads": 1, **options, **own}, instances)
                ready.append((index, job, job["instance"].costs.nbytes))
            except InputError as error:
                outcomes[index] = InputError(f"job {index}: {error}")
        with opened(executor) as pool:
            ends = completed(pool, _solve_job, ready, cancel=cancel)
            with contextlib.closing(ends):
                for index, outcome in ends:
                    outcomes[index] = outcome
    except KeyboardInterrupt:
        raise Interrupted(outcomes) from None
    return outcomes


def _prepare(job: dict[str, Any], instances: dict[int, tuple[object, Instance]]) -> dict[str, Any]:
    """The job in a form that a worker on another machine can run."""
    refuse_unknown_keys(job, _JOB_KEYS)
    if "instance" not in job:
        raise InputError("the key 'instance' is missing")
    source = job["instance"]
    if id(source) not in instances:  # What-if cases often share one matrix.
        instances[id(source)] = source, as_instance(source)
    job["instance"] = instances[id(source)][1]
    if isinstance(job.get("params"), str | os.PathLike):
        job["params"] = read_toml(job["params"])
    return job


def _solve_job(job: dict[str, Any], stop: CancelEvent | None) -> Result:
    return solve(**job, cancel=stop)
