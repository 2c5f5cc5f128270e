"""`cglseq convert`: an instance in another format."""

import argparse

from cglseq._cli.common import FEASIBLE, check_output
from cglseq._cli.inputs import (
    add_boundary_options,
    add_input_options,
    load_instance,
    parse_boundaries,
)
from cglseq._sequencing.formats.write import EXTENSIONS, write


def configure(parser: argparse.ArgumentParser) -> None:
    add_input_options(parser)
    add_boundary_options(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=", ".join(EXTENSIONS))
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, EXTENSIONS, (arguments.file, arguments.rules))
    instance = load_instance(arguments)
    start, end = parse_boundaries(instance, arguments)
    write(instance, arguments.output, start=start, end=end)
    print(f"Wrote {arguments.output}: {instance._summary()}")
    return FEASIBLE
