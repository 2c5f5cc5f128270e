"""Signs that a square of numbers is not the cost matrix that it seems to be."""

import itertools
import math
import re
from collections.abc import Sequence

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import listing
from cglseq._files.spelling import folded, unaccented
from cglseq._sequencing.model.limits import Matrix

NEEDS_RULES = "a table of coils needs the line's rules: --rules (cglseq.from_table in Python)"
SYMMETRIC_HINT = "if costs are the same both ways, fill it in, or read a file with --symmetric"
_PROPERTY = re.compile(
    r"coil( id| no)?|id|(\w+ )?"
    r"(width|thick(ness)?|gauge|temp(erature?|eratura)?|weight|tonnes|tons|length"
    r"|speed|grade|coating|due|priority|breite|dicke|gewicht|lange|ancho|anchura|espesor|peso"
    r"|largeur|epaisseur|poids|longueur)( in)?( mm| cm| m| in| c| f| kg| t| m min| g m2| date)?"
)
# With fewer coils, one half of a matrix is a single cell.
_SMALLEST_TRIANGLE = 3
# A triangle's own half may have some blanks too, for forbidden transitions.
_FILLED_SHARE = 0.6
# As widths are to thicknesses. Costs hardly differ so from one whole column to another.
_ANOTHER_SCALE = 10


def is_plain(diagonal: Sequence[float]) -> bool:
    """Whether a diagonal is what matrices have: one value throughout, or zeros and bans."""
    return len({cost for cost in diagonal if 0 < cost < math.inf}) == 0 or len(set(diagonal)) == 1


def refuse_properties(headings: Sequence[str]) -> None:
    """Refuses a header that names what coils have, and not coils."""
    if sum(bool(_PROPERTY.fullmatch(_words(name))) for name in headings) >= 2:
        raise InputError(f"the columns {listing(headings, 4)} are no coils; {NEEDS_RULES}")


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", unaccented(folded(heading[:60]))))


def table_doubt(names: Sequence[str], costs: Matrix, diagonal: Sequence[float]) -> str | None:
    """For a square with names on one side at most. Raises if they are properties of coils."""
    if len(diagonal) < 2 or not any(0 < cost < math.inf for cost in diagonal):
        return None
    refuse_properties(names)
    if is_plain(diagonal):
        return None
    are_words = bool(names) and all(re.fullmatch(r"[^\W\d]{3}\D*", _words(n)) for n in names)
    if len(diagonal) < 3 and not are_words:
        return None
    # Each property has its own range, while a matrix's columns are much alike.
    known = np.isfinite(costs) & (costs >= 0)
    lows = np.fmin(costs.min(axis=0, where=known, initial=math.inf), diagonal)
    highs = np.fmax(costs.max(axis=0, where=known, initial=0), diagonal)
    ranges = sorted(zip(lows.tolist(), highs.tolist(), strict=True))
    apart = 1 if are_words else _ANOTHER_SCALE
    if not any(0 < apart * below[1] < above[0] for below, above in itertools.pairwise(ranges)):
        return None
    return f"the columns are like properties of coils, but are read as a cost matrix; {NEEDS_RULES}"


def totals_doubt(costs: Matrix, diagonal: Sequence[float]) -> str | None:
    """Whether the last row and column, whatever their name, add up the others."""
    corner = diagonal[-1]
    if len(costs) < 3 or not 0 < corner < math.inf or corner == diagonal[0]:
        return None
    first = np.append(costs[0, 1:-1], diagonal[0])
    first = first[np.isfinite(first)]
    if first.size and not np.isclose([first.sum(), first.mean()], costs[0, -1], rtol=5e-3).any():
        return None  # Which spares a large matrix the copy.
    inner = costs[:-1, :-1].copy()
    np.fill_diagonal(inner, diagonal[:-1])
    known = np.isfinite(inner)
    for axis, margin in ((0, costs[-1, :-1]), (1, costs[:-1, -1])):
        sums = inner.sum(axis=axis, where=known)
        means = sums / np.maximum(known.sum(axis=axis), 1)
        margin = np.nan_to_num(margin, posinf=0)
        if not (np.allclose(margin, sums) or np.allclose(margin, means, rtol=5e-3)):
            return None
    return (
        "the last row and column are the totals or averages of the others, but are read as a "
        "coil; leave them out"
    )


def triangle_doubt(costs: Matrix, *, in_any_order: bool = False) -> str | None:
    """NaN stands for a blank."""
    size = len(costs)
    if size < _SMALLEST_TRIANGLE:
        return None
    for side, lower in (("above", costs), ("below", costs.T)):
        if all(np.isnan(row[index + 1 :]).all() for index, row in enumerate(lower)):
            filled = sum(
                np.count_nonzero(~np.isnan(row[:index])) for index, row in enumerate(lower)
            )
            if filled >= _FILLED_SHARE * size * (size - 1) / 2:
                return (
                    f"the matrix is a triangle, and the blank cells {side} its diagonal are read "
                    f"as forbidden transitions; {SYMMETRIC_HINT}"
                )
    # A triangle without its diagonal has other labels on each axis, which puts it out of order.
    if in_any_order and np.count_nonzero(np.isnan(costs) != np.isnan(costs.T)) == size * (size - 1):
        return (
            f"the matrix is a triangle, and its blank half is read as forbidden; {SYMMETRIC_HINT}"
        )
    return None


def mirrored(costs: Matrix, names: Sequence[str] | None) -> Matrix:
    """Fills each blank from the opposite transition. A half that is all zeros is blank."""
    costs = np.where(costs == -1, np.inf, costs)
    for lower in (costs, costs.T):
        if not any(row[index + 1 :].any() for index, row in enumerate(lower)):
            lower[~np.tri(len(costs), dtype=bool)] = np.nan
            break
    costs = np.where(np.isnan(costs), costs.T, costs)
    if (clashes := np.argwhere(costs > costs.T)).size:
        one, other = clashes[0]
        coils = listing([names[n] if names else int(n) for n in (one, other)])
        raise InputError(
            f"the costs are not symmetric: between the coils {coils} they are "
            f"{costs[one, other]:g} and {costs[other, one]:g}"
        )
    return costs
