"""Small, tight torpedo instances, and a CP-SAT model that states the rules and nothing more."""

import random
from collections import defaultdict
from itertools import accumulate, pairwise

from cglseq import torpedo


def tight_instance(seed):
    """Few slots, slow tracks and bunched events, so that every capacity binds now and then."""
    rng = random.Random(seed)
    demands = rng.randint(3, 6)
    filling, track = rng.randint(1, 4), rng.choice([2, 3, 5])

    def events(count, start, least_gap):
        gaps = (least_gap + rng.choice([0, 0, 1, 2, 4, 7, 12]) for _ in range(count))
        return [(start + time, rng.randint(1, 5)) for time in accumulate(gaps)]

    return torpedo.Instance(
        furnace_events=events(demands + rng.randint(0, 2), 0, filling),
        converter_events=events(demands, rng.randint(12, 40), rng.randint(0, 3)),
        furnace_duration=filling,
        desulfurization_duration=rng.randint(1, 5),
        converter_duration=rng.randint(1, 4),
        full_buffer_slots=rng.choice([0, 1, 1, 2]),
        desulfurization_slots=rng.choice([0, *[1] * 12, *[2] * 6]),
        converter_slots=rng.randint(1, 3),
        travel_to_full_buffer=rng.randint(0, track),
        travel_to_desulfurization=rng.randint(0, track),
        travel_to_converter=rng.randint(0, track),
        travel_to_empty_buffer=rng.randint(0, 3),
        travel_to_furnace=rng.randint(0, filling + 1),
        travel_via_pit=rng.randint(0, 25),
    )


def cp_sat_optimum(instance):
    """The fewest cars and their least desulfurization, or None if there is no schedule."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    loads, demands = instance.furnace_events, instance.converter_events
    horizon = max(event.time for event in (*loads, *demands)) + 60
    stays = defaultdict(list)

    def moment():
        return model.new_int_var(-60, horizon, "")

    def stay(place, start, end, shortest, present):
        length = model.new_int_var(0, 2 * horizon, "")
        model.add(length >= shortest).only_enforce_if(present)
        stays[place].append(model.new_optional_interval_var(start, length, end, present, ""))

    route = [
        ("to buffer", 1, instance.travel_to_full_buffer),
        ("buffer", instance.full_buffer_slots, 0),
        ("to station", 1, instance.travel_to_desulfurization),
        ("station", instance.desulfurization_slots, 0),
        ("to converter", 1, instance.travel_to_converter),
        ("converter", instance.converter_slots, 0),
        ("to empty", 1, instance.travel_to_empty_buffer),
    ]
    serves = [[model.new_bool_var("") for _ in demands] for _ in loads]
    station_times = []
    for load, choices in zip(loads, serves, strict=True):
        kept = model.new_bool_var("")
        model.add(sum(choices) == kept)
        departure, arrival, times = moment(), moment(), [moment() for _ in range(8)]
        model.add(arrival <= load.time)
        model.add(times[0] >= load.time + instance.furnace_duration)
        stay("to furnace", departure, arrival, instance.travel_to_furnace, True)
        stay("furnace", arrival, times[0], 0, True)
        stay("cars", departure, times[-1], 0, True)
        model.add(times[-1] >= times[0] + instance.travel_via_pit).only_enforce_if(~kept)
        for (place, _, shortest), (start, end) in zip(route, pairwise(times), strict=True):
            stay(place, start, end, shortest, kept)
        treated = model.new_int_var(0, 2 * horizon, "")
        model.add(treated == times[4] - times[3])
        station_times.append(treated)
        for demand, chosen in zip(demands, choices, strict=True):
            needed = (load.sulfur - demand.sulfur) * instance.desulfurization_duration
            model.add(treated >= needed).only_enforce_if(chosen)
            model.add(times[5] <= demand.time).only_enforce_if(chosen)
            model.add(times[6] >= demand.time + instance.converter_duration).only_enforce_if(chosen)
    for column in zip(*serves, strict=True):
        model.add_exactly_one(column)
    cars = model.new_int_var(1, len(loads), "")
    for place, slots, _ in [*route, ("to furnace", 1, 0), ("furnace", 1, 0), ("cars", cars, 0)]:
        model.add_cumulative(stays[place], [1] * len(stays[place]), slots)
    model.minimize(10_000 * cars + sum(station_times))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return divmod(round(solver.objective_value), 10_000) if status == cp_model.OPTIMAL else None
