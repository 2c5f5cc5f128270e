"""Batches stop promptly on every executor, and go on with the threads that there are."""

import multiprocessing
import pickle
import threading
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from types import SimpleNamespace

import pytest

import cglseq
from cglseq._base.jobs import completed
from support.batches import cancelled_once_busy


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_cancelling_frees_a_pool_and_starts_no_further_job(kind, tmp_path):
    spawn = multiprocessing.get_context("spawn")
    with ThreadPoolExecutor(1) if kind == "threads" else ProcessPoolExecutor(1, spawn) as pool:
        _, *waiting = cancelled_once_busy(pool, 1, 6, tmp_path)
        assert pool.submit(abs, -1).result(timeout=100) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["0.npy"]
    assert {type(outcome) for outcome in waiting} == {CancelledError}


class Holding(Executor):
    """Runs nothing, and notes what it was given."""

    def __init__(self):
        self.jobs = []

    def submit(self, guard, work, job, stop):
        pickle.dumps((guard, stop))
        self.jobs.append(job)
        return Future()


@pytest.mark.parametrize("big_ones_first", [True, False])
def test_big_jobs_wait_for_memory_and_hold_up_no_others(big_ones_first):
    sizes = [2**29] * 20 + [2**22] * 100 + [100] * 100
    jobs = [(number, size, size) for number, size in enumerate(sizes)]
    pool, polls = Holding(), iter(range(len(jobs)))
    cancel = SimpleNamespace(is_set=lambda: next(polls, None) is None)
    assert not list(completed(pool, abs, jobs[:: 1 if big_ones_first else -1], cancel=cancel))
    assert [pool.jobs.count(size) for size in (2**29, 2**22, 100)] == [8, 100, 100]


@pytest.mark.parametrize("allowed", [0, 1])
def test_a_batch_goes_on_with_the_threads_that_it_gets(monkeypatch, allowed):
    start, permits = threading.Thread.start, iter(range(allowed))

    def start_if_allowed(thread):
        if next(permits, None) is None:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_if_allowed)
    monkeypatch.setattr("cglseq._base.executors.thread_count", lambda _: 4)
    outcomes = cglseq.solve_many([[0, cost], [-1, 0]] for cost in range(5))
    assert [outcome.cost for outcome in outcomes] == [0, 1, 2, 3, 4]
