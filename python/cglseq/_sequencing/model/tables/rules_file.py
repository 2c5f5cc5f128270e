"""Reading rules from TOML. They are data: nothing in them is ever evaluated."""

import itertools
import math
from collections.abc import Mapping
from datetime import date, time
from typing import Any

from cglseq._base.documents import check_version
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, quoted
from cglseq._files.cells import as_typed, cell_text
from cglseq._files.dates import iso_text
from cglseq._files.files import FilePath
from cglseq._files.spelling import column_key
from cglseq._files.toml import read_toml
from cglseq._sequencing.model.tables.categories import unknown_value
from cglseq._sequencing.model.tables.day_file import DAY_SECTIONS, parse_day
from cglseq._sequencing.model.tables.rules import CategoryRule, Rules, category_key
from cglseq._sequencing.model.tables.sections import by_column, number_in, section_of
from cglseq._sequencing.model.tables.step_file import band_rule, overlap_rule, step_rule

VERSION = 2
ROLES = ("id", "campaign", "stock", "must_run")
MAX_RULES = 50
MAX_PAIRS = 250_000


def load_rules(rules: FilePath | Mapping[str, Any]) -> Rules:
    """The rules in a TOML file, or in a dict of the same shape."""
    if isinstance(rules, Mapping):
        document, source = dict(rules), "rules"
        check_version(document.pop("version", VERSION), VERSION, source)
    else:
        document, source = read_toml(rules, VERSION), str(rules)
    with errors_in(source):
        return _parse(document)


def _parse(document: dict[str, Any]) -> Rules:
    kinds = ("step", "category", "overlap")
    section_of(document, "top level", ("columns", "campaign_order", *kinds, *DAY_SECTIONS))
    steps, categories, overlaps = (by_column(document, kind) for kind in kinds)
    if len(steps) + len(categories) + len(overlaps) > MAX_RULES:
        raise InputError(f"there are more rules than the limit of {MAX_RULES}")
    order = document.get("campaign_order")
    return Rules(
        steps=tuple(itertools.starmap(step_rule, steps.items())),
        categories=tuple(itertools.starmap(_category, categories.items())),
        roles=_roles(document.get("columns", {})),
        campaign_order=None if order is None else _categories(order, "campaign_order"),
        bands=tuple(filter(None, itertools.starmap(band_rule, steps.items()))),
        overlaps=tuple(itertools.starmap(overlap_rule, overlaps.items())),
        day=parse_day(document),
        document=_plain(document),
    )


def _plain(value: Any) -> Any:
    """A copy that the caller cannot change, and that JSON can hold."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, date | time):
        return iso_text(value)
    return value if value is None or isinstance(value, str | int) else as_typed(float(value))


def _roles(value: object) -> dict[str, str | None]:
    roles: dict[str, str | None] = {}
    for role, column in section_of(value, "[columns]", ROLES).items():
        if column is not False and not (isinstance(column, str) and column_key(column)):
            raise InputError(f"[columns]: {role} must be a column's name or false, not {column!r}")
        roles[role] = column or None
    return roles


def _cost_or_ban(section: Mapping[str, Any], place: str) -> float | None:
    forbidden = section.get("forbidden", False)
    if not isinstance(forbidden, bool):
        raise InputError(f"{place}: forbidden must be true or false, not {quoted(forbidden)}")
    if forbidden and "cost" in section:
        raise InputError(f"{place}: give cost or forbidden = true, not both")
    if "cost" in section or "forbidden" in section:
        return math.inf if forbidden else number_in(section, place, 0.0, "cost")
    return None


def _category(column: str, value: object) -> CategoryRule:
    place = f"[category.{column}]"
    section = section_of(value, place, ("cost", "forbidden", "pairs", "values"))
    values = _names(section["values"], f"{place}, values") if "values" in section else None
    valid = set(map(category_key, values or ()))
    named: dict[str, str] = {}
    entries = section.get("pairs", [])
    if not isinstance(entries, list | tuple):
        raise InputError(f"{place}: pairs must be a list, not {quoted(entries)}")
    costs: dict[tuple[str, str], float] = {}
    room = MAX_PAIRS
    for number, item in enumerate(entries, 1):
        here = f"{place}, pair {number}"
        entry = section_of(item, here, ("from", "to", "between", "cost", "forbidden"))
        cost = _cost_or_ban(entry, here)
        if cost is None:
            raise InputError(f"{here}: give cost, or forbidden = true")
        ends = _ends(entry, here)
        for name in itertools.chain(*ends):
            named.setdefault(key := category_key(name), name)
            if values is not None and key not in valid:
                raise InputError(f"{here}: {unknown_value(name, values)}")
        sources, targets = (tuple(map(category_key, end)) for end in ends)
        room -= len(sources) * len(targets)
        if room < 0:
            raise InputError(f"{place}: there are more pairs than the limit of {MAX_PAIRS:,}")
        for pair in itertools.product(sources, targets):
            if (pair[0] != pair[1] or "between" not in entry) and costs.setdefault(
                pair, cost
            ) != cost:
                raise InputError(
                    f"{here}: {quoted(pair[0])} to {quoted(pair[1])} contradicts an earlier pair"
                )
    return CategoryRule(
        column, _cost_or_ban(section, place) or 0.0, costs, tuple(named.values()), values
    )


def _ends(entry: Mapping[str, Any], place: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    given = {key: entry[key] for key in ("from", "to", "between") if key in entry}
    ends = [_names(value, f"{place}, {key}") for key, value in given.items()]
    if list(given) == ["from", "to"]:
        return ends[0], ends[1]
    if list(given) == ["between"] and len(set(map(category_key, ends[0]))) > 1:
        return ends[0], ends[0]
    raise InputError(f"{place}: give from and to, or between with two or more categories")


def _categories(value: object, place: str) -> tuple[str, ...]:
    return tuple(map(category_key, _names(value, place)))


def _names(value: object, place: str) -> tuple[str, ...]:
    items: Any = value if isinstance(value, list | tuple) and value else [value]
    for item in items:
        finite = isinstance(item, float) and math.isfinite(item)
        if not (finite or type(item) is int or (isinstance(item, str) and item.strip())):
            raise InputError(f"{place}: expected a name or a list of names, not {quoted(item)}")
    return tuple(map(cell_text, items))
