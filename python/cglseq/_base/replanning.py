"""What the solvers share to plan a plant that is already running."""

from collections.abc import Iterable, Mapping
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, quoted
from cglseq._base.options import real_number
from cglseq._base.values import list_of, refuse_too_many

MAX_DOWNTIMES = 100_000
MAX_PRICE = 10**9

Span = tuple[float, float]


def downtime_of(given: object, latest: float) -> dict[Any, tuple[Span, ...]]:
    """Each machine's periods, sorted and merged. The caller checks that the machines exist."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"downtime must be {{machine: [(from, to), ...]}}, not {quoted(given)}")
    downtime, count = {}, 0
    for machine, periods in given.items():
        with errors_in(f"downtime of machine {quoted(machine)}"):
            entries = list_of("its periods", _unwrapped(periods), MAX_DOWNTIMES)
            count += len(entries)
            refuse_too_many("periods in all", count, MAX_DOWNTIMES)
            downtime[machine] = merged(_span(entry, latest) for entry in entries)
    return downtime


def merged(spans: Iterable[Span]) -> tuple[Span, ...]:
    """The spans in order, with those that overlap or touch joined."""
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        else:
            joined.append((start, end))
    return tuple(joined)


def pair_of(entry: object, latest: float) -> Span:
    """A `(from, to)` pair of times up to `latest`, in whichever order."""
    entry = _unwrapped(entry)
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        raise InputError(f"expected a list of (from, to) pairs, but it holds {quoted(entry)}")
    return real_number("from", entry[0], 0, latest), real_number("to", entry[1], 0, latest)


def replan_options(previous: object, now: object, change_cost: object) -> tuple[float, float]:
    """`now`, which is 0 by default, and the price of a change, which needs a `previous` plan."""
    price = real_number("change_cost", change_cost, 0, MAX_PRICE)
    if price and previous is None:
        raise InputError("change_cost prices changes from a previous plan, but none is given")
    return (0.0 if now is None else real_number("now", now)), price


def _span(entry: object, latest: float) -> Span:
    start, end = pair_of(entry, latest)
    if end <= start:
        raise InputError(f"a period must end after it begins, unlike {start:g} to {end:g}")
    return start, end


def _unwrapped(value: Any) -> object:
    """An array as lists."""
    return value.tolist() if hasattr(value, "tolist") else value
