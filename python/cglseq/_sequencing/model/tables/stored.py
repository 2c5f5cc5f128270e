"""A coil table as an instance's JSON holds it."""

from collections.abc import Mapping

from cglseq._base.errors import InputError
from cglseq._sequencing.model.tables.build import build_table
from cglseq._sequencing.model.tables.coil_table import CoilTable
from cglseq._sequencing.model.tables.frames import from_columns
from cglseq._sequencing.model.tables.rules_file import load_rules


def table_from_fields(fields: object) -> CoilTable:
    """The table that `CoilTable.to_fields` gave these fields."""
    if not isinstance(fields, Mapping) or not all(
        isinstance(fields.get(key), Mapping) for key in ("columns", "rules")
    ):
        raise InputError("table must be an object with columns and rules")
    return build_table(from_columns(fields["columns"], stored=True), load_rules(fields["rules"]))
