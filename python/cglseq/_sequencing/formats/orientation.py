"""Which axis of a matrix its captions call `from`."""

import re
from collections.abc import Sequence

from cglseq._base.notices import notice, quoted
from cglseq._files.cells import cell_text, trimmed
from cglseq._files.grid import Grid
from cglseq._sequencing.model.containers.captions import other_role, role_of, rows_by_corner

_ROWS_HINT = "--rows from or --rows to (rows= in Python) settles it"
# A title that spells it out.
_FROM_COLUMN = re.compile(
    r"\b(from|von|de|desde) (the |der |la )?(columns?|spalten?|columnas?|colonnes?)\b"
    r"|\b(columns?|spalten?|columnas?|colonnes?) ?[:=] ?(from|von|de|desde)\b"
    r"|\b(rows?|zeilen?|filas?|lignes?) ?[:=] ?(to|nach|hasta|vers)\b",
    re.IGNORECASE,
)


def is_transposed(
    grid: Grid, header: int | None, body: Sequence[int], margin: int, names: Sequence[str]
) -> bool:
    """Whether the rows are `to`. A notice says so, and also where they only may be.

    `header` and `body` are numbers of rows, and `margin` is the column of the first cost.
    """
    by_axis: list[tuple[str | None, str]] = []
    by_corner: list[tuple[str | None, bool, str]] = []
    known, last = set(names), body[-1] if margin > 1 else body[0]
    for number, cells in grid.rows():
        if number > last:
            break
        is_title = number < (header or body[0])
        for column, cell in enumerate(cells[: 100 if is_title else margin]):
            if not isinstance(cell, str) or (text := cell_text(trimmed(cell))) in known or not text:
                continue
            role, is_sure = rows_by_corner(text)
            if is_title and _FROM_COLUMN.search(text[:500]):
                by_axis.append(("to", text))
            elif is_title and column >= margin > 0:
                # "From" beside a date is no caption.
                alone = all(trimmed(other) in ("", text) for other in cells[margin:])
                by_axis.append((other_role(role_of(text)) if alone else None, text))
            elif number == header or (is_title and is_sure):
                by_corner.append((role, is_sure, text))
            elif not is_title:
                by_axis.append((role_of(text), text))
    said: list[tuple[str | None, bool, str]] = [
        (role, True, text) for role, text in by_axis if role
    ]
    said = said or [entry for entry in by_corner if entry[0]]
    against = [(is_sure, text) for role, is_sure, text in said if role == "to"]
    if not against:
        return False
    sure = len(against) == len(said) and any(is_sure for is_sure, _ in against)
    outcome = "so it is read transposed" if sure else "but it is not read transposed"
    notice(
        f"{grid.source}: by the caption {quoted(against[0][1])} the rows of the matrix "
        f"{'are' if sure else 'may be'} 'to', {outcome}; {_ROWS_HINT}"
    )
    return sure
