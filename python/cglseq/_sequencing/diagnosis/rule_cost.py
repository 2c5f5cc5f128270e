"""What `rule_costs` returns."""

import json
from dataclasses import dataclass
from typing import Self

from cglseq._base.documents import Format
from cglseq._base.notices import counted
from cglseq._sequencing.model.chain_result import load_result
from cglseq._sequencing.model.result import Result, standing

FORMAT = Format("rule_cost")
_RESULTS = ("with_rule", "without_rule")


@dataclass(frozen=True, kw_only=True, repr=False)
class RuleCost:
    """The best sequences with one rule and without it. `str` gives that as a sentence.

    Examples:
        >>> from cglseq.constraints import Precedence
        >>> costs = [[0, 1, 5], [4, 0, 2], [7, 3, 0]]
        >>> instance = cglseq.Instance(costs, constraints=[Precedence([(2, 0)])])
        >>> (rule,) = cglseq.rule_costs(instance)
        >>> rule.with_rule.cost, rule.without_rule.cost
        (7.0, 3.0)
    """

    rule: str
    """Its name."""
    with_rule: Result
    without_rule: Result

    @property
    def cost(self) -> float | None:
        """What it adds to the objective; None if the two differ in violations or breaches."""
        if standing(self.with_rule)[:2] != standing(self.without_rule)[:2]:
            return None
        return self.with_rule.objective - self.without_rule.objective

    @property
    def proved(self) -> bool:
        """Whether both results are optimal. If not, the true cost may be higher or lower."""
        return self.with_rule.optimal and self.without_rule.optimal

    def __str__(self) -> str:
        with_it, without = _figures(self.with_rule), _figures(self.without_rule)
        if self.cost is not None:
            effect = f"{'saves' if self.cost < 0 else 'costs'} {round(abs(self.cost), 6):.10g}"
        else:
            is_harmful = standing(self.without_rule) < standing(self.with_rule)
            effect = f"{'causes' if is_harmful else 'avoids'} faults"
        proof = "proved" if self.proved else "not proved"
        name = self.rule[:1].upper() + self.rule[1:]
        return f"{name}: {effect} ({with_it} with it, {without} without; {proof})"

    def __repr__(self) -> str:
        return f"RuleCost({str(self)!r})"

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        results = {key: json.loads(getattr(self, key).to_json()) for key in _RESULTS}
        return FORMAT.dump({"rule": self.rule, "cost": self.cost, "proved": self.proved, **results})

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The cost that `to_json` wrote."""
        with FORMAT.reading(text, "rule cost") as fields:
            results = {key: load_result(fields[key], key) for key in _RESULTS}
            return cls(rule=fields["rule"], **results)


def _figures(result: Result) -> str:
    violations, breaches, objective = standing(result)
    faults = [counted(violations, "forbidden transition")] * bool(violations)
    faults += [f"{breaches:,} breach{'es' * (breaches > 1)}"] * bool(breaches)
    return " and ".join([f"{objective:.10g}", *faults])
