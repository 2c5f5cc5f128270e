from collections.abc import Sequence
from typing import Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

from cglseq._core.control import Control
from cglseq.jobshop._params import FireflyParams
from cglseq.jobshop._running import Rules

__all__ = ["Problem"]

_Answer: TypeAlias = tuple[list[int], list[int], list[int], float, float, bool, int]

@final
class Problem:
    def __new__(
        cls,
        machines: int,
        job_sizes: Sequence[int],
        mode_counts: Sequence[int],
        modes: NDArray[np.int64],
        priorities: Sequence[float],
        by_completion: bool,
        weights: tuple[float, float, float],
    ) -> Self: ...
    def search(
        self, control: Control, iterations: int | None, seed: int, threads: int
    ) -> _Answer: ...
    def anneal(
        self, control: Control, rules: Rules, iterations: int | None, seed: int, threads: int
    ) -> _Answer | tuple[int, str]: ...
    def firefly(
        self, control: Control, method: str, params: FireflyParams, generations: int, seed: int
    ) -> _Answer: ...
