"""`rule_costs`: the objective with each rule and without it."""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cglseq._base.errors import InputError
from cglseq._base.notices import notice
from cglseq._base.run import CancelEvent, ProgressCallback, Run
from cglseq._sequencing.diagnosis.neighbours import neighbour_rules
from cglseq._sequencing.diagnosis.rule_cost import RuleCost
from cglseq._sequencing.diagnosis.trials import Trials
from cglseq._sequencing.model.constraints import Clock, Selection, Total
from cglseq._sequencing.model.constraints.wording import title
from cglseq._sequencing.model.instance import Coil, Instance, altered, as_instance
from cglseq._sequencing.model.layout import Campaigns
from cglseq._sequencing.model.pins import coil_list, items_of, read_bans, with_bans
from cglseq._sequencing.model.result import Result, standing
from cglseq._sequencing.model.traps import notice_indices
from cglseq._sequencing.solve.chaining import chain_in, remeasured
from cglseq._sequencing.solve.solving import solve_in

# Every cost is a difference from this one result, so it gets more time than the others.
_FIRST_SOLVE_SHARE = 0.3
_CLOCK_RULES: dict[str, tuple[str, Any]] = {
    "release": ("the release dates", None),
    "deadline": ("the deadlines", None),
    "due": ("the due dates", None),
    "stops": ("the planned stops", ()),
}
# Keeps the place of a dropped constraint, so that breaches name the others by the same index.
_NO_CONSTRAINT = Total(None)
_Variant = tuple[str, Callable[[], Instance]]


def rule_costs(
    instance: Instance | ArrayLike,
    *,
    start: Coil | None = None,
    end: Coil | None = None,
    campaigns: Campaigns | None = None,
    prefix: Iterable[Coil] = (),
    together: Iterable[Iterable[Coil]] = (),
    forbid: Iterable[tuple[Coil, Coil]] = (),
    result: Result | None = None,
    time_limit: float | None = 10.0,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
    cancel: CancelEvent | None = None,
) -> tuple[RuleCost, ...]:
    """Says what each rule costs, by solving once with all rules and once without each.

    The rules are the constraints and a rules file's rules between neighbours. A clock counts as up
    to four: its releases, deadlines, due dates and stops. Constraints of one name count as one. A
    selection is no rule, as it only allows more. The other options are those of `solve`.

    Args:
        instance: An `Instance` with constraints, or from a table with rules.
        start: The coil that runs first, as a 0-based index or a name.
        end: The coil that runs last.
        campaigns: Taken as a chain. By default, those of the coil table's campaign column.
        prefix: Coils that have already run, in order.
        together: Runs of coils that stay back to back, in the given order.
        forbid: Further forbidden `(from, to)` transitions.
        result: The result with all rules and the same pins, if you have it already.
        time_limit: Seconds for all the solves together.
        seed: Seed of the random choices.
        threads: By default, every core.
        progress: Called with a `Progress` about 40 times a second.
        cancel: A `threading.Event`. Once it is set, what has been found so far is returned.

    Returns:
        A `RuleCost` for each rule: first those whose removal mends a fault, then the dearest.

    Raises:
        InputError: The instance has no rules, or an option is not valid.
        Interrupted: On Ctrl-C. Its `result` holds the costs found until then.

    Examples:
        >>> rule = cglseq.constraints.Precedence([(1, 0)], name="wide first")
        >>> print(*cglseq.rule_costs(cglseq.Instance([[0, 1], [5, 0]], constraints=[rule])))
        Wide first: costs 4 (5 with it, 1 without; proved)
    """
    run = Run(time_limit=time_limit, seed=seed, threads=threads, progress=progress, cancel=cancel)
    instance = as_instance(instance)
    refuse_without_rules(instance)
    variants = [*_constraint_variants(instance), *_neighbour_variants(instance)]
    notice_indices(instance, start=start, end=end, prefix=prefix, together=together, forbid=forbid)
    bans = read_bans(instance, forbid)
    runs = items_of(together, "together", "lists of coils")
    pins: dict[str, Any] = {
        "prefix": coil_list(instance, prefix, "prefix"),
        "together": [coil_list(instance, coils, "together") for coils in runs],
        "forbid": bans,
    }
    if isinstance(campaigns, Iterator):
        campaigns = list(campaigns)

    def solved(variant: Instance, seconds: float, near: Sequence[int] | None) -> Result:
        with run.part(seconds) as part:
            if campaigns is None and len(instance.campaigns) < 2:
                return solve_in(part, variant, start, end, near, **pins)[0]
            return chain_in(part, variant, campaigns, start=start, end=end, hint=near, **pins)

    trials, others, banned = Trials(run), [], with_bans(instance, bans)
    if result is None:
        result = solved(instance, _FIRST_SOLVE_SHARE * trials.left, None)
    elif not isinstance(result, Result) or not _is_for(banned, result):
        raise InputError("result is not a result of this instance with these pins")
    with run.interruptible():
        for done, (rule, build) in enumerate(variants):
            if run.is_stopped:
                break
            other = solved(build(), trials.left / (len(variants) - done), result.sequence)
            result = _better(banned, result, other)
            others.append((rule, build, other))
    costs = [
        RuleCost(
            rule=rule,
            with_rule=result,
            without_rule=other
            if other.optimal
            else _better(with_bans(build(), bans), other, result),
        )
        for rule, build, other in others
    ]
    return run.finish(tuple(sorted(costs, key=_importance)))


