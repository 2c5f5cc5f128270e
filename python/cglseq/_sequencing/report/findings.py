"""An explanation, repairs and the rules' costs, as the reports show them."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.report import wording
from cglseq._sequencing.report.day import tidy
from cglseq._sequencing.report.schedule import Schedule
from cglseq._sequencing.report.tables import Table

if TYPE_CHECKING:
    from cglseq._sequencing.diagnosis.results import Explanation, Repair
    from cglseq._sequencing.diagnosis.rule_cost import RuleCost


class Option(NamedTuple):
    change: str
    minimal: bool
    schedule: Schedule


class Findings:
    def __init__(
        self,
        instance: Instance,
        explanation: "Explanation | None",
        repairs: "Iterable[Repair]",
        rule_costs: "Iterable[RuleCost]" = (),
    ) -> None:
        self.rule_costs = tuple(rule_costs)
        self._explanation, self._repairs = explanation, tuple(repairs)
        self.heading = "Where it is tight" if explanation and explanation.feasible else "Why"
        self.reasons = [*map(str, explanation.reasons), *explanation.notes] if explanation else []
        self.repairs = [
            Option(
                str(repair), repair.minimal, Schedule(_repaired(instance, repair), repair.result)
            )
            for repair in self._repairs
        ]

    def repair_table(self) -> Table:
        rows: Table = [["option", "change", "coils run", "cost", "proved smallest"]]
        return rows + [
            [number, change, len(plan.order), _cost(plan.result), "yes" if minimal else "no"]
            for number, (change, minimal, plan) in enumerate(self.repairs, 1)
        ]

    def rule_cost_table(self) -> Table:
        rows: Table = [["rule", "with it", "without it", "it costs", "what else changes", "proved"]]
        for one in self.rule_costs:
            results = one.with_rule, one.without_rule
            before, after = (
                wording.faults_text(len(result.violations), len(result.breaches)) or "no fault"
                for result in results
            )
            cost = None if one.cost is None else tidy(float(wording.money(one.cost)))
            change = f"{before} with it, {after} without" if before != after else None
            rows.append(
                [one.rule, *map(_cost, results), cost, change, "yes" if one.proved else "no"]
            )
        return rows

    def to_fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        if self._explanation is not None:
            fields["explanation"] = json.loads(self._explanation.to_json())
        if self._repairs:
            fields["repairs"] = [json.loads(repair.to_json()) for repair in self._repairs]
        if self.rule_costs:
            fields["rule_costs"] = [json.loads(one.to_json()) for one in self.rule_costs]
        return fields


def _repaired(instance: Instance, repair: "Repair") -> Instance:
    return repair.applied_to(instance) if repair.adjustments else instance


def _cost(result: Result) -> float:
    return tidy(float(wording.money(result.objective))) if result.constrained else result.cost
