"""A plant and the casts that it must make."""

import functools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.notices import listing
from cglseq._base.replanning import Span, downtime_of
from cglseq._base.values import fields_of, flag, list_of, name_of
from cglseq._core.casting import Problem
from cglseq.casting._compile import compile_problem
from cglseq.casting._parts import (
    MAX_CHARGES,
    Cast,
    Step,
    as_cast,
    as_route,
    cast_fields,
    step_fields,
)
from cglseq.casting._plant import MAX_MACHINES, Plant
from cglseq.casting._values import MAX_MOMENT, FrozenMap, decimal, duration, limit, price, table_of

MAX_CRANES = 8

FORMAT = Format(
    "casting.instance", new_fields={2: {"allow_swaps": True, "max_waiting": None, "downtime": {}}}
)
_REQUIRED = ("casters", "grades", "casts")
_Plain = Mapping[str, Any]


@dataclass(frozen=True, init=False, repr=False)
class Instance(Plant):
    """A plant and its casts, validated and immutable. The arguments are the keys of its file.

    Every machine is declared once: under `machines`, in one of the `lines`, or under `cranes`
    (with its time for a move between lines), `towers` (with the caster that it feeds, or None for
    any) or `casters`. `grades` holds a route for each grade, which ends with the casting. The
    `casts` of one caster run in the order given, at least `setup` apart. A casting may last
    `stretch` longer than its time, as a share of it.

    Without `allow_swaps`, no ladles take each other's places in one instant. `max_waiting` limits
    the waiting of each charge in all. No operation overlaps its machine's `downtime`, a list of
    `(from, to)` pairs.

    Raises:
        InputError: A machine, grade or cast is not valid. The message names it.

    Examples:
        >>> from cglseq.casting import Cast, Charge, Instance, Step
        >>> Instance(
        ...     machines=["CV1"],
        ...     casters=["CC1"],
        ...     grades={"soft": [Step({"CV1": 25}), Step({"CC1": 40})]},
        ...     casts=[Cast("A", "CC1", [Charge("A1", "soft"), Charge("A2", "soft")])],
        ... )
        Instance(casts=1, charges=2, machines=2)
    """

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
        allow_swaps: bool = True,
        max_waiting: float | None = None,
        downtime: Mapping[str, Sequence[Sequence[float]]] | None = None,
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
            keep(key, price(key, weight))
        keep("allow_swaps", flag("allow_swaps", allow_swaps))
        keep("max_waiting", limit("max_waiting", max_waiting))
        keep("downtime", _downtime(downtime, self.all_machines))
        keep("grades", table_of("grades", grades, MAX_CHARGES, as_route))
        entries = enumerate(list_of("casts", casts, MAX_CHARGES), 1)
        keep("casts", tuple(as_cast(number, entry) for number, entry in entries))
        self._check_machines()
        self._check_grades()
        self._check_casts()
        keep("_problem", compile_problem(self))

    def replace(self, **changes: Any) -> Self:
        """A copy with other values for some of the arguments.

        Raises:
            InputError: An argument is unknown, or the copy is no valid instance.

        Examples:
            >>> from cglseq import casting
            >>> casting.generate(12).replace(downtime={"CV1": [(60, 90)]}).downtime
            {'CV1': ((60, 90),)}
        """
        given = {key: getattr(self, key) for key in _KEYS}
        return type(self)(**{**given, **fields_of(changes, [], _KEYS)})

    def _fields(self) -> dict[str, Any]:
        plain = {key: getattr(self, key) for key in _KEYS}
        plain.update({key: dict(plain[key]) for key in ("lines", "cranes", "towers", "downtime")})
        plain["grades"] = {name: [*map(step_fields, route)] for name, route in self.grades.items()}
        plain["casts"] = [*map(cast_fields, self.casts)]
        return plain

    def to_json(self) -> str:
        """The instance in its file format, laid out for editing: a line to a step or a cast."""
        document = FORMAT.document(self._fields(), at_least=2 if self._added_rules() else 1)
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


def _downtime(given: object, machines: Sequence[str]) -> FrozenMap[tuple[Span, ...]]:
    downtime = downtime_of(given, MAX_MOMENT)
    for machine in downtime:
        if machine not in machines:
            raise InputError(
                f"downtime: unknown machine {machine!r:.80}; there are {listing(machines)}"
            )

    def tidy(time: float) -> float:
        return int(time) if time == int(time) else time

    return FrozenMap({m: tuple((tidy(a), tidy(b)) for a, b in s) for m, s in downtime.items() if s})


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
