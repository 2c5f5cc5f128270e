"""Checked constraints as JSON values, and back."""

import dataclasses
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, quoted
from cglseq._base.options import one_of, real_number
from cglseq._base.values import fields_of, list_of
from cglseq._sequencing.model.constraints.base import Constraint
from cglseq._sequencing.model.constraints.checked import CHECKS, MAX_CONSTRAINTS
from cglseq._sequencing.model.constraints.clock import Clock

_KIND_OF = {kind.__name__: kind for kind in CHECKS}
_LONGEST_UNIT = 1e9


def to_fields(constraint: Constraint) -> dict[str, Any]:
    """The class as `type`, and its arguments. A clock's `unit` is in seconds."""
    fields = {"type": type(constraint).__name__, **vars(constraint)}
    if isinstance(constraint, Clock):
        fields["unit"] = constraint.unit.total_seconds()
        if isinstance(constraint.setup, np.ndarray):
            fields["setup"] = constraint.setup.tolist()
        if constraint.origin is not None:
            fields["origin"] = constraint.origin.isoformat()
            fields["zone"] = getattr(constraint.origin.tzinfo, "key", None)
    return {key: value for key, value in fields.items() if value is not None}


def from_fields(stored: object) -> list[Constraint]:
    """The constraints of a list of what `to_fields` gave, still unchecked."""
    constraints = []
    listed = () if stored is None else list_of("constraints", stored, MAX_CONSTRAINTS)
    for position, fields in enumerate(listed):
        with errors_in(f"constraint {position}"):
            constraints.append(_constraint(fields))
    return constraints


def _constraint(stored: object) -> Constraint:
    if not isinstance(stored, Mapping):
        raise InputError(f"expected an object with a type, not {quoted(stored)}")
    kind = _KIND_OF[one_of("type", stored.get("type"), _KIND_OF)]
    # A total of no amounts counts coils; every other first argument must be there.
    known = dataclasses.fields(kind)
    needed = [each.name for each in known if each.default is dataclasses.MISSING]
    optional = [*(each.name for each in known), *["zone"] * (kind is Clock)]
    given = fields_of(stored, ["type", *(key for key in needed if key != "amounts")], optional)
    fields: dict[str, Any] = dict.fromkeys(needed) | dict(given)
    del fields["type"]
    if kind is Clock:
        fields["origin"] = _origin(fields.get("origin"), fields.pop("zone", None))
        seconds = real_number("unit", fields.get("unit", 60), high=_LONGEST_UNIT)
        fields["unit"] = timedelta(seconds=seconds)
    constraint: Constraint = kind(**fields)
    return constraint


def _origin(text: Any, zone: Any) -> datetime | None:
    if text is None and zone is None:
        return None
    try:
        origin = datetime.fromisoformat(text)
    except (TypeError, ValueError):
        raise InputError(f"origin: expected an ISO date and time, not {quoted(text)}") from None
    if zone is None:
        return origin
    from zoneinfo import ZoneInfo  # It is slow to load.

    try:
        if origin.tzinfo is None:
            return origin.replace(tzinfo=ZoneInfo(zone))
        return origin.astimezone(ZoneInfo(zone))
    except (KeyError, TypeError, ValueError, OSError, OverflowError):
        raise InputError(f"zone: this machine knows no time zone {quoted(zone)}") from None
