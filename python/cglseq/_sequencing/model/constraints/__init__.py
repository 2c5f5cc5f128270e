"""Constraints over many coils: their classes, their checks and their stored form."""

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

__all__ = [
    "Clock",
    "Constraint",
    "Precedence",
    "Profile",
    "RunLimit",
    "Selection",
    "Total",
    "Window",
]
