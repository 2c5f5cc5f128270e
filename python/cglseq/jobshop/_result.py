"""A schedule and how the search for it went."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self, get_args

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import one_of, real_number, whole_number
from cglseq._base.run import GOALS, StopReason
from cglseq._base.values import fields_of, flag, list_of, name_of, restore
from cglseq._files.csv_output import csv_text
from cglseq._files.csv_version import with_version
from cglseq.jobshop._params import DEFAULT_WEIGHTS, Weights, as_weights
from cglseq.jobshop._values import MAX_MACHINES, MAX_OPERATIONS, plain

FIGURES = ("objective", "makespan", "weighted_completion", "max_workload", "total_workload")
FORMAT = Format(
    "jobshop.result",
    new_fields={2: {"tardiness": 0, "now": None, "changes": 0, "change_cost": 0}},
    new_values={2: {"stop_reason": GOALS, "minimize": ["tardiness"]}},
)
_MAX_INSTANT = 2**53


class Operation(NamedTuple):
    """Where and when an operation runs. `job`, `operation` and `machine` count from 0.

    Examples:
        >>> cglseq.jobshop.Operation(job=0, operation=1, machine=1, start=3, end=5).end
        5
    """

    job: int
    operation: int
    machine: int
    start: float
    end: float


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Result:
    """The best schedule found. `operations` run job by job.

    `objective` is the sum, under `weights`, of what `minimize` names, the maximum workload and the
    total workload. To that come `tardiness`, unless it is what is minimised, and `change_cost` for
    each of the `changes`. `lower_bound` bounds it.

    Examples:
        >>> from cglseq import jobshop
        >>> shop = jobshop.Instance([[{0: 3, 1: 5}, {1: 2}], [{0: 4}]])
        >>> result = jobshop.solve(shop)
        >>> result.makespan, result.optimal, len(result.operations)
        (7, True, 3)
    """

    objective: float
    makespan: float
    weighted_completion: float
    max_workload: float
    total_workload: float
    minimize: str
    weights: Weights
    optimal: bool
    lower_bound: float
    stop_reason: StopReason
    iterations: int
    runtime: float
    method: str
    seed: int
    job_names: tuple[str, ...] | None
    machine_names: tuple[str, ...] | None
    operations: tuple[Operation, ...]
    tardiness: float = 0
    """The sum over the jobs of `late_cost` times the time by which they end after `due`."""
    now: float | None = None
    """The time of a re-plan."""
    changes: int = 0
    """The machines and the starts that differ from the previous plan."""
    change_cost: float = 0

    def __setstate__(self, state: list[Any]) -> None:
        restore(self, state)

    @property
    def feasible(self) -> bool:
        """Every job shop has a schedule, and `solve` returns one however short its time."""
        return bool(self.operations)

    @property
    def gap(self) -> float:
        """The share of the objective by which a better schedule could at most undercut it."""
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0

    def __repr__(self) -> str:
        shown = [f"{name}={getattr(self, name):.10g}" for name in (*FIGURES[:2], "lower_bound")]
        return (
            f"Result({', '.join(shown)}, optimal={self.optimal}, stop_reason={self.stop_reason!r})"
        )

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        stored = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        stored["operations"] = [operation._asdict() for operation in self.operations]
        return FORMAT.dump({"feasible": self.feasible, "gap": self.gap, **stored})

    def to_csv(self) -> str:
        """The operations, one to a row, with the names of jobs and machines if there are any."""
        return csv_text(with_version(operation_rows(self)))

    @classmethod
    def from_json(cls, text: str | bytes, *, source: str = "result") -> Self:
        """Reads what `to_json` wrote. Errors name `source`."""
        with FORMAT.reading(text, source) as document:
            given = fields_of(document, [entry.name for entry in fields(cls)], ["feasible", "gap"])
            one_of("stop_reason", given["stop_reason"], get_args(StopReason))
            figures = {
                key: plain(real_number(key, given[key]))
                for key in (*FIGURES, "lower_bound", "tardiness", "change_cost")
            }
            return cls(
                **figures,
                minimize=one_of("minimize", given["minimize"], DEFAULT_WEIGHTS),
                weights=as_weights(given["weights"]),
                optimal=flag("optimal", given["optimal"]),
                stop_reason=given["stop_reason"],
                iterations=whole_number("iterations", given["iterations"]),
                runtime=real_number("runtime", given["runtime"]),
                method=name_of("method", given["method"]),
                seed=whole_number("seed", given["seed"], 0, 2**64 - 1),
                job_names=_names("job_names", given["job_names"], MAX_OPERATIONS),
                machine_names=_names("machine_names", given["machine_names"], MAX_MACHINES),
                operations=as_operations(given["operations"]),
                now=None if given["now"] is None else plain(real_number("now", given["now"])),
                changes=whole_number("changes", given["changes"]),
            )


def operation_rows(result: Result) -> list[list[object]]:
    header: list[object] = list(Operation._fields)
    rows: list[list[object]] = [list(operation) for operation in result.operations]
    for column, names in (("job", result.job_names), ("machine", result.machine_names)):
        if names is not None:
            header.append(f"{column}_name")
            by_index = dict(enumerate(names))
            for row, operation in zip(rows, result.operations, strict=True):
                row.append(by_index.get(getattr(operation, column), ""))
    return [header, *rows]


def as_operations(entries: object) -> tuple[Operation, ...]:
    operations = []
    for number, entry in enumerate(list_of("operations", entries, 10 * MAX_OPERATIONS)):
        with errors_in(f"operations[{number}]"):
            operations.append(as_operation(entry))
    return tuple(operations)


def as_operation(entry: Any) -> Operation:
    """An operation from five values or a dict. Whether they make sense is for `check`."""
    if isinstance(entry, Mapping):
        entry = [fields_of(entry, Operation._fields)[key] for key in Operation._fields]
    if not isinstance(entry, list | tuple) or len(entry) != len(Operation._fields):
        raise InputError(f"expected {', '.join(Operation._fields)}, not {entry!r:.80}")
    job, operation, machine, start, end = entry
    return Operation(
        whole_number("job", job),
        whole_number("operation", operation),
        whole_number("machine", machine),
        plain(real_number("start", start, -_MAX_INSTANT, _MAX_INSTANT)),
        plain(real_number("end", end, -_MAX_INSTANT, _MAX_INSTANT)),
    )


def _names(what: str, given: object, most: int) -> tuple[str, ...] | None:
    if given is None:
        return None
    return tuple(name_of(f"each of {what}", name) for name in list_of(what, given, most))
