"""Writing TSPLIB files that other solvers read as the same problem."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
from cglseq._sequencing.model.instance import Instance, coil_label, plain_row
from cglseq._sequencing.model.matrix import Matrix

VERSION = 2
"""Version 2 may scale the costs, and write a large weight for a forbidden transition."""
EXACT_COSTS = "cglseq: the costs before rounding"
# LKH keeps 100 times a weight in 32 bits, and adds two of them.
LARGEST_WEIGHT = (2**31 - 1) // 200
_MOST_DECIMALS = 9
# The share of the median cost by which rounding may move a cost.
_ROUNDING_ALLOWED = 1e-3


def tsplib_text(
    instance: Instance, name: str, ends: tuple[int | None, int | None], *, catsp: bool
) -> str:
    """The text of the file called `name`.

    LKH looks for a tour, which a fixed edge or else a dummy opens. A comment says what the edge
    cannot: that there is only one boundary coil.
    """
    costs, size = instance.costs, len(instance)
    has_bans = int(np.isinf(costs).sum()) > size
    power = _power_of_ten(instance, name, room_for_bans=has_bans and not catsp)
    weights = np.rint(unscaled(costs, -power))
    is_exact = np.array_equal(unscaled(weights, power), costs)
    marks = f" scale=1e{power}" if power or not is_exact else ""
    if marks:
        rounded = "" if is_exact else " and rounded"
        notice(
            f"{name}: TSPLIB needs whole numbers up to {LARGEST_WEIGHT:,}, so the costs are "
            f"multiplied by a factor of {10.0**power:.15g}{rounded}; cglseq.read undoes that"
        )
    if has_bans and catsp:
        notice(
            f"{name}: -1 marks a forbidden transition, which plain LKH takes for a cost; write "
            ".atsp for a solver that does not know this mark"
        )
    elif has_bans:
        marker = _ban_weight(weights, name)
        weights[np.isinf(weights)] = marker
        marks += f" forbidden={marker}"
    if marks:
        np.fill_diagonal(weights, 0)

    rows: Iterator[str] = _rows(weights)
    start, end = ends
    both = None not in ends and start != end
    roles = zip(("start", "end"), ends, strict=True)
    note = "".join(f" {role}={coil + 1}" for role, coil in roles if coil is not None and not both)
    if catsp and not both:
        rows = itertools.chain((f"{row} 0" for row in rows), [" ".join("0" * (size + 1))])
        if start != end:
            start, end = (size if coil is None else coil for coil in ends)
        note, size = f"{note} dummy", size + 1
    lines = [
        f"NAME: {' '.join(name.rpartition('.')[0].split())}",
        f"COMMENT: cglseq {VERSION if marks else 1}{note}{marks}",
        f"DIMENSION: {size}",
        # Other solvers pass over a remark. Readers of version 1 stop at it, and so cannot misread.
        f"TYPE: ATSP (cglseq {VERSION})" if marks else "TYPE: ATSP",
        *("EDGE_WEIGHT_TYPE: EXPLICIT", "EDGE_WEIGHT_FORMAT: FULL_MATRIX", "EDGE_WEIGHT_SECTION"),
        *rows,
    ]
    if start is not None and end is not None and start != end:
        lines += ("FIXED_EDGES_SECTION", f"{end + 1} {start + 1}", "-1")
    return "\n".join([*lines, "EOF", *(() if is_exact else (EXACT_COSTS, *_rows(costs))), ""])


def unscaled(weights: Matrix, power: int) -> Matrix:
    """Divides, since 3 / 10 is 0.3 and 3 × 0.1 is not."""
    return weights / 10.0**power if power >= 0 else weights * 10.0**-power


def _rows(matrix: Matrix) -> Iterator[str]:
    return (" ".join(map(str, plain_row(row))) for row in matrix)


def _dearest_tour(costs: Matrix) -> float:
    return float(costs.max(axis=1, where=np.isfinite(costs), initial=0).sum())


def _power_of_ten(instance: Instance, name: str, *, room_for_bans: bool) -> int:
    """The least that makes the costs whole, or else the greatest with which they fit."""
    costs = instance.costs
    values = costs[np.isfinite(costs) & (costs > 0)]
    if not values.size:
        return 0

    def error(power: int) -> float:
        return float(abs(unscaled(np.rint(unscaled(values, -power)), power) - values).max())

    def fitting(weight: float) -> int:
        return min(math.floor(math.log10(LARGEST_WEIGHT - 1) - math.log10(weight)), 300)

    largest = float(values.max())
    highest = fitting(largest)
    roomy = fitting(_dearest_tour(costs)) if room_for_bans else highest
    for power in range(roomy if highest < 0 else 0, min(highest, _MOST_DECIMALS) + 1):
        if error(power) <= largest * 1e-15:
            return power
    for power in (roomy, highest):
        if error(power) <= _ROUNDING_ALLOWED * np.median(values):
            return power
    before, after = (coil_label(instance, int(n)) for n in np.argwhere(costs == largest)[0])
    raise InputError(
        f"{name}: the cost {largest:,.15g} from coil {before} to {after} is too large for TSPLIB "
        f"beside the others: LKH keeps 100 times a weight in 32 bits, and so takes whole numbers "
        f"up to {LARGEST_WEIGHT:,}; if it means forbidden, write -1"
    )


def _ban_weight(weights: Matrix, name: str) -> int:
    """More than any tour of allowed transitions, so that the fewest violations come first."""
    needed = int(_dearest_tour(weights)) + 1
    if needed > LARGEST_WEIGHT:
        notice(
            f"{name}: a forbidden transition has the weight {LARGEST_WEIGHT:,}, the most that LKH "
            "takes; a dear sequence may cost more, so check that a tour uses none"
        )
    return min(needed, LARGEST_WEIGHT)
