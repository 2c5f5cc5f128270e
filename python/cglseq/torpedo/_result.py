"""The result of scheduling."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Self

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.options import real_number, whole_number
from cglseq._base.run import GOALS, StopReason
from cglseq._base.values import fields_of
from cglseq.torpedo._schedule import Schedule

FORMAT = Format("torpedo.result", new_values={2: {"stop_reason": GOALS}})
_DERIVED = ("feasible", "infeasible", "gap")


@dataclass(frozen=True)
class Infeasibility:
    """Why no schedule exists: `resource` runs short for the event at `time`.

    Examples:
        >>> print(cglseq.torpedo.Infeasibility("iron", 120))
        too few loads can reach the converters by time 120
    """

    resource: str
    time: int

    def __str__(self) -> str:
        if self.resource == "iron":
            return f"too few loads can reach the converters by time {self.time}"
        place = self.resource.replace("_to_", " to the ").replace("_", " ")
        place = place.replace("desulfurization", "desulfurization station")
        return f"the {place} has no room for the cars that the event at time {self.time} needs"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A schedule if one was found, and what has been proved.

    Examples:
        >>> from cglseq import torpedo
        >>> plant = torpedo.generate(20)
        >>> result = torpedo.solve(plant)
        >>> result.optimal, result.torpedoes == result.min_torpedoes, len(result.trips)
        (True, True, 20)
    """

    trips: Schedule
    """One for each furnace event, in order of time."""
    torpedoes: int | None
    desulfurization: int | None
    """All time spent at the desulfurization station."""
    min_torpedoes: int | None
    """Proved bound on the cars."""
    lower_bound: int | None
    """Proved bound on the desulfurization of any schedule with at most `torpedoes` cars."""
    optimal: bool
    infeasibility: Infeasibility | None
    """Set only when it is proved that no schedule exists."""
    stop_reason: StopReason
    runtime: float
    iterations: int
    method: str
    seed: int

    @property
    def feasible(self) -> bool:
        """Whether a schedule was found."""
        return self.torpedoes is not None

    @property
    def infeasible(self) -> bool:
        """Whether it is proved that there is none. Not the same as `not feasible`."""
        return self.infeasibility is not None

    @property
    def gap(self) -> float | None:
        """The share of `desulfurization` that might still be saved; None if a car might be too."""
        time, bound = self.desulfurization, self.lower_bound
        if time is None or bound is None or self.torpedoes != self.min_torpedoes:
            return None
        return (time - bound) / time if time else 0.0

    def __repr__(self) -> str:
        verdict = "optimal" if self.optimal else f"stopped: {self.stop_reason}"
        if self.infeasible:
            return f"Result(infeasible: {self.infeasibility})"
        if not self.feasible:
            return f"Result(no schedule found, {verdict})"
        return (
            f"Result({self.torpedoes} torpedoes, desulfurization {self.desulfurization}, {verdict})"
        )

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        fields: dict[str, Any] = {key: getattr(self, key) for key in _DERIVED} | vars(self)
        fields["infeasibility"] = self.infeasibility and vars(self.infeasibility)
        fields["trips"] = [trip._asdict() for trip in fields.pop("trips")]
        return FORMAT.dump(fields)

    @classmethod
    def from_json(cls, text: str | bytes, *, source: str = "result") -> Self:
        """The result that `to_json` wrote. Errors name `source`."""
        stored = [field.name for field in dataclasses.fields(cls)]
        with FORMAT.reading(text, source) as fields:
            fields_of(fields, stored, _DERIVED)
            for key in ("torpedoes", "desulfurization", "min_torpedoes", "lower_bound"):
                if fields[key] is not None:
                    whole_number(key, fields[key])
            real_number("runtime", fields["runtime"])
            fields["trips"] = Schedule(fields["trips"], torpedoes=fields["torpedoes"])
            if (cause := fields["infeasibility"]) is not None:
                if not isinstance(cause, dict) or not isinstance(cause.get("resource"), str):
                    raise InputError("infeasibility must be null, or have a resource and a time")
                time = whole_number("infeasibility.time", cause.get("time"))
                fields["infeasibility"] = Infeasibility(cause["resource"], time)
        return cls(**{key: fields[key] for key in stored})


def schedule_of(result: Any) -> Schedule:
    """The trips of a result, a schedule or a list."""
    trips = result.trips if isinstance(result, Result) else result
    return trips if isinstance(trips, Schedule) else Schedule(trips)
