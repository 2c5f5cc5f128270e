"""`chain`: campaigns in a given order, with the linking coils chosen jointly."""

import dataclasses
import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, notice
from cglseq._base.run import CancelEvent, ProgressCallback, Run
from cglseq._core.campaigns import solve_chain
from cglseq._core.sequencing import Outcome
from cglseq._sequencing.model.chain_result import CampaignResult, ChainResult, Link
from cglseq._sequencing.model.evaluate import evaluate_indices, transitions_of
from cglseq._sequencing.model.instance import Coil, Instance, boundary_indices
from cglseq._sequencing.model.layout import Campaigns, Part, in_order, lay_out, opened_by
from cglseq._sequencing.model.pins import coil_list, items_of, opening_coil
from cglseq._sequencing.model.plan import Plan, instance_of, planned
from cglseq._sequencing.model.problem import broken_pin, chained_problem
from cglseq._sequencing.model.result import Result, measured_fields
from cglseq._sequencing.model.traps import notice_indices, notice_odd_costs
from cglseq._sequencing.solve.constrained import solve_problem
from cglseq._sequencing.solve.outcomes import (
    checked_result,
    expanded,
    finished,
    measure_hidden,
)
from cglseq._sequencing.solve.pinned import Contracted, contract


def chain(
    instance: Instance | Plan | ArrayLike,
    campaigns: Campaigns | None = None,
    *,
    start: Coil | None = None,
    end: Coil | None = None,
    first: Iterable[Coil | None] = (),
    last: Iterable[Coil | None] = (),
    prefix: Iterable[Coil] = (),
    together: Iterable[Iterable[Coil]] = (),
    forbid: Iterable[tuple[Coil, Coil]] = (),
    time_limit: float | None = 10.0,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
    gap: float | None = None,
    target: float | None = None,
    stall: float | None = None,
) -> ChainResult:
    """Orders several campaigns as one run: fewest forbidden transitions, then lowest cost.

    Campaigns never interleave. A coil that is in none of them does not run, unless it is `start` or
    `end`. Constraints hold over the whole run, and an optional coil that is in no campaign may run
    anywhere.

    Args:
        instance: An `Instance`, a matrix of all the coils, or a `Plan`, which sets the next five.
        campaigns: Lists of coils in running order, or a dict of them by name. By default, those of
            the coil table's campaign column.
        start: The coil that runs first: one of the first campaign's, or the one now on the line.
        end: The coil that runs last: one of the last campaign's, or one that follows it.
        first: Coils that must each open their own campaign.
        last: Coils that must each close their own campaign.
        prefix: Coils that have already run, in order.
        together: Runs of coils that stay back to back, in the given order.
        forbid: Further forbidden `(from, to)` transitions.
        time_limit: Seconds for the whole call. None for no limit.
        seed: Seed of the random choices.
        threads: By default, every core.
        progress: Called with a `Progress` about 40 times a second.
        cancel: A `threading.Event`. Once it is set, what has been found so far is returned.
        gap: Stop once the proved gap is at most this share, such as 0.01.
        target: Stop at a feasible result that is at least this good.
        stall: Stop after this many seconds without improvement.

    Returns:
        The whole run as a `Result` has it, with each campaign's share in `campaigns`.

    Raises:
        InputError: The matrix or an option is not valid, or pins contradict each other.
        Interrupted: On Ctrl-C. Its `result` is the best so far.

    Examples:
        >>> week = cglseq.read("instances/week.csv", rules="instances/line.toml")
        >>> result = cglseq.chain(week)
        >>> [campaign.name for campaign in result.campaigns], result.optimal
        (['1', '2', '3', '4'], True)
    """
    run = Run(
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        progress=progress,
        cancel=cancel,
        gap=gap,
        target=target,
        stall=stall,
    )
    plan = instance if isinstance(instance, Plan) else None
    instance = instance_of(instance)
    options: dict[str, Any] = {"start": start, "end": end, "first": first, "last": last}
    options |= {"prefix": prefix, "together": together, "forbid": forbid}
    notice_indices(instance, **options)
    result = chain_in(run, instance, campaigns, plan=plan, **options)
    notice_odd_costs(instance, result.sequence, result.cost)
    return finished(run, result)


def chain_in(
    run: Run,
    instance: Instance,
    campaigns: Campaigns | None,
    *,
    start: Coil | None,
    end: Coil | None,
    first: Iterable[Coil | None] = (),
    last: Iterable[Coil | None] = (),
    prefix: Iterable[Coil],
    together: Iterable[Iterable[Coil]],
    forbid: Iterable[tuple[Coil, Coil]],
    plan: Plan | None = None,
    hint: Sequence[int] | None = None,
) -> ChainResult:
    """`chain` within a run that it does not end. With constraints, it starts from the `hint`."""
    frozen = coil_list(instance, prefix, "prefix")
    runs = items_of(together, "together", "lists of coils")
    bans = items_of(forbid, "forbid", "(from, to) pairs")
    if plan is None:
        if frozen:
            start = opening_coil(instance, boundary_indices(instance, start, None)[0], frozen)
        parts = lay_out(instance, campaigns, start, end, first=first, last=last)
    else:
        ends = {"start": start, "end": end, "first": first, "last": last}
        instance, parts = planned(plan, campaigns=campaigns, **ends)
        parts = opened_by(instance, parts, frozen[0]) if frozen else parts
    if instance.constraints:
        problem = chained_problem(instance, parts, frozen, runs, bans)
        if hint is not None and (pin := broken_pin(problem, hint)):
            raise InputError(f"the sequence to start from breaks a pin: {pin}")
        return by_campaign(problem.instance, parts, solve_problem(problem, run, initial=hint)[0])
    unchecked = [part.name for part in parts if plan and part.name and part.name in plan.unchecked]
    if frozen or runs or bans:
        contracted = contract(instance, parts, frozen, runs, bans)
        result = _solve_contracted(contracted, parts, run, unchecked)
    else:
        result = solve_parts(instance, parts, run, unchecked=unchecked)
    if unchecked:
        notice(
            f"the link to campaign {listing(unchecked)} is unchecked: no file has its cost, so the "
            "total and the verdict leave it out"
        )
    return result


