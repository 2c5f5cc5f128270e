"""The input file of a sequencing command, and the options that say how to read it."""

import argparse
import os

from cglseq._sequencing.formats.matrix_options import LABELS, ROWS
from cglseq._sequencing.formats.orders import parse_coil
from cglseq._sequencing.formats.plan import READING_KEYS
from cglseq._sequencing.formats.read import read
from cglseq._sequencing.formats.sequence_file import Listed, read_sequence, split_coils
from cglseq._sequencing.model.instance import Instance


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """Adds FILE, as `file`, and the options for reading it."""
    parser.add_argument("file", metavar="FILE", help="a cost matrix, or with --rules a coil table")
    add = parser.add_argument_group("reading FILE").add_argument
    add("--rules", metavar="TOML", help="the line's rules, which make FILE a table of coils")
    add("--at", metavar="TIME", help="when the first coil starts, in place of the rules' start")
    add("--sheet", metavar="NAME", help="the worksheet, where several fit")
    add("--decimal", choices=(".", ","), metavar="MARK", help="'.' or ',', where 1,250 is unclear")
    add("--encoding", metavar="NAME", help="such as cp1250, where the guess is wrong")
    add("--labels", choices=LABELS, help="where a matrix has coil names, if that is unclear")
    add("--range", dest="cell_range", metavar="CELLS", help="only these cells, such as A1:E5")
    add("--rows", choices=ROWS, help="what a matrix's rows are, whatever its captions say")
    add("--columns", metavar="FROM,TO,COST", help="the headings in a list of transitions")
    add("--symmetric", action="store_true", help="a missing cost is that of the opposite way")


def add_boundary_options(parser: argparse.ArgumentParser) -> None:
    """Adds `--start` and `--end`."""
    how = "its name, or its 0-based index if FILE has no names"
    parser.add_argument("--start", metavar="COIL", help=f"the first coil: {how}")
    parser.add_argument("--end", metavar="COIL", help="the last coil")


def load_instance(arguments: argparse.Namespace) -> Instance:
    options = ("at", *READING_KEYS)
    return read(arguments.file, **{name: getattr(arguments, name) for name in options})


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
