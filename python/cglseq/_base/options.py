"""Validation of the options that solvers have in common."""

import math
import numbers
import os
from collections.abc import Collection

from cglseq._base.errors import InputError

MAX_THREADS = 256


def whole_number(name: str, value: object, low: int = 0, high: int = 2**63 - 1) -> int:
    """`value` as an int from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, int | numbers.Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        limit = f"at least {low}" if int(value) < low else f"at most {high:,}"
        raise InputError(f"{name} must be {limit}, not {value}")
    return int(value)


def real_number(name: str, value: object, low: float = 0.0, high: float = math.inf) -> float:
    """`value` as a finite float from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, float | numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise InputError(f"{name} must be finite, not {number}")
    if not low <= number <= high:
        limit = f"at least {low:g}" if number < low else f"at most {high:g}"
        raise InputError(f"{name} must be {limit}, not {value}")
    return number


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """`value`, which must be among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value


def thread_count(threads: object) -> int:
    """The threads asked for; by default, the cores that this process may use."""
    if threads is not None:
        return whole_number("threads", threads, 1, MAX_THREADS)
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, MAX_THREADS)
