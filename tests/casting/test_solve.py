import pickle
import threading

import pytest

import cglseq
from cglseq import casting
from support.casting_plants import without_towers

every_method = pytest.mark.parametrize("method", ["auto", "two-stage"])
PLANT = casting.generate(24, seed=1)


def unbreakable_cast():
    """One furnace needs 50 for each charge, but the second must follow the first within 44."""
    return casting.Instance(
        machines=["EAF"],
        casters=["CC"],
        grades={"G": [{"times": {"EAF": 50}}, {"times": {"CC": 40}}]},
        casts=[
            {"name": "fine", "caster": "CC", "grade": "G", "charges": ["a"]},
            {"name": "long", "caster": "CC", "grade": "G", "charges": ["b", "c"]},
        ],
    )


@every_method
def test_a_seed_repeats_its_checked_result(method):
    one, again, other = (
        casting.solve(PLANT, method=method, iterations=20, time_limit=None, seed=seed, threads=2)
        for seed in (1, 1, 2)
    )
    assert casting.check(PLANT, one).violations == ()
    assert one.operations == again.operations != other.operations
    assert (one.stop_reason, one.iterations, one.method, one.seed) == ("iterations", 20, method, 1)
    assert 0 < one.lower_bound < one.objective and not one.optimal
    assert one.gap == pytest.approx(1 - one.lower_bound / one.objective)


def test_the_default_beats_the_published_method():
    day = casting.generate()
    default = casting.solve(day, iterations=50, time_limit=None, threads=1)
    published = casting.solve(day, method="two-stage", iterations=300, time_limit=None)
    assert default.objective < 0.95 * published.objective


@pytest.mark.parametrize("operator", ["cast", "swap", "shift"])
def test_each_operator_improves_the_start(operator):
    params = {"operator": operator, "machine_moves": 0}
    short, long = (
        casting.solve(PLANT, method="two-stage", iterations=count, params=params)
        for count in (1, 300)
    )
    assert long.objective < short.objective
    assert casting.check(PLANT, long).feasible


@pytest.mark.parametrize("make", [casting.generate, without_towers])
def test_ten_times_as_many_charges_get_a_checked_schedule(make):
    instance = make(600)
    result = casting.solve(instance, iterations=2, time_limit=None, threads=1)
    assert casting.check(instance, result).violations == ()


def test_a_cast_that_must_break_is_named():
    result = casting.solve(unbreakable_cast())
    assert (result.feasible, result.optimal, result.stop_reason) == (False, False, "proved")
    assert (result.impossible_cast, result.objective, result.gap) == ("long", None, None)
    assert casting.Result.from_json(result.to_json()) == result
    assert "long" in repr(result)


def test_an_encoding_without_a_feasible_timing_is_never_returned():
    result = casting.solve(unbreakable_cast(), method="two-stage", iterations=20)
    assert (result.feasible, result.operations, result.impossible_cast) == (False, (), None)


@every_method
def test_a_route_of_casting_alone(method):
    instance = casting.Instance(
        casters=["CC"],
        grades={"G": [{"times": {"CC": 1.25}}]},
        casts=[{"name": name, "caster": "CC", "grade": "G", "charges": [name]} for name in "ab"],
    )
    result = casting.solve(instance, method=method)
    assert (result.objective, result.optimal) == (42.5, True)


@every_method
def test_no_time_gives_no_schedule(method):
    result = casting.solve(PLANT, method=method, time_limit=0)
    assert (result.feasible, result.stop_reason) == (False, "time_limit")


@every_method
def test_progress_is_in_the_objectives_units_and_can_cancel(method):
    cancel, seen = threading.Event(), []

    def watch(progress):
        if progress.best is not None:
            seen.append(progress)
            cancel.set()

    result = casting.solve(PLANT, method=method, time_limit=None, progress=watch, cancel=cancel)
    assert result.stop_reason == "cancelled"
    assert result.objective == seen[-1].best <= seen[0].best + 1e-6 < 2 * result.objective
    assert casting.check(PLANT, result).feasible


@every_method
def test_an_interruption_carries_the_best_so_far(method):
    def interrupt(progress):
        if progress.best is not None:
            raise KeyboardInterrupt

    with pytest.raises(cglseq.Interrupted) as caught:
        casting.solve(PLANT, method=method, time_limit=None, progress=interrupt)
    assert casting.check(PLANT, caught.value.result).feasible


def test_a_result_survives_json_and_pickle():
    result = casting.solve(PLANT, iterations=1)
    assert (
        casting.Result.from_json(result.to_json()) == result == pickle.loads(pickle.dumps(result))
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "method must be one of auto, two-stage"),
        ({"params": {"margin": 1}}, "auto has no params"),
        ({"method": "two-stage", "params": {"margn": 1}}, "did you mean 'margin'"),
        ({"method": "two-stage", "params": {"operator": "flip"}}, "operator must be one of"),
        ({"method": "two-stage", "params": {"sequence_moves": 0, "machine_moves": 0}}, "both be 0"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(cglseq.InputError, match=message):
        casting.solve(PLANT, **options)
