"""A grid's rows as arrays of costs, before it is known which cells are labels."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._files.cells import Cell, fault_of, is_not_available, trimmed
from cglseq._files.grid import Grid, Row
from cglseq._files.numbers import DecimalMark, Number, parse_number
from cglseq._sequencing.model.matrix import Matrix

TEXT = -math.inf
"""Stands for a cell that is no cost. NaN stands for a blank."""
BROKEN = -1.5e308
"""Stands for an error value or an uncalculated formula, which is where a number should be."""
_FORBIDDEN = {"inf", "+inf", "infinity", "∞", "nan", "na", "n/a", "<na>"}
_ONLY_PLAIN = dict.fromkeys(map(ord, "0123456789.,eE+- ;inf"))
_MOST_REMEMBERED = 200_000
_MANY_DISTINCT = 5_000


class CostParser(dict[Cell, float]):
    """Each cell's cost, remembered because costs repeat. `1,250` is 1.25 until it is settled."""

    def __init__(self, mark: DecimalMark, *, is_typed: bool) -> None:
        super().__init__()
        self.is_typed = is_typed
        self.mark = mark
        self.marks_met: set[str] = set()
        self.not_available = False
        """Whether `#N/A` was met, which is read as forbidden."""
        self.doubtful: dict[str, tuple[str, Number]] = {}
        """For each mark, one cell that depends on what the mark means."""

    def __missing__(self, cell: Cell) -> float:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        cost = self[cell] = self._parse(cell)
        return cost

    def _parse(self, cell: Cell) -> float:
        if not isinstance(cell, str):
            return float(cell) if abs(cell) < 1e308 else TEXT
        text = str(trimmed(cell))
        if not text:
            return math.nan
        if text.casefold() in _FORBIDDEN:
            return math.inf
        if is_not_available(text):
            self.not_available = True
            return math.inf
        number = parse_number(text)
        if number is None:
            return BROKEN if fault_of(text) else TEXT
        if number.value == -1:  # A cost of minus one thousand does not exist.
            number = number._replace(if_grouped=None)
        self.mark.observe(number)
        if number.mark:
            self.marks_met.add(number.mark)
            if number.if_grouped is not None:
                self.doubtful.setdefault(number.mark, (text, number))
        return number.value

    def costs(self, cells: list[Cell]) -> Matrix:
        if len(self) > _MANY_DISTINCT and (costs := self._at_once(cells)) is not None:
            return costs
        costs = np.fromiter(map(self.__getitem__, cells), float, len(cells))
        if self.is_typed:  # True and 1 are the same key.
            costs[[n for n, cell in enumerate(cells) if isinstance(cell, bool)]] = TEXT
        return costs

    def _at_once(self, cells: list[Cell]) -> Matrix | None:
        """NumPy's parser, for a long row of plain numbers when they hardly repeat."""
        mark = self.mark.known or "."
        try:
            line = ";".join(cast(list[str], cells[1:]))
            if line.translate(_ONLY_PLAIN) or ("." if mark == "," else ",") in line:
                return None
            if self.mark.known is None and "." in line:
                return None
            words = line.replace(",", ".").split(";") if mark == "," else cells[1:]
            costs = np.array(
                ["0", *(word or "nan" for word in words)] if "" in words else ["0", *words], float
            )
        except (TypeError, ValueError):
            return None
        if len(costs) != len(cells) or np.isinf(costs).sum() != line.count("inf"):
            return None
        costs[0] = self[cells[0]]
        return costs


@dataclass(slots=True, eq=False)
class CostRow:
    number: int
    costs: Matrix
    first: int
    """The column of the first cell that is not blank."""
    extent: int
    """One past the last such column; 0 in a blank row."""
    lead: Cell
    """The first cell that is not blank."""
    filled: int
    """How many cells are not blank."""
    texts: int
    """How many of those are no costs."""

    @classmethod
    def blank(cls, number: int, cells: int = 0) -> "CostRow":
        return cls(number, np.full(cells, np.nan), 0, 0, "", 0, 0)

    @classmethod
    def parse(cls, row: Row, parser: CostParser) -> "CostRow":
        costs = parser.costs(row.cells)
        filled = np.flatnonzero(~np.isnan(costs))
        if not filled.size:
            return cls.blank(row.number, len(costs))
        first, extent = int(filled[0]), int(filled[-1]) + 1
        lead, texts = trimmed(row.cells[first]), int(np.count_nonzero(costs == TEXT))
        return cls(row.number, costs, first, extent, lead, filled.size, texts)

    def cost(self, column: int) -> float:
        return self.costs.item(column) if column < len(self.costs) else math.nan


def cells_of(grid: Grid, number: int) -> list[Cell]:
    """A row's cells, read again."""
    return list(map(trimmed, next(row for row in grid.rows() if row.number == number).cells))


def cost_fault(cell: Cell, cost: float) -> str:
    """Why a cell whose value is below zero, and not -1, is no cost."""
    if cost in (TEXT, BROKEN):
        return fault_of(cell) or f"{quoted(cell)} is not a number"
    return f"the cost {cell} is negative; -1 marks a forbidden transition"


def not_available_doubt(place: str, cell: Cell) -> str:
    return (
        f"{place} is the error value {trimmed(cell)}; it and any others are read as forbidden "
        "transitions, for which -1 is the mark"
    )


def settled_cost(cell: Cell, cost: float, mark: DecimalMark) -> float:
    """The cost of a cell once the whole file has had its say on the decimal mark."""
    text = trimmed(cell)
    if cost == -1 or not isinstance(text, str) or ("." not in text and "," not in text):
        return cost
    number = parse_number(text)
    return cost if number is None else mark.value(number, text)


def needs_settling(parser: CostParser) -> bool:
    """Whether some cell may have been given the wrong value, or has to be refused."""
    try:
        for mark in parser.marks_met:
            parser.mark.value(Number(0.0, mark), "")
        return any(parser.mark.value(n, text) != n.value for text, n in parser.doubtful.values())
    except InputError:
        return True
