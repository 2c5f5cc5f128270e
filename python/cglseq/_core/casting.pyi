from collections.abc import Sequence
from typing import Self, TypeAlias, final

from cglseq._core.control import Control

__all__ = ["Problem"]

_Timed: TypeAlias = Sequence[tuple[int, int]]
_Step: TypeAlias = tuple[_Timed, bool, bool, int, int | None, int | None, tuple[int, int] | None]
_Target: TypeAlias = tuple[bool, int, int, int]
_Order: TypeAlias = tuple[_Timed, int | None, Sequence[_Target], _Timed, Sequence[int | None]]
_Row: TypeAlias = tuple[int, int | None, int, int, int, int]
_Answer: TypeAlias = tuple[list[_Row], int, int | None, int]

@final
class Problem:
    def __new__(
        cls,
        machines: Sequence[tuple[int | None, bool]],
        cranes: _Timed,
        routes: Sequence[Sequence[_Step]],
        calendar: tuple[Sequence[_Timed], int | None],
        casts: Sequence[tuple[Sequence[_Order], bool]],
        setup: int,
        weights: tuple[int, int, int],
    ) -> Self: ...
    def anneal(
        self, control: Control, reserve: float, seed: int, iterations: int | None, threads: int
    ) -> _Answer: ...
    def two_stage(
        self,
        control: Control,
        reserve: float,
        seed: int,
        iterations: int | None,
        params: tuple[str, int, int, int],
    ) -> _Answer: ...
    def repair(self, control: Control, charges: Sequence[_Timed]) -> list[_Row]: ...
