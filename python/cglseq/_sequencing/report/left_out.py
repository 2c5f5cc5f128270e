"""Why each coil is left out: what would happen if it were put into the plan as it stands."""

import collections
import math
from typing import NamedTuple

import numpy as np

from cglseq._sequencing.model.breaches import Breach
from cglseq._sequencing.model.constraints import Precedence, Total
from cglseq._sequencing.model.constraints.base import ALLOWANCE, amounts_of, filled
from cglseq._sequencing.model.constraints.wording import title
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import coil_label
from cglseq._sequencing.model.tables.coil_table import original_name
from cglseq._sequencing.report.day import Day
from cglseq._sequencing.report.wording import money

# Coils and pairs that all trial orders together may look at: about half a second.
_TRIAL_WORK = 600_000
_DATE_WORDS = {"release": "a release date", "deadline": "a deadline"}


class LeftOut(NamedTuple):
    coil: int
    price: float
    is_dummy: bool


def left_out(day: Day) -> list[LeftOut]:
    """The dearest first. Dummy coils come last, once each, unless some use of them runs."""
    instance, selection = day.instance, day.instance.selection
    prices = filled(selection.skip_cost if selection else None, len(instance), 0.0)
    name_of = {coil: original_name(coil_label(instance, coil)) for coil in instance.stock}
    seen = {name_of[coil] for coil in day.result.sequence if coil in name_of}
    coils = []
    for coil in day.result.skipped:
        if name_of.get(coil) not in seen:
            coils.append(LeftOut(coil, prices[coil], coil in name_of))
            seen.update([name_of[coil]] if coil in name_of else ())
    return sorted(coils, key=lambda one: (one.is_dummy, -one.price))


class Reasons:
    """Call it with a coil that is left out."""

    def __init__(self, day: Day) -> None:
        self._day, self._instance, self._result = day, day.instance, day.result
        constraints, size = day.instance.constraints, len(day.instance)
        pairs = sum(len(tuple(one.pairs)) for one in constraints if isinstance(one, Precedence))
        work = (size * len(constraints) + pairs) * max(len(day.result.skipped), 1)
        self._trials = _TRIAL_WORK // work
        self._order = order = np.array(day.result.sequence)
        links = day.instance.costs[order[:-1], order[1:]]
        self._links = np.concatenate(([0.0], np.where(np.isfinite(links), links, 0.0), [0.0]))
        self._rank = {coil: n for n, coils in enumerate(day.instance.campaigns) for coil in coils}
        self._room = {}
        for index, total in enumerate(constraints):
            if isinstance(total, Total) and total.most is not None:
                amounts = amounts_of(total.amounts, size)
                used = math.fsum(amounts[coil] for coil in day.result.sequence)
                self._room[index] = amounts, total.most * (1 + ALLOWANCE) - used

    def __call__(self, one: LeftOut) -> str:
        if one.is_dummy:
            return "a dummy coil that is not needed"
        if reason := self._by_its_dates(one.coil):
            return reason
        if not (places := self._places(one.coil)):
            return "the rules between neighbours give it no place in this order"
        if self._trials:
            return self._by_trial(one, places)
        for index, (amounts, room) in self._room.items():
            if amounts[one.coil] > max(room, 0):
                return f"the day is full ({title(self._instance.constraints, index)})"
        return "not chosen at its price"

    def _by_its_dates(self, coil: int) -> str | None:
        day, clock = self._day, self._day.clock
        if clock is None or not day.dates:
            return None
        release, _, deadline = day.dates[coil]
        if release > day.ends[-1] and not clock.wait:
            return f"not available until {day.when_text(release)}, after this plan ends"
        if deadline < math.inf:
            duration = filled(clock.duration, len(self._instance), 0.0)[coil]
            earliest = clock.end_of(clock.start_from(max(release, 0.0)), duration)
            if earliest - deadline > ALLOWANCE * abs(deadline):
                return f"it cannot end by its deadline, {day.when_text(deadline)}"
        return None

    def _places(self, coil: int) -> list[int]:
        """Where both its transitions are allowed and its campaign runs, the cheapest first."""
        costs, order = self._instance.costs, self._order
        extra = np.append(0.0, costs[order, coil]) + np.append(costs[coil, order], 0.0)
        extra -= self._links
        if coil in self._rank:
            ranks = np.array([self._rank.get(other, math.nan) for other in order])
            for place in np.flatnonzero(ranks < self._rank[coil])[-1:]:
                extra[: place + 1] = np.inf
            for place in np.flatnonzero(ranks > self._rank[coil])[:1]:
                extra[place + 1 :] = np.inf
        return [int(place) for place in np.argsort(extra, kind="stable") if extra[place] < np.inf]

    def _by_trial(self, one: LeftOut, places: list[int]) -> str:
        order, result = self._result.sequence, self._result
        already = collections.Counter(map(self._rule, result.breaches))
        trials = []
        for place in places[: self._trials]:
            trial = evaluate_indices(self._instance, [*order[:place], one.coil, *order[place:]])
            broken = list(collections.Counter(map(self._rule, trial.breaches)) - already)
            trials.append((len(broken), trial.objective - result.objective, broken))
        _, extra, broken = min(trials)
        if broken and set(broken) <= {title(self._instance.constraints, n) for n in self._room}:
            return f"the day is full ({broken[0]})"
        where = "its best place" if len(places) <= self._trials else "a cheap place"
        if broken:
            return f"at {where} it would break: {'; '.join(broken)}"
        if extra > 0:
            return f"at {where} it would cost {money(extra + one.price)}, more than leaving it out"
        if extra == 0:
            return "running it would cost the same"
        return "it would fit, but a pin or the end of the search kept it out"

    def _rule(self, breach: Breach) -> str:
        return _DATE_WORDS.get(breach.kind) or title(self._instance.constraints, breach.constraint)
