"""The checker of constraints. It shares no code with the solvers."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from cglseq._sequencing.model.constraints import (
    Clock,
    Precedence,
    Profile,
    RunLimit,
    Total,
    Window,
)
from cglseq._sequencing.model.constraints.base import ALLOWANCE, amounts_of, filled
from cglseq._sequencing.model.constraints.wording import amount_text, title
from cglseq._sequencing.model.instance import Instance, coil_label

BreachKind = Literal["release", "deadline", "precedence", "window", "run", "total", "profile"]
_Found = tuple[BreachKind, tuple[int, ...], float, str]


@dataclass(frozen=True, kw_only=True)
class Breach:
    """One place where a sequence does not keep a constraint. `str` gives it as a sentence.

    Examples:
        >>> from cglseq.constraints import Precedence
        >>> instance = cglseq.Instance([[0, 1], [2, 0]], constraints=[Precedence([(1, 0)])])
        >>> (breach,) = cglseq.evaluate(instance, [0, 1]).breaches
        >>> breach.kind, breach.constraint
        ('precedence', 0)
    """

    constraint: int
    """Its index in the instance's `constraints`."""
    kind: BreachKind
    coils: tuple[int, ...]
    """The coil, the pair or the run. For a profile, the coil and then the least one before it."""
    amount: float
    """By how much, in the constraint's own units; for a precedence, in positions."""
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class Times:
    """When each coil of a sequence starts and ends, in running order."""

    starts: tuple[float, ...]
    ends: tuple[float, ...]


def times_of(instance: Instance, clock: Clock, order: Sequence[int]) -> Times:
    duration = filled(clock.duration, len(instance), 0.0)
    release = filled(clock.release if clock.wait else None, len(instance), -math.inf)
    setups = [clock.setup if isinstance(clock.setup, float) else 0.0] * (len(order) - 1)
    if isinstance(clock.setup, np.ndarray):
        setups = list(map(clock.setup.item, itertools.pairwise(order)))
    starts, ends, now = [], [], 0.0
    for coil, setup in zip(order, [0.0, *setups], strict=True):
        if clock.stops:
            start = clock.start_from(max(clock.end_of(now, setup), release[coil]))
            now = clock.end_of(start, duration[coil])
        else:
            start = max(now + setup, release[coil])
            now = start + duration[coil]
        starts.append(start)
        ends.append(now)
    return Times(tuple(starts), tuple(ends))


def lateness_cost(instance: Instance, clock: Clock, order: Sequence[int], times: Times) -> float:
    due = filled(clock.due, len(instance), math.inf)
    price = filled(clock.late_cost, len(instance), 1.0)
    ends = zip(order, times.ends, strict=True)
    return math.fsum(price[coil] * (end - due[coil]) for coil, end in ends if end > due[coil])


def breaches_of(instance: Instance, order: Sequence[int], times: Times | None) -> Iterator[Breach]:
    """Constraint by constraint."""
    for index, constraint in enumerate(instance.constraints):
        found: Iterator[_Found]
        match constraint:
            case Clock() if times is not None:
                found = _dates(instance, constraint, order, times)
            case Precedence():
                found = _pairs(instance, constraint, order)
            case Window():
                found = _windows(instance, constraint, order)
            case RunLimit():
                found = _runs(instance, constraint, order)
            case Total():
                found = _total(instance, constraint, order)
            case Profile():
                found = _profile(instance, constraint, order)
            case _:
                continue
        suffix = None
        for kind, coils, amount, text in found:
            if suffix is None:
                is_plain = isinstance(constraint, Clock) and not constraint.name
                suffix = "." if is_plain else f" ({title(instance.constraints, index)})."
            yield Breach(
                constraint=index, kind=kind, coils=coils, amount=amount, text=text + suffix
            )


def _is_above(value: float, bound: float) -> bool:
    return value - bound > ALLOWANCE * abs(bound)


def _is_below(value: float, bound: float) -> bool:
    return bound - value > ALLOWANCE * abs(bound)


def _outside(
    limit: Window | RunLimit | Total, value: float, least: float, most: float
) -> tuple[float, str] | None:
    """By how much the value misses its bounds, and that in words."""
    if _is_above(value, most):
        return value - most, f"at most {amount_text(limit, most)} may"
    if _is_below(value, least):
        return least - value, f"at least {amount_text(limit, least)} must"
    return None


