"""An order of coils from a file: a result's JSON, a report's table, or a plain list."""

import functools
import itertools
import json
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from cglseq._base.documents import check_version
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, notice
from cglseq._files.cells import cell_text, trimmed
from cglseq._files.csv_version import VERSION_COLUMN, check_version_cell
from cglseq._files.delimited import SEPARATORS, split_lines, text_grid
from cglseq._files.files import MEGABYTE, FilePath, read_bytes
from cglseq._files.grid import Grid, NothingHere
from cglseq._files.spelling import column_key, matches
from cglseq._files.text import decode
from cglseq._files.workbook import is_workbook, read_workbook
from cglseq._sequencing.formats.tour import parse_tour
from cglseq._sequencing.formats.tsplib_syntax import is_tsplib
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import MAX_COILS
from cglseq._sequencing.model.result import FORMAT
from cglseq._sequencing.model.tables.coil_table import original_name
from cglseq._sequencing.model.tables.headings import LEFT_OUT, USUAL_NAMES
from cglseq._sequencing.model.tables.picking import NO

MAX_SEQUENCE_BYTES = 50 * MEGABYTE
_MOST_TITLE_ROWS = 50
_NEWEST_REPORT = 2
_LEFT_OUT = re.compile(f"(new)*{column_key(LEFT_OUT)}")


class Listed(NamedTuple):
    coils: list[Any]
    """A text is a coil as a user types it, and an int is an index."""
    claims: dict[str, Any]
    """The other fields of a result."""


def read_sequence(path: FilePath, instance: Instance) -> Listed:
    source, content = str(path), read_bytes(path, limit=MAX_SEQUENCE_BYTES)
    table = instance._table
    own = [table.role_headings["id"]] if table and "id" in table.role_headings else []
    headings = [*own, *USUAL_NAMES["id"]]
    column = functools.partial(_column, headings=headings, instance=instance)
    if is_workbook(content):
        return Listed(read_workbook(content, source, None, column, usual_sheet="Sequence"), {})
    text = decode(content, source)
    with errors_in(source):
        if text.lstrip().startswith(("{", "[")):
            return _from_json(text, instance)
        if is_tsplib(text):
            tour, closed = parse_tour(text, instance)
            return Listed(tour, {"closed": closed})
        lines, declared = split_lines(text)
        for separator in [declared] if declared else SEPARATORS:
            try:
                return Listed(column(text_grid(source, lines, separator)), {})
            except NothingHere:
                continue
        return Listed(split_coils(text, instance), {})


def split_coils(text: str, instance: Instance) -> list[str]:
    """Coils between commas, semicolons, spaces or line ends. A name may hold spaces."""
    coils: list[str] = []
    known = instance._index_of
    for line in filter(None, map(str.strip, text.split("\n"))):
        for part in [line] if line in known else re.split("[,;\t]", line):
            coils += [part.strip()] if part.strip() in known else part.split()
        if len(coils) > MAX_COILS:
            raise InputError(f"more coils than the limit of {MAX_COILS:,}")
    return _with_uses(coils, instance)


def _with_uses(coils: list[Any], instance: Instance) -> list[Any]:
    """A reusable dummy coil that is listed again is its next use."""
    named, seen, uses = set(map(str, coils)), set[str](), list(coils)
    spare: dict[str, list[str]] = {}
    for name in (instance.names[coil] for coil in instance.stock) if instance.names else ():
        if instance.constraints and name not in named:
            spare.setdefault(original_name(name), []).append(name)
    for position, name in enumerate(coils):
        if isinstance(name, str) and spare.get(name):
            uses[position] = spare[name].pop(0) if name in seen else name
            seen.add(name)
    return uses


def _column(grid: Grid, headings: Iterable[str], instance: Instance) -> list[str]:
    rows = grid.rows()
    try:
        for _, header in itertools.islice(rows, _MOST_TITLE_ROWS):
            names = [cell_text(trimmed(cell)) for cell in header[:MAX_COILS]]
            if found := next(filter(None, (matches(names, name) for name in headings)), None):
                break
        else:
            raise InputError("no header")
    except InputError:  # A quote that is broken under this separator may be whole under another.
        raise NothingHere("there is no column of coils") from None
    column = names.index(found[0])
    # The report's own column is the last: the order book may have one of the same name.
    marks = [n for n, name in enumerate(names) if _LEFT_OUT.fullmatch(column_key(name))][-1:]
    coils: list[str] = []
    left_out: list[str] = []
    for row in rows:
        texts = [cell_text(trimmed(cell)) for cell in row.cells[: len(names)]]
        texts += [""] * (len(names) - len(texts))
        if not coils:
            _check_version(names, texts, instance)
        if not texts[column]:
            continue
        if instance.constraints and any(texts[mark].casefold() not in NO for mark in marks):
            left_out.append(texts[column])
            continue
        if left_out:
            notice(
                f"{grid.source}: {listing(left_out)} stands among the coils that run, but is left "
                f"out, since its cell under {names[marks[0]]!r} is filled"
            )
            left_out.clear()
        coils.append(texts[column])
    return _with_uses(coils, instance)


def _check_version(names: list[str], texts: list[str], instance: Instance) -> None:
    check_version_cell(names, texts, "the report", _NEWEST_REPORT)
    version = dict(zip(names, texts, strict=True)).get(VERSION_COLUMN)
    if version == str(_NEWEST_REPORT) and not instance.constraints:
        raise InputError(
            f"the report: format version {version} needs a newer cglseq or, if it is the plan of a "
            "day, that day's rules; these coils have no constraints"
        )


def _from_json(text: str, instance: Instance) -> Listed:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from None
    fields = content if isinstance(content, dict) else {"sequence": content}
    check_version(fields.get("version", 1), FORMAT.newest, "the result")
    # Names still mean the same coils after the rows of the input have been sorted.
    coils = (instance.names and fields.get("names")) or fields.get("sequence")
    if not isinstance(coils, list):
        raise InputError('expected a list of coils, or an object with a "sequence"')
    return Listed(_with_uses(coils, instance), fields)
