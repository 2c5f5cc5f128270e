"""The result of sequencing."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self

from cglseq._base.documents import Format, frozen
from cglseq._base.run import GOALS, StopReason
from cglseq._sequencing.model.breaches import Breach
from cglseq._sequencing.model.evaluate import Evaluation, evaluate_indices
from cglseq._sequencing.model.instance import Instance

if TYPE_CHECKING:
    from pandas import DataFrame


FORMAT = Format(
    "result",
    new_fields={
        2: {
            "constrained": False,
            "objective": lambda fields: fields["cost"],
            "breaches": (),
            "min_breaches": 0,
            "skipped": (),
            "starts": None,
            "ends": None,
            "lateness_cost": 0.0,
            "selection_cost": 0.0,
        }
    },
    new_values={2: {"stop_reason": GOALS}},
)
_DERIVED = ("objective", "feasible", "gap", "report")


class HistoryEntry(NamedTuple):
    """One iteration of a published method, or one improvement of any other."""

    iteration: int
    elapsed: float
    best_cost: float
    best_violations: int
    min_violations: int
    mean_violations: float
    max_violations: int
    feasible_ants: int


class Views(Protocol):
    """How a result is shown. That is a higher layer's work, which `cglseq` plugs in."""

    def result_html(self, result: "Result") -> str: ...
    def result_frame(self, result: "Result", instance: Instance | None) -> "DataFrame": ...


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A sequence, and what has been proved about it.

    Examples:
        >>> costs = [[0, 1, 5], [4, 0, 2], [7, 3, 0]]
        >>> result = cglseq.solve(costs)
        >>> result.sequence, result.cost, result.lower_bound, result.optimal
        ((0, 1, 2), 3.0, 3.0, True)
        >>> cglseq.Result.from_json(result.to_json()) == result
        True
    """

    sequence: tuple[int, ...]
    """Coil indices in running order."""
    names: tuple[str, ...] | None
    """Their names, in the same order."""
    cost: float
    """Sum over the allowed transitions."""
    violations: tuple[tuple[int, int], ...]
    """The forbidden `(from, to)` pairs used."""
    min_violations: int
    """Proved bound. Above 0, no feasible sequence exists."""
    lower_bound: float | None
    """Proved bound on the best sequence's objective."""
    optimal: bool
    stop_reason: StopReason
    runtime: float
    method: str
    seed: int
    history: tuple[HistoryEntry, ...] = ()
    closed: bool = False
    """Whether the transition from the last coil back to the first counts."""
    constrained: bool = False
    """Whether the instance has constraints. If not, the fields below have their defaults."""
    breaches: tuple[Breach, ...] = ()
    min_breaches: int = 0
    """Proved bound on the best sequence's breaches. Above 0, no feasible sequence exists."""
    skipped: tuple[int, ...] = ()
    """The coils with a skip cost that are left out."""
    starts: tuple[float, ...] | None = None
    """In running order; None without a clock."""
    ends: tuple[float, ...] | None = None
    lateness_cost: float = 0.0
    selection_cost: float = 0.0
    """The skip costs and run costs."""

    _views: ClassVar[Callable[[], Views]]

    @property
    def objective(self) -> float:
        """What is minimised: `cost`, `lateness_cost` and `selection_cost` together."""
        return self.cost + self.lateness_cost + self.selection_cost

    @property
    def feasible(self) -> bool:
        return not (self.violations or self.breaches)

    @property
    def gap(self) -> float | None:
        """The share of `objective` that might still be saved; None if faults might be too."""
        may_mend = (
            len(self.violations) > self.min_violations or len(self.breaches) > self.min_breaches
        )
        if self.lower_bound is None or may_mend:
            return None
        objective = self.objective
        return max(objective - self.lower_bound, 0.0) / objective if objective else 0.0

    def __repr__(self) -> str:
        verdict = "optimal" if self.optimal else f"stopped: {self.stop_reason}"
        figures = f"cost {self.cost:.10g}, {len(self.violations)} violations"
        if self.constrained:
            figures = f"objective {self.objective:.10g}, {figures}, {len(self.breaches)} breaches"
        return f"{type(self).__name__}({len(self.sequence)} coils, {figures}, {verdict})"

    def _repr_html_(self) -> str:
        return Result._views().result_html(self)

    def to_frame(self, instance: Instance | None = None) -> "DataFrame":
        """One row a coil, in running order. Needs pandas.

        With the instance, the rows also have its table's columns and each transition's cost.
        """
        return Result._views().result_frame(self, instance)

    def _to_fields(self) -> dict[str, Any]:
        history = [entry._asdict() for entry in self.history]
        derived = {"objective": self.objective, "feasible": self.feasible, "gap": self.gap}
        breaches = [asdict(breach) for breach in self.breaches]
        return {**vars(self), **derived, "history": history, "breaches": breaches}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """The constructor's arguments for what `_to_fields` gave."""
        stored = {key: value for key, value in fields.items() if key not in _DERIVED}
        return stored | {
            "sequence": tuple(map(operator.index, fields["sequence"])),
            "names": None if fields["names"] is None else tuple(fields["names"]),
            "violations": tuple((first, second) for first, second in fields["violations"]),
            "history": tuple(HistoryEntry(**entry) for entry in fields["history"]),
            "breaches": tuple(Breach(**frozen(breach)) for breach in fields["breaches"]),
            **{key: frozen(fields[key]) for key in ("skipped", "starts", "ends")},
        }

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        return FORMAT.dump(self._to_fields())

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The result that `to_json` wrote."""
        with FORMAT.reading(text, "result") as fields:
            return cls(**cls._from_fields(fields))


def measured_fields(
    instance: Instance, sequence: Sequence[int], evaluation: Evaluation | None = None
) -> dict[str, Any]:
    """The fields of a result that the checker supplies."""
    return {
        "sequence": tuple(sequence),
        "names": instance.names and tuple(map(instance.names.__getitem__, sequence)),
        "constrained": bool(instance.constraints),
        **vars(evaluation or evaluate_indices(instance, sequence)),
    }


def standing(result: Result) -> tuple[int, int, float]:
    """Less is better."""
    return len(result.violations), len(result.breaches), result.objective
