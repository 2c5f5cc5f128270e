"""Reading the rules on neighbours' numbers: steps, their bands, and overlapping ranges."""

import math
from collections.abc import Mapping

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import one_of, real_number
from cglseq._sequencing.model.tables.range_rules import BAND_SIDES, Band, BandRule, OverlapRule
from cglseq._sequencing.model.tables.sections import (
    MAX_NUMBER,
    Section,
    column_in,
    entries,
    number_in,
    require,
    section_of,
    text_in,
)
from cglseq._sequencing.model.tables.step_rule import Direction, StepRule

MAX_BANDS = 30
_LIMIT_KEYS = (
    *("limit", "limit_up", "limit_down"),
    *("limit_percent", "limit_up_percent", "limit_down_percent"),
)
_BAND_KEYS = ("bands", "band_by", "band_of")
_STEP_KEYS = ("unit", *_LIMIT_KEYS, "cost", "cost_up", "cost_down", *_BAND_KEYS)


def step_rule(column: str, value: object) -> StepRule:
    place = f"[step.{column}]"
    section = section_of(value, place, _STEP_KEYS)
    return StepRule(column, *_directions(section, place), text_in(section, place, "unit") or "")


def _directions(section: Section, place: str) -> tuple[Direction, Direction]:
    up, down = (
        Direction(
            number_in(section, place, math.inf, f"limit_{way}", "limit"),
            number_in(section, place, math.inf, f"limit_{way}_percent", "limit_percent"),
            number_in(section, place, 0.0, f"cost_{way}", "cost"),
        )
        for way in ("up", "down")
    )
    return up, down


def band_rule(column: str, section: Section) -> BandRule | None:
    """The bands of a step rule, whose own limits hold beside theirs."""
    if not any(key in section for key in _BAND_KEYS):
        return None
    place, whole = f"[step.{column}]", step_rule(column, section)
    require(section, place, "bands")
    bands: list[Band] = []
    for here, entry in entries(section["bands"], f"{place}, band", ("most", "below", *_LIMIT_KEYS)):
        band = _band(entry, here, whole)
        if bands and band[:2] <= bands[-1][:2]:
            raise InputError(f"{here}: list the bands from the lowest up, the open one last")
        bands.append(band)
    if not 0 < len(bands) <= MAX_BANDS:
        raise InputError(f"{place}: give 1 to {MAX_BANDS} bands, not {len(bands)}")
    if bands[-1].top < math.inf:
        if not any(key in section for key in _LIMIT_KEYS):
            raise InputError(
                f"{place}: no limit applies above {bands[-1].top:g}; add a last band with no most"
            )
        bands.append(Band(math.inf, True, StepRule(column, Direction(), Direction())))
    with errors_in(place):
        side = one_of("band_of", section.get("band_of", BAND_SIDES[0]), BAND_SIDES)
    return BandRule(column, column_in(section, place, "band_by") or column, tuple(bands), side)


def _band(entry: Section, place: str, whole: StepRule) -> Band:
    if "most" in entry and "below" in entry:
        raise InputError(f"{place}: give most or below, not both")
    top = math.inf
    with errors_in(place):
        for key in entry.keys() & {"most", "below"}:
            top = real_number(key, entry[key], -MAX_NUMBER, MAX_NUMBER)
    ways = _directions(entry, place)
    for own, general in zip(ways, (whole.up, whole.down), strict=True):
        for limit, ceiling in zip(own[:2], general[:2], strict=True):
            if ceiling < limit < math.inf:
                raise InputError(
                    f"{place}: its limit of {limit:g} would never apply, since the rule's own "
                    f"limit of {ceiling:g} holds in every band; move that one into the bands"
                )
    return Band(top, "below" not in entry, StepRule(whole.column, *ways, whole.unit))


def overlap_rule(name: str, value: object) -> OverlapRule:
    place = f"[overlap.{name}]"
    if not isinstance(value, Mapping):
        raise InputError("write an overlap as [overlap.NAME], such as [overlap.anneal]")
    section = section_of(value, place, ("low", "high", "least", "unit"))
    require(section, place, "low", "high")
    low, high = (column_in(section, place, key) or "" for key in ("low", "high"))
    unit = text_in(section, place, "unit") or ""
    return OverlapRule(name, low, high, number_in(section, place, 0.0, "least"), unit)
