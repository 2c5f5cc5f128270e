"""A machine's repeating working hours."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.options import real_number
from cglseq._base.replanning import Span, merged, pair_of
from cglseq._base.values import fields_of, flag
from cglseq.jobshop._values import MAX_TIME, plain, sequence_of

MAX_SHIFTS = 1_000


@dataclass(frozen=True)
class Calendar:
    """The shifts in which a machine works. They repeat for ever.

    Args:
        period: The time after which the shifts repeat, such as a day or a week. The first period
            begins at time 0.
        shifts: `(from, to)` pairs within the period. If `to` is below `from`, the shift ends in
            the next period. Shifts that touch are one.
        pause: Whether an operation may stop at the end of a shift and go on in the next. By
            default it must fit into one.

    Raises:
        InputError: There is no shift, or one is empty or lies outside the period.

    Examples:
        >>> Calendar(24, [(14, 22), (6, 14)])
        Calendar(period=24, shifts=((6, 22),), pause=False)
    """

    period: float
    shifts: Sequence[Span]
    pause: bool = False

    def __post_init__(self) -> None:
        period = plain(real_number("period", self.period, 0, MAX_TIME))
        if not period:
            raise InputError("period must be above 0")
        flag("pause", self.pause)
        spans: list[Span] = []
        for entry in sequence_of("shifts", self.shifts, MAX_SHIFTS):
            start, end = map(plain, pair_of(entry, period))
            if start == end or (start, end) == (period, 0):
                raise InputError(f"the shift from {start} to {end} has no length")
            spans += [(start, end)] if start < end else [(start, period), (0, end)]
        if not spans:
            raise InputError("a calendar needs at least one shift")
        shifts = list(merged(span for span in spans if span[0] < span[1]))
        if len(shifts) > 1 and shifts[0][0] == 0 and shifts[-1][1] == period:
            shifts = [*shifts[1:-1], (shifts[-1][0], shifts[0][1])]
        object.__setattr__(self, "period", period)
        object.__setattr__(self, "shifts", tuple(shifts))


def as_calendar(given: Any) -> Calendar:
    if isinstance(given, Calendar):
        return given
    return Calendar(**fields_of(given, ("period", "shifts"), ("pause",)))


def working_spans(calendar: Calendar) -> list[Span]:
    """The shifts, of which the last may end after the period."""
    return [(start, end + calendar.period * (end < start)) for start, end in calendar.shifts]


def never_closes(calendar: Calendar) -> bool:
    return calendar.shifts[0] == (0, calendar.period)
