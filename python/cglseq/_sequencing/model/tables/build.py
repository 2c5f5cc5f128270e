"""From a table's raw cells to checked columns: ids, numbers, categories and roles."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, notice, quoted
from cglseq._files.cells import Cell, as_typed, cell_text, fault_of
from cglseq._files.numbers import DecimalMark, Number, parse_number
from cglseq._sequencing.model.tables.categories import checked_categories, hint_at, notice_variants
from cglseq._sequencing.model.tables.coil_table import CoilTable, Value
from cglseq._sequencing.model.tables.headings import resolve
from cglseq._sequencing.model.tables.picking import NO, YES, picked
from cglseq._sequencing.model.tables.rules import Rule, Rules, category_key
from cglseq._sequencing.model.tables.sections import MAX_NUMBER
from cglseq._sequencing.model.tables.sources import IN_MEMORY, RawTable

_MISSING = {"", "nan", "n/a", "null", "<na>"}
# No leading zero, sign or exponent, and few digits: anything else may be a code, and stays text.
_SURELY_A_NUMBER = re.compile(r"-?(?!0\d)[\d.,]{1,15}")


def build_table(raw: RawTable, rules: Rules, decimal: str | None = None) -> CoilTable:
    heading_of, roles = resolve(list(raw.columns), rules)
    if not raw.stored:
        raw = _as_meant(raw, rules, heading_of, roles)
    on_numbers: tuple[Rule, ...] = (*rules.steps, *rules.bands, *rules.overlaps)
    numeric = list(dict.fromkeys(heading_of[name] for rule in on_numbers for name in rule.columns))
    textual = [heading_of[rule.column] for rule in rules.categories]
    if "id" in roles:
        _check_ids(raw, roles["id"])
    elif "id" not in rules.roles and raw.source != IN_MEMORY:
        notice(
            f"{raw.source}: no column is named coil or id, so the coils are numbered from 0; "
            'name theirs in the rules, as id = "..." under [columns]'
        )
    for heading in (*numeric, *textual) if raw.stored else numeric:
        refuse_missing(raw, heading)
    # Those that only the rules of a day count with may have blanks.
    counted = dict.fromkeys(
        map(heading_of.__getitem__, rules.day.number_columns if rules.day else ())
    )
    numeric += (name for name in counted if name not in (*numeric, *textual, *roles.values()))
    others = [name for name in raw.columns if name not in (*numeric, *textual, *roles.values())]
    mark = DecimalMark(decimal, raw.separator)
    parsed = {heading: _parse_column(raw, heading, mark) for heading in numeric}
    # With no steps, a cost function may use any column, so every one of numbers has a say.
    spare = {name: _parse_spare(raw.columns[name], None if numeric else mark) for name in others}

    columns: dict[str, tuple[Value, ...]] = {}
    for heading, cells in raw.columns.items():
        if heading in numeric:
            columns[heading] = _numbers(raw, heading, parsed[heading], mark)
        elif heading in others:
            columns[heading] = _spare_values(raw, heading, spare[heading], mark)
        else:
            columns[heading] = tuple(cell_text(cell) or None for cell in cells)
    stock, must_run = (_marked(raw, roles.get(role)) for role in ("stock", "must_run"))
    _refuse_empty_ranges(raw, columns, heading_of, rules)
    for dummy in rules.day.dummies if rules.day else ():
        if dummy.where:
            stock = tuple(sorted({*stock, *picked(columns, heading_of, rules, dummy.where)}))
    if both := set(stock) & set(must_run):
        raise InputError(f"{raw.place(min(both))}: a coil cannot be both stock and must-run")
    if len(stock) == len(raw.row_numbers):
        raise InputError("every coil is stock, so there is nothing to sequence")
    campaigns = _campaigns(raw, roles["campaign"], set(stock), rules) if "campaign" in roles else {}
    coils = tuple(map(tuple, campaigns.values()))
    return CoilTable(columns, rules, heading_of, roles, coils, tuple(campaigns), stock, must_run)


def _as_meant(
    raw: RawTable, rules: Rules, heading_of: dict[str, str], roles: dict[str, str]
) -> RawTable:
    """The table without the noise of 32-bit floats, and with the rules' spelling of categories."""
    columns = {
        heading: [as_typed(cell) if isinstance(cell, float) else cell for cell in cells]
        for heading, cells in raw.columns.items()
    }
    raw = dataclasses.replace(raw, columns=columns)
    for role in ("stock", "must_run"):
        if role in roles:
            refuse_faults(raw, roles[role])
    for rule in rules.categories:
        refuse_missing(raw, heading := heading_of[rule.column])
        columns[heading] = checked_categories(raw, heading, rule)
    if "campaign" in roles and roles["campaign"] not in (
        heading_of[r.column] for r in rules.categories
    ):
        notice_variants(raw, roles["campaign"])
    return raw


def refuse_faults(
    raw: RawTable, heading: str, skip: Callable[[int], bool] = lambda _: False
) -> None:
    """Refuses error values and uncalculated formulas in a column. Blanks may stay."""
    for index, cell in enumerate(() if raw.stored else raw.columns[heading]):
        if (fault := fault_of(cell)) and not skip(index):
            raise InputError(f"{raw.place(index, heading)}: {fault}")


