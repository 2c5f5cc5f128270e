"""The options of a re-plan, as `solve` and `check` take them."""

from collections.abc import Iterable
from typing import NamedTuple

from cglseq._base.errors import InputError
from cglseq._base.options import real_number
from cglseq._base.replanning import MAX_PRICE, replan_options
from cglseq.casting._result import Operation, Result, operations_of
from cglseq.casting._values import MAX_MOMENT, decimal, price


class Replan(NamedTuple):
    previous: tuple[Operation, ...]
    now: float
    change_cost: float
    shift_cost: float


def replan_of(
    previous: Result | Iterable[Operation] | None,
    now: object,
    change_cost: object,
    shift_cost: object,
) -> Replan:
    moment, change_price = replan_options(previous, now, change_cost)
    replan = Replan(
        () if previous is None else operations_of(previous, "previous: "),
        real_number("now", moment, 0, MAX_MOMENT),
        decimal("change_cost", change_price, high=MAX_PRICE, places=6),
        price("shift_cost", shift_cost),
    )
    if previous is None and replan.shift_cost:
        raise InputError("shift_cost prices moves from a previous plan, but none is given")
    if previous is not None and not replan.previous:
        raise InputError("previous has no schedule")
    return replan
