"""An instance with constraints as a CP-SAT model, in which every constraint must hold."""

import math
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from cglseq.constraints import Precedence, Profile, RunLimit, Total, Window


class Answer(NamedTuple):
    objective: float | None
    """None if no sequence was found."""
    proved: bool
    """The objective is optimal or, without one, there is no feasible sequence."""
    seconds: float
    sequence: tuple[int, ...] = ()


def solve_with_cp_sat(instance, time_limit, workers=1, *, scale=1, cost_scale=1):
    """Times and amounts × `scale`, and costs and prices × `cost_scale`, must be whole numbers.

    `seconds` leaves out the building of the model.
    """
    built = _Model(instance, scale, cost_scale)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = time_limit
    if workers == 1:
        solver.parameters.linearization_level = 2  # The circuit's cuts; a portfolio has them.
    status = solver.solve(built.model)
    assert status != cp_model.MODEL_INVALID, built.model.validate()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(None, status == cp_model.INFEASIBLE, solver.wall_time)
    after = {a: b for (a, b), used in built.arcs.items() if solver.value(used)}
    sequence = [next(coil for coil, first in built.first.items() if solver.value(first))]
    while sequence[-1] in after:
        sequence.append(after[sequence[-1]])
    objective = solver.objective_value / scale / cost_scale
    return Answer(objective, status == cp_model.OPTIMAL, solver.wall_time, tuple(sequence))


def _whole(value, scale):
    if value is None:
        return None
    assert math.isclose(value * scale, round(value * scale), abs_tol=1e-6), f"{value} × {scale}"
    return round(value * scale)