def _bounds(limit: RunLimit | Total) -> tuple[float, float]:
    return (
        -math.inf if limit.least is None else limit.least,
        math.inf if limit.most is None else limit.most,
    )


def _dates(
    instance: Instance, clock: Clock, order: Sequence[int], times: Times
) -> Iterator[_Found]:
    release = filled(clock.release, len(instance), -math.inf)
    deadline = filled(clock.deadline, len(instance), math.inf)
    for coil, start, end in zip(order, times.starts, times.ends, strict=True):
        if _is_below(start, release[coil]):
            early = release[coil] - start
            text = (
                f"Coil {coil_label(instance, coil)} starts at {clock.time_text(start)}, which is "
                f"{clock.span_text(early)} before its release at {clock.time_text(release[coil])}"
            )
            yield "release", (coil,), early, text
        if _is_above(end, deadline[coil]):
            late = end - deadline[coil]
            text = (
                f"Coil {coil_label(instance, coil)} ends at {clock.time_text(end)}, which is "
                f"{clock.span_text(late)} after its deadline of {clock.time_text(deadline[coil])}"
            )
            yield "deadline", (coil,), late, text


def _pairs(instance: Instance, precedence: Precedence, order: Sequence[int]) -> Iterator[_Found]:
    position: dict[Any, int] = {coil: place for place, coil in enumerate(order)}
    for first, second in precedence.pairs:
        if (lag := position.get(first, -1) - position.get(second, len(order))) > 0:
            early, late = (coil_label(instance, int(coil)) for coil in (first, second))
            text = f"Coil {early} runs after coil {late}, but must run before it"
            yield "precedence", (int(first), int(second)), float(lag), text


def _windows(instance: Instance, window: Window, order: Sequence[int]) -> Iterator[_Found]:
    amounts, members = amounts_of(window.amounts, len(instance)), set(window.coils)
    least = filled(window.least, len(instance), -math.inf)
    most = filled(window.most, len(instance), math.inf)
    before = 0.0
    for coil in order:
        if coil in members and (miss := _outside(window, before, least[coil], most[coil])):
            text = (
                f"Coil {coil_label(instance, coil)} runs after {amount_text(window, before)}, but "
                f"{miss[1]} run before it"
            )
            yield "window", (coil,), miss[0], text
        before += amounts[coil]


def _runs(instance: Instance, limit: RunLimit, order: Sequence[int]) -> Iterator[_Found]:
    amounts, members = amounts_of(limit.amounts, len(instance)), set(limit.coils)
    for is_member, group in itertools.groupby(order, members.__contains__):
        if not is_member:
            continue
        run = tuple(group)
        amount = math.fsum(amounts[coil] for coil in run)
        if miss := _outside(limit, amount, *_bounds(limit)):
            first, last = coil_label(instance, run[0]), coil_label(instance, run[-1])
            span = f"from coil {first} to coil {last}" if len(run) > 1 else f"of coil {first} alone"
            text = (
                f"The run {span} has {amount_text(limit, amount)}, but {miss[1]} run at a stretch"
            )
            yield "run", run, miss[0], text


def _total(instance: Instance, total: Total, order: Sequence[int]) -> Iterator[_Found]:
    amounts = amounts_of(total.amounts, len(instance))
    amount = math.fsum(amounts[coil] for coil in order)
    if miss := _outside(total, amount, *_bounds(total)):
        text = f"The coils that run add up to {amount_text(total, amount)}, but {miss[1]} run"
        yield "total", tuple(coil for coil in order if amounts[coil]), miss[0], text


def _profile(instance: Instance, profile: Profile, order: Sequence[int]) -> Iterator[_Found]:
    values = filled(profile.values, len(instance), math.nan)
    least, marker = math.inf, order[0]
    for coil in order:
        if _is_above(values[coil], least + profile.tolerance):
            rise = values[coil] - least
            text = (
                f"Coil {coil_label(instance, coil)} is {amount_text(profile, rise)} above coil "
                f"{coil_label(instance, marker)}, which runs before it, but may be at most "
                f"{amount_text(profile, profile.tolerance)} above"
            )
            yield "profile", (coil, marker), rise - profile.tolerance, text
        elif values[coil] < least:
            least, marker = values[coil], coil
