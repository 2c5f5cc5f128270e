"""`schedule`: the planner's whole job in one call."""

import time
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from cglseq._base.errors import InputError, Interrupted
from cglseq._base.notices import notice
from cglseq._base.run import Progress, Run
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
# The search for the fewest breaches seldom ends by itself, and would leave no time for reasons.
_INFEASIBLE_SHARE = 0.5


@dataclass(frozen=True)
class Proposal:
    """The best order and, if no order is feasible, why not and what to change.

    Examples:
        >>> day = cglseq.read("instances/infeasible_day.csv", rules="instances/line.toml")
        >>> print(cglseq.schedule(day).repairs[0])
        Insert S001 from stock
    """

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
    `together`, `forbid` and `closed`, so with one of these they are left out. With constraints,
    they get the second half of the time if the first has brought no feasible order.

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
    diagnose = diagnose and options.keys().isdisjoint((*_PINS, "closed"))
    is_constrained = bool(instance_of(given).constraints)
    limit = options.get("time_limit", _DEFAULTS["time_limit"])
    search = _best_order_or_give_up if diagnose and is_constrained else _best_order
    try:
        proposal = Proposal(search(given, options))
    except Interrupted as interruption:
        raise Interrupted(Proposal(interruption.result)) from None
    has_failed = not proposal.feasible if is_constrained else proposal.result.min_violations
    if not (diagnose and has_failed) or proposal.result.stop_reason == "cancelled":
        return proposal
    shared = {key: options.get(key) for key in ("start", "end", "threads", "cancel")}
    if is_constrained and "initial" not in options:  # That one may bring in stock coils.
        shared["result"] = proposal.result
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
    if is_constrained and explanation.feasible:
        return Proposal(replace(explanation.result, runtime=time.perf_counter() - started))
    if "result" in shared:
        proposal = Proposal(explanation.result)  # With what the reasons have proved.
    return replace(proposal, explanation=explanation, repairs=repairs)


def _is_default(name: str, value: object) -> bool:
    if name in _PINS:
        return isinstance(value, list | tuple) and not value
    return type(value) is type(_DEFAULTS[name]) and value == _DEFAULTS[name]


class _Patience:
    """Cancels a search that has gone on for `seconds` without a feasible sequence."""

    def __init__(self, seconds: float, options: dict[str, Any]) -> None:
        self._seconds, self._options, self.is_spent = seconds, options, False

    def watch(self, progress: Progress) -> None:
        self.is_spent |= progress.violations > 0 and progress.elapsed > self._seconds
        if "progress" in self._options:
            self._options["progress"](progress)

    @property
    def is_cancelled(self) -> bool:
        return "cancel" in self._options and bool(self._options["cancel"].is_set())

    def is_set(self) -> bool:
        return self.is_spent or self.is_cancelled


def _best_order_or_give_up(given: Instance | Plan, options: dict[str, Any]) -> Result:
    watched = ("time_limit", "progress", "cancel")
    limit = Run(**{key: options.get(key, _DEFAULTS[key]) for key in watched}).time_limit
    patience = _Patience(_INFEASIBLE_SHARE * limit, options)
    result = _best_order(given, options | {"progress": patience.watch, "cancel": patience})
    if result.stop_reason == "cancelled" and not patience.is_cancelled:
        return replace(result, stop_reason="time_limit")
    return result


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
