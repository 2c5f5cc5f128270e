"""The usual text format of the travelling salesman problem with time windows.

It holds the number of nodes, a matrix of travel times with service included, and a line for each
node with its earliest and latest start. Lines that begin with `#` are comments.
"""

import re

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import quoted
from cglseq._sequencing.model.constraints import Clock
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.matrix import check_size

TSPTW_EXTENSIONS = (".tw", ".tsptw")
_SIZE_LINE = re.compile(r"(?:[ \t]*(?:#.*)?\r?\n)*+[ \t]*([0-9]{1,9})[ \t\r]*\n")
_NUMBER = re.compile(r"\+?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")


def is_tsptw(text: str) -> bool:
    """Whether a size, that many full rows and that many pairs make up the text."""
    first = _SIZE_LINE.match(text)
    if first is None or (size := int(first[1])) < 2 or text.count("\n") < 2 * size:
        return False
    return [len(line.split()) for _, line in _lines(text)[1:]] == [size] * size + [2] * size


def parse_tsptw(text: str) -> Instance:
    """A tour from node 0 and back, as a sequence that ends with a copy of node 0."""
    lines = _lines(text)
    if not lines or not re.fullmatch(r"0*[1-9][0-9]{0,17}", lines[0][1]):
        place = f"line {lines[0][0]}" if lines else "the file is empty"
        raise InputError(f"{place}: expected the number of nodes, alone on the first line")
    size = int(lines[0][1])
    check_size(size + 1)
    numbers = np.concatenate([[], *(_numbers(*line) for line in lines[1:])])
    if len(numbers) != size * (size + 2):
        raise InputError(
            f"there are {len(numbers):,} numbers, but {size:,} nodes need {size * size:,} travel "
            f"times and then {2 * size:,} for their windows"
        )
    nodes = [*range(size), 0]
    times = numbers[: size * size].reshape(size, size)[np.ix_(nodes, nodes)]
    times[0, -1] = times[-1, 0] = 0.0  # Some files have a large number on the diagonal.
    earliest, latest = numbers[size * size :].reshape(size, 2)[nodes].T
    clock = Clock(0, setup=times, wait=True, release=earliest, deadline=latest)
    return Instance(times, start=0, end=size, constraints=[clock])


def _lines(text: str) -> list[tuple[int, str]]:
    numbered = enumerate(map(str.strip, text.split("\n")), 1)
    return [(number, line) for number, line in numbered if line and not line.startswith("#")]


def _numbers(number: int, line: str) -> list[float]:
    words = line.split()
    for word in words:
        if not _NUMBER.fullmatch(word):
            raise InputError(f"line {number}: {quoted(word)} is not a time of 0 or more")
    return list(map(float, words))
