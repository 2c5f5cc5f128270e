"""Turns an instance into the numbered, whole-tick form that the solvers take."""

from itertools import pairwise
from typing import TYPE_CHECKING

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.values import refuse_too_many
from cglseq._core.casting import Problem
from cglseq.casting._values import TICKS, ticks

if TYPE_CHECKING:
    from cglseq.casting._instance import Instance

MAX_CHOICES = 150_000

_Route = list[tuple[list[tuple[int, int]], bool, bool]]


def compile_problem(instance: "Instance") -> Problem:
    """Raises if a charge cannot reach its caster."""
    number_of = {machine: number for number, machine in enumerate(instance.all_machines)}
    line_of = {m: line for line, members in enumerate(instance.lines.values()) for m in members}
    routes: list[_Route] = []
    known: dict[tuple[str, str], tuple[int, int]] = {}
    choices = 0
    for cast in instance.casts:
        for charge in cast.charges:
            if (charge.grade, cast.caster) in known:
                continue
            steps = instance.grades[charge.grade]
            with errors_in(f"charge {charge.name!r} of grade {charge.grade!r}"):
                usable = _usable_machines(instance, charge.grade, cast.caster)
                if not instance.cranes:
                    _refuse_line_changes(usable, line_of)
            choices += sum(map(len, usable))
            refuse_too_many("machine choices in all routes", choices, MAX_CHOICES)
            longest = ticks(steps[-1].times[cast.caster]) * (TICKS + ticks(instance.stretch))
            known[charge.grade, cast.caster] = len(routes), longest // TICKS
            routes.append(
                [
                    ([(number_of[m], ticks(step.times[m])) for m in names], step.oxygen, step.stay)
                    for step, names in zip(steps, usable, strict=True)
                ]
            )
    return Problem(
        [(line_of.get(machine), machine in instance.towers) for machine in number_of],
        [(number_of[crane], ticks(time)) for crane, time in instance.cranes.items()],
        routes,
        [[known[c.grade, cast.caster] for c in cast.charges] for cast in instance.casts],
        ticks(instance.setup),
        (ticks(instance.makespan_weight), ticks(instance.waiting_weight)),
    )


def _usable_machines(instance: "Instance", grade: str, caster: str) -> list[list[str]]:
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
