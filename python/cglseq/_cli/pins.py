"""The options for re-sequencing during a shift."""

import argparse
import os
from typing import Any

from cglseq._base.errors import InputError
from cglseq._sequencing.formats.orders import parse_coil
from cglseq._sequencing.formats.sequence_file import read_sequence, split_coils
from cglseq._sequencing.model.instance import Instance, coil_index


def add_pin_options(parser: argparse.ArgumentParser) -> None:
    """Adds `--prefix`, `--together` and `--forbid`."""
    add = parser.add_argument_group("re-sequencing (each may be repeated)").add_argument
    for flag, metavar, what in (
        ("--prefix", "COILS", "coils that have already run, in order: A,B,C or a file"),
        ("--together", "A,B", "coils that stay back to back, in this order"),
        ("--forbid", "A,B", "B may not follow A"),
    ):
        add(flag, action="append", default=[], metavar=metavar, help=what)


def pin_options(arguments: argparse.Namespace, instance: Instance) -> dict[str, Any]:
    """The pins as keyword arguments of `solve`."""
    bans = [parse_coils(instance, [text], "--forbid") for text in arguments.forbid]
    for text, coils in zip(arguments.forbid, bans, strict=True):
        if len(coils) != 2:
            raise InputError(f"--forbid takes two coils, as FROM,TO, not {text!r:.60}")
    return {
        "prefix": parse_coils(instance, arguments.prefix, "--prefix"),
        "together": [parse_coils(instance, [text], "--together") for text in arguments.together],
        "forbid": [tuple(coils) for coils in bans],
    }


def parse_coils(instance: Instance, texts: list[str], role: str) -> list[int]:
    """The coils in `texts`, each of which is coils between commas or a file that lists them."""
    coils: list[int] = []
    for text in texts:
        is_coil = text in instance.names if instance.names else text.isdecimal()
        from_file = not is_coil and os.path.isfile(text)
        place = f"{role} {text}" if from_file else role
        listed = read_sequence(text, instance).coils if from_file else split_coils(text, instance)
        coils += (
            parse_coil(instance, coil, place)
            if isinstance(coil, str)
            else coil_index(instance, coil, place)
            for coil in listed
        )
    return coils
