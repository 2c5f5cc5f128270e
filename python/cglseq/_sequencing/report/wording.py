"""The verdict in words, the same on the terminal, the page and the workbook."""

from typing import NamedTuple

from cglseq._base.notices import counted
from cglseq._files.numbers import number_text
from cglseq._sequencing.model.result import Result

_STOPS = {
    "time_limit": "stopped at the time limit",
    "iterations": "stopped at the iteration limit",
    "gap": "stopped at the gap asked for",
    "target": "stopped at the target",
    "stall": "stopped for lack of improvement",
    "cancelled": "cancelled",
    "interrupted": "interrupted",
}


def violations_text(count: int) -> str:
    return counted(count, "forbidden transition")


def unchecked_links(result: Result) -> int:
    """The links of a chain whose cost no matrix gives."""
    return sum(part.link == "unchecked" for part in getattr(result, "campaigns", ()))


def headline(result: Result) -> str:
    if result.feasible and (unchecked := unchecked_links(result)):
        verdict = "Optimal" if result.optimal else "Feasible"
        return f"{verdict} campaigns, with {counted(unchecked, 'link')} unchecked"
    if result.feasible:
        return "Optimal sequence" if result.optimal else "Feasible sequence"
    return "No feasible sequence exists" if result.min_violations else "No feasible sequence found"


def proof(result: Result) -> str:
    """What is proved, and what is not. The word "optimal" appears only for a proof."""
    count = len(result.violations)
    if result.optimal:
        if not count:
            return "optimal: proved that no sequence costs less"
        least = violations_text(count)
        return f"proved: every order has at least {least}; none with as few costs less"
    if count > result.min_violations:
        fewest = result.min_violations
        bound = f"at least {fewest} cannot be avoided" if fewest else "a feasible one may exist"
    elif result.gap is None or result.lower_bound is None:
        bound = "this method gives no bound"
    else:
        bound = (
            f"at most {percent(result.gap)} can be saved (bound {number_text(result.lower_bound)})"
        )
    stop = _STOPS.get(result.stop_reason)
    return f"not proved best: {bound}" + (f"; {stop}" if stop else "")


def percent(share: float) -> str:
    return f"{100 * share:.1f} %" if not 0 < share < 0.01 else f"{max(100 * share, 0.01):.2f} %"


class Saving(NamedTuple):
    title: str
    figure: str
    basis: str
    sentence: str


def saving(result: Result, cost: float, violations: int, rival: str) -> Saving:
    """Against a `rival` order. Costs compare only where neither leaves a transition out."""
    own = len(result.violations)
    if violations or own:
        basis = f"{rival} has {violations:,}"
        sentence = f"{rival} has {violations_text(violations)}, this has {own or 'none'}"
        title = f"Forbidden transitions {'avoided' if violations >= own else 'added'}"
        return Saving(title, f"{abs(violations - own):,}", basis, sentence)
    saved, basis = cost - result.cost, f"{rival} costs {number_text(cost)}"
    if abs(saved) <= 1e-12 * cost:
        return Saving("Saving", "none", basis, f"none: {rival} costs the same")
    share = f" ({percent(abs(saved) / cost)})" if cost else ""
    figure = number_text(float(f"{abs(saved):.10g}")) + share
    if saved < 0:
        return Saving("Extra cost", figure, basis, f"none: {basis}, which is {figure} less")
    return Saving("Saving", figure, basis, f"{figure}: {basis}")


def run_details(result: Result) -> str:
    seconds = result.runtime
    duration = f"{1000 * seconds:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
    return f"{duration}, method {result.method}, seed {result.seed}"
