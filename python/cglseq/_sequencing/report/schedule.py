"""A result laid against its instance: what every report shows, one step a coil."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cglseq._base.errors import InputError
from cglseq._files.numbers import number_text
from cglseq._sequencing.model.evaluate import Evaluation, evaluate_indices
from cglseq._sequencing.model.instance import Instance, coil_label
from cglseq._sequencing.model.matrix import Matrix
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.model.tables.rules import StepRule

_MOST_CAUSES = 2


@dataclass(frozen=True, slots=True)
class Step:
    """A coil, and the transition that leads to it."""

    position: int
    """From 1."""
    coil: int
    label: str
    campaign: str | None
    before: int | None
    cost: float | None
    """None for the first coil, and where the transition is forbidden or unknown."""
    violation: str | None
    """The broken rule."""


@dataclass(frozen=True)
class Profile:
    """A numeric column in running order."""

    name: str
    unit: str
    values: list[float]
    breaches: list[int]
    """The indices of the steps that break this column's rule."""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class Schedule:
    def __init__(self, instance: Instance, result: Result) -> None:
        _check_belongs(instance, result)
        self.instance = instance
        self.result = result
        self.order = order = result.sequence
        self.campaigns = _campaigns(instance, result)
        campaign_of = {coil: name for name, coils in self.campaigns.items() for coil in coils}
        self._violations = set(result.violations)
        self.steps = [
            self._step(position, before, coil, campaign_of.get(coil))
            for position, (before, coil) in enumerate(itertools.pairwise([None, *order]), 1)
            if coil is not None
        ]
        self.closing = None
        """In a closed tour, the step back to the first coil."""
        if result.closed and len(order) > 1:
            self.closing = self._step(len(order) + 1, order[-1], order[0], None)

    def _step(self, position: int, before: int | None, coil: int, campaign: str | None) -> Step:
        cost = violation = None
        if before is not None:
            if (before, coil) in self._violations:
                violation = self.instance.why_forbidden(before, coil) or "forbidden for this run"
            elif (value := self.instance.costs.item(before, coil)) != math.inf:
                cost = value
        return Step(position, coil, self.label(coil), campaign, before, cost, violation)

    def label(self, coil: int | None) -> str:
        return "" if coil is None else coil_label(self.instance, coil)

    @property
    def transitions(self) -> list[Step]:
        return self.steps[1:] + ([self.closing] if self.closing else [])

    @property
    def violations(self) -> list[Step]:
        return [step for step in self.transitions if step.violation]

    @property
    def campaign_starts(self) -> list[int]:
        """The index of the first step of each campaign."""
        names = [None, *(step.campaign for step in self.steps)]
        return [n for n, step in enumerate(self.steps) if step.campaign not in (None, names[n])]

    def dearest(self, count: int) -> list[Step]:
        paid = (step for step in self.transitions if step.cost)
        return sorted(paid, key=lambda step: -(step.cost or 0))[:count]

    def file_order(self) -> Evaluation:
        """The same coils as the file lists them, campaign by campaign."""
        runs = itertools.groupby(self.steps, key=lambda step: step.campaign)
        groups = [list(steps) for _, steps in runs]
        order = [coil for steps in groups for coil in sorted(step.coil for step in steps)]
        listed = evaluate_indices(self.instance, order, self.result.closed)
        # A link that could not be checked in the result cannot be here either.
        unchecked = {
            min(step.coil for step in steps)
            for steps in groups[1:]
            if steps[0].cost is None and not steps[0].violation
        }
        known = tuple(pair for pair in listed.violations if pair[1] not in unchecked)
        return Evaluation(listed.cost, known)

    def profiles(self) -> list[Profile]:
        """One for each column that has a step rule. Empty for a bare matrix."""
        table = self.instance._table
        profiles = []
        for rule in table.rules.steps if table else ():
            column = self.instance.columns[table.heading_of[rule.column]] if table else ()
            values = [column[coil] for coil in self.order]
            pairs = enumerate(itertools.pairwise(values), 1)
            breaches = [index for index, pair in pairs if not rule.allows(*pair)]
            profiles.append(Profile(rule.column, rule.unit, values, breaches))
        return profiles

    def cost_causes(self, step: Step) -> str:
        """What the rules charge most for in a transition, one cause a line."""
        table = self.instance._table
        if table is None or step.before is None:
            return ""
        causes = []
        for rule, cost in sorted(table.cost_parts(step.before, step.coil), key=lambda p: -p[1]):
            values = table.values(rule)
            unit = f" {rule.unit}".rstrip() if isinstance(rule, StepRule) else ""
            change = f"{values[step.before]} → {values[step.coil]}{unit}"
            causes.append(f"{rule.column} {change} ({number_text(cost)})")
        return "\n".join(causes[:_MOST_CAUSES])


def _check_belongs(instance: Instance, result: Result) -> None:
    if not isinstance(result, Result):
        raise InputError(f"expected the result of solve or chain, not {result!r:.60}")
    if not result.sequence or not all(0 <= coil < len(instance) for coil in result.sequence):
        raise InputError("the result is not of this instance: it has other coils")
    if result.names and instance.names:
        names = tuple(instance.names[coil] for coil in result.sequence)
        if names != result.names:
            raise InputError("the result is not of this instance: its coils have other names")


def _campaigns(instance: Instance, result: Result) -> dict[str, Sequence[int]]:
    """The coils of each of a chain's campaigns, by the campaign's name."""
    parts = getattr(result, "campaigns", ())
    name_of = {
        coil: name
        for name, coils in zip(instance.campaign_names, instance.campaigns, strict=True)
        for coil in coils
    }
    campaigns: dict[str, Sequence[int]] = {}
    for number, part in enumerate(parts, 1):
        known = next((name_of[coil] for coil in part.sequence if coil in name_of), None)
        name = known or getattr(part, "name", None) or str(number)
        campaigns[f"{name} ({number})" if name in campaigns else name] = part.sequence
    return campaigns


def shrunk_matrix(schedule: Schedule, most: int) -> Matrix:
    """The matrix in running order; of a long sequence, for `most` coils spread evenly over it."""
    order = np.array(schedule.order)
    if len(order) > most:
        order = order[np.arange(most) * len(order) // most]
    costs: Matrix = schedule.instance.costs[np.ix_(order, order)]
    return costs


def cost_profile(schedule: Schedule) -> Profile:
    """What there is to draw of a bare matrix, which knows nothing else of its coils."""
    return Profile("transition cost", "", [step.cost or 0.0 for step in schedule.steps], [])
