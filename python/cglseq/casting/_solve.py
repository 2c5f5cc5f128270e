"""The solver's entry point."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.options import one_of, whole_number
from cglseq._base.run import CancelEvent, Progress, ProgressCallback, Run
from cglseq._files.params import resolve_params
from cglseq.casting._compile import compile_problem
from cglseq.casting._history import History, history_of
from cglseq.casting._instance import Instance, require_instance
from cglseq.casting._replan import Replan, replan_of
from cglseq.casting._result import Operation, Result
from cglseq.casting._values import TICKS, decimal, ticks

METHODS = ("auto", "two-stage")
# The search ends this much early for each step of a charge, to leave time to build the result.
_SECONDS_TO_REPORT_A_STEP = 3.5e-6
_MAX_MOVES = 1_000_000

_Row = tuple[int, int | None, int, int, int, int]


@dataclass(frozen=True, slots=True, kw_only=True)
class TwoStageParams:
    """Settings of `method="two-stage"`.

    One iteration is `sequence_moves` uses of `operator` (cast, swap or shift) and then
    `machine_moves` changes of a machine. The decoder lets a charge wait up to `margin` after each
    operation; the paper gives no value for it.

    Raises:
        InputError: A value is out of its range.

    Examples:
        >>> from cglseq import casting
        >>> plant = casting.generate(6)
        >>> params = casting.TwoStageParams(operator="swap", margin=20)
        >>> casting.solve(plant, method="two-stage", params=params, iterations=5).method
        'two-stage'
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
    previous: Result | Iterable[Operation] | None = None,
    now: float | None = None,
    change_cost: float = 0,
    shift_cost: float = 0,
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
    params: TwoStageParams | Mapping[str, Any] | str | os.PathLike[str] | None = None,
) -> Result:
    """Schedules the charges, until a limit is reached or the schedule is proved best.

    Args:
        instance: The plant and its casts.
        previous: The plan that is being worked, or its operations. The instance may have changed
            since.
        now: What `previous` started before this keeps its machine and start, and nothing else
            starts before it.
        change_cost: The price of each step that runs on another machine than in `previous`.
        shift_cost: The price of each unit of time by which a charge's casting starts earlier or
            later than in `previous`.
        method: "auto", or "two-stage" for the hill climbing of De Moerloose and Maenhout (2022),
            which runs on one thread and refuses rules that its model lacks.
        time_limit: Seconds, or None for no limit.
        iterations: A run that they end can be repeated with the same `seed` and `threads`.
        gap: Stop once the proved gap is at most this share.
        target: Stop at a schedule whose objective is at most this.
        stall: Stop after so many seconds without a better schedule.
        seed: Seed of the random choices.
        threads: By default, every core.
        progress: Called with a `Progress` now and then.
        cancel: An event that ends the run with the best schedule so far.
        params: The settings of "two-stage".

    Returns:
        The best schedule found. If there is none, the result is not `feasible`.

    Raises:
        InputError: An option is invalid, or the instance contradicts what has started.
        Interrupted: On Ctrl-C. It carries the result so far.

    Examples:
        >>> from cglseq import casting
        >>> plant = casting.generate(12)
        >>> plan = casting.solve(plant, iterations=20)
        >>> broken = plant.replace(downtime={"PM1": [(150, 210)]})
        >>> casting.solve(broken, previous=plan, now=100, change_cost=1, iterations=20).feasible
        True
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
    problem = require_instance(instance)._problem
    replan = replan_of(previous, now, change_cost, shift_cost)
    if one_of("method", method, METHODS) == "two-stage":
        _refuse_new_rules(instance, replan)
    history = History()
    if replan.previous or replan.now:
        history = history_of(instance, *replan)
        problem = compile_problem(instance, history)
    steps = sum(len(instance.grades[charge.grade]) for charge in instance.charges)
    limits = (run.control, steps * _SECONDS_TO_REPORT_A_STEP, run.seed, run.iterations)
    if method == "auto":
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
    tardiness, changes, shift = _deviations(instance, history, rows)
    cost += tardiness + history.change_price * changes + history.shift_price * shift
    has_dues = any(charge.due is not None for charge in instance.charges)
    is_replan = bool(rows and replan.previous)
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
        tardiness=tardiness / TICKS**2 if rows and has_dues else None,
        changes=changes if is_replan else None,
        shift=shift / TICKS if is_replan else None,
        change_cost=replan.change_cost,
        shift_cost=replan.shift_cost,
    )
    final = Progress(result.runtime, done, result.objective, 0, result.lower_bound)
    return run.finish(result, final)


def _refuse_new_rules(instance: Instance, replan: Replan) -> None:
    rules = [*instance._added_rules(), *["previous"] * bool(replan.previous)]
    rules += ["now"] * bool(replan.now)
    if rules:
        raise InputError(
            f"the method two-stage keeps to the published model, and cannot honour "
            f"{', '.join(rules)}; use the method auto"
        )


def _deviations(instance: Instance, history: History, rows: Iterable[_Row]) -> tuple[int, int, int]:
    """The priced tardiness, the steps on another machine, and how far the castings have moved."""
    tardiness = changes = shift = 0
    charges, machines = instance.charges, instance.all_machines
    if not history.planned and all(charge.due is None for charge in charges):
        return 0, 0, 0
    before = {(c, op.step): op.machine for c, ops in history.planned.items() for op in ops}
    for number, step, at, start, end, _ in rows:
        charge = charges[number]
        changes += (
            step is not None and before.get((charge.name, step), machines[at]) != machines[at]
        )
        if step == len(instance.grades[charge.grade]) - 1:
            if charge.due is not None:
                tardiness += ticks(charge.late_cost) * max(end - ticks(charge.due), 0)
            if planned := history.planned.get(charge.name):
                shift += abs(start - ticks(planned[-1].start))
    return tardiness, changes, shift


def name_operations(instance: Instance, rows: Iterable[_Row]) -> tuple[Operation, ...]:
    charges, machines = [charge.name for charge in instance.charges], instance.all_machines
    return tuple(
        Operation(charges[charge], machines[at], start / TICKS, end / TICKS, wait / TICKS, step)
        for charge, step, at, start, end, wait in rows
    )
