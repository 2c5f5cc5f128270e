"""What a user can say about a matrix file that the file leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._base.options import one_of
from cglseq._base.values import flag
from cglseq._files.numbers import check_decimal

LABELS = ("none", "header", "column", "both")
ROWS = ("from", "to")


@dataclass(frozen=True)
class MatrixOptions:
    decimal: str | None = None
    labels: str | None = None
    rows: str | None = None
    columns: tuple[str, ...] | None = None
    symmetric: bool = False

    def __post_init__(self) -> None:
        check_decimal(self.decimal)
        flag("symmetric", self.symmetric)
        for name, value, choices in (("labels", self.labels, LABELS), ("rows", self.rows, ROWS)):
            if value is not None:
                one_of(name, value, choices)
                if self.columns:
                    raise InputError(f"{name} is an option for a matrix, and columns for a list")


def three_columns(columns: object) -> tuple[str, ...] | None:
    """From a list, or from a text with commas."""
    if columns is None:
        return None
    names = columns.split(",") if isinstance(columns, str) else columns
    if not (
        isinstance(names, Sequence)
        and all(isinstance(name, str) and name.strip() for name in names)
        and len(names) == len(set(names)) == 3
    ):
        raise InputError(f"columns must name three: from, to and cost; not {quoted(columns)}")
    return tuple(name.strip() for name in names)
