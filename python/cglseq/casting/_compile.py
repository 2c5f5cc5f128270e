"""Turns an instance into the numbered, whole-tick form that the solvers take."""

from collections.abc import Sequence
from itertools import pairwise

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.replanning import merged
from cglseq._base.values import refuse_too_many
from cglseq._core.casting import Problem
from cglseq.casting._history import History
from cglseq.casting._parts import Cast, Charge, Step
from cglseq.casting._plant import Plant
from cglseq.casting._result import Operation
from cglseq.casting._values import TICKS, ticks, ticks_outside

MAX_CHOICES = 150_000

_Timed = list[tuple[int, int]]
_Step = tuple[_Timed, bool, bool, int, int | None, int | None, tuple[int, int] | None]
_Order = tuple[_Timed, int | None, list[tuple[bool, int, int, int]], _Timed, list[int | None]]


def compile_problem(instance: Plant, history: History | None = None) -> Problem:
    """Raises if a charge cannot reach a caster of its cast."""
    history = history or History()
    compiler = _Compiler(instance, history)
    casts = [(compiler.orders(cast), cast.is_free) for cast in instance.casts]
    number_of = compiler.number_of
    downtime = [merged(map(ticks_outside, instance.downtime.get(m, ()))) for m in number_of]
    return Problem(
        [(compiler.line_of.get(machine), machine in instance.towers) for machine in number_of],
        [(number_of[crane], ticks(time)) for crane, time in instance.cranes.items()],
        compiler.routes,
        (
            [[(int(start), int(end)) for start, end in spans] for spans in downtime],
            None if instance.allow_swaps else history.now,
        ),
        casts,
        ticks(instance.setup),
        (ticks(instance.makespan_weight), ticks(instance.waiting_weight), history.change_price),
    )


class _Compiler:
    """Charges share a route if they agree in grade, caster and release, and have not started."""

    def __init__(self, instance: Plant, history: History) -> None:
        self.instance, self.history = instance, history
        self.number_of = {machine: n for n, machine in enumerate(instance.all_machines)}
        self.line_of = {m: n for n, line in enumerate(instance.lines.values()) for m in line}
        self.routes: list[list[_Step]] = []
        self.known: dict[tuple[str, str, int], tuple[int, int]] = {}
        self.choices = 0

    def orders(self, cast: Cast) -> list[_Order]:
        """A caster drops out if what has started cannot reach it."""
        ways, errors = [], []
        for caster in cast.casters:
            try:
                ways.append([self.way(charge, caster) for charge in cast.charges])
            except InputError as error:
                if not self.history.planned or self.choices > MAX_CHOICES:
                    raise
                errors.append(error)
        if not ways:
            raise InputError(
                f"previous: what has started rules out cast {cast.name!r}: {errors[0]}"
            )
        return [self.order(c, [way[n] for way in ways]) for n, c in enumerate(cast.charges)]

    def order(self, charge: Charge, ways: _Timed) -> _Order:
        history, number_of = self.history, self.number_of
        planned = history.planned.get(charge.name, ())
        targets = []
        if charge.due is not None:
            targets.append((True, ticks(charge.due), 0, ticks(charge.late_cost)))
        if planned and history.shift_price:
            price = history.shift_price
            targets.append((False, ticks(planned[-1].start), price, price))
        # A machine that is gone gets a number that no machine has.
        stops = [(number_of.get(op.machine, len(number_of)), ticks(op.start)) for op in planned]
        kept: list[int | None] = [
            stop[0] for stop, op in zip(stops, planned, strict=True) if op.step is not None
        ]
        return ways, _limit(self.instance._waiting_limit(charge)), targets, stops, kept

    def way(self, charge: Charge, caster: str) -> tuple[int, int]:
        """The number of the charge's route to `caster`, and the longest that casting may take."""
        instance, started = self.instance, self.history.started(charge.name)
        earliest = max(ticks(charge.release), self.history.now)
        key = charge.grade, caster, earliest
        if not started and key in self.known:
            return self.known[key]
        steps = instance.grades[charge.grade]
        with errors_in(f"charge {charge.name!r} of grade {charge.grade!r}"):
            usable = _usable_machines(instance, charge.grade, caster)
            if not instance.cranes:
                _refuse_line_changes(usable, self.line_of)
            starts, lifts = self.narrow(steps, usable, started)
        self.choices += sum(map(len, usable))
        refuse_too_many("machine choices in all routes", self.choices, MAX_CHOICES)
        longest = ticks(steps[-1].times[caster]) * (TICKS + ticks(instance.stretch))
        way = len(self.routes), longest // TICKS
        if not started:
            self.known[key] = way
        route = []
        for index, (step, names) in enumerate(zip(steps, usable, strict=True)):
            times = [(self.number_of[name], ticks(step.times[name])) for name in names]
            limits = earliest, _limit(step.max_waiting), starts.get(index), lifts.get(index)
            route.append((times, step.oxygen, step.stay, *limits))
        self.routes.append(route)
        return way

    def narrow(
        self, steps: Sequence[Step], usable: list[list[str]], started: Sequence[Operation]
    ) -> tuple[dict[int, int], dict[int, tuple[int, int]]]:
        """Leaves in `usable` what agrees with the started operations.

        Returns the starts of their steps, and the crane and start of each move to a step.
        """
        starts: dict[int, int] = {}
        lifts: dict[int, tuple[int, int]] = {}
        for operation in started:
            index = len(starts)
            if operation.step is None:
                lifts[index] = self.number_of[operation.machine], ticks(operation.start)
                line = self.line_of.get(usable[index - 1][0])
                names = [m for m in usable[index] if len({line, self.line_of.get(m), None}) == 3]
            else:
                starts[index] = ticks(operation.start)
                names = [m for m in usable[index] if m == operation.machine]
            if not names:
                raise InputError(f"its route does not lead on from {operation.machine!r}")
            usable[index] = names
            while (index := index + 1) < len(steps) and steps[index].stay:
                usable[index] = names
        return starts, lifts


def _limit(waiting: float | None) -> int | None:
    return None if waiting is None else ticks(waiting)


def _usable_machines(instance: Plant, grade: str, caster: str) -> list[list[str]]:
    """For each step, the machines that lie on some way to `caster`."""
    steps = instance.grades[grade]
    barred = {other for other in instance.casters if other != caster}
    barred.update(tower for tower, fed in instance.towers.items() if fed not in (None, caster))
    usable: list[list[str]] = []
    for number, step in enumerate(steps, 1):
        if step.stay:
            usable.append([machine for machine in usable[-1] if machine in step.times])
            cause = "it must stay on the machine of the step before, but they have none in common"
        else:
            usable.append([machine for machine in step.times if machine not in barred])
            cause = f"none of its machines is or feeds the caster {caster!r}"
        if not usable[-1]:
            raise InputError(f"no machine can do step {number}: {cause}")
    for index in reversed(range(1, len(steps))):
        if steps[index].stay:
            usable[index - 1] = usable[index]
    return usable


def _refuse_line_changes(usable: list[list[str]], line_of: dict[str, int]) -> None:
    for number, (before, after) in enumerate(pairwise(usable), 1):
        if before is after:  # The charge stays on its machine.
            continue
        for one in filter(line_of.__contains__, before):
            for other in after:
                if line_of.get(other, line_of[one]) != line_of[one]:
                    raise InputError(
                        f"step {number} on {one!r} and step {number + 1} on {other!r} are on "
                        "different lines, but the plant has no crane"
                    )
