"""The places where a batch's jobs can run: our own threads, the caller's executor, or Dask."""

import contextlib
import math
import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from typing import Any, Protocol

from cglseq._base.errors import InputError
from cglseq._base.options import thread_count

# A cancellation queues behind every job that the scheduler has yet to take in, so it gets only
# enough of them to keep its workers busy and to make an adaptive cluster grow.
_DASK_JOBS_PER_THREAD = 2
_FEWEST_DASK_JOBS = 32
_DASK_RECOUNT_SECONDS = 1.0


class DaskClient(Protocol):
    """A `dask.distributed.Client`."""

    def get_executor(self, **options: Any) -> Executor: ...


class Threads(Executor):
    """Up to `most` threads. It goes on with fewer, or none, if the system refuses them.

    Unlike those of `ThreadPoolExecutor`, they never keep the interpreter from exiting.
    """

    def __init__(self, most: int) -> None:
        self._most = most
        self._threads: list[threading.Thread] = []
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        future: Future[Any] = Future()

        def task() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work(*arguments, **options))
                except BaseException as error:
                    future.set_exception(error)
                    if isinstance(error, KeyboardInterrupt) and not self._threads:
                        raise

        if len(self._threads) < self._most:
            thread = threading.Thread(target=self._serve, name="cglseq", daemon=True)
            try:
                thread.start()
                self._threads.append(thread)
            except RuntimeError:
                self._most = len(self._threads)
        if self._threads:
            self._tasks.put(task)
        else:
            task()
        return future

    def _serve(self) -> None:
        for task in iter(self._tasks.get, None):
            task()

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for _ in self._threads:
            self._tasks.put(None)
        for thread in self._threads if wait else ():
            thread.join()


class Dask(Executor):
    """A Dask cluster, on which all waiting jobs are cancelled in one message."""

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        self._client = client
        # Impure, or Dask would hash every matrix and merge jobs that look alike.
        self._options = options | {"pure": False}
        self._executor: Executor = client.get_executor(**self._options)
        self._threads, self._counted = 0, -math.inf

    def submit(self, work: Callable[..., Any], /, *arguments: Any, **options: Any) -> Future[Any]:
        return self._executor.submit(work, *arguments, **options)

    def most_pending(self) -> int:
        if time.monotonic() > self._counted + _DASK_RECOUNT_SECONDS:
            with contextlib.suppress(Exception):  # The jobs themselves report a lost scheduler.
                self._threads = sum(self._client.nthreads().values())
            self._counted = time.monotonic()
        return max(_DASK_JOBS_PER_THREAD * self._threads, _FEWEST_DASK_JOBS)

    def cancel_all(self) -> None:
        with contextlib.suppress(Exception):
            self._executor.shutdown(wait=False)
        self._executor = self._client.get_executor(**self._options)


@contextlib.contextmanager
def opened(executor: Executor | DaskClient | None) -> Iterator[Executor]:
    """The caller's executor, which stays open, or else one thread a core."""
    distributed = sys.modules.get("distributed")
    # What `Client.get_executor` returns has no public way back to its client.
    client = getattr(executor, "_client", executor)
    if executor is None:
        with Threads(thread_count(None)) as pool:
            yield pool
    elif distributed is not None and isinstance(client, distributed.Client):
        yield Dask(client, getattr(executor, "_kwargs", {}))
    elif isinstance(executor, Executor):
        yield executor
    else:
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r:.60}"
        )
