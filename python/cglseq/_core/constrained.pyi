from collections.abc import Sequence
from typing import Self, final

import numpy as np
from numpy.typing import NDArray

from cglseq._core.control import Control

__all__ = ["Model", "Outcome", "solve"]

_Values = NDArray[np.float64]

@final
class Model:
    """Pins and constraints. Arrays have an entry a coil; a bound that is absent is ±inf."""

    def __new__(cls, size: int, start: int | None, end: int | None) -> Self: ...
    def link(self, pairs: Sequence[tuple[int, int]]) -> None:
        """Pins: both coils run, the second right after the first. Never broken."""
    def rank(self, ranks: Sequence[int | None]) -> None:
        """Pins: ranks never fall along the sequence. A coil without one may run anywhere."""
    def clock(
        self,
        duration: _Values,
        setup: _Values | None,
        wait: bool,
        release: _Values,
        deadline: _Values,
        due: _Values,
        late_cost: _Values,
        stops: Sequence[tuple[float, float]],
    ) -> None:
        """`stops` are sorted, apart and not before 0. Work pauses in them: a coil or setup under
        way resumes, a start in [from, to) moves to `to`, and an end at `from` stays there."""
    def precedence(self, pairs: Sequence[tuple[int, int]]) -> None:
        """Each listed pair that is broken is one breach."""
    def window(self, least: _Values, most: _Values, amounts: _Values) -> None: ...
    def run_limit(
        self, coils: Sequence[int], least: float, most: float, amounts: _Values
    ) -> None: ...
    def selection(self, skip_cost: _Values, run_cost: _Values) -> None:
        """A coil whose `skip_cost` is inf must run, as must boundary and linked coils."""
    def total(self, amounts: _Values, least: float, most: float) -> None: ...
    def profile(self, values: _Values, tolerance: float) -> None:
        """One breach for each coil whose value passes the least so far plus `tolerance`.
        Coils with NaN take no part."""

@final
class Outcome:
    @property
    def sequence(self) -> list[int]: ...
    @property
    def violations(self) -> int: ...
    @property
    def breaches(self) -> int: ...
    @property
    def objective(self) -> float:
        """The solver's own figure, to compare with the evaluator's."""
    @property
    def min_violations(self) -> int: ...
    @property
    def min_breaches(self) -> int:
        """Bound on the best sequence's breaches."""
    @property
    def infeasible(self) -> bool:
        """Proved: every sequence has a violation or a breach."""
    @property
    def lower_bound(self) -> float | None: ...
    @property
    def optimal(self) -> bool: ...
    @property
    def iterations(self) -> int: ...
    @property
    def history(self) -> list[tuple[int, float, float, int, int]]:
        """Each improvement's iteration, seconds, objective, violations and breaches."""

def solve(
    costs: _Values,
    model: Model,
    method: str,
    initial: Sequence[int] | None,
    seed: int,
    iterations: int | None,
    threads: int,
    control: Control,
) -> Outcome:
    """`method` is "auto", "exact", "local", or "decide", which stops at the first feasible
    sequence or at the proof that there is none. `initial` keeps the pins."""
