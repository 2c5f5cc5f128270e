"""Runs independent jobs on any executor, so that one failure costs one result."""

import contextlib
import queue
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from itertools import islice
from typing import Any, Protocol, TypeVar

from cglseq._base.errors import InputError
from cglseq._base.options import thread_count
from cglseq._base.run import CancelEvent

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")
_POLL_SECONDS = 0.02
_MOST_PENDING = 1024
_FEWEST_PENDING = 8
_PENDING_BYTES = 2**30


class DaskClient(Protocol):
    """A `dask.distributed.Client`."""

    def get_executor(self, **options: Any) -> Executor: ...


@contextlib.contextmanager
def opened(executor: Executor | DaskClient | None) -> Iterator[Executor]:
    """The caller's executor, which stays open, or else one thread a core."""
    distributed = sys.modules.get("distributed")
    if executor is None:
        with ThreadPoolExecutor(thread_count(None)) as pool:
            yield pool
    elif isinstance(executor, Executor):
        yield executor
    elif distributed is not None and isinstance(executor, distributed.Client):
        # Impure, or Dask would hash every matrix and merge jobs that look alike.
        yield executor.get_executor(pure=False)
    else:
        raise InputError(
            f"executor must be a concurrent.futures.Executor or a Dask Client, not {executor!r:.60}"
        )


def completed(
    executor: Executor,
    work: Callable[[Any, CancelEvent | None], _Value],
    jobs: Iterable[tuple[_Key, object]],
    *,
    job_bytes: int,
    cancel: CancelEvent | None = None,
) -> Generator[tuple[_Key, _Value | BaseException], None, None]:
    """Yields each job's key with `work(job, stop)` or its exception, as jobs end.

    After Ctrl-C or `cancel`, no more jobs start. Those that run on threads of this process are
    stopped through `stop`, and still yielded. Ctrl-C is then raised again.
    """
    stop = threading.Event() if isinstance(executor, ThreadPoolExecutor) else None
    # Executors hold a copy of each job that waits, so large ones are handed over a few at a time.
    window = min(max(_PENDING_BYTES // max(job_bytes, 1), _FEWEST_PENDING), _MOST_PENDING)
    waiting = iter(jobs)
    pending: dict[Future[_Value], _Key] = {}
    ended: queue.SimpleQueue[Future[_Value]] = queue.SimpleQueue()
    interruption = None
    try:
        while cancel is None or not cancel.is_set():
            for key, job in islice(waiting, window - len(pending)):
                future = _submit(executor, work, job, stop)
                pending[future] = key
                future.add_done_callback(ended.put)
            if not pending:
                break
            try:
                future = ended.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            yield pending.pop(future), _outcome(future)
    except KeyboardInterrupt as error:
        interruption = error
    finally:
        for future in pending:
            future.cancel()
        if stop is not None:
            stop.set()
    for future, key in pending.items():
        if not future.cancelled() and (stop is not None or future.done()):
            yield key, _outcome(future)
    if interruption is not None:
        raise interruption


def _submit(executor: Executor, work: Callable[..., _Value], *arguments: object) -> Future[_Value]:
    try:
        return executor.submit(work, *arguments)
    except Exception as error:  # A broken pool, or a job that cannot be sent.
        failed: Future[_Value] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: Future[_Value]) -> _Value | BaseException:
    if future.cancelled():
        return CancelledError("the executor cancelled the job")
    error = future.exception()
    return future.result() if error is None else error
