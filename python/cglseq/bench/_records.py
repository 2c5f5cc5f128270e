"""One record a run, and the CSV file that keeps them."""

import dataclasses
import math
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from cglseq._base.documents import check_version
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._files.cells import trimmed
from cglseq._files.csv_output import csv_text
from cglseq._files.delimited import text_grid
from cglseq._files.files import MEGABYTE, FilePath, as_path, read_bytes, write_atomically
from cglseq._files.text import decode

RUN_ID_LENGTH = 16
_VERSION = 1
_MAX_BYTES = 200 * MEGABYTE


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """One run. If it failed, `error` says why and its outcome is None.

    Examples:
        >>> (record,) = cglseq.bench.run({"day": cglseq.generate(12)}, methods=["exact"], seeds=1)
        >>> record.method, record.feasible, record.gap
        ('exact', True, 0.0)
    """

    instance: str
    coils: int
    method: str
    seed: int
    violations: int | None = None
    cost: float | None = None
    optimum: float | None = None
    """The proved cost of the best feasible sequence, if there is one and it was proved in time."""
    iterations: int | None = None
    runtime: float | None = None
    stop_reason: str = ""
    error: str = ""
    settings: str
    """The limits and parameters of the run, as `name=value` pairs."""
    run_id: str
    """Stands for all that determines the run, the matrix and its boundary coils included."""

    @property
    def feasible(self) -> bool:
        return self.violations == 0

    @property
    def gap(self) -> float | None:
        """How far a feasible run is above the optimum, as a share of the optimum."""
        if not self.feasible or self.cost is None or self.optimum is None:
            return None
        if self.optimum == 0:
            return 0.0 if self.cost == 0 else None
        return max(self.cost / self.optimum - 1, 0.0)


def _count(text: str) -> int:
    if int(text) < 0:
        raise ValueError
    return int(text)


def _amount(text: str) -> float:
    if not 0 <= float(text) < math.inf:
        raise ValueError
    return float(text)


_PARSERS: dict[object, Callable[[str], Any]] = {
    str: str,
    int: _count,
    int | None: lambda text: _count(text) if text else None,
    float | None: lambda text: _amount(text) if text else None,
}
_FIELDS = {field.name: _PARSERS[field.type] for field in dataclasses.fields(Record)}
# The last column has a fixed length, which tells a whole row from one that a crash cut short.
_COLUMNS = ["version", *list(_FIELDS)[:-4], "feasible", "gap", *list(_FIELDS)[-4:]]


def _row(record: Record) -> list[object]:
    values = [getattr(record, column) for column in _COLUMNS[1:]]
    return [_VERSION, *(int(value) if isinstance(value, bool) else value for value in values)]


def write_records(path: FilePath, records: Iterable[Record]) -> None:
    write_atomically(path, csv_text([_COLUMNS, *map(_row, records)]))


def append_record(path: FilePath, record: Record) -> None:
    try:
        with open(path, "ab") as file:
            file.write(csv_text([_row(record)]).encode(errors="backslashreplace"))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def read_records(path: FilePath) -> list[Record]:
    """The records in a file, which need not exist yet. A last row cut short is left out."""
    if not os.path.isfile(as_path(path)):
        return []
    content = read_bytes(path, limit=_MAX_BYTES, unpack=False)
    text = decode(content, str(path), None) if content else ""
    lines = text.split("\n")
    if lines[-1] and text.count('"') % 2:
        lines[-1] += '"'  # The row was cut short inside a quoted cell.
    with errors_in(path):
        found = text_grid(str(path), lines, ",").rows()
        rows = [(line, list(map(str, row))) for line, row in found if any(map(trimmed, row))]
    if rows and rows[0][1] != _COLUMNS:
        raise InputError(
            f"{path}: exists, and its first line is not the header that cglseq bench writes. "
            "If a spreadsheet saved it, restore the columns and commas; else choose another name"
        )
    if len(rows) > 1 and not text.endswith("\n") and not _is_whole(rows[-1][1]):
        rows.pop()
    return [_parse(row, f"{path}: line {line}") for line, row in rows[1:]]


def _is_whole(row: list[str]) -> bool:
    return len(row) == len(_COLUMNS) and len(row[-1].strip()) == RUN_ID_LENGTH


def _parse(row: list[str], place: str) -> Record:
    if not _is_whole(row):
        raise InputError(f"{place}: expected {len(_COLUMNS)} cells, the last of them a run_id")
    cells = {column: str(trimmed(cell)) for column, cell in zip(_COLUMNS, row, strict=True)}
    values = {}
    for column, parse in {"version": _count, **_FIELDS}.items():
        try:
            values[column] = parse(cells[column])
        except ValueError:
            raise InputError(f"{place}: {cells[column]!r:.40} is not a valid {column}") from None
    check_version(values.pop("version"), _VERSION, place)
    if not values["error"] and None in (values["cost"], values["violations"]):
        raise InputError(f"{place}: a run without an error needs its cost and violations")
    return Record(**values)
