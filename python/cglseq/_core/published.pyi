from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from cglseq._core.control import Control
from cglseq._core.sequencing import Outcome

__all__ = ["run"]

def run(
    costs: NDArray[np.float64],
    start: int | None,
    end: int | None,
    plan: Mapping[str, object],
    initial: Sequence[int] | None,
    control: Control,
) -> Outcome: ...
