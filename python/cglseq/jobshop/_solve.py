"""`solve`: options in, a result out."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.options import one_of, real_number
from cglseq._base.replanning import replan_options
from cglseq._base.run import CancelEvent, Progress, ProgressCallback, Run
from cglseq._base.values import flag
from cglseq._core.jobshop import Problem
from cglseq._files.files import FilePath
from cglseq._files.params import resolve_params
from cglseq.jobshop._instance import Instance, require_instance, rules_in
from cglseq.jobshop._params import DEFAULT_WEIGHTS, FireflyParams, as_weights
from cglseq.jobshop._previous import Previous, as_plan
from cglseq.jobshop._result import Operation, Result
from cglseq.jobshop._running import Rules, compile_rules, conflict_error, placements_of
from cglseq.jobshop._ticks import Ticks
from cglseq.jobshop._values import MAX_TIME, plain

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
    previous: Previous | None = None,
    now: float | None = None,
    restart: bool = False,
    change_cost: float = 0,
    method: str = "auto",
    time_limit: float | None = 10.0,
    iterations: int | None = None,
    gap: float | None = None,
    target: float | None = None,
    stall: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
    params: FireflyParams | Mapping[str, Any] | FilePath | None = None,
) -> Result:
    """Schedules the shop, and stops early if the schedule is proved optimal.

    Args:
        instance: The shop.
        minimize: "makespan", "tardiness", or "completion": the sum of priority times completion
            time, which is the default if the instance has priorities. Tardiness is added to the
            other two.
        weights: Of what is minimised, of the maximum workload and of the total workload. The
            default is (0.7, 0.2, 0.1) for "completion", else (1, 0, 0).
        previous: The plan that is being worked: a result, its file, or its operations. Jobs and
            machines are matched by name if both sides have names, and else by index.
        now: What `previous` started before this time keeps its machine and start, and nothing else
            starts before it. The default is 0.
        restart: Whether a started operation that downtime cuts short is planned anew, in full.
        change_cost: The price of each machine and of each start that differs from `previous`.
        method: "auto", or a firefly method, which takes none of the rules of a running shop.
        time_limit: Seconds for the whole call, or None.
        iterations: Generations at most; under the rules of a running shop, rounds.
        gap: Stop once the proved gap is at most this share.
        target: Stop at an objective this low.
        stall: Stop after this many seconds without improvement.
        seed: Of all random choices.
        threads: For "auto"; by default, every core.
        progress: Receives a `Progress` several times a second.
        cancel: An event that ends the search when it is set.
        params: For the firefly methods: a `FireflyParams`, a dict or a TOML file.

    Returns:
        The best schedule found. There always is one.

    Raises:
        InputError: An option is wrong, or a started operation cannot stay where it is.

    Examples:
        >>> shop = Instance([[{0: 4}, {1: 3}], [{0: 2, 1: 5}]])
        >>> plan = solve(shop)
        >>> solve(shop.replace(downtime={1: [(4, 9)]}), previous=plan, now=1).makespan
        12
    """
    ticks = require_instance(instance)._ticks

    def report(state: Progress) -> object:
        """The solvers report in ticks."""
        best, bound = (value and value / ticks.scale for value in (state.best, state.lower_bound))
        return progress and progress(dataclasses.replace(state, best=best, lower_bound=bound))

    run = Run(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        progress=report if callable(progress) else progress,
        cancel=cancel,
        gap=gap,
        target=target,
        stall=stall,
    )
    minimize = _criterion(instance, minimize)
    weights = DEFAULT_WEIGHTS[minimize] if weights is None else as_weights(weights)
    is_replan = previous is not None or now is not None
    now, change_cost = replan_options(previous, now, change_cost)
    if flag("restart", restart) and previous is None:
        raise InputError("restart applies to the operations of a previous plan, but none is given")
    in_force = [*rules_in(instance), *["previous and now"] * is_replan]
    firefly = _firefly_params(instance, one_of("method", method, METHODS), params, in_force)

    rules = None
    if in_force:
        placements = placements_of(instance, None if previous is None else as_plan(previous), now)
        ticks, rules = compile_rules(
            instance,
            placements,
            now=real_number("now", now, 0, MAX_TIME),
            restart=restart,
            change_cost=change_cost,
            tardiness_weight=weights[0] if minimize == "tardiness" else 1,
        )
    run.measure(scale=1 / ticks.scale)
    priorities = instance.priorities or [1 / len(instance.jobs)] * len(instance.jobs)
    shape = (instance.machines, ticks.job_sizes, ticks.mode_counts, ticks.modes)
    terms = (0.0, *weights[1:]) if minimize == "tardiness" else weights
    problem = Problem(*shape, priorities, minimize == "completion", terms)
    if rules is not None:
        outcome = problem.anneal(run.control, rules, run.iterations, run.seed, run.threads)
        if len(outcome) == 2:
            raise conflict_error(instance, placements, *outcome)
        answer = outcome
    elif method == "auto":
        answer = problem.search(run.control, run.iterations, run.seed, run.threads)
    else:
        generations = run.iterations or firefly.generations
        answer = problem.firefly(run.control, method, firefly, generations, run.seed)
    machines, starts, ends, objective, lower_bound, optimal, done = answer

    columns = (ticks.jobs, ticks.steps, machines, ticks.in_units(starts), ticks.in_units(ends))
    figures = _figures(instance, ticks, rules, priorities, machines, ends)
    figures |= {"objective": objective, "lower_bound": lower_bound}
    result = Result(
        operations=tuple(map(_new_operation, zip(*columns, strict=True))),
        **{name: plain(float(figure) / ticks.scale) for name, figure in figures.items()},
        minimize=minimize,
        weights=weights,
        optimal=optimal,
        stop_reason=run.stop_reason(proved=optimal, iterations=done),
        iterations=done,
        runtime=run.elapsed,
        method=method,
        seed=run.seed,
        job_names=instance.job_names,
        machine_names=instance.machine_names,
        now=plain(now) if is_replan else None,
        changes=_changes(rules, machines, starts) if rules else 0,
        change_cost=plain(change_cost),
    )
    # In ticks, like every report on its way to the callback.
    return run.finish(result, Progress(result.runtime, done, objective, 0, lower_bound))


def _criterion(instance: Instance, minimize: str | None) -> str:
    if minimize is None:
        return "makespan" if instance.priorities is None else "completion"
    if one_of("minimize", minimize, DEFAULT_WEIGHTS) == "tardiness" and not instance.due:
        raise InputError("minimize is tardiness, but no job has a due date")
    return minimize


def _figures(
    instance: Instance,
    ticks: Ticks,
    rules: Rules | None,
    priorities: Iterable[float],
    machines: list[int],
    ends: list[int],
) -> dict[str, float]:
    """In ticks."""
    is_chosen = ticks.modes[::2] == np.repeat(machines, ticks.mode_counts)
    workloads = np.bincount(machines, ticks.modes[1::2][is_chosen])
    completions = np.array(ends)[np.cumsum(ticks.job_sizes) - 1]
    tardiness = 0.0
    if rules and instance.due:
        is_due = np.array([date is not None for date in instance.due])
        lateness = np.maximum(completions - rules.due, 0) * is_due
        tardiness = (lateness * np.array(instance.late_cost or 1, float)).sum()
    return {
        "makespan": completions.max(),
        "weighted_completion": (completions * np.array(priorities)).sum(),
        "max_workload": workloads.max(),
        "total_workload": workloads.sum(),
        "tardiness": tardiness,
    }


def _changes(rules: Rules, machines: list[int], starts: list[int]) -> int:
    return sum(
        (old[0] != machine) + (abs(old[1] - start) > rules.slack)
        for old, machine, start in zip(rules.previous, machines, starts, strict=True)
        if old
    )


def _firefly_params(
    instance: Instance, method: str, params: object, in_force: list[str]
) -> FireflyParams:
    firefly = resolve_params(FireflyParams, params)
    if method == "auto" and firefly != FireflyParams():
        raise InputError("method auto has no parameters; params are for the firefly methods")
    if method != "auto" and in_force:
        raise InputError(
            f"method {method} keeps to its published model, which has no {', '.join(in_force)}; "
            "use method auto"
        )
    most = _MAX_SWARM_ENTRIES // len(instance._ticks.jobs)
    if firefly.population > most:
        raise InputError(f"population must be at most {most:,} for this many operations")
    return firefly
