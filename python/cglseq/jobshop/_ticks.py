"""An instance as the solvers take it: flat, and with whole times."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InputError

# Every sum of ticks is then exact in a float too.
MAX_HORIZON = 1e15
_MAX_DIGITS = 18
_FLOAT_NOISE = 1e-15
MAX_ROUNDING = 1e-6


class Ticks(NamedTuple):
    """`modes` holds a machine and a duration for each mode in turn; `scale` ticks are one unit."""

    job_sizes: list[int]
    mode_counts: list[int]
    modes: NDArray[np.int64]
    scale: int
    jobs: list[int]
    """Each operation's job."""
    steps: list[int]
    """Each operation's place in its job."""

    @classmethod
    def of(
        cls,
        jobs: Sequence[Sequence[Sequence[tuple[int, float]]]],
        other_times: Sequence[float] = (),
        horizon: float = 0,
    ) -> Self:
        """The ticks also suit `other_times`, and a schedule that lasts until `horizon`."""
        operations = list(chain.from_iterable(jobs))
        counts = [len(modes) for modes in operations]
        flat = np.fromiter(chain.from_iterable(chain.from_iterable(operations)), float)
        times = flat[1::2]
        work = np.maximum.reduceat(times, np.cumsum(counts) - counts).sum()
        scale = _scale(np.concatenate([times, other_times]), max(work, horizon))
        times *= scale
        return cls(
            job_sizes=[len(job) for job in jobs],
            mode_counts=counts,
            modes=np.rint(flat).astype(np.int64),
            scale=scale,
            jobs=[number for number, job in enumerate(jobs) for _ in job],
            steps=[step for job in jobs for step in range(len(job))],
        )

    def in_units(self, ticks: list[int]) -> Sequence[float]:
        return ticks if self.scale == 1 else [count / self.scale for count in ticks]


def _scale(times: NDArray[np.float64], horizon: float) -> int:
    """The least power of ten that makes all times whole or, as for 1/3, the largest that fits."""
    for digits in range(_MAX_DIGITS + 1):
        scale: int = 10**digits
        scaled = times * scale
        error = np.abs(scaled - np.rint(scaled))
        if (error <= _FLOAT_NOISE * scaled).all():
            return scale
        if 10 * scale * horizon > MAX_HORIZON:
            break
    blurred = times[error > MAX_ROUNDING * scaled]
    if blurred.size:
        raise InputError(
            f"the time {blurred[0]} has too many decimals beside times that add up to "
            f"{horizon:g}: round it, or leave out machines that have a huge time"
        )
    return scale
