"""The verdict in words, the same on the terminal, the page and the workbook."""

from cglseq._evaluate import Evaluation
from cglseq._io.notices import counted
from cglseq._io.numbers import number_text
from cglseq._result import Result

_STOPS = {
    "time_limit": "stopped at the time limit",
    "iterations": "stopped at the iteration limit",
    "cancelled": "cancelled",
    "interrupted": "interrupted",
}


def violations_text(count: int) -> str:
    return counted(count, "forbidden transition")


def headline(result: Result) -> str:
    if result.feasible:
        return "Optimal sequence" if result.optimal else "Feasible sequence"
    return "No feasible sequence exists" if result.min_violations else "No feasible sequence found"


def proof(result: Result) -> str:
    """What is proved, and what is not. The word "optimal" appears only for a proof."""
    count = len(result.violations)
    if result.optimal:
        if not count:
            return "optimal: proved that no sequence costs less"
        return (
            f"proved: no order has fewer than {violations_text(count)}, or costs less with as few"
        )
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
    return (
        f"{100 * share:.{1 if share == 0 or share >= 0.01 else 2}f} %"
        if share == 0 or share >= 1e-4
        else "0.01 %"
    )


def saving(result: Result, listed: Evaluation) -> tuple[str, str]:
    """A figure and its explanation. Costs compare only where neither leaves a transition out."""
    before, after = len(listed.violations), len(result.violations)
    if before or after:
        change = f"{abs(before - after):,} {'fewer' if before > after else 'more'}"
        figure = f"{change} forbidden" if before != after else "as many forbidden"
        return figure, f"the order in the file has {violations_text(before)}"
    saved = listed.cost - result.cost
    basis = f"the order in the file costs {number_text(listed.cost)}"
    if abs(saved) <= 1e-12 * listed.cost:
        return "no saving", basis
    amount = number_text(float(f"{abs(saved):.10g}"))
    share = f" ({percent(abs(saved) / listed.cost)})" if listed.cost else ""
    return f"{amount}{share} {'saved' if saved > 0 else 'dearer'}", basis


def run_details(result: Result) -> str:
    seconds = result.runtime
    duration = f"{1000 * seconds:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
    return f"{duration}, method {result.method}, seed {result.seed}"
