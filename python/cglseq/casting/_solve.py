"""The solver's entry point."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.options import one_of, whole_number
from cglseq._base.run import CancelEvent, Progress, ProgressCallback, Run
from cglseq._files.params import resolve_params
from cglseq.casting._instance import Instance, require_instance
from cglseq.casting._result import Operation, Result
from cglseq.casting._values import TICKS, decimal, ticks

METHODS = ("auto", "two-stage")
# The search ends this much early for each step of a charge, to leave time to build the result.
_SECONDS_TO_REPORT_A_STEP = 3.5e-6
_MAX_MOVES = 1_000_000


@dataclass(frozen=True, slots=True, kw_only=True)
class TwoStageParams:
    """Settings of `method="two-stage"`.

    One iteration is `sequence_moves` uses of `operator` (cast, swap or shift) and then
    `machine_moves` changes of a machine. The decoder lets a charge wait up to `margin` after each
    operation; the paper gives no value for it.
    """

    operator: str = "cast"
    sequence_moves: int = 1
    machine_moves: int = 5
    margin: float = 30

    def __post_init__(self) -> None:
        one_of("operator", self.operator, ("cast", "swap", "shift"))
        whole_number("sequence_moves", self.sequence_moves, 0, _MAX_MOVES)
        whole_number("machine_moves", self.machine_moves, 0, _MAX_MOVES)
        decimal("margin", self.margin)
        if self.sequence_moves + self.machine_moves == 0:
            raise InputError("sequence_moves and machine_moves cannot both be 0")


def solve(
    instance: Instance,
    *,
    method: str = "auto",
    time_limit: float | None = 10.0,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
    params: TwoStageParams | Mapping[str, Any] | str | os.PathLike[str] | None = None,
) -> Result:
    """Schedules the charges, until `time_limit` seconds or `iterations` are over or it has a proof.

    `method` is "auto", or "two-stage" for the hill climbing of De Moerloose and Maenhout (2022),
    which runs on one thread and alone takes `params`. A run that `iterations` ends can be repeated
    with the same `seed` and `threads`. If no schedule is found, the result is not `feasible`.
    """
    run = Run(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        progress=progress,
        cancel=cancel,
    )
    problem = require_instance(instance)._problem
    steps = sum(len(instance.grades[charge.grade]) for charge in instance.charges)
    limits = (run.control, steps * _SECONDS_TO_REPORT_A_STEP, run.seed, run.iterations)
    if one_of("method", method, METHODS) == "auto":
        if params is not None and params != {}:
            raise InputError("the method auto has no params; they are for two-stage")
        rows, bound, impossible, done = problem.anneal(*limits, run.threads)
    else:
        given = resolve_params(TwoStageParams, params)
        settings = (given.operator, given.sequence_moves, given.machine_moves, ticks(given.margin))
        rows, bound, impossible, done = problem.two_stage(*limits, settings)

    makespan = max((row[4] for row in rows), default=0)
    waiting = sum(row[5] for row in rows)
    cost = ticks(instance.makespan_weight) * makespan + ticks(instance.waiting_weight) * waiting
    optimal = bool(rows) and cost <= bound
    reason = run.stop_reason(proved=optimal or impossible is not None, iterations=done)
    result = Result(
        operations=name_operations(instance, rows),
        objective=cost / TICKS**2 if rows else None,
        makespan=makespan / TICKS if rows else None,
        waiting=waiting / TICKS if rows else None,
        optimal=optimal,
        lower_bound=bound / TICKS**2 if impossible is None else None,
        impossible_cast=None if impossible is None else instance.casts[impossible].name,
        # Neither method runs out of moves, so it "finished" only by leaving time for this.
        stop_reason="time_limit" if reason == "finished" else reason,
        iterations=done,
        runtime=run.elapsed,
        method=method,
        seed=run.seed,
    )
    final = Progress(result.runtime, done, result.objective, 0, result.lower_bound)
    return run.finish(result, final)


def name_operations(
    instance: Instance, rows: Iterable[tuple[int, int | None, int, int, int, int]]
) -> tuple[Operation, ...]:
    charges, machines = [charge.name for charge in instance.charges], instance.all_machines
    return tuple(
        Operation(charges[charge], machines[at], start / TICKS, end / TICKS, wait / TICKS, step)
        for charge, step, at, start, end, wait in rows
    )
