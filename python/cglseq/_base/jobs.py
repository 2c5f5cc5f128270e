"""Runs independent jobs on any executor, so that one failure costs one result."""

import queue
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from typing import Any, Generic, NamedTuple, TypeVar

from cglseq._base.executors import Dask, Threads
from cglseq._base.run import CancelEvent
from cglseq._base.stop_signals import StopEvent, StopFile

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")
_POLL_SECONDS = 0.02
_MOST_PENDING = 1024
# Executors hold a copy of each job that waits, so large ones are handed over a few at a time.
_PENDING_BYTES = 2**30
_FEWEST_PENDING = 8
_SMALL_BYTES = 2**18


class _Job(NamedTuple, Generic[_Key]):
    number: int
    key: _Key
    content: object
    size: int

    @property
    def size_class(self) -> int:
        """Jobs within a factor of four in size share one allowance of memory."""
        return (self.size // _SMALL_BYTES).bit_length() // 2


class _Backlog(Generic[_Key]):
    """Gives jobs out in order, but one that must wait for memory holds up no others."""

    def __init__(self, jobs: Iterable[tuple[_Key, object, int]]) -> None:
        self._waiting: dict[int, deque[_Job[_Key]]] = defaultdict(deque)
        self._out: Counter[int] = Counter()
        for number, entry in enumerate(jobs):
            job = _Job(number, *entry)
            self._waiting[job.size_class].append(job)

    def take(self) -> _Job[_Key] | None:
        heads = (jobs[0] for jobs in self._waiting.values() if jobs)
        job = min(filter(self._has_room, heads), default=None)
        if job is not None:
            self._waiting[job.size_class].popleft()
            self._out[job.size_class] += 1
        return job

    def _has_room(self, job: _Job[_Key]) -> bool:
        out = self._out[job.size_class]
        return out < _FEWEST_PENDING or (out + 1) * job.size <= _PENDING_BYTES

    def release(self, job: _Job[_Key]) -> None:
        self._out[job.size_class] -= 1


class _NotStarted(CancelledError):
    """The batch had been stopped when a worker took this job."""


def completed(
    executor: Executor,
    work: Callable[[Any, CancelEvent], _Value],
    jobs: Iterable[tuple[_Key, object, int]],
    *,
    cancel: CancelEvent | None = None,
) -> Generator[tuple[_Key, _Value | BaseException], None, None]:
    """Yields each job's key with `work(job, stop)` or its exception, as jobs end.

    `jobs` holds each job's key, the job, and its size in bytes. After Ctrl-C or `cancel`, no more
    jobs start, and those that run on this machine are stopped through `stop`. Those on threads of
    this process are still yielded. Ctrl-C is then raised again.
    """
    on_threads = isinstance(executor, Threads | ThreadPoolExecutor)
    stop = StopEvent(cancel) if on_threads else StopFile(lasting=isinstance(executor, Dask))
    pending: dict[Future[_Value], _Job[_Key]] = {}
    ended: queue.SimpleQueue[Future[_Value]] = queue.SimpleQueue()
    interruption = None
    try:
        # The loop must not open this block: Python 3.11 would then take a Ctrl-C at `continue` to
        # be outside it, and skip both handlers.
        backlog = _Backlog(jobs)
        while cancel is None or not cancel.is_set():
            most = executor.most_pending() if isinstance(executor, Dask) else _MOST_PENDING
            if ended.empty() and len(pending) < most and (job := backlog.take()):
                future = _submit(executor, _unless_stopped, work, job.content, stop)
                pending[future] = job
                future.add_done_callback(ended.put)
                continue
            if not pending:
                break
            try:
                future = ended.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            backlog.release(job := pending.pop(future))
            if not isinstance(outcome := _outcome(future), _NotStarted):
                yield job.key, outcome
    except KeyboardInterrupt as error:
        interruption = error
    finally:
        # Ctrl-C may come after a job has been submitted and before it is listed as pending.
        if pending or interruption is not None:
            stop.set(pending)
            _cancel(executor, pending)
    for future, job in pending.items():
        is_heard = not future.cancelled() and (on_threads or future.done())
        if is_heard and not isinstance(outcome := _outcome(future), _NotStarted):
            yield job.key, outcome
    if interruption is not None:
        raise interruption


def _unless_stopped(
    work: Callable[[Any, CancelEvent], _Value], job: object, stop: CancelEvent
) -> _Value:
    if stop.is_set():
        raise _NotStarted
    return work(job, stop)


def _cancel(executor: Executor, futures: Iterable[Future[Any]]) -> None:
    if isinstance(executor, Dask):
        executor.cancel_all()
    else:
        for future in futures:
            future.cancel()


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
