"""Pins for re-sequencing during a shift, as a reduction to a plain problem.

Each run of coils that must stay back to back becomes one coil, so a pin holds even at the price of
a violation, and every method supports it.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from cglseq._base.errors import InputError
from cglseq._sequencing.model.evaluate import evaluate_indices
from cglseq._sequencing.model.instance import (
    Coil,
    Instance,
    altered,
    coil_index,
    coil_label,
    optional_coils,
)

Pair = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Pinned:
    """The reduced problem, whose coils are the `blocks`."""

    instance: Instance
    start: int | None
    end: int | None
    full: Instance
    """The caller's coils with the extra bans applied. Results are evaluated on it."""
    blocks: tuple[tuple[int, ...], ...]
    fixed_cost: float
    fixed_violations: int

    def expand(self, sequence: Iterable[int]) -> list[int]:
        return [coil for block in sequence for coil in self.blocks[block]]

    def reduce(self, sequence: Sequence[int]) -> list[int]:
        """The blocks in the order of `sequence`, which must keep every pin."""
        follower = dict(pairwise(sequence))
        for block in self.blocks:
            for before, after in pairwise(block):
                if follower.get(before) != after:
                    first, second = (coil_label(self.full, coil) for coil in (before, after))
                    raise InputError(f"initial breaks a pin: {second} must follow {first}")
        led_by = {block[0]: index for index, block in enumerate(self.blocks)}
        order = [led_by[coil] for coil in sequence if coil in led_by]
        if self.start is not None and order[0] != self.start:
            first = coil_label(self.full, self.blocks[self.start][0])
            raise InputError(f"initial breaks a pin: {first} must run first")
        return order


def apply_pins(
    instance: Instance,
    start: int | None,
    end: int | None,
    *,
    prefix: Iterable[Coil] = (),
    together: Iterable[Iterable[Coil]] = (),
    forbid: Iterable[Iterable[Coil]] = (),
    idle: Collection[int] = (),
) -> Pinned:
    """The problem with its pins built in. An `idle` coil is left out unless a pin makes it run."""
    full, first, blocks = read_pins(instance, start, end, prefix, together, forbid, idle)
    heads, tails = ([block[side] for block in blocks] for side in (0, -1))
    inside = [evaluate_indices(full, block) for block in blocks if len(block) > 1]
    return Pinned(
        instance=Instance(full.costs.take(tails, axis=0).take(heads, axis=1)),
        start=None if first is None else heads.index(first),
        end=None if end is None else tails.index(end),
        full=full,
        blocks=blocks,
        fixed_cost=sum(part.cost for part in inside),
        fixed_violations=sum(len(part.violations) for part in inside),
    )


def read_pins(
    instance: Instance,
    start: int | None,
    end: int | None,
    prefix: Iterable[Coil],
    together: Iterable[Iterable[Coil]],
    forbid: Iterable[Iterable[Coil]],
    idle: Collection[int],
) -> tuple[Instance, int | None, tuple[tuple[int, ...], ...]]:
    """The instance with the bans, the first coil, and the runs of coils that stay back to back."""
    joints = _Joints(instance)
    frozen = coil_list(instance, prefix, "prefix")
    joints.add(frozen, "prefix")
    for run in items_of(together, "together", "lists of coils"):
        coils = coil_list(instance, run, "together")
        if len(coils) < 2:
            raise InputError(f"together: a run needs two coils or more, not {run!r:.60}")
        joints.add(coils, "together")
    bans = read_bans(instance, forbid)
    joints.refuse_banned(bans)
    first = opening_coil(instance, start, frozen)
    unused = set(idle).difference((first, end), joints.after, joints.before)
    blocks = joints.blocks(unused)
    joints.check_boundaries(blocks, first, "prefix" if frozen else "start", end)
    return with_bans(instance, bans), first, blocks


def opening_coil(instance: Instance, start: int | None, prefix: Sequence[int]) -> int | None:
    if prefix and start is not None and start != prefix[0]:
        raise _contradiction(
            f"start is {coil_label(instance, start)}",
            f"prefix begins with {coil_label(instance, prefix[0])}",
        )
    return prefix[0] if prefix else start


def items_of(values: object, role: str, what: str) -> list[Any]:
    """The items of a list-like value. None is an empty list."""
    if values is None:
        return []
    is_scalar = isinstance(values, str | bytes | Mapping) or getattr(values, "ndim", 1) == 0
    if isinstance(values, Iterable) and not is_scalar:
        return list(values)
    raise InputError(f"{role} must be a list of {what}, not {values!r:.60}")


