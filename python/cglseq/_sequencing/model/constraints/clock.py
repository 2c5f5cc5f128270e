"""The clock: when each coil runs, and those times on the calendar."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from numpy.typing import ArrayLike

from cglseq._sequencing.model.constraints.base import ALLOWANCE, Constraint, PerCoil

_SECOND = timedelta(seconds=1)
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True, eq=False, repr=False)
class Clock(Constraint):
    """Gives each coil a start and an end, and holds them to its dates.

    The first coil starts at 0, and each next one at the last one's end plus the setup. Each coil
    that starts before its `release` is one breach, and so is each that ends after its `deadline`.

    Attributes:
        duration: Per coil, how long it runs.
        setup: The time between two coils: a matrix by (from, to), or one number.
        wait: Whether the line may stand still until a coil's `release`.
        release: Per coil, its earliest start.
        deadline: Per coil, its latest end.
        due: Per coil, the end after which it costs `late_cost`.
        late_cost: Per coil, the price of one unit of time late.
        stops: Planned `(from, to)` stops of the line. Work pauses in them.
        origin: The date and time of 0, with or without a zone. Sentences and reports then show
            clock times.
        unit: How long one unit of time is, given an `origin`.

    Examples:
        >>> from cglseq.constraints import Clock
        >>> clock = Clock(duration=[30, 20], deadline={1: 25})
        >>> result = cglseq.solve(cglseq.Instance([[0, 1], [5, 0]], constraints=[clock]))
        >>> result.sequence, result.starts
        ((1, 0), (0.0, 20.0))
    """

    duration: PerCoil
    setup: ArrayLike | None = None
    wait: bool = False
    release: PerCoil | None = None
    deadline: PerCoil | None = None
    due: PerCoil | None = None
    late_cost: PerCoil = 1
    stops: Sequence[tuple[float, float]] = ()
    origin: datetime | None = field(default=None, kw_only=True)
    unit: timedelta = field(default=timedelta(minutes=1), kw_only=True)

    def moment(self, time: float) -> datetime | None:
        """The time on the calendar, to the second; None without an `origin`, or past year 9999."""
        if self.origin is None:
            return None
        try:
            elapsed = _SECOND * round(time * self.unit.total_seconds())
            if self.origin.tzinfo is None:
                return self.origin + elapsed
            # Within one zone, Python adds wall-clock time, which summer time would shift.
            return (self.origin.astimezone(UTC) + elapsed).astimezone(self.origin.tzinfo)
        except OverflowError:
            return None

    @property
    def _tick(self) -> timedelta:
        """How finely sentences tell the time."""
        return _MINUTE if self.unit >= _MINUTE else _SECOND

    def time_text(self, time: float) -> str:
        """The time for a sentence: "2026-03-02 14:30", or the bare number without an `origin`.

        It is rounded to the minute, unless the `unit` is shorter than that.
        """
        is_coarse = self._tick == _MINUTE
        moment = self.moment(time + is_coarse * (_MINUTE / 2 / self.unit))
        if moment is None:
            return f"{time:.12g}"
        return f"{moment:%Y-%m-%d %H:%M}" if is_coarse else f"{moment:%Y-%m-%d %H:%M:%S}"

    def span_text(self, span: float) -> str:
        """A length of time for a sentence: "2 h 5 min", or the bare number without an `origin`."""
        if self.origin is None:
            return f"{span:.10g}"
        ticks = round(span * (self.unit / self._tick))
        minutes, seconds = divmod(ticks * self._tick.seconds, 60)
        parts = zip((*divmod(minutes, 60), seconds), ("h", "min", "s"), strict=True)
        text = " ".join(f"{count} {word}" for count, word in parts if count)
        return text or (
            "0 min" if not span else f"under 1 {'min' if self._tick == _MINUTE else 's'}"
        )

    def start_from(self, time: float) -> float:
        """The first time from `time` on that is in no stop. For the clock of an instance."""
        for begin, end in self._stops_after(time):
            if time < begin - ALLOWANCE * begin:
                break
            time = end
        return time

    def end_of(self, start: float, duration: float) -> float:
        """When work that begins at `start` ends, stops included. For the clock of an instance."""
        finish = start + duration
        for begin, end in self._stops_after(start) if duration else ():
            if finish <= begin + ALLOWANCE * begin and start < begin:
                break
            finish += end - max(begin, start)
        return finish

    def _stops_after(self, time: float) -> Sequence[tuple[float, float]]:
        return self.stops[bisect.bisect_right(self.stops, time, key=lambda stop: stop[1]) :]
