"""Reading TSPLIB's ATSP, TSP and SOP files, and the `.catsp` variant."""

import re

import numpy as np
from numpy.typing import NDArray

from cglseq._base.documents import check_version
from cglseq._base.errors import InputError
from cglseq._base.notices import notice, quoted
from cglseq._sequencing.formats.tsplib_distances import DISTANCES
from cglseq._sequencing.formats.tsplib_output import EXACT_COSTS, VERSION, unscaled
from cglseq._sequencing.formats.tsplib_syntax import (
    Lines,
    dimension,
    keyword,
    line_numbers,
    node_lists,
    numbers,
    split_sections,
)
from cglseq._sequencing.model.constraints import Precedence
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import Matrix

_TYPES = ("ATSP", "CATSP", "TSP", "SOP")
_SECTIONS = (
    *("EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION", "EDGE_DATA_SECTION", "FIXED_EDGES_SECTION"),
    *("DISPLAY_DATA_SECTION", "EOF"),
)
_TRIANGLE = re.compile(r"(UPPER|LOWER)(_DIAG)?_(ROW|COL)")
_OWN_NOTE = re.compile(
    r"^cglseq (?P<version>\d{1,9})(?: start=(?P<start>\d{1,4}))?(?: end=(?P<end>\d{1,4}))?"
    r"(?P<dummy> dummy)?(?: scale=1e(?P<power>-?\d{1,3}))?(?: forbidden=(?P<marker>\d{1,18}))?",
    re.MULTILINE,
)


def parse_tsplib(text: str, source: str, *, catsp: bool) -> Instance:
    """In a `catsp` file, a last node that costs nothing to enter or leave is only a dummy."""
    header, sections = split_sections(text)
    kind = keyword(header, "TYPE", "TOUR" if "TOUR_SECTION" in sections else "ATSP")
    if kind == "TOUR":
        raise InputError("this is a tour, which has no costs; it can be checked or started from")
    if kind not in _TYPES:
        raise InputError(f"TYPE is {quoted(header['TYPE'])}; only ATSP, TSP and SOP can be read")
    for key in sections.keys() - _SECTIONS:
        raise InputError(f"{key} cannot be read in a file of TYPE {kind}")
    if kind == "SOP":
        return _sequential_ordering(header, sections)
    size = dimension(header, spare=int(catsp))
    costs = _weights(header, sections, size)
    if "EDGE_DATA_SECTION" in sections:
        costs[~_edges(header, sections["EDGE_DATA_SECTION"], size, both_ways=kind == "TSP")] = -1
    start, end = _fixed_edge(sections.get("FIXED_EDGES_SECTION", []), size)
    if note := _OWN_NOTE.search(header.get("COMMENT", "")):
        check_version(int(note["version"]), VERSION, "COMMENT")
        if note["start"] or note["end"]:
            start, end = (int(node) - 1 if node else None for node in (note["start"], note["end"]))
        if note["dummy"] and _is_dummy(costs, size - 1):
            costs = costs[:-1, :-1]
        costs = _as_written(costs, note, sections.get("EOF", []))
    elif catsp and end is None and _is_dummy(costs, size - 1):
        costs = costs[:-1, :-1]
    else:
        _notice_dummy(costs, source)
    return Instance(costs, start=start, end=end)


def _sequential_ordering(header: dict[str, str], sections: dict[str, Lines]) -> Instance:
    """A path from the first node to the last, where -1 at (i, j) says that j precedes i."""
    for key in sections.keys() - {"EDGE_WEIGHT_SECTION", "EOF"}:
        raise InputError(f"{key} cannot be read in a file of TYPE SOP")
    size, lines = dimension(header), sections.get("EDGE_WEIGHT_SECTION", [])
    words = [line.split() for _, line in lines]
    if sum(map(len, words)) == size * size + 1 and words[0][0] == str(size):
        # TSPLIB's own files repeat the dimension here.
        rest = [(lines[0][0], " ".join(words[0][1:]))] * (len(words[0]) > 1)
        sections = {"EDGE_WEIGHT_SECTION": [*rest, *lines[1:]]}
    costs = _weights(header, sections, size)
    np.fill_diagonal(costs, 0)
    precedence = Precedence(np.argwhere(costs.T == -1))
    return Instance(costs, start=0, end=size - 1, constraints=[precedence])


