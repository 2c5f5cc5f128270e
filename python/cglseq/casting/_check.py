"""The checker of schedules. It shares no code with the solvers or their preparation."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from cglseq.casting._check_rules import (
    added_violations,
    describe,
    deviations,
    differ,
    exceeds,
    tardiness,
)
from cglseq.casting._instance import Instance, require_instance
from cglseq.casting._parts import Cast, Step
from cglseq.casting._replan import replan_of
from cglseq.casting._result import Operation, Result, operations_of
from cglseq.casting._values import restore


@dataclass(frozen=True, slots=True)
class Check:
    """Each broken constraint in words, and the figures as recomputed from the operations.

    `tardiness` is None without due dates, and `changes` and `shift` without a previous plan.

    Examples:
        >>> from cglseq import casting
        >>> plant = casting.read("instances/casting/example.json")
        >>> result = casting.solve(plant, iterations=5, threads=1)
        >>> found = casting.check(plant, result)
        >>> found.violations, found.makespan == result.makespan
        ((), True)
    """

    violations: tuple[str, ...]
    objective: float
    makespan: float
    waiting: float
    tardiness: float | None = None
    changes: int | None = None
    shift: float | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __setstate__(self, state: list[Any]) -> None:
        restore(self, state)


def check(
    instance: Instance,
    result: Result | Iterable[Operation],
    *,
    previous: Result | Iterable[Operation] | None = None,
    now: float | None = None,
    change_cost: float | None = None,
    shift_cost: float | None = None,
) -> Check:
    """Checks every constraint of a schedule, and the figures that a `Result` claims for it.

    Args:
        instance: The plant and its casts.
        result: A result, or its operations.
        previous: The plan that it replaces. Without it, the `changes` and `shift` of a re-plan
            are taken as claimed.
        now: As for `solve`.
        change_cost: As for `solve`; by default the price that the result names.
        shift_cost: Likewise.

    Returns:
        The violations and the recomputed figures.

    Raises:
        InputError: An argument is not of its kind. A broken constraint is no error.

    Examples:
        >>> from cglseq import casting
        >>> plant = casting.generate(12)
        >>> casting.check(plant, casting.solve(plant, iterations=5)).violations
        ()
    """
    require_instance(instance)
    operations = operations_of(result)
    replan = replan_of(previous, now, change_cost or 0, shift_cost or 0)
    if not operations:
        return Check(("the schedule has no operations",), 0.0, 0.0, 0.0)
    checker = _Checker(instance, operations)
    violations = [*checker.violations(), *added_violations(instance, checker.journeys, replan)]
    figures: dict[str, Any] = {
        "makespan": max(operation.end for operation in operations),
        "waiting": round(math.fsum(operation.waiting for operation in operations), 9),
        "tardiness": tardiness(instance, checker.castings),
        **deviations(operations, checker.castings, replan.previous),
    }
    if isinstance(result, Result):
        change_cost = result.change_cost if change_cost is None else change_cost
        shift_cost = result.shift_cost if shift_cost is None else shift_cost
        if previous is None:
            figures.update(changes=result.changes, shift=result.shift)
    prices = instance.makespan_weight, instance.waiting_weight, 1, change_cost, shift_cost
    terms = zip(prices, figures.values(), strict=True)
    figures["objective"] = round(sum((price or 0) * (figure or 0) for price, figure in terms), 9)
    if isinstance(result, Result):
        violations += _false_claims(result, figures)
    return Check(tuple(violations), **figures)


def _false_claims(result: Result, figures: Mapping[str, float | None]) -> Iterator[str]:
    for what in "objective", "makespan", "waiting", "tardiness", "changes", "shift":
        claimed, actual = getattr(result, what), figures[what] or 0
        if claimed is None and what in ("tardiness", "changes", "shift"):
            continue
        if claimed is None or not math.isclose(claimed, actual, rel_tol=1e-9, abs_tol=1e-6):
            yield f"the {what} is {actual:.10g}, not {claimed} as claimed"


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
            caster = self.caster_of(cast)
            for charge in cast.charges:
                yield from self.of_charge(charge.name, charge.grade, caster)
        yield from self.of_resources()
        yield from self.of_casts()

    def caster_of(self, cast: Cast) -> str:
        """The caster that its first charge uses, if the cast may use that one."""
        journey = self.journeys.get(cast.charges[0].name)
        used = journey[-1].machine if journey else None
        return used if used is not None and used in cast.casters else cast.casters[0]

    def of_charge(self, name: str, grade: str, caster: str) -> Iterator[str]:
        route, journey = self.instance.grades[grade], self.journeys.get(name, [])
        steps = [operation.step for operation in journey if operation.step is not None]
        if steps != list(range(len(route))):
            wanted = f"steps 0 to {len(route) - 1} once each and in order"
            yield f"charge {name!r} must do {wanted}, but does {steps or 'none'}"
            return
        if exceeds(0, journey[0].start):
            yield f"{describe(journey[0])} starts before time 0"
        for before, after in pairwise(journey):
            if differ(before.end, after.start):
                yield f"{describe(before)} must end at {after.start:.10g}, when it moves on"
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
            yield f"{describe(operation)}: this machine cannot do {job}"
            return
        done = operation.start + time
        if operation.step == len(route) - 1:
            self.castings[operation.charge] = operation
            longest = time * (1 + self.instance.stretch)
            if machine != caster:
                yield f"{describe(operation)} must be cast on {caster!r}"
            if exceeds(done, operation.end) or exceeds(operation.end, operation.start + longest):
                yield f"{describe(operation)}: casting must take from {time:g} to {longest:g}"
            if differ(operation.waiting, 0):
                yield f"{describe(operation)} cannot wait on a caster"
        elif exceeds(done, operation.end):
            yield f"{describe(operation)} is shorter than its time of {time:g}"
        elif differ(done + operation.waiting, operation.end):
            actual = operation.end - done
            yield f"{describe(operation)} waits {actual:g}, not {operation.waiting:g}"
        if self.instance.towers.get(machine) not in (None, caster):
            yield f"{describe(operation)}: this tower does not feed {caster!r}"

        use = (operation.start, done if machine in self.instance.towers else operation.end)
        line = self.line_of.get(machine)
        resource = f"machine {machine!r}" if line is None else f"the wagon of line {line!r}"
        self.users[resource].append((*use, operation))
        if step is not None and step.oxygen:
            self.users["the oxygen supply"].append((*use, operation))

    def of_moves(self, journey: Sequence[Operation], route: Sequence[Step]) -> Iterator[str]:
        places = [place for place, operation in enumerate(journey) if operation.step is not None]
        for operation in (*journey[: places[0]], *journey[places[-1] + 1 :]):
            yield f"{describe(operation)} lies outside its route"
        for step, (left, right) in zip(route[1:], pairwise(places), strict=True):
            before, after = journey[left], journey[right]
            lines = {self.line_of.get(before.machine), self.line_of.get(after.machine)}
            needed = int(len(lines) == 2 and None not in lines)
            if right - left - 1 != needed:
                way = f"from {before.machine!r} to {after.machine!r}"
                moves = "one crane move" if needed else "no crane move"
                yield f"charge {after.charge!r} needs {moves} {way}, but has {right - left - 1}"
            if step.stay and before.machine != after.machine:
                yield f"{describe(after)} must stay on {before.machine!r}"

    def of_resources(self) -> Iterator[str]:
        for resource, uses in self.users.items():
            uses.sort(key=lambda use: use[0])
            _, free_at, holder = uses[0]
            for start, end, operation in uses[1:]:
                if exceeds(free_at, start):
                    yield f"{describe(operation)} needs {resource}, held by {describe(holder)}"
                if end > free_at:
                    free_at, holder = end, operation

    def of_casts(self) -> Iterator[str]:
        runs: dict[str, list[tuple[Cast, float, float]]] = defaultdict(list)
        for cast in self.instance.casts:
            if any(charge.name not in self.castings for charge in cast.charges):
                continue  # Reported with the charge.
            castings = [self.castings[charge.name] for charge in cast.charges]
            for before, after in pairwise(castings):
                if differ(before.end, after.start):
                    cause = f"{describe(after)} must start at {before.end:.10g}"
                    yield f"cast {cast.name!r} is broken: {cause}"
            runs[self.caster_of(cast)].append((cast, castings[0].start, castings[-1].end))
        for casts in runs.values():
            given = pairwise(run for run in casts if not run[0].is_free)
            actual = pairwise(sorted(casts, key=lambda run: run[1]))
            with_free = (pair for pair in actual if pair[0][0].is_free or pair[1][0].is_free)
            for (earlier, _, end), (cast, start, _) in *given, *with_free:
                if exceeds(end + self.instance.setup, start):
                    ready = f"{end + self.instance.setup:.10g}, a setup after cast {earlier.name!r}"
                    yield f"cast {cast.name!r} starts at {start:.10g}, before {ready}"
