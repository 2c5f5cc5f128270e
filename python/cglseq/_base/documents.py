"""Versioned JSON documents."""

import contextlib
import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in


@dataclass(frozen=True)
class Format:
    """The JSON format `cglseq.<kind>`, and what each version after the first brought to it.

    A document is written in the oldest version that can hold it, so that older releases open
    whatever they can understand, and refuse the rest. Every version is read.
    """

    kind: str
    new_fields: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """By version: its new fields, each with the value that it has in an older document.

    Such a value may be a function of the other fields. None, [] and {} count as equal.
    """
    new_values: Mapping[int, Mapping[str, Collection[object]]] = field(default_factory=dict)
    """By version: values that it first allowed in an older field."""

    @property
    def newest(self) -> int:
        return max([1, *self.new_fields, *self.new_values])

    def document(self, fields: Mapping[str, Any], *, at_least: int = 1) -> dict[str, Any]:
        """`fields` under this format's mark. `at_least` is for news that lie deeper in them."""
        version = at_least
        for number, new in self.new_fields.items():
            if any(key in fields and _differs(fields[key], _old(new[key], fields)) for key in new):
                version = max(version, number)
        for number, values in self.new_values.items():
            if any(fields.get(key) in values[key] for key in values):
                version = max(version, number)
        later = {key for number, new in self.new_fields.items() if number > version for key in new}
        kept = {key: value for key, value in fields.items() if key not in later}
        return {"format": f"cglseq.{self.kind}", "version": version, **kept}

    def dump(self, fields: Mapping[str, Any], *, at_least: int = 1) -> str:
        return json.dumps(self.document(fields, at_least=at_least), allow_nan=False)

    @contextlib.contextmanager
    def reading(self, given: object, source: str) -> Iterator[dict[str, Any]]:
        """The fields of a JSON text or a parsed document, as the newest version has them.

        A field that the block finds missing or malformed gives an error that names `source`.
        """
        parsed = dict(given) if isinstance(given, dict) else parse_json(given, source)
        mark = f"cglseq.{self.kind}"
        if not isinstance(parsed, dict) or parsed.pop("format", None) != mark:
            raise InputError(f'{source}: expected a JSON object with "format": "{mark}"')
        check_version(parsed.pop("version", None), self.newest, source)
        with errors_in(source):
            try:
                for new in self.new_fields.values():
                    parsed |= {key: _old(new[key], parsed) for key in new if key not in parsed}
                yield parsed
            except InputError:
                raise
            except KeyError as error:
                raise InputError(f"the field {error} is missing") from None
            except (TypeError, ValueError, OverflowError, RecursionError) as error:
                raise InputError(f"a field is missing or malformed: {error}") from None


def _old(value: Any, fields: Mapping[str, Any]) -> Any:
    return value(fields) if callable(value) else value


def _differs(value: object, other: object) -> bool:
    empty: tuple[object, ...] = (None, (), [], {})
    return value != other and not (value in empty and other in empty)


def parse_json(text: Any, source: object) -> Any:
    """What a JSON text holds. A key that is given twice is an error, as one would be lost."""
    try:
        return json.loads(text, object_pairs_hook=without_repeated_keys)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}: {place}: not valid JSON: {error.msg}") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{source}: not valid JSON: {error}") from None


def frozen(value: Any) -> Any:
    """A JSON value with tuples for its lists."""
    if isinstance(value, dict):
        return {key: frozen(item) for key, item in value.items()}
    return tuple(map(frozen, value)) if isinstance(value, list) else value


def check_version(found: object, newest: int, source: str) -> None:
    """Refuses a format version that this release does not know."""
    if type(found) is not int or found < 1:
        raise InputError(f"{source}: version must be a whole number from 1, not {found!r}")
    if found > newest:
        raise InputError(
            f"{source}: format version {found} needs a newer cglseq; this one reads up to {newest}"
        )


def without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise ValueError(f"the key {key!r} appears twice in one object")
        fields[key] = value
    return fields
