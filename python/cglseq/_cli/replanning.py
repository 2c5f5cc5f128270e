"""The flags with which casting and the job shop plan a plant that is already running."""

import argparse

from cglseq._base.errors import InputError
from cglseq._base.replanning import Span


def add_replan_options(parser: argparse.ArgumentParser) -> None:
    """Adds `--previous`, `--now`, `--downtime` and `--change-cost`, to `solve` or `check`."""
    add = parser.add_argument_group("a plant that is already running").add_argument
    add("--previous", metavar="PLAN", help="the plan that is being worked, as solve wrote it")
    add(
        "--now",
        type=float,
        metavar="T",
        help="what PLAN started before T stays, and nothing else starts before T",
    )
    add(
        "--downtime",
        nargs=3,
        action="append",
        default=[],
        metavar=("MACHINE", "FROM", "TO"),
        help="a machine is out of use, besides any downtime in FILE; may be repeated",
    )
    add(
        "--change-cost",
        type=float,
        default=0.0,
        metavar="P",
        help="the price of each change from PLAN (default: 0)",
    )


def downtime_flags(arguments: argparse.Namespace) -> dict[str, list[Span]]:
    """The periods of each machine that `--downtime` names, by the machine as typed."""
    downtime: dict[str, list[Span]] = {}
    for machine, start, end in arguments.downtime:
        try:
            downtime.setdefault(machine, []).append((float(start), float(end)))
        except ValueError:
            typed = f"--downtime {machine} {start} {end}"
            raise InputError(f"{typed}: expected a machine and two numbers") from None
    return downtime
