"""Notices about calls that are valid, but that probably do not ask what the caller meant to."""

import numbers
import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from cglseq._base.notices import notice
from cglseq._sequencing.model.instance import Instance, coil_label

# What a proof is worth: whole costs are exact up to this total, and any others to this share.
_EXACT_TOTAL = 1e12
_PRECISION = 1e-9
# A cost this many times another is taken for a marker, not for a price.
_HUGE_RATIO = 1e6
# With fewer coils, a triangle of zeros happens by chance.
_SMALLEST_TRIANGLE = 4


def notice_indices(instance: Instance, **coils: object) -> None:
    """Speaks up if an int that a public function was given is also the name of another coil.

    Each argument is a coil, or lists of them. Only the user's own calls are looked at: the
    package passes on indices that it has made from names.
    """
    if not instance.names:
        return
    caller = sys._getframe(1).f_back
    if caller and str(caller.f_globals.get("__name__")).partition(".")[0] == "cglseq":
        return
    for role, given in coils.items():
        ints = list(_ints(given))
        # One int that is no name shows that the caller counts positions.
        if not all(str(coil) in instance._index_of for coil in ints):
            continue
        for coil in ints:
            if 0 <= coil < len(instance) and instance.names[coil] != str(coil):
                notice(
                    f"{role}: an int is a 0-based index, so {coil} is the coil named "
                    f'{instance.names[coil]!r}; write "{coil}" for the coil of that name'
                )
                return


def _ints(given: object, depth: int = 2) -> Iterator[int]:
    if isinstance(given, numbers.Integral) and not isinstance(given, bool):
        yield int(given)
    elif depth and not isinstance(given, str | Iterator) and hasattr(given, "__iter__"):
        for item in given if getattr(given, "ndim", 1) else ():
            yield from _ints(item, depth - 1)


def notice_campaigns(instance: Instance) -> None:
    if len(instance.campaigns) > 1:
        notice(
            f"the instance has {len(instance.campaigns)} campaigns, which solve mixes as one; "
            "cglseq.chain(instance, instance.campaigns) keeps them apart"
        )


def notice_odd_costs(instance: Instance, sequence: Sequence[int], cost: float) -> None:
    """Speaks up if a result rests on costs that look like markers."""
    if instance._table is None and _has_empty_half(instance):
        notice(
            "the cost matrix is a triangle: all its other half is 0, so those transitions are "
            "free; if costs are the same both ways, fill in both halves"
        )
    if cost * _PRECISION < 1:
        return
    costs = instance.costs
    allowed = (pair for pair in pairwise([*sequence, sequence[0]]) if costs[pair] <= cost)
    before, after = max(allowed, key=costs.__getitem__)
    small = costs[(costs > 0) & (costs < costs[before, after] / _HUGE_RATIO)]
    if small.size and (cost > _EXACT_TOTAL or (small % 1).any()):
        notice(
            f"the huge cost {costs[before, after]:g} from coil {coil_label(instance, before)} to "
            f"{coil_label(instance, after)} hides the others: sequences that differ by less than "
            f"{cost * _PRECISION:.3g} count as equal; if it means forbidden, write -1"
        )


def _has_empty_half(instance: Instance) -> bool:
    costs = instance.costs
    if len(costs) < _SMALLEST_TRIANGLE or (costs.item(0, 1) == 0) == (costs.item(1, 0) == 0):
        return False
    upper = costs if costs[1, 0] == 0 else costs.T
    return all(
        not row[:index].any() and row[index + 1 :].all() and np.isfinite(row[index + 1 :]).all()
        for index, row in enumerate(upper)
    )