def refuse_without_rules(instance: Instance) -> None:
    has_neighbour_rules = instance._table is not None and instance._table.rules.transitions
    if not (has_neighbour_rules or any(_constraint_variants(instance))):
        raise InputError("there are no rules to cost: give constraints, or a table with rules")


def _is_for(instance: Instance, result: Result) -> bool:
    if not result.sequence or max(result.sequence) >= len(instance) or result.closed:
        return False
    return standing(remeasured(instance, result)) == standing(result)


def _better(instance: Instance, result: Result, other: Result) -> Result:
    """The search of another variant may have come across a better sequence for this one."""
    if result.optimal:
        return result
    rival = remeasured(instance, other)
    if standing(rival) >= standing(result):
        return result
    bound = None if result.lower_bound is None else min(result.lower_bound, rival.objective)
    proofs: dict[str, Any] = {
        key: getattr(result, key) for key in ("min_violations", "min_breaches", "stop_reason")
    }
    return replace(rival, **proofs, lower_bound=bound, optimal=False, history=())


def _importance(cost: RuleCost) -> tuple[float, ...]:
    pairs = zip(standing(cost.without_rule), standing(cost.with_rule), strict=True)
    return tuple(without - kept for without, kept in pairs)


def _constraint_variants(instance: Instance) -> Iterator[_Variant]:
    constraints = instance.constraints

    def variant(replacements: dict[int, Any]) -> Callable[[], Instance]:
        kept = tuple(replacements.get(index, each) for index, each in enumerate(constraints))
        return lambda: altered(instance, constraints=kept)

    by_title: dict[str, list[int]] = {}
    for index, constraint in enumerate(constraints):
        if isinstance(constraint, Clock):
            for key, (words, nothing) in _CLOCK_RULES.items():
                if any(value is not None for value in getattr(constraint, key) or ()):
                    yield words, variant({index: replace(constraint, **{key: nothing})})
        elif not isinstance(constraint, Selection):
            by_title.setdefault(title(constraints, index), []).append(index)
    for words, indices in by_title.items():
        yield words, variant(dict.fromkeys(indices, _NO_CONSTRAINT))


def _neighbour_variants(instance: Instance) -> Iterator[_Variant]:
    table, rules = instance._table, neighbour_rules(instance)
    if table is None:
        return
    if table.rules.transitions and not rules:
        notice("the rules between neighbours are not costed, as a cost function adds to them")

    def without(position: int) -> Instance:
        costs = table.cost_matrix([*rules[:position], *rules[position + 1 :]])
        np.fill_diagonal(costs, np.inf)
        return altered(instance, costs=costs)

    for position, rule in enumerate(rules):
        yield f"the rule on {rule.label}", functools.partial(without, position)
