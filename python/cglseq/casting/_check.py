"""The checker of schedules. It shares no code with the solvers or their preparation."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from cglseq._base.errors import InputError
from cglseq.casting._instance import Instance, require_instance
from cglseq.casting._parts import Step
from cglseq.casting._result import Operation, Result, as_operation


@dataclass(frozen=True, slots=True)
class Check:
    """Each broken constraint in words, and the figures as recomputed from the operations."""

    violations: tuple[str, ...]
    objective: float
    makespan: float
    waiting: float

    @property
    def feasible(self) -> bool:
        return not self.violations


def check(instance: Instance, result: Result | Iterable[Operation]) -> Check:
    """Checks every constraint of a schedule, and the figures that a `Result` claims for it."""
    require_instance(instance)
    if not isinstance(result, Result | Iterable) or isinstance(result, str | bytes):
        raise InputError(f"expected a casting Result or its operations, not {result!r:.80}")
    entries = result.operations if isinstance(result, Result) else result
    operations = [as_operation(f"operation {n}", entry) for n, entry in enumerate(entries, 1)]
    if not operations:
        return Check(("the schedule has no operations",), 0.0, 0.0, 0.0)
    makespan = max(operation.end for operation in operations)
    waiting = math.fsum(operation.waiting for operation in operations)
    objective = instance.makespan_weight * makespan + instance.waiting_weight * waiting
    violations = list(_Checker(instance, operations).violations())
    if isinstance(result, Result):
        for what, actual in ("objective", objective), ("makespan", makespan), ("waiting", waiting):
            claimed = getattr(result, what)
            if claimed is None or not math.isclose(claimed, actual, rel_tol=1e-9, abs_tol=1e-6):
                violations.append(f"the {what} is {actual:.10g}, not {claimed} as claimed")
    return Check(tuple(violations), round(objective, 9), makespan, round(waiting, 9))


def _exceeds(one: float, other: float) -> bool:
    """Whether `one` is the greater by more than floating-point noise."""
    return one - other > 1e-7 + 1e-15 * abs(one)


def _differ(one: float, other: float) -> bool:
    return _exceeds(one, other) or _exceeds(other, one)


def _describe(operation: Operation) -> str:
    span = f"from {operation.start:.10g} to {operation.end:.10g}"
    return f"charge {operation.charge!r} on {operation.machine!r} {span}"


class _Checker:
    def __init__(self, instance: Instance, operations: Sequence[Operation]) -> None:
        self.instance = instance
        self.line_of = {m: line for line, members in instance.lines.items() for m in members}
        self.journeys: dict[str, list[Operation]] = defaultdict(list)
        for operation in sorted(operations, key=lambda operation: operation.start):
            self.journeys[operation.charge].append(operation)
        self.users: dict[str, list[tuple[float, float, Operation]]] = defaultdict(list)
        self.castings: dict[str, Operation] = {}

    def violations(self) -> Iterator[str]:
        known = {charge.name for charge in self.instance.charges}
        yield from (f"unknown charge {name!r}" for name in self.journeys if name not in known)
        for cast in self.instance.casts:
            for charge in cast.charges:
                yield from self.of_charge(charge.name, charge.grade, cast.caster)
        yield from self.of_resources()
        yield from self.of_casts()

    def of_charge(self, name: str, grade: str, caster: str) -> Iterator[str]:
        route, journey = self.instance.grades[grade], self.journeys.get(name, [])
        steps = [operation.step for operation in journey if operation.step is not None]
        if steps != list(range(len(route))):
            wanted = f"steps 0 to {len(route) - 1} once each and in order"
            yield f"charge {name!r} must do {wanted}, but does {steps or 'none'}"
            return
        if _exceeds(0, journey[0].start):
            yield f"{_describe(journey[0])} starts before time 0"
        for before, after in pairwise(journey):
            if _differ(before.end, after.start):
                yield f"{_describe(before)} must end at {after.start:.10g}, when it moves on"
        for operation in journey:
            yield from self.of_operation(operation, route, caster)
        yield from self.of_moves(journey, route)

    def of_operation(
        self, operation: Operation, route: Sequence[Step], caster: str
    ) -> Iterator[str]:
        machine, step = operation.machine, None if operation.step is None else route[operation.step]
        time = (self.instance.cranes if step is None else step.times).get(machine)
        if time is None:
            job = "a move between lines" if step is None else f"step {operation.step}"
            yield f"{_describe(operation)}: this machine cannot do {job}"
            return
        done = operation.start + time
        if operation.step == len(route) - 1:
            self.castings[operation.charge] = operation
            longest = time * (1 + self.instance.stretch)
            if machine != caster:
                yield f"{_describe(operation)} must be cast on {caster!r}"
            if _exceeds(done, operation.end) or _exceeds(operation.end, operation.start + longest):
                yield f"{_describe(operation)}: casting must take from {time:g} to {longest:g}"
            if _differ(operation.waiting, 0):
                yield f"{_describe(operation)} cannot wait on a caster"
        elif _exceeds(done, operation.end):
            yield f"{_describe(operation)} is shorter than its time of {time:g}"
        elif _differ(done + operation.waiting, operation.end):
            actual = operation.end - done
            yield f"{_describe(operation)} waits {actual:g}, not {operation.waiting:g}"
        if self.instance.towers.get(machine) not in (None, caster):
            yield f"{_describe(operation)}: this tower does not feed {caster!r}"

        use = (operation.start, done if machine in self.instance.towers else operation.end)
        line = self.line_of.get(machine)
        resource = f"machine {machine!r}" if line is None else f"the wagon of line {line!r}"
        self.users[resource].append((*use, operation))
        if step is not None and step.oxygen:
            self.users["the oxygen supply"].append((*use, operation))

    def of_moves(self, journey: Sequence[Operation], route: Sequence[Step]) -> Iterator[str]:
        places = [place for place, operation in enumerate(journey) if operation.step is not None]
        for operation in (*journey[: places[0]], *journey[places[-1] + 1 :]):
            yield f"{_describe(operation)} lies outside its route"
        for step, (left, right) in zip(route[1:], pairwise(places), strict=True):
            before, after = journey[left], journey[right]
            lines = {self.line_of.get(before.machine), self.line_of.get(after.machine)}
            needed = int(len(lines) == 2 and None not in lines)
            if right - left - 1 != needed:
                way = f"from {before.machine!r} to {after.machine!r}"
                moves = "one crane move" if needed else "no crane move"
                yield f"charge {after.charge!r} needs {moves} {way}, but has {right - left - 1}"
            if step.stay and before.machine != after.machine:
                yield f"{_describe(after)} must stay on {before.machine!r}"

    def of_resources(self) -> Iterator[str]:
        for resource, uses in self.users.items():
            uses.sort(key=lambda use: use[0])
            _, free_at, holder = uses[0]
            for start, end, operation in uses[1:]:
                if _exceeds(free_at, start):
                    yield f"{_describe(operation)} needs {resource}, held by {_describe(holder)}"
                if end > free_at:
                    free_at, holder = end, operation

    def of_casts(self) -> Iterator[str]:
        last_on: dict[str, tuple[str, float]] = {}
        for cast in self.instance.casts:
            if any(charge.name not in self.castings for charge in cast.charges):
                continue  # Reported with the charge.
            castings = [self.castings[charge.name] for charge in cast.charges]
            for before, after in pairwise(castings):
                if _differ(before.end, after.start):
                    cause = f"{_describe(after)} must start at {before.end:.10g}"
                    yield f"cast {cast.name!r} is broken: {cause}"
            if cast.caster in last_on:
                earlier, end = last_on[cast.caster]
                if _exceeds(end + self.instance.setup, castings[0].start):
                    ready = f"{end + self.instance.setup:.10g}, a setup after cast {earlier!r}"
                    yield f"cast {cast.name!r} starts at {castings[0].start:.10g}, before {ready}"
            last_on[cast.caster] = cast.name, castings[-1].end
