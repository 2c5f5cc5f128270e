"""Reading and writing instances and schedules."""

import re
from collections.abc import Callable

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, notice
from cglseq._base.options import one_of, whole_number
from cglseq._files.files import FilePath, as_path, extension_of, write_atomically
from cglseq._files.text import read_text
from cglseq.jobshop._classic import blocks_of, choose, layout_of, parse_classic
from cglseq.jobshop._fjs import format_fjs, parse_fjs
from cglseq.jobshop._instance import Instance, rules_in
from cglseq.jobshop._orders import read_orders
from cglseq.jobshop._previous import MAX_BYTES
from cglseq.jobshop._result import Result
from cglseq.jobshop._table import Tables

FORMATS = ("fjs", "orlib", "taillard", "table", "json", "toml")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_TEXT_OPTIONS = ("first_machine", "instance", "encoding")
_OPTIONS = {"table": ("sheet", "decimal", "encoding"), "json": (), "toml": ()}
_STARTS_WITH_COUNTS = re.compile(r"\s*+(#.*+\s*+)*+\d+[ \t]+\d+\s")
_TABLE_HEADER = re.compile(
    r"^(?!#)(?=.*\b(job|order)\b)(?=.*\b(step|operation|op)\b).*\bmachine\b", re.I | re.M
)
# A table's header lies within this many characters of the start of its file.
_HEADER_REACH = 2_000


def read(
    path: FilePath,
    *,
    first_machine: int | None = None,
    format: str | None = None,
    instance: str | int | None = None,
    sheet: str | None = None,
    setups: FilePath | None = None,
    calendars: FilePath | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Reads a shop from a planner's table, JSON, a TOML order book, or a benchmark's text.

    Args:
        path: The file. A workbook may also have the sheets `setups`, `calendars` and `downtime`.
        first_machine: Whether a benchmark's text numbers machines from 0 or from 1. By default the
            machines that it uses decide, and a warning is given where they cannot.
        format: "table", "json", "toml", "fjs", "orlib" or "taillard". By default the name and
            the content decide.
        instance: In a file of several, the name of one, or its place from 1 if they have no names.
        sheet: The worksheet with the operations.
        setups: A table of setup times, which replaces any in `path`.
        calendars: A table of shifts, which replaces any in `path`.
        decimal: The decimal mark of tables, where they leave it in doubt.
        encoding: That of a text file, where it is not found out.

    Returns:
        The shop.

    Raises:
        InputError: A file cannot be read or is wrong, or an option does not apply to it.

    Examples:
        >>> read("instances/jobshop/operations.csv")
        Instance(8 jobs, 24 operations, 7 machines)
    """
    if first_machine is not None:
        first_machine = whole_number("first_machine", first_machine, 0, 1)
    kind = _kind_of(path, encoding) if format is None else one_of("format", format, FORMATS)
    options = {"first_machine": first_machine, "instance": instance, "sheet": sheet}
    if setups is None and calendars is None:
        options |= {"decimal": decimal, "encoding": encoding}
    for name, value in options.items():
        if value is not None and name not in _OPTIONS.get(kind, _TEXT_OPTIONS):
            files = "tables" if name in _OPTIONS["table"] else ".fjs and classic files"
            raise InputError(f"{path}: {name} applies to {files} only")
    tables, rules = Tables(decimal, encoding), {}
    if kind == "table":
        shop, rules = tables.instance(path, sheet), tables.rules(path, sheet)
    elif kind == "toml":
        shop = read_orders(path)
    elif kind == "json":
        shop = Instance.from_json(read_text(path, limit=MAX_BYTES), source=str(path))
    else:
        text = read_text(path, limit=MAX_BYTES, encoding=encoding)
        shop = _parse_text(text, str(path), format, first_machine, instance)
    if rules:
        with errors_in(path):
            shop = shop.replace(**rules)
    for rule, source, reader in (
        ("setups", setups, tables.setups),
        ("calendars", calendars, tables.calendars),
    ):
        if source is not None:
            content = reader(source)
            with errors_in(source):
                shop = shop.replace(**{rule: content})
    return shop


def _kind_of(path: FilePath, encoding: str | None) -> str:
    extension = extension_of(path)
    if extension in (".json", ".toml"):
        return extension[1:]
    if extension in _WORKBOOKS:
        return "table"
    if extension != ".fjs":
        text = read_text(path, limit=MAX_BYTES, encoding=encoding)
        is_table = extension in (".csv", ".tsv") or _TABLE_HEADER.search(text[:_HEADER_REACH])
        if is_table and not _STARTS_WITH_COUNTS.match(text):
            return "table"
    return "text"


def _parse_text(
    text: str, source: str, layout: str | None, first: int | None, instance: str | int | None
) -> Instance:
    blocks = [] if layout == "fjs" else blocks_of(text)
    classic = layout or (layout_of(blocks[0]) if blocks else None)
    if classic in (None, "fjs"):
        if instance is not None:
            raise InputError(f"{source}: instance applies to classic files only")
        return parse_fjs(text, source, first)

    def as_classic() -> Instance:
        with errors_in(source):
            return parse_classic(choose(blocks, instance), str(classic), first)

    if layout is None and instance is None:
        is_named_fjs = extension_of(source) == ".fjs"
        if _succeeds(lambda: parse_fjs(text, source, first, quiet=True)):
            if not is_named_fjs and _succeeds(as_classic):
                notice(f"{source}: is read as .fjs, but format={classic!r} (--format) fits it too")
            return parse_fjs(text, source, first)
        if is_named_fjs:
            if not _succeeds(as_classic):
                return parse_fjs(text, source, first)
            notice(f"{source}: is not valid as .fjs, and is read as format={classic!r}")
    return as_classic()


def _succeeds(parse: Callable[[], Instance]) -> bool:
    try:
        parse()
    except InputError:
        return False
    return True


def write(content: Instance | Result, path: FilePath) -> None:
    """Writes an instance to `.json` or `.fjs`, or a result to `.json` or `.csv`.

    Args:
        content: An `Instance` or a `Result`.
        path: The file, which is written whole or not at all.

    Raises:
        InputError: The format cannot hold all of `content`, or the file cannot be written.

    Examples:
        >>> from cglseq import jobshop
        >>> shop = jobshop.Instance([[{0: 3, 1: 5}, {1: 2}], [{0: 4}]])
        >>> jobshop.write(shop, "shop.json")
        >>> jobshop.read("shop.json") == shop
        True
    """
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
        if lost := rules_in(content):
            raise InputError(f"{path}: .fjs cannot hold {', '.join(lost)}; write .json instead")
        write_atomically(path, format_fjs(content))
    else:
        other = ".csv" if isinstance(content, Result) else ".fjs"
        raise InputError(f"{path}: the name must end in .json or {other}")
