"""Steps, charges and casts, and how they are read from plain lists and dicts."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.values import fields_of, flag, list_of, name_of
from cglseq.casting._values import MAX_MOMENT, decimal, duration, limit, price, restore, table_of

MAX_CHARGES = 2_000
MAX_MACHINES_OF_STEP = 20
MAX_STEPS_OF_ROUTE = 100
MAX_CASTERS_OF_CAST = 20

# What a charge may have besides its name and grade, with the defaults. A cast hands them down.
CHARGE_RULES = {"release": 0, "due": None, "late_cost": 1, "max_waiting": None}


@dataclass(frozen=True, slots=True)
class Step:
    """One operation of a route: the machines that can do it, each with its time.

    With `oxygen` it holds the shared oxygen supply. With `stay` it runs on the machine of the
    step before. `max_waiting` limits the wait between this step and the next.

    Examples:
        >>> blowing = cglseq.casting.Step({"CV1": 18, "CV2": 20}, oxygen=True)
        >>> blowing.times["CV2"], blowing.oxygen
        (20, True)
    """

    times: Mapping[str, float]
    _: KW_ONLY
    oxygen: bool = False
    stay: bool = False
    max_waiting: float | None = None

    def __post_init__(self) -> None:
        times = table_of("times", self.times, MAX_MACHINES_OF_STEP, duration)
        if not times:
            raise InputError("no machine can do this operation: times is empty")
        object.__setattr__(self, "times", times)
        flag("oxygen", self.oxygen)
        flag("stay", self.stay)
        object.__setattr__(self, "max_waiting", limit("max_waiting", self.max_waiting))

    def __setstate__(self, state: list[Any]) -> None:
        restore(self, state)


@dataclass(frozen=True, slots=True)
class Charge:
    """A ladle of steel. Its grade decides its route.

    Its first step starts no sooner than `release`. Each unit of time by which its casting ends
    after `due` costs `late_cost`. `max_waiting` limits its waiting in all, in place of the
    instance's limit.

    Examples:
        >>> cglseq.casting.Charge("A1", "soft").grade
        'soft'
    """

    name: str
    grade: str
    _: KW_ONLY
    release: float = 0
    due: float | None = None
    late_cost: float = 1
    max_waiting: float | None = None

    def __post_init__(self) -> None:
        name_of("a charge", self.name)
        name_of(f"the grade of charge {self.name!r}", self.grade)
        keep = functools.partial(object.__setattr__, self)
        with errors_in(f"charge {self.name!r}"):
            keep("release", decimal("release", self.release, high=MAX_MOMENT))
            if self.due is not None:
                keep("due", decimal("due", self.due, high=MAX_MOMENT))
            keep("late_cost", price("late_cost", self.late_cost))
            keep("max_waiting", limit("max_waiting", self.max_waiting))
            if self.due is None and self.late_cost != 1:
                raise InputError("it has a late_cost but no due date")

    def __setstate__(self, state: list[Any]) -> None:
        restore(self, state)


@dataclass(frozen=True, slots=True)
class Cast:
    """Charges that one caster casts in this order without a break.

    If `caster` is a list, even of one, the solver chooses the caster from it, and also the cast's
    place on that caster. Casts that name their caster alone run in the order given.

    Examples:
        >>> from cglseq.casting import Cast, Charge
        >>> len(Cast("A", "CC1", [Charge("A1", "soft"), Charge("A2", "soft")]).charges)
        2
    """

    name: str
    caster: str | Sequence[str]
    charges: Sequence[Charge]

    def __post_init__(self) -> None:
        name_of("name", self.name)
        if isinstance(self.caster, list | tuple):
            names = list_of("caster", self.caster, MAX_CASTERS_OF_CAST)
            object.__setattr__(self, "caster", tuple(name_of("caster", name) for name in names))
            if not names or len(set(names)) < len(names):
                raise InputError("caster must list at least one caster, and each only once")
        else:
            name_of("caster", self.caster)
        charges = list_of("charges", self.charges, MAX_CHARGES)
        if not charges:
            raise InputError("a cast needs at least one charge")
        object.__setattr__(self, "charges", tuple(_as_charge(entry, {}) for entry in charges))

    @property
    def casters(self) -> tuple[str, ...]:
        """The casters that it may use."""
        return (self.caster,) if isinstance(self.caster, str) else tuple(self.caster)

    @property
    def is_free(self) -> bool:
        """Whether the solver chooses its caster and place."""
        return not isinstance(self.caster, str)


def as_route(grade: str, entries: object) -> tuple[Step, ...]:
    steps = []
    for number, entry in enumerate(list_of(grade, entries, MAX_STEPS_OF_ROUTE), 1):
        with errors_in(f"{grade}, step {number}"):
            if not isinstance(entry, Step):
                entry = Step(**fields_of(entry, ["times"], ["oxygen", "stay", "max_waiting"]))
            steps.append(entry)
    if not steps:
        raise InputError(f"{grade}: a route needs at least the casting step")
    return tuple(steps)


def as_cast(number: int, entry: object) -> Cast:
    if isinstance(entry, Cast):
        return entry
    name = entry.get("name") if isinstance(entry, Mapping) else None
    with errors_in(f"cast {name!r}" if isinstance(name, str) else f"cast number {number}"):
        fields = fields_of(entry, ["name", "caster", "charges"], ["grade", *CHARGE_RULES])
        charges = list_of("charges", fields["charges"], MAX_CHARGES)
        shared = {key: fields[key] for key in ("grade", *CHARGE_RULES) if key in fields}
        return Cast(fields["name"], fields["caster"], [_as_charge(c, shared) for c in charges])


def _as_charge(entry: object, of_cast: Mapping[str, Any]) -> Charge:
    if isinstance(entry, Charge):
        if unused := of_cast.keys() - {"grade"}:
            raise InputError(f"its {min(unused)} cannot apply to a Charge; give it to the Charge")
        return entry
    own = entry if isinstance(entry, Mapping) else {"name": name_of("a charge", entry)}
    given = {**of_cast, **fields_of(own, ["name"], ["grade", *CHARGE_RULES])}
    if given.get("grade") is None:
        raise InputError(f"charge {given['name']!r} has no grade; give it or its cast one")
    return Charge(**given)


def rules_of(charge: Charge) -> dict[str, Any]:
    """The charge's dates and limits that are not at their defaults."""
    given = {key: getattr(charge, key) for key in CHARGE_RULES}
    return {key: value for key, value in given.items() if value != CHARGE_RULES[key]}


def step_fields(step: Step) -> dict[str, Any]:
    flags = {key: True for key in ("oxygen", "stay") if getattr(step, key)}
    waiting = {} if step.max_waiting is None else {"max_waiting": step.max_waiting}
    return {"times": dict(step.times), **flags, **waiting}


def cast_fields(cast: Cast) -> dict[str, Any]:
    grade = cast.charges[0].grade
    charges = []
    for charge in cast.charges:
        own = ({} if charge.grade == grade else {"grade": charge.grade}) | rules_of(charge)
        charges.append({"name": charge.name, **own} if own else charge.name)
    return {"name": cast.name, "caster": cast.caster, "grade": grade, "charges": charges}
