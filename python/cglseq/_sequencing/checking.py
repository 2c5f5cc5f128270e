"""`check`: the cost and every fault of a given order. No solver is involved."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields

from numpy.typing import ArrayLike

from cglseq._base.documents import Format
from cglseq._files.files import FilePath
from cglseq._files.numbers import number_text
from cglseq._sequencing.formats.orders import parse_order
from cglseq._sequencing.formats.sequence_file import Listed, read_sequence
from cglseq._sequencing.model.evaluate import Evaluation, evaluate_indices
from cglseq._sequencing.model.instance import (
    Coil,
    Instance,
    as_instance,
    boundary_indices,
    coil_label,
)
from cglseq._sequencing.model.pins import items_of
from cglseq._sequencing.model.result import Result

FORMAT = Format("check", new_fields={2: {"constrained": False}})


@dataclass(frozen=True, kw_only=True, repr=False)
class Check(Evaluation):
    """What `check` found in an order: an `Evaluation`, and what lies beyond it.

    Examples:
        >>> costs = [[0, 1, 5], [4, 0, 2], [7, 3, 0]]
        >>> cglseq.check(costs, [0, 1, 2], start=1).faults
        ('it does not start with coil 1',)
    """

    broken_rules: tuple[str, ...]
    """For each violation, the rule that forbids it, in words."""
    faults: tuple[str, ...]
    """In words: a misplaced boundary coil, campaigns out of turn, or a wrongly stated cost."""
    sequence: tuple[int, ...]
    """Coil indices in running order."""
    names: tuple[str, ...] | None
    """Their names, in the same order."""
    closed: bool
    """Whether the transition from the last coil back to the first was counted."""
    constrained: bool = False
    """Whether the instance has constraints."""

    @property
    def feasible(self) -> bool:
        """Whether the order has no violation, breach or fault."""
        return not (self.violations or self.breaches or self.faults)

    def __repr__(self) -> str:
        found = f"{len(self.violations)} violations, {len(self.faults)} faults"
        if self.constrained:
            found = f"objective {self.objective:.10g}, {len(self.breaches)} breaches, {found}"
        return f"Check({len(self.sequence)} coils, cost {self.cost:.10g}, {found})"

    def to_json(self) -> str:
        """The JSON text that `cglseq check --json` prints."""
        stored = {"feasible": self.feasible, **asdict(self), "objective": self.objective}
        if not self.constrained:
            for key in ("objective", *(field.name for field in fields(Evaluation)[2:])):
                del stored[key]
        return FORMAT.dump(stored)


def check(
    instance: Instance | ArrayLike,
    order: Result | FilePath | Iterable[Coil],
    *,
    start: Coil | None = None,
    end: Coil | None = None,
    closed: bool = False,
) -> Check:
    """Checks an order in full: transitions, constraints, boundary coils, campaigns, stated cost.

    Args:
        instance: An `Instance`, or a matrix.
        order: A `Result`, a list of coils, or a file as `read_order` takes it.
        start: The coil that must run first. By default the instance's own, if it has one.
        end: The coil that must run last.
        closed: Also count the transition from the last coil back to the first. A result that is
            closed, or a list that returns to its first coil, says so by itself.

    Returns:
        The findings. An order that breaks rules is a finding, not an error.

    Raises:
        InputError: The file cannot be read, or a coil is unknown, repeated or missing.

    Examples:
        >>> found = cglseq.check([[0, 1, -1], [4, 0, 2], [5, 3, 0]], [0, 2, 1], end=2)
        >>> found.feasible, found.violations, found.faults
        (False, ((0, 2),), ('it does not end with coil 2',))
    """
    instance = as_instance(instance)
    source = "order"
    if isinstance(order, Result):
        # Names still mean the same coils after the rows of the input have been sorted.
        claims = vars(order) | ({"objective": order.objective} if order.constrained else {})
        listed = Listed(list((instance.names and order.names) or order.sequence), claims)
    elif isinstance(order, str | os.PathLike):
        listed, source = read_sequence(order, instance), str(order)
    else:
        listed = Listed(list(items_of(order, "order", "coils")), {})
    return check_listed(instance, listed, source, start, end, closed)


def check_listed(
    instance: Instance,
    listed: Listed,
    source: str,
    start: Coil | None,
    end: Coil | None,
    closed: bool,
) -> Check:
    order, returns = parse_order(instance, listed.coils, source)
    closed = returns or bool(closed) or listed.claims.get("closed") is True
    evaluation = evaluate_indices(instance, order, closed)
    faults = [*_misplaced(instance, order, boundary_indices(instance, start, end, closed=closed))]
    for key, words in (("cost", "a cost"), ("objective", "an objective")):
        claimed, found = listed.claims.get(key), getattr(evaluation, key)
        if isinstance(claimed, float | int) and not (
            abs(claimed) < 1e308 and math.isclose(claimed, found, rel_tol=1e-9)
        ):
            faults.append(f"the result states {words} of {claimed}, not {number_text(found)}")
    return Check(
        **vars(evaluation),
        constrained=bool(instance.constraints),
        broken_rules=tuple(str(instance.why_forbidden(*pair)) for pair in evaluation.violations),
        faults=tuple(faults),
        sequence=tuple(order),
        names=instance.names and tuple(map(instance.names.__getitem__, order)),
        closed=closed,
    )


def _misplaced(
    instance: Instance, order: Sequence[int], boundaries: tuple[int | None, int | None]
) -> Iterator[str]:
    for coil, actual, verb in zip(boundaries, (order[0], order[-1]), ("start", "end"), strict=True):
        if coil is not None and coil != actual:
            yield f"it does not {verb} with coil {coil_label(instance, coil)}"
    rank = {coil: number for number, coils in enumerate(instance.campaigns) for coil in coils}
    for before, after in itertools.pairwise(coil for coil in order if coil in rank):
        if rank[after] < rank[before]:
            late, early = (instance.campaign_names[rank[coil]] for coil in (after, before))
            name = coil_label(instance, after)
            yield f"coil {name} of campaign {late} runs after campaign {early}"
            break
