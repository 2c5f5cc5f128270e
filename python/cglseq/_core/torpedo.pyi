from typing import final

import numpy as np
from numpy.typing import NDArray

from cglseq._core.control import Control
from cglseq.torpedo import Instance, Params

__all__ = ["Outcome", "solve"]

@final
class Outcome:
    @property
    def trips(self) -> NDArray[np.int64]: ...
    @property
    def objective(self) -> tuple[int, int] | None: ...
    @property
    def min_torpedoes(self) -> int: ...
    @property
    def lower_bound(self) -> int: ...
    @property
    def optimal(self) -> bool: ...
    @property
    def infeasibility(self) -> tuple[str, int] | None: ...
    @property
    def iterations(self) -> int: ...

def solve(
    plant: Instance,
    furnace_events: NDArray[np.int64],
    converter_events: NDArray[np.int64],
    anneal: bool,
    params: Params,
    iterations: int | None,
    seed: int,
    threads: int,
    control: Control,
) -> Outcome: ...
