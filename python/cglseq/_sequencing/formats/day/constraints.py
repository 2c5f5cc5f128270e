"""The constraints that the rules of a day put on the coils of an order book."""

import itertools
from collections.abc import Iterator

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
from cglseq._sequencing.formats.day.book import Book
from cglseq._sequencing.formats.day.calendar import At, Calendar
from cglseq._sequencing.formats.day.clock import clock_of
from cglseq._sequencing.formats.day.dummies import dummy_rules, with_copies
from cglseq._sequencing.formats.day.durations import with_plain_durations
from cglseq._sequencing.formats.day.units import bracketed, is_unit
from cglseq._sequencing.model.constraints import (
    Constraint,
    Precedence,
    Profile,
    RunLimit,
    Selection,
    Total,
    Window,
)
from cglseq._sequencing.model.constraints.checked import MAX_PAIRS
from cglseq._sequencing.model.tables.build import build_table, refuse_faults
from cglseq._sequencing.model.tables.coil_table import CoilTable
from cglseq._sequencing.model.tables.day_rules import (
    Amount,
    Before,
    DayRules,
    DummyRule,
    Limit,
    ProfileRule,
    SelectionRule,
    where_text,
)
from cglseq._sequencing.model.tables.headings import resolve
from cglseq._sequencing.model.tables.picking import number_in_cell
from cglseq._sequencing.model.tables.rules import Rules
from cglseq._sequencing.model.tables.sources import RawTable


def build_day(
    raw: RawTable, rules: Rules, day: DayRules, decimal: str | None, at: At | None
) -> tuple[CoilTable, list[Constraint]]:
    """The checked table, with the copies of its dummy coils, and its constraints."""
    heading_of, _ = resolve(list(raw.columns), rules)
    for column in day.columns:
        refuse_faults(raw, heading_of[column])
    calendar = Calendar(raw, day, heading_of, at)
    raw = calendar.with_iso_dates(day)
    if day.clock and (duration := day.clock.measures.get("duration")) and duration.column:
        raw = with_plain_durations(raw, heading_of[duration.column], duration)
    book = Book(build_table(raw, rules, decimal), raw)
    dummies = dummy_rules(book, day.dummies)
    book = with_copies(book, dummies)
    dummies = {coil: dummies[row] for coil, row in enumerate(book.originals) if row in dummies}

    constraints: list[Constraint] = [clock_of(book, day.clock, calendar)] if day.clock else []
    for limit in day.limits:
        constraints += _limits(book, limit)
    for before in day.befores:
        constraints += _precedence(book, before)
    for profile in day.profiles:
        constraints += _profiles(book, profile)
    if day.selection or dummies:
        constraints.append(_selection(book, day.selection, dummies))
    return book.table, constraints


def _limits(book: Book, rule: Limit) -> Iterator[Constraint]:
    coils, about = book.pick(rule.where, rule.place), where_text(rule.where)
    if not coils and rule.kind != "total":
        return
    amounts = book.filled(rule.of or Amount(), book.coils if rule.kind == "window" else coils)
    unit = _unit(book, rule.of)
    if rule.kind == "total":
        counted = set(coils)
        amounts = [amount if coil in counted else 0.0 for coil, amount in enumerate(amounts)]
        name = f"total {rule.of.column if rule.of else 'coils'}{f' where {about}' if about else ''}"
        yield Total(amounts, rule.least, rule.most, name=rule.name or name, unit=unit)
        return
    weights = amounts if rule.of else None
    if rule.kind == "window":
        name = rule.name or f"window for {about}"
        yield Window(coils, rule.least, rule.most, weights, name=name, unit=unit)
        return
    for group in book.groups(rule.each, coils) if rule.each else [coils]:
        value = f"{rule.each} {book.cells(rule.each)[group[0]]}" if rule.each else ""
        name = f"run of {' and '.join(filter(None, (value, about)))}"
        if rule.name:
            name = f"{rule.name} ({value})" if value else rule.name
        yield RunLimit(group, rule.least, rule.most, weights, name=name, unit=unit)


def _unit(book: Book, amount: Amount | None) -> str:
    """The word after an amount in a sentence."""
    if amount is None or amount.column is None:
        return ""
    heading = book.raw.with_unit(book.heading(amount.column))
    own = bracketed(heading) or (amount.column if is_unit(amount.column) else "")
    return amount.unit or (own if amount.factor == 1 else "") or f"of {amount.column}"


def _precedence(book: Book, rule: Before) -> Iterator[Constraint]:
    first = set(book.pick(rule.first, f"{rule.place}, first"))
    then = set(book.pick(rule.then, f"{rule.place}, then"))
    if both := first & then:
        raise InputError(
            f"{rule.place}: the coil in {book.raw.place(min(both))} fits both first and then, so "
            "it would have to run before itself"
        )
    groups = book.groups(rule.same, book.coils) if rule.same else [list(book.coils)]
    sides = [[sorted(side.intersection(group)) for side in (first, then)] for group in groups]
    if (count := sum(len(early) * len(late) for early, late in sides)) > MAX_PAIRS:
        raise InputError(
            f"{rule.place}: {count:,} pairs of coils are more than the limit of {MAX_PAIRS:,}"
        )
    if count:
        name = f"{where_text(rule.first)} before {where_text(rule.then)}"
        name += f" in each {rule.same}" if rule.same else ""
        pairs = [pair for side in sides for pair in itertools.product(*side)]
        yield Precedence(pairs, name=rule.name or name)
    elif first and then:
        notice(f"{book.raw.source}: {rule.place}: no two such coils have the same {rule.same}")


def _profiles(book: Book, rule: ProfileRule) -> Iterator[Constraint]:
    """One for each campaign, which starts with new rolls."""
    table, heading = book.table, book.heading(rule.column)
    values = list(map(number_in_cell, book.cells(rule.column)))
    coils = set(book.pick(rule.where, rule.place))
    if blank := [coil for coil in sorted(coils) if values[coil] is None]:
        raise book.fault(blank[0], rule.column, "the value is missing")
    stepped = (step.unit for step in table.rules.steps if book.heading(step.column) == heading)
    unit = rule.unit or next(stepped, "") or bracketed(heading)
    name = rule.name or f"{rule.column} profile"
    groups = {name: coils}
    if len(table.campaigns) > 1:
        campaigns = zip(table.campaign_names, table.campaigns, strict=True)
        groups = {f"{name} of campaign {key}": coils.intersection(own) for key, own in campaigns}
    for title, group in groups.items():
        if group:
            own = [value if coil in group else None for coil, value in enumerate(values)]
            yield Profile(own, rule.tolerance, name=title, unit=unit)


def _selection(book: Book, rule: SelectionRule | None, dummies: dict[int, DummyRule]) -> Selection:
    skip: list[float | None] = [None] * book.table.size
    run: list[float | None] = [None] * book.table.size
    stock = set(book.table.stock)
    if rule and rule.skip_cost:
        prices = book.amounts(rule.skip_cost)
        for coil in set(book.pick(rule.where, "[selection]")) - stock:
            skip[coil] = prices[coil]
    if rule and rule.run_cost:
        run = book.amounts(rule.run_cost)
        for coil in stock if rule.run_cost.column else ():
            skip[coil] = None if run[coil] is None else 0.0
    for dummy in dict.fromkeys(dummies.values()):
        own = [coil for coil, its in dummies.items() if its is dummy]
        prices = book.amounts(dummy.cost, own)
        for coil in own:
            skip[coil], run[coil] = 0.0, prices[coil]
    for coil in book.table.must_run:
        skip[coil] = None
    return Selection(skip, [price or 0.0 for price in run])
