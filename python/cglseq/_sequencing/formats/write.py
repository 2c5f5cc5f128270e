"""Writing an instance in any of the formats."""

import io

import numpy as np
from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
from cglseq._files.csv_output import csv_text, for_spreadsheets
from cglseq._files.files import FilePath, as_path, write_atomically
from cglseq._sequencing.formats.tsplib_output import tsplib_text
from cglseq._sequencing.model.instance import (
    Coil,
    Instance,
    as_instance,
    boundary_indices,
    plain_row,
    refuse_constraints,
    with_boundaries,
)

EXTENSIONS = (".txt", ".csv", ".json", ".npy", ".atsp", ".catsp", ".lp")


def write(
    instance: Instance | ArrayLike,
    path: FilePath,
    *,
    start: Coil | None = None,
    end: Coil | None = None,
) -> None:
    """Writes the instance in the format of the extension, whole or not at all.

    `.json` keeps everything, and alone takes an instance with constraints.
    `.csv` is the matrix with the coils' names, and `.txt` (with `;`) and
    `.npy` are the bare matrix. `.atsp` and `.catsp` are TSPLIB with the boundary coils. `.lp` is a
    Miller-Tucker-Zemlin model for a MIP solver, and the only one that `read` does not read back.

    Args:
        instance: An `Instance`, or a matrix.
        path: The file. Its extension picks the format.
        start: The first coil, for a format that holds one. By default, the instance's own.
        end: The last coil, likewise.

    Raises:
        InputError: The format cannot hold the instance, or the file cannot be written.

    Examples:
        >>> instance = cglseq.generate(10)
        >>> cglseq.write(instance, "campaign.json")
        >>> cglseq.read("campaign.json") == instance
        True
    """
    instance, target = as_instance(instance), as_path(path)
    extension = target.suffix.lower()
    if extension not in EXTENSIONS:
        raise InputError(f"{path}: the name must end in one of {', '.join(EXTENSIONS)}")
    if extension != ".json":
        refuse_constraints(instance, f"{path}: this format", "use .json")
    if extension in (".txt", ".csv", ".npy") and (start is not None or end is not None):
        raise InputError(f"{path}: this format has no place for a start or end coil; use .json")
    first, last = boundary_indices(instance, start, end)
    content: str | bytes
    if extension == ".txt":
        content = matrix_text(instance)
    elif extension == ".csv":
        content = _labelled_matrix(instance)
    elif extension == ".json":
        content = with_boundaries(instance, first, last).to_json() + "\n"
    elif extension == ".npy":
        np.save(buffer := io.BytesIO(), instance.costs)
        content = buffer.getvalue()
    elif extension == ".lp":
        from cglseq._sequencing.formats.mtz import mtz_model

        content = mtz_model(instance, first, last)
    else:
        content = tsplib_text(instance, target.name, (first, last), catsp=extension == ".catsp")
    if extension != ".json" and (len(instance.campaigns) > 1 or instance.stock):
        notice(f"{path}: this format has no campaigns or stock, so all coils form one; .json has")
    write_atomically(path, content)


def matrix_text(instance: Instance) -> str:
    return "".join(";".join(map(str, plain_row(row))) + "\n" for row in instance.costs)


def _labelled_matrix(instance: Instance) -> str:
    names = instance.names or tuple(map(str, range(len(instance))))
    rows = ([name, *plain_row(row)] for name, row in zip(names, instance.costs, strict=True))
    return for_spreadsheets(csv_text([["coil", *names]]) + csv_text(rows))
