"""Campaigns that have a matrix each, as one instance."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from cglseq._base.errors import InputError
from cglseq._base.notices import errors_in, listing, notice
from cglseq._sequencing.model.instance import Instance, coil_label, refuse_constraints
from cglseq._sequencing.model.layout import Part
from cglseq._sequencing.model.matrix import check_size


class Piece(NamedTuple):
    name: str
    instance: Instance
    start: int | None
    end: int | None
    shared: bool | None
    """Whether its start coil is the end coil of the piece before. None leaves that to the names."""
    link_cost: float | None


def join(pieces: Sequence[Piece]) -> tuple[Instance, list[Part], frozenset[str]]:
    """The instance, its campaigns, and the names of those whose incoming link is unknown.

    A shared coil belongs to the earlier campaign. The matrix has no cost for an unknown link.
    """
    pieces = list(pieces)
    for index, piece in enumerate(pieces):
        with errors_in(f"campaign {piece.name}"):
            refuse_constraints(
                piece.instance, "a plan with a file for each campaign", "put all coils in one file"
            )
            pieces[index] = _settled(pieces[index - 1] if index else None, piece)
    own_coils = list(map(_own_coils, pieces))
    check_size(size := sum(map(len, own_coils)))
    costs = np.full((size, size), np.inf)
    parts: list[Part] = []
    unchecked, offset = set(), 0
    for piece, own in zip(pieces, own_coils, strict=True):
        place = dict(zip(own, range(offset, offset + len(own)), strict=True))
        block = slice(offset, offset + len(own))
        costs[block, block] = piece.instance.costs[np.ix_(own, own)]
        first, last = (
            None if coil is None else place.get(coil) for coil in (piece.start, piece.end)
        )
        if piece.shared:
            costs[parts[-1].last, block] = piece.instance.costs[piece.start, own]
        elif piece.link_cost is not None:
            costs[parts[-1].last, first] = piece.link_cost
        elif parts:
            unchecked.add(piece.name)
        parts.append(Part(piece.name, list(place.values()), first, last))
        offset += len(own)
    return Instance(costs, _names(pieces, own_coils)), parts, frozenset(unchecked)


def with_unknown_links(
    instance: Instance, parts: Sequence[Part], unchecked: Collection[str], cost: float
) -> Instance:
    """The instance with `cost` for each transition into an `unchecked` campaign."""
    costs = instance.costs.copy()
    for before, after in pairwise(parts):
        if after.name in unchecked:
            costs[np.ix_(before.coils, after.coils)] = cost
    return Instance(costs, instance.names)


def _own_coils(piece: Piece) -> list[int]:
    idle = set(piece.instance.stock).difference((piece.start, piece.end))
    if piece.shared and piece.start is not None:
        idle.add(piece.start)
    coils = [coil for coil in range(len(piece.instance)) if coil not in idle]
    if not coils:
        raise InputError(f"campaign {piece.name} has no coils of its own")
    return coils


def _settled(before: Piece | None, piece: Piece) -> Piece:
    """The piece, with `shared` decided and checked."""
    if before is None:
        if piece.shared or piece.link_cost is not None:
            raise InputError("shared and link_cost describe the link from a campaign before")
        return piece
    names, earlier = piece.instance.names, before.instance.names
    if piece.shared is not False and names and earlier and before.end is not None:
        name = earlier[before.end]
        if name in names and piece.start in (None, names.index(name)):
            piece = piece._replace(shared=True, start=names.index(name))
    if piece.shared and piece.link_cost is not None:
        raise InputError("a shared coil is the link, so there is no link_cost")
    if (piece.shared or piece.link_cost is not None) and None in (before.end, piece.start):
        key = "shared" if piece.shared else "link_cost"
        raise InputError(f"{key} needs a start here and an end in campaign {before.name}")
    if piece.shared and piece.start == piece.end and len(piece.instance) > 1:
        raise InputError("end is the coil that it shares with the campaign before")
    return piece


def _names(pieces: Sequence[Piece], own_coils: Sequence[list[int]]) -> list[str]:
    """The coils' own names if those are unique, and otherwise with the campaign's in front."""
    labels = [
        (piece, coil_label(piece.instance, coil))
        for piece, own in zip(pieces, own_coils, strict=True)
        for coil in own
    ]
    counts = Counter(label for piece, label in labels if piece.instance.names)
    if counts.total() == len(counts) == len(labels):
        return list(counts)
    if repeated := [name for name, count in counts.items() if count > 1]:
        notice(
            f"{listing(repeated, 3)}: in several campaigns' files, and taken as different coils; "
            "a shared coil must be one campaign's end and the next one's start"
        )
    return [f"{piece.name}:{label}" for piece, label in labels]
