"""A validated, immutable sequencing instance."""

import itertools
import numbers
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from cglseq._base.documents import Format
from cglseq._base.errors import InputError
from cglseq._base.notices import counted
from cglseq._sequencing.model.constraints import Clock, Constraint, Selection, stored
from cglseq._sequencing.model.constraints.checked import checked
from cglseq._sequencing.model.constraints.values import Coils
from cglseq._sequencing.model.matrix import Matrix, normalise, refuse_repeats

if TYPE_CHECKING:
    from cglseq._sequencing.model.tables.coil_table import CoilTable

FORMAT = Format("instance", new_fields={2: {"constraints": None}})
Coil = int | np.integer[Any] | str
_set = object.__setattr__


class Instance:
    """The transition costs between coils, and the coils' names. It cannot be changed.

    Args:
        costs: A square array, nested list or table, a sparse matrix, a graph, or a dict of pairs or
            of dicts. It is copied. `-1`, `inf`, NaN and what is masked or absent are forbidden
            transitions. The diagonal is ignored.
        names: One name a coil. By default, the labels that `costs` has, if any.
        start: The coil that runs first when a solver is given none.
        end: The coil that runs last when a solver is given none.
        constraints: Rules over many coils, from `cglseq.constraints`.

    Raises:
        InputError: The matrix is not square or holds a cost that is not valid, or a name, a
            boundary coil or a constraint does not fit it.

    Examples:
        >>> instance = cglseq.Instance([[0, 1], [-1, 0]], names=["A", "B"])
        >>> instance.why_forbidden("B", "A")
        'forbidden in the cost matrix'
        >>> cglseq.Instance.from_json(instance.to_json()) == instance
        True
    """

    __slots__ = ("_index_of", "_table", "constraints", "costs", "end", "names", "start")
    costs: Matrix
    """Read-only; infinite where forbidden and on the diagonal."""
    names: tuple[str, ...] | None
    start: int | None
    end: int | None
    constraints: tuple[Constraint, ...]
    """Checked copies, with coils as indices and a tuple for each per-coil value."""
    _index_of: dict[str, int]
    _table: "CoilTable | None"

    def __init__(
        self,
        costs: ArrayLike,
        names: Iterable[object] | None = None,
        *,
        start: Coil | None = None,
        end: Coil | None = None,
        constraints: Iterable[Constraint] | None = None,
    ) -> None:
        matrix, labels = normalise(costs)
        if names is not None:
            if isinstance(names, str) or not isinstance(names, Iterable):
                raise InputError(f"names must be a list with one name a coil, not {names!r}")
            labels = tuple(map(str, names))
            if len(labels) != len(matrix):
                raise InputError(f"there are {len(labels)} names for {len(matrix)} coils")
            refuse_repeats(labels, "name")
        _set(self, "costs", matrix)
        _set(self, "names", labels)
        _set(self, "_index_of", {name: i for i, name in enumerate(labels)} if labels else {})
        _set(self, "_table", None)
        _set(self, "start", None)
        _set(self, "end", None)
        if start is not None or end is not None:
            first, last = boundary_indices(self, start, end)
            _set(self, "start", first)
            _set(self, "end", last)
        _set(self, "constraints", () if constraints is None else _checked(self, constraints))

    def with_constraints(self, constraints: Iterable[Constraint]) -> "Instance":
        """The same coils, table and boundary coils, with these constraints in place of its own.

        Raises:
            InputError: A constraint is malformed.
        """
        return altered(self, constraints=_checked(self, constraints))

    @property
    def clock(self) -> Clock | None:
        """Its `Clock`, if it has one."""
        return next((each for each in self.constraints if isinstance(each, Clock)), None)

    @property
    def selection(self) -> Selection | None:
        """Its `Selection`, if it has one."""
        return next((each for each in self.constraints if isinstance(each, Selection)), None)

    @property
    def columns(self) -> Mapping[str, tuple[Any, ...]]:
        """The coil table's columns, each with one value a coil. Empty for a bare matrix."""
        return MappingProxyType(self._table.columns if self._table else {})

    @property
    def campaigns(self) -> tuple[tuple[int, ...], ...]:
        """The coils of each campaign in running order, without stock; empty if there are none."""
        return self._table.campaigns if self._table else ()

    @property
    def campaign_names(self) -> tuple[str, ...]:
        return self._table.campaign_names if self._table else ()

    @property
    def stock(self) -> tuple[int, ...]:
        """The coils that need not run, but may be inserted as transitions."""
        return self._table.stock if self._table else ()

    @property
    def must_run(self) -> tuple[int, ...]:
        """The coils that may not be postponed."""
        return self._table.must_run if self._table else ()

    def why_forbidden(self, before: Coil, after: Coil, /) -> str | None:
        """The rules that forbid `after` right behind `before`, in words; None if it is allowed."""
        first, second = coil_index(self, before, "before"), coil_index(self, after, "after")
        if self.costs[first, second] != np.inf:
            return None
        if first == second:
            return "a coil cannot follow itself"
        if self._table is None:
            return "forbidden in the cost matrix"
        return (
            "; ".join(self._table.broken_rules(first, second)) or "forbidden by the cost function"
        )

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an Instance cannot be changed")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Instance cannot be changed")

    def __len__(self) -> int:
        return len(self.costs)

    def _details(self) -> tuple[Any, ...]:
        # Without constraints, a pickle is one that the first release opens.
        constraints = [self.constraints] if self.constraints else []
        return self.names, self.start, self.end, self._table, *constraints

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self._details() == other._details() and np.array_equal(self.costs, other.costs)

    def __hash__(self) -> int:
        return hash((len(self), self.names))

    def __reduce__(self) -> tuple[Any, ...]:
        return assemble, (self.costs, *self._details())

    def __repr__(self) -> str:
        return f"Instance({self._summary()})"

    def _summary(self) -> str:
        share = np.isfinite(self.costs).sum() / max(len(self) * (len(self) - 1), 1)
        facts = [counted(len(self), "coil"), f"{share:.0%} of transitions allowed"]
        if len(self.campaigns) > 1:
            facts.append(f"{len(self.campaigns)} campaigns")
        if self.stock:
            facts.append(f"{len(self.stock)} in stock")
        if self.constraints:
            facts.append(counted(len(self.constraints), "constraint"))
        for role, coil in (("start", self.start), ("end", self.end)):
            if coil is not None:
                facts.append(f"{role} {coil_label(self, coil)}")
        return ", ".join(facts)

    def to_json(self) -> str:
        """JSON text that `from_json` reads back."""
        fields = {
            "names": self.names,
            "start": self.start,
            "end": self.end,
            "table": self._table.to_fields() if self._table else None,
            "constraints": [stored.to_fields(constraint) for constraint in self.constraints],
            "costs": [plain_row(row) for row in self.costs],
        }
        return FORMAT.dump(fields, at_least=self._table.rules.version if self._table else 1)

    @classmethod
    def from_json(cls, text: str | bytes) -> "Instance":
        """The instance that `to_json` wrote."""
        return instance_from_json(text, "instance")


