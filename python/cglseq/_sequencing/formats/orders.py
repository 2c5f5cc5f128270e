"""Coils as people type them, and orders that they have saved or edited."""

import re
from typing import Any

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._files.files import FilePath
from cglseq._sequencing.formats.sequence_file import read_sequence
from cglseq._sequencing.model.instance import Instance, as_instance, coil_index, sequence_indices


def read_order(path: FilePath, instance: Instance | ArrayLike) -> tuple[int, ...]:
    """Reads a saved or hand-edited order of an instance's coils.

    Args:
        path: A result as `.json`, `.csv` or `.xlsx`, or a text that lists the coils. They go by
            name where the instance has names, and else by 0-based index.
        instance: The instance whose coils these are.

    Returns:
        The coils' indices in running order, for `evaluate` or as `initial` of `solve`.

    Raises:
        InputError: The file cannot be read, or a coil is unknown, repeated or missing.

    Examples:
        >>> instance = cglseq.generate(12)
        >>> result = cglseq.solve(instance)
        >>> cglseq.write_report(instance, result, "order.csv")
        >>> cglseq.read_order("order.csv", instance) == result.sequence
        True
    """
    instance = as_instance(instance)
    return tuple(parse_order(instance, read_sequence(path, instance).coils, str(path))[0])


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
