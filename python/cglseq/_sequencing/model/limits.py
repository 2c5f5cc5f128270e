"""The form and the limits of a cost matrix."""

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InputError

MAX_COILS = 5_000
# Leaves room to add up a sequence's costs, and to weigh violations above them, without overflow.
MAX_COST = 1e290
Matrix = NDArray[np.float64]


def check_size(coils: int) -> None:
    if coils > MAX_COILS:
        raise InputError(f"{coils:,} coils are more than the limit of {MAX_COILS:,}")
