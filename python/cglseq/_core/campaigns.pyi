from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cglseq._core.control import Control
from cglseq._core.sequencing import Outcome

__all__ = ["fewest_changes", "leeway", "obstacles", "solve_chain"]

_Campaign: TypeAlias = tuple[Sequence[int], int | None, int | None]
_Shape: TypeAlias = Literal["successors", "predecessors", "apart"]

def solve_chain(
    costs: NDArray[np.float64],
    campaigns: Sequence[_Campaign],
    seed: int,
    threads: int,
    share: float,
    control: Control,
) -> tuple[Outcome, tuple[int, float] | None]: ...
def obstacles(
    costs: NDArray[np.float64], campaign: _Campaign, share: float, control: Control
) -> list[tuple[_Shape, bool, bool, list[list[int]], list[int]]]: ...
def leeway(
    costs: NDArray[np.float64], campaign: _Campaign, share: float, control: Control
) -> tuple[list[int], list[int], list[int], bool]: ...
def fewest_changes(
    costs: NDArray[np.float64],
    campaign: _Campaign,
    postponable: Sequence[bool],
    stock: Sequence[int],
    fewest: int,
    share: float,
    control: Control,
) -> tuple[Outcome, bool, bool] | None: ...
