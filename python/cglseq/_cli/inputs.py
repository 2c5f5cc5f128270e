"""The input file of a sequencing command, and the options that say how to read it."""

import argparse
import os
import re
from typing import Any

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._sequencing.formats.matrix_layout import LABELS
from cglseq._sequencing.formats.read import read
from cglseq._sequencing.formats.sequence_file import Listed, read_sequence, split_coils
from cglseq._sequencing.model.instance import Instance, coil_index, sequence_indices


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """Adds FILE, as `file`, and the options for reading it."""
    parser.add_argument("file", metavar="FILE", help="a cost matrix, or with --rules a coil table")
    add = parser.add_argument_group("reading FILE").add_argument
    add("--rules", metavar="TOML", help="the line's rules, which make FILE a table of coils")
    add("--sheet", metavar="NAME", help="the worksheet, where several fit")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', where 1,250 is unclear")
    add("--encoding", metavar="NAME", help="such as cp1250, where the guess is wrong")
    add("--labels", choices=LABELS, help="where a matrix has coil names, if that is unclear")


def add_boundary_options(parser: argparse.ArgumentParser) -> None:
    """Adds `--start` and `--end`."""
    how = "its name, or its 0-based index if FILE has no names"
    parser.add_argument("--start", metavar="COIL", help=f"the first coil: {how}")
    parser.add_argument("--end", metavar="COIL", help="the last coil")


def load_instance(arguments: argparse.Namespace) -> Instance:
    options = ("rules", "sheet", "decimal", "encoding", "labels")
    return read(arguments.file, **{name: getattr(arguments, name) for name in options})


def parse_coil(instance: Instance, text: str, role: str) -> int:
    """The index of a coil as typed: its name where the file has names, else its 0-based index."""
    if instance.names is not None:
        if text in instance.names or text.strip() in instance.names:
            return coil_index(instance, text if text in instance.names else text.strip(), role)
        raise InputError(
            f"{role}: no coil is named {text!r}; this file names its coils, such as "
            f"{instance.names[0]!r}"
        )
    is_index = re.fullmatch(r"-?[0-9]{1,18}", text.strip())
    return coil_index(instance, int(text) if is_index else text, role)


def parse_boundaries(
    instance: Instance, arguments: argparse.Namespace
) -> tuple[int | None, int | None]:
    """`--start` and `--end` as indices; None where not given."""
    start, end = (
        None if text is None else parse_coil(instance, text, role)
        for role, text in (("--start", arguments.start), ("--end", arguments.end))
    )
    return start, end


def load_order(text: str, instance: Instance) -> Listed:
    """The order in a file, or in `text` itself if that is coils between commas."""
    if "," in text and not os.path.exists(text):
        return Listed(split_coils(text, instance), {})
    return read_sequence(text, instance)


def parse_order(instance: Instance, coils: list[Any], source: str) -> tuple[list[int], bool]:
    """The indices of every coil but unused stock, and whether the list returns to its start."""
    returns = len(coils) > 2 and len(coils) == len(instance) + 1 and coils[0] == coils[-1]
    with errors_in(source if len(source) < 200 else "the list"):
        typed = [
            parse_coil(instance, coil, f"position {position}") if isinstance(coil, str) else coil
            for position, coil in enumerate(coils[: len(coils) - returns], 1)
        ]
        order = sequence_indices(instance, typed, "the order", base=1)
    return order, returns
