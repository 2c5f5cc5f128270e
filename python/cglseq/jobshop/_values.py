"""The job shop's limits, and checks of its plain values."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from cglseq._base.values import list_of

MAX_OPERATIONS = 10_000
MAX_MACHINES = 1_000
MAX_MODES = 250_000
MAX_TIME = 10**10
MAX_WEIGHT = 10**6

Modes = tuple[tuple[int, float], ...]


def plain(number: float) -> float:
    """A whole number as an int, so that whole times stay whole in every output."""
    return int(number) if number == int(number) else number


def sequence_of(what: str, value: object, most: int = MAX_OPERATIONS) -> tuple[Any, ...]:
    """The entries of a list, an array or any other iterable that has an order."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    elif isinstance(value, Iterable) and not isinstance(
        value, list | tuple | str | bytes | Mapping | set | frozenset
    ):
        value = [entry for entry, _ in zip(value, range(most + 1), strict=False)]
    return list_of(what, value, most)
