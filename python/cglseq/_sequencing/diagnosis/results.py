"""What `explain` and `repair` return."""

import json
from dataclasses import asdict, dataclass
from typing import Any, Literal, Self

from cglseq._base.documents import Format, frozen
from cglseq._base.notices import counted
from cglseq._sequencing.diagnosis.easing import DROPPED, Bound, Field, eased
from cglseq._sequencing.model.chain_result import load_result
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import Result

ReasonKind = Literal[
    "predecessors",
    "successors",
    "groups",
    "link",
    "start",
    "end",
    "boundaries",
    "search",
    "conflict",
]
RepairKind = Literal["postpone", "insert", "release", "move", "loosen", "mixed"]
EXPLANATION = Format("explanation", new_fields={2: {}})
REPAIR = Format(
    "repair", new_fields={2: {"adjustments": (), "objective": lambda fields: fields["cost"]}}
)
_CONFLICT_FIELDS = ("constraints", "minimal")


@dataclass(frozen=True, kw_only=True)
class Reason:
    """One proof that no feasible sequence exists. `str` gives it as a sentence."""

    kind: ReasonKind
    text: str
    groups: tuple[tuple[int, ...], ...] = ()
    """The coils that cannot all be placed."""
    others: tuple[int, ...] = ()
    """The coils that they compete for."""
    structural: bool = False
    """Whether it can be checked by counting allowed transitions. If not, a search proved it."""
    campaign: str | None = None
    constraints: tuple[int, ...] = ()
    """Of a conflict: the indices of the constraints that take part."""
    minimal: bool = False
    """Of a conflict: whether it is proved that all that it names takes part."""

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation:
    """Why a set of coils has no feasible sequence, or how much room it has.

    Examples:
        >>> day = cglseq.read("instances/infeasible_day.csv", rules="instances/line.toml")
        >>> explanation = cglseq.explain(day)
        >>> explanation.feasible, explanation.proved, explanation.structural
        (False, True, True)
    """

    result: Result
    """The best sequence found."""
    reasons: tuple[Reason, ...]
    """Empty unless infeasibility is proved."""
    bottlenecks: tuple[int, ...]
    """Of a feasible set: the `essential` coils, then those with the fewest possible neighbours."""
    essential: tuple[int, ...]
    """Of a feasible set: coils without which the rest cannot be sequenced."""
    can_start: tuple[int, ...]
    """Coils that open a feasible sequence, keeping the end coil."""
    can_end: tuple[int, ...]
    """Coils that close a feasible sequence, keeping the start coil."""
    complete: bool
    """Whether `essential`, `can_start` and `can_end` are proved to miss no coil."""
    notes: tuple[str, ...]
    """Those lists, as sentences."""

    @property
    def feasible(self) -> bool:
        return self.result.feasible

    @property
    def proved(self) -> bool:
        """False if time ran out before either a feasible sequence or a reason was found."""
        return self.feasible or bool(self.reasons)

    @property
    def structural(self) -> bool:
        """Whether some reason can be checked without a search."""
        return any(reason.structural for reason in self.reasons)

    @property
    def _verdict(self) -> str:
        if self.proved:
            return f"{'A' if self.feasible else 'No'} feasible sequence exists"
        return "No feasible sequence was found in time, but one may exist"

    def __str__(self) -> str:
        return "\n- ".join([f"{self._verdict}.", *map(str, self.reasons), *self.notes])

    def __repr__(self) -> str:
        details = counted(len(self.reasons), "reason")
        if self.feasible:
            details = counted(len(self.bottlenecks), "bottleneck")
        return f"Explanation({self._verdict.lower()}, {details})"

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        derived = {"feasible": self.feasible, "proved": self.proved, "structural": self.structural}
        unknown = () if self.result.constrained else _CONFLICT_FIELDS  # To version 1.
        reasons = [
            {key: value for key, value in asdict(reason).items() if key not in unknown}
            for reason in self.reasons
        ]
        return _dump(EXPLANATION, derived | vars(self) | {"reasons": reasons})

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The explanation that `to_json` wrote."""
        with EXPLANATION.reading(text, "explanation") as fields:
            reasons = tuple(Reason(**frozen(reason)) for reason in fields.pop("reasons"))
            return cls(reasons=reasons, **_stored(fields, "feasible", "proved", "structural"))


@dataclass(frozen=True, kw_only=True)
class Adjustment:
    """One bound of a constraint that a repair eases."""

    constraint: int
    """Its index in the instance's `constraints`."""
    field: Field
    coils: tuple[int, ...]
    """The coil whose date moves, or the pair that is waived; empty for a limit."""
    amount: float | None
    """By how much; None for a pair."""
    value: float | None
    """The new bound; None for a pair, and for a window that has a bound for each coil."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Repair:
    """One change that makes a set of coils feasible. `str` gives it as a sentence.

    Examples:
        >>> day = cglseq.read("instances/infeasible_day.csv", rules="instances/line.toml")
        >>> option = cglseq.repair(day)[0]
        >>> str(option), option.minimal, option.result.feasible
        ('Insert S001 from stock', True, True)
    """

    kind: RepairKind
    text: str
    postponed: tuple[int, ...]
    inserted: tuple[int, ...]
    """Stock coils that now run."""
    released: tuple[int, ...]
    """Boundary coils that are no longer pinned."""
    minimal: bool
    """Whether it is proved that no fewer changes of this kind will do, nor smaller adjustments."""
    cheapest: bool
    """Whether it is also proved that no other choice of as many coils costs less."""
    result: Result
    """The feasible, re-optimised sequence."""
    adjustments: tuple[Adjustment, ...] = ()
    """The dates that move and the limits that are loosened."""

    def applied_to(self, instance: Instance) -> Instance:
        """The instance that was repaired, with the `adjustments` made to its constraints."""
        amounts = {
            Bound(each.constraint, each.field, each.coils): each.amount or DROPPED
            for each in self.adjustments
        }
        return eased(instance, amounts)

    @property
    def changes(self) -> int:
        """The number of coils and bounds that it touches."""
        return len({*self.postponed, *self.inserted, *self.released}) + len(self.adjustments)

    @property
    def sequence(self) -> tuple[int, ...]:
        return self.result.sequence

    @property
    def cost(self) -> float:
        return self.result.cost

    @property
    def objective(self) -> float:
        return self.result.objective

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        proof = "minimal" if self.minimal else "not proved minimal"
        measure = "objective" if self.result.constrained else "cost"
        return f"Repair({self.text!r}, {measure} {self.objective:.10g}, {proof})"

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        derived = {"sequence": self.sequence, "cost": self.cost, "objective": self.objective}
        adjustments = [asdict(adjustment) for adjustment in self.adjustments]
        return _dump(REPAIR, {**vars(self), **derived, "adjustments": adjustments})

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The repair that `to_json` wrote."""
        with REPAIR.reading(text, "repair") as fields:
            adjustments = tuple(Adjustment(**frozen(each)) for each in fields.pop("adjustments"))
            return cls(adjustments=adjustments, **_stored(fields, "sequence", "cost", "objective"))


def _dump(kind: Format, fields: dict[str, Any]) -> str:
    result = fields["result"]
    stored = fields | {"result": json.loads(result.to_json())}
    return kind.dump(stored, at_least=2 if result.constrained else 1)


def _stored(fields: dict[str, Any], *derived: str) -> dict[str, Any]:
    result = load_result(fields.pop("result"), "result")
    return {key: frozen(fields[key]) for key in fields if key not in derived} | {"result": result}
