"""The plan file: campaigns over one matrix, or with a matrix file each."""

import os
from collections.abc import Mapping
from datetime import date, time
from pathlib import Path
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import counted, errors_in, listing, notice
from cglseq._base.options import real_number
from cglseq._base.values import flag, list_of, name_of, refuse_unknown_keys
from cglseq._files.files import FilePath, as_path
from cglseq._files.toml import read_toml
from cglseq._sequencing.formats.read import read
from cglseq._sequencing.model.instance import Instance, boundary_indices, coil_index
from cglseq._sequencing.model.joining import Piece, join
from cglseq._sequencing.model.layout import lay_out
from cglseq._sequencing.model.matrix import MAX_COILS, check_size
from cglseq._sequencing.model.plan import Plan

Table = Mapping[str, Any]
READING_KEYS = (
    "rules",
    "sheet",
    "decimal",
    "encoding",
    "labels",
    "cell_range",
    "rows",
    "columns",
    "symmetric",
)
_BOUNDARY_KEYS = ("start", "end")


def read_plan(path: FilePath, *, at: date | time | str | None = None) -> Plan:
    """Reads a plan: campaigns in running order, over one file of coils or with a file each.

    Args:
        path: A TOML file. The files that it names are looked for beside it.
        at: When the first coil starts, in place of the plan's `at` or the start in its rules.

    Returns:
        A `Plan`, for `chain`, `explain`, `repair` or `schedule`.

    Raises:
        InputError: The plan, or a file that it names, cannot be read or is not valid.

    Examples:
        >>> plan = cglseq.read_plan("instances/plans/week.toml")
        >>> cglseq.chain(plan).optimal
        True
    """
    plan = read_toml(path) | ({} if at is None else {"at": at})
    reader = _Reader(as_path(path).parent)
    with errors_in(path):
        if isinstance(plan.get("campaign"), dict):
            raise InputError("write [[campaign]], with two brackets, above each campaign")
        tables = _by_name(list_of("campaign", plan.get("campaign", []), MAX_COILS))
        if "file" in plan:
            refuse_unknown_keys(plan, ["file", "campaign", "at", *READING_KEYS, *_BOUNDARY_KEYS])
            return reader.over_one_matrix(plan, tables)
        if "at" in plan:
            raise InputError("at (--at) is for a plan over one file, whose rules have a [clock]")
        refuse_unknown_keys(plan, ["file", "campaign", *READING_KEYS])
        if not tables:
            raise InputError("a plan needs a file, or a [[campaign]] with a file for each campaign")
        return reader.with_a_matrix_each(plan, tables)


def _by_name(tables: tuple[Any, ...]) -> dict[str, Table]:
    named: dict[str, Table] = {}
    for number, table in enumerate(tables, 1):
        with errors_in(f"campaign {number}"):
            if not isinstance(table, dict):
                raise InputError(f"expected a [[campaign]] table, not {table!r:.60}")
            name = table.get("name", number)
            name = str(name) if type(name) is int else name_of("name", name)
            if name in named:
                raise InputError(f"the name {name!r} is taken by an earlier campaign")
            named[name] = table
    return named


def _coil(instance: Instance, value: object, role: str) -> int | None:
    """As on the command line: by name where the file has names, else by 0-based index."""
    if value is None:
        return None
    return coil_index(
        instance, str(value) if instance.names and type(value) is int else value, role
    )


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files: list[str] = []

    def _path(self, key: str, value: object) -> str:
        path = self._folder / as_path(name_of(key, value))
        if not os.path.exists(path):  # A plan may have been written on Windows.
            portable = self._folder / str(value).replace("\\", "/")
            path = portable if os.path.exists(portable) else path
        self._files.append(str(path))
        return str(path)

    def _instance(self, table: Table) -> Instance:
        options: dict[str, Any] = {
            key: table[key] if key in ("columns", "symmetric") else name_of(key, table[key])
            for key in READING_KEYS
            if key in table
        }
        if "rules" in options:
            options["rules"] = self._path("rules", options["rules"])
        return read(self._path("file", table["file"]), at=table.get("at"), **options)

    def over_one_matrix(self, plan: Table, tables: dict[str, Table]) -> Plan:
        instance = self._instance(plan)
        own = dict(zip(instance.campaign_names, instance.campaigns, strict=True))
        campaigns: dict[str, Any] = {}
        pins: dict[str, list[int | None]] = {key: [] for key in _BOUNDARY_KEYS}
        for name, table in (tables or {name: {} for name in own}).items():
            with errors_in(f"campaign {name}"):
                if "file" in table:
                    raise InputError(
                        "give one file for the plan or one for each campaign, not both"
                    )
                refuse_unknown_keys(table, ["name", "coils", *_BOUNDARY_KEYS])
                if "coils" in table:
                    coils = list_of("coils", table["coils"], MAX_COILS)
                    campaigns[name] = [_coil(instance, coil, "coils") for coil in coils]
                elif name in own:
                    campaigns[name] = own[name]
                else:
                    known = f", and the file's campaigns are {listing(own)}" if own else ""
                    raise InputError(f"the key 'coils' is missing{known}")
                for key, pinned in pins.items():
                    pinned.append(_coil(instance, table.get(key), key))
                    if key in table and pinned[-1] not in campaigns[name]:
                        raise InputError(f"{key}: coil {table[key]} is not in this campaign")
        start, end = (_coil(instance, plan.get(key), key) for key in _BOUNDARY_KEYS)
        parts = lay_out(instance, campaigns, start, end, first=pins["start"], last=pins["end"])
        running = {coil for part in parts for coil in part.coils}
        if left_out := len(instance) - len(running.union(instance.stock)):
            notice(f"the plan leaves out {counted(left_out, 'coil')} of {plan['file']}")
        return Plan(instance, tuple(parts), tuple(self._files))

    def with_a_matrix_each(self, plan: Table, tables: dict[str, Table]) -> Plan:
        pieces: list[Piece] = []
        for name, table in tables.items():
            with errors_in(f"campaign {name}"):
                keys = ["name", "file", "shared", "link_cost", *_BOUNDARY_KEYS, *READING_KEYS]
                if "file" not in table:
                    raise InputError(
                        "the key 'file' is missing, and the plan has no file of its own"
                    )
                refuse_unknown_keys(table, keys)
                instance = self._instance({**plan, **table})
                ends = (_coil(instance, table.get(key), key) for key in _BOUNDARY_KEYS)
                shared = flag("shared", table["shared"]) if "shared" in table else None
                link = (
                    real_number("link_cost", table["link_cost"]) if "link_cost" in table else None
                )
                pieces.append(
                    Piece(name, instance, *boundary_indices(instance, *ends), shared, link)
                )
            check_size(sum(len(piece.instance) - 1 for piece in pieces))
        instance, parts, unchecked = join(pieces)
        return Plan(instance, tuple(parts), tuple(self._files), unchecked, _is_joined=True)
