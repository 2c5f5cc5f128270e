"""The rules of a running shop and its previous plan, as the solver takes them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cglseq._base.errors import InputError
from cglseq._base.notices import listing, notice
from cglseq.jobshop._calendar import working_spans
from cglseq.jobshop._instance import Instance, families_of, job_names_of, machine_names_of
from cglseq.jobshop._previous import Plan
from cglseq.jobshop._ticks import MAX_HORIZON, Ticks
from cglseq.jobshop._values import plain

# Where times had to be rounded to ticks, two plans' roundings of one time differ by less than this.
_ROUNDING_SLACK = 100
_CONFLICTS = {
    "machine": "that machine can no longer run it",
    "hours": "it then overlaps downtime or time outside that machine's shifts; if downtime has "
    "cut it short, restart=True (--restart) plans it anew",
    "release": "its job is released later",
    "job": "the operation before it in its job has not ended by then",
    "busy": "that machine is not yet free and set up by then",
}

Placements = list[tuple[int, float] | None]


class Rules(NamedTuple):
    """In ticks. Lists run over the jobs, machines, modes or operations."""

    release: list[int]
    due: list[int]
    late_costs: list[float]
    calendars: list[tuple[int, list[tuple[int, int]], bool] | None]
    downtime: list[list[tuple[int, int]]]
    setup_times: NDArray[np.int64]
    setup_rows: list[int]
    setup_columns: list[int]
    previous: list[tuple[int, int] | None]
    now: int
    restart: bool
    change_cost: float
    slack: int


def placements_of(instance: Instance, plan: Plan | None, now: float) -> Placements:
    """Each operation's previous machine and start. A machine that is gone has too high an index."""
    placements: list[Placements] = [[None] * len(job) for job in instance.jobs]
    if plan is None:
        return list(chain.from_iterable(placements))
    jobs = _renumbering(plan.job_names, instance.job_names)
    machines = _renumbering(plan.machine_names, instance.machine_names)
    sizes: Counter[int] = Counter()
    dropped = {}
    for old_job, number, old_machine, start, end in plan.operations:
        job = old_job if jobs is None else jobs.get(old_job, len(placements))
        machine = old_machine if machines is None else machines.get(old_machine, instance.machines)
        if job < len(placements) and number < len(placements[job]):
            placements[job][number] = (min(machine, instance.machines), start)
        elif start < now < end:
            dropped[plan.job_names.get(old_job, old_job)] = True
        if job < len(placements):
            sizes[job] = max(sizes[job], number + 1)
    if plan.operations and not sizes:
        notice("the previous plan has no job in common with the instance")
    elif dropped:
        notice(
            f"the previous plan is running operations of the jobs {listing(dropped)}, which the "
            "instance lacks; their machines count as free"
        )
    if shorter := [job for job, size in sizes.items() if size > len(placements[job])]:
        names = listing(instance.job_names[job] if instance.job_names else job for job in shorter)
        notice(
            f"the jobs {names} have fewer operations than in the previous plan; operations are "
            "matched by their place in the job, so those that are done must stay in it"
        )
    return list(chain.from_iterable(placements))


def _renumbering(old: dict[int, str], new: Sequence[str] | None) -> dict[int, int] | None:
    """Today's index of each old one, if both sides have names."""
    if not (old and new):
        return None
    today = {name: index for index, name in enumerate(new)}
    return {index: today[name] for index, name in old.items() if name in today}


