"""Finding the columns that the rules name among a table's headings."""

import difflib
from collections.abc import Sequence

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, quoted
from cglseq._files.spelling import column_key, matches
from cglseq._sequencing.model.tables.rules import Rules

USUAL_NAMES = {
    "id": (
        "coil",
        "coil id",
        "coil no",
        "coil no.",
        "coil nr",
        "coil nr.",
        "coil number",
        "coil name",
        "id",
        "name",
    ),
    "campaign": ("campaign",),
    "stock": ("stock",),
    "must_run": ("must run",),
}
LEFT_OUT = "left out"
"""The heading of a report's column that marks the coils which do not run."""


def needed_columns(rules: Rules) -> dict[str, str]:
    """The columns that must be there, each with its unit, if it has one."""
    needed = {column: "" for column in rules.roles.values() if column}
    needed.update((column, "") for column in (rules.day.columns if rules.day else ()))
    needed.update((column, "") for rule in rules.transitions for column in rule.columns)
    needed.update((column, rule.unit) for rule in rules.overlaps for column in rule.columns)
    needed.update((rule.column, rule.unit) for rule in rules.steps)
    return needed


def _only(found: Sequence[str], column: str) -> str:
    if len(found) > 1:
        raise InputError(f"more than one column may be {quoted(column)}: {listing(found)}")
    return found[0]


def _nearest(column: str, headings: Sequence[str]) -> str:
    by_key = {column_key(heading)[:100]: heading for heading in headings}
    near = difflib.get_close_matches(column_key(column)[:100], by_key, n=1)
    return f"; the nearest is {quoted(by_key[near[0]])}" if near else ""


def resolve(headings: Sequence[str], rules: Rules) -> tuple[dict[str, str], dict[str, str]]:
    """The heading of each column that the rules name, and that of each role that has one."""
    heading_of = {}
    for column, unit in needed_columns(rules).items():
        found = matches(headings, column, unit)
        if not found:
            in_unit = f" in {unit}" if matches(headings, column) else ""
            raise InputError(
                f"the rules need a column {quoted(column)}{in_unit}, but the columns are "
                f"{listing(headings, 30)}{'' if in_unit else _nearest(column, headings)}"
            )
        heading_of[column] = _only(found, column)
    roles = {}
    for role, usual_names in USUAL_NAMES.items():
        if role in rules.roles:
            if named := rules.roles[role]:
                roles[role] = heading_of[named]
            continue
        for name in usual_names:
            if found := matches(headings, name):
                roles[role] = _only(found, name)
                break
    return heading_of, roles