def solve_parts(
    instance: Instance,
    parts: Sequence[Part],
    run: Run,
    share: float = 1.0,
    unchecked: Collection[str] = (),
) -> ChainResult:
    """Takes `share` of the time left. The links to the `unchecked` campaigns are placeholders."""
    if instance.constraints:
        return by_campaign(instance, parts, solve_constrained_parts(instance, parts, run, share))
    specs = [part.spec for part in parts]
    outcome, baseline = solve_chain(
        instance.costs, specs, run.seed, run.threads, share, run.control
    )
    return by_campaign(instance, parts, plain_result(instance, outcome, run), baseline, unchecked)


def solve_constrained_parts(
    instance: Instance, parts: Sequence[Part], run: Run, share: float
) -> Result:
    problem = chained_problem(instance, parts)
    if share == 1:
        return solve_problem(problem, run)[0]
    with run.part(share * max(run.time_limit - run.elapsed, 0.0)) as part:
        return solve_problem(problem, part)[0]


def _solve_contracted(
    contracted: Contracted, parts: Sequence[Part], run: Run, unchecked: Collection[str]
) -> ChainResult:
    if run.has_goals:
        some = [at for part in contracted.parts for at in part.coils]
        whole_order = [coil for at in some for coil in contracted.blocks[at]]
        measure_hidden(
            run,
            evaluate_indices(contracted.full, whole_order),
            evaluate_indices(contracted.instance, some),
        )
    seen = solve_parts(contracted.instance, contracted.parts, run)
    sequence = [coil for at in seen.sequence for coil in contracted.blocks[at]]
    whole = expanded(seen, contracted.full, sequence, run)
    baseline = None
    if seen.baseline_cost is not None and seen.baseline_violations is not None:
        hidden = len(whole.violations) - len(seen.violations)
        baseline = seen.baseline_violations + hidden, seen.baseline_cost + whole.cost - seen.cost
    return by_campaign(contracted.full, parts, whole, baseline, unchecked)


def remeasured(instance: Instance, result: Result) -> Result:
    """The result's sequence as it fares in another instance of the same coils. Proofs are stale."""
    whole = dataclasses.replace(result, **measured_fields(instance, result.sequence))
    if not isinstance(result, ChainResult):
        return whole
    parts = [Part(campaign.name, campaign.sequence) for campaign in result.campaigns]
    members = {coil for part in parts for coil in part.coils}
    before, after = (
        [Part(None, [c])] * (c not in members) for c in (whole.sequence[0], whole.sequence[-1])
    )
    return by_campaign(instance, [*before, *parts, *after], whole)


def by_campaign(
    instance: Instance,
    parts: Sequence[Part],
    whole: Result,
    baseline: tuple[int, float] | None = None,
    unchecked: Collection[str] = (),
) -> ChainResult:
    campaigns: list[CampaignResult] = []
    previous = None
    for name, coils, *_ in in_order(parts, whole.sequence):
        if not coils:
            continue
        if name is not None:
            campaigns.append(_campaign(instance, name, coils, previous, name in unchecked))
        previous = coils[-1]
    violations, cost = baseline or (None, None)
    if cost is not None and math.isclose(cost, whole.cost, rel_tol=1e-12):
        cost = whole.cost  # The two sums are rounded differently.
    added: dict[str, Any] = {
        "campaigns": tuple(campaigns),
        "baseline_cost": cost,
        "baseline_violations": violations,
    }
    return ChainResult(**vars(whole) | added)


def plain_result(instance: Instance, outcome: Outcome, run: Run) -> Result:
    """The checked result of an exact solve that may have had only a share of the time."""
    result = checked_result(instance, outcome, "exact", run)
    if result.stop_reason == "finished":
        return dataclasses.replace(result, stop_reason="time_limit")
    return result


def _campaign(
    instance: Instance, name: str, coils: Sequence[int], previous: int | None, unchecked: bool
) -> CampaignResult:
    link: Link | None = None
    cost = None
    if previous is not None:
        cost = instance.costs.item(previous, coils[0])
        link = "unchecked" if unchecked else "forbidden" if cost == math.inf else "allowed"
    link_cost = cost if link == "allowed" else None
    inside, violations = transitions_of(instance, coils)
    return CampaignResult(
        name=name,
        sequence=tuple(coils),
        names=instance.names and tuple(instance.names[coil] for coil in coils),
        cost=inside,
        violations=violations,
        link=link,
        link_cost=link_cost,
    )
