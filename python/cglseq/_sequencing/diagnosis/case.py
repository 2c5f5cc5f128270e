"""The coils that `explain` and `repair` are asked about."""

from collections.abc import Collection, Iterable, Sequence

from cglseq._base.errors import InputError
from cglseq._base.run import Run
from cglseq._core.campaigns import solve_chain
from cglseq._sequencing.model.instance import Coil, Instance
from cglseq._sequencing.model.layout import Campaigns, Part, in_order, lay_out
from cglseq._sequencing.model.pins import coil_list
from cglseq._sequencing.model.plan import Plan, planned
from cglseq._sequencing.model.result import Result
from cglseq._sequencing.solve.chaining import plain_result, solve_constrained_parts, solve_parts

FIRST_SOLVE_SHARE = 0.4
Pin = tuple[int, str]
"""A part's index, and "first" or "last"."""


def own_or_given(instance: Instance, coils: Iterable[Coil] | None, role: str) -> list[int]:
    """The coils of the option `stock` or `must_run`; by default, those of the coil table."""
    return coil_list(
        instance, getattr(instance, role) if coils is None else coils, role, ordered=False
    )


def parts_of(
    instance: Instance | Plan,
    campaigns: Campaigns | None,
    start: Coil | None,
    end: Coil | None,
    stock: Collection[int],
) -> list[Part]:
    """A plan's or the given campaigns, else the coil table's, else all the coils as one."""
    if isinstance(instance, Plan):
        if instance._is_joined:
            raise InputError("the plan's campaigns have a file each; give one of those files")
        return planned(instance, campaigns=campaigns, start=start, end=end)[1]
    if campaigns is None and len(instance.campaigns) < 2:
        campaigns = [range(len(instance))]
    parts = lay_out(instance, campaigns, start, end, idle=stock)
    named = [part for part in parts if part.name is not None]
    if len(named) > 1:
        return parts
    # Boundary coils from outside a single campaign are no different from its own.
    name, _, first, last = named[0]
    first = parts[0].coils[0] if parts[0].name is None else first
    last = parts[-1].coils[0] if parts[-1].name is None else last
    return [Part(name, [coil for part in parts for coil in part.coils], first, last)]


def best_order(instance: Instance, parts: Sequence[Part], run: Run, share: float) -> Result:
    """A `ChainResult` for several campaigns, and a plain `Result` for one."""
    if len(parts) > 1:
        return solve_parts(instance, parts, run, share)
    if instance.constraints:
        return solve_constrained_parts(instance, parts, run, share)
    specs = [parts[0].spec]
    outcome, _ = solve_chain(instance.costs, specs, run.seed, run.threads, share, run.control)
    return plain_result(instance, outcome, run)


def troubled(parts: Sequence[Part], result: Result) -> list[int]:
    """The indices of the parts that have a coil in one of the result's violations."""
    involved = {coil for pair in result.violations for coil in pair}
    ordered = in_order(parts, result.sequence)
    return [index for index, part in enumerate(ordered) if not involved.isdisjoint(part.coils)]


def released_parts(parts: Sequence[Part], pins: Collection[Pin]) -> list[Part]:
    return [
        Part(
            name,
            coils,
            None if (index, "first") in pins else first,
            None if (index, "last") in pins else last,
        )
        for index, (name, coils, first, last) in enumerate(parts)
    ]
