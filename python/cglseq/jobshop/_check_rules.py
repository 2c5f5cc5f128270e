"""Checks the rules of a running shop, with no code in common with the solvers."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product

from cglseq.jobshop._calendar import Calendar
from cglseq.jobshop._instance import Instance
from cglseq.jobshop._previous import Plan
from cglseq.jobshop._result import Operation

Placed = Mapping[tuple[int, int], Operation]


def name_of(entry: Operation) -> str:
    return f"job {entry.job}, operation {entry.operation}"


def open_time(calendar: Calendar, start: float, end: float) -> float:
    """The time within shifts from `start` to `end`."""
    period = calendar.period
    pieces = [(a, b) if a < b else (a, period) for a, b in calendar.shifts]
    pieces += [(0, b) for a, b in calendar.shifts if b < a]

    def so_far(rest: float) -> float:
        return sum(min(max(rest, a), b) - a for a, b in pieces)

    (first, head), (last, tail) = divmod(start, period), divmod(end, period)
    return (last - first) * so_far(period) + so_far(tail) - so_far(head)


class Rules:
    """The rules of an instance, applied to one schedule. Times within `noise` are the same."""

    def __init__(self, instance: Instance, placed: Placed, noise: float) -> None:
        self._instance, self._placed, self._noise = instance, placed, noise
        self._downtime = dict(instance.downtime)
        self._setups = {row[:3]: row[3] for row in instance.setups}

    def violations(self, queues: Mapping[int, Sequence[Operation]]) -> Iterator[str]:
        """`queues` holds each machine's operations in the order of their starts."""
        calendars = dict(self._instance.calendars)
        for entry in self._placed.values():
            release = self._instance.release[entry.job] if self._instance.release else 0
            if 0 <= entry.start < release - self._noise:
                yield f"{name_of(entry)} starts at {entry.start}, before its release at {release}"
            runs = f"{name_of(entry)} runs from {entry.start} to {entry.end}"
            if down := self._downtime_within(entry.machine, entry.start, entry.end):
                yield f"{runs}, but machine {entry.machine} is down from {down[0]} to {down[1]}"
            if entry.machine in calendars and not self._is_in_shifts(
                entry, calendars[entry.machine]
            ):
                yield f"{runs}, outside the shifts of machine {entry.machine}"
        for queue in queues.values() if self._setups else ():
            for first, second in pairwise(queue):
                setup, gap = self.setup(first, second), second.start - first.end
                if -self._noise <= gap < setup - self._noise:
                    yield (
                        f"machine {first.machine} has {gap:.12g} between {name_of(first)} and "
                        f"{name_of(second)}, but the setup takes {setup}"
                    )

    def _downtime_within(self, machine: int, start: float, end: float) -> Sequence[float] | None:
        periods = self._downtime.get(machine, ())
        index = bisect_right(periods, start + self._noise, key=lambda period: period[1])
        overlaps = index < len(periods) and periods[index][0] < end - self._noise
        return periods[index] if overlaps else None

    def _is_in_shifts(self, entry: Operation, calendar: Calendar) -> bool:
        def room(time: float) -> Iterator[tuple[float, float]]:
            """The time since the start and until the end of each shift in which `time` lies."""
            for start, end in calendar.shifts:
                since = (time - start + self._noise) % calendar.period - self._noise
                left = (end - start) % calendar.period - since
                if left >= -self._noise:
                    yield since, left

        length = entry.end - entry.start
        if any(length <= left + self._noise for _, left in room(entry.start)):
            return True
        return (
            calendar.pause
            and any(left > self._noise for _, left in room(entry.start))
            and any(since > self._noise for since, _ in room(entry.end))
        )

    def _family(self, entry: Operation) -> str:
        if self._instance.families:
            return self._instance.families[entry.job][entry.operation]
        names = self._instance.job_names
        return names[entry.job] if names else str(entry.job)

    def setup(self, first: Operation, second: Operation) -> float:
        """The time that the machine of `first` needs before `second`."""
        before, after = self._family(first), self._family(second)
        pairs: list[tuple[str | None, str | None]] = [(before, after)]
        if before != after:
            pairs += [(None, after), (before, None), (None, None)]
        keys = ((machine, *pair) for machine, pair in product((first.machine, None), pairs))
        return next((self._setups[key] for key in keys if key in self._setups), 0)

    def replan(
        self, plan: Plan, now: float, restart: bool, queues: Mapping[int, Sequence[Operation]]
    ) -> tuple[list[str], int]:
        """What breaks the rules of a re-plan, and the number of changes from `plan`."""
        before = self._renamed(plan)
        violations, kept, changes = [], set(), 0
        for key, entry in self._placed.items():
            old = before.get(key)
            moved = 0
            if old is not None:
                moved = (old.machine != entry.machine) + (
                    abs(old.start - entry.start) > self._noise
                )
                changes += moved
            if (
                old is not None
                and old.start < now
                and not (moved and restart and self._is_cut(old))
            ):
                kept.add(key)
                if moved:
                    violations.append(
                        f"{name_of(entry)} started at {old.start} on machine {old.machine}, "
                        f"but is moved to {entry.start} on machine {entry.machine}"
                    )
            elif 0 <= entry.start < now - self._noise:
                violations.append(f"{name_of(entry)} starts at {entry.start}, before now, {now:g}")
        foreseen: dict[int, str] = {}
        for old in sorted(before.values(), key=lambda entry: entry.start):
            if old.start >= now and old.machine in dict(
                self._instance.jobs[old.job][old.operation]
            ):
                foreseen.setdefault(old.machine, self._family(old))
        for machine, queue in queues.items():
            for first, second in pairwise(queue):
                is_next = first[:2] in kept and second[:2] not in kept
                if is_next and foreseen.get(machine) != self._family(second):
                    setup = self.setup(first, second)
                    if now <= second.start < now + setup - self._noise:
                        violations.append(
                            f"{name_of(second)} starts at {second.start}, but its setup of {setup} "
                            f"was not planned before and cannot begin before now, {now:g}"
                        )
        return violations, changes

    def _renamed(self, plan: Plan) -> dict[tuple[int, int], Operation]:
        """The operations that the instance still has, under its indices. A lost machine is -1."""

        def table(names: Sequence[str] | None, old: Mapping[int, str]) -> dict[int, int]:
            indices = {name: index for index, name in enumerate(names or ())}
            return {key: indices.get(name, -1) for key, name in old.items()} if names else {}

        jobs = table(self._instance.job_names, plan.job_names)
        machines = table(self._instance.machine_names, plan.machine_names)
        renamed = (
            entry._replace(
                job=jobs.get(entry.job, -1) if jobs else entry.job,
                machine=machines.get(entry.machine, -1) if machines else entry.machine,
            )
            for entry in plan.operations
        )
        return {(e.job, e.operation): e for e in renamed if (e.job, e.operation) in self._placed}

    def _is_cut(self, old: Operation) -> bool:
        """Whether there was downtime while the operation, at today's length, had work left."""
        time = dict(self._instance.jobs[old.job][old.operation]).get(old.machine, 0)
        down = self._downtime_within(old.machine, old.start, math.inf)
        if down is None or down[0] < old.start:
            return down is not None
        calendar = dict(self._instance.calendars).get(old.machine)
        done = open_time(calendar, old.start, down[0]) if calendar else down[0] - old.start
        return done < time - self._noise
