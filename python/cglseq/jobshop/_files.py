"""Reading and writing instances and schedules."""

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import whole_number
from cglseq._files.files import MEGABYTE, FilePath, as_path, write_atomically
from cglseq._files.named_table import read_table
from cglseq._files.text import read_text
from cglseq.jobshop._fjs import format_fjs, parse_fjs
from cglseq.jobshop._instance import Instance
from cglseq.jobshop._orders import read_orders
from cglseq.jobshop._result import Operation, Result, as_operation

_MAX_BYTES = 20 * MEGABYTE


def read(path: FilePath, *, first_machine: int | None = None) -> Instance:
    """Reads an instance from `.json`, a catalogue and orders from `.toml`, or else `.fjs` text.

    `first_machine` says whether such text numbers machines from 0 or from 1. By default the
    machines that it uses decide, and a warning is given where they cannot.
    """
    extension = as_path(path).suffix.lower()
    if first_machine is not None:
        first_machine = whole_number("first_machine", first_machine, 0, 1)
        if extension in (".json", ".toml"):
            raise InputError(f"{path}: first_machine applies to .fjs files only")
    if extension == ".toml":
        return read_orders(path)
    text = read_text(path, limit=_MAX_BYTES)
    if extension == ".json":
        return Instance.from_json(text, source=str(path))
    return parse_fjs(text, str(path), first_machine)


def write(content: Instance | Result, path: FilePath) -> None:
    """Writes an instance to `.json` or `.fjs`, or a result to `.json` or `.csv`."""
    if not isinstance(content, Instance | Result):
        raise InputError(f"expected a job shop Instance or Result, not {content!r:.80}")
    extension = as_path(path).suffix.lower()
    if extension == ".json":
        write_atomically(path, content.to_json() + "\n")
    elif extension == ".csv" and isinstance(content, Result):
        write_atomically(path, content.to_csv())
    elif extension == ".fjs" and isinstance(content, Instance):
        if content.priorities or content.job_names or content.machine_names:
            raise InputError(f"{path}: .fjs cannot hold priorities or names; write .json instead")
        write_atomically(path, format_fjs(content))
    else:
        other = ".csv" if isinstance(content, Result) else ".fjs"
        raise InputError(f"{path}: the name must end in .json or {other}")


def read_schedule(path: FilePath) -> Result | list[Operation]:
    """Reads what `write` wrote of a result."""
    if as_path(path).suffix.lower() != ".csv":
        return Result.from_json(read_text(path, limit=_MAX_BYTES), source=str(path))
    operations = []
    for record in read_table(path, Operation._fields, _MAX_BYTES):
        with errors_in(record.place):
            numbers = map(record.number, Operation._fields)
            operations.append(as_operation([int(n) if n.is_integer() else n for n in numbers]))
    return operations
