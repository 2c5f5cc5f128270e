"""An instance with constraints, together with the pins of one call."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from cglseq._base.errors import InputError
from cglseq._sequencing.model.instance import Coil, Instance, coil_label, optional_coils
from cglseq._sequencing.model.layout import Part
from cglseq._sequencing.model.pins import Pair, read_pins

# A campaign has a rank for its pinned first coil, one for its other coils and one for its last.
_RANKS_A_CAMPAIGN = 3


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The pins always hold, and are known to be able to. The constraints may not."""

    instance: Instance
    coils: Sequence[int]
    """Those that may run, in rising order."""
    start: int | None = None
    end: int | None = None
    links: Sequence[Pair] = ()
    """Both coils run, back to back."""
    ranks: Mapping[int, int] = field(default_factory=dict)
    """They never fall along the sequence. A coil without one may run anywhere."""
    forced: Collection[int] = ()
    """Coils that run even if they have a skip cost."""

    @property
    def optional(self) -> set[int]:
        """The coils that the solver may leave out."""
        pinned = (self.start, self.end, *self.forced)
        return (
            optional_coils(self.instance).intersection(self.coils).difference(pinned, *self.links)
        )


def pinned_problem(
    instance: Instance,
    start: int | None,
    end: int | None,
    idle: Collection[int],
    prefix: Iterable[Coil] = (),
    together: Iterable[Iterable[Coil]] = (),
    forbid: Iterable[Iterable[Coil]] = (),
) -> Problem:
    """An `idle` coil is left out unless a pin makes it run."""
    full, first, blocks = read_pins(instance, start, end, prefix, together, forbid, idle)
    return Problem(
        instance=full,
        coils=sorted(coil for block in blocks for coil in block),
        start=first,
        end=end,
        links=[pair for block in blocks for pair in pairwise(block)],
    )


def chained_problem(
    instance: Instance,
    parts: Sequence[Part],
    prefix: Iterable[Coil] = (),
    together: Iterable[Iterable[Coil]] = (),
    forbid: Iterable[Iterable[Coil]] = (),
) -> Problem:
    """The campaigns in order. Optional coils that belong to no campaign may run anywhere."""
    ranks = {
        coil: _RANKS_A_CAMPAIGN * number + (coil != part.first) + (coil == part.last)
        for number, part in enumerate(parts)
        for coil in part.coils
    }
    opening, closing = parts[0], parts[-1]
    start = opening.coils[0] if opening.name is None else opening.first
    end = closing.coils[0] if closing.name is None else closing.last
    free = optional_coils(instance).difference(*instance.campaigns)
    if start is not None and start == end:  # One coil opens and closes the run.
        free = set()
    idle = set(range(len(instance))).difference(ranks, free)
    problem = pinned_problem(instance, start, end, idle, prefix, together, forbid)
    if strays := idle.intersection(problem.coils):
        raise InputError(f"the pinned coil {coil_label(instance, min(strays))} is in no campaign")
    if len(parts) == 1:
        return problem
    forced = {coil for part in parts for coil in (part.first, part.last) if coil is not None}
    problem = replace(problem, ranks=ranks, forced=forced)
    if problem.links:
        _refuse_links_against_ranks(problem, parts)
    return problem


def _refuse_links_against_ranks(problem: Problem, parts: Sequence[Part]) -> None:
    """If any order of the linked runs keeps the ranks, then the order by their ranks does."""
    after, ranks = dict(problem.links), problem.ranks
    runs = []
    for head in set(problem.coils).difference(problem.optional, after.values()):
        run = [head]
        while run[-1] in after:
            run.append(after[run[-1]])
        if ranked := [coil for coil in run if coil in ranks]:
            side = (run[-1] == problem.end) - (head == problem.start)
            runs.append((side, ranks[ranked[0]], ranks[ranked[-1]], ranked))

    def described(coil: int) -> str:
        number, place = divmod(ranks[coil], _RANKS_A_CAMPAIGN)
        role = ("first in", "of", "last in")[place]
        name = parts[number].name
        return coil_label(problem.instance, coil) + (f" ({role} campaign {name})" if name else "")

    for before, later in pairwise(coil for *_, run in sorted(runs) for coil in run):
        if ranks[later] < ranks[before]:
            raise InputError(
                f"contradictory pins: prefix and together put {described(later)} after "
                f"{described(before)}"
            )


def broken_pin(problem: Problem, order: Sequence[int]) -> str | None:
    """In words, a pin that the order does not keep."""

    def label(coil: int) -> str:
        return coil_label(problem.instance, coil)

    follower = dict(pairwise(order))
    for before, after in problem.links:
        if follower.get(before) != after:
            return f"{label(after)} must follow {label(before)}"
    for coil, actual, place in (
        (problem.start, order[0], "first"),
        (problem.end, order[-1], "last"),
    ):
        if coil is not None and coil != actual:
            return f"{label(coil)} must run {place}"
    for before, after in pairwise(coil for coil in order if coil in problem.ranks):
        if problem.ranks[after] < problem.ranks[before]:
            return f"{label(after)} must run before {label(before)}"
    if missing := set(problem.coils).difference(order, problem.optional):
        return f"{label(min(missing))} must run"
    return None
