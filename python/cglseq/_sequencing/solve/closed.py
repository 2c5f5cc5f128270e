"""A closed tour as a path: one coil stands at both ends."""

from dataclasses import dataclass

import numpy as np

from cglseq._sequencing.model.instance import Instance, from_normalised


@dataclass(frozen=True, slots=True)
class OpenedTour:
    """The path problem. Its last coil is the copy."""

    instance: Instance
    start: int
    end: int

    def reduce(self, sequence: list[int]) -> list[int]:
        copy = len(self.instance) - 1
        return [copy, *sequence] if self.start == copy else [*sequence, copy]

    def expand(self, sequence: list[int]) -> list[int]:
        return [coil for coil in sequence if coil != len(self.instance) - 1]


def open_tour(
    instance: Instance, start: int | None, end: int | None, initial: list[int] | None
) -> OpenedTour | None:
    """None where the closing transition is the same in every sequence."""
    copy = len(instance)
    if copy == 1 or (start is not None and end is not None):
        return None
    anchor = next(c for c in (start, end, initial[0] if initial else 0) if c is not None)
    costs = np.empty((copy + 1, copy + 1))
    costs[:copy, :copy] = instance.costs
    costs[:copy, copy] = instance.costs[:, anchor]
    costs[copy] = costs[anchor]
    path = from_normalised(costs)
    return OpenedTour(path, anchor, copy) if end is None else OpenedTour(path, copy, anchor)
