"""Constraints over many coils, for `Instance(costs, constraints=[...])`.

A coil is an index or a name. A per-coil value is one number for all, a list with an entry a coil
(None: no value), or a dict by coil. Bounds are inclusive.
"""

from cglseq._sequencing.model.breaches import Breach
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

__all__ = [
    "Breach",
    "Clock",
    "Constraint",
    "Precedence",
    "Profile",
    "RunLimit",
    "Selection",
    "Total",
    "Window",
]
