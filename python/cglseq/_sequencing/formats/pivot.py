"""A named matrix with more in it than costs: totals, remarks, or its names on the right."""

import itertools
from collections.abc import Iterator

from cglseq._files.cells import cell_text, trimmed
from cglseq._files.grid import Grid, Row
from cglseq._files.numbers import parse_number
from cglseq._files.spelling import is_total

_MOST_TITLE_ROWS = 50


def costs_only(grid: Grid) -> Grid | None:
    """The names and the costs alone; None if the grid has no such extras, or no names."""
    top = [_texts(row) for row in itertools.islice(grid.rows(), _MOST_TITLE_ROWS)]
    widest = max((len(set(row.cells)) for row in top), default=0)
    for index, header in enumerate(top):
        heads, below = list(map(str, header.cells)), top[index + 1 :]
        if len(set(heads)) < widest - 1 or not below:
            continue
        # The column of names is the one whose cells are also in the header.
        known = set(heads) - {""}
        for column in dict.fromkeys((0, 1, len(heads) - 1)):
            names = [name for row in below if (name := _cell(row, column)) and not is_total(name)]
            if len(set(names)) == len(names) > 1 and known.issuperset(names):
                return _without_extras(grid, header.number, heads, column)
        return None
    return None


def _texts(row: Row) -> Row:
    return Row(row.number, [cell_text(trimmed(cell)) for cell in row.cells])


def _cell(row: Row, column: int) -> str:
    return cell_text(trimmed(row.cells[column])) if column < len(row.cells) else ""


def _is_filler(row: Row, label: int) -> bool:
    """A row of dashes or units."""
    cells = [cell_text(trimmed(cell)) for cell in row.cells]
    return not _cell(row, label) and len(set(cells)) == 2 and not any(map(parse_number, cells))


def _without_extras(grid: Grid, header: int, heads: list[str], label: int) -> Grid | None:
    def body() -> Iterator[Row]:
        for row in grid.rows():
            name = _cell(row, label)
            unnamed_costs = not name and any(parse_number(str(cell).strip()) for cell in row.cells)
            if row.number > header and not is_total(name) and (name or unnamed_costs):
                yield row

    names = {_cell(row, label) for row in body()}
    kept = [n for n, head in enumerate(heads) if head in names and n != label]
    extra = set(range(len(heads))).difference(kept, [label])
    has_totals = any(is_total(_cell(row, label)) for row in grid.rows() if row.number > header)
    if not (extra or label or has_totals or any(_is_filler(row, label) for row in grid.rows())):
        return None
    remarks = [n for n in extra if not is_total(heads[n])]
    for row in body():
        # A column of numbers that has no row is a coil that is missing, not a remark.
        beyond = range(len(heads), len(row.cells))
        if any(parse_number(_cell(row, n)) for n in (*remarks, *beyond)):
            return None
        if grid.separator is not None and len(row.cells) <= max(kept):
            return None

    def rows() -> Iterator[Row]:
        yield Row(header, ["coil", *(heads[n] for n in kept)])
        for row in body():
            cells = row.cells + [""] * (len(heads) - len(row.cells))
            yield Row(row.number, [cells[label], *(cells[n] for n in kept)])

    return Grid(grid.source, rows, grid.separator)
