"""A validated flexible job shop."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import real_number, whole_number
from cglseq._base.replanning import Span
from cglseq._base.values import fields_of, name_of, refuse_too_many, refuse_unknown_keys
from cglseq.jobshop._calendar import Calendar
from cglseq.jobshop._rules import RULES, Names, Setup, checked_rules, review_setups
from cglseq.jobshop._ticks import Ticks
from cglseq.jobshop._values import (
    MAX_MACHINES,
    MAX_MODES,
    MAX_OPERATIONS,
    MAX_TIME,
    MAX_WEIGHT,
    Modes,
    plain,
    sequence_of,
)

FORMAT = Format("jobshop.instance", new_fields={2: dict.fromkeys(RULES)})
_ARGUMENTS = ("machines", "machine_names", "job_names", "priorities", "jobs", *RULES)

PerJob = float | Iterable[float | None] | Mapping[Any, float] | None
GivenModes = Mapping[Any, float] | Iterable[tuple[int | str, float]]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Jobs, each a list of operations in order, each a `{machine: time}` of its alternatives.

    A machine or a job is a 0-based index or a name. All times are numbers in one unit. A value for
    each job is one for all, a list with an entry a job (None: no value), or a dict by job.

    Args:
        jobs: Each job's operations.
        machines: Their number; by default, those that the jobs mention.
        priorities: The weights of the jobs' completion times, used as they are given.
        job_names: A name for each job.
        machine_names: A name for each machine; by default, those that the jobs mention.
        release: Each job's earliest start.
        due: Each job's due date.
        late_cost: What each job costs for a unit of time after its due date. The default is 1.
        families: For each job a family, or a list with one for each operation. By default each
            job is a family of its own, under its name or index.
        setups: `{(from, to): time}` or `{(machine, from, to): time}`: the least time between two
            operations of these families that follow each other on a machine. `"*"` is any other
            family.
        calendars: `{machine: Calendar}`, or one `Calendar` for all.
        downtime: `{machine: [(from, to), ...]}`, which no operation overlaps.

    Raises:
        InputError: A value is wrong, or the shop is beyond a limit.

    Examples:
        >>> Instance([[{"saw": 4}, {"press": 5}]], due=[12], downtime={"saw": [(0, 2)]})
        Instance(1 jobs, 2 operations, 2 machines)
    """

    jobs: tuple[tuple[Modes, ...], ...]
    """`jobs[j][o]` holds the `(machine, time)` pairs of operation `o` of job `j`, by machine."""
    machines: int
    priorities: tuple[float, ...] | None
    job_names: tuple[str, ...] | None
    machine_names: tuple[str, ...] | None
    _ticks: Ticks = field(compare=False)
    # The defaults also stand in for what an older pickle lacks.
    release: tuple[float, ...] | None = None
    due: tuple[float | None, ...] | None = None
    late_cost: tuple[float, ...] | None = None
    families: tuple[tuple[str, ...], ...] | None = None
    """`families[j][o]` is that of operation `o` of job `j`."""
    setups: tuple[Setup, ...] = ()
    """`(machine, from, to, time)`, with None for any."""
    calendars: tuple[tuple[int, Calendar], ...] = ()
    """`(machine, calendar)` pairs."""
    downtime: tuple[tuple[int, tuple[Span, ...]], ...] = ()
    """`(machine, periods)` pairs, with the periods sorted and merged."""

    def __init__(
        self,
        jobs: Iterable[Iterable[GivenModes]],
        *,
        machines: int | None = None,
        priorities: Iterable[float] | None = None,
        job_names: Iterable[str] | None = None,
        machine_names: Iterable[str] | None = None,
        release: PerJob = None,
        due: PerJob = None,
        late_cost: PerJob = None,
        families: Iterable[Any] | Mapping[Any, Any] | None = None,
        setups: Mapping[Any, float] | Iterable[Sequence[Any]] | None = None,
        calendars: Calendar | Mapping[Any, Calendar] | None = None,
        downtime: Mapping[Any, Sequence[Span]] | None = None,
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
        stated = (release, due, late_cost, families, setups, calendars, downtime)
        rules = dict(zip(RULES, stated, strict=True))
        vars(self).update(checked_rules(rules, checked, job_names_of(self), machine_names_of(self)))
        if self.setups:
            review_setups(self.setups, checked, families_of(self))

    def replace(self, **changes: Any) -> Self:
        """A copy in which these arguments of `Instance` have new values.

        Examples:
            >>> from cglseq.jobshop import Instance
            >>> Instance([[{"saw": 4}]]).replace(downtime={"saw": [(0, 2)]}).downtime
            ((0, ((0, 2),)),)
        """
        refuse_unknown_keys(changes, _ARGUMENTS)
        return type(self)(**{name: getattr(self, name) for name in _ARGUMENTS} | changes)

    def __repr__(self) -> str:
        sizes = f"{len(self.jobs)} jobs, {sum(map(len, self.jobs))} operations"
        return f"Instance({sizes}, {self.machines} machines)"

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        fields = {name: getattr(self, name) for name in _ARGUMENTS}
        fields["calendars"] = [(machine, asdict(own)) for machine, own in self.calendars]
        return FORMAT.dump(fields)

    @classmethod
    def from_json(cls, text: str | bytes, *, source: str = "instance") -> Self:
        """Reads what `to_json` wrote. Errors name `source`."""
        optional = [name for name in _ARGUMENTS if name != "jobs"]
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


def job_names_of(instance: Instance) -> Names:
    return Names("job", len(instance.jobs), instance.job_names)


def machine_names_of(instance: Instance) -> Names:
    return Names("machine", instance.machines, instance.machine_names)


def families_of(instance: Instance) -> Sequence[Sequence[str]]:
    """Each operation's family, job by job."""
    names = instance.job_names or map(str, range(len(instance.jobs)))
    return instance.families or [
        [n] * len(job) for n, job in zip(names, instance.jobs, strict=True)
    ]


def rules_in(instance: Instance) -> list[str]:
    """The names of the rules that the instance uses."""
    return [rule for rule in RULES if getattr(instance, rule)]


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
