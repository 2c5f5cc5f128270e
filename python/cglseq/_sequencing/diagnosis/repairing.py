"""`repair`: the smallest changes that make a set of coils feasible."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.run import CancelEvent, ProgressCallback, Run
from cglseq._core.campaigns import fewest_changes
from cglseq._sequencing.diagnosis.case import (
    FIRST_SOLVE_SHARE,
    best_order,
    own_or_given,
    parts_of,
    released_parts,
    troubled,
)
from cglseq._sequencing.diagnosis.constrained_repairs import constrained_repairs
from cglseq._sequencing.diagnosis.explaining import explain_result
from cglseq._sequencing.diagnosis.results import Explanation, Repair
from cglseq._sequencing.diagnosis.wording import coil_steps, coils_text, repair_heading
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import Coil, Instance
from cglseq._sequencing.model.layout import Campaigns, Part, in_order
from cglseq._sequencing.model.plan import Plan, instance_of
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.model.traps import notice_indices
from cglseq._sequencing.solve.chaining import plain_result

_EXPLAINING_SHARE = 0.15
# A conflict of constraints takes many solves to make minimal.
_CONFLICT_SHARE = 0.35


class _Means(NamedTuple):
    """What one kind of repair may do."""

    postponable: Collection[int] = ()
    stock: Sequence[int] = ()


class _Found(NamedTuple):
    result: Result
    minimal: bool
    cheapest: bool


def repair(
    instance: Instance | Plan | ArrayLike,
    *,
    start: Coil | None = None,
    end: Coil | None = None,
    stock: Iterable[Coil] | None = None,
    must_run: Iterable[Coil] | None = None,
    campaigns: Campaigns | None = None,
    time_limit: float | None = 10.0,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
) -> tuple[Repair, ...]:
    """Ways to make the coils feasible: fewest changes first, then fewest postponed, then cheapest.

    There is an option for postponing coils, one for inserting `stock` coils, and one for releasing
    each boundary coil, where these work, and a mixed one where that does better. With constraints,
    there are also options that move dates or loosen limits, each by the least amount. The tuple is
    empty if the coils are feasible as they are, or if nothing was found that helps.

    Args:
        instance: An `Instance`, a matrix, or a `Plan`.
        start: The coil that runs first. Only an option that releases it may move or postpone it.
        end: The coil that runs last, likewise.
        stock: Coils that may be inserted. By default, those that the coil table marks.
        must_run: Coils that are never postponed. By default, those that the coil table marks.
        campaigns: Lists of coils that run as a chain. By default, those of the coil table.
        time_limit: Seconds for the whole call. None for no limit.
        seed: Seed of the random choices.
        threads: By default, every core.
        progress: Called with a `Progress` about 40 times a second.
        cancel: A `threading.Event`. Once it is set, what has been found so far is returned.

    Returns:
        The options, each with its feasible sequence.

    Raises:
        InputError: The matrix or an option is not valid.
        Interrupted: On Ctrl-C. Its `result` holds the options found until then.

    Examples:
        >>> day = cglseq.read("instances/infeasible_day.csv", rules="instances/line.toml")
        >>> print(*cglseq.repair(day), sep="; ")
        Insert S001 from stock; Postpone R001 and R002
    """
    run = Run(time_limit=time_limit, seed=seed, threads=threads, progress=progress, cancel=cancel)
    plan, instance = instance if isinstance(instance, Plan) else None, instance_of(instance)
    notice_indices(instance, start=start, end=end, stock=stock, must_run=must_run)
    spare, urgent = roles_of(instance, stock, must_run)
    parts = parts_of(plan or instance, campaigns, start, end, spare)
    result = best_order(instance, parts, run, FIRST_SOLVE_SHARE)
    return run.finish(repair_result(instance, parts, result, spare, urgent, run))


def explain_and_repair(
    given: Instance | Plan,
    *,
    start: Coil | None = None,
    end: Coil | None = None,
    stock: Iterable[Coil] | None = None,
    must_run: Iterable[Coil] | None = None,
    campaigns: Campaigns | None = None,
    result: Result | None = None,
    **limits: Any,
) -> tuple[Explanation, tuple[Repair, ...]]:
    """`explain` and `repair` within one time limit, from one search for the best order.

    That search is spared if its `result` is given.
    """
    run, instance = Run(**limits), instance_of(given)
    spare, urgent = roles_of(instance, stock, must_run)
    parts = parts_of(given, campaigns, start, end, spare)
    result = result or best_order(instance, parts, run, FIRST_SOLVE_SHARE)
    share = _CONFLICT_SHARE if instance.constraints else _EXPLAINING_SHARE
    explanation = explain_result(instance, parts, result, run, share)
    repairs = repair_result(instance, parts, explanation.result, spare, urgent, run)
    return run.finish((explanation, repairs))


def roles_of(
    instance: Instance, stock: Iterable[Coil] | None, must_run: Iterable[Coil] | None
) -> tuple[list[int], list[int]]:
    spare = own_or_given(instance, stock, "stock")
    urgent = own_or_given(instance, must_run, "must_run")
    if both := sorted(set(spare).intersection(urgent)):
        raise InputError(f"{coils_text(instance, both)} cannot be in both stock and must_run")
    return spare, urgent


def repair_result(
    instance: Instance,
    parts: Sequence[Part],
    result: Result,
    stock: Sequence[int],
    must_run: Collection[int],
    run: Run,
) -> tuple[Repair, ...]:
    """The repairs of the parts, of which `result` is the best order known."""
    if result.feasible:
        return ()
    if instance.constraints:
        return _ranked(constrained_repairs(instance, parts, result, stock, must_run, run))
    workshop = _Workshop(instance, in_order(parts, result.sequence), result, run)
    planned = set(result.sequence)
    outside = [part.coils[0] for part in parts if part.name is None]
    postponable = planned.difference(must_run, outside, *((p.first, p.last) for p in parts))
    spare = [coil for coil in stock if coil not in planned]
    options = workshop.change_coils(_Means(postponable=postponable), 0.3 if spare else 0.6)
    if spare:
        options += workshop.change_coils(_Means(stock=spare), 0.4)
    if spare and postponable and not _has_small(options):
        options += _fewer(workshop.change_coils(_Means(postponable, spare), 0.6), options)
    options += workshop.release()
    if not _has_small(options):
        loose = _Means(planned.difference(must_run), spare)
        options += _fewer(workshop.release_and_change(loose), options)
    return _ranked(options)


def _ranked(options: list[Repair]) -> tuple[Repair, ...]:
    # A search that ran longer may have found that nothing needs to change after all.
    if not all(option.changes for option in options):
        return ()
    return tuple(sorted(options, key=_rank))


def _has_small(options: list[Repair]) -> bool:
    """Whether a mixed option, which has two changes at least, could not do better."""
    return any(option.changes <= 2 for option in options)


def _fewer(mixed: list[Repair], options: list[Repair]) -> list[Repair]:
    """The best of the mixed options, if it has fewer changes than every other."""
    best = sorted(mixed, key=_rank)[:1]
    return [mix for mix in best if all(mix.changes < other.changes for other in options)]


def _rank(option: Repair) -> tuple[int, int, float]:
    return option.changes, len(option.postponed), option.objective


class _Workshop:
    """Tries changes to parts whose coils are in their best known order."""

    def __init__(self, instance: Instance, parts: list[Part], result: Result, run: Run) -> None:
        self._instance, self._parts, self._result, self._run = instance, parts, result, run
        self._is_infeasible = result.min_violations > 0
        self._pins = [
            (index, side)
            for index in troubled(parts, result)
            for side in ("first", "last")
            if getattr(parts[index], side) is not None
        ]

    def change_coils(self, means: _Means, share: float) -> list[Repair]:
        if len(self._parts) > 1:
            found = self._mend_chain(means, share)
        else:
            found = self._mend(self._parts[0], means, int(self._is_infeasible), share)
        return [self._option(found)] if found else []

    def release(self) -> list[Repair]:
        """Each pinned boundary coil alone or, if none is enough, all of them."""
        options, refuted = [], self._is_infeasible
        for done, pin in enumerate(self._pins):
            result = self._solve(
                released_parts(self._parts, [pin]), 1 / (len(self._pins) + 1 - done)
            )
            refuted &= result.min_violations > 0
            if result.feasible:
                found = _Found(result, self._is_infeasible, result.optimal and self._is_infeasible)
                options.append(self._option(found, [pin]))
        if not options and len(self._pins) > 1:
            result = self._solve(released_parts(self._parts, self._pins), 0.7)
            minimal = refuted and len(self._pins) == 2 and len(self._parts) == 1
            if result.feasible:
                options.append(
                    self._option(_Found(result, minimal, minimal and result.optimal), self._pins)
                )
        return options

    def release_and_change(self, means: _Means) -> list[Repair]:
        """For a boundary coil that fits badly or nowhere. Once released, it may be postponed."""
        if len(self._parts) > 1:
            return []
        choices = [[pin] for pin in self._pins] + [self._pins] * (len(self._pins) > 1)
        options = []
        for done, pins in enumerate(choices):
            if found := self._mend(
                released_parts(self._parts, pins)[0], means, 0, 1 / (len(choices) - done)
            ):
                options.append(self._option(_Found(found.result, False, False), pins))
        return options

    def _solve(self, parts: Sequence[Part], share: float) -> Result:
        return best_order(self._instance, [part for part in parts if part.coils], self._run, share)

    def _mend(self, part: Part, means: _Means, fewest: int, share: float) -> _Found | None:
        marks = [
            coil in means.postponable and coil not in (part.first, part.last) for coil in part.coils
        ]
        costs, control = self._instance.costs, self._run.control
        found = fewest_changes(costs, part.spec, marks, means.stock, fewest, share, control)
        return found and _Found(plain_result(self._instance, found[0], self._run), *found[1:])

    def _mend_chain(self, means: _Means, share: float) -> _Found | None:
        """First the campaigns that fail by themselves, then what still fails between them."""
        parts, result = list(self._parts), self._result
        suspects = troubled(parts, result)
        portion = share / 4 / len(suspects)
        proofs = []
        for index in suspects:
            alone = self._solve([parts[index]], portion)
            if alone.min_violations:
                part = parts[index]._replace(coils=alone.sequence)
                found = self._mend(part, _unused(means, parts), 1, portion)
                if found is None:
                    return None
                parts[index] = part._replace(coils=found.result.sequence)
                proofs.append(found.minimal)
        if proofs:
            result = self._solve(parts, share / 2)
        if result.feasible:
            # Campaigns that share the stock might have shared it out better.
            return _Found(result, all(proofs) and (len(proofs) == 1 or not means.stock), False)
        parts = in_order(parts, result.sequence)
        for index in troubled(parts, result):
            parts[index] = self._mend_in_place(parts, index, _unused(means, parts), portion)
        result = self._solve(parts, share)
        changes = len(set(result.sequence).symmetric_difference(self._result.sequence))
        return (
            _Found(result, self._is_infeasible and changes == 1, False) if result.feasible else None
        )

    def _mend_in_place(self, parts: list[Part], index: int, means: _Means, share: float) -> Part:
        """The part, changed so that it fits between its neighbours' present coils, if it can be."""
        part = parts[index]
        before = (
            [c for other in parts[:index] for c in other.coils[-1:]][-1:]
            if part.first is None
            else []
        )
        after = (
            [c for other in parts[index + 1 :] for c in other.coils[:1]][:1]
            if part.last is None
            else []
        )
        coils = [*before, *part.coils, *after]
        if part.name is None or evaluate_indices(self._instance, coils).feasible:
            return part
        framed = Part(
            part.name, coils, before[0] if before else part.first, after[0] if after else part.last
        )
        found = self._mend(framed, means, 0, share)
        if found is None:
            return part
        return part._replace(coils=[c for c in found.result.sequence if c not in (*before, *after)])

    def _option(self, found: _Found, pins: Sequence[tuple[int, str]] = ()) -> Repair:
        instance, planned, running = (
            self._instance,
            set(self._result.sequence),
            found.result.sequence,
        )
        postponed = sorted(planned.difference(running))
        inserted = [coil for coil in running if coil not in planned]
        released = [(getattr(self._parts[index], side), side) for index, side in pins]
        kind, text = repair_heading(coil_steps(instance, released, postponed, inserted))
        return Repair(
            kind=kind,
            text=text,
            postponed=tuple(postponed),
            inserted=tuple(inserted),
            released=tuple(coil for coil, _ in released),
            minimal=found.minimal,
            cheapest=found.cheapest,
            result=found.result,
        )


def _unused(means: _Means, parts: Sequence[Part]) -> _Means:
    running = {coil for part in parts for coil in part.coils}
    return means._replace(stock=[coil for coil in means.stock if coil not in running])
