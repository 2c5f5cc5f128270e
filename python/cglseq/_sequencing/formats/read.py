"""Reading an instance from any of the formats."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import one_of
from cglseq._files.delimited import matrix_separator, split_lines, text_grid
from cglseq._files.files import MEGABYTE, FilePath, extension_of, read_bytes
from cglseq._files.numbers import check_decimal
from cglseq._files.text import ENCODING_REMEDY, decode
from cglseq._files.workbook import is_workbook, read_workbook
from cglseq._sequencing.formats.day.calendar import At
from cglseq._sequencing.formats.from_table import NO_CLOCK, from_table
from cglseq._sequencing.formats.long_list import list_separator
from cglseq._sequencing.formats.matrix_grid import read_matrix
from cglseq._sequencing.formats.matrix_layout import LABELS
from cglseq._sequencing.formats.tsplib import parse_tsplib
from cglseq._sequencing.formats.tsplib_syntax import is_tsplib
from cglseq._sequencing.formats.tsptw import TSPTW_EXTENSIONS, is_tsptw, parse_tsptw
from cglseq._sequencing.model.instance import Instance, instance_from_json
from cglseq._sequencing.model.matrix import check_size

MAX_MATRIX_BYTES = 500 * MEGABYTE
_NPY_MARK = b"\x93NUMPY"


def read(
    path: FilePath,
    *,
    rules: FilePath | Mapping[str, Any] | None = None,
    at: At | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    labels: str | None = None,
) -> Instance:
    """The instance in a file, whose format is told from its content.

    The file holds a cost matrix: as text, xlsx, `.npy`, TSPLIB, TSPTW, JSON or a from/to/cost
    list. With `rules`, it is a table of coils instead; see `from_table`, also for `at`.
    The other options settle
    what a file leaves open: the `sheet` of a workbook, the `decimal` mark ("." or ","), the text
    `encoding`, and which `labels` a matrix has ("none", "header", "column" or "both").
    """
    extension = extension_of(path)
    if rules is not None:
        if labels is not None:
            raise InputError("labels is an option for a matrix, not for a table with rules")
        return from_table(path, rules, at=at, sheet=sheet, decimal=decimal, encoding=encoding)
    if at is not None:
        raise InputError(NO_CLOCK)
    check_decimal(decimal)
    if labels is not None:
        one_of("labels", labels, LABELS)
    source, content = str(path), read_bytes(path, limit=MAX_MATRIX_BYTES)
    if is_workbook(content):
        return read_workbook(
            content, source, sheet, lambda grid: read_matrix(grid, decimal, labels)
        )
    if sheet is not None:
        raise InputError(f"{source}: a sheet was named, but this is not a workbook")
    if content.startswith(_NPY_MARK):
        with errors_in(source):
            return Instance(_npy_array(content))
    text = decode(content, source, encoding, remedy=ENCODING_REMEDY)
    del content  # At the size limit, each copy counts.
    if text[:1000].lstrip().startswith("{"):
        return instance_from_json(text, source)
    with errors_in(source):
        if is_tsplib(text) or extension in (".atsp", ".catsp"):
            return parse_tsplib(text, source, catsp=extension == ".catsp")
        if extension in TSPTW_EXTENSIONS or is_tsptw(text):
            return parse_tsptw(text)
        lines, separator = split_lines(text)
        del text
        separator = separator or list_separator(lines) or matrix_separator(lines)
        return read_matrix(text_grid(source, lines, separator), decimal, labels)


def _npy_array(content: bytes) -> Any:
    """The array in place. Its header is checked first, so nothing is allocated or unpickled."""
    file = io.BytesIO(content)
    npy = np.lib.format
    try:
        read_header = (
            npy.read_array_header_1_0
            if npy.read_magic(file) == (1, 0)
            else npy.read_array_header_2_0
        )
        shape, by_column, dtype = read_header(file)
    except Exception as error:  # The header is Python syntax, which can fail in many ways.
        raise InputError(f"not a readable .npy file ({error!s:.100})") from None
    if dtype.kind not in "biuf":
        raise InputError(f"the array must hold numbers, not {dtype}")
    check_size(max(shape, default=0))
    try:
        flat = np.frombuffer(content, dtype, offset=file.tell())
        return flat.reshape(shape, order="F" if by_column else "C")
    except ValueError:
        raise InputError(f"the data does not fill an array of shape {shape}") from None
