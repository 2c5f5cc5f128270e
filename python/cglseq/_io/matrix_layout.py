"""Where in a grid the square of costs is, and whether it has a header row and a label column."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cglseq._errors import InputError
from cglseq._io.cost_rows import TEXT, CostRow, cells_of
from cglseq._io.grid import Grid, cell_text
from cglseq._io.notices import counted, notice
from cglseq._io.workbook import NothingHere

LABELS = ("none", "header", "column", "both")
LABELS_HINT = "--labels none, header, column or both (labels= in Python) says which names there are"


@dataclass
class Layout:
    rows: list[CostRow]
    """One a coil."""
    margin: int
    """The column of the first cost."""
    header: CostRow | None = None
    header_names: list[str] | None = None
    row_names: list[str] | None = None

    def diagonal(self) -> list[float]:
        return [row.cost(self.margin + index) for index, row in enumerate(self.rows)]

    def diagonal_is_marked(self) -> bool:
        """Whether no coil has a cost to itself: the sign that rows and columns line up."""
        return not any(0 < cost < math.inf for cost in self.diagonal())

    def blanks(self) -> int:
        """The blank cells off the diagonal."""
        size = len(self.rows)
        squares = (row.costs[self.margin : self.margin + size] for row in self.rows)
        filled = sum(np.count_nonzero(~np.isnan(costs)) for costs in squares)
        return int(size * size - filled - np.isnan(self.diagonal()).sum())


def find_layout(grid: Grid, rows: list[CostRow], labels: str | None) -> Layout:
    rows = _without_titles(rows)
    filled = [row for row in rows if row.extent]
    margin = min(row.first for row in filled)
    heads = [cell_text(cell) for cell in cells_of(grid, filled[0].number)[: filled[0].extent]]
    labels = labels or _guess_labels(grid, filled, margin, heads[margin:])
    header = filled[0] if labels in ("header", "both") else None
    body = [row for row in rows if header is None or row.number > header.number]
    if labels in ("column", "both"):
        body = _without_footers([row for row in body if row.extent], heads if header else [])
        layout = Layout(body, margin + 1, header, row_names=_leads(body, margin))
        if header:
            # R, and any text aligned with spaces, leave the corner out.
            no_corner = (
                header.first == margin
                and len(heads) - margin == len(body)
                and (heads[margin] in (layout.row_names or ()) or header.extent < _extent(body))
            )
            layout.header_names = heads[margin + (not no_corner) :]
    elif header:
        names = heads[header.first :]
        layout = _unlabelled(grid, _without_footers(body, []), header.first, len(names))
        layout.header, layout.header_names = header, names
    else:
        layout = _unlabelled(grid, _without_footers(body, []), margin, None)
    _check_square(grid, layout)
    return layout


def _extent(rows: Sequence[CostRow]) -> int:
    return max((row.extent for row in rows), default=0)


def _leads(rows: Sequence[CostRow], margin: int) -> list[str]:
    return [cell_text(row.lead) if row.first == margin else "" for row in rows]


def _without_titles(rows: list[CostRow]) -> list[CostRow]:
    """Leaves out the rows of text above the header, or else above the first costs."""
    filled = [row for row in rows if row.extent]
    if not filled:
        raise NothingHere("the cost matrix is empty")
    width = sorted(row.extent - row.first for row in filled)[len(filled) // 2]
    narrow = min(3, width - 1) if width > 1 else 0
    last_title = 0
    for row, below in itertools.pairwise(filled):
        all_text = row.texts == row.filled
        numbers_follow = below.texts < below.filled and below.filled > 1
        if row.costs[row.first] != TEXT:
            break
        is_comment = str(row.lead).startswith("#") and row.cost(row.first + 1) == TEXT
        is_short = row.filled <= narrow and (all_text or 2 * below.texts > below.filled > 2)
        is_header = all_text and abs(row.filled - (len(filled) - filled.index(below))) <= 1
        is_spaced = all_text and (not numbers_follow or row.filled != below.filled)
        if row.filled > 1 and is_header and not is_comment and row.filled >= width - 1:
            break
        if not (is_short or is_comment or (is_spaced and abs(row.filled - width) > 1)):
            break
        last_title = row.number
    if all(row.texts == row.filled for row in filled) and len(filled) != 2:
        raise NothingHere("there are no costs, only text")
    return [row for row in rows if row.number > last_title]


def _without_footers(rows: list[CostRow], names: Sequence[str]) -> list[CostRow]:
    """Leaves out notes below the last costs. A label with no costs beside it is not a note."""
    end = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        row = rows[index]
        if row.extent and (row.texts < row.filled or cell_text(row.lead) in names):
            break
        if row.extent and (index >= _extent(rows[:index]) - rows[0].first - bool(names)):
            end = index
    return rows[:end]


def _guess_labels(grid: Grid, filled: list[CostRow], margin: int, heads: list[str]) -> str:
    top, rest = filled[0], filled[1:]
    leads = _leads(rest, margin)
    text_above = 2 * np.count_nonzero(top.costs[margin + 1 :] == TEXT) >= max(len(heads) - 1, 1)
    text_beside = 2 * sum(row.cost(margin) == TEXT for row in rest) >= max(len(rest), 1)
    if len(filled) < 4:  # One stray word in a tiny matrix is a fault, not a label.
        text_above &= top.texts >= top.filled - (top.filled > 2)
        text_beside &= all(row.cost(margin) == TEXT for row in rest)
        text_beside &= text_above or not 0 <= abs(top.cost(margin)) < math.inf
    if text_above and text_beside:
        return "both"
    if rest and _names_agree(grid, top, rest, margin, heads, leads):
        return "both"
    if text_above:
        return (
            "both"
            if len(heads) == len(rest) + 1 == _extent(rest) - margin
            and top.cost(margin + 1) == TEXT
            and _are_ids(leads)
            and Layout(rest, margin + 1).diagonal_is_marked()
            else "header"
        )
    if text_beside:
        return "column" if top.cost(margin) == TEXT else "both"
    if top.texts == top.filled == 1 == len(rest) == rest[0].filled:
        return "header"
    # Labels that are numbers show only in the shape, which a damaged matrix may have too.
    width = _extent(filled) - margin
    for labels, fits, ids, square in (
        ("header", len(rest) == len(heads) >= width, heads, Layout(rest, margin)),
        ("column", len(filled) == width - 1, _leads(filled, margin), Layout(filled, margin + 1)),
    ):
        if fits and _are_ids(ids) and not Layout(filled[:width], margin).diagonal_is_marked():
            counts = _count_up(ids)
            if square.diagonal_is_marked() or (counts and len(ids) > 3):
                if not counts:
                    part = "row" if labels == "header" else "column"
                    notice(f"{grid.source}: the first {part} is read as coil names; {LABELS_HINT}")
                return labels
    return "none"


def _are_ids(names: Sequence[str]) -> bool:
    return len(set(names)) == len(names) > 1 and all(name[:1].isalnum() for name in names)


def _count_up(names: Sequence[str]) -> bool:
    """Whether these are the numbers from 0 or 1, as pandas and R write them."""
    return any(list(names) == list(map(str, range(n, n + len(names)))) for n in (0, 1))


def _names_agree(
    grid: Grid, top: CostRow, rest: list[CostRow], margin: int, heads: list[str], leads: list[str]
) -> bool:
    """Whether the first row and column are the same names, though they look like costs."""
    corner = top.cost(margin)
    if len(heads) == len(rest) and _extent(rest) - margin > len(heads):
        return set(heads) == set(leads) and len(set(leads)) == len(leads)
    if len(heads) != len(rest) + 1 or not (corner == TEXT or math.isnan(corner)):
        return False
    names = heads[1:]
    if not all(name[:1].isalnum() for name in names + leads):
        return False
    shared = len(set(names) & set(leads))
    if corner == TEXT or not np.isnan(Layout(rest, margin + 1).diagonal()).all():
        return 2 * shared > len(names) or (corner != TEXT and _are_ids(names) and _are_ids(leads))
    # The corner may be the first cell of a blank diagonal.
    if shared < len(names) - (len(names) > 9):
        return False
    if len(names) > 2 and _count_up(names):
        return True
    symmetric = all(
        row.cost(margin + 1 + j) == other.cost(margin + 1 + i)
        for i, row in enumerate(rest[:50])
        for j, other in enumerate(rest[:i])
    )
    if (symmetric and names == leads) or len(names) < 4:
        raise InputError(f"the first row and column may be coil names or costs; {LABELS_HINT}")
    return True


def _unlabelled(grid: Grid, rows: list[CostRow], margin: int, size: int | None) -> Layout:
    """With no labels, a blank row or column may be spacing, or a coil with no neighbour."""
    filled = [row for row in rows if row.extent]
    plain = Layout(filled, margin)
    fits = len(filled) == (size or _extent(filled) - margin)
    if fits and not plain.blanks():
        return plain
    if grid.separator is None and rows:  # A sheet does not store a blank last row.
        rows = [*rows, CostRow(rows[-1].number + 1, np.empty(0), 0, 0, "")]
    for layout in _squares(rows, filled, margin, size):
        in_lines = grid.separator is None or all(
            len(row.costs) >= layout.margin + len(layout.rows) for row in layout.rows
        )
        # Where -1 or inf marks the forbidden, a blank column is one that is missing.
        marked = any(((row.costs == -1) | (row.costs == math.inf)).sum() > 1 for row in filled)
        blanks_in_use = any(row.filled < _extent(filled) - margin for row in filled)
        if in_lines and layout.diagonal_is_marked() and (blanks_in_use or not marked):
            whole = len(layout.rows) == len(filled) == _extent(filled) - layout.margin
            if whole or blanks_in_use or 0 in layout.diagonal():
                return layout
    return plain


def _squares(
    rows: list[CostRow], filled: list[CostRow], margin: int, size: int | None
) -> Iterator[Layout]:
    """The squares that hold every filled cell, the likelier first."""
    if not filled:
        yield Layout(rows[:size], margin)
        return
    top, bottom = rows.index(filled[0]), rows.index(filled[-1]) + 1
    choices = [rows[:bottom], rows[top:bottom], filled, rows[: bottom + 1], rows[top : bottom + 1]]
    exact = [rows] if all(len(row.costs) == len(rows) for row in rows) else []
    for choice in exact + choices:
        for left in (margin,) if size else dict.fromkeys((0, margin)):
            if len(choice) == (size or len(choice)) >= _extent(filled) - left:
                yield Layout(choice, left)


def _check_square(grid: Grid, layout: Layout) -> None:
    size, word = len(layout.rows), grid.row_word
    if not size:
        raise NothingHere("there are no costs below the header")
    # In text, every cell has its separator. A sheet's rows end at their last filled cell.
    widths = [
        max(row.extent, min(len(row.costs), layout.margin + size)) - layout.margin
        for row in layout.rows
    ]
    if grid.separator is None:
        blanks_in_use = len(set(widths)) > 1 or layout.row_names or layout.header_names
        widths = [max(width, size) if blanks_in_use else width for width in widths]
    usual = sorted(widths)[size // 2] if size not in widths or size > 3 else size
    for row, width in zip(layout.rows, widths, strict=True):
        if width != usual:
            raise InputError(
                f"{word} {row.number} has {counted(max(width, 0), 'cost')}, but the other {word}s "
                f"have {usual}"
            )
    if usual != size:
        raise InputError(
            f"the cost matrix must be square, but has {counted(size, 'row')} of "
            f"{counted(usual, 'cost')}" + (f"; {LABELS_HINT}" if abs(usual - size) == 1 else "")
        )
    if layout.header and layout.header_names is not None and len(layout.header_names) != size:
        raise InputError(
            f"{word} {layout.header.number}: the header names "
            f"{counted(len(layout.header_names), 'coil')}, but there are {counted(size, 'row')}"
        )
