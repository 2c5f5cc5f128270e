"""A schedule and how the search for it went."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self, get_args

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in
from cglseq._base.options import one_of, real_number, whole_number
from cglseq._base.run import GOALS, StopReason
from cglseq._base.values import fields_of, flag, list_of, name_of
from cglseq._files.csv_output import csv_text
from cglseq._files.csv_version import with_version
from cglseq.casting._values import restore

_ADDED = {"tardiness": None, "changes": None, "shift": None, "change_cost": 0, "shift_cost": 0}
FORMAT = Format("casting.result", new_fields={2: _ADDED}, new_values={2: {"stop_reason": GOALS}})
_MAX_OPERATIONS = 100_000


class Operation(NamedTuple):
    """A charge's stay at a machine. `end` includes the `waiting` that follows the work.

    `step` is the 0-based place in the charge's route, or None for a crane's move between lines.

    Examples:
        >>> from cglseq import casting
        >>> plant = casting.read("instances/casting/example.json")
        >>> result = casting.solve(plant, iterations=5, threads=1)
        >>> first = result.operations[0]
        >>> first.charge, first.step, first.end > first.start
        ('A1', 0, True)
    """

    charge: str
    machine: str
    start: float
    end: float
    waiting: float
    step: int | None


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Result:
    """What `solve` found. Without a schedule, the figures are None and there are no operations.

    `operations` run charge by charge, each in the order of its route. `impossible_cast` names a
    cast that was proved impossible to make, alone or with the others that are under way; then no
    schedule exists.

    `tardiness` is the sum of `late_cost` times the time late, or None without due dates. After a
    re-plan, `changes` counts the steps on another machine and `shift` sums how far the castings
    have moved; `change_cost` and `shift_cost` are their prices.

    Examples:
        >>> from cglseq import casting
        >>> plant = casting.read("instances/casting/example.json")
        >>> result = casting.solve(plant, iterations=5, threads=1)
        >>> result.feasible, result.lower_bound <= result.objective
        (True, True)
        >>> casting.Result.from_json(result.to_json()) == result
        True
    """

    objective: float | None
    makespan: float | None
    waiting: float | None
    optimal: bool
    lower_bound: float | None
    impossible_cast: str | None
    stop_reason: StopReason
    iterations: int
    runtime: float
    method: str
    seed: int
    operations: tuple[Operation, ...]
    tardiness: float | None = None
    changes: int | None = None
    shift: float | None = None
    change_cost: float = 0
    shift_cost: float = 0

    def __setstate__(self, state: list[Any]) -> None:
        restore(self, state)

    @property
    def feasible(self) -> bool:
        return bool(self.operations)

    @property
    def gap(self) -> float | None:
        """The share of the objective by which a better schedule could at most undercut it."""
        if self.objective is None or self.lower_bound is None:
            return None
        return (self.objective - self.lower_bound) / self.objective if self.objective else 0.0

    def to_json(self) -> str:
        plain = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        plain["operations"] = [operation._asdict() for operation in self.operations]
        return FORMAT.dump({"feasible": self.feasible, "gap": self.gap, **plain})

    def to_csv(self) -> str:
        """The operations, one to a row."""
        return csv_text(with_version([Operation._fields, *self.operations]))

    @classmethod
    def from_json(cls, text: str | bytes, *, source: str = "result") -> Self:
        """Reads what `to_json` wrote. Errors name `source`."""
        with FORMAT.reading(text, source) as document:
            given = fields_of(document, [entry.name for entry in fields(cls)], ["feasible", "gap"])
            entries = list_of("operations", given["operations"], _MAX_OPERATIONS)
            impossible, changes = given["impossible_cast"], given["changes"]
            one_of("stop_reason", given["stop_reason"], get_args(StopReason))
            return cls(
                objective=_figure("objective", given["objective"]),
                makespan=_figure("makespan", given["makespan"]),
                waiting=_figure("waiting", given["waiting"]),
                optimal=flag("optimal", given["optimal"]),
                lower_bound=_figure("lower_bound", given["lower_bound"]),
                impossible_cast=impossible and name_of("impossible_cast", impossible),
                stop_reason=given["stop_reason"],
                iterations=whole_number("iterations", given["iterations"]),
                runtime=real_number("runtime", given["runtime"]),
                method=name_of("method", given["method"]),
                seed=whole_number("seed", given["seed"], 0, 2**64 - 1),
                tardiness=_figure("tardiness", given["tardiness"]),
                changes=None if changes is None else whole_number("changes", changes),
                shift=_figure("shift", given["shift"]),
                change_cost=real_number("change_cost", given["change_cost"]),
                shift_cost=real_number("shift_cost", given["shift_cost"]),
                operations=tuple(
                    as_operation(f"operation {number}", entry)
                    for number, entry in enumerate(entries, 1)
                ),
            )

    def __repr__(self) -> str:
        if not self.feasible:
            cause = f"impossible_cast={self.impossible_cast!r}, " if self.impossible_cast else ""
            return f"Result(feasible=False, {cause}stop_reason={self.stop_reason!r})"
        names = ("objective", "makespan", "waiting", "lower_bound", "optimal", "stop_reason")
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in names)})"


def as_operation(place: str, entry: Any) -> Operation:
    """An operation from an `Operation` or a dict. Whether its times make sense is for `check`."""
    with errors_in(place):
        given = fields_of(
            entry._asdict() if isinstance(entry, Operation) else entry, Operation._fields
        )
        return Operation(
            name_of("charge", given["charge"]),
            name_of("machine", given["machine"]),
            real_number("start", given["start"], -1e15, 1e15),
            real_number("end", given["end"], -1e15, 1e15),
            real_number("waiting", given["waiting"], -1e15, 1e15),
            None if given["step"] is None else whole_number("step", given["step"]),
        )


def operations_of(plan: object, place: str = "") -> tuple[Operation, ...]:
    """The operations of a result or of a list, whose entries may be dicts."""
    if not isinstance(plan, Result | Iterable) or isinstance(plan, str | bytes):
        raise InputError(f"{place}expected a casting Result or its operations, not {plan!r:.80}")
    entries = enumerate(plan.operations if isinstance(plan, Result) else plan, 1)
    return tuple(as_operation(f"{place}operation {number}", entry) for number, entry in entries)


def require_result(result: object) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"expected a casting Result, not {result!r:.80}")
    return result


def _figure(what: str, value: object) -> float | None:
    return None if value is None else real_number(what, value, -math.inf)
