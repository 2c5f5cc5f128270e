"""didppy's complete anytime beam search on the public sets, with dual bounds and dominance."""

import numpy as np
from didppy import CABS, IntExpr, Model, Transition
from didppy import max as larger

import cglseq


def solve_with_didppy(
    kind: str, instance: cglseq.Instance, time_limit: float
) -> tuple[float | None, bool, float]:
    """The best objective, whether it is proved, and the seconds of the search alone."""
    model = {"sop": _sop, "tsptw": _tsptw, "tardiness": _tardiness}[kind](instance)
    solution = CABS(model, time_limit=time_limit, quiet=True).search()
    return solution.cost, solution.is_optimal, solution.time


class _Path:
    """The coils still to run and the last one so far."""

    def __init__(self, instance: cglseq.Instance) -> None:
        self.instance, self.model = instance, Model()
        self.coil = self.model.add_object_type(number=len(instance))
        self.rest = [coil for coil in range(len(instance)) if coil != instance.start]
        self.left = self.model.add_set_var(object_type=self.coil, target=self.rest)
        self.last = self.model.add_element_var(object_type=self.coil, target=instance.start)
        self.model.add_base_case([self.left.is_empty()])

    def table(self, values: object):
        return self.model.add_int_table(np.asarray(values).astype(int).tolist())

    def add_step(self, coil: int, cost, conditions: list, effects: list) -> None:
        if coil == self.instance.end:
            conditions = [*conditions, self.left.len() == 1]
        self.model.add_transition(
            Transition(
                name=str(coil),
                cost=cost + IntExpr.state_cost(),
                preconditions=[self.left.contains(coil), *conditions],
                effects=[(self.left, self.left.remove(coil)), (self.last, coil), *effects],
            )
        )

    def add_cheapest_arc_bounds(self, costs: np.ndarray) -> None:
        """Each coil to come is entered once, and each but the end coil is left once."""
        costs = costs.copy()
        costs[:, self.instance.start] = costs[self.instance.end] = np.inf
        entering, leaving = (
            self.table(np.nan_to_num(costs.min(axis=axis), posinf=0)) for axis in (0, 1)
        )
        self.model.add_dual_bound(entering[self.left])
        self.model.add_dual_bound(leaving[self.left] + leaving[self.last])


def _sop(instance: cglseq.Instance) -> Model:
    path, size = _Path(instance), len(instance)
    before = np.zeros((size, size))
    before[tuple(np.array(instance.constraints[0].pairs).T)] = 1
    costs = np.where(before @ before > 0, np.inf, instance.costs)
    cost = path.table(np.nan_to_num(costs, posinf=0))
    allowed = path.model.add_bool_table(np.isfinite(costs).tolist())
    for coil in path.rest:
        earlier = np.flatnonzero(before[:, coil]).tolist()
        waiting = path.left & path.model.create_set_const(object_type=path.coil, value=earlier)
        path.add_step(
            coil, cost[path.last, coil], [allowed[path.last, coil], waiting.is_empty()], []
        )
    path.add_cheapest_arc_bounds(costs)
    return path.model


def _tsptw(instance: cglseq.Instance) -> Model:
    path, clock = _Path(instance), instance.clock
    now = path.model.add_int_resource_var(target=0, less_is_better=True)
    shortest = np.array(clock.setup)
    shortest[:, instance.start] = shortest[instance.end] = shortest.sum()
    for via in range(len(instance)):
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    travel, at_least = path.table(clock.setup), path.table(shortest)
    for coil in path.rest:
        arrival, deadline = now + travel[path.last, coil], int(clock.deadline[coil])
        start = larger(arrival, int(clock.release[coil]))
        path.add_step(coil, travel[path.last, coil], [arrival <= deadline], [(now, start)])
        path.model.add_state_constr(
            ~path.left.contains(coil) | (now + at_least[path.last, coil] <= deadline)
        )
    ready = np.array(clock.release)[:, None] + clock.setup
    path.add_cheapest_arc_bounds(np.where(ready <= clock.deadline, instance.costs, np.inf))
    return path.model


def _tardiness(instance: cglseq.Instance) -> Model:
    path, clock = _Path(instance), instance.clock
    now = path.model.add_int_resource_var(target=0, less_is_better=True)
    needed = clock.setup + clock.duration
    step = path.table(needed)
    np.fill_diagonal(needed, np.inf)
    bound = IntExpr(0)
    for coil in path.rest:
        due, weight = int(clock.due[coil]), int(clock.late_cost[coil])
        end = now + step[path.last, coil]
        path.add_step(coil, weight * larger(end - due, 0), [], [(now, end)])
        if_next = weight * larger(now + int(needed[:, coil].min()) - due, 0)
        bound = bound + path.left.contains(coil).if_then_else(if_next, 0)
    path.model.add_dual_bound(bound)
    return path.model
