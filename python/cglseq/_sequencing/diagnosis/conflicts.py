"""Minimal sets of demands that cannot hold together.

A demand is one bound of a constraint, or one of the things that are otherwise taken for granted:
that a coil runs, that a transition is forbidden, a boundary coil, the order of the campaigns.
Dropping a demand never makes a feasible problem infeasible, so demands are dropped, many at a time,
for as long as the rest is still proved infeasible.
"""

import math
from collections.abc import Collection, Iterator, Sequence, Set
from dataclasses import replace
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cglseq._sequencing.diagnosis.easing import (
    DATES,
    DROPPED,
    Bound,
    bounds_of,
    eased,
    value_of,
    with_prices,
)
from cglseq._sequencing.diagnosis.neighbours import neighbour_rules
from cglseq._sequencing.diagnosis.trials import Trials, unpriced
from cglseq._sequencing.model.constraints import RunLimit
from cglseq._sequencing.model.instance import Instance, altered, optional_coils
from cglseq._sequencing.model.problem import Problem
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.solve.constrained import Decision

_MOST_CONFLICTS = 5
# Of the time left: for the proof that there is a conflict at all, and for making one minimal.
_PROOF_SHARE = 0.5
_SHRINKING_SHARE = 0.8
# Of the time left, for a question on the first pass. A hard one is asked again with more.
_FIRST_PASS_SHARE = 0.02
_GUESS_SHARE = 0.1


class Given(NamedTuple):
    """A demand that is no constraint. `what` is the coil that runs, or a neighbour rule."""

    kind: Literal["runs", "start", "end", "campaigns", "transitions"]
    what: int | str = ""


Demand = Bound | Given


class Conflict(NamedTuple):
    demands: tuple[Demand, ...]
    minimal: bool
    """Whether it is proved that any one of them less can hold."""


