"""The exceptions of every solver."""

from typing import Any


class CglseqError(Exception):
    """Base of the errors that this package raises."""


class InputError(CglseqError, ValueError):
    """A file, instance or option is not valid. The message names the place and the cause."""


class InternalError(CglseqError, RuntimeError):
    """A bug in this package stopped a solver. The interpreter is unharmed."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solver. `result` holds the best found until then."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result
