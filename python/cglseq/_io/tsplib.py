"""TSPLIB's asymmetric format, and the `.catsp` variant that LKH reads."""

import re
from collections.abc import Iterator

import numpy as np

from cglseq._errors import InputError
from cglseq._instance import Instance
from cglseq._io.notices import quoted
from cglseq._matrix import MAX_COILS, Matrix, check_size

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
_BOUNDARY_NOTE = re.compile(r"cglseq 1((?: start=\d{1,4})?(?: end=\d{1,4})?)")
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
    if note := _BOUNDARY_NOTE.fullmatch(header.get("COMMENT", "")):
        ends = {role: int(node) - 1 for role, node in re.findall(r"(\w+)=(\d+)", note[1])}
        start, end = ends.get("start", start), ends.get("end", end)
    if catsp and end is None and size > 1 and not (costs[-1, :-1].any() or costs[:-1, -1].any()):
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


def tsplib_lines(
    rows: Iterator[str], size: int, name: str, start: int | None, end: int | None
) -> Iterator[str]:
    """A file around a matrix's `rows`. A lone boundary coil has no edge, so a comment keeps it."""
    both = start is not None and end is not None and start != end
    ends = (("start", start), ("end", end))
    lone = "".join(f" {role}={coil + 1}" for role, coil in ends if coil is not None and not both)
    yield f"NAME: {' '.join(name.split())}"
    yield f"COMMENT: cglseq 1{lone}"
    yield from (f"{key}: {known[0]}" for key, known in _REQUIRED.items())
    yield f"DIMENSION: {size}"
    yield "EDGE_WEIGHT_SECTION"
    yield from rows
    if start is not None and end is not None and both:
        yield from ("FIXED_EDGES_SECTION", f"{end + 1} {start + 1}", "-1")
    yield "EOF"
