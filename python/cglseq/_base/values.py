"""Checks of the plain values that instances and results are made of."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import fields
from typing import Any

from cglseq._base.errors import InputError


def name_of(what: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{what} must be a name in quotes, not {value!r:.80}")
    return value


def flag(what: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, not {value!r:.80}")
    return value


def list_of(what: str, value: object, most: int) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{what} must be a list, not {value!r:.80}")
    refuse_too_many(what, len(value), most)
    return tuple(value)


def fields_of(
    value: object, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    """`value` as an object with all the required keys and no unknown ones."""
    if not isinstance(value, Mapping):
        raise InputError(f"expected an object with {', '.join(required)}, not {value!r:.80}")
    refuse_unknown_keys(value, [*required, *optional])
    for key in required:
        if key not in value:
            raise InputError(f"the key {key!r} is missing")
    return value


def refuse_too_many(what: str, count: int, most: int) -> None:
    if count > most:
        raise InputError(f"{what}: {count:,} is more than the limit of {most:,}")


def refuse_unknown_keys(keys: Iterable[object], known: Collection[str], place: str = "") -> None:
    """Raises on the first key that is not `known`, with the nearest one that is."""
    for key in keys:
        if key not in known:
            import difflib

            near = difflib.get_close_matches(str(key), known, n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"the keys are {', '.join(known)}"
            raise InputError(f"{place}{': ' if place else ''}unknown key {key!r}; {hint}")


def restore(target: Any, state: list[Any]) -> None:
    """`__setstate__` of a slotted dataclass. Fields added since it was pickled take defaults."""
    for place, entry in enumerate(fields(target)):
        value = state[place] if place < len(state) else entry.default
        object.__setattr__(target, entry.name, value)
