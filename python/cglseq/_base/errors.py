"""The exceptions of every solver."""

from typing import Any


class CglseqError(Exception):
    """Base of the errors that this package raises.

    Examples:
        >>> issubclass(cglseq.InputError, cglseq.CglseqError)
        True
    """


class InputError(CglseqError, ValueError):
    """A file, instance or option is not valid. The message names the place and the cause.

    Examples:
        >>> try:
        ...     cglseq.solve([[0, 1], [2, 0]], start=5)
        ... except cglseq.InputError as error:
        ...     print(error)
        start: there is no coil 5; indices are 0 to 1
    """


class InternalError(CglseqError, RuntimeError):
    """A bug in this package stopped a solver. The interpreter is unharmed.

    Examples:
        >>> try:
        ...     result = cglseq.solve([[0, 1], [2, 0]])
        ... except cglseq.InternalError as error:
        ...     print("Keeping the present order:", error)
    """


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solver. `result` holds the best found until then.

    Examples:
        >>> def press_ctrl_c(progress):
        ...     raise KeyboardInterrupt
        >>> try:
        ...     result = cglseq.solve(cglseq.generate(20), progress=press_ctrl_c)
        ... except cglseq.Interrupted as interruption:
        ...     result = interruption.result
        >>> len(result.sequence)
        20
    """

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result
