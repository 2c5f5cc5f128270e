"""The `.fjs` format: a header, then for each job its operations with their machines and times."""

import re
from collections.abc import Iterator
from itertools import islice

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, notice
from cglseq._base.options import real_number, whole_number
from cglseq._base.values import refuse_too_many
from cglseq.jobshop._instance import Instance
from cglseq.jobshop._values import MAX_MACHINES, MAX_MODES, MAX_OPERATIONS, MAX_TIME

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_MAX_WORDS = 3 + 2 * MAX_OPERATIONS + 2 * MAX_MODES
_WORD_OR_COMMENT = re.compile(r"#.*|[^\s#\x1a]+")

_Line = tuple[int, list[str]]


def parse_fjs(text: str, source: str, first_machine: int | None, quiet: bool = False) -> Instance:
    """`first_machine` is 0 or 1; None infers it from the machines that the file uses."""
    with errors_in(source):
        parser = _Parser(_lines(text))
        jobs = parser.read_jobs()
        first = parser.numbering(first_machine, None if quiet else source)
        shifted = [[{m - first: time for m, time in modes.items()} for modes in j] for j in jobs]
        return Instance(shifted, machines=parser.machines)


def format_fjs(instance: Instance) -> str:
    """The classic spelling: machines from 1, and the mean number of choices in the header."""
    operations = [modes for job in instance.jobs for modes in job]
    flexibility = sum(map(len, operations)) / len(operations)
    lines = [f"{len(instance.jobs)} {instance.machines} {flexibility:.2f}"]
    for job in instance.jobs:
        words = [" ".join([str(len(op)), *(f"{m + 1} {time}" for m, time in op)]) for op in job]
        lines.append("  ".join([str(len(job)), *words]))
    return "\n".join(lines) + "\n"


def _lines(text: str) -> list[_Line]:
    """The words of each line that has any, with its number."""
    lines: list[_Line] = []
    number, position = 1, 0
    matches = _WORD_OR_COMMENT.finditer(text)
    for match in islice(matches, 2 * _MAX_WORDS):
        number += text.count("\n", position, match.start())
        position = match.start()
        if not match[0].startswith("#"):
            if not lines or lines[-1][0] != number:
                lines.append((number, []))
            lines[-1][1].append(match[0])
    if next(matches, None):
        raise InputError(f"line {number}: more than the limit of {_MAX_WORDS:,} numbers")
    if not lines:
        raise InputError("line 1: the file is empty; expected the numbers of jobs and machines")
    return lines


def _number(what: str, word: str) -> float:
    if not _NUMBER.fullmatch(word):
        raise InputError(f"expected {what}, not {word!r:.40}")
    number = float(word)
    return int(number) if number.is_integer() and abs(number) < 1e18 else number


class _Parser:
    def __init__(self, lines: list[_Line]) -> None:
        self._lines: Iterator[_Line] = iter(lines)
        self._line, header = next(self._lines)
        self._words = iter(header)
        self._may_wrap = False
        self._first_use: dict[int, int] = {}
        self._operations = self._modes = 0
        with errors_in(f"line {self._line}"):
            self._jobs = self._whole("the number of jobs", 1, MAX_OPERATIONS)
            self.machines = self._whole("the number of machines", 1, MAX_MACHINES)
            if len(header) > 3:
                raise InputError(f"the header must have two or three numbers, not {len(header)}")
            self._classic = len(header) == 3
            if self._classic:
                _number("the mean number of machines an operation", header[2].replace(",", "."))
        # Where every job has its line, a missing number must not be taken from the next one.
        self._may_wrap = len(lines) - 1 > self._jobs

    def read_jobs(self) -> list[list[dict[int, float]]]:
        jobs = []
        for number in range(1, self._jobs + 1):
            if not self._next_line():
                raise InputError(
                    f"line {self._line}: the file ends after {number - 1} of its {self._jobs} jobs"
                )
            try:
                jobs.append(self._job())
            except InputError as error:
                raise InputError(
                    f"line {self._line}: job {number} of {self._jobs}: {error}"
                ) from None
        if self._next_line():
            raise InputError(f"line {self._line}: more than the {self._jobs} jobs of the header")
        return jobs

    def _job(self) -> list[dict[int, float]]:
        count = self._whole("the number of operations", 1, MAX_OPERATIONS)
        self._operations += count
        refuse_too_many("operations", self._operations, MAX_OPERATIONS)
        operations = []
        for number in range(1, count + 1):
            with errors_in(f"operation {number} of {count}"):
                operations.append(self._operation())
        if surplus := list(self._words):
            raise InputError(f"{' '.join(surplus)!r:.40} follows its last operation")
        return operations

    def _operation(self) -> dict[int, float]:
        count = self._whole("the number of its machines", 1, self.machines)
        self._modes += count
        refuse_too_many("pairs of operation and machine", self._modes, MAX_MODES)
        times = {}
        for _ in range(count):
            machine = self._whole("a machine", 0, self.machines)
            if machine in times:
                raise InputError(f"machine {machine} is listed twice")
            self._first_use.setdefault(machine, self._line)
            time = self._take("a time")
            real_number("a time", time, 0, MAX_TIME)
            times[machine] = time
        return times

    def _next_line(self) -> bool:
        self._line, words = next(self._lines, (self._line, []))
        self._words = iter(words)
        return bool(words)

    def _take(self, what: str) -> float:
        word = next(self._words, None)
        if word is not None:
            return _number(what, word)
        if self._may_wrap and self._next_line():
            return self._take(what)
        raise InputError(f"the line ends where {what} should follow")

    def _whole(self, what: str, low: int, high: int) -> int:
        return whole_number(what, self._take(what), low, high)

    def numbering(self, given: int | None, source: str | None) -> int:
        """The number of the first machine. A guess is announced, if there is a `source`."""
        zero, top = self._first_use.get(0), self._first_use.get(self.machines)
        if zero and top:
            raise InputError(
                f"line {max(zero, top)}: machine 0 (line {zero}) and machine {self.machines} "
                f"(line {top}) cannot both be among {self.machines} machines"
            )
        if given == 1 and zero:
            raise InputError(f"line {zero}: machine 0, but machines are to be numbered from 1")
        if given == 0 and top:
            raise InputError(f"line {top}: machine {self.machines} is too high when 0 is the first")
        if given is not None:
            return given
        if source and not (zero or top or self._classic):
            notice(
                f"{source}: uses neither machine 0 nor machine {self.machines}, so it is read as "
                "numbering from 1; first_machine (--first-machine) settles it"
            )
        return 0 if zero else 1
