"""Checks a schedule against its instance, with no code in common with the solvers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cglseq.jobshop._instance import Instance, require_instance, sequence_of
from cglseq.jobshop._result import FIGURES, Operation, Result, as_operations

# Whole numbers are compared exactly. These shares apply to the others.
_TIME_TOLERANCE = 1e-6
_FLOAT_NOISE = 1e-14

_Placed = Mapping[tuple[int, int], Operation]


@dataclass(frozen=True, slots=True)
class Check:
    """What is wrong with a schedule, and its figures as recomputed.

    `objective` is None for a bare list of operations, which does not say what to minimise.
    """

    violations: tuple[str, ...]
    objective: float | None
    makespan: float
    weighted_completion: float
    max_workload: float
    total_workload: float

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(instance: Instance, result: Result | Iterable[Operation | Mapping[str, Any]]) -> Check:
    """Checks every constraint and, for a `Result`, the figures that it states."""
    require_instance(instance)
    entries = result.operations if isinstance(result, Result) else result
    violations: list[str] = []
    placed: dict[tuple[int, int], Operation] = {}
    for entry in as_operations(sequence_of("operations", entries)):
        if entry.job >= len(instance.jobs) or entry.operation >= len(instance.jobs[entry.job]):
            violations.append(f"{_name(entry)} is not in the instance")
        elif placed.setdefault((entry.job, entry.operation), entry) is not entry:
            violations.append(f"{_name(entry)} is scheduled more than once")
    by_machine: dict[int, list[Operation]] = defaultdict(list)
    ends: list[float] = [0] * len(instance.jobs)
    for entry in placed.values():
        by_machine[entry.machine].append(entry)
        ends[entry.job] = max(ends[entry.job], entry.end)
    violations += _job_violations(instance, placed)
    for queue in by_machine.values():
        violations += _overlaps(queue)

    priorities = instance.priorities or [1 / len(ends)] * len(ends)
    completion = math.fsum(priority * end for priority, end in zip(priorities, ends, strict=True))
    loads = [sum(entry.end - entry.start for entry in queue) for queue in by_machine.values()]
    figures = (max(ends), completion, max(loads, default=0), sum(loads))
    if not isinstance(result, Result):
        return Check(tuple(violations), None, *figures)
    terms = (max(ends) if result.minimize == "makespan" else completion, *figures[2:])
    objective = sum(weight * term for weight, term in zip(result.weights, terms, strict=True))
    violations += _false_claims(result, (objective, *figures))
    return Check(tuple(violations), objective, *figures)


def _name(entry: Operation) -> str:
    return f"job {entry.job}, operation {entry.operation}"


def _before(first: float, second: float) -> bool:
    whole = isinstance(first, int) and isinstance(second, int)
    return first < second - (0 if whole else _FLOAT_NOISE * abs(second))


def _lasts(entry: Operation, time: float) -> bool:
    if all(isinstance(value, int) for value in (entry.start, entry.end, time)):
        return entry.end - entry.start == time
    slack = _TIME_TOLERANCE * time + _FLOAT_NOISE * abs(entry.end)
    return abs(entry.end - entry.start - time) <= slack


def _job_violations(instance: Instance, placed: _Placed) -> Iterator[str]:
    for job, operations in enumerate(instance.jobs):
        previous = None
        for number, modes in enumerate(operations):
            entry = placed.get((job, number))
            if entry is None:
                yield f"job {job}, operation {number} is not scheduled"
                continue
            time = dict(modes).get(entry.machine)
            if time is None:
                yield f"{_name(entry)} cannot run on machine {entry.machine}"
            elif not _lasts(entry, time):
                span = f"from {entry.start} to {entry.end}"
                yield f"{_name(entry)} runs {span}, but takes {time} on machine {entry.machine}"
            if entry.start < 0:
                yield f"{_name(entry)} starts at {entry.start}, before time 0"
            elif previous is not None and _before(entry.start, previous.end):
                earlier = f"operation {previous.operation} ends at {previous.end}"
                yield f"{_name(entry)} starts at {entry.start}, before {earlier}"
            previous = entry


def _overlaps(queue: list[Operation]) -> Iterator[str]:
    holder, *rest = sorted(queue, key=lambda entry: (entry.start, entry.end))
    for entry in rest:
        if _before(entry.start, holder.end):
            yield (
                f"machine {entry.machine} starts {_name(entry)} at {entry.start}, "
                f"but runs {_name(holder)} until {holder.end}"
            )
        if entry.end > holder.end:
            holder = entry


def _false_claims(result: Result, figures: tuple[float, ...]) -> Iterator[str]:
    for name, actual in zip(FIGURES, figures, strict=True):
        stated = getattr(result, name)
        if not math.isclose(stated, actual, rel_tol=1e-10):
            yield f"{name} is stated as {stated:.12g}, but is {actual:.12g}"
    if result.lower_bound > result.objective:
        yield f"lower_bound {result.lower_bound:.12g} is above the objective"
    elif result.optimal and result.lower_bound < result.objective:
        yield f"optimal is stated, but lower_bound is only {result.lower_bound:.12g}"
