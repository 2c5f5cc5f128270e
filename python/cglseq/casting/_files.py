"""Reading and writing instances and schedules."""

import re

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._files.files import MEGABYTE, FilePath, as_path, write_atomically
from cglseq._files.named_table import read_table
from cglseq._files.text import read_text
from cglseq.casting._hong import files_of_set, read_hong
from cglseq.casting._instance import Instance
from cglseq.casting._result import Operation, Result, as_operation

_MAX_BYTES = 20 * MEGABYTE
# What keeps a spreadsheet from running a name as a formula.
_FORMULA_GUARD = re.compile(r"^'(?=\s*[-+=@]|[\t\r])")


def read(path: FilePath) -> Instance:
    """Reads a plant and its casts from JSON, or from a `*_pt.csv` of Hong et al."""
    file = as_path(path)
    family = files_of_set(file)
    # A file in our own format may happen to be named like one of such a set.
    if family and (family[0] == file or family[0].exists()):
        return read_hong(family, _MAX_BYTES)
    if file.suffix.lower() == ".csv":
        raise InputError(
            f"{path}: a CSV instance must be named X_pt.csv, "
            "with X_cast.json and X_mc_env.json beside it"
        )
    return Instance.from_json(read_text(path, limit=_MAX_BYTES), source=str(path))


def write(content: Instance | Result, path: FilePath) -> None:
    """Writes an instance to `.json`, or a result to `.json` or `.csv`."""
    if not isinstance(content, Instance | Result):
        raise InputError(f"expected a casting Instance or Result, not {content!r:.80}")
    extension = as_path(path).suffix.lower()
    if extension == ".json":
        write_atomically(path, content.to_json() + "\n")
    elif extension == ".csv" and isinstance(content, Result):
        write_atomically(path, content.to_csv())
    else:
        allowed = ".json or .csv" if isinstance(content, Result) else ".json"
        raise InputError(f"{path}: the name must end in {allowed}")


def read_schedule(path: FilePath) -> Result | list[Operation]:
    """Reads what `write` wrote of a result."""
    if as_path(path).suffix.lower() != ".csv":
        return Result.from_json(read_text(path, limit=_MAX_BYTES), source=str(path))
    operations = []
    for record in read_table(path, Operation._fields, _MAX_BYTES):
        with errors_in(place := record.place):
            names = {key: _FORMULA_GUARD.sub("", record.text(key)) for key in ("charge", "machine")}
            times = {key: record.number(key) for key in ("start", "end", "waiting")}
            step = record.optional_number("step")
        whole = int(step) if step is not None and step.is_integer() else step
        operations.append(as_operation(place, {**names, **times, "step": whole}))
    return operations
