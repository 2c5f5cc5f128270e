"""An order book's amounts and groups of coils, with messages that name the row."""

import difflib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, notice, quoted
from cglseq._sequencing.model.tables.coil_table import CoilTable, Value
from cglseq._sequencing.model.tables.day_rules import Amount, Condition, Where, where_text
from cglseq._sequencing.model.tables.picking import (
    NO,
    YES,
    is_wanted,
    near_misses,
    number_in_cell,
    picked,
)
from cglseq._sequencing.model.tables.rules import category_key
from cglseq._sequencing.model.tables.sources import RawTable

_MOST_NOTICES = 5


@dataclass(frozen=True)
class Book:
    table: CoilTable
    raw: RawTable
    originals: tuple[int, ...] = ()
    """The coil whose row each one has, which for a copy of a dummy is not its own."""

    @property
    def coils(self) -> range:
        return range(self.table.size)

    def heading(self, column: str) -> str:
        return self.table.heading_of[column]

    def cells(self, column: str) -> tuple[Value, ...]:
        return self.table.columns[self.heading(column)]

    def fault(self, coil: int, column: str, cause: str) -> InputError:
        return InputError(f"{self.raw.place(coil, self.heading(column))}: {cause}")

    def amounts(self, amount: Amount, needed: Iterable[int] = ()) -> list[float | None]:
        """One for each coil, never negative. Only those that are not `needed` may be blank."""
        if amount.column is None:
            return [amount.factor] * self.table.size
        values: list[float | None] = []
        for coil, cell in enumerate(self.cells(amount.column)):
            number = number_in_cell(cell)
            if cell is not None and (number is None or number < 0):
                cause = "is not a number" if number is None else "is negative"
                raise self.fault(coil, amount.column, f"{quoted(cell)} {cause}")
            values.append(None if number is None else number * amount.factor)
        for coil in needed:
            if values[coil] is None:
                raise self.fault(coil, amount.column, "the value is missing")
        return values

    def filled(self, amount: Amount, needed: Iterable[int]) -> list[float]:
        """Like `amounts`, with 0 for a blank."""
        return [value or 0.0 for value in self.amounts(amount, needed)]

    def pick(self, where: Where, place: str) -> list[int]:
        """The coils that `where` picks. It says so if a value or the whole finds none."""
        explained = [self._check(condition, place) for condition in where]
        coils = picked(self.table.columns, self.table.heading_of, self.table.rules, where)
        if not coils and not any(explained):
            notice(f"{self.raw.source}: {place}: no coil has {where_text(where)}")
        return coils

    def groups(self, column: str, coils: Iterable[int]) -> list[list[int]]:
        """The coils that agree in a column. Those with a blank are in no group."""
        cells, groups = self.cells(column), dict[str, list[int]]()
        for coil in coils:
            if cells[coil] is not None:
                groups.setdefault(category_key(cells[coil]), []).append(coil)
        return list(groups.values())

    def _check(self, condition: Condition, place: str) -> bool:
        """Refuses a value that cannot occur. True if one that merely does not was accounted for."""
        column, cells = condition.column, self.cells(condition.column)
        present = [cell for cell in dict.fromkeys(cells) if cell is not None]
        valid = self.table.rules.valid_values(column)
        meant = near_misses(condition, present, self.table.rules)
        for cell, name in list(meant.items())[:_MOST_NOTICES]:
            notice(
                f"{self.raw.source}: {self.raw.place(cells.index(cell), self.heading(column))}: "
                f"{quoted(cell)} is nearly {quoted(name)} of {place}, and is read as that; if it "
                f"is another value, list it in values under [category.{column}]"
            )
        absent = False
        for wanted in (*condition.values, *condition.excluded):
            if isinstance(wanted, bool):
                self._check_yes_or_no(column)
            if isinstance(wanted, bool) or wanted == "":
                continue
            if any(is_wanted(meant.get(cell, cell), wanted) for cell in present):
                continue
            absent = True
            if valid is None:
                hint = _nearest(wanted, present)
                notice(f"{self.raw.source}: {place}: no coil has {column} {quoted(wanted)}{hint}")
            elif not any(is_wanted(value, wanted) for value in valid):
                raise InputError(
                    f"{place}: {quoted(wanted)} is not among the values of {quoted(column)}"
                    f"{_nearest(wanted, valid)}"
                )
        return absent

    def _check_yes_or_no(self, column: str) -> None:
        for coil, cell in enumerate(self.cells(column)):
            if cell is not None and (word := category_key(cell)) not in YES and word not in NO:
                raise self.fault(coil, column, f"expected yes, no or a blank, not {quoted(cell)}")


def _nearest(wanted: str | float, values: Sequence[Value]) -> str:
    if not values:
        return "; the column is empty"
    numbers = [value for value in values if isinstance(value, int | float)]
    if numbers and (target := number_in_cell(wanted)) is not None:
        return f"; the nearest is {min(numbers, key=lambda number: abs(number - target))}"
    by_key = {category_key(value): value for value in values}
    near = difflib.get_close_matches(category_key(wanted)[:100], by_key, n=1, cutoff=0.5)
    return f"; the nearest is {quoted(by_key[near[0]])}" if near else f", only {listing(values, 8)}"
