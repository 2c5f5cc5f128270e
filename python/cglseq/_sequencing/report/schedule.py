"""A result laid against its instance: what every report shows, one step a coil."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cglseq._base.errors import InputError
from cglseq._files.numbers import number_text
from cglseq._sequencing.model import constraints
from cglseq._sequencing.model.constraints.base import filled
from cglseq._sequencing.model.evaluate import Evaluation, evaluate_indices
from cglseq._sequencing.model.instance import Instance, coil_label
from cglseq._sequencing.model.matrix import Matrix
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.model.tables.rules import Rule
from cglseq._sequencing.model.tables.step_rule import StepRule
from cglseq._sequencing.report.day import Day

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
    ceiling: Sequence[float] = ()
    """Under a profile rule, the most that each step may have; infinite where there is none."""
    over: Sequence[int] = ()
    """The indices of the steps that are above it."""

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class Schedule:
    def __init__(self, instance: Instance, result: Result) -> None:
        _check_belongs(instance, result)
        self.instance = instance
        self.result = result
        self.order = order = result.sequence
        self.day = Day(instance, result) if instance.constraints and result.constrained else None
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
    def format_version(self) -> int:
        """A release that knows no constraints would take a coil that is left out to run."""
        return 2 if self.day else 1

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
        return replace(listed, violations=known)

    def profiles(self) -> list[Profile]:
        """One for each column that has a step rule or a profile. Empty for a bare matrix."""
        if (table := self.instance._table) is None:
            return []
        shapes = table.rules.day.profiles if table.rules.day else ()
        named = [(rule.column, rule.unit) for rule in table.rules.steps]
        profiles: dict[str, Profile] = {}
        for name, unit in (*named, *((rule.column, rule.unit) for rule in shapes)):
            heading = table.heading_of[name]
            column = self.instance.columns[heading]
            values = [column[coil] for coil in self.order]
            if heading in profiles or not all(isinstance(one, int | float) for one in values):
                continue
            own: tuple[Rule, ...] = (*table.rules.steps, *table.rules.bands)
            rules = [(r, table.values(r)) for r in own if table.heading_of[r.column] == heading]
            breaches = [
                index
                for index, (one, other) in enumerate(itertools.pairwise(self.order), 1)
                if not all(rule.allows(cells[one], cells[other]) for rule, cells in rules)
            ]
            profiles[heading] = Profile(name, unit, values, breaches, *self._ceiling(column))
        return list(profiles.values())

    def _ceiling(self, column: Sequence[object]) -> tuple[list[float], list[int]]:
        """What the profiles on a column allow at each step, and the steps that are above it."""
        ceiling, over = [math.inf] * len(self.order), set[int]()
        for index, shape in enumerate(self.instance.constraints if self.day else ()):
            if not isinstance(shape, constraints.Profile):
                continue
            values, least = filled(shape.values, len(column), math.inf), math.inf
            if any(one not in (math.inf, cell) for one, cell in zip(values, column, strict=True)):
                continue
            over.update(one.coils[0] for one in self.result.breaches if one.constraint == index)
            for place, coil in enumerate(self.order):
                if values[coil] < math.inf:
                    ceiling[place], least = least + shape.tolerance, min(least, values[coil])
        steps = [place for place, coil in enumerate(self.order) if coil in over]
        return ceiling if min(ceiling) < math.inf else [], steps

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
