"""One call of a solver: its clock, limits, cancellation and progress."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, Protocol, TypeVar

from cglseq._base.errors import InputError, Interrupted
from cglseq._base.options import real_number, thread_count, whole_number
from cglseq._core.control import Control

StopReason = Literal[
    "proved",
    "time_limit",
    "iterations",
    "cancelled",
    "interrupted",
    "finished",
    "gap",
    "target",
    "stall",
]
GOALS = ("gap", "target", "stall")
_Result = TypeVar("_Result")


@dataclass(frozen=True, slots=True)
class Progress:
    """What a `progress` callback receives. `best` is the objective of the best solution so far.

    Examples:
        >>> seen = []
        >>> result = cglseq.solve(cglseq.generate(20), progress=seen.append)
        >>> seen[-1].best == result.cost
        True
    """

    elapsed: float
    iteration: int
    best: float | None
    violations: int
    lower_bound: float | None


ProgressCallback = Callable[[Progress], object]


class CancelEvent(Protocol):
    """Anything like `threading.Event`."""

    def is_set(self) -> bool: ...


def _share(gap: object) -> float:
    share = real_number("gap", gap)
    if share > 1:
        raise InputError(f"gap is a share from 0 to 1, not {gap}; for 1 %, give 0.01")
    return share


class Run:
    """Made first in every `solve`, so that the time limit covers set-up, and ended by `finish`."""

    def __init__(
        self,
        *,
        time_limit: float | None,
        iterations: int | None = None,
        seed: int = 0,
        threads: int | None = None,
        progress: ProgressCallback | None = None,
        cancel: CancelEvent | None = None,
        gap: float | None = None,
        target: float | None = None,
        stall: float | None = None,
    ) -> None:
        started = self._started = time.perf_counter()
        unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf)
        self.time_limit = math.inf if unlimited else real_number("time_limit", time_limit)
        self.iterations = None if iterations is None else whole_number("iterations", iterations, 1)
        self.seed = whole_number("seed", seed, 0, 2**64 - 1)
        self.threads = thread_count(threads)
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function of one argument, not {progress!r}")
        if cancel is not None and not callable(getattr(cancel, "is_set", None)):
            raise InputError(f"cancel must be a threading.Event, not {cancel!r}")
        self._progress, self._cancel = progress, cancel
        self._error: BaseException | None = None

        # A closure, not a method: the garbage collector cannot see a cycle through `Control`.
        def poll(state: tuple[int, float | None, int, float | None] | None) -> bool:
            if progress is not None:
                progress(Progress(time.perf_counter() - started, *(state or (0, None, 0, None))))
            return cancel is not None and bool(cancel.is_set())

        watched = progress is not None or cancel is not None
        self.control = Control(self.time_limit, poll if watched else None)
        self.has_goals = not (gap is None and target is None and stall is None)
        if self.has_goals:
            self.control.set_goals(
                None if gap is None else _share(gap),
                None if target is None else real_number("target", target, -math.inf),
                None if stall is None else real_number("stall", stall),
            )

    def measure(self, *, scale: float = 1.0, offset: float = 0.0, violations: int = 0) -> None:
        """For `gap` and `target`, the caller's objective is `scale` × the solver's + `offset`.

        `violations` are those that every solution has beyond the ones that the solver sees.
        """
        self.control.set_measure(scale, offset, violations)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def shows_progress(self) -> bool:
        return self._progress is not None

    @property
    def is_stopped(self) -> bool:
        """Whether Ctrl-C, `cancel` or a failed callback has ended the run."""
        is_asked = self._cancel is not None and self._cancel.is_set()
        return is_asked or self.control.cancelled or self._pending_error() is not None

    @contextlib.contextmanager
    def part(self, seconds: float) -> Iterator["Run"]:
        """A run for one of several solves. What stops it early stops this run too."""
        progress, began = self._progress, self.elapsed
        part = Run(
            time_limit=seconds,
            seed=self.seed,
            threads=self.threads,
            progress=progress and (lambda now: progress(replace(now, elapsed=began + now.elapsed))),
            cancel=self._cancel,
        )
        try:
            yield part
        finally:
            self._error = self._pending_error() or part._pending_error()

    @contextlib.contextmanager
    def interruptible(self) -> Iterator[None]:
        """Ctrl-C between two solves only leaves the block; `finish` raises it with the result."""
        try:
            yield
        except KeyboardInterrupt as error:
            self._error = error

    def _pending_error(self) -> BaseException | None:
        if self._error is None:
            self._error = self.control.take_error()
        return self._error

    def stop_reason(self, *, proved: bool, iterations: int = 0) -> StopReason:
        """Why the solver returned, given whether it proved its answer and how far it got."""
        if proved:
            return "proved"
        if isinstance(self._pending_error(), KeyboardInterrupt):
            return "interrupted"
        if self.control.cancelled:
            return "cancelled"
        if (goal := self.control.goal_reached) is not None:
            return goal
        if self.iterations is not None and iterations >= self.iterations:
            return "iterations"
        return "time_limit" if self.elapsed >= self.time_limit else "finished"

    def finish(self, result: _Result, final: Progress | None = None) -> _Result:
        """Returns `result`, or raises what stopped the solver. The callback gets `final` last."""
        error = self._pending_error()
        try:
            if error is not None:
                raise error
            if self._progress is not None and final is not None:
                self._progress(final)
        except KeyboardInterrupt:
            raise Interrupted(result) from None
        return result
