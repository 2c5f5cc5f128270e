"""A checked constraint for some of an instance's coils, or for all in another order."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cglseq._sequencing.model.constraints.base import Constraint


def renumbered(constraint: Constraint, coils: Sequence[int]) -> Constraint:
    """The constraint for an instance whose coil `i` is `coils[i]`."""
    place = {coil: index for index, coil in enumerate(coils)}

    def moved(key: str, value: Any) -> Any:
        if key == "coils":
            return tuple(sorted(place[coil] for coil in value if coil in place))
        if key == "pairs":
            kept = ((place[a], place[b]) for a, b in value if a in place and b in place)
            return tuple(sorted(kept))
        if isinstance(value, np.ndarray):
            return value[np.ix_(coils, coils)]
        if isinstance(value, tuple) and key != "stops":
            return tuple(value[coil] for coil in coils)
        return value

    return replace(constraint, **{key: moved(key, old) for key, old in vars(constraint).items()})
