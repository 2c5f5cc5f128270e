"""Pins in a chain: each pinned run becomes one coil in each campaign that it touches."""

from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._sequencing.model.instance import Coil, Instance, coil_label
from cglseq._sequencing.model.layout import Part
from cglseq._sequencing.model.pins import apply_pins

Block = tuple[int, ...]


class Contracted(NamedTuple):
    """The chain whose coils are the `blocks` of `full`, which has the extra bans applied."""

    instance: Instance
    parts: list[Part]
    blocks: list[Block]
    full: Instance


def contract(
    instance: Instance,
    parts: Sequence[Part],
    prefix: Sequence[int],
    together: Iterable[Iterable[Coil]],
    forbid: Iterable[Iterable[Coil]],
) -> Contracted:
    """The parts must already start with the prefix's first coil."""
    pinned = apply_pins(instance, None, None, prefix=prefix, together=together, forbid=forbid)
    owner = {coil: index for index, part in enumerate(parts) for coil in part.coils}
    inside: list[list[Block]] = [[] for _ in parts]
    firsts = [{part.first} - {None} for part in parts]
    lasts = [{part.last} - {None} for part in parts]
    for run in pinned.blocks:
        if strays := [coil for coil in run if coil not in owner]:
            if len(run) > 1:
                raise InputError(
                    f"the pinned coil {coil_label(instance, strays[0])} is in no campaign"
                )
            continue
        for index, block in groupby(run, key=owner.__getitem__):
            inside[index].append(tuple(block))
        for before, after in pairwise(run):
            if owner[after] == owner[before] + 1:
                lasts[owner[before]].add(before)
                firsts[owner[after]].add(after)
            elif owner[after] != owner[before]:
                raise InputError(
                    f"contradictory pins: {coil_label(instance, after)} is to follow "
                    f"{coil_label(instance, before)}, but its campaign does not run next"
                )
    blocks: list[Block] = []
    contracted = []
    for part, own, opening, closing in zip(parts, inside, firsts, lasts, strict=True):
        first = _boundary(instance, part, own, opening, 0)
        last = _boundary(instance, part, own, closing, -1)
        if first is not None and first == last and len(own) > 1:
            other = next(block[0] for block in own if block != own[first])
            raise InputError(
                f"contradictory pins: the run from {coil_label(instance, own[first][0])} to "
                f"{coil_label(instance, own[first][-1])} is to both open and close campaign "
                f"{part.name}, which leaves no place for {coil_label(instance, other)}"
            )
        numbers = range(len(blocks), len(blocks) + len(own))
        contracted.append(
            Part(part.name, numbers, *(at if at is None else numbers[at] for at in (first, last)))
        )
        blocks += own
    heads, tails = ([block[side] for block in blocks] for side in (0, -1))
    costs = pinned.full.costs.take(tails, axis=0).take(heads, axis=1)
    return Contracted(Instance(costs), contracted, blocks, pinned.full)


def _boundary(
    instance: Instance, part: Part, blocks: list[Block], coils: set[int | None], side: int
) -> int | None:
    """The position of the block that has the campaign's pinned coil at its `side`."""
    if not coils:
        return None
    place = f"{'last' if side else 'first'} in campaign {part.name}"
    labels = sorted(coil_label(instance, coil) for coil in coils if coil is not None)
    if len(labels) > 1:
        raise InputError(f"contradictory pins: both {labels[0]} and {labels[1]} are to run {place}")
    for position, block in enumerate(blocks):
        if block[side] in coils:
            return position
    raise InputError(
        f"contradictory pins: {labels[0]} is to run {place}, but a pinned run puts a coil "
        f"{'after' if side else 'before'} it"
    )