def compile_rules(
    instance: Instance,
    placements: Placements,
    *,
    now: float,
    restart: bool,
    change_cost: float,
    tardiness_weight: float,
) -> tuple[Ticks, Rules]:
    """The instance and its rules in ticks that are fine enough for all of their times."""
    count = len(instance.jobs)
    release, due = instance.release or [0] * count, instance.due or [None] * count
    calendars, downtime = dict(instance.calendars), dict(instance.downtime)
    dates = [now, *release, *(date for date in due if date is not None)]
    dates += [placement[1] for placement in placements if placement]
    dates += [time for spans in downtime.values() for span in spans for time in span]
    setups = [row[3] for row in instance.setups]
    periods = [calendar.period for calendar in calendars.values()]
    shifts = [working_spans(calendar) for calendar in calendars.values()]
    open_shares = (
        sum(end - start for start, end in spans) / period
        for spans, period in zip(shifts, periods, strict=True)
    )
    waiting = len(placements) * (max(setups, default=0) + 2 * max(periods, default=0))
    work = sum(max(time for _, time in modes) for job in instance.jobs for modes in job)
    horizon = max(dates) + waiting + work / min(open_shares, default=1)
    if horizon > MAX_HORIZON:
        raise InputError(f"the schedule could last {horizon:g}, and the limit is {MAX_HORIZON:g}")
    others = [*dates, *setups, *periods, *(t for spans in shifts for span in spans for t in span)]
    ticks = Ticks.of(instance.jobs, others, horizon)

    def tick(time: float) -> int:
        return round(time * ticks.scale)

    def in_ticks(spans: Iterable[tuple[float, float]]) -> list[tuple[int, int]]:
        return [(tick(start), tick(end)) for start, end in spans]

    is_rounded = ticks.scale > 1 and horizon * ticks.scale * _ROUNDING_SLACK > MAX_HORIZON
    costs = zip(due, instance.late_cost or [1] * count, strict=True)
    hours = (calendars.get(machine) for machine in range(instance.machines))
    return ticks, Rules(
        [tick(date) for date in release],
        [tick(date or 0) for date in due],
        [0 if date is None else tardiness_weight * cost for date, cost in costs],
        [(tick(c.period), in_ticks(working_spans(c)), c.pause) if c else None for c in hours],
        [in_ticks(downtime.get(machine, ())) for machine in range(instance.machines)],
        *_setup_tables(instance, ticks),
        previous=[place and (place[0], tick(place[1])) for place in placements],
        now=tick(now),
        restart=restart,
        change_cost=change_cost * ticks.scale,
        slack=_ROUNDING_SLACK * is_rounded,
    )


def _setup_tables(
    instance: Instance, ticks: Ticks
) -> tuple[NDArray[np.int64], list[int], list[int]]:
    """The machines' matrices one after another, and each mode's row and column in them."""
    machines = ticks.modes[::2]
    rows, columns = np.zeros((2, len(machines)), np.int64)
    tables = [np.zeros(1)]  # For the machines without setups.
    if instance.setups:
        codes: dict[str | None, int] = {}
        own = [codes.setdefault(f, len(codes)) for job in families_of(instance) for f in job]
        of_modes = np.repeat(own, ticks.mode_counts)
        unused, anything = len(codes), len(codes) + 1
        codes[None] = anything
        entries = np.array(
            [
                (-1 if machine is None else machine, codes.get(a, unused), codes.get(b, unused))
                for machine, a, b, _ in instance.setups
            ]
        )
        times = np.array([row[3] for row in instance.setups], float) * ticks.scale
        size = 1
        for machine in np.unique(machines):
            layers = [entries[:, 0] == owner for owner in (-1, machine)]
            if any(layer.any() for layer in layers):
                modes = machines == machine
                met, columns[modes] = np.unique(of_modes[modes], return_inverse=True)
                rows[modes] = size + columns[modes] * len(met)
                places = np.full(anything + 1, -1)
                places[met], places[anything] = range(len(met)), len(met)
                listed = [(places[entries[layer, 1:]], times[layer]) for layer in layers]
                tables.append(_matrix(len(met), listed).ravel())
                size += len(met) ** 2
    return np.rint(np.concatenate(tables)).astype(np.int64), rows.tolist(), columns.tolist()


def _matrix(
    size: int, layers: list[tuple[NDArray[np.int64], NDArray[np.float64]]]
) -> NDArray[np.float64]:
    """Later layers overrule earlier ones. In a pair, `size` is any family and -1 none of these."""
    matrix = np.zeros((size, size))
    is_change = ~np.eye(size, dtype=bool)
    for pairs, times in layers:
        listed = np.full((size + 2, size + 2), np.nan)
        listed[pairs[:, 0], pairs[:, 1]] = times
        for wildcard in (listed[size, size], listed[:size, size, None], listed[size, :size]):
            np.copyto(matrix, wildcard, where=is_change & ~np.isnan(wildcard))
        np.copyto(matrix, listed[:size, :size], where=~np.isnan(listed[:size, :size]))
    return matrix


def conflict_error(
    instance: Instance, placements: Placements, operation: int, cause: str
) -> InputError:
    ticks = instance._ticks
    name = f"{job_names_of(instance).label(ticks.jobs[operation])}"
    name += f", operation {ticks.steps[operation]}"
    placement = placements[operation]
    if placement is None or cause == "length":
        return InputError(f"{name}: rounded, it is longer than any shift of its machines")
    machine, start = placement
    where = "a machine that the instance lacks"
    if machine < instance.machines:
        where = machine_names_of(instance).label(machine)
    return InputError(f"{name} started at {plain(start)} on {where}, but {_CONFLICTS[cause]}")
