"""Where in a grid the square of costs is, and whether it has a header row and a label column.

Names may be numbers and blanks may be costs, so no single cell tells. Every reading that gives a
square is listed, and the one with the least doubt is taken. A tie is an error, never a guess.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import counted, notice
from cglseq._files.cells import cell_text, trimmed
from cglseq._files.delimited import SPACES
from cglseq._files.grid import MOST_TITLE_ROWS, Grid, NothingHere
from cglseq._files.numbers import parse_number
from cglseq._sequencing.formats.cost_rows import BROKEN, TEXT, CostRow
from cglseq._sequencing.formats.matrix_options import LABELS
from cglseq._sequencing.model.containers.doubts import SYMMETRIC_HINT
from cglseq._sequencing.model.containers.labels import label_key

LABELS_HINT = "--labels none, header, column or both (labels= in Python) says which names there are"
_MOST_NUMBERS_IN_TITLE = 2
_UNFIT = math.inf


class TwoReadings(InputError):
    """Only the user can tell which is meant."""


@dataclass
class Layout:
    labels: str
    rows: list[CostRow]
    """One a coil."""
    margin: int
    """The column of the first cost."""
    header: CostRow | None
    header_names: list[str]
    row_names: list[str]
    titles: list[CostRow]
    """The filled rows that this reading leaves out."""

    def diagonal(self) -> list[float]:
        return [row.cost(self.margin + index) for index, row in enumerate(self.rows)]


def find_layout(grid: Grid, rows: list[CostRow], labels: str | None) -> Layout:
    if not any(row.filled for row in rows):
        raise NothingHere("the cost matrix is empty")
    readings = list(_readings(grid, rows, [labels] if labels else LABELS))
    squares = (layout for layout in readings if _is_square(grid, layout))
    doubts = [(_doubt(grid, layout, told=bool(labels)), layout) for layout in squares]
    ranked = sorted((pair for pair in doubts if pair[0] < _UNFIT), key=lambda pair: pair[0])
    # With names on both sides it is a matrix, even if all its transitions are forbidden.
    is_named = ranked and ranked[0][1].labels == "both" and _doubt_of_both(ranked[0][1]) < 0
    if not is_named and all(row.texts == row.filled for row in rows):
        raise NothingHere("there are no costs, only text")
    if not ranked:
        raise InputError(_shape_fault(grid, min(readings, key=_misfit)))
    least, best = ranked[0]
    if any(doubt == least and other.labels != best.labels for doubt, other in ranked):
        raise TwoReadings(f"the first row or column may be coil names or costs; {LABELS_HINT}")
    names = best.header_names or best.row_names
    numbered = best.labels in ("header", "column") and _could_be_costs(names)
    if not labels and numbered and not _count_up(names):
        part = "row" if best.header else "column"
        notice(f"{grid.source}: the first {part} is read as coil names; {LABELS_HINT}")
    return best


def _readings(grid: Grid, rows: list[CostRow], choices: Sequence[str]) -> Iterator[Layout]:
    filled = [row for row in rows if row.filled]
    may_be_titles = list(itertools.takewhile(_may_be_note, filled[:MOST_TITLE_ROWS]))
    may_be_footers = list(itertools.takewhile(_may_be_footer, filled[:-MOST_TITLE_ROWS:-1]))
    tops = filled[: len(may_be_titles) + 1]
    first_rows = itertools.takewhile(lambda row: row.number <= tops[-1].number, grid.rows())
    cells = {row.number: row.cells for row in first_rows}
    for above, below in itertools.product(range(len(tops)), range(len(may_be_footers) + 1)):
        # Between titles and footers, at most one side is long: they would not be notes otherwise.
        if above + below >= len(filled) or min(above, below) > 8:
            continue
        block, titles = filled[above : len(filled) - below], filled[:above] + may_be_footers[:below]
        heads = [cell_text(trimmed(cell)) for cell in cells[block[0].number][: block[0].extent]]
        left = min(row.first for row in block)
        after = filled[above - 1].number if above else 0
        before = filled[-below].number if below else math.inf
        spaced = [row for row in rows if after < row.number < before]
        for labels in choices:
            yield from _layouts(grid, labels, block, spaced, heads, left, titles)


def _may_be_note(row: CostRow) -> bool:
    return (
        row.cost(row.first) in (TEXT, BROKEN) and row.filled - row.texts <= _MOST_NUMBERS_IN_TITLE
    )


def _may_be_footer(row: CostRow) -> bool:
    return row.texts == row.filled


def _layouts(
    grid: Grid,
    labels: str,
    block: list[CostRow],
    spaced: list[CostRow],
    heads: list[str],
    left: int,
    titles: list[CostRow],
) -> Iterator[Layout]:
    """`block` is the filled rows to read, and `spaced` the same with the blank ones around them."""
    header = block[0] if labels in ("header", "both") else None
    body = block[1:] if header else block
    if labels in ("column", "both"):
        beside = [cell_text(row.lead) if row.first == left else "" for row in body]
        # R, and any text aligned with spaces, leave the corner out.
        no_corner = len(heads) - left == len(body) and block[0].first == left
        above = heads[left + (not no_corner) :] if header else []
        yield Layout(labels, body, left + 1, header, above, beside, titles)
        return
    # With no label beside it, a blank row may be spacing, or a coil that nothing can follow.
    rest = [row for row in spaced if header is None or row.number > header.number]
    if grid.separator is None:  # A sheet does not store a blank last row.
        rest.append(CostRow.blank(spaced[-1].number + 1))
    top, bottom = (rest.index(body[0]), rest.index(body[-1]) + 1) if body else (0, 0)
    spans = {
        (start, end)
        for start in (0, max(top - 1, 0), top)
        for end in (bottom, bottom + 1, len(rest))
    }
    choices = {tuple(body): None} | dict.fromkeys(
        tuple(rest[start:end]) for start, end in sorted(spans)
    )
    margins = [header.first] if header else sorted({0, max(left - 1, 0), left}, reverse=True)
    for rows, margin in itertools.product(choices, margins):
        yield Layout(
            labels, list(rows), margin, header, heads[margin:] if header else [], [], titles
        )


def _is_square(grid: Grid, layout: Layout) -> bool:
    size = len(layout.rows)
    if not size or (layout.header and len(layout.header_names) != size):
        return False
    right, left = layout.margin + size, layout.margin - bool(layout.row_names)
    # In text, every cell has its separator. A sheet's rows end at their last filled cell.
    least = 0 if grid.separator is None else right
    return all(
        row.extent <= right and len(row.costs) >= least and (row.first >= left or not row.filled)
        for row in layout.rows
    )


def _doubt(grid: Grid, layout: Layout, *, told: bool) -> float:
    """How much of a reading is unusual. The weights only rank readings that all give a square."""
    diagonal, size = layout.diagonal(), len(layout.rows)
    kinds = {"blank" if math.isnan(cost) else cost for cost in diagonal}
    lines_up = len(kinds) == 1 and not 0 < diagonal[0] < math.inf
    doubt = (0 if lines_up else 3) + (0 if told else _doubt_of_names(layout, lines_up))
    doubt += _doubt_of_titles(grid, layout)

    labels = sum(map(bool, layout.row_names))
    filled = sum(row.filled for row in layout.rows) - labels
    texts = sum(row.texts for row in layout.rows) - sum(
        row.cost(layout.margin - 1) == TEXT for row in layout.rows if layout.row_names
    )
    if texts > (size if kinds == {TEXT} else 0):
        if layout.rows[0].texts > max(layout.rows[0].filled - 2, 1) and texts < 2 * size:
            return _UNFIT  # That row is a header.
        leads = {row.lead for row in layout.rows if row.cost(layout.margin) == TEXT}
        if len(leads) > max(size / 2, 2) and not layout.row_names:
            return _UNFIT  # That column holds names.
        doubt += 20  # If this is still the best, reading the costs will name the cell.
    if texts == filled and (
        filled or layout.labels == "none" or (size == 1 and layout.labels != "both")
    ):
        return _UNFIT
    if filled + sum(map(math.isnan, diagonal)) < size * size:
        doubt += _doubt_of_blanks(grid, layout, diagonal)
    if "blank" in kinds and len(kinds) > 1 and layout.labels == "none" and not told:
        # A blank corner, above ids that do not match those beside it.
        top = layout.rows[0]
        if math.isnan(diagonal[0]) and top.filled == size - 1 and -1 not in top.costs and size > 3:
            return _UNFIT
    return doubt


def _doubt_of_titles(grid: Grid, layout: Layout) -> float:
    """What is left out must not look like a header, or like more of the data."""
    size = len(layout.rows)
    with_numbers = sum(row.filled > row.texts for row in layout.titles)
    wide = (row for row in layout.titles if row.filled >= max(size, 2) and row.lead != "#")
    may_be_words = grid.separator == SPACES and size <= 3 and not layout.row_names
    has_header = layout.header and not _could_be_costs(layout.header_names)
    if with_numbers >= size or (any(wide) and not has_header and not may_be_words):
        return _UNFIT
    # A lone name right beside the other rows may be a coil that nothing can follow.
    ends = (layout.rows[0].number - 1, layout.rows[-1].number + 1) if layout.row_names else ()
    touching = sum(row.number in ends and len(row.costs) > size for row in layout.titles)
    return 0.1 * len(layout.titles) + 2 * (with_numbers + touching)


def _doubt_of_blanks(grid: Grid, layout: Layout, diagonal: list[float]) -> float:
    """A blank edge is more likely spacing or damage than a coil, unless the diagonal is blank."""
    rows, right = layout.rows, layout.margin + len(layout.rows)
    blank_rows = sum(not row.filled for row in rows)
    blank_sides = int(max(row.extent for row in rows) < right)
    if not layout.row_names:
        blank_sides += all(row.first > layout.margin or not row.filled for row in rows)
    edges = (0 if layout.row_names else blank_rows) + (0 if layout.header else blank_sides)
    if edges and not all(map(math.isnan, diagonal)):
        return _UNFIT
    if edges and grid.separator is not None and not layout.row_names and not layout.margin:
        # The separators themselves mark out this square, with at most one more at each line's end.
        spare = max(len(row.costs) for row in rows) - right
        if spare < 2:
            return -1 + spare / 2 - len(rows) / 1e4
    return 1 + min(edges, 4) / 4


def _doubt_of_names(layout: Layout, lines_up: bool) -> float:
    above, beside = layout.header_names, layout.row_names
    if layout.header and str(layout.header.lead) == "#":
        return _UNFIT
    if layout.labels == "none":
        return (
            0 if _could_be_costs([cell_text(row.lead) for row in layout.rows if row.filled]) else 2
        )
    if layout.labels == "both":
        return _doubt_of_both(layout)
    names = above or beside
    if not _could_be_costs(names):
        # The first row of a matrix that has names beside it is not a header too.
        return 0 if len(set(names)) > len(names) / 2 or len(names) == 1 else _UNFIT
    if _count_up(names) and (lines_up or len(names) > 3):
        return 0 if len(names) > 2 else 1.5
    return 2.5 if lines_up and len(names) > 2 and _are_ids(names) else _UNFIT


def _doubt_of_both(layout: Layout) -> float:
    above, beside = layout.header_names, layout.row_names
    shared = len(set(map(label_key, above)) & set(map(label_key, beside)))
    if not (_could_be_costs(above) and _could_be_costs(beside)):
        numbered = _count_up(above) or _count_up(beside)
        return (
            -1
            if shared == len(above)
            else 0.5
            if numbered and len(above) > 1
            else 10
            if shared
            else 30
        )
    header = layout.header
    corner = header.cost(layout.margin - 1) if header and header.extent > len(above) else math.nan
    if not (corner == TEXT or math.isnan(corner)) or 2 * shared <= len(above):
        return _UNFIT
    if not all(name[:1].isalnum() for name in above + beside):
        return _UNFIT
    # A symmetric matrix with a blank diagonal looks just the same.
    rows, margin = layout.rows[:50], layout.margin
    square = np.array([[row.cost(margin + n) for n in range(len(rows))] for row in rows])
    is_symmetric = above == beside and np.array_equal(square, square.T, equal_nan=True)
    return 0 if is_symmetric and not (_count_up(above) and len(above) > 2) else -1


def _could_be_costs(names: Sequence[str]) -> bool:
    """Whether most are numbers without leading zeros, or marks of a forbidden transition."""

    def is_cost(name: str) -> bool:
        padded = name[:1] == "0" and name[1:2].isdigit()
        return name.lower() in ("", "inf", "nan") or (not padded and parse_number(name) is not None)

    return 2 * sum(map(is_cost, names)) > len(names)


def _are_ids(names: Sequence[str]) -> bool:
    return len(set(names)) == len(names) and all(name.isdigit() for name in names)


def _count_up(names: Sequence[str]) -> bool:
    """Whether these are the numbers from 0 or 1, as pandas and R write them."""
    return any(list(names) == list(map(str, range(n, n + len(names)))) for n in (0, 1))


def _misfit(layout: Layout) -> float:
    """Of readings that give no square, the least is the one that the error is worded for."""
    if not layout.rows:
        return _UNFIT
    names = [names for names in (layout.header_names, layout.row_names) if names]
    ids = len(names) == 2 and 2 * len(set(names[0]) & set(names[1])) > len(names[0])
    as_names = 0 if ids else 1000 * sum(map(_could_be_costs, names))
    texts = sum(np.count_nonzero(row.costs[layout.margin :] == TEXT) for row in layout.rows[:99])
    lost = sum(row.filled - row.texts + 0.1 for row in layout.titles)
    return float(
        as_names + texts + lost + sum(not row.filled for row in layout.rows) - layout.margin / 100
    )


def _shape_fault(grid: Grid, layout: Layout) -> str:
    size, word = len(layout.rows), grid.row_word
    extent = max((row.extent for row in layout.rows), default=0)
    widths = [
        max(row.extent, extent if grid.separator is None else min(len(row.costs), extent))
        - layout.margin
        for row in layout.rows
    ]
    steps = {after - before for before, after in itertools.pairwise(widths)}
    if size > 2 and steps in ({1}, {-1}):
        return f"the matrix is a triangle; {SYMMETRIC_HINT}"
    usual = size if size in widths and size < 4 else sorted(widths or [0])[size // 2]
    for row, width in zip(layout.rows, widths, strict=True):
        if width != usual:
            found = counted(max(width, 0), "cost")
            return f"{word} {row.number} has {found}, but the other {word}s have {usual}"
    if layout.header and usual == size and len(layout.header_names) != size:
        named = counted(len(layout.header_names), "coil")
        return f"{word} {layout.header.number} names {named}, but there are {counted(size, 'row')}"
    if usual == size:
        return f"it is unclear where the costs begin; {LABELS_HINT}"
    hint = f"; {LABELS_HINT}" if abs(usual - size) == 1 else ""
    shape = f"{counted(size, 'row')} of {counted(max(usual, 0), 'cost')}"
    return f"the cost matrix must be square, but has {shape}{hint}"
