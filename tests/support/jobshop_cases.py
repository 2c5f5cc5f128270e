"""Job shops for tests, and an independent solver to compare with."""

import random
from itertools import pairwise

from ortools.sat.python import cp_model

from cglseq import jobshop

# The figures of Álvarez Gil (2022), chapter 1, Table 1: for each type and option, the times on
# machines 1 to 8, with 0 where the machine cannot make it.
_TIMES = [
    [
        (5, 0, 7, 0, 3, 0, 0, 9),
        (0, 0, 0, 4, 3, 0, 6, 0),
        (0, 0, 0, 5, 0, 2, 4, 0),
        (4, 0, 3, 0, 8, 0, 9, 0),
        (0, 8, 0, 2, 6, 0, 0, 0),
        (0, 0, 0, 5, 0, 4, 1, 7),
        (10, 0, 9, 0, 4, 7, 0, 0),
    ],
    [
        (0, 0, 0, 0, 0, 5, 2, 4),
        (0, 5, 6, 4, 0, 9, 0, 0),
        (1, 0, 0, 6, 0, 10, 0, 7),
        (0, 1, 6, 0, 0, 0, 8, 0),
        (0, 11, 0, 8, 9, 5, 6, 0),
        (0, 0, 2, 0, 3, 0, 5, 7),
        (3, 0, 7, 0, 9, 0, 0, 0),
    ],
    [
        (0, 0, 7, 4, 0, 0, 6, 0),
        (0, 9, 0, 0, 4, 2, 0, 0),
        (0, 0, 0, 6, 7, 0, 3, 6),
        (0, 0, 1, 0, 3, 0, 0, 0),
        (11, 0, 9, 0, 0, 0, 6, 4),
        (0, 5, 9, 10, 0, 0, 0, 0),
        (5, 0, 2, 0, 0, 0, 3, 0),
    ],
    [(0, 9, 0, 0, 11, 9, 0, 5), (0, 0, 0, 3, 0, 6, 0, 7), (2, 8, 0, 9, 0, 0, 0, 0)],
    [(0, 4, 7, 0, 9, 0, 10, 0), (0, 9, 0, 8, 5, 0, 0, 1), (9, 0, 3, 0, 1, 5, 0, 0)],
]
# Its section 5: the option of each type, with 0 for none, and the priorities.
_ORDERS = {
    3: ("13100 74530 42700", (0.45, 0.36, 0.19)),
    6: ("12501 73700 42400 57130 74530 35300", (0.35, 0.25, 0.14, 0.11, 0.1, 0.05)),
    8: (
        "11101 22200 33300 44430 55530 66600 77702 42600",
        (0.33, 0.24, 0.13, 0.1, 0.1, 0.04, 0.01, 0.01),
    ),
}


def order_example(orders, machines):
    """The published example with this many orders, on the first `machines` machines."""
    catalogue = {
        f"type {kind}": {
            option: {machine: time for machine, time in enumerate(times[:machines]) if time}
            for option, times in enumerate(options, 1)
            if any(times[:machines])
        }
        for kind, options in enumerate(_TIMES, 1)
    }
    choices, priorities = _ORDERS[orders]
    book = [
        jobshop.Order(
            digits,
            {f"type {kind}": digit for kind, digit in enumerate(digits, 1) if digit != "0"},
            priority=priority,
        )
        for digits, priority in zip(choices.split(), priorities, strict=True)
    ]
    return jobshop.from_orders(catalogue, book, optional=["type 4", "type 5"])


def random_shop(seed, jobs, operations, machines):
    """Has times and priorities of 0, and perhaps idle machines."""
    rng = random.Random(seed)

    def operation():
        chosen = rng.sample(range(machines), rng.randint(1, min(3, machines)))
        return {machine: rng.randint(0, 12) for machine in chosen}

    routes = [[operation() for _ in range(rng.randint(1, operations))] for _ in range(jobs)]
    priorities = [rng.randint(0, 4) for _ in routes]
    return jobshop.Instance(routes, machines=machines, priorities=priorities)


def cp_sat_optimum(instance, minimize, weights):
    """Times, priorities and weights must be whole numbers."""
    model = cp_model.CpModel()
    horizon = sum(time for job in instance.jobs for modes in job for _, time in modes)
    intervals = [[] for _ in range(instance.machines)]
    loads = [0] * instance.machines
    completions = []
    for job in instance.jobs:
        spans = []
        for modes in job:
            start, length = model.new_int_var(0, horizon, ""), 0
            uses = [model.new_bool_var("") for _ in modes]
            model.add_exactly_one(uses)
            for (machine, time), used in zip(modes, uses, strict=True):
                interval = model.new_optional_fixed_size_interval_var(start, time, used, "")
                intervals[machine].append(interval)
                loads[machine] += time * used
                length += time * used
            spans.append((start, start + length))
        for (_, end), (start, _) in pairwise(spans):
            model.add(end <= start)
        completions.append(spans[-1][1])
    makespan, busiest = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, completions)
    model.add_max_equality(busiest, loads)
    for machine in intervals:
        model.add_no_overlap(machine)
    weighted = sum(int(p) * end for p, end in zip(instance.priorities, completions, strict=True))
    terms = (makespan if minimize == "makespan" else weighted, busiest, sum(loads))
    model.minimize(sum(weight * term for weight, term in zip(weights, terms, strict=True)))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value
