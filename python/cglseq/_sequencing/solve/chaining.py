"""`chain`: campaigns in a given order, with the linking coils chosen jointly."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from cglseq._base.run import CancelEvent, Progress, ProgressCallback, Run
from cglseq._core.campaigns import solve_chain
from cglseq._core.sequencing import Outcome
from cglseq._sequencing.model.chain_result import CampaignResult, ChainResult, Link
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import Coil, Instance, as_instance, boundary_indices
from cglseq._sequencing.model.layout import Campaigns, Part, in_order, lay_out
from cglseq._sequencing.model.pins import coil_list, items_of, opening_coil
from cglseq._sequencing.model.result import HistoryEntry, Result
from cglseq._sequencing.solve.pinned import Contracted, contract
from cglseq._sequencing.solve.solving import _shifted, measure_hidden


def chain(
    instance: Instance | ArrayLike,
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

    Campaigns never interleave. A coil that is in none of them does not run, unless it is `start`
    or `end`. `prefix`, `together`, `forbid`, the limits, `gap`, `target`, `stall` and
    `progress` are those of `solve`.

    Args:
        instance: An `Instance`, or a matrix of all the coils.
        campaigns: Lists of coils in running order, or a dict of them by name. By default, those of
            the coil table's campaign column.
        start: The coil that runs first: one of the first campaign's, or the one now on the line.
        end: The coil that runs last: one of the last campaign's, or one that follows it.
        first: Coils that must each open their own campaign.
        last: Coils that must each close their own campaign.

    Raises:
        InputError: The matrix or an option is not valid, or pins contradict each other.
        Interrupted: On Ctrl-C. Its `result` is the best so far.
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
    instance = as_instance(instance)
    frozen = coil_list(instance, prefix, "prefix")
    runs = items_of(together, "together", "lists of coils")
    bans = items_of(forbid, "forbid", "(from, to) pairs")
    if frozen:
        start = opening_coil(instance, boundary_indices(instance, start, None)[0], frozen)
    parts = lay_out(instance, campaigns, start, end, first=first, last=last)
    if not (frozen or runs or bans):
        return finished(run, solve_parts(instance, parts, run))
    return finished(
        run, _solve_contracted(contract(instance, parts, frozen, runs, bans), parts, run)
    )


def finished(run: Run, result: ChainResult) -> ChainResult:
    solves = result.history[-1].iteration if result.history else 0
    figures = (solves, result.cost, len(result.violations), result.lower_bound)
    return run.finish(result, Progress(result.runtime, *figures))


def solve_parts(
    instance: Instance,
    parts: Sequence[Part],
    run: Run,
    share: float = 1.0,
    unchecked: Collection[str] = (),
) -> ChainResult:
    """Takes `share` of the time left. The links to the `unchecked` campaigns are placeholders."""
    specs = [part.spec for part in parts]
    outcome, baseline = solve_chain(
        instance.costs, specs, run.seed, run.threads, share, run.control
    )
    return _by_campaign(instance, parts, plain_result(instance, outcome, run), baseline, unchecked)


def _solve_contracted(contracted: Contracted, parts: Sequence[Part], run: Run) -> ChainResult:
    if run.has_goals:
        some = [at for part in contracted.parts for at in part.coils]
        whole_order = [coil for at in some for coil in contracted.blocks[at]]
        measure_hidden(
            run,
            evaluate_indices(contracted.full, whole_order),
            evaluate_indices(contracted.instance, some),
        )
    seen = solve_parts(contracted.instance, contracted.parts, run)
    fields = _measured(
        contracted.full, [coil for at in seen.sequence for coil in contracted.blocks[at]]
    )
    # What lies inside the blocks is the same in every sequence.
    cost, violations = fields["cost"] - seen.cost, len(fields["violations"]) - len(seen.violations)
    bound = None if seen.lower_bound is None else min(seen.lower_bound + cost, fields["cost"])
    whole = Result(
        **fields,
        min_violations=seen.min_violations + violations,
        lower_bound=fields["cost"] if seen.optimal else bound,
        optimal=seen.optimal,
        stop_reason=seen.stop_reason,
        history=tuple(_shifted(entry, cost, violations) for entry in seen.history),
        runtime=run.elapsed,
        method=seen.method,
        seed=seen.seed,
    )
    baseline = None
    if seen.baseline_cost is not None and seen.baseline_violations is not None:
        baseline = seen.baseline_violations + violations, seen.baseline_cost + cost
    return _by_campaign(contracted.full, parts, whole, baseline)


def _by_campaign(
    instance: Instance,
    parts: Sequence[Part],
    whole: Result,
    baseline: tuple[int, float] | None,
    unchecked: Collection[str] = (),
) -> ChainResult:
    campaigns: list[CampaignResult] = []
    previous = None
    for name, coils, *_ in in_order(parts, whole.sequence):
        if name is not None:
            campaigns.append(_campaign(instance, name, coils, previous, name in unchecked))
        previous = coils[-1]
    violations, cost = baseline or (None, None)
    if cost is not None and math.isclose(cost, whole.cost, rel_tol=1e-12):
        cost = whole.cost  # The two sums are rounded differently.
    return ChainResult(
        **vars(whole),
        campaigns=tuple(campaigns),
        baseline_cost=cost,
        baseline_violations=violations,
    )


def plain_result(instance: Instance, outcome: Outcome, run: Run) -> Result:
    """The outcome, with the cost and violations that the independent checker finds."""
    fields = _measured(instance, outcome.sequence)
    bound = outcome.lower_bound
    if outcome.optimal or (bound is not None and bound > fields["cost"]):
        bound = fields["cost"]
    reason = run.stop_reason(proved=outcome.optimal)
    return Result(
        **fields,
        min_violations=outcome.min_violations,
        lower_bound=bound,
        optimal=outcome.optimal,
        # A solve that had only a share of the time stops before the caller's limit.
        stop_reason="time_limit" if reason == "finished" else reason,
        history=tuple(map(HistoryEntry._make, outcome.history)),
        runtime=run.elapsed,
        method="exact",
        seed=run.seed,
    )


def _measured(instance: Instance, sequence: Sequence[int]) -> dict[str, Any]:
    evaluation = evaluate_indices(instance, sequence)
    return {
        "sequence": tuple(sequence),
        "names": instance.names and tuple(map(instance.names.__getitem__, sequence)),
        "cost": evaluation.cost,
        "violations": evaluation.violations,
    }


def _campaign(
    instance: Instance, name: str, coils: Sequence[int], previous: int | None, unchecked: bool
) -> CampaignResult:
    link: Link | None = None
    cost = None
    if previous is not None:
        cost = instance.costs.item(previous, coils[0])
        link = "unchecked" if unchecked else "forbidden" if cost == math.inf else "allowed"
    link_cost = cost if link == "allowed" else None
    return CampaignResult(name=name, link=link, link_cost=link_cost, **_measured(instance, coils))