class _Model:
    def __init__(self, instance, scale, cost_scale):
        self.instance, self.size, self.scale = instance, len(instance), scale
        self.cost_scale, self.model, self.terms = cost_scale, cp_model.CpModel(), []
        self.coils = range(self.size)
        self.starts = None
        self._sums = {}
        self._add_circuit()
        if instance.clock:
            self._add_clock(instance.clock)
        adders = {
            Precedence: self._add_precedence,
            Window: self._add_window,
            RunLimit: self._add_run_limit,
            Total: self._add_total,
            Profile: self._add_profile,
        }
        for constraint in instance.constraints:
            if type(constraint) in adders:
                adders[type(constraint)](constraint)
        self.model.minimize(cp_model.LinearExpr.sum(self.terms))

    def _values(self, values, missing=None):
        values = values if isinstance(values, tuple) else [values] * self.size
        return [missing if value is None else _whole(value, self.scale) for value in values]

    def _amounts(self, constraint):
        return self._values(1 if constraint.amounts is None else constraint.amounts, 0)

    def _price(self, value):
        return _whole(value, self.cost_scale) * self.scale

    def _add_circuit(self):
        instance, model, depot = self.instance, self.model, self.size
        selection = instance.selection
        skip = selection.skip_cost if selection else [None] * self.size
        idle = {coil for coil in instance.stock if skip[coil] is None}
        self.optional = [skip[coil] is not None or coil in idle for coil in self.coils]
        self.runs = [model.new_bool_var("") for _ in self.coils]
        self.arcs = {(a, b): model.new_bool_var("") for a, b in self._possible_arcs()}
        self.first, self.last = (
            {coil: model.new_bool_var("") for coil in self.coils if pin in (None, coil)}
            for pin in (instance.start, instance.end)
        )
        circuit = [(a, b, used) for (a, b), used in self.arcs.items()]
        circuit += [(depot, coil, first) for coil, first in self.first.items()]
        circuit += [(coil, depot, last) for coil, last in self.last.items()]
        circuit += [(coil, coil, ~self.runs[coil]) for coil in self.coils]
        model.add_circuit(circuit)
        self.terms += [self._price(instance.costs[arc]) * used for arc, used in self.arcs.items()]
        for coil, runs in enumerate(self.runs):
            if skip[coil] is None:
                model.add(runs == int(coil not in idle))
            else:
                self.terms.append(self._price(skip[coil]) * (1 - runs))
            if selection:
                self.terms.append(self._price(selection.run_cost[coil]) * runs)

    def _possible_arcs(self):
        """Without those that the precedences or the dates rule out."""
        instance, clock = self.instance, self.instance.clock
        possible = np.isfinite(instance.costs)
        before = np.zeros_like(possible)
        for constraint in instance.constraints:
            if isinstance(constraint, Precedence) and constraint.pairs:
                before[tuple(np.array(constraint.pairs).T)] = True
        sure = ~np.array(self.optional)
        for coil in np.flatnonzero(sure):
            before |= np.outer(before[:, coil], before[coil])
        self.between = before[:, sure].astype(float) @ before[sure].astype(float) > 0
        self.ahead, self.behind = before[sure].sum(axis=0), before[:, sure].sum(axis=1)
        possible &= ~before.T & ~self.between
        if clock and clock.deadline:
            duration = np.array(self._values(clock.duration, 0))
            ready = np.maximum(self._values(clock.release, 0), 0) + duration
            setup = 0 if clock.setup is None else np.multiply(clock.setup, self.scale).round()
            possible &= ready[:, None] + setup + duration <= self._values(clock.deadline, math.inf)
        if instance.start is not None:
            possible[:, instance.start] = False
        if instance.end is not None:
            possible[instance.end] = False
        return np.argwhere(possible).tolist()

    def _add_clock(self, clock):
        """In working time, which stands still during the stops."""
        model, stops = self.model, [self._values(stop) for stop in clock.stops]

        def worked(time):
            return time - sum(min(max(time - begin, 0), end - begin) for begin, end in stops)

        duration, due = self._values(clock.duration, 0), self._values(clock.due)
        assert not stops or min(duration) > 0
        release = [max(worked(time), 0) for time in self._values(clock.release, 0)]
        times = np.broadcast_to(0 if clock.setup is None else clock.setup, (self.size, self.size))
        setup = [self._values(tuple(row)) for row in times.tolist()]
        horizon = sum(duration) + sum(map(max, setup)) + max(release)
        self.starts = [model.new_int_var(release[coil], horizon, "") for coil in self.coils]
        ends = [self.starts[coil] + duration[coil] for coil in self.coils]
        self.are_starts_distinct = all(duration[a] + setup[a][b] for a, b in self.arcs)
        for (a, b), used in self.arcs.items():
            gap = self.starts[b] - ends[a] - setup[a][b]
            model.add(gap >= 0 if clock.wait else gap == 0).only_enforce_if(used)
        for coil, first in self.first.items():
            model.add(self.starts[coil] == release[coil] * clock.wait).only_enforce_if(first)
        for coil, deadline in enumerate(self._values(clock.deadline)):
            if deadline is not None:
                model.add(ends[coil] <= worked(deadline)).only_enforce_if(self.runs[coil])
            if due[coil] is not None:
                real_end = ends[coil]
                for begin, end in stops:
                    is_after = model.new_bool_var("")
                    model.add(ends[coil] <= worked(begin)).only_enforce_if(~is_after)
                    real_end = real_end + (end - begin) * is_after
                latest = horizon + sum(end - begin for begin, end in stops) + abs(due[coil])
                late = model.new_int_var(0, latest, "")
                model.add(late >= real_end - due[coil]).only_enforce_if(self.runs[coil])
                self.terms.append(_whole(clock.late_cost[coil], self.cost_scale) * late)
        # Redundant, but it brings in the scheduling propagators and neighbourhoods.
        least_setup = [
            0 if a in self.last else min((setup[a][b] for b in self.coils if b != a), default=0)
            for a in self.coils
        ]
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(self.starts[coil], size, self.runs[coil], "")
            for coil in self.coils
            if (size := duration[coil] + least_setup[coil])
        )

    def _amount_before(self, amounts):
        """A running sum, shared by the constraints that have the same amounts."""
        if tuple(amounts) not in self._sums:
            before = [self.model.new_int_var(0, sum(amounts), "") for _ in self.coils]
            for (a, b), used in self.arcs.items():
                self.model.add(before[b] == before[a] + amounts[a]).only_enforce_if(used)
            for coil, first in self.first.items():
                self.model.add(before[coil] == 0).only_enforce_if(first)
            self._sums[tuple(amounts)] = before
        return self._sums[tuple(amounts)]

    def _add_precedence(self, precedence):
        if self.starts and self.are_starts_distinct:
            place = self.starts
        else:
            place = self._amount_before([1] * self.size)
            for coil in self.coils:
                least, most = int(self.ahead[coil]), int(self.size - 1 - self.behind[coil])
                self._bound(place[coil], least, most, [self.runs[coil]])
        for a, b in precedence.pairs:
            if not self.between[a, b]:
                self.model.add(place[a] < place[b]).only_enforce_if(self.runs[a], self.runs[b])

    def _bound(self, value, least, most, conditions):
        if least is not None:
            self.model.add(value >= least).only_enforce_if(conditions)
        if most is not None:
            self.model.add(value <= most).only_enforce_if(conditions)

    def _add_window(self, window):
        before = self._amount_before(self._amounts(window))
        least, most = self._values(window.least), self._values(window.most)
        for coil in window.coils:
            self._bound(before[coil], least[coil], most[coil], [self.runs[coil]])

    def _add_run_limit(self, limit):
        model, amounts = self.model, self._amounts(limit)
        least, most = _whole(limit.least, self.scale), _whole(limit.most, self.scale)
        run = {coil: model.new_int_var(amounts[coil], sum(amounts), "") for coil in limit.coils}
        for (a, b), used in self.arcs.items():
            if b in run:
                model.add(run[b] == run.get(a, 0) + amounts[b]).only_enforce_if(used)
            elif a in run:
                self._bound(run[a], least, None, [used])
        for coil in run:
            self._bound(run[coil], None, most, [self.runs[coil]])
            if coil in self.first:
                model.add(run[coil] == amounts[coil]).only_enforce_if(self.first[coil])
            if coil in self.last:
                self._bound(run[coil], least, None, [self.last[coil]])

    def _add_total(self, total):
        amount = cp_model.LinearExpr.weighted_sum(self.runs, self._amounts(total))
        self._bound(amount, _whole(total.least, self.scale), _whole(total.most, self.scale), [])

    def _add_profile(self, profile):
        values, tolerance = self._values(profile.values), _whole(profile.tolerance, self.scale)
        known = [value for value in values if value is not None] or [0]
        # At most the least value so far.
        low = [self.model.new_int_var(min(known), max(known), "") for _ in self.coils]
        for coil, value in enumerate(values):
            if value is not None:
                self.model.add_linear_constraint(low[coil], value - tolerance, value)
        for (a, b), used in self.arcs.items():
            self.model.add(low[b] <= low[a]).only_enforce_if(used)
