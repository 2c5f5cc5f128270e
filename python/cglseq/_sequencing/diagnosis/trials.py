"""Many short solves of variants of one problem, within one time limit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cglseq._base.run import Run
from cglseq._sequencing.diagnosis.easing import with_prices
from cglseq._sequencing.model.constraints import Clock
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import Instance, altered, optional_coils
from cglseq._sequencing.model.problem import Problem, broken_pin
from cglseq._sequencing.solve.constrained import Decision, decide_problem

# Most questions take a moment, and one that does not must leave time for the others.
_QUESTION_SHARE = 0.05
# With fewer seconds than this, a question's set-up would be all that it gets.
_SHORTEST_QUESTION = 0.05


def unpriced(instance: Instance) -> Instance:
    """The same feasible sequences, all at no cost. That makes more twins, and so quicker proofs."""
    constraints = tuple(
        replace(each, due=None) if isinstance(each, Clock) else each
        for each in instance.constraints
    )
    costs = np.where(instance.costs == np.inf, np.inf, 0.0)
    bare = altered(instance, costs=costs, constraints=constraints)
    if bare.selection is None:
        return bare
    everything = dict.fromkeys(range(len(bare)), 0.0)
    return with_prices(bare, dict.fromkeys(optional_coils(bare), 0.0), everything)


class Trials:
    """Takes `share` of the time that the run has left."""

    def __init__(self, run: Run, share: float = 1.0) -> None:
        self.run = run
        self._deadline = run.elapsed + share * max(run.time_limit - run.elapsed, 0.0)

    @property
    def left(self) -> float:
        """Seconds; 0 once the run is cancelled."""
        return 0.0 if self.run.is_stopped else max(self._deadline - self.run.elapsed, 0.0)

    def portion(self, share: float) -> "Trials":
        """Trials that take `share` of the time left to these."""
        part = Trials(self.run)
        part._deadline = self.run.elapsed + share * self.left
        return part

    def decide(
        self, problem: Problem, near: Sequence[int] | None = None, share: float = _QUESTION_SHARE
    ) -> Decision:
        """Whether the problem is feasible. The search starts from `near` if that keeps the pins."""
        if not self.left:
            return Decision(None, False)
        present = set(problem.coils)
        near = [coil for coil in near or () if coil in present]
        if not near or broken_pin(problem, near):
            near = None
        elif evaluate_indices(problem.instance, near).feasible:
            return Decision(near, False)
        with self.run.part(min(max(share * self.left, _SHORTEST_QUESTION), self.left)) as part:
            return decide_problem(problem, part, near)
