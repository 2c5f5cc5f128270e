"""The result of chaining campaigns."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from cglseq._base.documents import frozen
from cglseq._sequencing.model.result import FORMAT, Result

Link = Literal["allowed", "forbidden", "unchecked"]


@dataclass(frozen=True, kw_only=True, repr=False)
class CampaignResult:
    """One campaign of a chain, and the link that leads to it."""

    name: str
    sequence: tuple[int, ...]
    names: tuple[str, ...] | None
    cost: float
    """Sum over the allowed transitions inside the campaign."""
    violations: tuple[tuple[int, int], ...]
    """The forbidden pairs inside the campaign."""
    link: Link | None
    """The state of the transition to its first coil; None if nothing runs before it."""
    link_cost: float | None
    """None unless the link is allowed."""

    def __repr__(self) -> str:
        link = self.link if self.link_cost is None else f"{self.link_cost:.10g}"
        return (
            f"CampaignResult({self.name!r}, {len(self.sequence)} coils, cost {self.cost:.10g}, "
            f"{len(self.violations)} violations, link {link})"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class ChainResult(Result):
    """A `Result` for the whole run, with each campaign's share of it.

    Examples:
        >>> costs = [[0, 1, 5], [4, 0, 2], [7, 3, 0]]
        >>> result = cglseq.chain(costs, {"early": [2], "late": [0, 1]})
        >>> result.campaigns[1].sequence, result.campaigns[1].link_cost
        ((1, 0), 3.0)
    """

    campaigns: tuple[CampaignResult, ...]
    baseline_cost: float | None
    """Of solving the campaigns one after another, each from the last coil of the one before."""
    baseline_violations: int | None
    """Both are None if time ran out first."""

    @property
    def saving(self) -> float | None:
        """Against the baseline. None if their violations differ, as their costs do not compare."""
        if self.baseline_cost is None or self.baseline_violations != len(self.violations):
            return None
        return max(self.baseline_cost - self.cost, 0.0)

    def __repr__(self) -> str:
        return (
            super().__repr__().replace(" coils,", f" coils in {len(self.campaigns)} campaigns,", 1)
        )

    def _to_fields(self) -> dict[str, Any]:
        campaigns = [asdict(campaign) for campaign in self.campaigns]
        return super()._to_fields() | {"campaigns": campaigns, "saving": self.saving}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> dict[str, Any]:
        stored = {key: value for key, value in fields.items() if key != "saving"}
        campaigns = tuple(CampaignResult(**frozen(part)) for part in fields["campaigns"])
        return super()._from_fields(stored) | {"campaigns": campaigns}


def load_result(given: object, source: str) -> Result:
    """A `Result` or a `ChainResult`, whichever a JSON text or a parsed document holds."""
    with FORMAT.reading(given, source) as fields:
        kind = ChainResult if "campaigns" in fields else Result
        return kind(**kind._from_fields(fields))