def plain_row(costs: Matrix) -> list[float]:
    """A row as files hold it: -1 where forbidden, and whole numbers without a decimal point."""
    row = np.where(costs == np.inf, -1, costs)
    whole = row.max() < 2**53 and (row == np.floor(row)).all()
    values: list[float] = (row.astype(np.int64) if whole else row).tolist()
    return values


def assemble(
    costs: ArrayLike,
    names: Iterable[object] | None,
    start: Coil | None,
    end: Coil | None,
    table: "CoilTable | None",
    constraints: Iterable[Constraint] = (),
) -> Instance:
    """An instance with the table that its costs came from. Pickles name this function."""
    instance = Instance(costs, names, start=start, end=end, constraints=constraints)
    if table is not None and table.size != len(instance):
        raise InputError(f"the table has {table.size} coils, but the matrix has {len(instance)}")
    _set(instance, "_table", table)
    return instance


def from_normalised(costs: Matrix) -> Instance:
    """A nameless instance that takes over a matrix derived from a valid one, unchecked."""
    instance = Instance([[0]])
    costs.flags.writeable = False
    _set(instance, "costs", costs)
    return instance


def altered(instance: Instance, **fields: object) -> Instance:
    """A copy with these fields replaced by valid values, unchecked. The rest is shared."""
    copy = object.__new__(Instance)
    for name in Instance.__slots__:
        _set(copy, name, fields.get(name, getattr(instance, name)))
    copy.costs.flags.writeable = False
    return copy


def with_boundaries(instance: Instance, start: int | None, end: int | None) -> Instance:
    return altered(instance, start=start, end=end)


