"""Categories as planners type them, held against those that the rules name."""

import difflib
from collections.abc import Sequence

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, notice, quoted
from cglseq._files.cells import Cell, cell_text
from cglseq._files.spelling import Spellings
from cglseq._sequencing.model.tables.rules import CategoryRule, category_key
from cglseq._sequencing.model.tables.sources import RawTable

# More notices about one column would bury the first.
_MOST_NOTICES = 10


def checked_categories(raw: RawTable, heading: str, rule: CategoryRule) -> list[Cell]:
    """A column's cells. One that is nearly a category of the rule's pairs becomes it."""
    if rule.values is not None:
        valid = set(map(category_key, rule.values))
        for key, (index, name) in _first_of_each(raw.columns[heading]).items():
            if key not in valid:
                raise InputError(f"{raw.place(index, heading)}: {unknown_value(name, rule.values)}")
        return raw.columns[heading]
    cells = respelt(raw, heading, rule.named, f"list it in values under [category.{rule.column}]")
    if rule.change_cost:
        notice_variants(raw, heading, cells, apart=rule.named)
    return cells


def respelt(raw: RawTable, heading: str, named: Sequence[str], remedy: str) -> list[Cell]:
    """A column's cells, with each that is nearly one of `named` replaced by it, and a notice.

    `remedy` says how the user can keep the two apart.
    """
    cells = raw.columns[heading]
    known = {category_key(name): name for name in named}
    spellings, meant = Spellings(known.values()), {}
    for key, (index, name) in _first_of_each(cells).items():
        if key in known or not (near := spellings.near(name)):
            continue
        place = raw.place(index, heading)
        if len(near) > 1:
            raise InputError(
                f"{place}: {quoted(name)} is nearly each of {listing(near)} in the rules"
            )
        meant[key] = near[0]
        if len(meant) <= _MOST_NOTICES:
            more = ", as are further near misses" if len(meant) == _MOST_NOTICES else ""
            notice(
                f"{raw.source}: {place}: {_shown(name, near[0])} is nearly {quoted(near[0])} of "
                f"the rules, and is read as that{more}; if it is another value, {remedy}"
            )
    return [meant.get(category_key(cell_text(cell)), cell) for cell in cells] if meant else cells


def notice_variants(
    raw: RawTable, heading: str, cells: Sequence[Cell] | None = None, apart: Sequence[str] = ()
) -> None:
    """Points out the first two values of a column that are nearly the same, but count as two."""
    earlier, distinct = Spellings(), set(map(category_key, apart))
    for key, (index, name) in _first_of_each(cells or raw.columns[heading]).items():
        if key not in distinct and (near := earlier.near(name)):
            notice(
                f"{raw.source}: {raw.place(index, heading)}: {_shown(name, near[0])} is nearly "
                f"{quoted(near[0])} further up, but is read as another value"
            )
            return
        earlier.add(name)


def unknown_value(name: str, valid: Sequence[str]) -> str:
    return f"{quoted(name)} is not among the valid values {listing(valid)}{hint_at(name, valid)}"


def hint_at(name: str, known: Sequence[str]) -> str:
    """The end of an error about a value that is not known: the one that may have been meant."""
    near = Spellings(known).near(name) or difflib.get_close_matches(name[:60], known, 1, 0.75)
    return f"; did you mean {quoted(near[0])}?" if near else ""


def _first_of_each(cells: Sequence[Cell]) -> dict[str, tuple[int, str]]:
    """The row and the spelling with which each category first appears, by its key."""
    rows: dict[str, int] = {}
    for index, cell in enumerate(cells):
        rows.setdefault(cell_text(cell), index)
    first: dict[str, tuple[int, str]] = {}
    for name, index in rows.items():
        first.setdefault(category_key(name), (index, name))
    return first


def _shown(name: str, near: str) -> str:
    """With the codes of foreign letters, where the two would otherwise look the same."""
    return ascii(name[:60]) if near.isascii() and not name.isascii() else quoted(name)
