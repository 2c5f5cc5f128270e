"""The surrogate feasibility check, for use in a constructive heuristic or on its own."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cglseq._base.errors import InputError
from cglseq._base.options import one_of
from cglseq._core.feasibility import Check
from cglseq._sequencing.model.instance import (
    Coil,
    Instance,
    as_instance,
    boundary_indices,
    coil_index,
    coil_label,
    refuse_constraints,
)
from cglseq._sequencing.solve.published.params import LEVELS

__all__ = ["SurrogateCheck"]


class SurrogateCheck:
    """A sequence under construction, which says what may come next.

    It never rejects a coil from which the rest can be run without a violation, but it may accept
    one from which it cannot. A given `start` is already placed. One thread at a time may use it.

    Args:
        instance: An `Instance`, or a matrix.
        start: The coil that runs first, as a 0-based index or a name.
        end: The coil that runs last.
        level: "paper" for the published check, or "strong" for one that rejects more dead ends.

    Raises:
        InputError: The matrix or an option is not valid, or the instance has constraints.

    Examples:
        >>> check = cglseq.feasibility.SurrogateCheck([[0, 1, 1], [-1, 0, 1], [-1, -1, 0]], start=0)
        >>> check.candidates()
        [1]
        >>> check.push(1)
        >>> check.accepts(2), check.pop()
        (True, 1)
    """

    __slots__ = ("_check", "_instance", "_options", "_size")

    def __init__(
        self,
        instance: Instance | ArrayLike,
        *,
        start: Coil | None = None,
        end: Coil | None = None,
        level: Literal["paper", "strong"] = "paper",
    ) -> None:
        self._instance = as_instance(instance)
        refuse_constraints(self._instance, "SurrogateCheck", "give it instance.costs alone")
        self._size = len(self._instance)
        self._options = (
            *boundary_indices(self._instance, start, end),
            one_of("level", level, LEVELS),
        )
        self._check = Check(self._instance.costs, *self._options)

    @property
    def sequence(self) -> tuple[int, ...]:
        """The coils placed so far."""
        return tuple(self._check.sequence())

    def candidates(self) -> list[int]:
        """Every coil that `accepts` would accept now, in rising order."""
        return self._check.candidates()

    def accepts(self, coil: Coil) -> bool:
        """Whether `coil` may follow the last one and the rest may still be completed."""
        return self._check.accepts(self._index(coil))

    def push(self, coil: Coil) -> None:
        """Places an unplaced coil, even one that is not accepted. A given `end` must come last."""
        index = self._index(coil)
        if not self._check.push(index):
            raise InputError(f"push: {self._obstacle(index, self._check.sequence())}")

    def pop(self) -> int:
        """Takes back the coil placed last, and returns it. A given `start` stays."""
        coil = self._check.pop()
        if coil is None:
            raise InputError("pop: there is no pushed coil to take back")
        return coil

    def components(self) -> list[list[int]]:
        """The strongly connected components of the unplaced coils, in topological order."""
        return self._check.components()

    def replay(
        self, constructions: ArrayLike, *, look_ahead: bool = True, incremental: bool = True
    ) -> NDArray[np.bool_]:
        """What `accepts` says at each step of many constructions, in one call.

        Each row holds coil indices that continue the current sequence. Each coil is checked and
        pushed, and after the row all are taken back. The verdicts have the shape of the input.
        Without `look_ahead`, only the first level is asked. Without `incremental`, every step
        analyses the remaining coils from scratch, which is slower and gives the same verdicts.
        """
        coils = self._as_coils(constructions)
        rows = np.ascontiguousarray(np.atleast_2d(coils), dtype=np.uintp)
        verdicts, failure = self._check.replay(rows, bool(look_ahead), bool(incremental))
        if failure is not None:
            row, column = failure
            placed = self._check.sequence() + rows[row, :column].tolist()
            cause = self._obstacle(int(rows[failure]), placed)
            raise InputError(f"construction {row}, position {column}: {cause}")
        return verdicts.reshape(coils.shape)

    def __repr__(self) -> str:
        placed = f"{len(self.sequence)} of {self._size} coils placed"
        return f"SurrogateCheck({placed}, level={self._options[2]!r})"

    def __getstate__(self) -> tuple[Instance, tuple[int | None, int | None, str], list[int]]:
        return self._instance, self._options, self._check.sequence()

    def __setstate__(
        self, state: tuple[Instance, tuple[int | None, int | None, str], list[int]]
    ) -> None:
        self._instance, self._options, placed = state
        self._size = len(self._instance)
        self._check = Check(self._instance.costs, *self._options)
        for coil in placed[len(self.sequence) :]:
            self.push(coil)

    def _index(self, coil: Coil) -> int:
        if type(coil) is int and 0 <= coil < self._size:
            return coil
        return coil_index(self._instance, coil, "coil")

    def _as_coils(self, constructions: ArrayLike) -> NDArray[np.integer]:
        expected = "constructions must be rows of coil indices, all of one length"
        try:
            coils = np.asarray(constructions)
        except ValueError:
            raise InputError(expected) from None
        if coils.ndim not in (1, 2) or (coils.size and coils.dtype.kind not in "iu"):
            raise InputError(expected)
        if coils.size:
            for extreme in (coils.min(), coils.max()):
                coil_index(self._instance, extreme, "constructions")
        return coils

    def _obstacle(self, coil: int, placed: list[int]) -> str:
        cause = "is already placed" if coil in placed else "is the end, and other coils remain"
        return f"coil {coil_label(self._instance, coil)} {cause}"
