"""Repairs of a day with constraints. All are drafted first, and then each is solved."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from cglseq._base.run import Run
from cglseq._sequencing.diagnosis.case import Pin, released_parts
from cglseq._sequencing.diagnosis.conflict_wording import change_text
from cglseq._sequencing.diagnosis.easing import (
    DATES,
    DROPPED,
    Bound,
    bounds_of,
    eased,
    shifted,
    value_of,
    with_prices,
)
from cglseq._sequencing.diagnosis.least_easing import Easer, Easing
from cglseq._sequencing.diagnosis.results import Adjustment, Repair, RepairKind
from cglseq._sequencing.diagnosis.trials import Trials, unpriced
from cglseq._sequencing.diagnosis.wording import coil_steps, repair_heading
from cglseq._sequencing.model.constraints import Total
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import Instance, altered, optional_coils
from cglseq._sequencing.model.layout import Part
from cglseq._sequencing.model.problem import Problem, chained_problem
from cglseq._sequencing.model.result import Result, measured_fields
from cglseq._sequencing.solve.chaining import by_campaign
from cglseq._sequencing.solve.constrained import solve_problem

_PROOF_SHARE = 0.2
_DRAFTING_SHARE = 0.7
# Of options that each ease one date, or one limit, the smallest few.
_MOST_ALTERNATIVES = 3


class _Draft(NamedTuple):
    problem: Problem
    """Before any bound is eased. It may be free to choose other coils, but no more of them."""
    sequence: Sequence[int]
    minimal: bool
    amounts: Mapping[Bound, float] = MappingProxyType({})
    released: Sequence[Pin] = ()
    covers_every_choice: bool = False
    """Whether its best sequence is the cheapest of all repairs of its kind and size."""


def constrained_repairs(
    instance: Instance,
    parts: Sequence[Part],
    best: Result,
    stock: Collection[int],
    must_run: Collection[int],
    run: Run,
) -> list[Repair]:
    """`best` is the best order known, and is not feasible."""
    drafter = _Drafter(instance, parts, best, stock, must_run)
    drafts: list[_Draft] = []
    with run.interruptible():
        for draft in drafter.drafts(Trials(run, _DRAFTING_SHARE)):
            drafts.append(draft)
    options, trials = [], Trials(run)
    with run.interruptible():
        for done, draft in enumerate(drafts):
            with run.part(trials.left / (len(drafts) - done)) as part:
                options.append(drafter.solved(draft, part))
    return [option for option in options if option.result.feasible]


class _Drafter:
    def __init__(
        self,
        instance: Instance,
        parts: Sequence[Part],
        best: Result,
        stock: Collection[int],
        must_run: Collection[int],
    ) -> None:
        self._instance, self._parts, self._best = instance, parts, best
        problem = self._problem = chained_problem(instance, parts)
        self._is_infeasible = bool(best.min_violations or best.min_breaches)
        self._planned = set(problem.coils).difference(optional_coils(instance))
        pinned = (problem.start, problem.end, *problem.forced)
        self._postponable = self._planned.difference(must_run, pinned)
        self._spare = set(stock).difference(problem.coils)
        self._bounds = list(bounds_of(instance, problem.coils, by_coil=False))

    def drafts(self, trials: Trials) -> Iterator[_Draft]:
        if not self._is_infeasible:
            bare = replace(self._problem, instance=unpriced(self._instance))
            witness, self._is_infeasible = trials.decide(bare, self._best.sequence, _PROOF_SHARE)
            if witness:
                return
        dates = [bound for bound in self._bounds if bound.field in DATES]
        limits = [bound for bound in self._bounds if bound.field not in DATES]
        kinds = [
            lambda part: self._easings(dates, part),
            lambda part: self._easings(limits, part),
            lambda part: self._coil_changes(self._problem, self._postponable, set(), part),
            lambda part: self._coil_changes(self._problem, set(), self._spare, part),
            self._releases,
        ]
        pins = (self._problem.start, self._problem.end, *self._problem.forced)
        means = (dates, limits, self._postponable, self._spare, set(pins) - {None})
        usable = [kind for kind, available in zip(kinds, means, strict=True) if available]
        is_mended = False
        for done, kind in enumerate(usable):
            # While nothing has helped, a share is kept for a mixed repair.
            for draft in kind(trials.portion(1 / (len(usable) - done + (not is_mended)))):
                is_mended = True
                yield draft
        if not is_mended:
            yield from self._mixed(trials)

    def _easings(self, bounds: Sequence[Bound], trials: Trials) -> list[_Draft]:
        easer = Easer(self._problem, self._best.sequence, self._best.min_breaches)
        found = sorted(easer.easings(bounds, trials), key=self._size)[:_MOST_ALTERNATIVES]
        return [
            _Draft(self._problem, sequence, minimal and self._is_infeasible, amounts)
            for amounts, sequence, minimal in found
        ]

    def _size(self, easing: Easing) -> float:
        """Dates compare as they are. Limits have different units, so each counts as a share."""
        return sum(
            amount / (1 if bound.field in DATES else abs(value_of(self._instance, bound) or 1))
            for bound, amount in easing.amounts.items()
        )

    def _coil_changes(
        self, problem: Problem, postponable: set[int], spare: set[int], trials: Trials
    ) -> list[_Draft]:
        """The fewest coils to postpone or insert: a selection in which each change costs 1."""
        free = dict.fromkeys(postponable | spare, 0.0)
        counting = with_prices(
            unpriced(problem.instance),
            free | dict.fromkeys(postponable, 1.0),
            dict.fromkeys(spare, 1.0),
        )
        wider = replace(problem, instance=counting, coils=sorted({*problem.coils, *spare}))
        # The search for the fewest breaches of a hopeless variant would take all the time.
        witness = trials.decide(wider, self._best.sequence, 0.5).sequence
        if witness is None:
            return []
        with trials.run.part(trials.left) as part:
            fewest, _ = solve_problem(wider, part, initial=witness)
        running = set(fewest.sequence)
        as_few = [
            Total(self._marks(postponable), least=float(len(postponable & running))),
            Total(self._marks(spare), most=float(len(spare & running))),
        ]
        priced = with_prices(problem.instance, free, {})
        limited = altered(priced, constraints=(*priced.constraints, *as_few))
        return [
            _Draft(
                replace(wider, instance=limited),
                fewest.sequence,
                fewest.optimal or (self._is_infeasible and fewest.objective == 1),
                covers_every_choice=not (postponable and spare),
            )
        ]

    def _marks(self, coils: set[int]) -> tuple[float, ...]:
        return tuple(float(coil in coils) for coil in range(len(self._instance)))

    def _releases(self, trials: Trials) -> list[_Draft]:
        """Each pinned boundary coil alone or, if none is enough, all of them."""
        pins = [
            (index, side)
            for index, part in enumerate(self._parts)
            for side in ("first", "last")
            if getattr(part, side) is not None
        ]
        bare, is_minimal = unpriced(self._instance), self._is_infeasible
        drafts: list[_Draft] = []
        choices = [[pin] for pin in pins] + [pins] * (len(pins) > 1)
        for done, choice in enumerate(choices):
            if len(choice) > 1 and drafts:
                break
            problem = chained_problem(self._instance, released_parts(self._parts, choice))
            variant, share = replace(problem, instance=bare), 1 / (len(choices) - done)
            witness, refuted = trials.decide(variant, self._best.sequence, share)
            if witness:
                minimal = is_minimal and len(choice) == 2 if choice[1:] else self._is_infeasible
                drafts.append(_Draft(problem, witness, minimal, released=choice))
            is_minimal &= refuted
        return drafts

    def _mixed(self, trials: Trials) -> Iterator[_Draft]:
        """Coils change as little as they must if every bound may give, and then bounds give."""
        loose = eased(self._instance, dict.fromkeys(self._bounds, DROPPED))
        changes = self._coil_changes(
            replace(self._problem, instance=loose),
            self._postponable,
            self._spare,
            trials.portion(0.5),
        )
        for draft in changes:
            kept = {*draft.sequence, *self._problem.optional}
            problem = replace(self._problem, coils=sorted(kept))
            bounds = list(bounds_of(self._instance, problem.coils, by_coil=False))
            if evaluate_indices(self._instance, draft.sequence).feasible:
                yield _Draft(problem, draft.sequence, False)
                return
            easings = Easer(problem, draft.sequence, 0).easings(bounds, trials)
            for amounts, sequence, _ in sorted(easings, key=self._size)[:1]:
                yield _Draft(problem, sequence, False, amounts)

    def solved(self, draft: _Draft, run: Run) -> Repair:
        """The draft with its best sequence, checked against the user's own, eased constraints."""
        variant = replace(draft.problem, instance=eased(draft.problem.instance, draft.amounts))
        found, _ = solve_problem(variant, run, initial=draft.sequence)
        changed = eased(self._instance, draft.amounts)
        result = replace(found, **measured_fields(changed, found.sequence))
        if len(self._parts) > 1:
            result = by_campaign(changed, self._parts, result)
        postponed = sorted(self._planned.difference(found.sequence))
        inserted = [coil for coil in found.sequence if coil in self._spare]
        released = [(getattr(self._parts[index], side), side) for index, side in draft.released]
        steps = coil_steps(self._instance, released, postponed, inserted)
        for bound, amount in sorted(draft.amounts.items()):
            kind: RepairKind = "move" if bound.field in DATES else "loosen"
            steps.append((kind, change_text(self._instance, bound, amount)))
        kind, text = repair_heading(steps)
        return Repair(
            kind=kind,
            text=text,
            postponed=tuple(postponed),
            inserted=tuple(inserted),
            released=tuple(coil for coil, _ in released),
            adjustments=tuple(self._adjustment(*item) for item in sorted(draft.amounts.items())),
            minimal=draft.minimal,
            cheapest=draft.minimal and draft.covers_every_choice and found.optimal,
            result=result,
        )

    def _adjustment(self, bound: Bound, amount: float) -> Adjustment:
        return Adjustment(
            **bound._asdict(),
            amount=None if amount == DROPPED else amount,
            value=shifted(value_of(self._instance, bound), bound.field, amount),
        )
