import multiprocessing
import os
import signal
import threading
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import cglseq
from cglseq import InputError, Result, solve_many
from support.batches import cancelled_once_busy

COSTS = np.random.default_rng(0).integers(1, 99, (12, 12))
ENDLESS = {"instance": COSTS, "method": "as", "time_limit": 1000}


@pytest.fixture(params=["default", "threads", "processes", "dask client", "dask executor"])
def executor(request):
    if request.param == "default":
        yield None
    elif request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with request.getfixturevalue("cluster").get_client() as client:
            yield client if request.param == "dask client" else client.get_executor()


def test_results_come_in_order_and_a_failed_job_loses_no_other(executor, tmp_path):
    (tmp_path / "ants.toml").write_text("ants = 3")
    jobs = [
        COSTS,
        {"instance": COSTS, "start": 99},
        {"instance": COSTS, "start": 5, "end": 1},
        [[0, 1], [2]],
        {"instance": COSTS, "method": "as", "iterations": 1, "params": tmp_path / "ants.toml"},
        {"instance": COSTS, "sede": 1},
        {"start": 1},
        COSTS,
    ]
    outcomes = solve_many(jobs, executor=executor, end=0)
    assert [type(outcome) for outcome in outcomes] == [Result, InputError] * 3 + [
        InputError,
        Result,
    ]
    assert outcomes[0].cost == outcomes[7].cost == cglseq.solve(COSTS, end=0).cost
    assert outcomes[2].cost == cglseq.solve(COSTS, start=5, end=1).cost
    assert outcomes[4].history[0].feasible_ants == 3
    assert "there is no coil 99" in str(outcomes[1])
    assert "job 5: unknown key 'sede'" in str(outcomes[5])
    assert solve_many([COSTS], executor=executor)[0].optimal


def test_a_job_that_cannot_be_sent_fails_alone(cluster):
    lock = threading.Lock()
    jobs = [{"instance": COSTS, "progress": lambda _: lock}, COSTS]
    with cluster.get_client() as client:
        unsent, solved = solve_many(jobs, executor=client)
    assert isinstance(unsent, Exception)
    assert solved.optimal


@pytest.mark.parametrize("as_executor", [False, True])
def test_cancelling_on_dask_is_one_message(cluster, tmp_path, monkeypatch, as_executor):
    with cluster.get_client() as client:
        calls = []
        for name in ("submit", "cancel"):
            real = getattr(client, name)

            def counted(*given, name=name, real=real, **options):
                calls.append(name)
                return real(*given, **options)

            monkeypatch.setattr(client, name, counted)
        executor = client.get_executor() if as_executor else client
        cancelled_once_busy(executor, 2, 1000, tmp_path)
        assert calls.count("cancel") == 1 and calls.count("submit") < 100
        assert executor.submit(abs, -1).result(timeout=100) == 1
    assert len(list(tmp_path.iterdir())) == 2


def end_process(_):
    os._exit(1)


@pytest.mark.skipif(os.name != "posix", reason="needs fork, as this module cannot be imported")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_pool_that_breaks_keeps_the_results_so_far():
    jobs = [COSTS, {"instance": COSTS, "progress": end_process}, COSTS]
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        first, *others = solve_many(jobs, executor=pool)
    assert first.optimal
    assert [type(outcome).__name__ for outcome in others] == ["BrokenProcessPool"] * 2


def test_more_jobs_than_are_handed_over_at_once():
    outcomes = solve_many([[0, cost], [-1, 0]] for cost in range(1100))
    assert [outcome.cost for outcome in outcomes] == list(range(1100))
    assert solve_many([]) == []


def test_cancelling_keeps_what_has_been_found():
    cancel = threading.Event()
    jobs = [COSTS, ENDLESS | {"progress": lambda _: cancel.set()}, ENDLESS]
    with ThreadPoolExecutor(1) as pool:
        ended, running, waiting = solve_many(jobs, executor=pool, cancel=cancel)
    assert (ended.optimal, running.stop_reason, type(waiting)) == (
        True,
        "cancelled",
        CancelledError,
    )


def test_ctrl_c_keeps_what_has_been_found():
    signals = [signal.SIGINT]

    def interrupt_once(progress):
        while signals and progress.elapsed > 0.3:  # By then the job is listed as running.
            signal.raise_signal(signals.pop())

    with ThreadPoolExecutor(1) as pool, pytest.raises(cglseq.Interrupted) as caught:
        solve_many([COSTS, ENDLESS | {"progress": interrupt_once}, ENDLESS], executor=pool)
    assert [type(outcome) for outcome in caught.value.result] == [Result, Result, CancelledError]


def test_ctrl_c_stops_a_job_that_is_just_being_submitted():
    class Pool(ThreadPoolExecutor):
        def submit(self, *arguments):
            self.future = super().submit(*arguments)
            raise KeyboardInterrupt

    with Pool(1) as pool, pytest.raises(cglseq.Interrupted):
        solve_many([ENDLESS | {"time_limit": 30}], executor=pool)
    assert pool.future.exception() or pool.future.result().stop_reason == "cancelled"


@pytest.mark.parametrize(
    ("jobs", "options", "message"),
    [
        ([COSTS], {"timelimit": 1}, "did you mean 'time_limit'"),
        ([COSTS], {"executor": 4}, "executor must be"),
        ([COSTS], {"cancel": True}, "cancel must be"),
        ({"instance": COSTS}, {}, "jobs must be a list"),
    ],
)
def test_a_mistake_in_the_call_is_raised(jobs, options, message):
    with pytest.raises(InputError, match=message):
        solve_many(jobs, **options)
