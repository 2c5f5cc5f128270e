"""Finding the columns that the rules name among a table's headings."""

from collections.abc import Sequence

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, quoted
from cglseq._files.spelling import matches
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


def needed_columns(rules: Rules) -> dict[str, str]:
    """The columns that must be there, each with its unit, if it has one."""
    needed = {column: "" for column in rules.roles.values() if column}
    needed.update((rule.column, "") for rule in rules.categories)
    needed.update((rule.column, rule.unit) for rule in rules.steps)
    return needed


def _only(found: Sequence[str], column: str) -> str:
    if len(found) > 1:
        raise InputError(f"more than one column may be {quoted(column)}: {listing(found)}")
    return found[0]


def resolve(headings: Sequence[str], rules: Rules) -> tuple[dict[str, str], dict[str, str]]:
    """The heading of each column that the rules name, and that of each role that has one."""
    heading_of = {}
    for column, unit in needed_columns(rules).items():
        found = matches(headings, column, unit)
        if not found:
            in_unit = f" in {unit}" if matches(headings, column) else ""
            raise InputError(
                f"the rules need a column {quoted(column)}{in_unit}, but the columns are "
                f"{listing(headings, 30)}"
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
