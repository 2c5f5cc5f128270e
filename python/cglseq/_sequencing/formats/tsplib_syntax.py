"""The keywords and sections that all TSPLIB files share."""

import re

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._sequencing.model.matrix import MAX_COILS, Matrix, check_size

_START = re.compile(
    r"\s*((NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_\w+)[ \t]*:|TOUR_SECTION)", re.IGNORECASE
)
_KEYWORD = re.compile(
    r"\s*([A-Z]+_[A-Z_]+|NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EOF)\b[ \t]*:?", re.IGNORECASE
)
Lines = list[tuple[int, str]]
"""A section's lines with their numbers."""


def is_tsplib(text: str) -> bool:
    top = text[:10_000].upper()
    return bool(_START.match(text)) and ("DIMENSION" in top or "TOUR_SECTION" in top)


def split_sections(text: str) -> tuple[dict[str, str], dict[str, Lines]]:
    """The values of the keywords, and the sections. What follows `EOF` is the section `EOF`."""
    header: dict[str, str] = {}
    sections: dict[str, Lines] = {}
    section = None
    for number, line in enumerate(text.split("\n"), 1):
        if "EOF" not in sections and (keyword := _KEYWORD.match(line)):
            key, line = keyword[1].upper(), line[keyword.end() :]
            if key in sections or (key in header and key != "COMMENT"):
                raise InputError(f"line {number}: {key} appears twice")
            if key != "EOF" and not key.endswith("_SECTION"):
                earlier = f"{header[key]}\n" if key in header else ""
                header[key], section = earlier + line.strip(), None
                continue
            section = sections[key] = []
        if line and not line.isspace():
            if section is None:
                raise InputError(f"line {number}: {quoted(line.strip())} is not a TSPLIB keyword")
            section.append((number, line))
    return header, sections


def keyword(header: dict[str, str], key: str, default: str = "") -> str:
    """A keyword's value in capitals, without a remark behind it, as in `TSP (M. Hofmeister)`."""
    return re.split(r"[\s(]", header.get(key, ""))[0].upper() or default


def dimension(header: dict[str, str], spare: int = 0) -> int:
    """The number of nodes, of which `spare` may be above the limit on coils."""
    text = header.get("DIMENSION", "")
    if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) == 0:
        raise InputError(f"DIMENSION must be a whole number from 1, not {quoted(text)}")
    if int(text) > MAX_COILS + spare:
        check_size(int(text))
    return int(text)


def numbers(lines: Lines, count: int, shape: str = "") -> Matrix:
    """Exactly `count` weights, however they wrap over the lines. `shape` words that count."""
    weights = np.empty(count)
    filled = 0
    for number, line in lines:
        words = line.split()
        if filled + len(words) > count:
            raise InputError(f"line {number}: more than the {shape or count} weights of DIMENSION")
        weights[filled : filled + len(words)] = line_numbers(number, line)
        filled += len(words)
    if filled < count:
        raise InputError(f"there are {filled:,} weights, but DIMENSION needs {count:,}")
    return weights


def line_numbers(number: int, line: str) -> Matrix:
    try:
        if "_" not in line:  # Python would take 1_0 for ten.
            return np.array(line.split(), float)
    except ValueError:
        pass
    word = next(word for word in line.split() if not _is_number(word))
    raise InputError(f"line {number}: {quoted(word)} is not a number")


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


def node_lists(lines: Lines, size: int) -> list[list[int]]:
    """A section's lists of nodes, 0-based. In the file each ends with -1 and counts from 1."""
    lists: list[list[int]] = [[]]
    for number, line in lines:
        for word in line.split():
            if word == "-1":
                lists.append([])
            elif re.fullmatch(r"[0-9]{1,9}", word) and 1 <= int(word) <= size:
                lists[-1].append(int(word) - 1)
            else:
                raise InputError(f"line {number}: {quoted(word)} is not a node from 1 to {size}")
    return [nodes for nodes in lists if nodes]
