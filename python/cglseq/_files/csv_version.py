"""The column that carries a result's format version, since CSV has no other place for it."""

from collections.abc import Iterable, Sequence

from cglseq._base.documents import check_version

VERSION_COLUMN = "cglseq format"


def with_version(rows: Iterable[Sequence[object]], version: int = 1) -> list[list[object]]:
    """A header and its rows, with the version last, in place of any that they came with."""
    header, *body = rows
    kept = [place for place, name in enumerate(header) if name != VERSION_COLUMN]
    return [
        [*(header[place] for place in kept), VERSION_COLUMN],
        *([*(row[place] for place in kept), version] for row in body),
    ]


def check_version_cell(
    header: Sequence[str], cells: Sequence[str], source: str, newest: int = 1
) -> None:
    """Refuses a row of a newer format. Rows that people write need no version."""
    cell = dict(zip(header, cells, strict=False)).get(VERSION_COLUMN, "")
    if cell.isascii() and cell.isdigit():
        check_version(int(cell[:9]), newest, source)
