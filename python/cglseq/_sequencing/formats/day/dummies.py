"""Dummy coils. One that may run several times becomes as many optional coils."""

from dataclasses import replace

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
from cglseq._sequencing.formats.day.book import Book
from cglseq._sequencing.model.matrix import MAX_COILS
from cglseq._sequencing.model.tables.coil_table import copy_name, original_name
from cglseq._sequencing.model.tables.day_rules import DummyRule


def dummy_rules(book: Book, rules: tuple[DummyRule, ...]) -> dict[int, DummyRule]:
    """Each dummy coil's rule: the first that picks it."""
    rule_of: dict[int, DummyRule] = {}
    for rule in rules:
        coils = book.pick(rule.where, rule.place) if rule.where else book.table.stock
        if not rule.where and not coils:
            notice(
                f"{book.raw.source}: {rule.place}: no coil is marked as stock, and there is no "
                "where to pick the dummy coils"
            )
        for coil in coils:
            rule_of.setdefault(coil, rule)
    return rule_of


def with_copies(book: Book, rule_of: dict[int, DummyRule]) -> Book:
    """With a row for each further use of a dummy, after all the others, as `D1 #2`."""
    table, names = book.table, book.table.names
    copies: dict[object, int] = {}
    taken = set(names or ())
    for coil, rule in rule_of.items():
        for use in range(2, rule.uses + 1):
            # A report that is read as the next order book already has some of the copies.
            name = copy_name(original_name(names[coil]), use) if names else (coil, use)
            if name not in taken:
                copies.setdefault(name, coil)
    if table.size + len(copies) > MAX_COILS:
        raise InputError(
            f"with {len(copies):,} further uses of dummy coils, there are more coils than the "
            f"limit of {MAX_COILS:,}"
        )
    originals = (*book.coils, *copies.values())
    columns = {name: tuple(cells[n] for n in originals) for name, cells in table.columns.items()}
    if names:
        columns[table.role_headings["id"]] = (*names, *map(str, copies))
    stock = (*table.stock, *range(table.size, len(originals)))
    rows = [book.raw.row_numbers[coil] for coil in originals]
    return Book(
        replace(table, columns=columns, stock=stock), replace(book.raw, row_numbers=rows), originals
    )
