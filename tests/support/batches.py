"""A batch that ends only when it is cancelled."""

import functools
from types import SimpleNamespace

import numpy as np

import cglseq

COSTS = np.random.default_rng(0).integers(1, 99, (12, 12))
ENDLESS = {"instance": cglseq.Instance(COSTS), "method": "as", "time_limit": 1000}


def cancelled_once_busy(executor, workers, count, folder):
    """Cancels endless jobs when every worker runs one. Each job that starts leaves a file."""
    # A callback that a worker can unpickle without importing the tests.
    jobs = [
        ENDLESS | {"progress": functools.partial(np.save, folder / f"{number}.npy")}
        for number in range(count)
    ]
    cancel = SimpleNamespace(is_set=lambda: len(list(folder.iterdir())) >= workers)
    return cglseq.solve_many(jobs, executor=executor, cancel=cancel)
