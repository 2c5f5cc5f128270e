"""A named matrix with more in it than costs, or less: totals, notes, or a coil on one axis only."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from cglseq._files.cells import Cell, cell_text, trimmed
from cglseq._files.grid import MOST_TITLE_ROWS, Grid, Row
from cglseq._files.numbers import parse_number
from cglseq._sequencing.model.containers.captions import role_of
from cglseq._sequencing.model.containers.frames import union_doubt
from cglseq._sequencing.model.containers.labels import (
    is_margin,
    is_summary,
    label_key,
    match_labels,
)
from cglseq._sequencing.model.limits import MAX_COILS

# How far from the left the coils' names are looked for.
_MOST_COLUMNS_BEFORE = 12
_REMARKS = re.compile(
    r"notes?|remarks?|comments?|bemerkung(en)?|kommentare?|notiz(en)?|hinweise?|notas?"
    r"|observaci[oó]n(es)?|comentarios?|remarques?|commentaires?",
    re.IGNORECASE,
)
_MARKS = ("", "0", "-1")


class Block(NamedTuple):
    grid: Grid
    """The names and the costs alone, as a square."""
    header: int
    body: list[int]
    margin: int
    """These three say where they are in the original grid."""
    doubts: list[str]


class _Line(NamedTuple):
    """A row or a column that has a label."""

    position: int
    name: str


def find_block(grid: Grid) -> Block | None:
    """None if no header and no column share their names, or if some numbers are unaccounted for."""
    top = [row for row in itertools.islice(grid.rows(), 2 * MOST_TITLE_ROWS) if row.cells]
    best = 0, 0, 0
    for index, header in enumerate(top[:MOST_TITLE_ROWS]):
        heads = [label_key(_text(header, n)) for n in range(len(header.cells))]
        if len(known := set(heads) - {""}) < len(heads) - heads.count("") - _MOST_COLUMNS_BEFORE:
            continue  # Costs repeat, and names do not.
        for column in {*range(_MOST_COLUMNS_BEFORE), len(heads) - 1}:
            names = {label_key(_text(row, column)) for row in top[index + 1 :]}
            shared = (names & known).difference(heads[column : column + 1])
            best = max(best, (len(shared), -index, -column))
    return _block(grid, top[-best[1]], -best[2]) if best[0] else None


def _text(row: Row, column: int) -> str:
    return cell_text(trimmed(row.cells[column])) if column < len(row.cells) else ""


def _is_number(text: str) -> bool:
    return parse_number(text) is not None


def _block(grid: Grid, header: Row, label: int) -> Block | None:
    def below() -> Iterator[Row]:
        return (row for row in grid.rows() if row.number > header.number)

    heads = [_Line(n, _text(header, n)) for n in range(len(header.cells)) if n != label]
    heads = [head for head in heads if head.name]
    sides = [_Line(row.number, name) for row in below() if (name := _text(row, label))]
    column_of = match_labels([s.name for s in sides], [head.name for head in heads]).column_of
    own = {sides[row].position: heads[column].position for row, column in column_of.items()}
    diagonal = {row.number: _text(row, own[row.number]) for row in below() if row.number in own}
    name_of = dict(sides)
    usual = next((cell for n, cell in diagonal.items() if not is_summary(name_of[n])), None)
    for number, cell in list(diagonal.items()):
        plain = cell == usual or cell in _MARKS
        if is_margin(name_of[number], is_last=number == max(own), has_plain_diagonal=plain):
            del diagonal[number]
    rows, columns = set(diagonal), {own[number] for number in diagonal}
    kinds = {cell for cell in diagonal.values() if _is_number(cell) and cell not in _MARKS}
    are_ids = all(_is_number(name_of[number]) for number in rows)
    if not rows or (are_ids and (len(kinds) > 1 or _is_number(_text(header, label)))):
        return None

    # In text every cell has its separator, so a short line has lost one.
    short = (row.number in rows and len(row.cells) <= max(columns) for row in below())
    if grid.separator is not None and any(short):
        return None
    lone = _lone_lines(below(), header, label, rows, columns)
    if lone is None:
        return None
    # A pivot has no cost from a coil to itself. With one, a name is more likely wrong or lost.
    is_pivot = set(diagonal.values()) <= {"", "NaN"} or role_of(_text(header, label))
    if (any(lone) and not is_pivot) or len(rows) + len(lone[0]) < 2:
        return None
    body, kept = sorted(rows | lone[0]), sorted(columns | lone[1])
    if len(body) + len(lone[1]) > MAX_COILS:
        return None
    beside, above = [name_of[n] for n in body], [_text(header, n) for n in kept]
    matching = match_labels(beside, above)
    doubts = [union_doubt(beside, above, matching)] if any(lone) else []
    wanted, inside = set(body), {label, *kept}
    outside = (
        _text(row, n)
        for row in itertools.chain([header], below())
        for n in range(len(row.cells))
        if n not in inside or (row.number not in wanted and row is not header)
    )
    if label > kept[0] or any(text and not role_of(text) for text in outside):
        doubts.append("totals and remarks beside the costs are left out")
    without_row = [_text(header, n) for n in sorted(lone[1])]
    without_column = [name_of[n] for n in sorted(lone[0])]

    def square() -> Iterator[Row]:
        yield Row(header.number, ["coil", *above, *without_column])
        blanks: list[Cell] = [""] * (len(kept) + len(without_column))
        for number, cells in below():
            if number in wanted:
                cells = cells + [""] * (len(header.cells) - len(cells))
                yield Row(number, [cells[label], *(cells[n] for n in kept), *blanks[len(kept) :]])
        for number, name in enumerate(without_row, body[-1] + 1):
            yield Row(number, [name, *blanks])

    places = [label, *kept, *[kept[-1]] * len(without_column)]
    alone = Grid(grid.source, square, grid.separator, 0, lambda n: grid.file_column(places[n]))
    return Block(alone, header.number, body, kept[0], doubts)


def _lone_lines(
    below: Iterator[Row], header: Row, label: int, rows: set[int], columns: set[int]
) -> tuple[set[int], set[int]] | None:
    """The rows and the columns of numbers whose label is on one axis only.

    Totals, and what a gap sets apart from the matrix, are not among them. None if there are
    numbers without a label.
    """
    lone_rows, numbers, texts, filled = set[int](), set[int](), set[int](), set[int]()
    previous, last, is_apart = header.number, max(rows), False
    is_spaced = False
    for row in below:
        cells = [_text(row, n) for n in range(len(row.cells))]
        if not any(cells):
            continue
        name, has_gap = _text(row, label), row.number > previous + 1
        is_spaced = is_spaced or (has_gap and row.number <= last and previous > header.number)
        is_apart = is_apart or (has_gap and row.number > last and not is_spaced)
        previous = row.number
        if row.number not in rows:
            costs = sum(_is_number(cell) for n, cell in enumerate(cells) if n in columns)
            is_note = is_apart and costs < len(columns)
            if not costs or is_note or is_summary(name) or _REMARKS.fullmatch(name.rstrip(":")):
                continue
            if not name:
                return None
            lone_rows.add(row.number)
        for n, cell in enumerate(cells):
            if cell and n not in columns and n != label:
                filled.add(n)
                (numbers if _is_number(cell) else texts).add(n)
    used = filled | columns | {n for n in range(len(header.cells)) if _text(header, n)}
    lone_columns = set()
    for n in numbers:
        head, gap = _text(header, n), set(range(max(columns), n)) - used - {label}
        if gap or n < label < min(columns) or is_summary(head) or _REMARKS.fullmatch(head):
            continue
        if not head and n not in texts:
            return None
        if n not in texts:
            lone_columns.add(n)
    return lone_rows, lone_columns
