"""Reading an instance from any of the formats."""

import functools
import io
from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._files.delimited import matrix_separator, split_lines, text_grid
from cglseq._files.files import MEGABYTE, FilePath, extension_of, read_bytes
from cglseq._files.grid import CellRange, parse_range
from cglseq._files.text import ENCODING_REMEDY, decode
from cglseq._files.workbook import is_workbook, read_workbook
from cglseq._sequencing.formats.long_list import list_separator
from cglseq._sequencing.formats.matrix_grid import read_matrix
from cglseq._sequencing.formats.matrix_options import MatrixOptions, three_columns
from cglseq._sequencing.formats.printed import is_printed, parse_printed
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
    at: date | time | str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    labels: str | None = None,
    cell_range: str | None = None,
    rows: str | None = None,
    columns: Sequence[str] | None = None,
    symmetric: bool = False,
) -> Instance:
    """Reads a cost matrix, a list of transitions or, with rules, a table of coils.

    The format is told from the content: delimited text, a workbook, `.npy`, JSON, TSPLIB or
    TSPTW, each also compressed. Whatever had to be assumed is a `UserWarning`.

    Args:
        path: The file.
        rules: A TOML file or a dict, which makes the file a table of coils; see `from_table`.
        at: With rules that have a clock, when the first coil starts.
        sheet: The worksheet, where several fit.
        decimal: "." or ",", where a number such as 1,250 is unclear.
        encoding: Of text, where the guess is wrong.
        labels: Where a matrix has coil names: "none", "header", "column" or "both".
        cell_range: The cells to read, such as "A1:E5", with their labels.
        rows: Whether a matrix's rows are "from" or "to", whatever its captions say.
        columns: The headings of from, to and cost in a list of transitions.
        symmetric: Take each cost that is not given from the opposite transition.

    Returns:
        The instance, with the coils' names if the file has any.

    Raises:
        InputError: The file cannot be read, is not valid, or is ambiguous. The message names
            the place, the cause, and any option that settles it.

    Examples:
        >>> len(cglseq.read("instances/campaign_40.txt"))
        40
        >>> cglseq.read("instances/coils.csv", rules="instances/line.toml").names[0]
        'C001'
    """
    options = MatrixOptions(decimal, labels, rows, three_columns(columns), symmetric)
    shaping = {"rows": rows, "columns": columns, "symmetric": symmetric}
    if rules is not None:
        _refuse_given(
            "is an option for a matrix, not for a table with rules", labels=labels, **shaping
        )
        # Loading the rules' modules takes longer than reading and solving a campaign's matrix.
        from cglseq._sequencing.formats.from_table import from_table

        return from_table(
            path,
            rules,
            at=at,
            sheet=sheet,
            decimal=decimal,
            encoding=encoding,
            cell_range=cell_range,
        )
    if at is not None:
        raise InputError("--at (at= in Python) is for a coil table whose rules have a [clock]")
    area = parse_range(cell_range)
    source, content = str(path), read_bytes(path, limit=MAX_MATRIX_BYTES)
    if is_workbook(content):
        parse = functools.partial(read_matrix, options=options)
        return read_workbook(content, source, sheet, parse, area=area)
    if sheet is not None:
        raise InputError(f"{source}: a sheet was named, but this is not a workbook")
    if content.startswith(_NPY_MARK):
        instance = _npy_instance(content, source)
    else:
        text = decode(content, source, encoding, remedy=ENCODING_REMEDY)
        del content  # At the size limit, each copy counts.
        if (found := _from_other_text(text, source, extension_of(path))) is None:
            with errors_in(source):
                lines, separator = split_lines(text)
                del text
                separator = separator or _separator(lines, area, options)
                return read_matrix(text_grid(source, lines, separator).within(area), options)
        instance = found
    with errors_in(source):
        _refuse_given(
            "applies only to text with separators, and to workbooks",
            cell_range=cell_range,
            **shaping,
        )
    return instance


def _refuse_given(cause: str, **options: object) -> None:
    for name, value in options.items():
        if value:
            raise InputError(f"{name} {cause}")


def _separator(lines: list[str], area: CellRange | None, options: MatrixOptions) -> str:
    lines = lines[area.top - 1 : area.bottom] if area else lines
    return list_separator(lines, options.columns) or matrix_separator(lines)


def _from_other_text(text: str, source: str, extension: str) -> Instance | None:
    """None for text that is rows of cells."""
    if text[:1000].lstrip().startswith("{"):
        return instance_from_json(text, source)
    with errors_in(source):
        if is_tsplib(text) or extension in (".atsp", ".catsp"):
            return parse_tsplib(text, source, catsp=extension == ".catsp")
        if extension in TSPTW_EXTENSIONS or is_tsptw(text):
            return parse_tsptw(text)
        return Instance(parse_printed(text)) if is_printed(text) else None


def _npy_instance(content: bytes, source: str) -> Instance:
    with errors_in(source):
        return Instance(_npy_array(content))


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