def coil_list(instance: Instance, coils: object, role: str, *, ordered: bool = True) -> list[int]:
    """The indices of distinct coils."""
    if ordered and isinstance(coils, Set) and len(coils) > 1:
        raise InputError(f"{role}: the order matters, so give a list, not a set")
    indices: dict[int, None] = {}
    for coil in items_of(coils, role, "coils"):
        index = coil_index(instance, coil, role)
        if index in indices:
            raise InputError(f"{role}: coil {coil_label(instance, index)} is listed twice")
        indices[index] = None
    return list(indices)


def read_bans(instance: Instance, forbid: object) -> list[Pair]:
    bans = []
    for pair in items_of(forbid, "forbid", "(from, to) pairs"):
        coils = coil_list(instance, items_of(pair, "forbid", "(from, to) pairs"), "forbid")
        if len(coils) != 2 or isinstance(pair, Set):
            raise InputError(f"forbid: expected a (from, to) pair, not {pair!r:.60}")
        bans.append((coils[0], coils[1]))
    return bans


def with_bans(instance: Instance, bans: list[Pair]) -> Instance:
    if not bans:
        return instance
    costs = instance.costs.copy()
    costs[tuple(np.array(bans).T)] = np.inf
    return altered(instance, costs=costs)


class _Joints:
    """Which coil must come right after which, and the option that says so."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.after: dict[int, int] = {}
        self.before: dict[int, int] = {}
        self._source: dict[Pair, str] = {}

    def _label(self, coil: int) -> str:
        return coil_label(self._instance, coil)

    def _claim(self, first: int, second: int) -> str:
        source = self._source[first, second]
        return f"{source} puts {self._label(second)} right after {self._label(first)}"

    def add(self, run: list[int], source: str) -> None:
        for first, second in pairwise(run):
            self._source.setdefault((first, second), source)
            follower = self.after.setdefault(first, second)
            leader = self.before.setdefault(second, first)
            if (leader, follower) != (first, second):
                rival = (first, follower) if follower != second else (leader, second)
                raise _contradiction(self._claim(*rival), self._claim(first, second))

    def refuse_banned(self, bans: list[Pair]) -> None:
        for pair in bans:
            if pair in self._source:
                raise _contradiction(self._claim(*pair), "forbid bans that transition")

    def blocks(self, unused: Set[int]) -> tuple[tuple[int, ...], ...]:
        blocks = []
        for coil in range(len(self._instance)):
            if coil not in self.before and coil not in unused:
                block = [coil]
                while block[-1] in self.after:
                    block.append(self.after[block[-1]])
                blocks.append(tuple(block))
        if circling := set(self.after).difference(*blocks):
            loop = [min(circling)]
            while len(loop) == 1 or loop[-1] != loop[0]:
                loop.append(self.after[loop[-1]])
            sources = " and ".join(sorted({self._source[pair] for pair in pairwise(loop)}))
            circle = " -> ".join(map(self._label, loop))
            raise InputError(f"contradictory pins: the runs in {sources} form a circle, {circle}")
        if not blocks:
            raise InputError("every coil is in stock, so there is nothing to sequence")
        return tuple(blocks)

    def check_boundaries(
        self, blocks: Sequence[Sequence[int]], first: int | None, source: str, last: int | None
    ) -> None:
        if first in self.before:
            opening = f"{source} puts {self._label(first)} first"
            raise _contradiction(opening, self._claim(self.before[first], first))
        if last is None:
            return
        closing = f"end puts {self._label(last)} last"
        if last in self.after:
            raise _contradiction(closing, self._claim(last, self.after[last]))
        tied = next(block for block in blocks if block[-1] == last)
        optional = optional_coils(self._instance).difference(self.after)
        others = [block[0] for block in blocks if block is not tied and block[0] not in optional]
        if tied[0] == first and others:
            pins = [source, *(self._source[pair] for pair in pairwise(tied))]
            sources = " and ".join(dict.fromkeys(pins))
            raise _contradiction(
                closing,
                f"by {sources} the sequence opens with {' -> '.join(map(self._label, tied))}, "
                f"which leaves no place for {self._label(others[0])}",
            )


def _contradiction(one: str, other: str) -> InputError:
    return InputError(f"contradictory pins: {one}, but {other}")
