"""A validated, immutable sequencing instance."""

import numbers
from collections.abc import Iterable
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike

from cglseq._errors import InputError
from cglseq._io.documents import dump_document, load_document
from cglseq._matrix import Matrix, normalise, refuse_repeats

Coil = int | np.integer[Any] | str


class Instance:
    """The transition costs between coils, and the coils' names.

    `costs` is a square array, nested list or DataFrame, and is copied. `-1`, `inf`, NaN and masked
    cells are forbidden transitions. The diagonal is ignored.
    """

    __slots__ = ("_index_of", "costs", "names")
    costs: Matrix
    """Read-only; infinite where forbidden and on the diagonal."""
    names: tuple[str, ...] | None
    _index_of: dict[str, int]

    def __init__(self, costs: ArrayLike, names: Iterable[object] | None = None) -> None:
        matrix, labels = normalise(costs)
        if names is not None:
            if isinstance(names, str) or not isinstance(names, Iterable):
                raise InputError(f"names must be a list with one name a coil, not {names!r}")
            labels = tuple(map(str, names))
            if len(labels) != len(matrix):
                raise InputError(f"there are {len(labels)} names for {len(matrix)} coils")
            refuse_repeats(labels, "name")
        object.__setattr__(self, "costs", matrix)
        object.__setattr__(self, "names", labels)
        object.__setattr__(self, "_index_of", {name: i for i, name in enumerate(labels or ())})

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an Instance cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance cannot be changed")

    def __len__(self) -> int:
        return len(self.costs)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self.names == other.names and np.array_equal(self.costs, other.costs)

    def __hash__(self) -> int:
        return hash((len(self), self.names))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.costs, self.names)

    def __repr__(self) -> str:
        share = np.isfinite(self.costs).sum() / max(len(self) * (len(self) - 1), 1)
        return f"Instance({len(self)} coils, {share:.0%} of transitions allowed)"

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        costs = np.where(np.isfinite(self.costs), self.costs, -1).tolist()
        return dump_document("instance", 1, {"names": self.names, "costs": costs})

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """The instance that `to_json` wrote."""
        fields = load_document(text, "instance", 1, "instance")
        return cls(fields.get("costs", []), fields.get("names"))


def as_instance(instance: Instance | ArrayLike) -> Instance:
    return instance if isinstance(instance, Instance) else Instance(instance)


def coil_index(instance: Instance, coil: object, role: str) -> int:
    """The index of a coil given by index or name. `role` says in errors what the coil is for."""
    if isinstance(coil, str):
        if coil in instance._index_of:
            return instance._index_of[coil]
        hint = "" if instance.names else "; the coils have no names, so give a 0-based index"
        raise InputError(f"{role}: no coil is named {coil!r}{hint}")
    if isinstance(coil, bool) or not isinstance(coil, int | numbers.Integral):
        raise InputError(f"{role}: a coil is a 0-based index or a name, not {coil!r}")
    if not 0 <= int(coil) < len(instance):
        raise InputError(f"{role}: there is no coil {coil}; indices are 0 to {len(instance) - 1}")
    return int(coil)


def coil_label(instance: Instance, index: int) -> str:
    """The coil as a planner knows it: its name, or else its index."""
    return instance.names[index] if instance.names else str(index)


def boundary_indices(
    instance: Instance, start: Coil | None, end: Coil | None
) -> tuple[int | None, int | None]:
    first = None if start is None else coil_index(instance, start, "start")
    last = None if end is None else coil_index(instance, end, "end")
    if first is not None and first == last and len(instance) > 1:
        raise InputError(f"start and end are both coil {coil_label(instance, first)}")
    return first, last


def sequence_indices(instance: Instance, sequence: Iterable[Coil], role: str) -> list[int]:
    """The indices of a sequence that holds every coil once."""
    if isinstance(sequence, str) or not isinstance(sequence, Iterable):
        raise InputError(f"{role} must be a list of coils, not {sequence!r:.60}")
    position_of: dict[int, int] = {}
    for position, coil in enumerate(sequence):
        index = coil_index(instance, coil, f"{role}, position {position}")
        if position_of.setdefault(index, position) != position:
            raise InputError(
                f"{role}: coil {coil_label(instance, index)} is at both position "
                f"{position_of[index]} and {position}"
            )
    if len(position_of) < len(instance):
        missing = [coil_label(instance, i) for i in range(len(instance)) if i not in position_of]
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise InputError(f"{role} leaves out coil {', '.join(missing[:5])}{more}")
    return list(position_of)
