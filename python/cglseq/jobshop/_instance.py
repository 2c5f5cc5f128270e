"""A validated flexible job shop."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import real_number, whole_number
from cglseq._base.values import fields_of, list_of, name_of, refuse_too_many
from cglseq.jobshop._ticks import Ticks

MAX_OPERATIONS = 10_000
MAX_MACHINES = 1_000
MAX_MODES = 250_000
MAX_TIME = 10**10
MAX_WEIGHT = 10**6

FORMAT = Format("jobshop.instance")

Modes = tuple[tuple[int, float], ...]
GivenModes = Mapping[Any, float] | Iterable[tuple[int | str, float]]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Jobs, each a list of operations in order, each a `{machine: time}` of its alternatives.

    A machine is a 0-based index or a name. `machines` (a count) and `machine_names` default to
    those that the jobs mention. `priorities` weigh the jobs' completion times, as they are given.
    """

    jobs: tuple[tuple[Modes, ...], ...]
    """`jobs[j][o]` holds the `(machine, time)` pairs of operation `o` of job `j`, by machine."""
    machines: int
    priorities: tuple[float, ...] | None
    job_names: tuple[str, ...] | None
    machine_names: tuple[str, ...] | None
    _ticks: Ticks = field(compare=False)

    def __init__(
        self,
        jobs: Iterable[Iterable[GivenModes]],
        *,
        machines: int | None = None,
        priorities: Iterable[float] | None = None,
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
    ) -> None:
        given = sequence_of("jobs", jobs, MAX_OPERATIONS)
        if not given:
            raise InputError("there must be at least one job")
        job_names = _names("job_names", job_names, MAX_OPERATIONS)
        if priorities is not None:
            priorities = tuple(
                real_number(f"the priority of job {job}", priority, 0, MAX_WEIGHT)
                for job, priority in enumerate(sequence_of("priorities", priorities))
            )
        for what, values in (("priorities", priorities), ("job_names", job_names)):
            if values is not None and len(values) != len(given):
                raise InputError(f"{what} has {len(values)} entries for {len(given)} jobs")
        shop = Shop(machines, machine_names)
        checked = []
        for job, operations in enumerate(given):
            with errors_in(f"job {job_names[job]!r}" if job_names else f"job {job}"):
                checked.append(shop.job(operations))
        vars(self).update(
            jobs=tuple(checked),
            machines=shop.machine_count(),
            priorities=priorities,
            job_names=job_names,
            machine_names=tuple(shop.indices) or None,
            _ticks=Ticks.of(checked),
        )

    def __repr__(self) -> str:
        sizes = f"{len(self.jobs)} jobs, {sum(map(len, self.jobs))} operations"
        return f"Instance({sizes}, {self.machines} machines)"

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        names = ("machines", "machine_names", "job_names", "priorities", "jobs")
        return FORMAT.dump({name: getattr(self, name) for name in names})

    @classmethod
    def from_json(cls, text: str | bytes, *, source: str = "instance") -> Self:
        """Reads what `to_json` wrote. Errors name `source`."""
        optional = ("machines", "machine_names", "job_names", "priorities")
        with FORMAT.reading(text, source) as document:
            return cls(**fields_of(document, ["jobs"], optional))


class Shop:
    """Validates operations one by one, and keeps count of them and of the machines they mention."""

    def __init__(self, machines: int | None, names: Iterable[str] | None) -> None:
        declared = _names("machine_names", names, MAX_MACHINES)
        if declared == ():
            raise InputError("machine_names is empty")
        self.indices = {name: index for index, name in enumerate(declared or ())}
        self._count = None if declared is None else len(declared)
        if machines is not None:
            self._count = whole_number("machines", machines, 1, MAX_MACHINES)
            if declared is not None and len(declared) != machines:
                raise InputError(f"machine_names has {len(declared)} names for {machines} machines")
        self._learns_names = self._count is None
        self._highest = -1
        self._operations = self._modes = 0

    def machine_count(self) -> int:
        return self._count or len(self.indices) or self._highest + 1

    def job(self, operations: object) -> tuple[Modes, ...]:
        given = sequence_of("its operations", operations)
        if not given:
            raise InputError("a job needs at least one operation")
        self._operations += len(given)
        refuse_too_many("operations", self._operations, MAX_OPERATIONS)
        checked = []
        for number, modes in enumerate(given):
            with errors_in(f"operation {number}"):
                checked.append(self.operation(modes))
        return tuple(checked)

    def operation(self, given: object) -> Modes:
        if not isinstance(given, Mapping | list | tuple):
            raise InputError(f"expected {{machine: time, ...}}, not {given!r:.80}")
        if not given:
            raise InputError("no machine can run it")
        self._modes += len(given)
        refuse_too_many("pairs of operation and machine", self._modes, MAX_MODES)
        times: dict[int, float] = {}
        for pair in given.items() if isinstance(given, Mapping) else given:
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise InputError(f"expected a (machine, time) pair, not {pair!r:.80}")
            machine, time = pair
            index = self._index(machine)
            if index in times:
                raise InputError(f"machine {machine!r} is listed twice")
            if type(time) is not int or not 0 <= time <= MAX_TIME:
                time = plain(real_number(f"the time on machine {machine!r}", time, 0, MAX_TIME))
            times[index] = time
        return tuple(sorted(times.items()))

    def _index(self, machine: object) -> int:
        if not isinstance(machine, str):
            index = whole_number("a machine", machine, 0, (self._count or MAX_MACHINES) - 1)
            self._highest = max(self._highest, index)
        elif machine in self.indices:
            index = self.indices[machine]
        elif self._learns_names:
            index = self.indices[name_of("a machine", machine)] = len(self.indices)
            refuse_too_many("machines", len(self.indices), MAX_MACHINES)
        else:
            raise InputError(f"machine {machine!r:.80} is not in machine_names")
        if self._learns_names and self.indices and self._highest >= 0:
            raise InputError("to mix machines' names and indices, give machine_names")
        return index


def plain(number: float) -> float:
    """A whole number as an int, so that whole times stay whole in every output."""
    return int(number) if number == int(number) else number


def sequence_of(what: str, value: object, most: int = MAX_OPERATIONS) -> tuple[Any, ...]:
    """The entries of a list, an array or any other iterable that has an order."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    elif isinstance(value, Iterable) and not isinstance(
        value, list | tuple | str | bytes | Mapping | set | frozenset
    ):
        value = [entry for entry, _ in zip(value, range(most + 1), strict=False)]
    return list_of(what, value, most)


def require_instance(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise InputError(f"expected a job shop Instance, not {instance!r:.80}")
    return instance


def _names(what: str, given: object, most: int) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = tuple(name_of(f"each of {what}", name) for name in sequence_of(what, given, most))
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{what}: {name!r:.80} appears {count} times")
    return names
