"""Classic job shops, where each operation has one machine: OR-Library's and Taillard's files."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, quoted
from cglseq._base.options import real_number, whole_number
from cglseq._base.values import refuse_too_many
from cglseq.jobshop._instance import Instance
from cglseq.jobshop._values import MAX_MACHINES, MAX_OPERATIONS, MAX_TIME, plain

_NUMBERS = re.compile(r"[-+\s\d.]*\d[-+\s\d.]*", re.ASCII)
_NAME = re.compile(r"instance\s+(\S+)", re.IGNORECASE)
_TAILLARD_HEADING = re.compile(r"(nb|number) of jobs", re.IGNORECASE)
_MAX_LINES = 200_000


class _Row(NamedTuple):
    line: int
    words: list[str]


class Block(NamedTuple):
    """The lines of one instance. Its `name` is the file's, or else its place, from 1."""

    name: str
    rows: list[_Row]
    captions: list[str]


def blocks_of(text: str) -> list[Block]:
    """The instances of a file, which are parted by headings. Prose around them is left out."""
    blocks = [Block("1", [], [])]
    for line, content in enumerate(text.split("\n", _MAX_LINES), 1):
        content = content.partition("#")[0].strip(" \t\r\x1a")
        rows = blocks[-1].rows
        if named := _NAME.fullmatch(content):
            # Numbers above the first name belong to the introduction.
            blocks = [*(block for block in blocks if block.captions), Block(named[1], [], ["name"])]
        elif _TAILLARD_HEADING.match(content):
            blocks.append(Block(str(sum(bool(b.rows) for b in blocks) + 1), [], ["taillard"]))
        elif content.lower() in ("times", "machines"):
            blocks[-1].captions.append(content.lower())
        elif _NUMBERS.fullmatch(content) or (rows and any(map(str.isdigit, content.split()[:2]))):
            rows.append(_Row(line, content.split()))
    return [block for block in blocks if block.rows]


def layout_of(block: Block) -> str | None:
    """ "orlib" or "taillard" if headings say so, or every job visits every machine once."""
    if {"taillard", "times", "machines"} & set(block.captions):
        return "taillard"
    (_, header), *rows = block.rows
    if len(header) == 2 and all(word.isdigit() and len(word) < 6 for word in header) and rows:
        jobs, machines = map(int, header)

        def is_route(words: list[str]) -> bool:
            numbers = sorted(int(word) for word in words if word.isdigit() and len(word) < 6)
            return numbers in ([*range(machines)], [*range(1, machines + 1)])

        # The last row may be cut short, which the parser then reports.
        sample = rows[:-1] if len(rows) > 2 else rows
        if all(len(row.words) == 2 * machines and is_route(row.words[::2]) for row in sample):
            return "orlib"
        is_grid = all(len(row.words) == machines for row in rows) and len(rows) == 2 * jobs
        if is_grid and all(is_route(row.words) for row in rows[jobs:]):
            return "taillard"
    return "orlib" if "name" in block.captions else None


def choose(blocks: list[Block], instance: str | int | None) -> Block:
    names = [block.name for block in blocks]
    if not blocks:
        raise InputError("expected the numbers of jobs and machines, but no line has numbers")
    if instance is None and len(blocks) > 1:
        raise InputError(
            f"holds {len(blocks)} instances; choose with instance (--instance): " + listing(names)
        )
    if instance is not None and str(instance) not in names:
        raise InputError(f"has no instance {quoted(instance)}, only {listing(names)}")
    return blocks[0 if instance is None else names.index(str(instance))]


def parse_classic(block: Block, layout: str, first_machine: int | None) -> Instance:
    header, *rows = block.rows
    with errors_in(f"line {header.line}"):
        if len(header.words) < 2 or (layout == "orlib" and len(header.words) > 2):
            raise InputError("expected the numbers of jobs and machines")
        jobs = whole_number("the number of jobs", _number(header.words[0]), 1, MAX_OPERATIONS)
        machines = whole_number("the number of machines", _number(header.words[1]), 1, MAX_MACHINES)
    lines = jobs if layout == "orlib" else 2 * jobs
    if len(rows) != lines:
        line = rows[lines].line if len(rows) > lines else block.rows[-1].line
        raise InputError(f"line {line}: {jobs} jobs need {lines} lines, but there are {len(rows)}")
    refuse_too_many("operations", sum(len(row.words) for row in rows) // 2, MAX_OPERATIONS)
    if layout == "orlib":
        routes = [_Row(line, words[::2]) for line, words in rows]
        times = [_Row(line, words[1::2]) for line, words in rows]
    elif block.captions[-2:] == ["machines", "times"]:
        routes, times = rows[:jobs], rows[jobs:]
    else:
        times, routes = rows[:jobs], rows[jobs:]
    for row in rows:
        # Routes of other lengths are rare, and so taken only where the lengths vary throughout.
        width = machines * (2 if layout == "orlib" else 1)
        if len(row.words) != width and (
            layout == "taillard" or len(row.words) % 2 or layout_of(block) == "orlib"
        ):
            raise InputError(f"line {row.line}: expected {width} numbers, not {len(row.words)}")
    if first_machine is None:
        used = {word for row in routes for word in row.words}
        first_machine = int("0" not in used and (layout == "taillard" or str(machines) in used))
    pairs = zip(routes, times, strict=True)
    return Instance(
        [list(_job(route, own, first_machine, machines)) for route, own in pairs], machines=machines
    )


def _job(route: _Row, times: _Row, first: int, machines: int) -> Iterator[dict[int, float]]:
    for machine, time in zip(route.words, times.words, strict=True):
        with errors_in(f"line {route.line}"):
            index = whole_number("a machine", _number(machine), first, first + machines - 1) - first
        with errors_in(f"line {times.line}"):
            yield {index: real_number("a time", _number(time), 0, MAX_TIME)}


def _number(word: str) -> float:
    try:
        return plain(float(word if _NUMBERS.fullmatch(word) else "?"))
    except (ValueError, OverflowError):
        raise InputError(f"expected a number, not {quoted(word)}") from None
