"""Checks a schedule against its instance, with no code in common with the solvers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cglseq._base.replanning import replan_options
from cglseq._base.values import flag, restore
from cglseq.jobshop._calendar import Calendar
from cglseq.jobshop._check_rules import Placed, Rules, name_of, open_time
from cglseq.jobshop._instance import Instance, require_instance, rules_in
from cglseq.jobshop._previous import Previous, as_plan
from cglseq.jobshop._result import FIGURES, Operation, Result, as_operations
from cglseq.jobshop._values import sequence_of

# Whole numbers are compared exactly. These shares apply to the others.
_TIME_TOLERANCE = 1e-6
_FLOAT_NOISE = 1e-14
# Of the schedule's length. Dates and earlier plans are rounded apart from the times between them.
_DATE_NOISE = 1e-9


@dataclass(frozen=True, slots=True)
class Check:
    """What is wrong with a schedule, and its figures as recomputed.

    `objective` is None for a bare list of operations, which does not say what to minimise.
    `changes` is None unless there was a previous plan to compare with.

    Examples:
        >>> from cglseq import jobshop
        >>> shop = jobshop.Instance([[{0: 3, 1: 5}, {1: 2}], [{0: 4}]])
        >>> result = jobshop.solve(shop)
        >>> found = jobshop.check(shop, result)
        >>> found.violations, found.makespan
        ((), 7)
    """

    violations: tuple[str, ...]
    objective: float | None
    makespan: float
    weighted_completion: float
    max_workload: float
    total_workload: float
    tardiness: float = 0
    changes: int | None = None

    def __setstate__(self, state: list[Any]) -> None:
        restore(self, state)

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(
    instance: Instance,
    result: Result | Iterable[Operation | Mapping[str, Any]],
    *,
    previous: Previous | None = None,
    now: float | None = None,
    restart: bool = False,
    change_cost: float = 0,
) -> Check:
    """Checks every constraint and, for a `Result`, the figures that it states.

    Args:
        instance: The shop.
        result: A `Result`, or a list of operations.
        previous: The plan that a re-plan was made from. Without it, the started operations and
            the stated number of changes cannot be checked.
        now: As given to `solve`. With `previous`, a `Result`'s own is the default.
        restart: As given to `solve`.
        change_cost: As given to `solve`. A `Result`'s own is the default.

    Returns:
        The violations as sentences, and the figures as recomputed.

    Raises:
        InputError: An argument is not of the kind described. A wrong schedule raises nothing.

    Examples:
        >>> check(Instance([[{0: 4}]], release=2), [(0, 0, 0, 1, 5)]).violations
        ('job 0, operation 0 starts at 1, before its release at 2',)
    """
    require_instance(instance)
    stated = result if isinstance(result, Result) else None
    if stated and previous is not None and now is None:
        now = stated.now
    is_replan = previous is not None or now is not None
    now, change_cost = replan_options(previous, now, change_cost)
    violations: list[str] = []
    placed: dict[tuple[int, int], Operation] = {}
    for entry in as_operations(sequence_of("operations", stated.operations if stated else result)):
        if entry.job >= len(instance.jobs) or entry.operation >= len(instance.jobs[entry.job]):
            violations.append(f"{name_of(entry)} is not in the instance")
        elif placed.setdefault((entry.job, entry.operation), entry) is not entry:
            violations.append(f"{name_of(entry)} is scheduled more than once")
    queues: dict[int, list[Operation]] = defaultdict(list)
    for entry in sorted(placed.values(), key=lambda entry: (entry.start, entry.end)):
        queues[entry.machine].append(entry)
    has_dates = is_replan or bool(rules_in(instance)) or bool(stated and stated.now is not None)
    noise = _noise(placed) if has_dates else 0
    pausing = {machine: own for machine, own in instance.calendars if own.pause}
    violations += _job_violations(instance, placed, pausing, noise)
    for queue in queues.values():
        violations += _overlaps(queue, noise)
    rules, changes = Rules(instance, placed, noise), None
    violations += rules.violations(queues) if has_dates else ()
    if is_replan:
        plan = as_plan(() if previous is None else previous)
        broken, count = rules.replan(plan, now, flag("restart", restart), queues)
        violations += broken
        changes = None if previous is None else count

    figures = _figures(instance, queues, pausing)
    if stated is None:
        return Check(tuple(violations), None, *figures, changes)
    makespan, completion, *loads, tardiness = figures
    first = {"makespan": makespan, "completion": completion, "tardiness": tardiness}
    terms = (first[stated.minimize], *loads)
    objective = sum(weight * term for weight, term in zip(stated.weights, terms, strict=True))
    objective += tardiness * (stated.minimize != "tardiness")
    objective += (change_cost or stated.change_cost) * (
        stated.changes if changes is None else changes
    )
    violations += _false_claims(stated, (objective, *figures), noise * len(placed))
    if changes not in (None, stated.changes):
        violations.append(f"changes is stated as {stated.changes}, but is {changes}")
    return Check(tuple(violations), objective, *figures, changes)


def _noise(placed: Placed) -> float:
    times = [time for entry in placed.values() for time in (entry.start, entry.end)]
    if all(isinstance(time, int) for time in times):
        return 0
    return _DATE_NOISE * (max(times) - min(times)) + _FLOAT_NOISE * max(times)


def _work(entry: Operation, pausing: Mapping[int, Calendar]) -> float:
    calendar = pausing.get(entry.machine)
    return open_time(calendar, entry.start, entry.end) if calendar else entry.end - entry.start


def _figures(
    instance: Instance, queues: Mapping[int, list[Operation]], pausing: Mapping[int, Calendar]
) -> tuple[float, float, float, float, float]:
    ends: list[float] = [0] * len(instance.jobs)
    for queue in queues.values():
        for entry in queue:
            ends[entry.job] = max(ends[entry.job], entry.end)
    priorities = instance.priorities or [1 / len(ends)] * len(ends)
    completion = math.fsum(priority * end for priority, end in zip(priorities, ends, strict=True))
    loads = [sum(_work(entry, pausing) for entry in queue) for queue in queues.values()]
    tardiness = sum(
        (ends[job] - due) * (instance.late_cost[job] if instance.late_cost else 1)
        for job, due in enumerate(instance.due or ())
        if due is not None and ends[job] > due
    )
    return max(ends), completion, max(loads, default=0), sum(loads), tardiness


def _before(first: float, second: float, noise: float) -> bool:
    whole = isinstance(first, int) and isinstance(second, int)
    return first < second - (0 if whole else noise + _FLOAT_NOISE * abs(second))


def _lasts(entry: Operation, work: float, time: float) -> bool:
    if all(isinstance(value, int) for value in (entry.start, entry.end, work, time)):
        return work == time
    return abs(work - time) <= _TIME_TOLERANCE * time + _FLOAT_NOISE * abs(entry.end)


def _job_violations(
    instance: Instance, placed: Placed, pausing: Mapping[int, Calendar], noise: float
) -> Iterator[str]:
    for job, operations in enumerate(instance.jobs):
        previous = None
        for number, modes in enumerate(operations):
            entry = placed.get((job, number))
            if entry is None:
                yield f"job {job}, operation {number} is not scheduled"
                continue
            time = dict(modes).get(entry.machine)
            if time is None:
                yield f"{name_of(entry)} cannot run on machine {entry.machine}"
            elif not _lasts(entry, _work(entry, pausing), time):
                span = f"from {entry.start} to {entry.end}"
                yield f"{name_of(entry)} runs {span}, but takes {time} on machine {entry.machine}"
            if entry.start < 0:
                yield f"{name_of(entry)} starts at {entry.start}, before time 0"
            elif previous is not None and _before(entry.start, previous.end, noise):
                earlier = f"operation {previous.operation} ends at {previous.end}"
                yield f"{name_of(entry)} starts at {entry.start}, before {earlier}"
            previous = entry


def _overlaps(queue: list[Operation], noise: float) -> Iterator[str]:
    holder, *rest = queue
    for entry in rest:
        if _before(entry.start, holder.end, noise):
            yield (
                f"machine {entry.machine} starts {name_of(entry)} at {entry.start}, "
                f"but runs {name_of(holder)} until {holder.end}"
            )
        if entry.end > holder.end:
            holder = entry


def _false_claims(result: Result, figures: tuple[float, ...], noise: float) -> Iterator[str]:
    for name, actual in zip((*FIGURES, "tardiness"), figures, strict=True):
        stated = getattr(result, name)
        if not math.isclose(stated, actual, rel_tol=1e-10, abs_tol=noise):
            yield f"{name} is stated as {stated:.12g}, but is {actual:.12g}"
    if result.lower_bound > result.objective:
        yield f"lower_bound {result.lower_bound:.12g} is above the objective"
    elif result.optimal and result.lower_bound < result.objective:
        yield f"optimal is stated, but lower_bound is only {result.lower_bound:.12g}"
