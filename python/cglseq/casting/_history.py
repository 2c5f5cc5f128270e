"""What a re-plan takes over from the previous plan."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq.casting._parts import Charge
from cglseq.casting._plant import Plant
from cglseq.casting._result import Operation
from cglseq.casting._values import TICKS, ticks, ticks_outside, ticks_up


@dataclass(frozen=True)
class History:
    """The previous operations of each charge in order, the time, and the prices, all in ticks."""

    planned: Mapping[str, Sequence[Operation]] = field(default_factory=dict)
    now: int = 0
    change_price: int = 0
    shift_price: int = 0

    def started(self, charge: str) -> list[Operation]:
        return [op for op in self.planned.get(charge, ()) if ticks(op.start) < self.now]


def history_of(
    instance: Plant,
    previous: Iterable[Operation],
    now: float,
    change_cost: float,
    shift_cost: float,
) -> History:
    """Raises if the instance contradicts what has started. Charges that it lacks are dropped."""
    names = {charge.name for charge in instance.charges}
    planned: dict[str, list[Operation]] = defaultdict(list)
    for operation in sorted(previous, key=lambda operation: operation.start):
        if operation.charge in names:
            planned[operation.charge].append(operation)
    history = History(planned, ticks_up(now), ticks(change_cost) * TICKS, ticks(shift_cost))
    downtime = {m: [*map(ticks_outside, spans)] for m, spans in instance.downtime.items()}
    for charge in instance.charges:
        with errors_in(f"previous: charge {charge.name!r}"):
            _check_shape(planned.get(charge.name, ()))
            if started := history.started(charge.name):
                _check_started(instance, charge, started, history.now, downtime)
    return history


def _check_shape(operations: Sequence[Operation]) -> None:
    steps = [operation.step for operation in operations if operation.step is not None]
    if steps != list(range(len(steps))):
        raise InputError(f"its steps must count up from 0, but are {steps}")
    for before, operation in zip([None, *operations], operations, strict=False):
        if not 0 <= operation.start <= 1e10:
            raise InputError(f"it cannot start on {operation.machine!r} at {operation.start:g}")
        if operation.step is None and (before is None or before.step is None):
            raise InputError(f"its move on {operation.machine!r} follows no step")
    if operations and operations[-1].step is None:
        raise InputError(f"no step follows its move on {operations[-1].machine!r}")


def _check_started(
    instance: Plant,
    charge: Charge,
    started: Sequence[Operation],
    now: int,
    downtime: Mapping[str, Sequence[tuple[int, int]]],
) -> None:
    route = instance.grades[charge.grade]
    if ticks(started[0].start) < ticks(charge.release):
        raise InputError(f"it started at {started[0].start:.10g}, before its release")
    step, waited, waited_here = -1, 0, 0
    for operation, following in zip_longest(started, started[1:]):
        machine, start = operation.machine, ticks(operation.start)
        what = f"it started on {machine!r} at {operation.start:.10g}"
        if operation.step is not None:
            step, waited_here = operation.step, 0
        if step + (operation.step is None) >= len(route):
            raise InputError(f"{what}, but its route now has only {len(route)} steps")
        time = (instance.cranes if operation.step is None else route[step].times).get(machine)
        if time is None:
            raise InputError(f"{what}, but that machine can no longer do this")
        done = start + ticks(time)
        if following is not None and ticks(following.start) < done:
            raise InputError(f"{what} and left at {following.start:.10g}, so cannot take {time:g}")
        is_casting = step == len(route) - 1
        end = ticks(following.start) if following else done if is_casting else max(done, now)
        for down, up in downtime.get(machine, ()):
            if down < end and start < up:
                raise InputError(
                    f"{what} and is there until {end / TICKS:.10g}, in the downtime from "
                    f"{down / TICKS:.10g}; begin the downtime then, or take the charge out"
                )
        waited, waited_here = waited + end - done, waited_here + end - done
        limits = (waited, instance._waiting_limit(charge)), (waited_here, route[step].max_waiting)
        for wait, limit in limits:
            if wait > (math.inf if limit is None else ticks(limit)):
                raise InputError(
                    f"it has already waited {wait / TICKS:.10g}, more than its limit of {limit:g}"
                )