class ConflictSearch:
    def __init__(self, problem: Problem, best: Result) -> None:
        self._problem = replace(problem, instance=unpriced(problem.instance))
        self._best = best
        self._bans = _bans(problem.instance)
        priced = optional_coils(problem.instance)
        self.demands: list[Demand] = [
            *bounds_of(problem.instance, problem.coils, by_coil=True),
            *(Given("transitions", name) for name in self._bans),
            *[Given("campaigns")] * bool(problem.ranks),
            *[Given("start")] * (problem.start is not None),
            *[Given("end")] * (problem.end is not None),
            *(Given("runs", coil) for coil in problem.coils if coil not in priced),
        ]
        self.witness: Sequence[int] | None = None
        """A feasible sequence, if it turns out that there is one."""

    def without(self, dropped: Collection[Demand]) -> Problem:
        problem = self._problem
        bounds = {demand: DROPPED for demand in dropped if isinstance(demand, Bound)}
        givens = {demand for demand in dropped if isinstance(demand, Given)}
        instance = eased(problem.instance, bounds)
        if spared := {int(what): 0.0 for kind, what in givens if kind == "runs"}:
            instance = with_prices(instance, spared, {})
        if any(kind == "transitions" for kind, _ in givens):
            costs = np.zeros_like(instance.costs)
            np.fill_diagonal(costs, np.inf)
            for name, is_banned in self._bans.items():
                if Given("transitions", name) not in givens:
                    costs[is_banned] = np.inf
            instance = altered(instance, costs=costs)
        if Given("campaigns") in givens:
            problem = replace(problem, ranks={}, forced=())
        problem = replace(
            problem,
            instance=instance,
            start=None if Given("start") in givens else problem.start,
            end=None if Given("end") in givens else problem.end,
        )
        needed = sorted(set(problem.coils) - problem.optional)
        if needed and not self._may_need_fillers(dropped):
            return replace(problem, coils=needed)
        return problem

    def conflicts(self, trials: Trials, *, bans_are_explained: bool) -> Iterator[Conflict]:
        """Conflicts that share no bound, so that each needs a change of its own."""
        bans = [d for d in self.demands if isinstance(d, Given) and d.kind == "transitions"]
        dropped: set[Demand] = set(bans if bans_are_explained else ())
        for number in range(_MOST_CONFLICTS):
            if dropped or not (self._best.min_violations or self._best.min_breaches):
                decision = self._decide(dropped, trials, _PROOF_SHARE)
                if not dropped:
                    self.witness = decision.sequence
                if not decision.refuted:
                    return
            conflict = self._shrunk(dropped, trials.portion(_SHRINKING_SHARE))
            if number and not conflict.minimal:
                return  # Beside a first reason, one that names everything only distracts.
            yield conflict
            bounds = [demand for demand in conflict.demands if isinstance(demand, Bound)]
            dropped.update(bounds or bans)

    def _decide(self, dropped: Set[Demand], trials: Trials, share: float) -> Decision:
        return trials.decide(self.without(dropped), self._best.sequence, share)

    def _shrunk(self, already: Set[Demand], trials: Trials) -> Conflict:
        dropped = set(already)
        for kept in self._guesses():
            rest = set(self.demands).difference(kept).union(already)
            if rest != dropped and self._decide(rest, trials, _GUESS_SHARE).refuted:
                dropped = rest
                break
        pending = self._groups(dropped)[::-1]
        share = _FIRST_PASS_SHARE
        while pending and trials.left:
            undecided = []
            while pending and trials.left:
                group = pending.pop()
                decision = self._decide(dropped.union(group), trials, share)
                if decision.refuted:
                    dropped.update(group)
                elif len(group) > 1:
                    pending += group[len(group) // 2 :], group[: len(group) // 2]
                elif decision.sequence is None:
                    undecided.append(group)
            pending += undecided
            share = min(4 * share, 1.0)
        return Conflict(tuple(d for d in self.demands if d not in dropped), not pending)

    def _guesses(self) -> Iterator[set[Demand]]:
        """Small sets that may hold a conflict: each kind of bound that the best sequence breaks."""
        breaches = self._best.breaches
        for index, kind in dict.fromkeys((breach.constraint, breach.kind) for breach in breaches):
            alike = [
                bound
                for bound in self.demands
                if isinstance(bound, Bound)
                and bound.constraint == index
                and (kind == bound.field or kind not in DATES)
            ]
            suspects = {
                c for breach in breaches if breach.constraint == index for c in breach.coils
            }
            named = suspects.union(*(bound.coils for bound in alike))
            yield {*alike, *(Given("runs", coil) for coil in named)}

    def _may_need_fillers(self, dropped: Collection[Demand]) -> bool:
        """Whether a coil that need not run could help the demands that are left to hold."""
        instance = self._problem.instance
        clock = instance.clock
        for demand in self.demands:
            if demand in dropped:
                continue
            if isinstance(demand, Given):
                may_help = demand.kind == "transitions"
            elif demand.field in DATES and clock:
                is_short_cut = isinstance(clock.setup, np.ndarray)
                may_help = is_short_cut or (demand.field == "release" and not clock.wait)
            else:
                is_run = isinstance(instance.constraints[demand.constraint], RunLimit)
                may_help = is_run or demand.field == "least"
            if may_help:
                return True
        return False

    def _groups(self, dropped: Set[Demand]) -> list[list[Demand]]:
        """Whole constraints and kinds. What the best sequence breaks is dropped last of them."""
        breached = {breach.constraint for breach in self._best.breaches}
        suspects = {coil for breach in self._best.breaches for coil in breach.coils}

        def kind(demand: Demand) -> tuple[int, int | str]:
            if isinstance(demand, Bound):
                return 2 * (demand.constraint in breached), demand.constraint
            # A proof is harder to find once coils may be left out, so they come last.
            return 3 if demand.kind == "runs" else 1, demand.kind

        def is_suspect(demand: Demand) -> bool:
            coils = demand.coils if isinstance(demand, Bound) else (demand.what,)
            return not suspects.isdisjoint(coils)

        def urgency(demand: Demand) -> float:
            """The latest deadlines are the likeliest to play no part."""
            if isinstance(demand, Bound) and demand.field == "deadline":
                return -(value_of(self._problem.instance, demand) or 0.0)
            return -math.inf

        held = sorted((d for d in self.demands if d not in dropped), key=kind)
        return [
            sorted(group, key=lambda d: (is_suspect(d), urgency(d)))
            for _, group in groupby(held, key=kind)
        ]


def _bans(instance: Instance) -> dict[str, NDArray[np.bool_]]:
    """The transitions that each neighbour rule forbids; without rules, all under the name ""."""
    bans: dict[str, NDArray[np.bool_]] = {}
    table = instance._table
    for rule in neighbour_rules(instance) if table else ():
        assert table is not None
        bans[rule.label] = bans.get(rule.label, np.False_) | (table.cost_matrix([rule]) == np.inf)
    bans = bans or {"": instance.costs == np.inf}
    for is_banned in bans.values():
        np.fill_diagonal(is_banned, False)
    return {name: is_banned for name, is_banned in bans.items() if is_banned.any()}