def _weights(header: dict[str, str], sections: dict[str, Lines], size: int) -> Matrix:
    kind = keyword(header, "EDGE_WEIGHT_TYPE", "EXPLICIT")
    if kind != "EXPLICIT" and kind not in DISTANCES:
        known = ", ".join(["EXPLICIT", *DISTANCES])
        raise InputError(f"EDGE_WEIGHT_TYPE is {quoted(kind)}, which is not one of {known}")
    needed = "EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
    if needed not in sections:
        raise InputError(f"there is no {needed}, which EDGE_WEIGHT_TYPE {kind} needs")
    if kind != "EXPLICIT":
        if "EDGE_WEIGHT_SECTION" in sections:
            raise InputError(f"EDGE_WEIGHT_TYPE is {kind}, but there is an EDGE_WEIGHT_SECTION")
        return _distances(sections[needed], size, kind)
    form = keyword(header, "EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if form == "FULL_MATRIX":
        return numbers(sections[needed], size * size, f"{size} × {size}").reshape(size, size)
    if not (triangle := _TRIANGLE.fullmatch(form)):
        raise InputError(f"EDGE_WEIGHT_FORMAT is {quoted(form)}, not FULL_MATRIX or a triangle")
    half = np.tri(size, k=0 if triangle[2] else -1, dtype=bool)
    # One triangle by columns is the other by rows.
    half = half if (triangle[1] == "LOWER") == (triangle[3] == "ROW") else half.T
    costs = np.zeros((size, size))
    costs[half] = costs.T[half] = numbers(sections[needed], int(half.sum()))
    return costs


def _distances(lines: Lines, size: int, kind: str) -> Matrix:
    axes, distance = DISTANCES[kind]
    points = np.full((size, axes), np.nan)
    for number, line in lines:
        node, *point = line_numbers(number, line).tolist()
        if len(point) != axes or not all(abs(value) < 1e100 for value in point):
            raise InputError(f"line {number}: {kind} needs a node's number and {axes} coordinates")
        if not (node.is_integer() and 1 <= node <= size):
            raise InputError(f"line {number}: {node:g} is not a node from 1 to {size}")
        if not np.isnan(points[int(node) - 1, 0]):
            raise InputError(f"line {number}: node {node:g} appears twice")
        points[int(node) - 1] = point
    if len(lines) < size:
        raise InputError(
            f"there are coordinates of {len(lines):,} nodes, but DIMENSION is {size:,}"
        )
    costs = np.empty((size, size))
    for row, origin in zip(costs, points, strict=True):
        row[:] = distance(origin, points)
    return costs


def _edges(
    header: dict[str, str], lines: Lines, size: int, *, both_ways: bool
) -> NDArray[np.bool_]:
    """Which transitions a graph that is not complete has."""
    allowed = np.zeros((size, size), bool)
    form = keyword(header, "EDGE_DATA_FORMAT")
    for nodes in node_lists(lines, size):
        if form == "ADJ_LIST":
            allowed[nodes[0], nodes[1:]] = True
        elif form == "EDGE_LIST" and len(nodes) % 2 == 0:
            allowed[nodes[::2], nodes[1::2]] = True
        else:
            raise InputError("EDGE_DATA_FORMAT must be ADJ_LIST, or EDGE_LIST with pairs of nodes")
    return allowed | allowed.T if both_ways else allowed


def _fixed_edge(lines: Lines, size: int) -> tuple[int | None, int | None]:
    """The start and end coils. The fixed edge closes the tour, so it leads from end to start."""
    nodes = [node for listed in node_lists(lines, size) for node in listed]
    if not nodes:
        return None, None
    if len(nodes) != 2:
        raise InputError(
            f"line {lines[0][0]}: FIXED_EDGES_SECTION must hold one edge, from the end coil to "
            "the start coil"
        )
    return nodes[1], nodes[0]


def _is_dummy(costs: Matrix, node: int) -> bool:
    return len(costs) > 1 and not np.delete([costs[node], costs[:, node]], node, axis=1).any()


def _notice_dummy(costs: Matrix, source: str) -> None:
    last = len(costs) - 1
    if last < 2 or (is_last := _is_dummy(costs, last)) == _is_dummy(costs, 0):
        return
    remedy = ", or name the file .catsp, which drops it" if is_last else ""
    notice(
        f"{source}: the {'last' if is_last else 'first'} node costs nothing to enter or leave, so "
        "it looks like a dummy, but is read as a coil; solve with --closed (closed=True in "
        f"Python){remedy}"
    )


def _as_written(weights: Matrix, note: re.Match[str], trailer: Lines) -> Matrix:
    """The costs that `tsplib_text` made these whole numbers of."""
    power = int(note["power"] or 0)
    if abs(power) > 300:
        raise InputError(f"COMMENT: the scale 1e{power} is out of range")
    forbidden = (weights == -1) | (weights == int(note["marker"] or -1))
    costs = np.where(forbidden, -1, unscaled(weights, power))
    if not trailer or trailer[0][1] != EXACT_COSTS:
        return costs
    exact = numbers(trailer[1:], costs.size).reshape(costs.shape)
    # A weight that has been edited since overrules its exact cost.
    return np.where(~forbidden & (abs(exact - costs) <= 0.501 * 10.0**-power), exact, costs)
