"""A plant and the casts that it must make."""

import functools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.values import fields_of, list_of, name_of, refuse_too_many
from cglseq._core.casting import Problem
from cglseq.casting._compile import compile_problem
from cglseq.casting._parts import (
    MAX_CHARGES,
    Cast,
    Charge,
    Step,
    as_cast,
    as_route,
    cast_fields,
    step_fields,
)
from cglseq.casting._values import decimal, duration, table_of

MAX_MACHINES = 100
MAX_CRANES = 8
MAX_STEPS = 30_000
MAX_WEIGHT = 10_000

FORMAT = Format("casting.instance")
_REQUIRED = ("casters", "grades", "casts")
_Plain = Mapping[str, Any]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A plant and its casts, validated and immutable. The arguments are the keys of its file.

    Every machine is declared once: under `machines`, in one of the `lines`, or under `cranes`
    (with its time for a move between lines), `towers` (with the caster that it feeds, or None for
    any) or `casters`. `grades` holds a route for each grade, which ends with the casting. The
    `casts` of one caster run in the order given, at least `setup` apart. A casting may last
    `stretch` longer than its time, as a share of it.
    """

    machines: tuple[str, ...]
    lines: Mapping[str, tuple[str, ...]]
    cranes: Mapping[str, float]
    towers: Mapping[str, str | None]
    casters: tuple[str, ...]
    setup: float
    stretch: float
    makespan_weight: float
    waiting_weight: float
    grades: Mapping[str, tuple[Step, ...]]
    casts: tuple[Cast, ...]
    _problem: Problem = field(compare=False)

    def __init__(
        self,
        *,
        casters: Sequence[str],
        grades: Mapping[str, Sequence[Step | _Plain]],
        casts: Sequence[Cast | _Plain],
        machines: Sequence[str] = (),
        lines: Mapping[str, Sequence[str]] | None = None,
        cranes: Mapping[str, float] | None = None,
        towers: Mapping[str, str | None] | None = None,
        setup: float = 40,
        stretch: float = 0.1,
        makespan_weight: float = 1,
        waiting_weight: float = 0.1,
    ) -> None:
        keep = functools.partial(object.__setattr__, self)
        keep("machines", _names("machines", machines))
        keep("lines", table_of("lines", {} if lines is None else lines, MAX_MACHINES, _names))
        keep("cranes", table_of("cranes", {} if cranes is None else cranes, MAX_CRANES, duration))
        keep("towers", table_of("towers", {} if towers is None else towers, MAX_MACHINES, _fed))
        keep("casters", _names("casters", casters))
        keep("setup", decimal("setup", setup))
        keep("stretch", decimal("stretch", stretch, high=1))
        for key, weight in ("makespan_weight", makespan_weight), ("waiting_weight", waiting_weight):
            keep(key, decimal(key, weight, high=MAX_WEIGHT, places=6))
        keep("grades", table_of("grades", grades, MAX_CHARGES, as_route))
        entries = enumerate(list_of("casts", casts, MAX_CHARGES), 1)
        keep("casts", tuple(as_cast(number, entry) for number, entry in entries))
        self._check_machines()
        self._check_grades()
        self._check_casts()
        keep("_problem", compile_problem(self))

    @functools.cached_property
    def all_machines(self) -> tuple[str, ...]:
        """Every machine: the plain ones, those of the lines, cranes, towers and casters."""
        on_lines = (machine for line in self.lines.values() for machine in line)
        return (*self.machines, *on_lines, *self.cranes, *self.towers, *self.casters)

    @functools.cached_property
    def charges(self) -> tuple[Charge, ...]:
        """Every charge, cast by cast."""
        return tuple(charge for cast in self.casts for charge in cast.charges)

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
            if cast.caster not in self.casters:
                raise InputError(f"cast {cast.name!r}: unknown caster {cast.caster!r}")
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

    def _fields(self) -> dict[str, Any]:
        plain = {key: getattr(self, key) for key in _KEYS}
        plain.update({key: dict(plain[key]) for key in ("lines", "cranes", "towers")})
        plain["grades"] = {name: [*map(step_fields, route)] for name, route in self.grades.items()}
        plain["casts"] = [*map(cast_fields, self.casts)]
        return plain

    def to_json(self) -> str:
        """The instance in its file format, laid out for editing: a line to a step or a cast."""
        document = FORMAT.document(self._fields())
        depths = {"grades": 2, "casts": 1}
        rows = (f'  "{k}": {_lay_out(v, depths.get(k, 0), "  ")}' for k, v in document.items())
        return "{\n" + ",\n".join(rows) + "\n}"

    @classmethod
    def from_json(cls, text: str | bytes, *, source: str = "instance") -> Self:
        """Reads what `to_json` or a planner wrote. Errors name `source`."""
        with FORMAT.reading(text, source) as document:
            return cls(**fields_of(document, _REQUIRED, [k for k in _KEYS if k not in _REQUIRED]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_json, (self.to_json(),)

    def __repr__(self) -> str:
        sizes = f"casts={len(self.casts)}, charges={len(self.charges)}"
        return f"Instance({sizes}, machines={len(self.all_machines)})"


_KEYS = [entry.name for entry in fields(Instance) if entry.compare]


def require_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected a casting Instance, as read() or generate() gives, not {instance!r:.80}"
        )
    return instance


def _names(what: str, value: object) -> tuple[str, ...]:
    return tuple(name_of(f"{what}: a machine", m) for m in list_of(what, value, MAX_MACHINES))


def _fed(tower: str, caster: object) -> str | None:
    return None if caster is None else name_of(f"the caster of {tower}", caster)


def _lay_out(value: Any, depth: int, indent: str) -> str:
    """JSON with a line for each entry of the outer `depth` levels."""
    if depth == 0:
        return json.dumps(value)
    inner = indent + "  "
    if isinstance(value, dict):
        rows = [f"{json.dumps(key)}: {_lay_out(value[key], depth - 1, inner)}" for key in value]
    else:
        rows = [_lay_out(entry, depth - 1, inner) for entry in value]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}{closing}"
