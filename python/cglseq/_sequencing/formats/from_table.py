"""Instances from a table of coils and the line's rules."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._files.files import FilePath
from cglseq._files.grid import parse_range
from cglseq._files.numbers import check_decimal
from cglseq._sequencing.formats.cost_function import CostFunction, function_costs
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
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    cell_range: str | None = None,
) -> Instance:
    """The instance for a table with one row a coil.

    `table` is a CSV file or a workbook, a pandas, Polars or Arrow table, a dict of columns or a
    list of dicts. `rules` is a TOML file, or a dict of the same shape.
    `cost(before, after)` may stand in for the rules or add to them: both
    arguments map a column's name to an array, shaped so that arithmetic gives every pair of coils,
    and the result is `inf` where a transition is forbidden.
    """
    check_decimal(decimal)
    if cost is not None and not callable(cost):
        raise InputError(f"cost must be a function of two arguments, not {cost!r:.60}")
    line = Rules() if rules is None else load_rules(rules)
    if cost is None and not line.transitions:
        if rules is None:
            raise InputError("a coil table needs rules or a cost function")
        source = "rules" if isinstance(rules, Mapping) else rules
        raise InputError(f"{source}: there is no [step.COLUMN] or [category.COLUMN] rule")
    with errors_in(IN_MEMORY):
        raw = from_memory(table)
        if raw is not None and cell_range is not None:
            raise InputError("cell_range is an option for a file")
    if raw is None:
        raw = from_file(table, line, sheet, encoding, parse_range(cell_range))  # type: ignore[arg-type]
    with errors_in(raw.source):
        coils = build_table(raw, line, decimal)
    costs = coils.cost_matrix()
    if cost is not None:
        costs += function_costs(coils, cost)
    with errors_in(raw.source):
        return assemble(costs, coils.names, None, None, coils)
