"""A plan that is being worked, as `solve` and `check` take it."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._files.files import MEGABYTE, FilePath, extension_of
from cglseq._files.named_table import read_table
from cglseq._files.text import read_text
from cglseq.jobshop._result import Operation, Result, as_operation, as_operations
from cglseq.jobshop._values import plain, sequence_of

MAX_BYTES = 20 * MEGABYTE
OPERATIONS_SHEET = "Operations"

Previous = Result | Iterable[Operation | Mapping[str, Any]] | FilePath


class Plan(NamedTuple):
    """Operations, with the names that their job and machine indices stood for, if any."""

    operations: tuple[Operation, ...]
    job_names: dict[int, str]
    machine_names: dict[int, str]


def as_plan(previous: object) -> Plan:
    if isinstance(previous, str | os.PathLike):
        previous = read_plan(previous)
    if isinstance(previous, Plan):
        plan = previous
    elif isinstance(previous, Result):
        names = (previous.job_names, previous.machine_names)
        plan = Plan(previous.operations, *(dict(enumerate(own or ())) for own in names))
    elif isinstance(previous, Iterable):
        with errors_in("previous"):
            plan = Plan(as_operations(sequence_of("it", previous)), {}, {})
    else:
        raise InputError(f"previous must be a job shop Result, not {previous!r:.80}")
    seen = set()
    for entry in plan.operations:
        name = f"job {entry.job}, operation {entry.operation}"
        if entry[:2] in seen:
            raise InputError(f"previous: {name} is scheduled more than once")
        if entry.start < 0:
            raise InputError(f"previous: {name} starts at {entry.start}, before time 0")
        seen.add(entry[:2])
    return plan


def read_plan(path: FilePath) -> Result | Plan:
    """Reads what `write` wrote of a result, or the workbook of `write_report`."""
    if extension_of(path) not in (".csv", ".xlsx"):
        return Result.from_json(read_text(path, limit=MAX_BYTES), source=str(path))
    names: dict[str, dict[int, str]] = {"job_name": {}, "machine_name": {}}
    operations = []
    for record in read_table(
        path, Operation._fields, MAX_BYTES, optional=tuple(names), usual_sheet=OPERATIONS_SHEET
    ):
        with errors_in(record.place):
            entry = as_operation([plain(record.number(column)) for column in Operation._fields])
            texts = [record.text(column) for column in names]
        operations.append(entry)
        for (column, known), index, name in zip(names.items(), entry[:3:2], texts, strict=True):
            if name and known.setdefault(index, name) != name:
                was = f"number {index} is {known[index]!r} in an earlier row"
                raise InputError(f"{record.place}: {column} is {name!r}, but {was}")
    return Plan(tuple(operations), *names.values())
