"""Reading and writing instances and schedules."""

import re

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.values import flag
from cglseq._files.files import MEGABYTE, FilePath, as_path, extension_of, write_atomically
from cglseq._files.named_table import read_table
from cglseq._files.text import read_text
from cglseq.casting._hong import files_of_set, read_hong
from cglseq.casting._instance import Instance
from cglseq.casting._result import Operation, Result, as_operation

_MAX_BYTES = 20 * MEGABYTE
# What keeps a spreadsheet from running a name as a formula.
_FORMULA_GUARD = re.compile(r"^'(?=\s*[-+=@]|[\t\r])")


def read(
    path: FilePath, *, due_dates: bool | None = None, choose_casters: bool = False
) -> Instance:
    """Reads a plant and its casts from JSON, or from a `*_pt.csv` of Hong et al.

    Args:
        path: The file.
        due_dates: For Hong et al.: whether to read `*_duedate.json`. By default it is ignored,
            with a notice.
        choose_casters: For Hong et al.: let the solver choose the caster and place of each cast.
            By default the casts go to the casters in turn.

    Returns:
        The instance.

    Raises:
        InputError: The file cannot be read or is no valid instance.

    Examples:
        >>> from cglseq import casting
        >>> casting.read("instances/casting/example.json").casters
        ('CC1', 'CC2')
    """
    file = as_path(path)
    family = files_of_set(file)
    flag("choose_casters", choose_casters)
    if due_dates is not None:
        flag("due_dates", due_dates)
    # A file in our own format may happen to be named like one of such a set.
    if family and (family[0] == file or family[0].exists()):
        return read_hong(family, _MAX_BYTES, due_dates=due_dates, choose_casters=choose_casters)
    if due_dates is not None or choose_casters:
        raise InputError(
            f"{path}: due_dates and choose_casters are for the files of Hong et al.; "
            "a JSON instance states its own due dates and casters"
        )
    if extension_of(file) == ".csv":
        raise InputError(
            f"{path}: a CSV instance must be named X_pt.csv, "
            "with X_cast.json and X_mc_env.json beside it"
        )
    return Instance.from_json(read_text(path, limit=_MAX_BYTES), source=str(path))


def write(content: Instance | Result, path: FilePath) -> None:
    """Writes an instance to `.json`, or a result to `.json` or `.csv`.

    Args:
        content: An `Instance` or a `Result`.
        path: The file, which is written whole or not at all.

    Raises:
        InputError: The extension is another, or the file cannot be written.

    Examples:
        >>> from cglseq import casting
        >>> plant = casting.read("instances/casting/example.json")
        >>> casting.write(plant, "plant.json")
        >>> casting.read("plant.json") == plant
        True
    """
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
    if extension_of(path) != ".csv":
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
