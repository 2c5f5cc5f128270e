"""An instance as the Miller–Tucker–Zemlin model, in the LP format that CPLEX and HiGHS read."""

import json
from collections.abc import Iterable, Iterator

import numpy as np

from cglseq._base.errors import InputError
from cglseq._sequencing.model.instance import Instance

MAX_MTZ_COILS = 1_000
# Readers of the format limit the length of a line, some to 255 characters.
_TERMS_PER_LINE = 5
_LONGEST_NAME = 200
_INFINITE_TO_SOLVERS = 1e20
_HEADER = r"""\ cglseq.mtz version 1
\ x_i_j = 1: coil j runs right after coil i. Forbidden transitions have no variable.
\ first_i, last_i = 1: coil i opens, closes the sequence. u_i: its 0-based position."""


def mtz_model(instance: Instance, start: int | None, end: int | None) -> str:
    """The model of the cheapest feasible sequence. It is infeasible if there is none."""
    if len(instance) > MAX_MTZ_COILS:
        raise InputError(
            f"the LP export holds at most {MAX_MTZ_COILS:,} coils, not {len(instance):,}"
        )
    largest = instance.costs.max(where=np.isfinite(instance.costs), initial=0)
    if largest >= _INFINITE_TO_SOLVERS:
        raise InputError(
            f"the cost {largest:g} is too large for the LP export: solvers take "
            f"{_INFINITE_TO_SOLVERS:g} for infinite; if it means forbidden, write -1"
        )
    return "\n".join(_lines(instance, start, end)) + "\n"


def _lines(instance: Instance, start: int | None, end: int | None) -> Iterator[str]:
    size = len(instance)
    coils = range(size)
    allowed = np.isfinite(instance.costs)
    if start is not None:
        allowed[:, start] = False
    if end is not None:
        allowed[end] = False
    arcs = np.argwhere(allowed).tolist()
    # A negative zero would be written with its sign, which the format does not allow after "+".
    costs = np.abs(instance.costs[allowed]).tolist()
    firsts = {coil: [f"first_{coil}"] for coil in (coils if start is None else [start])}
    lasts = {coil: [f"last_{coil}"] for coil in (coils if end is None else [end])}

    yield _HEADER
    for coil, name in enumerate(instance.names or ()):
        yield f"\\ coil {coil}: {json.dumps(name)[:_LONGEST_NAME]}"
    yield "Minimize"
    yield f" cost: {_sum(f'{cost!r} x_{i}_{j}' for (i, j), cost in zip(arcs, costs, strict=True))}"
    yield "Subject To"
    yield f" one_first: {_sum(name for [name] in firsts.values())} = 1"
    for coil in coils:
        entering = [f"x_{i}_{coil}" for i in np.flatnonzero(allowed[:, coil])]
        leaving = [f"x_{coil}_{j}" for j in np.flatnonzero(allowed[coil])]
        yield f" reach_{coil}: {_sum(entering + firsts.get(coil, []))} = 1"
        yield f" leave_{coil}: {_sum(leaving + lasts.get(coil, []))} = 1"
    for i, j in arcs:
        yield f" order_{i}_{j}: u_{i} - u_{j} + {size} x_{i}_{j} <= {size - 1}"
    yield "Bounds"
    yield from (f" 0 <= u_{coil} <= {size - 1}" for coil in coils)
    yield "Binaries"
    yield from (f" x_{i}_{j}" for i, j in arcs)
    yield from (f" {name}" for [name] in (*firsts.values(), *lasts.values()))
    yield "End"


def _sum(terms: Iterable[str]) -> str:
    listed = list(terms) or ["0 u_0"]  # The format has no empty sum.
    starts = range(0, len(listed), _TERMS_PER_LINE)
    return "\n  + ".join(" + ".join(listed[at : at + _TERMS_PER_LINE]) for at in starts)
