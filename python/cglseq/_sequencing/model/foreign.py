"""Recognising the objects of other libraries, without importing any of them."""

import sys
from typing import Any

import numpy as np

from cglseq._base.errors import InputError


def is_a(value: object, module: str, *classes: str) -> bool:
    """A library that nobody has imported cannot have made the value."""
    library = sys.modules.get(module)
    return library is not None and any(
        isinstance(value, getattr(library, name, ())) for name in classes
    )


def is_missing(value: object) -> bool:
    """None, or another library's word for it. NaN is a number."""
    return value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType")


def arrow_columns(table: Any) -> dict[str, Any] | None:
    """The columns of a Polars or Arrow table by their names; None for anything else."""
    if is_a(table, "polars", "LazyFrame"):
        table = table.collect()
    if is_a(table, "polars", "DataFrame"):
        return {column.name: column for column in table.get_columns()}
    if not is_a(table, "pyarrow", "Table", "RecordBatch"):
        return None
    if len(set(names := table.schema.names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise InputError(f"more than one column is named {repeated!r}")
    return dict(zip(names, table.columns, strict=True))
