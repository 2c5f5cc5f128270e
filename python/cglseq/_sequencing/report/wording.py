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


def breaches_text(count: int) -> str:
    return f"{count:,} breach{'' if count == 1 else 'es'}"


def faults_text(violations: int, breaches: int) -> str:
    """Empty if there are none."""
    texts = [violations_text(violations)] * bool(violations)
    return " and ".join(texts + [breaches_text(breaches)] * bool(breaches))


def money(cost: float) -> str:
    """Lateness is priced by the second, which leaves decimals that tell a planner nothing."""
    return number_text(round(cost, 2) if abs(cost) >= 1 else float(f"{cost:.3g}"))


def cost_text(result: Result, cost: float) -> str:
    return money(cost) if result.constrained else number_text(cost)


def unchecked_links(result: Result) -> int:
    """The links of a chain whose cost no matrix gives."""
    return sum(part.link == "unchecked" for part in getattr(result, "campaigns", ()))


def headline(result: Result) -> str:
    if result.feasible and (unchecked := unchecked_links(result)):
        verdict = "Optimal" if result.optimal else "Feasible"
        return f"{verdict} campaigns, with {counted(unchecked, 'link')} unchecked"
    if result.feasible:
        return "Optimal sequence" if result.optimal else "Feasible sequence"
    proved = result.min_violations or result.min_breaches
    return f"No feasible sequence {'exists' if proved else 'found'}"


def proof(result: Result) -> str:
    """What is proved, and what is not. The word "optimal" appears only for a proof."""
    count, breaches = len(result.violations), len(result.breaches)
    if result.optimal:
        if result.feasible:
            return "optimal: proved that no sequence costs less"
        least = faults_text(count, breaches).replace(" and ", " and, with so few, ")
        return f"proved: every order has at least {least}; none with as few costs less"
    if count > result.min_violations:
        fewest = result.min_violations
        bound = f"at least {fewest} cannot be avoided" if fewest else "a feasible one may exist"
    elif breaches > result.min_breaches:
        bound = f"at least {breaches_text(result.min_breaches)} cannot be avoided"
        if not result.min_breaches:
            bound = "fewer breaches may be possible" if count else "a feasible one may exist"
    elif result.gap is None or result.lower_bound is None:
        bound = "this method gives no bound"
    else:
        least = cost_text(result, result.lower_bound)
        bound = f"at most {percent(result.gap)} can be saved (bound {least})"
    stop = _STOPS.get(result.stop_reason)
    claim = "not proved best"
    if breaches and (count, breaches) == (result.min_violations, result.min_breaches):
        claim = f"proved that {faults_text(count, breaches)} cannot be avoided, but {claim}"
    return f"{claim}: {bound}" + (f"; {stop}" if stop else "")


def percent(share: float) -> str:
    return f"{100 * share:.1f} %" if not 0 < share < 0.01 else f"{max(100 * share, 0.01):.2f} %"


class Saving(NamedTuple):
    title: str
    figure: str
    basis: str
    sentence: str


class Rival(NamedTuple):
    """Another order of the same coils."""

    name: str
    deed: str
    """What sets the result apart from it, which tells two savings apart."""
    objective: float
    violations: int
    breaches: int = 0


def saving(result: Result, rival: Rival) -> Saving:
    """Costs compare only where neither order leaves a transition out or breaks a rule."""
    name, deed, cost, violations, breaches = rival
    own = len(result.violations), len(result.breaches)
    if violations or breaches or any(own):
        sentence = f"{name} has {faults_text(violations, breaches) or violations_text(0)}"
        sentence += f", this has {(faults_text(*own) if breaches or own[1] else own[0]) or 'none'}"
        what, theirs, ours = "Forbidden transitions", violations, own[0]
        if not (violations or own[0]):
            what, theirs, ours = "Breaches", breaches, own[1]
        title = f"{what} {'avoided' if theirs >= ours else 'added'} by {deed}"
        return Saving(title, f"{abs(theirs - ours):,}", f"{name} has {theirs:,}", sentence)
    saved, basis = cost - result.objective, f"{name} costs {cost_text(result, cost)}"
    if abs(saved) <= 1e-12 * cost:
        return Saving(f"Saving by {deed}", "none", basis, f"none: {name} costs the same")
    share = f" ({percent(abs(saved) / cost)})" if cost else ""
    figure = cost_text(result, float(f"{abs(saved):.10g}")) + share
    if saved < 0:
        sentence = f"none: {basis}, which is {figure} less"
        return Saving(f"Extra cost of {deed}", figure, basis, sentence)
    return Saving(f"Saving by {deed}", figure, basis, f"{figure}: {basis}")


def run_details(result: Result) -> str:
    seconds = result.runtime
    duration = f"{1000 * seconds:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
    return f"{duration}, method {result.method}, seed {result.seed}"
