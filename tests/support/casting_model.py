"""Section 3.3 of De Moerloose and Maenhout (2022) for CP-SAT, written from the paper alone.

The rules of a running plant are added from their description in docs/casting.md.
"""

from collections import defaultdict
from itertools import pairwise, product
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from cglseq.casting import Cast, Charge, Instance, Result

# Tenths hold whole times, and a tenth more than each.
SCALE = 10


class Answer(NamedTuple):
    status: str
    objective: float | None
    bound: float


def solve_with_cp_sat(
    instance: Instance, *, seconds: float, workers: int, start: Result | None = None, **replan: Any
) -> Answer:
    model = _Builder(instance, **replan).build()
    if start is not None:
        for index, value in enumerate(_all_values(instance, start, replan)):
            model.add_hint(model.get_int_var_from_proto_index(index), value)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    if workers == 1:  # Without the full LP, a lone worker lowers the waiting a tick at a time.
        solver.parameters.linearization_level = 2
    status = solver.status_name(solver.solve(model))
    objective = solver.objective_value / SCALE**2 if status in ("OPTIMAL", "FEASIBLE") else None
    return Answer(status, objective, solver.best_objective_bound / SCALE**2)


def _all_values(instance: Instance, schedule: Result, replan: dict[str, Any]) -> list[int]:
    """Every variable's value in `schedule`: CP-SAT often fails to complete a partial hint."""
    builder = _Builder(instance, **replan)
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
    def __init__(
        self,
        instance: Instance,
        previous: Result | None = None,
        now: float = 0,
        change_cost: float = 0,
        shift_cost: float = 0,
    ) -> None:
        self.instance = instance
        self.model = cp_model.CpModel()
        self.line_of = {m: line for line, members in instance.lines.items() for m in members}
        self.intervals: dict[tuple[str, str], list[Any]] = defaultdict(list)
        self.waits: list[Any] = []
        self.prices: list[Any] = []
        self.decisions: dict[tuple[str, int | None], tuple[Any, dict[str, Any]]] = {}
        self.lifts: dict[tuple[str, int], tuple[Any, dict[str, Any]]] = {}
        self.instants: dict[int, Any] = {}
        self.previous = previous.operations if previous else ()
        self.now, self.change_cost, self.shift_cost = now, change_cost, shift_cost
        crane = max(instance.cranes.values(), default=0)
        steps = [step for charge in instance.charges for step in instance.grades[charge.grade]]
        serial = sum(_scaled(max(step.times.values()) + crane) for step in steps)
        dates = [now, *(c.release for c in instance.charges), *(op.end for op in self.previous)]
        dates += [spans[-1][1] for spans in instance.downtime.values()]
        setups = _scaled(instance.setup) * len(instance.casts)
        self.horizon = _scaled(max(dates)) + 2 * serial + setups

    def moment(self) -> Any:
        return self.model.new_int_var(0, self.horizon, "")

    def build(self) -> cp_model.CpModel:
        instance, model = self.instance, self.model
        makespan = self.moment()
        given: dict[str, list[Any]] = defaultdict(list)
        for cast in instance.casts:
            start, end = self.add_cast(cast)
            model.add(makespan >= end)
            if isinstance(cast.caster, str):
                given[cast.caster].append((start, end))
        for casts in given.values():
            for (_, end), (start, _) in pairwise(casts):
                model.add(start >= end + _scaled(instance.setup))
        for machine, spans in instance.downtime.items():
            for down, up in spans:
                closed = model.new_fixed_size_interval_var(_scaled(down), _scaled(up - down), "")
                self.intervals["up", machine].append(closed)
        self.add_previous()
        for intervals in self.intervals.values():
            model.add_no_overlap(intervals)
        model.minimize(
            _scaled(instance.makespan_weight) * makespan
            + _scaled(instance.waiting_weight) * sum(self.waits)
            + sum(self.prices)
        )
        return model

    def add_cast(self, cast: Cast) -> tuple[Any, Any]:
        instance, model = self.instance, self.model
        casters = {caster: model.new_bool_var("") for caster in cast.casters}
        model.add_exactly_one(casters.values())
        first = start = self.moment()
        for charge in cast.charges:
            route, end = instance.grades[charge.grade], self.moment()
            self.decisions[charge.name, len(route) - 1] = start, casters
            self.add_route(charge, casters, start)
            times = [(literal, route[-1].times[caster]) for caster, literal in casters.items()]
            longest = sum(on * _scaled(time * (1 + instance.stretch)) for on, time in times)
            model.add(end - start >= sum(on * _scaled(time) for on, time in times))
            model.add(end - start <= longest)
            if charge.due is not None:
                late = self.moment()
                model.add(late >= end - _scaled(charge.due))
                self.prices.append(_scaled(charge.late_cost) * late)
            start = end
        length, setup = self.moment(), _scaled(instance.setup)
        for caster, literal in casters.items():
            with_setup = first, length + setup, start + setup, literal, ""
            self.intervals["caster", caster].append(model.new_optional_interval_var(*with_setup))
            self.keep_up(caster, first, length, start, literal)
        return first, start

    def keep_up(self, machine: str, *interval: Any) -> None:
        """Makes the interval avoid the machine's downtime. On a tower, waiting ladles overlap."""
        start, _, end, literal = interval
        if machine not in self.instance.towers:
            if machine in self.instance.downtime:
                held = self.model.new_optional_interval_var(*interval, "")
                self.intervals["up", machine].append(held)
            return
        for down, up in self.instance.downtime.get(machine, ()):
            early = self.model.new_bool_var("")
            self.model.add(end <= _scaled(down)).only_enforce_if(literal, early)
            self.model.add(start >= _scaled(up)).only_enforce_if(literal, ~early)

    def add_previous(self) -> None:
        model, started, step = self.model, set(), 0
        every = {**self.decisions, **{(*key, "lift"): lift for key, lift in self.lifts.items()}}
        for op, after in pairwise([*self.previous, None]):
            step = step if op.step is None else op.step
            key = (op.charge, step, "lift") if op.step is None else (op.charge, step)
            if key not in every:
                continue
            start, chosen = every[key]
            if op.start < self.now:
                started.add(key)
                model.add(start == _scaled(op.start))
                model.add(chosen[op.machine] == 1)
            if op.step is not None:
                self.prices.append(
                    SCALE * _scaled(self.change_cost) * (1 - chosen.get(op.machine, 0))
                )
            if self.shift_cost and (after is None or after.charge != op.charge):
                moved = self.moment()
                model.add_abs_equality(moved, start - _scaled(op.start))
                self.prices.append(_scaled(self.shift_cost) * moved)
        for key, (start, chosen) in every.items():
            if self.now and key not in started:
                for literal in chosen.values():
                    model.add(start >= _scaled(self.now)).only_enforce_if(literal)

    def add_route(self, charge: Charge, casters: dict[str, Any], casting_start: Any) -> None:
        """Works back from the casting, each operation ending where the next one starts."""
        instance, model = self.instance, self.model
        end, following, stays, first_wait = casting_start, {}, False, len(self.waits)
        for index, step in reversed(list(enumerate(instance.grades[charge.grade][:-1]))):
            chosen = {machine: model.new_bool_var("") for machine in step.times}
            model.add_exactly_one(chosen.values())
            for machine, literal in chosen.items():
                if (fed := instance.towers.get(machine)) is not None:
                    model.add(literal <= casters.get(fed, 0))
                if stays:
                    model.add(literal == following.get(machine, 0))
            own_wait = len(self.waits)
            end = self.add_transport((charge.name, index), chosen, following, end)
            options = [(chosen[m], _scaled(time), m) for m, time in step.times.items()]
            end = self.add_operation(options, end, step.oxygen, following)
            if step.max_waiting is not None:
                model.add(sum(self.waits[own_wait:]) <= _scaled(step.max_waiting))
            self.decisions[charge.name, index] = end, chosen
            following, stays = chosen, step.stay
        model.add(end >= _scaled(charge.release))
        limit = instance.max_waiting if charge.max_waiting is None else charge.max_waiting
        if limit is not None:
            model.add(sum(self.waits[first_wait:]) <= _scaled(limit))

    def add_operation(
        self, options: list[tuple[Any, int, str]], end: Any, oxygen: bool, following: dict[str, Any]
    ) -> Any:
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
                if not self.instance.allow_swaps:
                    self.leave_first(machine, literal, start, end, following)
            self.keep_up(machine, start, length, end, literal)
            self.intervals["machine", machine].append(held)
            if machine in self.line_of:
                self.intervals["wagon", self.line_of[machine]].append(held)
            if oxygen:
                self.intervals["oxygen", ""].append(held)
        return start

    def instant(self, moment: Any) -> Any:
        """The moment on a finer clock, on which the moves of one instant come in some order."""
        if moment.index not in self.instants:
            parts = len(self.instance.all_machines)
            fine = self.instants[moment.index] = self.model.new_int_var(0, self.fine_horizon, "")
            self.model.add_linear_constraint(fine - parts * moment, 0, parts - 1)
        return self.instants[moment.index]

    @property
    def fine_horizon(self) -> int:
        return (self.horizon + 1) * len(self.instance.all_machines)

    def leave_first(
        self, machine: str, literal: Any, start: Any, end: Any, following: dict[str, Any]
    ) -> None:
        """On the finer clock, a ladle leaves a place before the next one takes it."""
        place = self.line_of.get(machine, machine)
        remains = sum(on for m, on in following.items() if self.line_of.get(m, m) == place)
        length, freed = (self.model.new_int_var(0, self.fine_horizon, "") for _ in range(2))
        self.model.add(freed == self.instant(end) + 1 - remains)
        held = self.model.new_optional_interval_var(self.instant(start), length, freed, literal, "")
        self.intervals["place", place].append(held)

    def add_transport(
        self, key: tuple[str, int], before: dict[str, Any], after: dict[str, Any], end: Any
    ) -> Any:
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
        start = self.add_operation(options, end, oxygen=False, following={})
        self.lifts[key] = start, cranes
        model.add(start == end).only_enforce_if(~lifted)
        if not self.instance.allow_swaps:
            model.add(self.instant(start) == self.instant(end)).only_enforce_if(~lifted)
        return start
