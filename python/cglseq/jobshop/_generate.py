"""Random instances."""

import random
from collections.abc import Callable

from cglseq._base.options import real_number, whole_number
from cglseq._base.values import flag, refuse_too_many
from cglseq.jobshop._calendar import Calendar
from cglseq.jobshop._instance import Instance
from cglseq.jobshop._values import MAX_MACHINES, MAX_MODES, MAX_OPERATIONS

_FAMILIES = "ABCDE"
# Times are minutes. Two machines in three stop for half an hour in every four hours.
_CALENDAR = (480, [(0, 210), (240, 450)])


def generate(
    jobs: int = 10,
    machines: int = 6,
    *,
    operations: int = 5,
    flexibility: float = 2.5,
    priorities: bool = False,
    rules: bool = False,
    seed: int = 0,
) -> Instance:
    """A random shop, with times from 4 to 50.

    Args:
        jobs: The number of jobs.
        machines: The number of machines.
        operations: The operations of each job.
        flexibility: The mean number of machines that can do an operation; all, if there are fewer.
        priorities: Give the jobs random priorities that add up to 1.
        rules: Also give the shop release and due dates, setups between five families, calendars and
            downtime.
        seed: Seed of the random choices.

    Returns:
        The shop. The same arguments always give the same one.

    Raises:
        InputError: A size is out of range.

    Examples:
        >>> generate(20, 8, rules=True)
        Instance(20 jobs, 100 operations, 8 machines)
    """
    jobs = whole_number("jobs", jobs, 1, MAX_OPERATIONS)
    machines = whole_number("machines", machines, 1, MAX_MACHINES)
    operations = whole_number("operations", operations, 1, MAX_OPERATIONS)
    flexibility = min(real_number("flexibility", flexibility, 1), machines)
    refuse_too_many("operations", jobs * operations, MAX_OPERATIONS)
    modes = round(jobs * operations * flexibility)
    refuse_too_many("pairs of operation and machine", modes, MAX_MODES)
    # Of all its methods, only `random()` gives the same numbers in every Python version.
    draw = random.Random(whole_number("seed", seed, 0, 2**64 - 1)).random
    spread = min(flexibility - 1, machines - flexibility)

    def operation() -> dict[int, float]:
        count = min(int(flexibility + spread * (2 * draw() - 1) + draw()), machines)
        work = 5 + 35 * draw()
        times: dict[int, float] = {}
        while len(times) < count:
            times[int(machines * draw())] = round(work * (0.75 + 0.5 * draw()))
        return times

    routes = [[operation() for _ in range(operations)] for _ in range(jobs)]
    ranks = [1 + int(9 * draw()) for _ in range(jobs)]
    total = sum(ranks)
    shares = [rank / total for rank in ranks] if flag("priorities", priorities) else None
    shop = Instance(routes, machines=machines, priorities=shares)
    return _with_rules(shop, draw) if flag("rules", rules) else shop


def _with_rules(shop: Instance, draw: Callable[[], float]) -> Instance:
    """Due dates are tight enough that some jobs must be late."""

    def between(low: float, high: float) -> int:
        return int(low + (high - low + 1) * draw())

    lengths = [sum(min(time for _, time in modes) for modes in job) for job in shop.jobs]
    span = sum(lengths) / shop.machines
    release = [between(0, 0.4 * span) for _ in lengths]
    families = [_FAMILIES[int(len(_FAMILIES) * draw())] for _ in lengths]
    pairs = [(a, b) for a in sorted(set(families)) for b in sorted(set(families)) if a != b]
    machines = range(shop.machines)
    stops = {machine: between(0, span) for machine in machines[::2]}
    return shop.replace(
        release=release,
        due=[
            start + between(1.2 * length, 1.2 * length + 0.8 * span)
            for start, length in zip(release, lengths, strict=True)
        ],
        late_cost=[between(1, 4) for _ in lengths],
        families=families,
        setups={(machine, *pair): between(2, 15) for machine in machines for pair in pairs},
        calendars={m: Calendar(*_CALENDAR) for m in machines if m % 3},
        downtime={machine: [(start, start + between(20, 60))] for machine, start in stops.items()},
    )
