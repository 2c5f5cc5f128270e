"""Notices about how an input was understood, and the wording that messages share."""

import contextlib
import sys
import warnings
from collections.abc import Iterable, Iterator

from cglseq._base.errors import InputError


def notice(message: str) -> None:
    """A `UserWarning` that points at the caller's own code. The command line prints it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).partition(".")[0] == "cglseq":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


@contextlib.contextmanager
def errors_in(source: object) -> Iterator[None]:
    """Puts the name of the file before the message of any `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def quoted(value: object) -> str:
    """A user's value for a message, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def listing(values: Iterable[object], most: int = 12) -> str:
    shown = list(values)
    more = f" and {len(shown) - most:,} more" if len(shown) > most else ""
    return ", ".join(map(quoted, shown[:most])) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
