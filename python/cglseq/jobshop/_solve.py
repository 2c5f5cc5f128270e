"""`solve`: options in, a result out."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.options import one_of
from cglseq._base.run import CancelEvent, Progress, ProgressCallback, Run
from cglseq._core.jobshop import Problem
from cglseq._files.files import FilePath
from cglseq._files.params import resolve_params
from cglseq.jobshop._instance import Instance, plain, require_instance
from cglseq.jobshop._params import DEFAULT_WEIGHTS, FireflyParams, as_weights
from cglseq.jobshop._result import Operation, Result

METHODS = ("auto", "firefly", "firefly-init", "firefly-ls")
# Fireflies times operations. Each entry takes 16 bytes.
_MAX_SWARM_ENTRIES = 10_000_000
# Unlike `Operation(...)` it runs no Python code, which counts once the time is up.
_new_operation = functools.partial(tuple.__new__, Operation)


def solve(
    instance: Instance,
    *,
    minimize: str | None = None,
    weights: Iterable[float] | None = None,
    method: str = "auto",
    time_limit: float | None = 10.0,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
    params: FireflyParams | Mapping[str, Any] | FilePath | None = None,
) -> Result:
    """Schedules the shop, and stops early if the schedule is proved optimal.

    `minimize` is "makespan" or "completion", the sum of priority times completion time; the
    latter is the default if the instance has priorities. `weights` apply to that, to the maximum
    workload and to the total workload: (1, 0, 0) for the makespan, else (0.7, 0.2, 0.1).
    `iterations` counts generations. `params` are for the firefly methods.
    """
    run = Run(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        progress=_in_units(progress, require_instance(instance)._ticks.scale),
        cancel=cancel,
    )
    one_of("method", method, METHODS)
    if minimize is None:
        minimize = "makespan" if instance.priorities is None else "completion"
    one_of("minimize", minimize, DEFAULT_WEIGHTS)
    weights = DEFAULT_WEIGHTS[minimize] if weights is None else as_weights(weights)
    firefly = _firefly_params(instance, method, params)

    ticks = instance._ticks
    priorities = instance.priorities or [1 / len(instance.jobs)] * len(instance.jobs)
    shape = (instance.machines, ticks.job_sizes, ticks.mode_counts, ticks.modes)
    problem = Problem(*shape, priorities, minimize == "completion", weights)
    if method == "auto":
        answer = problem.search(run.control, run.iterations, run.seed, run.threads)
    else:
        generations = run.iterations or firefly.generations
        answer = problem.firefly(run.control, method, firefly, generations, run.seed)
    machines, starts, ends, objective, lower_bound, optimal, done = answer

    end_ticks = np.array(ends)
    workloads = np.bincount(machines, end_ticks - starts)
    completions = end_ticks[np.cumsum(ticks.job_sizes) - 1]
    columns = (ticks.jobs, ticks.steps, machines, ticks.in_units(starts), ticks.in_units(ends))

    def in_units(figure: float) -> float:
        return plain(float(figure) / ticks.scale)

    result = Result(
        operations=tuple(map(_new_operation, zip(*columns, strict=True))),
        objective=in_units(objective),
        makespan=in_units(completions.max()),
        weighted_completion=in_units((completions * priorities).sum()),
        max_workload=in_units(workloads.max()),
        total_workload=in_units(workloads.sum()),
        minimize=minimize,
        weights=weights,
        optimal=optimal,
        lower_bound=in_units(lower_bound),
        stop_reason=run.stop_reason(proved=optimal, iterations=done),
        iterations=done,
        runtime=run.elapsed,
        method=method,
        seed=run.seed,
        job_names=instance.job_names,
        machine_names=instance.machine_names,
    )
    # In ticks, like every report on its way to the callback.
    return run.finish(result, Progress(result.runtime, done, objective, 0, lower_bound))


def _firefly_params(instance: Instance, method: str, params: object) -> FireflyParams:
    firefly = resolve_params(FireflyParams, params)
    if method == "auto" and firefly != FireflyParams():
        raise InputError("method auto has no parameters; params are for the firefly methods")
    most = _MAX_SWARM_ENTRIES // len(instance._ticks.jobs)
    if firefly.population > most:
        raise InputError(f"population must be at most {most:,} for this many operations")
    return firefly


def _in_units(progress: ProgressCallback | None, scale: int) -> ProgressCallback | None:
    """The solvers report in ticks."""
    if scale == 1 or not callable(progress):
        return progress

    def convert(state: Progress) -> object:
        best, bound = (value and value / scale for value in (state.best, state.lower_bound))
        return progress(dataclasses.replace(state, best=best, lower_bound=bound))

    return convert
