"""The checker's part for a running plant: dates, downtime, waiting limits, swaps and re-plans."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from cglseq.casting._instance import Instance
from cglseq.casting._parts import Charge
from cglseq.casting._replan import Replan
from cglseq.casting._result import Operation

_Journeys = Mapping[str, Sequence[Operation]]


def exceeds(one: float, other: float) -> bool:
    """Whether `one` is the greater by more than floating-point noise."""
    return one - other > 1e-7 + 1e-15 * abs(one)


def differ(one: float, other: float) -> bool:
    return exceeds(one, other) or exceeds(other, one)


def describe(operation: Operation) -> str:
    span = f"from {operation.start:.10g} to {operation.end:.10g}"
    return f"charge {operation.charge!r} on {operation.machine!r} {span}"


def added_violations(instance: Instance, journeys: _Journeys, replan: Replan) -> Iterator[str]:
    for charge in instance.charges:
        journey = journeys.get(charge.name, ())
        if journey and charge.release and exceeds(charge.release, journey[0].start):
            yield f"{describe(journey[0])} starts before its release at {charge.release:.10g}"
        yield from _of_waiting(instance, charge, journey)
        for operation in journey:
            for down, up in instance.downtime.get(operation.machine, ()):
                if exceeds(operation.end, down) and exceeds(up, operation.start):
                    yield f"{describe(operation)} overlaps the downtime {down:.10g} to {up:.10g}"
    if not instance.allow_swaps:
        yield from _of_swaps(instance, journeys, replan.now)
    if replan.now:
        yield from _of_past(journeys, replan)


def _of_waiting(instance: Instance, charge: Charge, journey: Sequence[Operation]) -> Iterator[str]:
    route = instance.grades[charge.grade]
    after: dict[int, float] = defaultdict(float)
    step = 0
    for operation in journey:
        step = step if operation.step is None else operation.step
        after[step] += operation.waiting
    limits = [(f"after step {n}", after[n], step.max_waiting) for n, step in enumerate(route)]
    in_all = instance.max_waiting if charge.max_waiting is None else charge.max_waiting
    for where, wait, limit in *limits, ("in all", sum(after.values()), in_all):
        if limit is not None and exceeds(wait, limit):
            yield f"charge {charge.name!r} waits {wait:g} {where}, more than its limit of {limit:g}"


def _of_swaps(instance: Instance, journeys: _Journeys, now: float) -> Iterator[str]:
    """Rings of ladles in which each takes the place that the next one leaves in that instant."""
    line_of = {m: f"line {line!r}" for line, members in instance.lines.items() for m in members}
    moves: dict[float, dict[str, tuple[str, str]]] = defaultdict(dict)
    for journey in journeys.values():
        for before, after in pairwise(journey):
            left, taken = (line_of.get(op.machine, repr(op.machine)) for op in (before, after))
            is_past = exceeds(now, after.start)
            if left != taken and before.machine not in instance.towers and not is_past:
                moves[round(after.start, 6)][left] = taken, after.charge
    for time, leaving in moves.items():
        while leaving:
            first = place = next(iter(leaving))
            walk: list[tuple[str, str]] = []
            while place in leaving:
                taken, charge = leaving.pop(place)
                walk.append((place, charge))
                place = taken
            # Where two ladles take one place, the walk may end elsewhere; that is reported apart.
            if place == first:
                ring = " and ".join(f"{charge!r} on {place}" for place, charge in walk)
                yield f"the charges {ring} swap places at {time:.10g}"


def _of_past(journeys: _Journeys, replan: Replan) -> Iterator[str]:
    started: dict[str, list[Operation]] = defaultdict(list)
    for operation in replan.previous:
        if exceeds(replan.now, operation.start):
            started[operation.charge].append(operation)

    def is_among(one: Operation, others: Sequence[Operation]) -> bool:
        alike = (o for o in others if (o.step, o.machine) == (one.step, one.machine))
        return any(not differ(other.start, one.start) for other in alike)

    for charge, journey in journeys.items():
        for operation in started[charge]:
            if not is_among(operation, journey):
                yield f"{describe(operation)} has started, and must keep its machine and start"
        for operation in journey:
            if exceeds(replan.now, operation.start) and not is_among(operation, started[charge]):
                yield f"{describe(operation)} starts before now, which is {replan.now:.10g}"


def tardiness(instance: Instance, castings: Mapping[str, Operation]) -> float | None:
    late = [
        charge.late_cost * max(castings[charge.name].end - charge.due, 0)
        for charge in instance.charges
        if charge.due is not None and charge.name in castings
    ]
    return round(math.fsum(late), 9) if late else None


def deviations(
    operations: Sequence[Operation],
    castings: Mapping[str, Operation],
    previous: Sequence[Operation],
) -> dict[str, float | None]:
    """The steps that changed their machine, and how far the starts of the castings moved."""
    if not previous:
        return {"changes": None, "shift": None}
    machines = {(op.charge, op.step): op.machine for op in operations}
    steps = (op for op in previous if op.step is not None)
    moved = (machines.get((op.charge, op.step), op.machine) != op.machine for op in steps)
    cast_at = {op.charge: op.start for op in sorted(previous, key=lambda op: op.start)}
    shifts = (abs(op.start - cast_at.get(name, op.start)) for name, op in castings.items())
    return {"changes": sum(moved), "shift": round(math.fsum(shifts), 9)}
