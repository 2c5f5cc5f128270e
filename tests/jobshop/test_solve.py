import csv
import dataclasses
import pickle
import threading

import pytest

from cglseq import jobshop
from cglseq._base.errors import InputError, Interrupted
from support.jobshop_cases import cp_sat_optimum, order_example, random_shop

METHODS = ["auto", "firefly", "firefly-init", "firefly-ls"]
OBJECTIVES = [
    ("makespan", (1, 0, 0)),
    ("makespan", (5, 3, 2)),
    ("completion", (1, 0, 0)),
    ("completion", (7, 2, 1)),
    ("completion", (0, 3, 1)),
]
HARD = jobshop.generate(12, 8, operations=8, seed=3)


def solve(instance, method="auto", **options):
    """Every result in this file goes through the checker."""
    small_swarm = {} if method == "auto" else {"params": {"population": 20}}
    result = jobshop.solve(instance, method=method, **{**small_swarm, **options})
    assert result.feasible
    assert jobshop.check(instance, result).violations == ()
    return result


def until(instance, target, **options):
    """Stops at the target, so that neither a pass nor a failure depends on the clock."""
    reached = threading.Event()

    def watch(state):
        if state.best is not None and state.best <= target + 1e-9:
            reached.set()

    limits = {"time_limit": None, "iterations": 100, "threads": 1}
    return solve(instance, progress=watch, cancel=reached, **limits, **options)


@pytest.mark.parametrize("seed", range(40))
def test_results_and_proofs_agree_with_cp_sat(seed):
    instance = random_shop(seed, jobs=2 + seed % 4, operations=4, machines=2 + seed % 3)
    minimize, weights = OBJECTIVES[seed % 5]
    optimum = cp_sat_optimum(instance, minimize, weights)
    for method in METHODS:
        result = solve(instance, method, minimize=minimize, weights=weights, iterations=8)
        assert result.lower_bound - 1e-9 <= optimum <= result.objective + 1e-9
        if method == "auto":
            assert result.objective == pytest.approx(optimum)


@pytest.mark.parametrize(
    ("orders", "machines", "optimum"),
    [(3, 4, 18.969), (6, 6, 23.185), (6, 8, 17.565), (8, 6, 23.514), (8, 8, 18.570)],
)
def test_the_published_order_examples_reach_their_optima(orders, machines, optimum):
    assert until(order_example(orders, machines), optimum).objective == pytest.approx(optimum)


def test_kacem_and_fattahi_reach_the_best_known_makespan(public_data):
    with (public_data / "jobshop" / "bounds.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if not row["instance"].startswith("mk")]
    assert len(rows) == 24
    for row in rows:
        instance = jobshop.read(public_data / "jobshop" / f"{row['instance']}.fjs")
        assert until(instance, int(row["upper"])).makespan == int(row["upper"]), row


def test_each_firefly_version_improves_on_the_one_before():
    plain, initialised, full = (
        sum(solve(HARD, method, seed=seed).makespan for seed in range(5)) for method in METHODS[1:]
    )
    assert plain > initialised > full


def test_priorities_decide_who_goes_first():
    for priorities, first in [((0.9, 0.1), 0), ((0.1, 0.9), 1)]:
        result = solve(jobshop.Instance([[{0: 5}], [{0: 4}]], priorities=priorities))
        assert (result.minimize, result.weights) == ("completion", (0.7, 0.2, 0.1))
        assert result.operations[first].start == 0
        assert (result.optimal, result.stop_reason, result.gap) == (True, "proved", 0)


@pytest.mark.parametrize("unit", [0.1, 0.001, 1 / 3, 1e-9, 10**8])
def test_other_units_scale_the_result_and_the_progress(unit):
    whole = jobshop.generate(4, 3, operations=3)
    scaled = [[{m: time * unit for m, time in modes} for modes in job] for job in whole.jobs]
    states = []
    result = solve(jobshop.Instance(scaled), progress=states.append)
    assert result.optimal
    assert result.makespan == pytest.approx(solve(whole).makespan * unit, rel=1e-9, abs=0)
    assert states[-1].best == result.objective


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("minimize", ["makespan", "completion"])
class TestEveryMethod:
    def test_a_seed_gives_one_result_on_any_of_these_threads(self, method, minimize):
        options = {"minimize": minimize, "iterations": 2, "time_limit": None}
        one, three = (solve(HARD, method, threads=count, **options) for count in (1, 3))
        assert one.operations == three.operations
        assert (one.stop_reason, one.iterations, one.optimal) == ("iterations", 2, False)
        assert one.operations != solve(HARD, method, seed=1, **options).operations

    def test_no_time_still_gives_a_schedule(self, method, minimize):
        assert solve(HARD, method, minimize=minimize, time_limit=0).stop_reason == "time_limit"

    def test_cancelling_and_ctrl_c_keep_the_best_so_far(self, method, minimize):
        options = {"minimize": minimize, "iterations": 10**9}
        cancel = threading.Event()
        cancel.set()
        assert solve(HARD, method, cancel=cancel, **options).stop_reason == "cancelled"

        def interrupt(_):
            raise KeyboardInterrupt

        with pytest.raises(Interrupted) as caught:
            solve(HARD, method, progress=interrupt, **options)
        assert caught.value.result.stop_reason == "interrupted"
        assert jobshop.check(HARD, caught.value.result).feasible

    @pytest.mark.parametrize("jobs", [[[{0: 0}]], [[{0: 2, 1: 3}] * 4], [[{0: 1}]] * 70])
    def test_degenerate_shops(self, method, minimize, jobs):
        result = solve(jobshop.Instance(jobs), method, minimize=minimize, iterations=20)
        assert result.makespan == sum(min(modes.values()) for job in jobs for modes in job)


def test_results_are_frozen_and_survive_pickle_and_json():
    result = solve(order_example(3, 4))
    assert pickle.loads(pickle.dumps(result)) == result
    assert jobshop.Result.from_json(result.to_json()) == result
    assert "objective=18.969" in repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.makespan = 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "tabu"}, "method must be one of auto"),
        ({"minimize": "cost"}, "minimize must be one of makespan, completion"),
        ({"weights": (1, 2)}, "three numbers"),
        ({"weights": (0, 0, 0)}, "at least one"),
        ({"weights": (1, -1, 0)}, "at least 0"),
        ({"weights": 1}, "must be a list"),
        ({"params": {"population": 10}}, "auto has no parameters"),
        ({"method": "firefly", "params": {"gama": 1}}, "did you mean 'gamma'"),
        ({"method": "firefly", "params": {"priority": 0.5}}, "at most 1, not 1.3"),
        ({"method": "firefly", "params": {"population": 1}}, "at least 2"),
        ({"progress": 3}, "progress must be a function"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        jobshop.solve(HARD, **options)
