"""An explanation and repairs, as the reports show them."""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.report.schedule import Schedule
from cglseq._sequencing.report.tables import Table

if TYPE_CHECKING:
    from cglseq._sequencing.diagnosis.results import Explanation, Repair


class Option(NamedTuple):
    change: str
    minimal: bool
    schedule: Schedule


class Findings:
    def __init__(
        self, instance: Instance, explanation: "Explanation | None", repairs: "Iterable[Repair]"
    ) -> None:
        self._explanation, self._repairs = explanation, tuple(repairs)
        self.heading = "Where it is tight" if explanation and explanation.feasible else "Why"
        self.reasons = [*map(str, explanation.reasons), *explanation.notes] if explanation else []
        self.repairs = [
            Option(str(repair), repair.minimal, Schedule(instance, repair.result))
            for repair in self._repairs
        ]

    def repair_table(self) -> Table:
        rows: Table = [["option", "change", "coils run", "cost", "proved smallest"]]
        return rows + [
            [number, change, len(plan.order), plan.result.cost, "yes" if minimal else "no"]
            for number, (change, minimal, plan) in enumerate(self.repairs, 1)
        ]

    def to_fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        if self._explanation is not None:
            fields["explanation"] = json.loads(self._explanation.to_json())
        if self._repairs:
            fields["repairs"] = [json.loads(repair.to_json()) for repair in self._repairs]
        return fields
