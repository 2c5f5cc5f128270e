"""Section 3.3 of De Moerloose and Maenhout (2022) for CP-SAT, written from the paper alone."""

from collections import defaultdict
from itertools import product
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from cglseq.casting import Instance, Result, Step

# Tenths hold whole times, and a tenth more than each.
SCALE = 10


class Answer(NamedTuple):
    status: str
    objective: float | None
    bound: float


def solve_with_cp_sat(
    instance: Instance, *, seconds: float, workers: int, start: Result | None = None
) -> Answer:
    model = _Builder(instance).build()
    if start is not None:
        for index, value in enumerate(_all_values(instance, start)):
            model.add_hint(model.get_int_var_from_proto_index(index), value)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    if workers == 1:  # Without the full LP, a lone worker lowers the waiting a tick at a time.
        solver.parameters.linearization_level = 2
    status = solver.status_name(solver.solve(model))
    objective = solver.objective_value / SCALE**2 if status in ("OPTIMAL", "FEASIBLE") else None
    return Answer(status, objective, solver.best_objective_bound / SCALE**2)


def _all_values(instance: Instance, schedule: Result) -> list[int]:
    """Every variable's value in `schedule`: CP-SAT often fails to complete a partial hint."""
    builder = _Builder(instance)
    model = builder.build()
    for operation in schedule.operations:
        if (operation.charge, operation.step) in builder.decisions:
            start, chosen = builder.decisions[operation.charge, operation.step]
            model.add(start == _scaled(operation.start))
            model.add(chosen[operation.machine] == 1)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = 300  # A plant-size day takes about 10 s.
    status = solver.status_name(solver.solve(model))
    assert status in ("OPTIMAL", "FEASIBLE"), f"completing the hint ended {status}"
    return list(solver.response_proto.solution)


def _scaled(number: float) -> int:
    assert abs(number * SCALE - round(number * SCALE)) < 1e-9
    return round(number * SCALE)


class _Builder:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.model = cp_model.CpModel()
        self.line_of = {m: line for line, members in instance.lines.items() for m in members}
        self.intervals: dict[tuple[str, str], list[Any]] = defaultdict(list)
        self.waits: list[Any] = []
        self.decisions: dict[tuple[str, int | None], tuple[Any, dict[str, Any]]] = {}
        crane = max(instance.cranes.values(), default=0)
        steps = [step for charge in instance.charges for step in instance.grades[charge.grade]]
        serial = sum(_scaled(max(step.times.values()) + crane) for step in steps)
        self.horizon = 2 * serial + _scaled(instance.setup) * len(instance.casts)

    def moment(self) -> Any:
        return self.model.new_int_var(0, self.horizon, "")

    def build(self) -> cp_model.CpModel:
        instance, model = self.instance, self.model
        makespan = self.moment()
        free_at: dict[str, Any] = {}
        for cast in instance.casts:
            start = self.moment()
            if cast.caster in free_at:
                model.add(start >= free_at[cast.caster] + _scaled(instance.setup))
            for charge in cast.charges:
                *route, casting = instance.grades[charge.grade]
                self.add_route(charge.name, route, cast.caster, start)
                time, end = casting.times[cast.caster], self.moment()
                longest = _scaled(time * (1 + instance.stretch))
                model.add_linear_constraint(end - start, _scaled(time), longest)
                start = end
            free_at[cast.caster] = start
            model.add(makespan >= start)
        for intervals in self.intervals.values():
            model.add_no_overlap(intervals)
        model.minimize(
            _scaled(instance.makespan_weight) * makespan
            + _scaled(instance.waiting_weight) * sum(self.waits)
        )
        return model

    def add_route(self, charge: str, route: list[Step], caster: str, casting_start: Any) -> None:
        """Works back from the casting, each operation ending where the next one starts."""
        end, following, stays = casting_start, {}, False
        for index, step in reversed(list(enumerate(route))):
            chosen = {machine: self.model.new_bool_var("") for machine in step.times}
            self.model.add_exactly_one(chosen.values())
            for machine, literal in chosen.items():
                if self.instance.towers.get(machine) not in (None, caster):
                    self.model.add(literal == 0)
                if stays:
                    self.model.add(literal == following.get(machine, 0))
            end = self.add_transport(chosen, following, end)
            end = self.add_operation(
                [(chosen[m], _scaled(time), m) for m, time in step.times.items()], end, step.oxygen
            )
            self.decisions[charge, index] = end, chosen
            following, stays = chosen, step.stay

    def add_operation(self, options: list[tuple[Any, int, str]], end: Any, oxygen: bool) -> Any:
        start, wait, length = self.moment(), self.moment(), self.moment()
        self.model.add(length == end - start)
        self.model.add(length == sum(literal * time for literal, time, _ in options) + wait)
        self.waits.append(wait)
        for literal, time, machine in options:
            self.model.add(end >= start + time).only_enforce_if(literal)  # Implied, but it helps.
            if machine in self.instance.towers:
                held = self.model.new_optional_fixed_size_interval_var(start, time, literal, "")
            else:
                held = self.model.new_optional_interval_var(start, length, end, literal, "")
            self.intervals["machine", machine].append(held)
            if machine in self.line_of:
                self.intervals["wagon", self.line_of[machine]].append(held)
            if oxygen:
                self.intervals["oxygen", ""].append(held)
        return start

    def add_transport(self, before: dict[str, Any], after: dict[str, Any], end: Any) -> Any:
        """A crane between lines. A move on the wagon takes no time, so it needs no interval."""
        line_of, model = self.line_of, self.model
        pairs = list(product(before, after))
        apart = [(a, b) for a, b in pairs if len({line_of.get(a), line_of.get(b), None}) == 3]
        if not apart:
            return end
        cranes = {crane: model.new_bool_var("") for crane in self.instance.cranes}
        lifted = model.new_bool_var("")
        model.add(sum(cranes.values()) == lifted)
        for a, b in pairs:
            model.add_bool_or([~before[a], ~after[b], lifted if (a, b) in apart else ~lifted])
        options = [(cranes[c], _scaled(time), c) for c, time in self.instance.cranes.items()]
        start = self.add_operation(options, end, oxygen=False)
        model.add(start == end).only_enforce_if(~lifted)
        return start
