"""Standard streams that may be closed or full, without that costing the user a file."""

import contextlib
import io
import os
from typing import Any, TextIO


class GuardedStream:
    """Passes text on until the stream fails. It then keeps the cause, and drops the rest."""

    def __init__(self, stream: TextIO | None) -> None:
        # Python gives None for a stream that was closed before it started.
        self._stream = stream or io.StringIO()
        self.error: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Not every console shows every name.

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as error:
            self._give_up(error)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        # Python flushes the stream once more at exit, which would fail aloud.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), self._stream.fileno())
        self._stream, self.error = io.StringIO(), error

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
