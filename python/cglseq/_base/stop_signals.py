"""Tells a batch's jobs to stop, on threads of this process and in other processes."""

import contextlib
import os
import secrets
import tempfile
import threading
import time
import weakref
from collections.abc import Collection
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from cglseq._base.run import CancelEvent

# Time for a job that Ctrl-C kept off the list of jobs to find the file too.
_LINGER_SECONDS = 5.0


class StopEvent:
    """For threads. It also passes the caller's own event on, without delay."""

    def __init__(self, cancel: CancelEvent | None) -> None:
        self._cancel, self._is_set = cancel, False

    def is_set(self) -> bool:
        return self._is_set or (self._cancel is not None and self._cancel.is_set())

    def set(self, jobs: Collection[Future[Any]]) -> None:
        self._is_set = True


class StopFile:
    """For other processes: an empty temporary file, which exists only after a cancellation.

    A process pool hands jobs to its workers ahead of time and cannot take them back, and no
    executor can stop a job that runs. Workers on another machine never see the file.

    Dask calls a job cancelled at once, however long it will take to look for the file. `lasting`
    is for such an executor, and keeps the file until this process ends.
    """

    def __init__(self, *, lasting: bool) -> None:
        self._lasting = lasting
        self._path = ""
        with contextlib.suppress(OSError):  # No folder can be written to.
            self._path = os.path.join(tempfile.gettempdir(), f"cglseq-stop-{secrets.token_hex()}")

    def is_set(self) -> bool:
        return os.path.exists(self._path)

    def set(self, jobs: Collection[Future[Any]]) -> None:
        """Makes the file, and removes it once `jobs` have ended or this process does."""
        with contextlib.suppress(OSError, RuntimeError):  # Nowhere to write, or no thread.
            Path(self._path).touch(exist_ok=False)
            remove = weakref.finalize(StopFile, Path(self._path).unlink, missing_ok=True)

            def tidy() -> None:
                time.sleep(_LINGER_SECONDS)
                while not all(job.done() for job in jobs):
                    time.sleep(_LINGER_SECONDS)
                remove()

            if not self._lasting:
                threading.Thread(target=tidy, name="cglseq", daemon=True).start()
