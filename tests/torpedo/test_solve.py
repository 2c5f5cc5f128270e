import dataclasses
import pickle
import random
import threading

import pytest

import cglseq
from cglseq import torpedo

METHODS = ["auto", "annealing"]


def quick(instance, method, **options):
    return torpedo.solve(instance, method=method, iterations=60, time_limit=None, **options)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("furnace", "converter", "changes", "resource", "time"),
    [
        ([(10, 1), (19, 1)], [], {}, "furnace", 19),
        ([(20, 1), (30, 1), (40, 1)], [], {"travel_to_furnace": 11}, "track_to_furnace", 30),
        ([(10, 1)], [(22, 1)], {}, "iron", 22),
        ([(10, 3)], [(32, 1)], {}, "iron", 32),
        ([(10, 1)], [(50, 1), (90, 1)], {}, "iron", 90),
        ([(10, 1)], [(90, 1), (91, 1), (99, 1)], {}, "converter", 99),
        ([(10, 1)], [(90, 1), (90, 1), (100, 1), (103, 1)], {}, "track_to_empty_buffer", 103),
    ],
)
def test_infeasibility_names_time_and_resource(
    plant, method, furnace, converter, changes, resource, time
):
    result = quick(plant(furnace, converter, **changes), method)
    assert result.infeasibility == torpedo.Infeasibility(resource, time)
    assert (result.feasible, result.optimal, result.stop_reason) == (False, False, "proved")
    assert str(time) in repr(result)
    assert torpedo.Result.from_json(result.to_json()) == result


def test_none_found_is_not_infeasible(plant):
    # Both loads need the single slot of the station at once.
    instance = plant([(10, 5), (20, 5)], [(43, 1), (53, 1)])
    assert quick(instance, "auto").infeasibility == torpedo.Infeasibility("desulfurization", 53)
    result = quick(instance, "annealing")
    assert (result.feasible, result.infeasible, result.gap) == (False, False, None)


def test_a_local_conflict_is_proved_in_a_long_roomy_instance(plant):
    furnace = [(40 * k, 5) for k in range(300)] + [(12_000, 5), (12_010, 5)]
    converter = [(40 * k + 20, 5) for k in range(0, 290, 2)] + [(12_100, 1)] * 2
    result = torpedo.solve(
        plant(furnace, converter, full_buffer_slots=30, desulfurization_slots=0), time_limit=None
    )
    assert result.infeasibility == torpedo.Infeasibility("desulfurization", 12_100)


def test_too_many_waiting_loads_are_infeasible(plant):
    instance = plant([(10 * k, 1) for k in range(10)], [(500 + 20 * k, 1) for k in range(10)])
    assert torpedo.solve(instance, time_limit=None).infeasibility.resource == "full_buffer"


@pytest.mark.parametrize("method", METHODS)
def test_many_cars(plant, method):
    furnace = [(30 * k, 1 + k % 3) for k in range(60)]
    converter = [(2000 + 30 * k, 3 - k % 3) for k in range(60)]
    instance = plant(furnace, converter, full_buffer_slots=60)
    result = torpedo.solve(instance, method=method, time_limit=None, threads=1)
    assert torpedo.check(instance, result).feasible
    assert (result.torpedoes, result.desulfurization, result.optimal) == (60, 0, True)


@pytest.mark.parametrize("method", METHODS)
def test_without_converter_events_all_goes_to_the_pit(plant, method):
    instance = plant([(0, 1), (20, 1), (39, 1)], [])
    result = quick(instance, method)
    assert (result.torpedoes, result.desulfurization, result.optimal) == (2, 0, True)
    assert torpedo.check(instance, result).feasible


@pytest.mark.parametrize("method", METHODS)
def test_the_unit_of_time_and_the_order_of_events_change_nothing(solved, method):
    instance, _ = solved
    fields = dataclasses.asdict(instance)
    for key, value in fields.items():
        if key.endswith("events"):
            fields[key] = [(time * 60_000, sulfur) for time, sulfur in value]
            random.Random(0).shuffle(fields[key])
        elif "duration" in key or "travel" in key:
            fields[key] = value * 60_000
    scaled = torpedo.Instance(**fields)
    first, second = quick(instance, method), quick(scaled, method)
    assert torpedo.check(scaled, second).feasible
    assert second.desulfurization == first.desulfurization * 60_000
    assert (second.torpedoes, second.iterations) == (first.torpedoes, first.iterations)


def test_a_seed_repeats_a_run(solved):
    first, again, other = (quick(solved[0], "annealing", seed=s, threads=2) for s in (1, 1, 2))
    assert first.trips == again.trips != other.trips
    assert (first.stop_reason, first.iterations) == ("iterations", 60)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_means_no_claim(solved, method):
    result = torpedo.solve(solved[0], method=method, time_limit=0)
    assert (result.feasible, result.infeasible, result.stop_reason) == (False, False, "time_limit")


def test_cancelling_and_ctrl_c_keep_the_best_so_far(solved):
    instance, _ = solved
    endless = {"method": "annealing", "time_limit": None, "params": {"steps": 10**9}}
    cancel = threading.Event()

    def stop(progress):
        if progress.best is not None:
            cancel.set()

    result = torpedo.solve(instance, progress=stop, cancel=cancel, **endless)
    assert result.stop_reason == "cancelled"
    assert torpedo.check(instance, result).feasible

    def interrupt(progress):
        if progress.best is not None:
            raise KeyboardInterrupt

    with pytest.raises(cglseq.Interrupted) as caught:
        torpedo.solve(instance, progress=interrupt, **endless)
    assert torpedo.check(instance, caught.value.result).feasible


def test_values_survive_pickle_and_json(solved):
    instance, result = solved
    for value in solved:
        assert pickle.loads(pickle.dumps(value)) == value == type(value).from_json(value.to_json())
        assert hash(pickle.loads(pickle.dumps(value))) == hash(value)
    assert torpedo.solve(pickle.loads(pickle.dumps(instance))).trips == result.trips
    assert result.trips[-2:] == tuple(result.trips)[-2:]
    assert result.gap == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "exact"}, "auto, annealing"),
        ({"params": {"step": 1}}, "did you mean 'steps'"),
        ({"params": {"max_states": 0}}, "max_states must be at least 1"),
        ({"params": {"reductions": 1}}, "true or false"),
    ],
)
def test_bad_options(solved, options, message):
    with pytest.raises(cglseq.InputError, match=message):
        torpedo.solve(solved[0], **options)


@pytest.mark.parametrize(
    ("furnace", "changes", "message"),
    [
        ([], {}, "no furnace events"),
        ([(0, 1), (1.5, 1)], {}, r"furnace_events\[1\]: time must be a whole number"),
        ([(0, 10)], {}, "sulfur must be at most 9"),
        ([(0, 1, 2)], {}, "pair"),
        ("text", {}, "must be a list"),
        ([(0, 1)], {"converter_slots": 0}, "converter_slots must be at least 1"),
    ],
)
def test_bad_instances(plant, furnace, changes, message):
    with pytest.raises(cglseq.InputError, match=message):
        plant(furnace, [], **changes)


@pytest.mark.parametrize("seed", range(12))
def test_generated_instances_have_a_schedule(seed):
    slots = {"full_buffer_slots": 2 + seed % 3, "converter_slots": 1 + seed % 2}
    instance = torpedo.generate(80, 80 - 6 * seed, seed=seed, desulfurization_slots=1, **slots)
    assert len(instance.converter_events) == 80 - 6 * seed
    assert torpedo.check(instance, quick(instance, "auto")).feasible
