"""Small running shops, and their optimum by CP-SAT, modelled from the manual's words."""

import random
from itertools import permutations

from ortools.sat.python import cp_model

from cglseq import jobshop

HORIZON = 130
RULES = ("release", "due", "setups", "calendars", "pauses", "downtime")


def running_shop(seed, rules):
    """The arguments of a shop of three jobs on three machines, with these rules."""
    rng = random.Random(seed)
    jobs = [
        [
            {m: rng.randint(1, 6) for m in rng.sample(range(3), rng.randint(1, 2))}
            for _ in range(size)
        ]
        for size in (2, 3, rng.randint(1, 2))
    ]
    given = {"jobs": jobs, "machines": 3}
    if "release" in rules:
        given["release"] = [rng.randint(0, 8) for _ in jobs]
    if "due" in rules:
        given["due"] = [rng.randint(3, 12), rng.randint(3, 12), rng.choice([None, 4])]
        given["late_cost"] = [rng.randint(0, 3) for _ in jobs]
    if "setups" in rules:
        given["families"] = [[rng.choice("abc") for _ in job] for job in jobs]
        pairs = [(m, a, b) for m in range(3) for a in "abc" for b in "abc"]
        given["setups"] = {key: rng.choice([0, 0, 1, 3, 7]) for key in pairs}
    if "calendars" in rules or "pauses" in rules:
        given["calendars"] = {
            machine: jobshop.Calendar(
                12,
                rng.choice([[(1, 7), (8, 11)], [(9, 4), (5, 7)], [(0, 8)]]),
                pause="pauses" in rules and ("calendars" not in rules or machine == 0),
            )
            for machine in range(2)
        }
    if "downtime" in rules:
        starts = [rng.randint(0, 10) for _ in range(3)]
        given["downtime"] = {m: [(at, at + rng.randint(1, 5))] for m, at in enumerate(starts)}
    return given


def _spans(given, machine, time):
    """Every start and end that the machine's hours allow, by counting ticks."""
    calendar = given.get("calendars", {}).get(machine)

    def is_open(tick):
        rest = tick % calendar.period if calendar else 0
        return not calendar or any(
            a <= rest < b if a < b else not b <= rest < a for a, b in calendar.shifts
        )

    working = [tick for tick in range(HORIZON) if is_open(tick)]
    for start, last in zip(working, working[time - 1 :], strict=False):
        down = given.get("downtime", {}).get(machine, ())
        is_whole = last + 1 - start == time or calendar.pause
        if is_whole and not any(start < b and a <= last for a, b in down):
            yield start, last + 1


def optimum(given, previous=None, now=0, change_cost=0):
    """The least makespan + weighted tardiness + price of changes."""
    model = cp_model.CpModel()
    old = {entry[:2]: entry for entry in previous.operations} if previous else {}
    started = {key for key, entry in old.items() if entry.start < now}
    makespan = model.new_int_var(0, HORIZON, "")
    costs, queues = [makespan], [{} for _ in range(given["machines"])]
    for job, operations in enumerate(given["jobs"]):
        ready = given.get("release", {job: 0})[job]
        for step, modes in enumerate(operations):
            start, end = (model.new_int_var(0, HORIZON, "") for _ in range(2))
            model.add(start >= ready)
            ready, chosen = end, {machine: model.new_bool_var("") for machine in modes}
            model.add_exactly_one(chosen.values())
            for machine, time in modes.items():
                queues[machine][job, step] = (start, end, chosen[machine])
                by_length = {}
                for first, last in _spans(given, machine, time):
                    by_length.setdefault(last - first, []).append(first)
                picks = [model.new_bool_var("") for _ in by_length]
                model.add(sum(picks) == chosen[machine])
                for pick, (length, starts) in zip(picks, by_length.items(), strict=True):
                    domain = cp_model.Domain.from_values(starts)
                    model.add_linear_expression_in_domain(start, domain).only_enforce_if(pick)
                    model.add(end == start + length).only_enforce_if(pick)
            if (job, step) not in started:
                model.add(start >= now)
            if entry := old.get((job, step)):
                stays = model.new_bool_var("")
                model.add(start == entry.start).only_enforce_if(stays)
                costs.append(change_cost * (2 - stays - chosen[entry.machine]))
                if (job, step) in started:
                    model.add_bool_and(stays, chosen[entry.machine])
        model.add(makespan >= ready)
        if (due := given.get("due", {job: None})[job]) is not None:
            late = model.new_int_var(0, HORIZON, "")
            model.add(late >= ready - due)
            costs.append(given["late_cost"][job] * late)
    for machine, queue in enumerate(queues):
        waiting = [e for e in old.values() if e.machine == machine and e.start >= now]
        foreseen = min(waiting, key=lambda entry: entry.start)[:2] if waiting else None
        _sequence(model, given, machine, queue, started, foreseen, now)
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


def _sequence(model, given, machine, queue, started, foreseen, now):
    def family(key):
        return given["families"][key[0]][key[1]] if key and "families" in given else None

    nodes = {key: number for number, key in enumerate(queue, 1)}
    arcs = [(0, 0, model.new_bool_var(""))]
    for key, node in nodes.items():
        arcs += [(0, node, model.new_bool_var("")), (node, 0, model.new_bool_var(""))]
        arcs.append((node, node, ~queue[key][2]))
    for first, second in permutations(queue, 2):
        arcs.append((nodes[first], nodes[second], follows := model.new_bool_var("")))
        setup = given.get("setups", {}).get((machine, family(first), family(second)), 0)
        model.add(queue[second][0] >= queue[first][1] + setup).only_enforce_if(follows)
        if first in started and second not in started and family(second) != family(foreseen):
            model.add(queue[second][0] >= now + setup).only_enforce_if(follows)
    model.add_circuit(arcs)