def refuse_missing(
    raw: RawTable, heading: str, skip: Callable[[int], bool] = lambda _: False
) -> None:
    refuse_faults(raw, heading, skip)
    missing = {""} if raw.stored else _MISSING
    for index, cell in enumerate(raw.columns[heading]):
        if isinstance(cell, str) and cell.casefold() in missing and not skip(index):
            shown = f" ({quoted(cell)})" if cell else ""
            raise InputError(f"{raw.place(index, heading)}: the value is missing{shown}")


def _refuse_empty_ranges(
    raw: RawTable, columns: dict[str, tuple[Any, ...]], heading_of: dict[str, str], rules: Rules
) -> None:
    for rule in rules.overlaps:
        low, high = (heading_of[column] for column in rule.columns)
        for index, (least, most) in enumerate(zip(columns[low], columns[high], strict=True)):
            if least > most:
                raise InputError(
                    f"{raw.place(index, low)}: {least} is above the {most} in {quoted(high)}"
                )


def _check_ids(raw: RawTable, heading: str) -> None:
    refuse_missing(raw, heading)
    first: dict[str, int] = {}
    for index, name in enumerate(map(cell_text, raw.columns[heading])):
        if first.setdefault(name, index) != index:
            raise InputError(
                f"{raw.place(index, heading)}: the coil {quoted(name)} is already in "
                f"{raw.place(first[name])}"
            )


def _parse_column(raw: RawTable, heading: str, mark: DecimalMark) -> dict[str, Number]:
    """The number in each distinct text of a column that must hold numbers."""
    parsed: dict[str, Number] = {}
    for index, cell in enumerate(raw.columns[heading]):
        if isinstance(cell, str) and (cell in parsed or not cell):
            continue
        number = parse_number(cell) if isinstance(cell, str) else Number(cell)
        if number is None or isinstance(cell, bool):
            raise InputError(f"{raw.place(index, heading)}: {quoted(cell)} is not a number")
        if abs(number.value) > MAX_NUMBER:
            raise InputError(f"{raw.place(index, heading)}: {quoted(cell)} is too large")
        if isinstance(cell, str):
            mark.observe(parsed.setdefault(cell, number))
    return parsed


def _numbers(
    raw: RawTable, heading: str, parsed: dict[str, Number], mark: DecimalMark
) -> tuple[Value, ...]:
    values: list[Value] = []
    for index, cell in enumerate(raw.columns[heading]):
        try:
            is_text = isinstance(cell, str) and cell != ""
            value = as_typed(mark.value(parsed[str(cell)], str(cell))) if is_text else cell
        except InputError as error:
            raise InputError(f"{raw.place(index, heading)}: {error}") from None
        whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        values.append(int(value) if whole else None if value == "" else value)
    return tuple(values)


def _parse_spare(cells: Sequence[Cell], mark: DecimalMark | None) -> dict[str, Number] | None:
    """Like `_parse_column`, for a column that no rule uses. None if it is not all numbers."""
    parsed = {}
    for cell in cells:
        if isinstance(cell, str) and cell and cell not in parsed:
            number = parse_number(cell) if _SURELY_A_NUMBER.fullmatch(cell) else None
            if number is None:
                return None
            parsed[cell] = number
    if len({number.value for number in parsed.values()}) < len(parsed):
        return None  # 1.1 and 1.10 are item numbers.
    if mark is not None:
        for number in parsed.values():
            mark.observe(number)
    return parsed


def _spare_values(
    raw: RawTable, heading: str, parsed: dict[str, Number] | None, mark: DecimalMark
) -> tuple[Value, ...]:
    if parsed is not None and not raw.typed:
        try:
            return _numbers(raw, heading, parsed, mark)
        except InputError:
            pass  # What cannot be settled stays as it was written.
    # A date stays as its text, which JSON can hold.
    return tuple(
        (str(cell) or None) if isinstance(cell, str) else cell for cell in raw.columns[heading]
    )


def _marked(raw: RawTable, heading: str | None) -> tuple[int, ...]:
    words = [category_key(cell) for cell in raw.columns[heading]] if heading else []
    for index, word in enumerate(words):
        if word not in YES and word not in NO:
            raise InputError(
                f"{raw.place(index, heading)}: expected yes, no or a blank, not {quoted(word)}; "
                "[columns] in the rules can name another column, or false for none"
            )
    return tuple(index for index, word in enumerate(words) if word in YES)


def _campaigns(raw: RawTable, heading: str, stock: set[int], rules: Rules) -> dict[str, list[int]]:
    """Each campaign's coils by its name, in running order."""
    refuse_missing(raw, heading, stock.__contains__)
    cells = raw.columns[heading]
    coils: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        if index not in stock:
            coils.setdefault(category_key(cell), []).append(index)
    order = list(coils)
    if rules.campaign_order is not None:
        if lone := [
            members[0] for key, members in coils.items() if key not in rules.campaign_order
        ]:
            name = cell_text(cells[lone[0]])
            raise InputError(
                f"{raw.place(lone[0], heading)}: {quoted(name)} is not in campaign_order"
                f"{hint_at(name, rules.campaign_order)}"
            )
        order.sort(key=rules.campaign_order.index)
    elif (rows := [index for members in coils.values() for index in members]) != sorted(rows):
        order.sort(key=_natural)
        notice(
            f"{raw.source}: the campaigns' rows are mixed, so they run in the order of their "
            f"names ({listing(cell_text(cells[coils[key][0]]) for key in order)}); "
            "campaign_order in the rules sets another"
        )
    return {cell_text(cells[coils[key][0]]): coils[key] for key in order}


def _natural(name: str) -> str:
    """Sorts week 9 before week 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)
