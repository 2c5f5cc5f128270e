"""The fewest bounds to ease so that a problem becomes feasible, and by how little."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from cglseq._sequencing.diagnosis.easing import DATES, DROPPED, Bound, eased, value_of
from cglseq._sequencing.diagnosis.trials import Trials, unpriced
from cglseq._sequencing.model.breaches import Breach
from cglseq._sequencing.model.constraints import Clock
from cglseq._sequencing.model.constraints.base import amounts_of, filled
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import altered
from cglseq._sequencing.model.problem import Problem
from cglseq._sequencing.solve.constrained import Decision, solve_problem

# An amount is the least if one that is smaller by this share of the bound is refuted.
_RESOLUTION = 1e-9
_FIRST_QUESTION_SHARE = 0.3
_AMOUNT_QUESTION_SHARE = 0.2
_SINGLES_SHARE = 0.4
_FEWER_BOUNDS_SHARE = 0.3
_LATENESS_SHARE = 0.7
_HALVINGS = 50


class Easing(NamedTuple):
    amounts: Mapping[Bound, float]
    sequence: Sequence[int]
    """Feasible once the bounds are eased."""
    minimal: bool
    """Whether it is proved that no fewer bounds will do, and no amount can be less by itself."""


class Easer:
    """For a problem whose best known order, `near`, is not feasible."""

    def __init__(self, problem: Problem, near: Sequence[int], min_breaches: int) -> None:
        self._problem = replace(problem, instance=unpriced(problem.instance))
        self._instance, self._near, self._min_breaches = self._problem.instance, near, min_breaches

    def easings(self, bounds: Sequence[Bound], trials: Trials) -> Iterator[Easing]:
        """Each of the bounds that is enough by itself or, if none is, one set of them."""
        everything = dict.fromkeys(bounds, DROPPED)
        sequence = bounds and self._decide(everything, trials, share=_FIRST_QUESTION_SHARE).sequence
        if not sequence:
            return
        if list(sequence) != list(self._near) and any(b.field == "deadline" for b in bounds):
            # An order that was found with no regard to the dates misses nearly all of them.
            sequence = self._least_late(everything, sequence, trials.portion(_FEWER_BOUNDS_SHARE))
        broken = self._excesses(sequence, everything)
        suspects_first = sorted(bounds, key=lambda bound: bound not in broken)
        singles, is_complete = self._singles(suspects_first, trials.portion(_SINGLES_SHARE))
        for done, (bound, witness) in enumerate(singles):
            portion = trials.portion(min(2 / (len(singles) - done), 1.0))
            yield self._tightened({bound: DROPPED}, witness, portion)
        if not singles:
            needed, sequence = self._irreducible(
                list(broken), sequence, trials.portion(_FEWER_BOUNDS_SHARE)
            )
            easing = self._tightened(dict.fromkeys(needed, DROPPED), sequence, trials)
            fewest = max(2 * is_complete, self._fewest(bounds))
            yield easing._replace(minimal=easing.minimal and len(easing.amounts) <= fewest)

    def _fewest(self, bounds: Sequence[Bound]) -> int:
        """Where a bound can only be broken once, as many must be eased as there are breaches."""
        clock = self._instance.clock
        is_one_each = all(
            bound.coils and not (bound.field == "release" and clock and clock.wait)
            for bound in bounds
        )
        return self._min_breaches if is_one_each else 1

    def _decide(
        self,
        amounts: Mapping[Bound, float],
        trials: Trials,
        near: Sequence[int] | None = None,
        **share: float,
    ) -> Decision:
        variant = replace(self._problem, instance=eased(self._instance, amounts))
        return trials.decide(variant, near or self._near, **share)

    def _singles(
        self, bounds: Sequence[Bound], trials: Trials
    ) -> tuple[list[tuple[Bound, Sequence[int]]], bool]:
        """If dropping a whole group does not help, none of it does. Also, whether that is all."""
        singles, is_complete, pending = [], True, [bounds]
        while pending and trials.left:
            group = pending.pop()
            decision = self._decide(dict.fromkeys(group, DROPPED), trials)
            if decision.sequence is None:
                is_complete &= decision.refuted
            elif len(group) == 1:
                singles.append((group[0], decision.sequence))
            else:
                pending += group[len(group) // 2 :], group[: len(group) // 2]
        return singles, is_complete and not pending

    def _irreducible(
        self, needed: list[Bound], sequence: Sequence[int], trials: Trials
    ) -> tuple[list[Bound], Sequence[int]]:
        for bound in tuple(needed):
            if bound in needed and trials.left:
                others = {other: DROPPED for other in needed if other != bound}
                if better := self._decide(others, trials, sequence).sequence:
                    needed, sequence = list(self._excesses(better, others)), better
        return needed, sequence

    def _tightened(
        self, dropped: Mapping[Bound, float], sequence: Sequence[int], trials: Trials
    ) -> Easing:
        if any(bound.field == "deadline" for bound in dropped):
            sequence = self._least_late(dropped, sequence, trials.portion(_LATENESS_SHARE))
        amounts = self._excesses(sequence, dropped)
        is_least = True
        for done, bound in enumerate(tuple(amounts)):
            if bound.field != "pairs":
                portion = trials.portion(1 / (len(amounts) - done))
                amounts[bound], sequence, is_proved = self._least(bound, amounts, sequence, portion)
                is_least &= is_proved
        rounded = {bound: self._rounded(bound, size) for bound, size in amounts.items() if size}
        return Easing(rounded, sequence, is_least)

    def _least_late(
        self, dropped: Mapping[Bound, float], sequence: Sequence[int], trials: Trials
    ) -> Sequence[int]:
        """With the dropped deadlines as due dates, one search does the work of many questions."""
        size, loose = len(self._instance), eased(self._instance, dropped)
        dates = {b.coils[0]: value_of(self._instance, b) for b in dropped if b.field == "deadline"}
        due = tuple(map(dates.get, range(size)))
        constraints = tuple(
            replace(each, due=due, late_cost=(1.0,) * size) if isinstance(each, Clock) else each
            for each in loose.constraints
        )
        variant = replace(self._problem, instance=altered(loose, constraints=constraints))
        with trials.run.part(trials.left) as part:
            return solve_problem(variant, part, initial=sequence)[0].sequence

    def _least(
        self, bound: Bound, amounts: Mapping[Bound, float], sequence: Sequence[int], trials: Trials
    ) -> tuple[float, Sequence[int], bool]:
        """Asks by turns whether any less will do, and whether half will."""
        ends = evaluate_indices(self._instance, sequence).ends
        scale = abs(value_of(self._instance, bound) or 0.0) + amounts[bound]
        step = _RESOLUTION * max(scale, ends[-1] if ends and bound.field in DATES else 0.0)
        if bound.coils == () and value_of(self._instance, bound) is None:
            step = max(step, _RESOLUTION * self._largest(bound))
        low, high = -step, self._needed(bound, amounts, sequence, step)
        is_proved, is_halving = True, False
        while high > 0 and high - low > 1.5 * step:
            if not trials.left:
                return high, sequence, False
            trial = max((low + high) / 2 if is_halving else high - step, 0.0)
            variant = {**amounts, bound: trial}
            decision = self._decide(variant, trials, sequence, share=_AMOUNT_QUESTION_SHARE)
            if decision.sequence is None:
                low, is_proved = trial, decision.refuted
            else:
                sequence = decision.sequence
                high = self._needed(bound, variant, sequence, step)
            is_halving = not is_halving
        return high, sequence, is_proved

    def _largest(self, bound: Bound) -> float:
        values = getattr(self._instance.constraints[bound.constraint], bound.field)
        return max(map(abs, filled(values, len(self._instance), 0.0)))

    def _needed(
        self, bound: Bound, amounts: Mapping[Bound, float], sequence: Sequence[int], step: float
    ) -> float:
        """The least amount for this sequence, which `amounts` make feasible."""
        high = min(self._excesses(sequence, amounts).get(bound, 0.0), amounts[bound])
        clock = self._instance.clock
        if bound.field != "release" or not (clock and clock.wait):
            return high

        # The line may also wait for the coil, for as long as no deadline minds.
        def is_enough(amount: float) -> bool:
            variant = eased(self._instance, {**amounts, bound: amount})
            return evaluate_indices(variant, sequence).feasible

        low = 0.0
        for _ in range(_HALVINGS):
            if high - low < step / 8:
                break
            middle = (low + high) / 2
            low, high = (low, middle) if is_enough(middle) else (middle, high)
        tidy = (round(high, digits) for digits in range(_HALVINGS))
        return next((x for x in tidy if abs(x - high) < step / 4 and is_enough(x)), high)

    def _excesses(
        self, sequence: Sequence[int], amounts: Mapping[Bound, float]
    ) -> dict[Bound, float]:
        """By how much the sequence passes those of the eased bounds that it does not keep."""
        excesses: dict[Bound, float] = {}
        for breach in evaluate_indices(self._instance, sequence).breaches:
            if breach.kind not in DATES:
                bound = self._bound_of(breach, sequence)
                amount = DROPPED if bound.field == "pairs" else breach.amount
                excesses[bound] = max(excesses.get(bound, 0.0), amount)
        if clock := self._instance.clock:
            # Waiting depends on the releases, so the times are those of the eased clock.
            times = evaluate_indices(eased(self._instance, amounts), sequence)
            index, size = self._instance.constraints.index(clock), len(self._instance)
            release = filled(clock.release, size, -math.inf)
            deadline = filled(clock.deadline, size, math.inf)
            for coil, start, end in zip(
                sequence, times.starts or (), times.ends or (), strict=True
            ):
                excesses[Bound(index, "release", (coil,))] = release[coil] - start
                excesses[Bound(index, "deadline", (coil,))] = end - deadline[coil]
        return {bound: size for bound, size in excesses.items() if size > 0 and bound in amounts}

    def _bound_of(self, breach: Breach, sequence: Sequence[int]) -> Bound:
        if breach.kind == "precedence":
            return Bound(breach.constraint, "pairs", breach.coils)
        if breach.kind == "profile":
            return Bound(breach.constraint, "tolerance")
        limit, size = vars(self._instance.constraints[breach.constraint]), len(self._instance)
        amounts, coil = amounts_of(limit["amounts"], size), (*breach.coils, 0)[0]
        counted = sequence[: sequence.index(coil)] if breach.kind == "window" else breach.coils
        is_short = sum(amounts[c] for c in counted) < filled(limit["least"], size, -math.inf)[coil]
        return Bound(breach.constraint, "least" if is_short else "most")

    def _rounded(self, bound: Bound, amount: float) -> float:
        """A date on the calendar moves to a whole minute, so that it can be typed as shown."""
        clock = self._instance.clock
        if bound.field not in DATES or clock is None or clock.origin is None:
            return amount
        tick, sign = clock._tick / clock.unit, -1 if bound.field == "release" else 1
        past_the_minute = timedelta(seconds=clock.origin.second) / clock.unit
        old = sign * ((value_of(self._instance, bound) or 0.0) + past_the_minute)
        return max(math.ceil(round((old + amount) / tick, 9)) * tick - old, 0.0) or amount
