"""The result of sequencing."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol, Self

from cglseq._base.documents import Format
from cglseq._base.run import StopReason
from cglseq._sequencing.model.instance import Instance

if TYPE_CHECKING:
    from pandas import DataFrame


FORMAT = Format("result")
_DERIVED = ("feasible", "gap", "report")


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
    """A sequence, and what has been proved about it."""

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
    """Proved bound on the best sequence's cost."""
    optimal: bool
    stop_reason: StopReason
    runtime: float
    method: str
    seed: int
    history: tuple[HistoryEntry, ...] = ()
    closed: bool = False
    """Whether the transition from the last coil back to the first counts."""

    _views: ClassVar[Callable[[], Views]]

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def gap(self) -> float | None:
        """The share of `cost` that might still be saved; None if violations might be too."""
        if self.lower_bound is None or len(self.violations) > self.min_violations:
            return None
        return max(self.cost - self.lower_bound, 0.0) / self.cost if self.cost else 0.0

    def __repr__(self) -> str:
        verdict = "optimal" if self.optimal else f"stopped: {self.stop_reason}"
        return (
            f"{type(self).__name__}({len(self.sequence)} coils, cost {self.cost:.10g}, "
            f"{len(self.violations)} violations, {verdict})"
        )

    def _repr_html_(self) -> str:
        return Result._views().result_html(self)

    def to_frame(self, instance: Instance | None = None) -> "DataFrame":
        """One row a coil, in running order. Needs pandas.

        With the instance, the rows also have its table's columns and each transition's cost.
        """
        return Result._views().result_frame(self, instance)

    def _to_fields(self) -> dict[str, Any]:
        history = [entry._asdict() for entry in self.history]
        return {**vars(self), "feasible": self.feasible, "gap": self.gap, "history": history}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """The constructor's arguments for what `_to_fields` gave."""
        stored = {key: value for key, value in fields.items() if key not in _DERIVED}
        return stored | {
            "sequence": tuple(map(operator.index, fields["sequence"])),
            "names": None if fields["names"] is None else tuple(fields["names"]),
            "violations": tuple((first, second) for first, second in fields["violations"]),
            "history": tuple(HistoryEntry(**entry) for entry in fields["history"]),
        }

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        return FORMAT.dump(self._to_fields())

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The result that `to_json` wrote."""
        with FORMAT.reading(text, "result") as fields:
            return cls(**cls._from_fields(fields))
