from collections.abc import Callable
from typing import Self, final

__all__ = ["Control"]

@final
class Control:
    def __new__(
        cls,
        time_limit: float,
        poll: Callable[[tuple[int, float | None, int, float | None] | None], bool] | None,
    ) -> Self: ...
    @property
    def cancelled(self) -> bool: ...
    def take_error(self) -> BaseException | None: ...
    def run_panicking_solver(self) -> None: ...
