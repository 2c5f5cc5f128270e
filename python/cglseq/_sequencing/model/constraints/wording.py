"""Constraints and their amounts in a planner's words."""

from cglseq._sequencing.model.constraints.base import Constraint
from cglseq._sequencing.model.constraints.clock import Clock
from cglseq._sequencing.model.constraints.kinds import (
    Precedence,
    Profile,
    RunLimit,
    Selection,
    Total,
    Window,
)

_NOUNS = {
    Clock: "clock",
    Precedence: "precedence",
    Profile: "profile",
    RunLimit: "run limit",
    Selection: "selection",
    Total: "total",
    Window: "window",
}


def title(constraints: tuple[Constraint, ...], index: int) -> str:
    """Its name, or else its kind, numbered from 1 among several of that kind."""
    constraint = constraints[index]
    if constraint.name:
        return constraint.name
    kind = type(constraint)
    alike = [position for position, other in enumerate(constraints) if type(other) is kind]
    return f"the {_NOUNS[kind]}" if len(alike) == 1 else f"{_NOUNS[kind]} {alike.index(index) + 1}"


def amount_text(constraint: Window | RunLimit | Total | Profile, amount: float) -> str:
    """Such as "120 t" or "3 coils"."""
    unit = constraint.unit or ""
    if not unit and not isinstance(constraint, Profile) and constraint.amounts is None:
        unit = "coil" if amount == 1 else "coils"
    return f"{amount:.12g} {unit}".rstrip()


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."
