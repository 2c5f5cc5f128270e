"""Instances from a table of coils and the line's rules."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._files.files import FilePath
from cglseq._files.grid import parse_range
from cglseq._files.numbers import check_decimal
from cglseq._sequencing.formats.cost_function import CostFunction, function_costs
from cglseq._sequencing.formats.day.calendar import At
from cglseq._sequencing.formats.day.constraints import build_day
from cglseq._sequencing.model.constraints import Constraint
from cglseq._sequencing.model.instance import Instance, assemble
from cglseq._sequencing.model.tables.build import build_table
from cglseq._sequencing.model.tables.frames import from_memory
from cglseq._sequencing.model.tables.rules import Rules
from cglseq._sequencing.model.tables.rules_file import load_rules
from cglseq._sequencing.model.tables.sources import IN_MEMORY, from_file

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["from_table"]


def from_table(
    table: "FilePath | DataFrame | Mapping[str, Any]",
    rules: FilePath | Mapping[str, Any] | None = None,
    *,
    cost: CostFunction | None = None,
    at: At | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    cell_range: str | None = None,
) -> Instance:
    """The instance for a table with one row a coil.

    Args:
        table: A CSV file or a workbook, a pandas, Polars or Arrow table, a dict of columns or a
            list of dicts.
        rules: A TOML file, or a dict of the same shape.
        cost: Stands in for the rules or adds to them. Both its arguments, `before` and `after`,
            map a column's name to an array, shaped so that arithmetic gives every pair of coils.
            It returns `inf` where a transition is forbidden.
        at: When the first coil starts, in place of the start under `[clock]` in the rules: a
            `datetime`, a date and time as text, a time of day, or "now".
        sheet: The worksheet, where several fit.
        decimal: "." or ",", where a number like 1,250 is unclear.
        encoding: Of a text file, where the guess is wrong.
        cell_range: The part of a file that holds the table, such as "B3:K80".

    Returns:
        The instance, with the table as its `columns` and the rules of a day as its `constraints`.

    Raises:
        InputError: The table or the rules are not valid, or do not fit each other.

    Examples:
        >>> import cglseq
        >>> table = {"coil": ["A", "B"], "width": [1200, 1250], "minutes": [20, 25]}
        >>> rules = {"step": {"width": {"cost_up": 2}}, "clock": {"duration": "minutes"}}
        >>> day = cglseq.from_table(table, rules, at="2026-03-02 06:00")
        >>> day.costs[0].tolist(), day.clock.time_text(45)
        ([inf, 100.0], '2026-03-02 06:45')
    """
    check_decimal(decimal)
    if cost is not None and not callable(cost):
        raise InputError(f"cost must be a function of two arguments, not {cost!r:.60}")
    line = Rules() if rules is None else load_rules(rules)
    if cost is None and not line.transitions and line.day is None:
        if rules is None:
            raise InputError("a coil table needs rules or a cost function")
        source = "rules" if isinstance(rules, Mapping) else rules
        raise InputError(f"{source}: there is no [step.COLUMN] or [category.COLUMN] rule")
    if at is not None and not (line.day and line.day.clock):
        raise InputError("--at (at= in Python) needs the rules to have a [clock]")
    with errors_in(IN_MEMORY):
        raw = from_memory(table)
        if raw is not None and cell_range is not None:
            raise InputError("cell_range is an option for a file")
    if raw is None:
        raw = from_file(table, line, sheet, encoding, parse_range(cell_range))  # type: ignore[arg-type]
    constraints: list[Constraint] = []
    with errors_in(raw.source):
        if line.day is None:
            coils = build_table(raw, line, decimal)
        else:
            coils, constraints = build_day(raw, line, line.day, decimal, at)
    costs = coils.cost_matrix()
    if cost is not None:
        costs += function_costs(coils, cost)
    with errors_in(raw.source):
        return assemble(costs, coils.names, None, None, coils, constraints)
