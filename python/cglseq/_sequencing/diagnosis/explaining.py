"""`explain`: why a set of coils cannot be sequenced, or how much room it has."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from cglseq._base.notices import counted
from cglseq._base.run import CancelEvent, ProgressCallback, Run
from cglseq._core import campaigns as core
from cglseq._sequencing.diagnosis import wording
from cglseq._sequencing.diagnosis.case import (
    FIRST_SOLVE_SHARE,
    best_order,
    own_or_given,
    parts_of,
    troubled,
)
from cglseq._sequencing.diagnosis.conflict_wording import conflict_reason
from cglseq._sequencing.diagnosis.conflicts import ConflictSearch
from cglseq._sequencing.diagnosis.leeway import Leeway, constrained_leeway
from cglseq._sequencing.diagnosis.results import Explanation, Reason
from cglseq._sequencing.diagnosis.trials import Trials
from cglseq._sequencing.diagnosis.wording import coils_text
from cglseq._sequencing.model.instance import Coil, Instance, altered, coil_label
from cglseq._sequencing.model.layout import Campaigns, Part
from cglseq._sequencing.model.plan import Plan, instance_of
from cglseq._sequencing.model.problem import Problem, chained_problem
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.model.traps import notice_indices
from cglseq._sequencing.solve.chaining import by_campaign
from cglseq._sequencing.solve.constrained import solve_problem

# Leaves time to count each coil's neighbours and to word the findings.
_LEEWAY_SHARE = 0.9
_FEW_NEIGHBOURS = 2
# With constraints, for what the forbidden transitions rule out by themselves.
_MATRIX_SHARE = 0.25


def explain(
    instance: Instance | Plan | ArrayLike,
    *,
    start: Coil | None = None,
    end: Coil | None = None,
    stock: Iterable[Coil] | None = None,
    campaigns: Campaigns | None = None,
    time_limit: float | None = 10.0,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
) -> Explanation:
    """Says why the coils have no feasible sequence or, if they have one, where they are tight.

    With constraints, a reason is a minimal set of constraints and coils that cannot hold together.

    Args:
        instance: An `Instance`, a matrix, or a `Plan`.
        start: The coil that runs first, as a 0-based index or a name.
        end: The coil that runs last.
        stock: Coils that are left out. By default, those that the coil table marks.
        campaigns: Lists of coils that run as a chain. By default, those of the coil table.
        time_limit: Seconds for the whole call. None for no limit.
        seed: Seed of the random choices.
        threads: By default, every core.
        progress: Called with a `Progress` about 40 times a second.
        cancel: A `threading.Event`. Once it is set, what has been found so far is returned.

    Returns:
        The reasons or the tight places, with the best sequence found. `str` gives them in words.

    Raises:
        InputError: The matrix or an option is not valid.
        Interrupted: On Ctrl-C. Its `result` holds what was found until then.

    Examples:
        >>> day = cglseq.read("instances/infeasible_day.csv", rules="instances/line.toml")
        >>> [reason.structural for reason in cglseq.explain(day).reasons]
        [True]
    """
    run = Run(time_limit=time_limit, seed=seed, threads=threads, progress=progress, cancel=cancel)
    plan, instance = instance if isinstance(instance, Plan) else None, instance_of(instance)
    idle = own_or_given(instance, stock, "stock")
    notice_indices(instance, start=start, end=end, stock=stock)
    parts = parts_of(plan or instance, campaigns, start, end, idle)
    result = best_order(instance, parts, run, FIRST_SOLVE_SHARE)
    return run.finish(explain_result(instance, parts, result, run))


def explain_result(
    instance: Instance, parts: Sequence[Part], result: Result, run: Run, share: float = 1.0
) -> Explanation:
    """Explains the parts, whose best known order is `result`, in `share` of the time left."""
    tight: list[int] = []
    notes: list[str] = []
    if instance.constraints:
        problem = chained_problem(instance, parts)
        result, reasons, leeway = _examine_constrained(problem, parts, result, Trials(run, share))
        if result.feasible and len(parts) == 1:
            notes += _leeway_notes(instance, parts[0]._replace(coils=problem.coils), leeway)
    elif len(parts) > 1:
        reasons, leeway = _chain_reasons(instance, parts, result, run, share), Leeway()
    else:
        part = parts[0]
        reasons, leeway = _examine(instance, part, result, run, share)
        if result.feasible:
            notes += _leeway_notes(instance, part, leeway)
            for coils, note in _tightest(instance, part):
                tight += coils
                notes.append(note)
    # A conflict does not say which of the two the best sequence has, unless it has only one.
    if any(reason.kind != "conflict" for reason in reasons):
        result = replace(result, min_violations=max(result.min_violations, 1))
    elif reasons and not result.violations:
        result = replace(result, min_breaches=max(result.min_breaches, 1))
    return Explanation(
        result=result,
        reasons=tuple(reasons),
        bottlenecks=tuple(dict.fromkeys([*leeway.essential, *tight])),
        essential=tuple(leeway.essential),
        can_start=tuple(leeway.can_start),
        can_end=tuple(leeway.can_end),
        complete=leeway.complete,
        notes=tuple(notes),
    )


def _examine_constrained(
    problem: Problem, parts: Sequence[Part], result: Result, trials: Trials
) -> tuple[Result, list[Reason], Leeway]:
    """The result is a feasible one if the search for a reason finds that there is none."""
    reasons: list[Reason] = []
    leeway = Leeway()
    with trials.run.interruptible():
        if result.violations and not problem.optional:
            reasons += _matrix_reasons(problem.instance, parts, trials)
        if not result.feasible:
            search = ConflictSearch(problem, result)
            for conflict in search.conflicts(trials, bans_are_explained=bool(reasons)):
                reasons.append(conflict_reason(problem, conflict))
            if search.witness:
                with trials.run.part(FIRST_SOLVE_SHARE * trials.left) as part:
                    result, _ = solve_problem(problem, part, initial=search.witness)
                if len(parts) > 1:
                    result = by_campaign(problem.instance, parts, result)
        if result.feasible and len(parts) == 1:
            leeway = constrained_leeway(problem, result.sequence, trials.portion(_LEEWAY_SHARE))
    return result, reasons, leeway


def _matrix_reasons(instance: Instance, parts: Sequence[Part], trials: Trials) -> list[Reason]:
    """Without those that promise a feasible sequence, which the constraints might not allow."""
    plain = altered(instance, constraints=())
    with trials.run.part(_MATRIX_SHARE * trials.left) as run:
        best = best_order(plain, parts, run, FIRST_SOLVE_SHARE)
        reasons = () if best.feasible else explain_result(plain, parts, best, run).reasons
    return [reason for reason in reasons if reason.kind not in ("start", "end", "boundaries")]


def _examine(
    instance: Instance, part: Part, result: Result, run: Run, share: float
) -> tuple[list[Reason], Leeway]:
    reasons = [] if result.feasible else list(_structural(instance, part, run, share / 2))
    ordered = part._replace(coils=result.sequence).spec
    leeway = Leeway(*core.leeway(instance.costs, ordered, share * _LEEWAY_SHARE, run.control))
    if reasons or result.min_violations:
        if not reasons:
            reasons.append(_search_reason(instance, result))
        reasons += _boundary_reasons(instance, part, leeway, run, share)
    return reasons, leeway


def _structural(instance: Instance, part: Part, run: Run, share: float) -> Iterator[Reason]:
    for shape, from_start, from_end, groups, others in core.obstacles(
        instance.costs, part.spec, share, run.control
    ):
        if shape == "apart":
            text = wording.split(instance, part, groups, others, (from_start, from_end))
        else:
            text = wording.shortage(instance, part, shape, groups[0], others)
        yield Reason(
            kind="groups" if shape == "apart" else shape,
            text=text,
            groups=tuple(map(tuple, groups)),
            others=tuple(others),
            structural=True,
        )


def _search_reason(instance: Instance, result: Result) -> Reason:
    pair = result.violations[0]
    before, after = (coil_label(instance, coil) for coil in pair)
    rule = f" ({instance.why_forbidden(*pair)})" if instance._table else ""
    text = (
        "No simple cause was found: only the search proves that every order has at least "
        f"{counted(result.min_violations, 'forbidden transition')}. "
        f"The best order found breaks at {before} -> {after}{rule}."
    )
    return Reason(kind="search", text=text, groups=result.violations)


def _boundary_reasons(
    instance: Instance, part: Part, leeway: Leeway, run: Run, share: float
) -> list[Reason]:
    reasons = [
        Reason(
            kind="start" if role == "start" else "end",
            text=f"The {role} coil {coil_label(instance, coil)} is a cause: the search finds a "
            f"feasible sequence that {role}s with {coils_text(instance, instead, 'or')} instead.",
            groups=((coil,),),
            others=tuple(instead),
        )
        for role, coil, instead in (
            ("start", part.first, leeway.can_start),
            ("end", part.last, leeway.can_end),
        )
        if coil is not None and instead
    ]
    if reasons or part.first is None or part.last is None:
        return reasons
    if not best_order(instance, [Part(part.name, part.coils)], run, share).feasible:
        return []
    text = (
        f"The start coil {coil_label(instance, part.first)} and the end coil "
        f"{coil_label(instance, part.last)} are the cause together: the search finds a feasible "
        "sequence once both are released."
    )
    return [Reason(kind="boundaries", text=text, groups=((part.first, part.last),))]


def _leeway_notes(instance: Instance, part: Part, leeway: Leeway) -> Iterator[str]:
    for role, coils, other_role, other in (
        ("start", leeway.can_start, "end", part.last),
        ("end", leeway.can_end, "start", part.first),
    ):
        kept = (
            ""
            if other is None
            else f", with {coil_label(instance, other)} as its {other_role} coil"
        )
        possible = set(coils)
        unable = sorted(coil for coil in part.coils if coil not in possible and coil != other)
        if not unable:
            yield f"Any coil can {role} it{kept}."
        elif leeway.complete and len(unable) < len(coils):
            yield f"Any coil but {coils_text(instance, unable)} can {role} it{kept}."
        elif coils:
            extent = "Only" if leeway.complete else "At least"
            yield f"{extent} {coils_text(instance, coils)} can {role} it{kept}."
    if leeway.essential:
        listed = coils_text(instance, leeway.essential, "or")
        yield f"Bottleneck: without {listed}, the rest cannot be sequenced."


def _tightest(instance: Instance, part: Part) -> Iterator[tuple[list[int], str]]:
    """The coils with the fewest possible neighbours on each side, if that is under half."""
    allowed = instance.costs < np.inf
    for arcs, side, own, opposite in (
        (allowed.T, "predecessor", part.first, part.last),
        (allowed, "successor", part.last, part.first),
    ):
        is_neighbour = np.zeros(len(instance), dtype=bool)
        is_neighbour[[coil for coil in part.coils if coil != opposite]] = True
        counts = (arcs & is_neighbour).sum(axis=1, dtype=np.int16).tolist()
        needy = sorted(coil for coil in part.coils if coil != own)
        fewest = min((counts[coil] for coil in needy), default=0)
        for count in range(fewest, max(fewest, _FEW_NEIGHBOURS) + 1):
            coils = [coil for coil in needy if counts[coil] == count]
            if coils and 2 * count < len(part.coils) - 1:
                verb = "has" if len(coils) == 1 else "each have"
                amount = (
                    f"only {counted(count, f'possible {side}')}" if count else f"no possible {side}"
                )
                yield coils, f"Bottleneck: {coils_text(instance, coils)} {verb} {amount}."


def _chain_reasons(
    instance: Instance, parts: Sequence[Part], result: Result, run: Run, share: float
) -> list[Reason]:
    near = {index + step for index in troubled(parts, result) for step in (-1, 0, 1)}
    suspects = sorted(near.intersection(range(len(parts))))
    reasons: list[Reason] = []
    ends: dict[int, tuple[Sequence[int], Sequence[int]]] = {}
    for done, index in enumerate(suspects):
        part, portion = parts[index], share / (len(suspects) - done) / 2
        own, leeway = _examine(
            instance, part, best_order(instance, [part], run, portion), run, portion
        )
        reasons += (
            replace(r, text=f"Campaign {part.name}: {r.text}", campaign=part.name) for r in own
        )
        if leeway.complete and not own:
            ends[index] = leeway.can_start, leeway.can_end
    for left, right in pairwise(suspects):
        if right == left + 1:
            closers = ends[left][1] if left in ends else None
            openers = ends[right][0] if right in ends else None
            reasons += _link_reason(instance, parts[left], parts[right], closers, openers)
    if not reasons and result.min_violations:
        reasons.append(_search_reason(instance, result))
    return reasons


def _link_reason(
    instance: Instance,
    left: Part,
    right: Part,
    closers: Sequence[int] | None,
    openers: Sequence[int] | None,
) -> list[Reason]:
    """`closers` and `openers` are all the coils that can end and start the two, where known."""
    sources = left.coils if left.last is None else [left.last]
    targets = right.coils if right.first is None else [right.first]
    structural = not np.isfinite(instance.costs[np.ix_(sources, targets)]).any()
    if not structural:
        sources = closers if closers and left.last is None else sources
        targets = openers if openers and right.first is None else targets
        if np.isfinite(instance.costs[np.ix_(sources, targets)]).any():
            return []

    def side(part: Part, coils: Sequence[int], pin: int | None, verb: str) -> str:
        if part.name is None or pin is not None:
            return coils_text(instance, coils)
        if len(coils) == len(part.coils):
            return f"any coil of campaign {part.name}"
        listed = coils_text(instance, coils)
        return f"any coil that the search finds can {verb} campaign {part.name} ({listed})"

    text = (
        f"A link is missing: no transition is allowed from {side(left, sources, left.last, 'end')} "
        f"to {side(right, targets, right.first, 'start')}."
        f"{wording.near_miss(instance, sources, targets)}"
    )
    groups = (tuple(sources), tuple(targets))
    return [
        Reason(kind="link", text=text, groups=groups, structural=structural, campaign=right.name)
    ]
