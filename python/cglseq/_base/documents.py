"""Versioned JSON documents."""

import json
from collections.abc import Mapping
from typing import Any

from cglseq._base.errors import InputError


def dump_document(kind: str, version: int, fields: Mapping[str, Any]) -> str:
    """JSON text of `fields`, marked as format `cglseq.<kind>`."""
    return json.dumps({"format": f"cglseq.{kind}", "version": version, **fields}, allow_nan=False)


def load_document(text: str | bytes, kind: str, version: int, source: str) -> dict[str, Any]:
    """The fields of a `cglseq.<kind>` document of at most this version."""
    try:
        fields = json.loads(text, object_pairs_hook=without_repeated_keys)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}: {place}: not valid JSON: {error.msg}") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{source}: not valid JSON: {error}") from None
    if not isinstance(fields, dict) or fields.pop("format", None) != f"cglseq.{kind}":
        raise InputError(f'{source}: expected a JSON object with "format": "cglseq.{kind}"')
    check_version(fields.pop("version", None), version, source)
    return fields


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
