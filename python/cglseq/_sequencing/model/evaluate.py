"""The checker of sequences. It shares no code with the solvers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

from numpy.typing import ArrayLike

from cglseq._sequencing.model.breaches import Breach, breaches_of, lateness_cost, times_of
from cglseq._sequencing.model.constraints.base import filled
from cglseq._sequencing.model.instance import (
    Coil,
    Instance,
    as_instance,
    optional_coils,
    refuse_constraints,
    sequence_indices,
)
from cglseq._sequencing.model.traps import notice_indices


@dataclass(frozen=True)
class Evaluation:
    """What a sequence costs, and where it breaks a rule.

    Examples:
        >>> found = cglseq.evaluate([[0, 1, -1], [4, 0, 2], [7, 3, 0]], [0, 2, 1])
        >>> found.cost, found.violations, found.feasible
        (3.0, ((0, 2),), False)
    """

    cost: float
    """Sum over the allowed transitions."""
    violations: tuple[tuple[int, int], ...]
    """The forbidden `(from, to)` pairs in it."""
    breaches: tuple[Breach, ...] = ()
    skipped: tuple[int, ...] = ()
    """The coils with a skip cost that are left out."""
    starts: tuple[float, ...] | None = None
    """In running order; None without a clock."""
    ends: tuple[float, ...] | None = None
    lateness_cost: float = 0.0
    selection_cost: float = 0.0
    """The skip costs and run costs."""

    @property
    def objective(self) -> float:
        return self.cost + self.lateness_cost + self.selection_cost

    @property
    def feasible(self) -> bool:
        return not (self.violations or self.breaches)

    # The first release pickled a list of the fields that it had.
    def __getstate__(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    def __setstate__(self, state: list[Any]) -> None:
        vars(self).update(zip((field.name for field in fields(self)), state, strict=False))


def evaluate(
    instance: Instance | ArrayLike, sequence: Iterable[Coil], *, closed: bool = False
) -> Evaluation:
    """Checks a sequence against the costs and the constraints.

    Args:
        instance: An `Instance`, or a matrix.
        sequence: Every coil once, by index or name. Stock and optional coils may be left out.
        closed: Also count the transition from the last coil back to the first.

    Returns:
        The cost, the violations and the breaches. The code that finds them is not the solvers'.

    Raises:
        InputError: The sequence misses or repeats a coil, or is `closed` despite constraints.

    Examples:
        >>> cglseq.evaluate([[0, 1], [5, 0]], [1, 0]).cost
        5.0
    """
    instance = as_instance(instance)
    notice_indices(instance, sequence=sequence)
    order = sequence_indices(instance, sequence, "sequence", closed=closed)
    return evaluate_indices(instance, order, closed)


def evaluate_indices(instance: Instance, order: Sequence[int], closed: bool = False) -> Evaluation:
    """Like `evaluate`, for valid indices of any of the coils."""
    cost, violations = transitions_of(instance, order, closed)
    if not instance.constraints:
        return Evaluation(cost, violations)
    if closed:
        refuse_constraints(instance, "a closed tour")
    clock, selection, size = instance.clock, instance.selection, len(instance)
    times = times_of(instance, clock, order) if clock else None
    skipped = sorted(optional_coils(instance).difference(order))
    prices = []
    if selection is not None:
        skip, run = filled(selection.skip_cost, size, 0.0), filled(selection.run_cost, size, 0.0)
        prices = [*(skip[coil] for coil in skipped), *(run[coil] for coil in order)]
    return Evaluation(
        cost,
        violations,
        breaches=tuple(breaches_of(instance, order, times)),
        skipped=tuple(skipped),
        starts=times.starts if times else None,
        ends=times.ends if times else None,
        lateness_cost=lateness_cost(instance, clock, order, times) if clock and times else 0.0,
        selection_cost=math.fsum(prices),
    )


def transitions_of(
    instance: Instance, order: Sequence[int], closed: bool = False
) -> tuple[float, tuple[tuple[int, int], ...]]:
    """The cost of the allowed transitions, and the forbidden ones."""
    pairs = list(pairwise([*order, order[0]] if closed and len(order) > 1 else order))
    steps = list(map(instance.costs.item, pairs))
    if math.inf not in steps:
        return math.fsum(steps), ()
    return (
        math.fsum(step for step in steps if step != math.inf),
        tuple(pair for pair, step in zip(pairs, steps, strict=True) if step == math.inf),
    )
