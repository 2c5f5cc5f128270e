"""Steps, charges and casts, and how they are read from plain lists and dicts."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.values import fields_of, flag, list_of, name_of
from cglseq.casting._values import duration, table_of

MAX_CHARGES = 2_000
MAX_MACHINES_OF_STEP = 20
MAX_STEPS_OF_ROUTE = 100


@dataclass(frozen=True, slots=True)
class Step:
    """One operation of a route: the machines that can do it, each with its time.

    With `oxygen` it holds the shared oxygen supply. With `stay` it runs on the machine of the
    step before.
    """

    times: Mapping[str, float]
    _: KW_ONLY
    oxygen: bool = False
    stay: bool = False

    def __post_init__(self) -> None:
        times = table_of("times", self.times, MAX_MACHINES_OF_STEP, duration)
        if not times:
            raise InputError("no machine can do this operation: times is empty")
        object.__setattr__(self, "times", times)
        flag("oxygen", self.oxygen)
        flag("stay", self.stay)


@dataclass(frozen=True, slots=True)
class Charge:
    """A ladle of steel. Its grade decides its route."""

    name: str
    grade: str

    def __post_init__(self) -> None:
        name_of("a charge", self.name)
        name_of(f"the grade of charge {self.name!r}", self.grade)


@dataclass(frozen=True, slots=True)
class Cast:
    """Charges that one caster casts in this order without a break."""

    name: str
    caster: str
    charges: Sequence[Charge]

    def __post_init__(self) -> None:
        name_of("name", self.name)
        name_of("caster", self.caster)
        charges = list_of("charges", self.charges, MAX_CHARGES)
        if not charges:
            raise InputError("a cast needs at least one charge")
        object.__setattr__(self, "charges", tuple(_as_charge(entry, None) for entry in charges))


def as_route(grade: str, entries: object) -> tuple[Step, ...]:
    steps = []
    for number, entry in enumerate(list_of(grade, entries, MAX_STEPS_OF_ROUTE), 1):
        with errors_in(f"{grade}, step {number}"):
            if not isinstance(entry, Step):
                entry = Step(**fields_of(entry, ["times"], ["oxygen", "stay"]))
            steps.append(entry)
    if not steps:
        raise InputError(f"{grade}: a route needs at least the casting step")
    return tuple(steps)


def as_cast(number: int, entry: object) -> Cast:
    if isinstance(entry, Cast):
        return entry
    name = entry.get("name") if isinstance(entry, Mapping) else None
    with errors_in(f"cast {name!r}" if isinstance(name, str) else f"cast number {number}"):
        fields = fields_of(entry, ["name", "caster", "charges"], ["grade"])
        charges = list_of("charges", fields["charges"], MAX_CHARGES)
        grade = fields.get("grade")
        return Cast(fields["name"], fields["caster"], [_as_charge(c, grade) for c in charges])


def _as_charge(entry: object, grade_of_cast: str | None) -> Charge:
    if isinstance(entry, Charge):
        return entry
    if isinstance(entry, Mapping):
        return Charge(**fields_of(entry, ["name", "grade"]))
    name = name_of("a charge", entry)
    if grade_of_cast is None:
        raise InputError(f"charge {name!r} has no grade; give it or its cast one")
    return Charge(name, grade_of_cast)


def step_fields(step: Step) -> dict[str, Any]:
    flags = {key: True for key in ("oxygen", "stay") if getattr(step, key)}
    return {"times": dict(step.times), **flags}


def cast_fields(cast: Cast) -> dict[str, Any]:
    grade = cast.charges[0].grade
    charges = [
        charge.name if charge.grade == grade else {"name": charge.name, "grade": charge.grade}
        for charge in cast.charges
    ]
    return {"name": cast.name, "caster": cast.caster, "grade": grade, "charges": charges}
