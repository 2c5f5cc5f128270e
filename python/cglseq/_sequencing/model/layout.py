"""Which coils run in which campaign, and which are pinned to a campaign's ends."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._sequencing.model.instance import Coil, Instance, boundary_indices, coil_label
from cglseq._sequencing.model.pins import coil_list, items_of

Campaigns = Iterable[Iterable[Coil]] | Mapping[str, Iterable[Coil]]


class Part(NamedTuple):
    """A campaign. Without a name, it is one boundary coil that belongs to no campaign."""

    name: str | None
    coils: Sequence[int]
    first: int | None = None
    last: int | None = None

    @property
    def spec(self) -> tuple[Sequence[int], int | None, int | None]:
        """As the solvers take it."""
        return self.coils, self.first, self.last


def lay_out(
    instance: Instance,
    campaigns: Campaigns | None,
    start: Coil | None,
    end: Coil | None,
    *,
    first: Iterable[Coil | None] = (),
    last: Iterable[Coil | None] = (),
    idle: Collection[int] = (),
) -> list[Part]:
    """The checked campaigns in running order, without the `idle` coils."""
    parts = _named(instance, campaigns)
    owner: dict[int, int] = {}
    for index, part in enumerate(parts):
        if not part.coils:
            raise InputError(f"campaign {part.name} has no coils")
        for coil in part.coils:
            if owner.setdefault(coil, index) != index:
                raise InputError(
                    f"coil {coil_label(instance, coil)} is in both campaign "
                    f"{parts[owner[coil]].name} and campaign {part.name}"
                )
    opening, closing = boundary_indices(instance, start, end)
    for side, pins in (("first", first), ("last", last)):
        given = [coil for coil in items_of(pins, side, "coils") if coil is not None]
        for coil in coil_list(instance, given, side):
            if coil not in owner:
                raise InputError(f"{side}: coil {coil_label(instance, coil)} is in no campaign")
            parts[owner[coil]] = _pinned(instance, parts[owner[coil]], side, coil)
    for role, side, index, boundary in (
        ("start", "first", 0, opening),
        ("end", "last", len(parts) - 1, closing),
    ):
        if boundary in owner:
            if owner[boundary] != index:
                raise InputError(
                    f"{role}: coil {coil_label(instance, boundary)} is in campaign "
                    f"{parts[owner[boundary]].name}, which does not run {side}"
                )
            parts[index] = _pinned(instance, parts[index], side, boundary)
    if idle:
        parts = [_without(part, set(idle)) for part in parts]
    before, after = (
        [Part(None, [c])] if c is not None and c not in owner else [] for c in (opening, closing)
    )
    if not any(part.coils for part in parts):
        raise InputError("every coil is in stock, so there is nothing to sequence")
    return [part for part in (*before, *parts, *after) if part.coils]


def opened_by(instance: Instance, parts: Sequence[Part], coil: int) -> list[Part]:
    """The parts, with `coil` as the start coil of the whole run."""
    if coil in parts[0].coils:
        return [_pinned(instance, parts[0], "first", coil), *parts[1:]]
    if parts[0].name is None or any(coil in part.coils for part in parts):
        raise InputError(f"prefix: the plan cannot begin with coil {coil_label(instance, coil)}")
    return [Part(None, [coil]), *parts]


def _without(part: Part, idle: set[int]) -> Part:
    unused = idle - {part.first, part.last}
    return part._replace(coils=[coil for coil in part.coils if coil not in unused])


def _named(instance: Instance, campaigns: Campaigns | None) -> list[Part]:
    named: list[tuple[object, object]]
    if campaigns is None:
        named = list(zip(instance.campaign_names, instance.campaigns, strict=True))
    elif isinstance(campaigns, Mapping):
        named = list(campaigns.items())
    else:
        named = list(enumerate(items_of(campaigns, "campaigns", "lists of coils"), 1))
    if not named:
        raise InputError("there are no campaigns: list each one's coils, or add a campaign column")
    return [
        Part(str(name), coil_list(instance, coils, f"campaign {name}", ordered=False))
        for name, coils in named
    ]


def _pinned(instance: Instance, part: Part, side: str, coil: int) -> Part:
    own, opposite = (part.first, part.last) if side == "first" else (part.last, part.first)
    label = coil_label(instance, coil)
    if own is not None and own != coil:
        raise InputError(
            f"contradictory pins: both {coil_label(instance, own)} and {label} are to run "
            f"{side} in campaign {part.name}"
        )
    if opposite == coil and len(part.coils) > 1:
        raise InputError(
            f"contradictory pins: {label} is to run both first and last in campaign {part.name}"
        )
    return part._replace(first=coil) if side == "first" else part._replace(last=coil)


def in_order(parts: Sequence[Part], sequence: Sequence[int]) -> list[Part]:
    """The parts with their coils as `sequence` runs them.

    A coil that is in no part goes with the campaign before it or, failing that, the first one.
    """
    owner = {coil: index for index, part in enumerate(parts) for coil in part.coils}
    named = [index for index, part in enumerate(parts) if part.name is not None]
    current = next((owner[coil] for coil in sequence if owner.get(coil) in named), (*named, 0)[0])
    runs: list[list[int]] = [[] for _ in parts]
    for coil in sequence:
        index = owner.get(coil, current)
        runs[index].append(coil)
        if parts[index].name is not None:
            current = index
    return [part._replace(coils=tuple(run)) for part, run in zip(parts, runs, strict=True)]
