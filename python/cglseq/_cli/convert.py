"""`cglseq convert`: an instance in another format."""

import argparse

from cglseq._cli.common import FEASIBLE, add_outputs, check_output, write_each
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
    add_outputs(parser, ", ".join(EXTENSIONS), required=True)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    for output in arguments.output:
        check_output(output, EXTENSIONS, (arguments.file, arguments.rules))
    instance = load_instance(arguments)
    start, end = parse_boundaries(instance, arguments)
    write_each(arguments.output, lambda path: write(instance, path, start=start, end=end))
    print(f"Wrote {', '.join(arguments.output)}: {instance._summary()}")
    return FEASIBLE
