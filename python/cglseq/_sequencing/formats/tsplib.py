"""TSPLIB's asymmetric format, and the `.catsp` variant that LKH reads."""

import itertools
import re
from collections.abc import Iterable

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import MAX_COILS, Matrix, check_size

_START = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_\w+)[ \t]*:", re.IGNORECASE)
_KEYWORD = re.compile(
    r"\s*([A-Z]+_[A-Z_]+|NAME|TYPE|COMMENT|DIMENSION|EOF)\b[ \t]*:?", re.IGNORECASE
)
_REQUIRED = {
    "TYPE": ("ATSP", "CATSP", "TSP"),
    "EDGE_WEIGHT_TYPE": ("EXPLICIT",),
    "EDGE_WEIGHT_FORMAT": ("FULL_MATRIX",),
}
_SECTIONS = ("EDGE_WEIGHT_SECTION", "FIXED_EDGES_SECTION", "DISPLAY_DATA_SECTION")
_OWN_NOTE = re.compile(r"cglseq 1(?: start=(\d{1,4}))?(?: end=(\d{1,4}))?( dummy)?")
_Lines = list[tuple[int, str]]


def is_tsplib(text: str) -> bool:
    return bool(_START.match(text)) and "DIMENSION" in text[:10_000].upper()


def parse_tsplib(text: str, *, catsp: bool) -> Instance:
    """In a `catsp` file, a last node that costs nothing to enter or leave is only a dummy."""
    header, sections = _split(text)
    size = _dimension(header, spare=int(catsp))
    for key, known in _REQUIRED.items():
        if header.get(key, known[0]).upper() not in known:
            raise InputError(f"{key} is {quoted(header[key])}; only {known[0]} can be read")
    if "EDGE_WEIGHT_SECTION" not in sections:
        raise InputError("there is no EDGE_WEIGHT_SECTION")
    costs = _weights(sections["EDGE_WEIGHT_SECTION"], size)
    start, end = _fixed_edge(sections.get("FIXED_EDGES_SECTION", []), size)
    if note := _OWN_NOTE.fullmatch(header.get("COMMENT", "")):
        if note[1] or note[2]:
            start, end = (None if node is None else int(node) - 1 for node in note.groups()[:2])
        may_have_dummy = bool(note[3])
    else:
        may_have_dummy = catsp and end is None
    if may_have_dummy and size > 1 and not (costs[-1, :-1].any() or costs[:-1, -1].any()):
        costs = costs[:-1, :-1]
    return Instance(costs, start=start, end=end)


def _split(text: str) -> tuple[dict[str, str], dict[str, _Lines]]:
    header: dict[str, str] = {}
    sections: dict[str, _Lines] = {}
    section = None
    for number, line in enumerate(text.split("\n"), 1):
        if keyword := _KEYWORD.match(line):
            key, line = keyword[1].upper(), line[keyword.end() :]
            if key == "EOF":
                break
            if key in sections or (key in header and key != "COMMENT"):
                raise InputError(f"line {number}: {key} appears twice")
            if not key.endswith("_SECTION"):
                header[key], section = line.strip(), None
                continue
            if key not in _SECTIONS:
                raise InputError(f"line {number}: {key} cannot be read; only full matrices can")
            section = sections[key] = []
        if line and not line.isspace():
            if section is None:
                raise InputError(f"line {number}: {quoted(line.strip())} is not a TSPLIB keyword")
            section.append((number, line))
    return header, sections


def _dimension(header: dict[str, str], spare: int) -> int:
    text = header.get("DIMENSION", "")
    if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) == 0:
        raise InputError(f"DIMENSION must be a whole number from 1, not {quoted(text)}")
    if int(text) > MAX_COILS + spare:
        check_size(int(text))
    return int(text)


def _weights(lines: _Lines, size: int) -> Matrix:
    weights = np.empty(size * size)
    filled = 0
    for number, line in lines:
        words = line.split()
        if filled + len(words) > len(weights):
            raise InputError(f"line {number}: more than the {size} × {size} weights of DIMENSION")
        try:
            weights[filled : filled + len(words)] = words
            if "_" in line:
                raise ValueError
        except ValueError:
            word = next(word for word in words if not _is_number(word))
            raise InputError(f"line {number}: {quoted(word)} is not a number") from None
        filled += len(words)
    if filled < len(weights):
        raise InputError(f"there are {filled:,} weights, but DIMENSION needs {len(weights):,}")
    return weights.reshape(size, size)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def _fixed_edge(lines: _Lines, size: int) -> tuple[int | None, int | None]:
    """The start and end coils. The fixed edge closes the tour, so it leads from end to start."""
    words = [word for _, line in lines for word in line.split()]
    if words[-1:] == ["-1"]:
        words.pop()
    if not words:
        return None, None
    nodes = [int(word) if re.fullmatch(r"[0-9]{1,9}", word) else 0 for word in words]
    if len(nodes) != 2 or not all(1 <= node <= size for node in nodes):
        raise InputError(
            f"line {lines[0][0]}: FIXED_EDGES_SECTION must hold one edge, from the end coil to "
            f"the start coil, both from 1 to {size}"
        )
    return nodes[1] - 1, nodes[0] - 1


def tsplib_text(
    rows: Iterable[str], size: int, name: str, ends: tuple[int | None, int | None], *, catsp: bool
) -> str:
    """A file around a matrix's `rows`.

    LKH looks for a tour, which a fixed edge or else a dummy opens. A comment says what the edge
    cannot: that there is only one boundary coil.
    """
    start, end = ends
    both = None not in ends and start != end
    roles = zip(("start", "end"), ends, strict=True)
    note = "".join(f" {role}={coil + 1}" for role, coil in roles if coil is not None and not both)
    if catsp and not both:
        rows = itertools.chain((f"{row} 0" for row in rows), [" ".join("0" * (size + 1))])
        if start != end:
            start, end = (size if coil is None else coil for coil in ends)
        note, size = f"{note} dummy", size + 1
    lines = [f"NAME: {' '.join(name.split())}", f"COMMENT: cglseq 1{note}", f"DIMENSION: {size}"]
    lines += (f"{key}: {known[0]}" for key, known in _REQUIRED.items())
    lines += ("EDGE_WEIGHT_SECTION", *rows)
    if start is not None and end is not None and start != end:
        lines += ("FIXED_EDGES_SECTION", f"{end + 1} {start + 1}", "-1")
    return "\n".join([*lines, "EOF", ""])
