"""The single bounds that constraints are made of, and instances in which some are eased."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from cglseq._sequencing.model.constraints import (
    Clock,
    Constraint,
    Precedence,
    Profile,
    RunLimit,
    Selection,
    Total,
    Window,
)
from cglseq._sequencing.model.constraints.base import filled
from cglseq._sequencing.model.instance import Instance, altered

Field = Literal["release", "deadline", "least", "most", "tolerance", "pairs", "values"]
DATES: tuple[Field, ...] = ("release", "deadline")
_SIDES: tuple[Field, ...] = ("least", "most")
LOWER = ("release", "least")
DROPPED = math.inf
# Enough to tell any two bounds apart that the checker does, and too few for 0.30000000000000004.
_DIGITS = 13


class Bound(NamedTuple):
    """One field of a constraint: for these coils, or else as a whole."""

    constraint: int
    field: Field
    coils: tuple[int, ...] = ()


def bounds_of(instance: Instance, coils: Sequence[int], *, by_coil: bool) -> Iterator[Bound]:
    """Those that concern the coils. Windows and profiles are split up only `by_coil`."""
    present = set(coils)
    for index, constraint in enumerate(instance.constraints):
        given: Any = constraint
        fields: tuple[Field, ...] = ()
        concerned = coils
        match constraint:
            case Clock():
                fields = DATES
            case Precedence():
                pairs = (pair for pair in given.pairs if present.issuperset(pair))
                yield from (Bound(index, "pairs", pair) for pair in pairs)
            case Window() if by_coil:
                fields, concerned = _SIDES, sorted(present.intersection(given.coils))
            case Profile() if by_coil:
                fields = ("values",)
            case Profile():
                yield Bound(index, "tolerance")
            case Window() | RunLimit() | Total():
                yield from (Bound(index, s) for s in _SIDES if getattr(given, s) is not None)
        for field in fields:
            values = filled(getattr(given, field), len(instance), math.nan)
            yield from (Bound(index, field, (c,)) for c in concerned if not math.isnan(values[c]))


def value_of(instance: Instance, bound: Bound) -> float | None:
    """None where it is not one number: for a pair, or a whole window with a bound for each coil."""
    value = getattr(instance.constraints[bound.constraint], bound.field)
    if isinstance(value, tuple):
        value = value[bound.coils[0]] if len(bound.coils) == 1 else None
    return value if isinstance(value, float) else None


def shifted(value: float | None, field: Field, amount: float) -> float | None:
    if value is None or amount == DROPPED:
        return None
    return float(f"{value - amount if field in LOWER else value + amount:.{_DIGITS}g}")


def eased(instance: Instance, amounts: Mapping[Bound, float]) -> Instance:
    """With each bound moved by its amount, or `DROPPED`. Constraints keep their index."""
    by_field: dict[tuple[int, Field], dict[tuple[int, ...], float]] = {}
    for (index, field, coils), amount in amounts.items():
        by_field.setdefault((index, field), {})[coils] = amount
    constraints = list(instance.constraints)
    for (index, field), changes in by_field.items():
        constraints[index] = _eased(constraints[index], field, changes, len(instance))
    return altered(instance, constraints=tuple(constraints))


def _eased(
    constraint: Any, field: Field, amounts: Mapping[tuple[int, ...], float], size: int
) -> Constraint:
    old = getattr(constraint, field)
    new: object
    if field == "pairs":
        new = tuple(pair for pair in old if pair not in amounts)
    elif field == "tolerance" and amounts[()] == DROPPED:
        field, new = "values", (None,) * size
    elif () in amounts and not isinstance(old, tuple):
        new = shifted(old, field, amounts[()])
    else:
        values = old if isinstance(old, tuple) else (old,) * size
        new = tuple(
            shifted(value, field, amount)
            if (amount := amounts.get((coil,), amounts.get(())))
            else value
            for coil, value in enumerate(values)
        )
    changed: Constraint = replace(constraint, **{field: new})
    return changed


def with_prices(
    instance: Instance, skip_cost: Mapping[int, float], run_cost: Mapping[int, float]
) -> Instance:
    """The instance with these coils' prices replaced. A new `Selection` is the last constraint."""
    coils = range(len(instance))
    old: Any = instance.selection or Selection((None,) * len(coils), (0.0,) * len(coils))
    new = replace(
        old,
        skip_cost=tuple(skip_cost.get(coil, old.skip_cost[coil]) for coil in coils),
        run_cost=tuple(run_cost.get(coil, old.run_cost[coil]) for coil in coils),
    )
    kept = [new if constraint is old else constraint for constraint in instance.constraints]
    return altered(instance, constraints=(*kept, *[new] * (instance.selection is None)))
