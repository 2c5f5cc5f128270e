"""The command line. Each command's module has `configure(parser)`, which sets `run`."""

import argparse
import contextlib
import errno
import importlib
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from cglseq._base.errors import CglseqError, InputError
from cglseq._cli.common import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED
from cglseq._cli.streams import GuardedStream
from cglseq._core import __version__

_COMMANDS = {
    "solve": "order the coils of one campaign",
    "check": "check a given order of coils",
    "chain": "order several campaigns and choose the coils that link them",
    "explain": "say why a set of coils can or cannot be sequenced",
    "repair": "list changes that make a set of coils feasible",
    "generate": "write a generated campaign",
    "convert": "write an instance in another format, such as TSPLIB or an LP model",
    "bench": "compare methods over instances and seeds",
    "torpedo": "schedule torpedo cars",
    "casting": "schedule steelmaking and continuous casting",
    "jobshop": "schedule a flexible job shop",
}
_BROKEN_PIPE = 141


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cglseq",
        description="Coil sequencing and other steelworks scheduling.",
        epilog="Exit status: 0 feasible, 2 bad input, 3 no feasible result, 130 interrupted.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"cglseq {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in _COMMANDS.items():
        # Abbreviated flags would stop working when a later release adds a similar one.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if words and words[0] == name:  # Importing the others would only slow the start.
            importlib.import_module(f"cglseq._cli.{name}").configure(command)
    return parser


def _show_notice(message: Warning | str, *_: object, **__: object) -> None:
    print(f"cglseq: notice: {message}", file=sys.stderr)


def _show_error(message: object) -> None:
    print(f"cglseq: error: {message}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command and returns its exit status."""
    output: Any = GuardedStream(sys.stdout)
    messages: Any = GuardedStream(sys.stderr)
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(messages):
        try:
            status = _run(sys.argv[1:] if argv is None else argv)
        except SystemExit as stop:  # From argparse, after its help or its complaint.
            output.flush()
            if output.error is None:
                raise
            status = int(stop.code or 0)
        output.flush()
        if output.error is None:
            return status
        # Windows reports a pipe whose reader has gone as an invalid argument.
        if output.error.errno in (errno.EPIPE, errno.EINVAL):
            return _BROKEN_PIPE
        _show_error(f"cannot write to standard output: {output.error.strerror}")
        return BAD_INPUT


def _run(words: Sequence[str]) -> int:
    try:
        arguments = _parser(words).parse_args(words)
        with warnings.catch_warnings():
            warnings.showwarning = _show_notice
            return int(arguments.run(arguments))
    except CglseqError as error:
        _show_error(error)
        return BAD_INPUT if isinstance(error, InputError) else INTERNAL_ERROR
    except KeyboardInterrupt:
        print("cglseq: interrupted", file=sys.stderr)
        return INTERRUPTED
