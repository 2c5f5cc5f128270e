from typing import final

from cglseq._core.control import Control
from cglseq._sequencing.model.matrix import Matrix

__all__ = ["Outcome", "copy_normalised", "normalise", "solve"]

@final
class Outcome:
    @property
    def sequence(self) -> list[int]: ...
    @property
    def score(self) -> tuple[int, float] | None: ...
    @property
    def min_violations(self) -> int: ...
    @property
    def lower_bound(self) -> float | None: ...
    @property
    def optimal(self) -> bool: ...
    @property
    def iterations(self) -> int: ...
    @property
    def history(self) -> list[tuple[int, float, float, int, int, float, int, int]]: ...

def copy_normalised(source: Matrix, copy: Matrix, largest: float) -> int | None: ...
def normalise(costs: Matrix, largest: float) -> int | None: ...
def solve(
    costs: Matrix,
    boundary: tuple[int | None, int | None],
    method: str,
    initial: list[int] | None,
    seed: int,
    iterations: int | None,
    threads: int,
    control: Control,
) -> Outcome: ...
