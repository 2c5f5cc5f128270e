"""The checker of sequences. It shares no code with the solvers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from numpy.typing import ArrayLike

from cglseq._sequencing.model.instance import Coil, Instance, as_instance, sequence_indices
from cglseq._sequencing.model.traps import notice_indices


@dataclass(frozen=True, slots=True)
class Evaluation:
    """The cost of a sequence's allowed transitions, and the forbidden `(from, to)` pairs in it."""

    cost: float
    violations: tuple[tuple[int, int], ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(
    instance: Instance | ArrayLike, sequence: Iterable[Coil], *, closed: bool = False
) -> Evaluation:
    """Checks a sequence that holds every coil once, by index or name.

    With `closed`, the transition from the last coil back to the first counts too.
    """
    instance = as_instance(instance)
    notice_indices(instance, sequence=sequence)
    order = sequence_indices(instance, sequence, "sequence", closed=closed)
    return evaluate_indices(instance, order, closed)


def evaluate_indices(instance: Instance, order: Sequence[int], closed: bool = False) -> Evaluation:
    """Like `evaluate`, for valid indices of any of the coils."""
    pairs = list(pairwise([*order, order[0]] if closed and len(order) > 1 else order))
    steps = list(map(instance.costs.item, pairs))
    if math.inf not in steps:
        return Evaluation(math.fsum(steps), ())
    return Evaluation(
        math.fsum(step for step in steps if step != math.inf),
        tuple(pair for pair, step in zip(pairs, steps, strict=True) if step == math.inf),
    )
