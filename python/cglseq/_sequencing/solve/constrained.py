"""Hands a problem with constraints to its solver, and checks what comes back."""

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InternalError
from cglseq._base.run import Run
from cglseq._core import constrained as core
from cglseq._sequencing.model.constraints import (
    Clock,
    Constraint,
    Precedence,
    Profile,
    RunLimit,
    Selection,
    Total,
    Window,
)
from cglseq._sequencing.model.constraints.base import PerCoil, amounts_of, filled
from cglseq._sequencing.model.constraints.renumbered import renumbered
from cglseq._sequencing.model.evaluate import Evaluation, evaluate_indices
from cglseq._sequencing.model.problem import Problem, broken_pin
from cglseq._sequencing.model.result import HistoryEntry, Result, measured_fields

# The solver and the checker add up in different orders.
_AGREEMENT = 1e-9


class Decision(NamedTuple):
    """With no sequence and no proof, time ran out."""

    sequence: Sequence[int] | None
    """A feasible one."""
    refuted: bool
    """Whether it is proved that there is none."""


class _Answer(NamedTuple):
    outcome: core.Outcome
    sequence: list[int]
    evaluation: Evaluation
    offset: float
    """The skip costs of coils that the solver never saw."""


def solve_problem(
    problem: Problem, run: Run, method: str = "auto", initial: Sequence[int] | None = None
) -> tuple[Result, int]:
    """The best sequence found, and the iterations. `initial` must keep the pins."""
    outcome, sequence, evaluation, offset = _answer(problem, run, method, initial)
    objective, bound = evaluation.objective, outcome.lower_bound
    if bound is not None:
        bound = min(bound + offset, objective)
    has_to_breach = outcome.infeasible and not evaluation.violations
    result = Result(
        **measured_fields(problem.instance, sequence, evaluation),
        min_violations=outcome.min_violations,
        min_breaches=max(outcome.min_breaches, int(has_to_breach)),
        lower_bound=objective if outcome.optimal else bound,
        optimal=outcome.optimal,
        stop_reason=run.stop_reason(proved=outcome.optimal, iterations=outcome.iterations),
        history=tuple(
            _entry(iteration, seconds, value + offset, violations + breaches)
            for iteration, seconds, value, violations, breaches in outcome.history
        ),
        runtime=run.elapsed,
        method=method,
        seed=run.seed,
    )
    return result, outcome.iterations


def decide_problem(problem: Problem, run: Run, initial: Sequence[int] | None = None) -> Decision:
    """Stops at the first feasible sequence, or at the proof that there is none."""
    outcome, sequence, evaluation, _ = _answer(problem, run, "decide", initial)
    return Decision(sequence if evaluation.feasible else None, outcome.infeasible)


def _entry(iteration: int, seconds: float, objective: float, faults: int) -> HistoryEntry:
    return HistoryEntry(
        iteration, seconds, objective, faults, faults, float(faults), faults, int(not faults)
    )


def _answer(problem: Problem, run: Run, method: str, initial: Sequence[int] | None) -> _Answer:
    instance, coils = problem.instance, problem.coils
    place: dict[Any, int] = {coil: index for index, coil in enumerate(coils)}
    costs, constraints, offset = instance.costs, instance.constraints, 0.0
    if len(coils) < len(instance):
        costs = costs[np.ix_(coils, coils)]
        constraints = tuple(renumbered(constraint, coils) for constraint in constraints)
        selection = instance.selection
        prices = filled(selection.skip_cost if selection else None, len(instance), 0.0)
        offset = math.fsum(price for coil, price in enumerate(prices) if coil not in place)
    model = core.Model(len(coils), place.get(problem.start), place.get(problem.end))
    if problem.links:
        model.link([(place[before], place[after]) for before, after in problem.links])
    if problem.ranks:
        model.rank([problem.ranks.get(coil) for coil in coils])
    forced = [place[coil] for coil in problem.forced]
    for constraint in constraints:
        _add(model, constraint, len(coils), forced)
    run.measure(offset=offset)
    order = None if initial is None else [place[coil] for coil in initial]
    outcome = core.solve(
        costs, model, method, order, run.seed, run.iterations, run.threads, run.control
    )
    sequence = [coils[index] for index in outcome.sequence]
    answer = _Answer(outcome, sequence, evaluate_indices(instance, sequence), offset)
    if fault := _disagreement(problem, answer):
        raise InternalError(f"a bug in cglseq: the solver's result fails its check: {fault}")
    return answer


def _add(model: core.Model, constraint: Any, size: int, forced: Collection[int]) -> None:
    def array(values: PerCoil | None, missing: float) -> NDArray[np.float64]:
        return np.array(filled(values, size, missing))

    def limits(limit: RunLimit | Total) -> tuple[float, float]:
        return filled(limit.least, 1, -math.inf)[0], filled(limit.most, 1, math.inf)[0]

    given: Any = constraint
    if isinstance(constraint, Window | RunLimit | Total):
        amounts = np.array(amounts_of(constraint.amounts, size))
    match constraint:
        case Clock():
            setup = given.setup
            if isinstance(setup, float):
                setup = np.full((size, size), setup) if setup else None
            model.clock(
                array(constraint.duration, 0.0),
                setup,
                constraint.wait,
                array(constraint.release, -math.inf),
                array(constraint.deadline, math.inf),
                array(constraint.due, math.inf),
                array(constraint.late_cost, 1.0),
                constraint.stops,
            )
        case Precedence():
            model.precedence(given.pairs)
        case Window():
            least, most = np.full(size, -math.inf), np.full(size, math.inf)
            members = list(given.coils)
            least[members] = array(constraint.least, -math.inf)[members]
            most[members] = array(constraint.most, math.inf)[members]
            model.window(least, most, amounts)
        case RunLimit():
            model.run_limit(given.coils, *limits(constraint), amounts)
        case Selection():
            skip_cost = array(constraint.skip_cost, math.inf)
            skip_cost[list(forced)] = math.inf
            model.selection(skip_cost, array(constraint.run_cost, 0.0))
        case Total():
            model.total(amounts, *limits(constraint))
        case Profile():
            model.profile(array(constraint.values, math.nan), constraint.tolerance)
        case Constraint():
            raise InternalError(f"a bug in cglseq: no solver takes {constraint!r}")


def _disagreement(problem: Problem, answer: _Answer) -> str | None:
    outcome, sequence, evaluation, offset = answer
    if not sequence or len(set(sequence)) < len(sequence):
        return "it is empty, or a coil runs twice"
    if pin := broken_pin(problem, sequence):
        return pin
    claimed = outcome.violations, outcome.breaches, outcome.objective + offset
    found = len(evaluation.violations), len(evaluation.breaches), evaluation.objective
    scale = evaluation.objective
    if (clock := problem.instance.clock) and evaluation.ends and clock.due is not None:
        # Lateness is a difference, so it has the rounding of the times.
        scale += evaluation.ends[-1] * sum(filled(clock.late_cost, len(problem.instance), 1.0))
    if claimed[:2] != found[:2] or abs(claimed[2] - found[2]) > _AGREEMENT * scale:
        return f"its violations, breaches and objective are {found}, not {claimed}"
    bounds = outcome.min_violations, outcome.min_breaches, (outcome.lower_bound or 0.0) + offset
    if bounds > (*found[:2], found[2] + _AGREEMENT * scale):
        return f"its violations, breaches and objective are {found}, below the bounds {bounds}"
    if evaluation.feasible and outcome.infeasible:
        return "it is feasible, but is said to be proved that none is"
    return None
