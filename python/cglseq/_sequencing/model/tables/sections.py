"""The tables and plain values that the sections of a rules file are made of."""

import difflib
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, quoted
from cglseq._base.options import real_number
from cglseq._files.cells import as_typed
from cglseq._files.spelling import column_key

MAX_NUMBER = 1e100
MAX_ENTRIES = 200
Section = Mapping[str, Any]


def section_of(value: object, place: str, keys: Collection[str] | None) -> Section:
    """`value` as a table with no other keys than `keys`, or with any if that is None."""
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"{place}: expected a table of keys and values, not {quoted(value)}")
    for key in value:
        if keys is not None and key not in keys:
            close = difflib.get_close_matches(key[:60].lower(), keys, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(keys)}"
            raise InputError(f"{place}: unknown key {quoted(key)}; {hint}")
    return value


def by_column(document: Section, kind: str) -> Section:
    """The sections `[kind.COLUMN]`."""
    hint = f"write each rule as [{kind}.COLUMN]"
    sections = section_of(document.get(kind, {}), hint, None)
    first: dict[str, str] = {}
    for column in sections:
        if not column_key(column):
            raise InputError(f"[{kind}]: a column name is empty")
        if (other := first.setdefault(column_key(column), column)) != column:
            raise InputError(f"[{kind}.{other}] and [{kind}.{column}] name the same column")
    return sections


def entries(value: object, name: str, keys: Collection[str]) -> Iterator[tuple[str, Section]]:
    """The tables of a list, or a single one, each with its place for messages."""
    listed = value if isinstance(value, list | tuple) else [value]
    if len(listed) > MAX_ENTRIES:
        raise InputError(f"{name}: there are more than the limit of {MAX_ENTRIES}")
    for number, entry in enumerate(listed, 1):
        place = f"{name} {number}" if len(listed) > 1 else name
        yield place, section_of(entry, place, keys)


def number_in(section: Section, place: str, default: float, *keys: str) -> float:
    """The value of the first of `keys` that is there. All of them are checked."""
    with errors_in(place):
        given = [real_number(key, section[key], 0, MAX_NUMBER) for key in keys if key in section]
    return as_typed(float(given[0])) if given else default


def text_in(section: Section, place: str, key: str) -> str | None:
    if key not in section:
        return None
    if not isinstance(section[key], str):
        raise InputError(f"{place}: {key} must be text, not {quoted(section[key])}")
    return str(section[key]).strip()


def column_in(section: Section, place: str, key: str) -> str | None:
    if key in section and not (isinstance(section[key], str) and column_key(section[key])):
        raise InputError(f"{place}: {key} must be a column's name, not {quoted(section[key])}")
    return section.get(key)


def require(section: Section, place: str, *keys: str) -> None:
    for key in keys:
        if key not in section:
            raise InputError(f"{place}: the key {key!r} is missing")
