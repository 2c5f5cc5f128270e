"""The content of an instance, and the checks that its parts agree."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.replanning import Span
from cglseq._base.values import refuse_too_many
from cglseq.casting._parts import MAX_CHARGES, Cast, Charge, Step, rules_of

MAX_MACHINES = 100
MAX_STEPS = 30_000


@dataclass(frozen=True, init=False, repr=False)
class Plant:
    """An `Instance` without its compiled form, which is made from this."""

    machines: tuple[str, ...]
    lines: Mapping[str, tuple[str, ...]]
    cranes: Mapping[str, float]
    towers: Mapping[str, str | None]
    casters: tuple[str, ...]
    setup: float
    stretch: float
    makespan_weight: float
    waiting_weight: float
    allow_swaps: bool
    max_waiting: float | None
    downtime: Mapping[str, tuple[Span, ...]]
    grades: Mapping[str, tuple[Step, ...]]
    casts: tuple[Cast, ...]

    @functools.cached_property
    def all_machines(self) -> tuple[str, ...]:
        """Every machine: the plain ones, those of the lines, cranes, towers and casters."""
        on_lines = (machine for line in self.lines.values() for machine in line)
        return (*self.machines, *on_lines, *self.cranes, *self.towers, *self.casters)

    @functools.cached_property
    def charges(self) -> tuple[Charge, ...]:
        """Every charge, cast by cast."""
        return tuple(charge for cast in self.casts for charge in cast.charges)

    def _waiting_limit(self, charge: Charge) -> float | None:
        return self.max_waiting if charge.max_waiting is None else charge.max_waiting

    def _added_rules(self) -> list[str]:
        """The rules in use that the published model and version 1 of the format lack."""
        limits = (step.max_waiting for route in self.grades.values() for step in route)
        used = {
            "allow_swaps=False": not self.allow_swaps,
            "downtime": bool(self.downtime),
            "max_waiting": any(limit is not None for limit in (self.max_waiting, *limits)),
            "a list of casters": any(cast.is_free for cast in self.casts),
        }
        used |= {rule: True for charge in self.charges for rule in rules_of(charge)}
        return [rule for rule in used if used[rule]]

    def _check_machines(self) -> None:
        refuse_too_many("machines in all", len(self.all_machines), MAX_MACHINES)
        for index, machine in enumerate(self.all_machines):
            if machine in self.all_machines[:index]:
                raise InputError(
                    f"machine {machine!r} is declared twice; list it under just one of "
                    "machines, lines, cranes, towers and casters"
                )
        for tower, caster in self.towers.items():
            if caster is not None and caster not in self.casters:
                raise InputError(f"tower {tower!r} feeds the unknown caster {caster!r}")

    def _check_grades(self) -> None:
        known = set(self.all_machines)
        for grade, route in self.grades.items():
            for number, step in enumerate(route, 1):
                with errors_in(f"grades: {grade}, step {number}"):
                    self._check_step(step, known, is_last=number == len(route))
                    if step.stay and number in (1, len(route)):
                        raise InputError("the first step and the casting cannot have stay")

    def _check_step(self, step: Step, known: set[str], *, is_last: bool) -> None:
        for machine in step.times:
            if machine not in known:
                raise InputError(f"unknown machine {machine!r}")
            if is_last and machine not in self.casters:
                raise InputError(f"a route ends with the casting, but {machine!r} is no caster")
            if not is_last and machine in self.casters:
                raise InputError(f"the caster {machine!r} may only be in the last step")
        if is_last and step.oxygen:
            raise InputError("the casting cannot use oxygen")
        if is_last and step.max_waiting is not None:
            raise InputError("no charge waits after its casting, so max_waiting has no use here")

    def _check_casts(self) -> None:
        if not self.casts:
            raise InputError("casts: there is nothing to schedule")
        refuse_too_many("charges", len(self.charges), MAX_CHARGES)
        names: set[str] = set()
        home: dict[str, str] = {}
        for cast in self.casts:
            if cast.name in names:
                raise InputError(f"two casts are named {cast.name!r}")
            names.add(cast.name)
            for caster in cast.casters:
                if caster not in self.casters:
                    raise InputError(f"cast {cast.name!r}: unknown caster {caster!r}")
            for charge in cast.charges:
                if home.get(charge.name) == cast.name:
                    raise InputError(f"charge {charge.name!r} is twice in cast {cast.name!r}")
                if home.setdefault(charge.name, cast.name) != cast.name:
                    both = f"{home[charge.name]!r} and {cast.name!r}"
                    raise InputError(f"charge {charge.name!r} is in two casts, {both}")
                if charge.grade not in self.grades:
                    raise InputError(f"charge {charge.name!r}: unknown grade {charge.grade!r}")
        steps = sum(len(self.grades[charge.grade]) for charge in self.charges)
        refuse_too_many("steps of all charges", steps, MAX_STEPS)
