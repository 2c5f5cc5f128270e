"""Conflicts and eased bounds as sentences in a planner's terms."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from cglseq._sequencing.diagnosis.conflicts import Conflict, Given
from cglseq._sequencing.diagnosis.easing import DATES, LOWER, Bound, shifted, value_of
from cglseq._sequencing.diagnosis.results import Reason
from cglseq._sequencing.diagnosis.wording import coils_text
from cglseq._sequencing.model.constraints import Clock, RunLimit, Total
from cglseq._sequencing.model.constraints.wording import amount_text, title
from cglseq._sequencing.model.instance import Instance
from cglseq._sequencing.model.problem import Problem

_MOST_CLAUSES = 12


def conflict_reason(problem: Problem, conflict: Conflict) -> Reason:
    bounds = [demand for demand in conflict.demands if isinstance(demand, Bound)]
    givens = [demand for demand in conflict.demands if isinstance(demand, Given)]
    needed = tuple(int(what) for kind, what in givens if kind == "runs")
    clauses = [f"{coils_text(problem.instance, needed)} must run"] if needed else []
    stated = list(_bound_clauses(problem.instance, bounds))
    if len(stated) > _MOST_CLAUSES:
        stated[_MOST_CLAUSES - 1 :] = [f"{len(stated) - _MOST_CLAUSES + 1:,} more such bounds"]
    clauses += stated
    clauses += (_given_clause(problem, given) for given in givens if given.kind != "runs")
    if len(conflict.demands) == 1:
        text = f"This cannot hold: {clauses[0]}."
    else:
        text = f"These cannot all hold: {'; '.join(clauses)}. " + (
            "Without any one of them, the others can."
            if conflict.minimal
            else "Time ran out before it was clear whether all of them take part."
        )
    return Reason(
        kind="conflict",
        text=text,
        groups=(needed,) if needed else (),
        others=tuple(sorted({coil for bound in bounds for coil in bound.coils}.difference(needed))),
        constraints=tuple(sorted({bound.constraint for bound in bounds})),
        minimal=conflict.minimal,
    )


def _given_clause(problem: Problem, given: Given) -> str:
    if given.kind == "transitions":
        return (
            f"neighbours keep the rule on {given.what}"
            if given.what
            else "no forbidden transition is used"
        )
    if given.kind == "campaigns":
        return "the campaigns keep their order and their pinned coils"
    coil, place = (problem.start, "first") if given.kind == "start" else (problem.end, "last")
    assert coil is not None
    return f"{coils_text(problem.instance, [coil])} runs {place}"


def _bound_clauses(instance: Instance, bounds: Sequence[Bound]) -> Iterator[str]:
    """Coils that have the same bound share a clause."""

    def shared(bound: Bound) -> tuple[int, str, float]:
        if bound.field == "pairs":
            return bound.constraint, bound.field, bound.coils[0]
        value = 0.0 if bound.field == "values" else value_of(instance, bound) or 0.0
        return bound.constraint, bound.field, value

    for (index, field, value), group in groupby(sorted(bounds, key=shared), key=shared):
        constraint: Any = instance.constraints[index]
        coils = [bound.coils[-1] for bound in group if bound.coils]
        who = coils_text(instance, coils) if coils else ""
        if field == "release":
            clause = f"{who} may not start before {constraint.time_text(value)}"
        elif field == "deadline":
            clause = f"{who} must end by {constraint.time_text(value)}"
        elif field == "pairs":
            clause = f"{coils_text(instance, [int(value)])} must run before {who}"
        elif field == "values":
            tolerance = amount_text(constraint, constraint.tolerance)
            clause = f"of {who}, none may be more than {tolerance} above an earlier one"
        else:
            limit = f"at {field} {amount_text(constraint, value)}"
            verb = "must" if field == "least" else "may"
            place = {RunLimit: "at a stretch", Total: "in all"}.get(type(constraint))
            clause = f"{limit} {verb} run {place or f'before {who}'}"
        is_plain = isinstance(constraint, Clock) and not constraint.name
        yield clause if is_plain else f"{clause} ({title(instance.constraints, index)})"


def change_text(instance: Instance, bound: Bound, amount: float) -> str:
    """Easing the bound by `amount`, as an instruction."""
    constraint: Any = instance.constraints[bound.constraint]
    name = title(instance.constraints, bound.constraint)
    if bound.field == "pairs":
        first, second = (coils_text(instance, [coil]) for coil in bound.coils)
        return f"let {second} run before {first} ({name})"
    old = value_of(instance, bound)
    new = shifted(old, bound.field, amount)
    if bound.field in DATES:
        return (
            f"move the {bound.field} of {coils_text(instance, bound.coils)} from "
            f"{constraint.time_text(old)} to {constraint.time_text(new)}, which is "
            f"{constraint.span_text(amount)} {'earlier' if bound.field in LOWER else 'later'}"
        )
    verb = "lower" if bound.field in LOWER else "raise"
    what = {"least": "minimum", "most": "maximum"}.get(bound.field, bound.field)
    if old is None or new is None:
        return f"{verb} each coil's {what} by {amount_text(constraint, amount)} ({name})"
    return f"{verb} the {what} from {old:.12g} to {amount_text(constraint, new)} ({name})"
