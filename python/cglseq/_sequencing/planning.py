"""`schedule`: the planner's whole job in one call."""

import time
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError, Interrupted
from cglseq._base.notices import notice
from cglseq._base.values import refuse_unknown_keys
from cglseq._sequencing.diagnosis.repairing import explain_and_repair
from cglseq._sequencing.diagnosis.results import Explanation, Repair
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.plan import Plan, instance_of
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.solve.chaining import chain
from cglseq._sequencing.solve.solving import solve

_DEFAULTS: dict[str, Any] = solve.__kwdefaults__ or {}
_FOR_ONE_CAMPAIGN = [name for name in _DEFAULTS if name not in (chain.__kwdefaults__ or {})]
_PINS = ("prefix", "together", "forbid")


@dataclass(frozen=True)
class Proposal:
    """The best order and, if no order is feasible, why not and what to change."""

    result: Result
    """A `ChainResult` if there are several campaigns."""
    explanation: Explanation | None = None
    """None if the order is feasible, or if no reasons were looked for."""
    repairs: tuple[Repair, ...] = ()
    """The changes that would make it feasible, smallest first."""

    @property
    def feasible(self) -> bool:
        """Whether `result` can run as it is."""
        return self.result.feasible


def schedule(
    instance: Instance | Plan | ArrayLike, *, diagnose: bool = True, **options: Any
) -> Proposal:
    """Does what `cglseq solve` does for a planner, within one time limit.

    It chains the campaigns if there are several, and else solves. If that proves the coils
    infeasible, it explains why and looks for repairs. Those two know nothing of `prefix`,
    `together`, `forbid` and `closed`, so with one of these they are left out.

    Args:
        instance: An `Instance`, a `Plan`, or a matrix.
        diagnose: Whether to explain and repair.
        **options: Those of `solve`. `method`, `iterations`, `params`, `initial` and `closed` are
            for one campaign only.

    Returns:
        A `Proposal`, whose three fields `write_report` takes.

    Raises:
        InputError: The instance or an option is not valid.
        Interrupted: On Ctrl-C. Its `result` is the `Proposal` so far.

    Examples:
        >>> day = cglseq.read("instances/infeasible_day.csv", rules="instances/line.toml")
        >>> proposal = cglseq.schedule(day)
        >>> proposal.feasible, proposal.explanation.proved, proposal.repairs[0].result.feasible
        (False, True, True)
    """
    started = time.perf_counter()
    refuse_unknown_keys(options, _DEFAULTS, "schedule")
    given = instance if isinstance(instance, Plan) else instance_of(instance)
    options = {name: value for name, value in options.items() if not _is_default(name, value)}
    try:
        proposal = Proposal(_best_order(given, options))
    except Interrupted as interruption:
        raise Interrupted(Proposal(interruption.result)) from None
    is_open = options.keys().isdisjoint((*_PINS, "closed"))
    if not (diagnose and is_open and proposal.result.min_violations):
        return proposal
    shared = {key: options.get(key) for key in ("start", "end", "threads", "cancel")}
    limit = options.get("time_limit", _DEFAULTS["time_limit"])
    left = None if limit is None else max(limit - (time.perf_counter() - started), 0.0)
    try:
        explanation, repairs = explain_and_repair(
            given, time_limit=left, seed=proposal.result.seed, **shared
        )
    except Interrupted as interruption:
        raise Interrupted(Proposal(proposal.result, *interruption.result)) from None
    except KeyboardInterrupt:
        raise Interrupted(proposal) from None
    except InputError as error:  # The sequence is still worth having.
        notice(f"no repairs were looked for: {error}")
        return proposal
    return replace(proposal, explanation=explanation, repairs=repairs)


def _is_default(name: str, value: object) -> bool:
    if name in _PINS:
        return isinstance(value, list | tuple) and not value
    return type(value) is type(_DEFAULTS[name]) and value == _DEFAULTS[name]


def _best_order(given: Instance | Plan, options: dict[str, Any]) -> Result:
    if isinstance(given, Instance) and len(given.campaigns) < 2:
        return solve(given, **options)
    for name in _FOR_ONE_CAMPAIGN:
        if name in options:
            flag = "config" if name == "params" else name
            cause = "a plan is always chained"
            if isinstance(given, Instance):
                cause = (
                    f"there are {len(given.campaigns)}; campaign = false under [columns] in the "
                    "rules would make them one"
                )
            raise InputError(f"{name} (--{flag}) is for one campaign, but {cause}")
    return chain(given, **options)
