"""Costs that are given transition by transition. One that is not given is forbidden."""

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, notice, quoted
from cglseq._files.cells import trimmed
from cglseq._sequencing.model.containers.labels import ListedCoils, index_order
from cglseq._sequencing.model.foreign import is_missing
from cglseq._sequencing.model.limits import check_size

Labelled = tuple[NDArray[Any], tuple[str, ...] | None]
"""Cells that are yet to be checked, and the coils' names."""
Transition = tuple[Any, Any, Any]
_COST_ATTRIBUTES = ("weight", "cost")


def label_text(label: object) -> str:
    """A missing label is the empty text."""
    return "" if is_missing(label) or label != label else str(label)


def from_transitions(
    transitions: Iterable[Transition], coils: Iterable[object] = (), *, cheapest: bool = False
) -> Labelled:
    """A transition may be given twice only at the same cost, unless the `cheapest` is to count."""
    listed, known = ListedCoils(), dict[str, int]()

    def index(coil: object) -> int:
        if (name := label_text(coil)) not in known:
            known[name] = listed.index(str(trimmed(name)))
        return known[name]

    for coil in coils:
        index(coil)
    given: dict[tuple[int, int], float] = {}
    for before, after, value in transitions:
        try:
            pair = index(before), index(after)
            if pair[0] == pair[1]:
                continue
            earlier = given.setdefault(pair, cost := _cost(value))
            if earlier != cost and not cheapest:
                raise InputError(f"there are two costs, {earlier:g} and {cost:g}")
            given[pair] = min(earlier, cost)
        except InputError as error:
            raise InputError(f"from {quoted(before)} to {quoted(after)}: {error}") from None
    costs = np.full((len(listed), len(listed)), np.inf)
    if given:
        costs[tuple(np.array(list(given)).T)] = list(given.values())
    if doubt := listed.doubt():
        notice(doubt)
    order = index_order(names := listed.names())
    return (costs[np.ix_(order, order)], None) if order else (costs, tuple(names))


def _cost(value: Any) -> float:
    if is_missing(value):
        return math.inf
    try:
        if not isinstance(value, numbers.Number) or isinstance(value, complex | np.timedelta64):
            raise TypeError
        cost = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{quoted(value)} is not a number") from None
    return math.inf if cost == -1 or math.isnan(cost) else cost


def from_dict(costs: Mapping[Any, Any]) -> Labelled:
    """`{(before, after): cost}` or `{before: {after: cost}}`."""
    if all(isinstance(row, Mapping) for row in costs.values()):
        check_size(len(costs))
        nested = ((a, b, cost) for a, row in costs.items() for b, cost in row.items())
        return from_transitions(nested, costs)
    for key in costs:
        if not (isinstance(key, tuple) and len(key) == 2):
            raise InputError(
                "a dict of costs is {(before, after): cost} or {before: {after: cost}}, but this "
                f"one has {quoted(key)}: {quoted(costs[key])}"
            )
    return from_transitions((*pair, cost) for pair, cost in costs.items())


def from_graph(graph: Any) -> Labelled:
    """A NetworkX graph. An edge without a direction runs both ways."""
    check_size(len(graph))
    attributes = dict.fromkeys(key for *_, data in graph.edges(data=True) for key in data)
    usual = [key for key in _COST_ATTRIBUTES if key in attributes]
    if not usual and len(attributes) > 1:
        raise InputError(f"the edges have {listing(attributes)}, but no 'weight' or 'cost'")
    key = next(iter(usual or attributes), None)
    if len(usual) > 1:
        notice("the edges have both a 'weight' and a 'cost'; the weight is read as the cost")

    def transitions() -> Iterator[Transition]:
        for before, after, data in graph.edges(data=True):
            if attributes and key not in data and before != after:
                raise InputError(f"the edge {quoted((before, after))} has no {quoted(key)}")
            yield before, after, data.get(key, 1)  # As NetworkX counts a graph without weights.
            if not graph.is_directed():
                yield after, before, data.get(key, 1)

    return from_transitions(transitions(), graph, cheapest=graph.is_multigraph())


def from_sparse(matrix: Any) -> Labelled:
    """A SciPy sparse matrix. A stored zero is a cost."""
    check_size(max(matrix.shape))
    if len(matrix.shape) != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(f"expected a sparse matrix of real numbers, not {quoted(matrix)}")
    if matrix.format in ("dia", "bsr") and not matrix.data.all():
        notice(
            f"the sparse format {matrix.format} pads with zeros, so a zero is read as a forbidden "
            "transition; csr and coo can hold a cost of 0"
        )
    entries = matrix.tocoo(copy=True)
    if matrix.format in ("dia", "bsr"):
        entries.eliminate_zeros()
    entries.sum_duplicates()
    costs = np.full(matrix.shape, np.inf)
    costs[entries.row, entries.col] = entries.data
    return costs, None