def _checked(instance: Instance, constraints: Iterable[Constraint]) -> tuple[Constraint, ...]:
    coils = Coils(len(instance), instance.names, lambda coil: coil_index(instance, coil, ""))
    return checked(constraints, coils)


def optional_coils(instance: Instance) -> set[int]:
    """Those that have a skip cost."""
    prices: Any = instance.selection.skip_cost if instance.selection else ()
    return {coil for coil, price in enumerate(prices) if price is not None}


def refuse_constraints(instance: Instance, what: str, remedy: str = "") -> None:
    """For everything that would otherwise ignore them."""
    if instance.constraints:
        raise InputError(
            f"{what} cannot honour the instance's constraints{remedy and f'; {remedy}'}"
        )


def instance_from_json(text: str | bytes, source: str) -> Instance:
    with FORMAT.reading(text, source) as fields:
        table = None
        if fields.get("table") is not None:
            # The readers of tables would slow `import cglseq`.
            from cglseq._sequencing.model.tables.stored import table_from_fields

            table = table_from_fields(fields["table"])
        names, start, end = map(fields.get, ("names", "start", "end"))
        constraints = stored.from_fields(fields["constraints"])
        return assemble(fields.get("costs", []), names, start, end, table, constraints)


def as_instance(instance: Instance | ArrayLike) -> Instance:
    return instance if isinstance(instance, Instance) else Instance(instance)


def coil_index(instance: Instance, coil: object, role: str) -> int:
    """The index of a coil given by index or name. `role` says in errors what the coil is for."""
    place = role and f"{role}: "
    if isinstance(coil, str):
        if coil in instance._index_of:
            return instance._index_of[coil]
        hint = "" if instance.names else "; the coils have no names, so give a 0-based index"
        raise InputError(f"{place}no coil is named {coil!r}{hint}")
    if isinstance(coil, bool) or not isinstance(coil, int | numbers.Integral):
        raise InputError(f"{place}a coil is a 0-based index or a name, not {coil!r}")
    if not 0 <= int(coil) < len(instance):
        name = f'; an int is an index, so write "{coil}" for the coil of that name'
        raise InputError(
            f"{place}there is no coil {coil}; indices are 0 to {len(instance) - 1}"
            + (name if str(coil) in instance._index_of else "")
        )
    return int(coil)


def coil_label(instance: Instance, index: int) -> str:
    """The coil as a planner knows it: its name, or else its index."""
    return instance.names[index] if instance.names else str(index)


def boundary_indices(
    instance: Instance, start: Coil | None, end: Coil | None, *, closed: bool = False
) -> tuple[int | None, int | None]:
    """The indices of the boundary coils. One that is not given is the instance's own, if any."""
    first = instance.start if start is None else coil_index(instance, start, "start")
    last = instance.end if end is None else coil_index(instance, end, "end")
    if first is not None and first == last and len(instance) > 1:
        if closed:  # A tour ends where it starts in any case.
            return first, None
        raise InputError(f"start and end are both coil {coil_label(instance, first)}")
    return first, last


def sequence_indices(
    instance: Instance,
    sequence: Iterable[Coil],
    role: str,
    *,
    base: int = 0,
    closed: bool = False,
) -> list[int]:
    """The indices of a sequence that holds every coil once, but for stock and optional coils.

    A `closed` one may name its first coil again at the end. Errors count positions from `base`.
    """
    if isinstance(sequence, str) or not isinstance(sequence, Iterable):
        raise InputError(f"{role} must be a list of coils, not {sequence!r:.60}")
    position_of: dict[int, int] = {}
    coils = list(itertools.islice(sequence, len(instance) + 2))
    for position, coil in enumerate(coils, base):
        index = coil_index(instance, coil, f"{role}, position {position}")
        if position_of.setdefault(index, position) != position:
            returns = position_of[index] == base and position == base + len(coils) - 1
            if returns and closed:
                break
            raise InputError(
                f"{role}: coil {coil_label(instance, index)} is at both position "
                f"{position_of[index]} and {position}"
                + ("; only a closed tour returns to its first coil" if returns else "")
            )
    spared = (*instance.stock, *optional_coils(instance))
    if absent := set(range(len(instance))).difference(position_of, spared):
        missing = [coil_label(instance, index) for index in sorted(absent)]
        more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
        raise InputError(f"{role} leaves out coil {', '.join(missing[:5])}{more}")
    if not position_of:
        raise InputError(f"{role} needs at least one coil")
    return list(position_of)
